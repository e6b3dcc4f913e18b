import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectionOptions, FlowJob, Job, Queue } from 'bullmq';
import { isIterable, requireOptions, wrongType } from '../core/arguments.js';
import type { Collector } from '../core/collector.js';
import { failure, show } from '../core/errors.js';
import { definitionOf } from '../plan/definition.js';
import { planBytes } from '../records/plan-bytes.js';
import { RecordMerger } from '../records/records.js';
import { checkedOptions, type ParallelOptions, Scheduler } from '../run/scheduler.js';
import { loadBullMQ, type QueueOptions, type ShardJob, type ShardResult } from './common.js';
import { RecordStore } from './record-store.js';
import { CONNECT_MS, closeAll, Watchdog } from './watchdog.js';

/** The options of `collectOnCluster`. Its progress counts shards. */
export interface ClusterOptions extends QueueOptions, Omit<ParallelOptions, 'threads'> {}

const ATTEMPTS = 3;
const REQUEST_MS = 8000;
const LONGEST_POLL_MS = 250;
const PARENT_ID = 'collect';
/** Records are fetched about this many characters at a time. */
const PAGE_LENGTH = 2 ** 20;

/** One job's place in Redis. */
interface Session {
  readonly parent: Job;
  readonly store: RecordStore | undefined;
  readonly scheduler: Scheduler;
  readonly watchdog: Watchdog;
}

function keysRemoved(): Error {
  const cure = 'Set its maxmemory-policy to noeviction, and run the job again.';
  return failure(Error, 'CLUSTER', `The job's keys were removed from Redis. ${cure}`);
}

function requireJson(shard: unknown, index: number): void {
  const isJson = (value: unknown): boolean => {
    if (typeof value !== 'object' || value === null)
      return value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
    return (
      (Array.isArray(value) || Object.prototype.toString.call(value) === '[object Object]') &&
      Object.values(value).every((part) => part === undefined || isJson(part))
    );
  };
  if (!isJson(shard)) throw wrongType(`shard ${index} of collectOnCluster`, 'a JSON value', shard);
}

/**
 * The parent only keeps count of its children, in a queue of its own that no worker serves:
 * finishers cannot travel, so the caller merges. BullMQ keeps one value for each child, however often it ran.
 */
function flowOf(id: string, queue: string, plan: string, shards: readonly unknown[], hasStore: boolean): FlowJob {
  const children = shards.map((shard, index) => ({
    name: 'lanefold shard',
    queueName: queue,
    data: { plan, index, shard, hasStore } satisfies ShardJob,
    opts: {
      jobId: `${id}-${index}`,
      attempts: ATTEMPTS,
      backoff: { type: 'exponential', delay: 200 },
      // Failing the parent would take a worker to notice. This notes the cause on it at once.
      ignoreDependencyOnFailure: true,
      removeOnComplete: true,
      removeOnFail: true,
    },
  }));
  return { name: 'lanefold collect', queueName: id, opts: { jobId: PARENT_ID }, children };
}

/** Polls rather than listens: a poll cannot miss an event, and also shows that Redis is there. */
async function awaitShards({ parent, store, scheduler, watchdog }: Session, shards: readonly unknown[]): Promise<void> {
  for (let delay = 2; ; delay = Math.min(LONGEST_POLL_MS, 1.25 * delay)) {
    const {
      processed = 0,
      unprocessed = 0,
      ignored = 0,
    } = await scheduler.race(watchdog.within(REQUEST_MS, parent.getDependenciesCount()));
    if (ignored > 0) {
      const [key, cause] = Object.entries(
        await watchdog.within(REQUEST_MS, parent.getIgnoredChildrenFailures()),
      )[0] as [string, string];
      const index = Number(key.slice(key.lastIndexOf('-') + 1));
      throw failure(
        Error,
        'CLUSTER',
        `Shard ${index}, ${show(shards[index])}, kept failing, so the job has no answer. The cause: ${cause}`,
        { cause: new Error(cause) },
      );
    }
    if (processed + unprocessed < shards.length) throw keysRemoved();
    scheduler.report(processed);
    if (unprocessed === 0) return;
    if (store !== undefined) await scheduler.race(watchdog.within(REQUEST_MS, store.keepOpen()));
    await scheduler.race(sleep(delay));
  }
}

/** The records that shards returned, by shard. */
async function returnedRecords({ parent, scheduler, watchdog }: Session): Promise<(string | undefined)[]> {
  const records: (string | undefined)[] = [];
  let cursor = 0;
  do {
    const page = await scheduler.race(
      watchdog.within(4 * REQUEST_MS, parent.getDependencies({ processed: { cursor, count: 200 } })),
    );
    for (const { index, record } of Object.values(page.processed ?? {}) as ShardResult[]) records[index] = record;
    cursor = page.nextProcessedCursor ?? 0;
  } while (cursor !== 0);
  return records;
}

async function mergeAll(session: Session, count: number, merger: RecordMerger<unknown>): Promise<void> {
  const { store, scheduler, watchdog } = session;
  let returned: (string | undefined)[] | undefined;
  for (let start = 0, size = 1; start < count; ) {
    const end = Math.min(count, start + size);
    const page = store && (await scheduler.race(watchdog.within(4 * REQUEST_MS, store.get(start, end))));
    let longest = 0;
    for (let index = start; index < end; index++) {
      if (!page?.[index - start]) returned ??= await returnedRecords(session);
      const record = page?.[index - start] ?? returned?.[index];
      if (record === undefined) throw keysRemoved();
      longest = Math.max(longest, record.length);
      merger.add(Buffer.from(record, 'base64'));
      if (scheduler.isDue) await scheduler.pause();
    }
    [start, size] = [end, Math.min(4 * size, 256, Math.ceil(PAGE_LENGTH / longest))];
  }
}

/** Each step starts by deleting, which even a full Redis allows. A shard that is running is cut loose, and removes itself when it ends. */
async function removeJob(store: RecordStore | undefined, own: Queue, shared: Queue): Promise<void> {
  await store?.remove();
  const parent = await own.getJob(PARENT_ID);
  await parent?.removeUnprocessedChildren();
  const parentKey = own.toKey(PARENT_ID);
  const running = await (store?.client.smembers(`${parentKey}:dependencies`) ??
    parent?.getDependencies().then(({ unprocessed }) => unprocessed));
  const cutLoose = async (key: string): Promise<unknown> =>
    (await shared.getJob(key.slice(key.lastIndexOf(':') + 1)))?.removeChildDependency();
  // BullMQ throws for a shard that has ended meanwhile, and the rest must still be removed.
  await Promise.allSettled((running ?? []).map(cutLoose));
  const parentKeys = ['', ':dependencies', ':processed', ':failed', ':unsuccessful'].map(
    (suffix) => parentKey + suffix,
  );
  // Obliterating a queue starts by pausing it, which takes memory.
  await (store?.client.del(...Object.values(own.keys), ...parentKeys) ?? own.obliterate({ force: true }));
  await shared.trimEvents(0);
}

/** Has cluster workers fold the shards, and gives what `collector` makes of all their rows, in the order of the shards. */
export async function collectOnCluster<R, T = never>(
  shards: Iterable<unknown>,
  collector: Collector<T, unknown, R>,
  options: ClusterOptions,
): Promise<R> {
  const owner = 'collectOnCluster';
  const definition = definitionOf(collector, `the collector of ${owner}`);
  const plan = Buffer.from(planBytes(definition, owner, true)).toString('base64');
  if (!isIterable(shards) || typeof shards === 'string') throw wrongType(`the shards of ${owner}`, 'an array', shards);
  const all = [...shards];
  all.forEach(requireJson);
  requireOptions(options, owner, ['connection', 'queue', 'signal', 'onProgress']);
  const { FlowProducer, Queue } = loadBullMQ(options, owner);
  const scheduler = new Scheduler(
    checkedOptions({ signal: options.signal, onProgress: options.onProgress }, owner),
    () => all.length,
  );
  const merger = new RecordMerger(definition);
  if (all.length === 0) return merger.finish();

  const id = `${options.queue}-${randomUUID()}`;
  const connection = options.connection as ConnectionOptions;
  const watchdog = new Watchdog();
  const clients = [
    new FlowProducer({ connection }),
    new Queue(id, { connection, skipMetasUpdate: true }),
    new Queue(options.queue, { connection, skipMetasUpdate: true }),
  ] as const;
  const [producer, own, shared] = clients;
  for (const client of clients) (client as Queue).on('error', watchdog.hear);
  const bulkMs = REQUEST_MS + 5 * all.length;
  let store: RecordStore | undefined;
  let isConnected = false;
  try {
    await scheduler.race(watchdog.within(CONNECT_MS, Promise.all(clients.map((client) => client.waitUntilReady()))));
    isConnected = true;
    store = await RecordStore.of(own, own.toKey(PARENT_ID));
    if (store !== undefined) await watchdog.within(REQUEST_MS, store.keepOpen());
    const flow = flowOf(id, options.queue, plan, all, store !== undefined);
    const session = { parent: (await watchdog.within(bulkMs, producer.add(flow))).job, store, scheduler, watchdog };
    await awaitShards(session, all);
    await mergeAll(session, all.length, merger);
    return merger.finish();
  } finally {
    // The answer, or the first error, matters more than a failure to tidy up.
    if (isConnected && !watchdog.hasExpired)
      await Promise.allSettled([watchdog.within(bulkMs, removeJob(store, own, shared))]);
    await closeAll(clients, watchdog);
  }
}

import type { ConnectionOptions, Job } from 'bullmq';
import { FACTORIES } from '../collectors/plan-factories.js';
import { frameOf } from '../columns/frame.js';
import { isAsyncSource, isIterable, requireCount, requireFunction, requireOptions } from '../core/arguments.js';
import type { Collector } from '../core/collector.js';
import { messageOf, show } from '../core/errors.js';
import { isError } from '../core/kinds.js';
import { revive } from '../plan/portable.js';
import { readPlan } from '../records/plan-bytes.js';
import { toRecord } from '../records/records.js';
import { Stream } from '../stream/stream.js';
import type { Operations } from '../stream/types.js';
import { loadBullMQ, type QueueOptions, type ShardJob, type ShardResult } from './common.js';
import { RecordStore } from './record-store.js';
import { CONNECT_MS, refusalOf, Watchdog } from './watchdog.js';

/** The options of `startClusterWorker`. */
export interface ClusterWorkerOptions<Shard = unknown> extends QueueOptions {
  /** Gives a shard's rows: a source, or a sync or async iterable of batches. It may be called again for a shard. */
  load(shard: Shard): unknown;
  /** The milliseconds after which a silent worker's shard goes to another. `load` must not block for half as long. By default 10,000. */
  lockDuration?: number | undefined;
}

/** A running cluster worker. */
export interface ClusterWorker {
  /** Resolves once it is connected. It rejects if that takes too long, though the worker goes on trying. */
  readonly ready: Promise<void>;
  /** Finishes the shard in hand, and disconnects. */
  close(): Promise<void>;
}

function isBatch(item: unknown): boolean {
  try {
    return Array.isArray(item) || (frameOf(item)?.columns.length ?? 0) > 0;
  } catch {
    // An object whose properties are not columns is a row.
    return false;
  }
}

/** An iterable is one of batches if its first item is a column or a table. */
function streamOf(loaded: unknown): Operations<unknown, 'parallel' | 'batches'> {
  if (isAsyncSource(loaded)) return Stream.fromBatches(loaded as AsyncIterable<unknown[]>);
  if (!isIterable(loaded) || frameOf(loaded) !== undefined) return Stream.from(loaded as unknown[]).parallel();
  const iterator = loaded[Symbol.iterator]();
  let first: IteratorResult<unknown> | undefined = iterator.next();
  const hasBatches = isBatch(first.value);
  const next = (): IteratorResult<unknown> => {
    const step = first ?? iterator.next();
    first = undefined;
    return step;
  };
  const again = {
    [Symbol.iterator]: () => ({ next, return: () => iterator.return?.() ?? { done: true as const, value: undefined } }),
  };
  return hasBatches ? Stream.fromBatches(again as Iterable<unknown[]>) : Stream.from(again).parallel();
}

/** A worker must retry without end, which an ioredis client does not by default, so it gets a copy that does. */
function patientCopy(connection: object): { disconnect(): void } | undefined {
  const client = connection as {
    options?: { maxRetriesPerRequest?: number | null };
    duplicate?(options: object): { disconnect(): void };
  };
  return client.options?.maxRetriesPerRequest ? client.duplicate?.({ maxRetriesPerRequest: null }) : undefined;
}

/** BullMQ keeps only an error's message, and takes anything else for a stalled job. */
function asError(thrown: unknown): Error {
  if (isError(thrown) && thrown.message !== '') return thrown;
  return new Error(typeof thrown === 'string' && thrown !== '' ? thrown : `load threw ${show(thrown)}`);
}

/** Serves a queue: folds each shard that `collectOnCluster` sends on this machine's own workers. */
export function startClusterWorker<Shard = unknown>(options: ClusterWorkerOptions<Shard>): ClusterWorker {
  const owner = 'startClusterWorker';
  requireOptions(options, owner, ['connection', 'queue', 'load', 'lockDuration']);
  const { queue, load, lockDuration = 10_000 } = options;
  requireFunction(load, `the load of ${owner}`);
  requireCount(lockDuration, `the lockDuration of ${owner}`, 100);
  const { UnrecoverableError, Worker } = loadBullMQ(options, owner);

  async function collectorOf({ data }: Job<ShardJob>): Promise<Collector<unknown, unknown, Uint8Array>> {
    try {
      return toRecord(
        (await revive(readPlan(Buffer.from(data.plan, 'base64')), FACTORIES)) as Collector<unknown, unknown, unknown>,
      );
    } catch (error) {
      throw new UnrecoverableError(`The job's plan is not valid. ${messageOf(error)}`);
    }
  }

  let isConnected = false;

  async function fold(job: Job<ShardJob>): Promise<ShardResult> {
    // BullMQ has two connections, and a shard may come over one before the other is ready.
    isConnected = true;
    const collector = await collectorOf(job);
    const { index, shard, hasStore } = job.data;
    let record: string;
    try {
      record = Buffer.from(await streamOf(await load(shard as Shard)).collect(collector)).toString('base64');
    } catch (thrown) {
      throw asError(thrown);
    }
    const store = hasStore && job.parentKey !== undefined ? await RecordStore.of(worker, job.parentKey) : undefined;
    if (store === undefined) return { index, record };
    await store.put(index, record).catch((error: unknown) => Promise.reject(refusalOf(error) ?? error));
    return { index };
  }

  const copy = patientCopy(options.connection);
  const connection = (copy ?? options.connection) as ConnectionOptions;
  const worker: InstanceType<typeof Worker<ShardJob, ShardResult>> = new Worker(queue, fold, {
    connection,
    lockDuration,
    stalledInterval: Math.ceil(lockDuration / 2),
    maxStalledCount: 2,
  });
  const watchdog = new Watchdog();
  worker.on('error', watchdog.hear);
  let isClosed = false;
  // It may connect long after `ready` has rejected.
  const connecting = worker.waitUntilReady().then(() => {
    isConnected = true;
  });
  const ready = watchdog.within(CONNECT_MS, connecting);
  ready.catch((error: Error) => isClosed || process.emitWarning(error));
  return {
    ready,
    async close() {
      isClosed = true;
      await worker.close(!isConnected);
      copy?.disconnect();
    },
  };
}

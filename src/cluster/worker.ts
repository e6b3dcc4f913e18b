import type { ConnectionOptions, Job } from 'bullmq';
import { FACTORIES } from '../collectors/factories.js';
import { frameOf } from '../columns/frame.js';
import { isIterable, requireCount, requireFunction, requireOptions } from '../core/arguments.js';
import type { Collector } from '../core/collector.js';
import { messageOf } from '../core/errors.js';
import { revive } from '../engine/portable.js';
import { readPlan } from '../records/plan-bytes.js';
import { toRecord } from '../records/records.js';
import { Stream } from '../stream/stream.js';
import type { Operations } from '../stream/types.js';
import { CONNECT_MS, loadBullMQ, type QueueOptions, type ShardJob, type ShardResult, Watchdog } from './common.js';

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
  const isAsync =
    typeof loaded === 'object' && loaded !== null && (Symbol.asyncIterator in loaded || 'getReader' in loaded);
  if (isAsync) return Stream.fromBatches(loaded as AsyncIterable<unknown[]>);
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

  async function fold(job: Job<ShardJob>): Promise<ShardResult> {
    const collector = await collectorOf(job);
    const { index, shard } = job.data;
    const record = await streamOf(await load(shard as Shard)).collect(collector);
    return { index, record: Buffer.from(record).toString('base64') };
  }

  const connection = options.connection as ConnectionOptions;
  const worker = new Worker(queue, fold, {
    connection,
    lockDuration,
    stalledInterval: Math.ceil(lockDuration / 2),
    maxStalledCount: 2,
  });
  const watchdog = new Watchdog();
  worker.on('error', watchdog.hear);
  let isClosed = false;
  let isConnected = false;
  const ready = watchdog.within(CONNECT_MS, worker.waitUntilReady()).then(() => {
    isConnected = true;
  });
  ready.catch((error: Error) => isClosed || process.emitWarning(error));
  return {
    ready,
    async close() {
      isClosed = true;
      await worker.close(!isConnected);
    },
  };
}

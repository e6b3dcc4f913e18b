import type { Frame } from '../columns/frame.js';
import { StoredSeries } from '../columns/stored-series.js';
import { Fallback } from '../core/fallback.js';
import { type AsyncRoutine, atOnce, awaited } from '../core/routine.js';
import { arenaAddressOf, machineFor, tableOf } from '../extents/extent.js';
import type { Decoded } from '../extents/extent-tasks.js';
import type { JobState, Split, SplitSequence, Splits } from '../run/split.js';
import { type WorkerGroup, workerRefusal } from '../workers/pool.js';
import type { ExtentTask, WireExtent } from '../workers/protocol.js';
import { tuning } from '../workers/tuning.js';
import { fromWireFrame, type WireFrame } from '../workers/wire-frame.js';
import { PartRun, sparesWorkers } from './part-run.js';
import type { FilePart } from './reader.js';
import { releasePart, type Scan } from './scan.js';

/** What a worker is to do with a run of parts. */
export type Orders = Pick<ExtentTask, 'plan' | 'wantsSpans'>;

const NO_BYTES = new Uint8Array();

function toWireExtent({ extent }: FilePart): WireExtent {
  const address = arenaAddressOf(extent.bytes);
  if (address === undefined) return { extent, inArena: undefined };
  return { extent: { ...extent, bytes: NO_BYTES }, inArena: { address, length: extent.bytes.length } };
}

/** The table of each part of a run that a worker has only decoded. */
export function tablesIn({ saved, each }: Decoded<unknown>): Frame[] {
  const { names, columns } = fromWireFrame(saved as WireFrame, undefined);
  let end = 0;
  return each.map(({ rows }) => {
    end += rows;
    const own = columns.map((series) => new StoredSeries(series.layout, series.read(end - rows, end)));
    return tableOf(rows, names, own);
  });
}

/** The parts of some files, in runs for workers. A subclass says what becomes of their rows. */
export abstract class PartSplits implements Splits {
  abstract readonly inFlight: number;
  protected abstract readonly job: JobState | undefined;

  constructor(
    protected readonly scan: Scan,
    readonly workers: number,
  ) {}

  get done(): number | undefined {
    return this.scan.rows || undefined;
  }

  /** `undefined` for a part that only the calling thread can take. */
  protected abstract ordersFor(part: FilePart): Orders | undefined;
  /** Takes a run on the calling thread, which alone knows the rows and lines to name in an error. */
  protected abstract takeHere(run: PartRun): AsyncRoutine<void>;
  /** Takes what a worker has made of a run. */
  protected abstract takeDecoded(run: PartRun, decoded: Decoded<unknown>): AsyncRoutine<void>;
  /** Called after the last part. */
  protected *end(): AsyncRoutine<void> {}

  *sequence(): SplitSequence {
    const { scan, job } = this;
    let run = new PartRun();
    let orders: Orders | undefined;
    /** The part in hand, until a run has it. */
    let loose: FilePart | undefined;
    let isCold: boolean | undefined;
    const closeRun = (): SplitSequence => {
      const closed = run;
      run = run.next();
      return this.splitOf(closed, orders);
    };
    try {
      for (;;) {
        const asked = performance.now();
        const part = yield* awaited(scan.next().catch((error: unknown) => ({ error })));
        if (part === undefined || 'error' in part) {
          if (run.workBefore === 0 && run.parts.length > 1 && run.work < 2 * tuning.smallFileValues) orders = undefined;
          yield* closeRun();
          // A read error is raised by a split of its own, so that an error in an earlier part, which a worker still has, comes first.
          yield { job, fold: () => (part ? atOnce(() => raise(part.error)) : this.end()) };
          return;
        }
        loose = part;
        isCold ??= sparesWorkers(part);
        const maySend =
          !part.isSmall && !isCold && machineFor(part.extent.bytes) !== undefined && workerRefusal() === undefined;
        const own = maySend ? this.ordersFor(part) : undefined;
        if (run.parts.length > 0 && !(own && run.admits(part))) yield* closeRun();
        if (run.parts.length > 0) run.waitedMs += performance.now() - asked;
        run.add(part);
        [orders, loose] = [own, undefined];
        if (own === undefined || run.isDue(this.workers, own.plan !== undefined)) yield* closeRun();
      }
    } finally {
      run.parts.forEach(releasePart);
      if (loose !== undefined) releasePart(loose);
    }
  }

  private *splitOf(run: PartRun, orders: Orders | undefined): Generator<Split, void, void> {
    if (run.parts.length === 0) return;
    const split = { job: this.job, fold: () => this.takeHere(run), free: () => run.parts.forEach(releasePart) };
    if (orders !== undefined) return yield { ...split, send: (workers) => this.send(run, orders, workers) };
    try {
      yield split;
    } finally {
      split.free();
    }
  }

  private async send(run: PartRun, orders: Orders, workers: WorkerGroup): Promise<AsyncRoutine<void>> {
    const task: ExtentTask = { extents: run.parts.map(toWireExtent), firstInStates: run.firstInStates, ...orders };
    const outcome = await workers.perform(workers.idlest(), () => [task, []]);
    if (!('saved' in outcome)) throw new Fallback('A worker could not decode its part of a file.');
    return this.takeDecoded(run, outcome as Decoded<unknown>);
  }
}

function raise(error: unknown): never {
  throw error;
}

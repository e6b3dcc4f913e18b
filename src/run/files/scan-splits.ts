import type { Extent } from '../../columns/extent.js';
import { machineFor, standInFor } from '../../columns/extent.js';
import { Fallback } from '../../core/fallback.js';
import type { Routine } from '../../core/routine.js';
import { atOnce, awaited } from '../../core/routine.js';
import type { Definition } from '../../engine/definition.js';
import type { KernelJob } from '../../engine/kernel-job.js';
import type { PlanData } from '../../engine/portable.js';
import { ScriptJob } from '../../engine/script-job.js';
import type { Machine } from '../../wasm/machine.js';
import type { Decoded } from '../../workers/extent-tasks.js';
import { foldTiles, visitTiles } from '../../workers/extent-tasks.js';
import { compileJob, unlessFallback } from '../compile-job.js';
import { MergedState } from '../merged-state.js';
import type { Offer } from '../placement.js';
import { placementOf } from '../placement.js';
import type { Split, SplitSequence, Splits } from '../split.js';
import { foldInSlices, SCRIPT_NANOS } from '../split.js';
import type { FilePart } from './reader.js';
import { releasePart, type Scan, sendPart } from './scan.js';

/** What files offer a job. */
export function scanOffer(threads: number): Offer {
  return { rows: Infinity, threads, reach: 'decoded', keepsRows: false };
}

/** The parts of some files. A worker decodes each a tile at a time, and folds each tile while it is in the cache. */
export class ScanSplits implements Splits {
  readonly inFlight: number;
  done: number | undefined;
  private readonly state: MergedState<unknown>;
  /** The job that states are merged into, and the columns that it is for. */
  private current: { readonly columns: Extent['columns']; readonly job: KernelJob<unknown> } | undefined;
  /** For each list of columns so far, the plan of the job if any thread can fold them. Files may differ in their types. */
  private readonly plans = new Map<Extent['columns'], PlanData | undefined>();

  constructor(
    private readonly scan: Scan,
    private readonly definition: Definition,
    readonly workers: number,
  ) {
    this.state = new MergedState(definition);
    this.inFlight = 2 * workers;
  }

  *sequence(): SplitSequence {
    const { scan, state } = this;
    for (;;) {
      const next = yield* awaited(scan.next().catch((error: unknown) => ({ error })));
      if (next === undefined) return;
      if ('error' in next) {
        // As a split, it comes after any error in the parts that workers still have.
        yield { job: state, fold: () => atOnce(() => raise(next.error)) };
        return;
      }
      const plan = this.planFor(next.extent);
      const split: Split = { job: state, fold: () => this.foldHere(next, plan !== undefined) };
      if (plan !== undefined && scan.mayDelegate(next)) {
        const send: Split['send'] = async (workers) => this.absorb(next, await sendPart(next, plan, workers));
        yield { ...split, send, free: () => releasePart(next) };
        continue;
      }
      try {
        yield split;
      } finally {
        releasePart(next);
      }
    }
  }

  private planFor(extent: Extent): PlanData | undefined {
    if (!this.plans.has(extent.columns)) {
      const job = unlessFallback(() => compileJob(this.definition, standInFor(extent)));
      this.plans.set(extent.columns, job && placementOf(job, scanOffer(this.workers)).plan);
    }
    return this.plans.get(extent.columns);
  }

  private *absorb(part: FilePart, decoded: Decoded<unknown>): Routine<void> {
    const { columns } = part.extent;
    if (decoded.rows > 0) {
      if (this.current?.columns !== columns)
        this.current = { columns, job: compileJob(this.definition, standInFor(part.extent)) };
      this.state.enter(this.current.job);
      yield* this.current.job.absorb(decoded.saved);
    }
    this.finish(part, decoded);
  }

  private finish(part: FilePart, decoded: Decoded<unknown>): void {
    this.scan.finish(part, decoded);
    this.done = this.scan.rows;
  }

  private *foldHere(part: FilePart, onKernels: boolean): Routine<void> {
    const { scan, definition } = this;
    try {
      if (onKernels) {
        const [decoded] = yield* foldTiles(definition, scan.tilesOf(part), machineFor(part.extent.bytes) as Machine);
        return yield* this.absorb(part, decoded);
      }
    } catch (error) {
      if (!(error instanceof Fallback)) throw error;
    }
    // The four functions take what the kernels would not, or say what is wrong with it.
    const job = new ScriptJob(definition);
    this.state.enter(job);
    this.current = undefined;
    const decoded = yield* visitTiles(scan.tilesOf(part), (tile, row) => {
      job.moveTo(tile, scan.rows + row);
      return foldInSlices(job, 0, tile.length, SCRIPT_NANOS);
    });
    this.finish(part, decoded);
  }
}

function raise(error: unknown): never {
  throw error;
}

import type { Extent } from '../../columns/extent.js';
import { machineFor, standInFor } from '../../columns/extent.js';
import { Fallback } from '../../core/fallback.js';
import type { Work } from '../../core/work.js';
import { atOnce, awaited } from '../../core/work.js';
import type { Definition } from '../../engine/definition.js';
import type { KernelJob } from '../../engine/kernel-job.js';
import type { PortablePlan } from '../../engine/portable.js';
import { kernelPlan } from '../../engine/portable.js';
import { ScriptJob } from '../../engine/script-job.js';
import type { Machine } from '../../wasm/machine.js';
import type { Decoded } from '../../workers/extent-tasks.js';
import { foldTiles, visitTiles } from '../../workers/extent-tasks.js';
import { compileJob, unlessFallback } from '../compile-job.js';
import { MergedState } from '../merged-state.js';
import type { Split, SplitSequence, Splits } from '../split.js';
import { foldInSlices, SCRIPT_NANOS } from '../split.js';
import type { FilePart } from './reader.js';
import { releasePart, type Scan, sendPart } from './scan.js';

/** The job for the rows of an extent, if any thread can run it and keep nothing of them. */
export function jobForExtent(definition: Definition, extent: Extent): KernelJob<unknown> | undefined {
  const job = unlessFallback(() => compileJob(definition, standInFor(extent)));
  if (job === undefined || kernelPlan(definition) instanceof Fallback) return undefined;
  const { calls, localReason, holdsElements, mayStartOver } = job.work;
  return calls.length > 0 || localReason !== undefined || holdsElements || mayStartOver ? undefined : job;
}

/** The parts of some files. A worker decodes each a tile at a time, and folds each tile while it is in the cache. */
export class ScanSplits implements Splits {
  readonly inFlight: number;
  done: number | undefined;
  private readonly state: MergedState<unknown>;
  /** The job that states are merged into, and the columns that it is for. */
  private current: { readonly columns: Extent['columns']; readonly job: KernelJob<unknown> } | undefined;
  private readonly takesColumns = new Map<Extent['columns'], boolean>();

  constructor(
    private readonly scan: Scan,
    private readonly definition: Definition,
    readonly workers: number,
  ) {
    this.state = new MergedState(definition);
    this.inFlight = 2 * workers;
  }

  *sequence(): SplitSequence {
    const { scan, state, definition } = this;
    for (;;) {
      const next = yield* awaited(scan.next().catch((error: unknown) => ({ error })));
      if (next === undefined) return;
      if ('error' in next) {
        // As a split, it comes after any error in the parts that workers still have.
        yield { job: state, fold: () => atOnce(() => raise(next.error)) };
        return;
      }
      const { extent } = next;
      const onKernels = this.takesColumns.get(extent.columns) ?? jobForExtent(definition, extent) !== undefined;
      this.takesColumns.set(extent.columns, onKernels);
      const split: Split = { job: state, fold: () => this.foldHere(next, onKernels) };
      if (onKernels && scan.mayDelegate(next)) {
        const { data } = kernelPlan(definition) as PortablePlan;
        const send: Split['send'] = async (workers) => this.absorb(next, await sendPart(next, data, workers));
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

  private *absorb(part: FilePart, decoded: Decoded<unknown>): Work<void> {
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

  private *foldHere(part: FilePart, onKernels: boolean): Work<void> {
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

import type { Routine } from '../../core/routine.js';
import type { Job } from '../../jobs/job.js';
import { KernelJob } from '../../jobs/kernel-job.js';
import type { PlanData } from '../../plan/portable.js';
import { JobPages } from '../../workers/job-pages.js';
import type { Placement } from '../placement.js';
import { type FrameRange, foldInSlices, SCRIPT_NANOS, type Split, type SplitSequence, type Splits } from '../split.js';
import { InPlaceSplit } from './in-place.js';
import { PieceFeeder } from './piece-feeder.js';

/** The rows of one frame: read in place by workers, copied to them in pieces, or folded on the calling thread. */
export class FrameSplits implements Splits {
  readonly workers: number;
  private reached: number | undefined;
  private inPlace: InPlaceSplit | undefined;
  private pages: JobPages | undefined;

  constructor(
    private readonly source: FrameRange,
    private readonly job: Job<unknown>,
    private readonly placement: Placement,
    private readonly isInPlace: boolean,
  ) {
    this.workers = placement.workers;
  }

  get done(): number | undefined {
    return this.reached === undefined ? this.inPlace?.rowsDone || undefined : this.reached - this.source.start;
  }

  private foldHere(start: number, end: number): Routine<void> {
    const { job } = this;
    return foldInSlices(job, start, end, job instanceof KernelJob ? job.facts.cost : SCRIPT_NANOS, (row) => {
      this.reached = row;
    });
  }

  *sequence(): SplitSequence {
    const { job, workers, source } = this;
    let { start } = source;
    if (this.isInPlace) {
      yield this.readInPlace();
      return;
    }
    if (job instanceof KernelJob && workers > 0) {
      const feeder = new PieceFeeder(job, this.placement.plan as PlanData);
      const step = Math.min(Math.ceil(source.size / workers), feeder.rowsPerPiece);
      while (start < source.end && feeder.isWorthwhile) {
        const [from, to] = [start, Math.min(source.end, start + step)];
        yield feeder.copyOf(from, to, () => this.foldHere(from, to));
        this.reached = start = to;
      }
    }
    yield { job, fold: () => this.foldHere(start, source.end) };
    this.reached = source.end;
  }

  private readInPlace(): Split {
    const { job, placement, source } = this;
    const work = job instanceof KernelJob ? job.work : undefined;
    // A job that is lighter than this has only a few numbers to hand back.
    if (
      work !== undefined &&
      work.facts.cost >= 2 &&
      [...work.facts.columns.values()].some(({ series }) => series.inArena)
    ) {
      this.pages = JobPages.open();
      work.machine = this.pages?.arena ?? work.machine;
    }
    this.inPlace = new InPlaceSplit(job, source, placement, this.pages, () => this.foldHere(source.start, source.end));
    return this.inPlace;
  }

  close(): void {
    this.pages?.leave();
  }
}

import type { Work } from '../../core/work.js';
import type { Job } from '../../engine/job.js';
import type { PlanData } from '../../engine/portable.js';
import { ScriptJob } from '../../engine/script-job.js';
import { JobPages } from '../../workers/job-pages.js';
import type { Route } from '../route.js';
import type { FrameSource } from '../sources/source.js';
import { foldInSlices, SCRIPT_NANOS, type Split, type SplitSequence, type Splits } from '../split.js';
import { InPlaceSplit } from './in-place.js';
import { PieceFeeder } from './piece-feeder.js';

/** The rows of one frame: read in place by workers, copied to them in pieces, or folded on the calling thread. */
export class FrameSplits implements Splits {
  readonly workers: number;
  private readonly job: Job<unknown>;
  private reached: number | undefined;
  private inPlace: InPlaceSplit | undefined;
  private pages: JobPages | undefined;

  constructor(
    private readonly source: FrameSource,
    private readonly route: Route<unknown>,
  ) {
    this.workers = route.workers;
    this.job = route.engine === 'wasm' ? route.job : new ScriptJob(route.definition, source.frame);
  }

  get done(): number | undefined {
    return this.reached === undefined ? this.inPlace?.rowsDone || undefined : this.reached - this.source.start;
  }

  private foldHere(start: number, end: number): Work<void> {
    const { route } = this;
    return foldInSlices(this.job, start, end, route.engine === 'wasm' ? route.job.work.cost : SCRIPT_NANOS, (row) => {
      this.reached = row;
    });
  }

  *sequence(): SplitSequence {
    const { job, route, source } = this;
    let { start } = source;
    if (route.inPlace) {
      yield this.readInPlace();
      return;
    }
    if (route.engine === 'wasm' && route.workers > 0) {
      const feeder = new PieceFeeder(route.job, route.plan as PlanData);
      const step = Math.min(Math.ceil(source.size / route.workers), feeder.rowsPerPiece);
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
    const { job, route, source } = this;
    const work = route.engine === 'wasm' ? route.job.work : undefined;
    // A job that is lighter than this has only a few numbers to hand back.
    if (work !== undefined && work.cost >= 2 && [...work.columns.values()].some(({ series }) => series.inArena)) {
      this.pages = JobPages.open();
      work.machine = this.pages?.arena ?? work.machine;
    }
    this.inPlace = new InPlaceSplit(job, source, route, this.pages, () => this.foldHere(source.start, source.end));
    return this.inPlace;
  }

  close(): void {
    this.pages?.leave();
  }
}

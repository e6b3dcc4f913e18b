import type { Frame } from '../columns/frame.js';
import { unlessFallback } from '../run/compile-job.js';
import { SAMPLE_SIZE } from '../run/extracting-job.js';
import type { LiveState } from './live-state.js';
import { MOST_ROWS, OpenBatches, OpenElements, type OpenJob } from './open-job.js';

/** Opening a job takes about as long as merging this many elements one by one. */
const LEAST_WAIT = 128;
const LONGEST_WAIT = 2 ** 17;
/** The elements whose types a job did not foresee are kept to judge the next by, up to this many. */
const MOST_MISFITS = 8;
/** An open job takes some hundreds of kilobytes. Past this many, the oldest is ended. */
const MOST_OPEN = 32;

/** The open jobs of all accumulators, the oldest first. Nothing else that needs freeing outlasts a call. */
const openJobs = new Map<OpenJob, WeakRef<Intake>>();
let abandoned: FinalizationRegistry<OpenJob> | undefined;

function free(job: OpenJob): void {
  openJobs.delete(job);
  abandoned?.unregister(job);
  job.free();
}

/** The way by which rows that come a few at a time reach the kernels. They join the state when their job is ended. */
export class Intake {
  /** Set while its accumulator is in a call. */
  isBusy = false;
  private job: OpenJob | undefined;
  private elements: OpenElements | undefined;
  private misfits: unknown[] = [];
  /** How many rows have gone the slow way since its last job or reading, and how many must before it opens another. */
  private waited = 0;
  private wait = LEAST_WAIT;
  private readonly one: unknown[] = [undefined];

  constructor(private readonly state: LiveState<unknown>) {}

  /** False if the element must go another way. */
  takeElement(element: unknown): boolean {
    const { elements, one } = this;
    one[0] = element;
    if (elements === undefined) return this.takeItems(one);
    return elements.take(one) ? this.hasTaken(elements) : this.hasMisfit(elements);
  }

  /** False if the elements must all go another way. */
  takeItems(items: readonly unknown[]): boolean {
    if (items.length > MOST_ROWS) return false;
    if (this.elements === undefined && this.isDue(items.length))
      this.elements = this.open(
        () => new OpenElements(this.state.next, [...this.misfits, ...items.slice(0, SAMPLE_SIZE)]),
      );
    const { elements } = this;
    // Were a later element not to fit, the functions would be called a second time for those before it.
    if (elements === undefined || (items.length > 1 && elements.facts.calls.length > 0)) return false;
    return elements.take(items) ? this.hasTaken(elements) : this.hasMisfit(elements);
  }

  private hasMisfit(elements: OpenElements): false {
    this.misfits = [elements.misfit, ...this.misfits].slice(0, MOST_MISFITS);
    return this.hasRefused(elements);
  }

  /** False if the batch must go another way. */
  takeBatch(frame: Frame): boolean {
    if (frame.length > MOST_ROWS) return false;
    if (!(this.job instanceof OpenBatches) && this.isDue(frame.length))
      this.open(() => new OpenBatches(this.state.next, frame));
    const { job } = this;
    if (!(job instanceof OpenBatches)) return false;
    return job.take(frame) ? this.hasTaken(job) : this.hasRefused(job);
  }

  private isDue(rows: number): boolean {
    // The first call does not count, as a reading may follow each.
    const isFirst = this.waited === 0;
    this.waited += rows;
    return !isFirst && this.waited >= this.wait;
  }

  private hasTaken(job: OpenJob): true {
    if (job.isSpent) {
      this.flush();
      [this.wait, this.waited] = [LEAST_WAIT, LEAST_WAIT];
    }
    return true;
  }

  private hasRefused({ rows }: OpenJob): false {
    this.flush();
    this.wait = rows > this.wait ? LEAST_WAIT : Math.min(LONGEST_WAIT, 2 * this.wait);
    return false;
  }

  private open<Job extends OpenJob>(compile: () => Job): Job | undefined {
    this.flush();
    this.waited = 0;
    const job = unlessFallback(compile);
    if (job === undefined || !job.isSure || !this.state.admits(job.facts)) {
      this.wait = Math.min(LONGEST_WAIT, 4 * this.wait);
      return undefined;
    }
    for (const [oldest, owner] of openJobs) {
      if (openJobs.size < MOST_OPEN) break;
      const intake = owner.deref();
      if (intake === undefined) free(oldest);
      else if (!intake.isBusy) intake.flush();
    }
    abandoned ??= new FinalizationRegistry(free);
    abandoned.register(this, job, job);
    openJobs.set(job, new WeakRef(this));
    this.job = job;
    return job;
  }

  /** Gives the state all its rows, for a reading. */
  settle(): void {
    this.flush();
    this.waited = 0;
  }

  /** Ends its job, and gives the rows to the state. */
  flush(): void {
    const { job } = this;
    if (job === undefined) return;
    try {
      // Another accumulator's call may end this job.
      if (job.rows > 0) this.state.present.during(() => this.state.append(job.container()));
    } finally {
      this.discard();
    }
  }

  /** Ends its job, and forgets the rows. */
  discard(): void {
    if (this.job !== undefined) free(this.job);
    this.job = this.elements = undefined;
  }
}

import type { Job } from '../engine/job.js';
import { savedBy, sizeOf } from './outcome.js';
import type { Pace } from './pace.js';
import { type Crew, NoWorkers } from './pool.js';
import type { Outcome, Task } from './protocol.js';
import { tuning } from './tuning.js';

/** The claim on a chunk that no one is to fold. */
const CANCELLED = -1;
const PROGRESS_MS = 16;

/** A task on columns that workers read in place. */
export interface InPlace {
  readonly task: Task;
  readonly chunkRows: number;
  readonly nanosPerRow: number;
  /** Called once no worker reads the columns. After an abort that is later than the job's end. */
  readonly letGo: () => void;
}

/**
 * Has workers fold columns that they can read in place. Each starts at its own point and claims
 * chunk after chunk until it meets another's, and then takes over the back half of the longest
 * stretch that is left. So a slow core holds nobody up, and yet every share is one run of rows:
 * merging runs in order keeps encounter order with no row numbers to carry or to sort by.
 */
class Runs {
  private readonly claims: Int32Array;
  private readonly outcomes = new Map<number, Outcome>();
  private lastRun = 0;
  private running = 0;
  private isCancelled = false;

  constructor(
    private readonly crew: Crew,
    private readonly work: InPlace,
  ) {
    const { task, chunkRows } = work;
    this.claims = new Int32Array(new SharedArrayBuffer(4 * Math.ceil((task.end - task.start) / chunkRows)));
  }

  /** The outcomes in the order of the source. */
  async foldAll(): Promise<Outcome[]> {
    const workers = Math.min(this.crew.size, this.claims.length);
    const firsts = Array.from({ length: workers }, (_, place) => Math.floor((place * this.claims.length) / workers));
    const runs = firsts.map((first) => this.claim(first));
    const shifts = firsts.map((first, place) => this.keepBusy(place, first, runs[place] as number));
    void Promise.allSettled(shifts).then(this.work.letGo);
    await Promise.all(shifts);
    return [...this.outcomes].sort(([a], [b]) => a - b).map(([, outcome]) => outcome);
  }

  /** Starts a run at a chunk and gives its number, or 0 if a worker got there first. */
  private claim(chunk: number): number {
    return Atomics.compareExchange(this.claims, chunk, 0, ++this.lastRun) === 0 ? this.lastRun : 0;
  }

  private async keepBusy(place: number, firstChunk: number, firstRun: number): Promise<void> {
    let first: number | undefined = firstChunk;
    for (let run = firstRun, savedBytes = 0; first !== undefined; run = first === undefined ? 0 : this.claim(first)) {
      if (run !== 0) {
        const outcome = await this.perform(place, first, run);
        this.outcomes.set(first, outcome);
        // The rows before a failure are still folded, so that the error is always the first in the source.
        if ('saved' in outcome) savedBytes = sizeOf(outcome.saved);
        else this.cancel(first);
      }
      first = this.worthTaking(savedBytes);
    }
  }

  private async perform(place: number, first: number, run: number): Promise<Outcome> {
    const { claims } = this;
    const { task, chunkRows: rows } = this.work;
    let isRetry = false;
    this.running++;
    const outcome = await this.crew.perform(place, () => {
      // What a dead worker had claimed is folded again, by its successor.
      for (let chunk = first + 1; isRetry && claims[chunk] === run; chunk++)
        Atomics.store(claims, chunk, this.isCancelled ? CANCELLED : 0);
      isRetry = true;
      return [{ ...task, chunks: { rows, claims, run, first } }, []];
    });
    this.running--;
    return outcome;
  }

  /** The middle of the longest unclaimed stretch, unless merging one more run would cost more than it saves. */
  private worthTaking(savedBytes: number): number | undefined {
    let longest = 0;
    let end = 0;
    for (let chunk = 0, length = 0; chunk < this.claims.length; chunk++) {
      length = this.claims[chunk] === 0 ? length + 1 : 0;
      if (length > longest) [longest, end] = [length, chunk + 1];
    }
    const taken = Math.floor(longest / 2);
    return taken * this.work.chunkRows * this.work.nanosPerRow > tuning.stealNanos + savedBytes
      ? end - taken
      : undefined;
  }

  /** Stops the workers at the end of the chunk in hand, from chunk `from` on. */
  cancel(from: number): void {
    this.isCancelled ||= from === 0;
    for (let chunk = from; chunk < this.claims.length; chunk++)
      Atomics.compareExchange(this.claims, chunk, 0, CANCELLED);
  }

  /** About how many rows are folded. It stays below all of them, as the chunks in hand do not count. */
  get rowsDone(): number {
    const claimed = this.claims.reduce((count, claim) => count + Number(claim > 0), 0);
    return Math.max(0, claimed - Math.max(1, this.running)) * this.work.chunkRows;
  }
}

/** Folds the rows of a task on workers, in place, and merges their runs into `job`. */
export async function foldInPlace(job: Job<unknown>, crew: Crew, work: InPlace, pace: Pace): Promise<void> {
  const runs = new Runs(crew, work);
  let timer: ReturnType<typeof setInterval> | undefined;
  let outcomes: Outcome[];
  try {
    outcomes = await pace.race(
      new Promise<Outcome[]>((resolve, reject) => {
        const report = (): void => {
          try {
            pace.report(runs.rowsDone);
          } catch (error) {
            reject(error);
          }
        };
        if (pace.wantsProgress) timer = setInterval(report, PROGRESS_MS);
        runs.foldAll().then(resolve, reject);
      }),
    );
  } catch (error) {
    runs.cancel(0);
    throw error;
  } finally {
    clearInterval(timer);
  }
  let done = 0;
  for (const outcome of outcomes) {
    await pace.run(job.absorb(savedBy(outcome)));
    done += (outcome as { rows: number }).rows;
    pace.report(done);
  }
  // A browser stops a worker in its own time, so one that was given up on may have gone on claiming.
  if (done !== work.task.end - work.task.start) throw new NoWorkers('A lost worker took some rows with it.');
}

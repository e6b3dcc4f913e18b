import { sizeOf } from './outcome.js';
import type { WorkerGroup } from './pool.js';
import type { Outcome, Task } from './protocol.js';
import { tuning } from './tuning.js';

/** The claim on a chunk that no one is to fold. */
const CANCELLED = -1;

/** A task on columns that workers read in place. */
export interface InPlace {
  readonly task: Task;
  readonly chunkRows: number;
  readonly nanosPerRow: number;
}

/**
 * Has workers fold columns that they can read in place. Each starts at its own point and claims
 * chunk after chunk until it meets another's, and then takes over the back half of the longest
 * stretch that is left. So a slow core holds nobody up, and yet every part is one run of rows:
 * merging runs in order keeps encounter order with no row numbers to carry or to sort by.
 */
export class WorkStealing {
  /** One for each worker, which settles once it reads no more. */
  readonly busy: Promise<void>[];
  private readonly claims: Int32Array;
  private readonly outcomes = new Map<number, Outcome>();
  private lastRun = 0;
  private running = 0;
  private isCancelled = false;

  constructor(
    private readonly workers: WorkerGroup,
    private readonly inPlace: InPlace,
    places: readonly number[],
  ) {
    const { task, chunkRows } = inPlace;
    this.claims = new Int32Array(new SharedArrayBuffer(4 * Math.ceil((task.end - task.start) / chunkRows)));
    const count = Math.min(places.length, this.claims.length);
    const firsts = Array.from({ length: count }, (_, i) => Math.floor((i * this.claims.length) / count));
    const runs = firsts.map((first) => this.claim(first));
    this.busy = firsts.map((first, i) => this.keepBusy(places[i] as number, first, runs[i] as number));
  }

  /** The outcomes in the order of the source. */
  async finished(): Promise<Outcome[]> {
    await Promise.all(this.busy);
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
        else this.cancel('hasManyGroups' in outcome ? 0 : first);
      }
      first = this.worthTaking(savedBytes);
    }
  }

  private async perform(place: number, first: number, run: number): Promise<Outcome> {
    const { claims } = this;
    const { task, chunkRows: rows } = this.inPlace;
    let isRetry = false;
    this.running++;
    const outcome = await this.workers.perform(place, () => {
      // What a dead worker had claimed is folded again, by its successor.
      for (let chunk = first + 1; isRetry && claims[chunk] === run; chunk++)
        Atomics.store(claims, chunk, this.isCancelled ? CANCELLED : 0);
      isRetry = true;
      return [{ chunks: { rows, claims, run, first }, ...task }, []];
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
    return taken * this.inPlace.chunkRows * this.inPlace.nanosPerRow > tuning.stealNanos + savedBytes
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
    return Math.max(0, claimed - Math.max(1, this.running)) * this.inPlace.chunkRows;
  }
}

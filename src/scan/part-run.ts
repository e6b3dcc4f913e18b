import { arenaAddressOf } from '../extents/extent.js';
import { isPoolEmpty } from '../workers/pool.js';
import { tuning } from '../workers/tuning.js';
import type { FilePart } from './reader.js';

/** Files are not reported as progress until all of their run is folded, so it has at most so many parts. */
const MOST_PARTS = 64;
/** Once a run has waited this long for its parts, it is sent as it is, so that workers do not idle behind a slow source. */
const PATIENCE_MS = 8;

/** Roughly how much work a part is, as bytes of text. A few compressed bytes may stand for many values. */
function workOf({ extent: { bytes, rows = 0, columns } }: FilePart): number {
  return Math.max(bytes.length, 2 * rows * columns.length);
}

let hasSparedWorkers = false;

/**
 * Whether the job that starts with this part is done sooner without workers, as none has been started yet. That is granted once,
 * since a program that asks a second question may well ask many.
 */
export function sparesWorkers(first: FilePart): boolean {
  if (hasSparedWorkers || first.isSmall || !isPoolEmpty()) return false;
  hasSparedWorkers = workOf(first) / (first.shareRead ?? 0) < tuning.coldBytes;
  return hasSparedWorkers;
}

/**
 * Neighbouring parts that one thread takes with one compiled job, one set of tables and dictionaries, and one state to hand over.
 * Their bytes are kept until that state is merged, as nothing else could replace a dead worker's rows. So a run is bounded.
 */
export class PartRun {
  readonly parts: FilePart[] = [];
  work = 0;
  /** How long its parts took to arrive. */
  waitedMs = 0;

  /**
   * @param firstInStates The number by which states know its first row.
   * @param workBefore That of all the earlier parts.
   */
  constructor(
    readonly firstInStates = 0,
    readonly workBefore = 0,
  ) {}

  get first(): FilePart {
    return this.parts[0] as FilePart;
  }

  /** Whether a part can be folded by the same compiled job as the run's other parts. */
  admits({ extent, complete }: FilePart): boolean {
    const isShared = (bytes: Uint8Array): boolean => arenaAddressOf(bytes) !== undefined;
    return (
      this.first.extent.columns === extent.columns &&
      isShared(this.first.extent.bytes) === isShared(extent.bytes) &&
      !this.first.complete === !complete
    );
  }

  add(part: FilePart): void {
    this.parts.push(part);
    this.work += workOf(part);
  }

  /**
   * Whether it should go without waiting for another part. Each run costs a merge of most of the groups, so an input that fits
   * is cut into one for each worker. A longer one has shorter runs near its end, so that the workers end together.
   * Rows that are only decoded take far more memory than their bytes, so for them just small parts wait for others.
   */
  isDue(workers: number, isFolded: boolean): boolean {
    const last = this.parts.at(-1) as FilePart;
    const [least, most] = [tuning.rangeBytes / 4, 4 * tuning.rangeBytes];
    const total = last.shareRead ? (this.workBefore + this.work) / last.shareRead : Infinity;
    const share = Math.max((total - this.workBefore) / workers, Math.min(total / workers, most / 2), least);
    const wanted = isFolded && this.waitedMs < PATIENCE_MS ? Math.min(most, share) : least;
    const rest = total - this.workBefore - this.work;
    const takesRest = rest > 0 && rest < wanted / 4 && this.work < most;
    return this.parts.length === MOST_PARTS || (this.work + workOf(last) / 2 >= wanted && !takesRest);
  }

  /** The empty run that follows it. Rows of text are not counted until they are decoded, but are fewer than their bytes. */
  next(): PartRun {
    const numbers = this.parts.reduce((sum, { extent }) => sum + (extent.rows ?? extent.bytes.length), 0);
    return new PartRun(this.firstInStates + numbers, this.workBefore + this.work);
  }
}

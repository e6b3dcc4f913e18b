import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame, seriesOf } from '../columns/frame.js';
import { Picks, picked } from '../columns/picked.js';
import type { Series } from '../columns/series.js';
import { lowerBound } from '../core/lower-bound.js';
import { type AsyncRoutine, awaited, inBatches, type Routine } from '../core/routine.js';
import type { Counts } from '../extents/extent-tasks.js';
import type { KernelJob } from '../jobs/kernel-job.js';
import { leaseCovering } from '../memory/lease.js';
import { readerOf } from '../selectors/selector.js';
import { orderOf } from '../sort/sort-columns.js';
import { decodedFrames } from './decoded-frames.js';
import type { FilePart, Whereabouts, WholeRows } from './reader.js';
import type { Scan } from './scan.js';

/** Parts are kept whole until they have this many times the rows that the state refers to. They are then cut down to those rows. */
const SPARE_ROWS = 4;

/** Some rows of one part. */
interface Piece {
  readonly whole: WholeRows;
  readonly whereabouts: Whereabouts;
  /** The numbers that states give to the part's first row, and to the row after its last. */
  readonly first: number;
  readonly end: number;
  /** The numbers of the rows that are left, once the part has been cut down. */
  readonly numbers?: Float64Array;
  /** Lets go of the part's bytes. */
  letGo: (() => void) | undefined;
}

/** The rows that won, by the numbers that states know them by. */
class FetchedFrame extends Frame {
  constructor(
    private readonly numbers: Float64Array,
    private readonly rows: readonly unknown[],
  ) {
    super(0, [], [], true);
  }

  override elementAt(row: number): unknown {
    return this.rows[lowerBound(this.numbers, row)];
  }

  override find(name: string): Series {
    const read = readerOf(name, '');
    return new EncodedSeries(0, (row) => read(this.elementAt(row)));
  }
}

function positionsOf({ first, numbers }: Piece, wanted: Float64Array): Int32Array {
  const positions = new Int32Array(wanted.length);
  for (let i = 0, position = 0; i < wanted.length; i++) {
    if (numbers === undefined) position = (wanted[i] as number) - first;
    else while (numbers[position] !== wanted[i]) position++;
    positions[i] = position;
  }
  return positions;
}

function dropRepeats(sorted: Float64Array): Float64Array {
  let count = 0;
  for (let i = 0; i < sorted.length; i++)
    if (i === 0 || sorted[i] !== sorted[i - 1]) sorted[count++] = sorted[i] as number;
  return sorted.subarray(0, count);
}

/** The rows of some files that a job's state may name. The job reads only their keys, and the winners are fetched at its end. */
export class HeldRows {
  private pieces: Piece[] = [];
  private named = 0;
  private unsifted = 0;

  constructor(
    private readonly scan: Scan,
    private readonly job: KernelJob<unknown>,
  ) {}

  /** Holds the rows of the first unfinished part, which the job has just taken in. */
  add(part: FilePart, first: number, { rows, spans = [] }: Counts): void {
    const whole = part.whole as WholeRows;
    const letGo = whole.takeMemory ? leaseCovering(part.extent.bytes)?.hold('A part of a file') : undefined;
    const whereabouts = { spans, firstLine: this.scan.lineOf(part) };
    this.pieces.push({ whole, whereabouts, first, end: first + rows, letGo });
    if (whole.takeMemory) this.unsifted += rows;
  }

  /** Whether so many of the held rows have lost that it is time to drop them. */
  get hasManySpare(): boolean {
    return this.unsifted > SPARE_ROWS * this.named;
  }

  /** Keeps only the rows that the state names, and gives their numbers in order. */
  *sift(): Routine<Float64Array> {
    const lists = this.job.facts.heldRows.map((list) => list());
    const series = seriesOf(new Float64Array(([] as number[]).concat(...lists))) as Series;
    const sorted = yield* picked(series, new Picks(yield* orderOf([{ series, descending: false }])));
    const numbers = dropRepeats(sorted.stored?.values as Float64Array);
    const kept: Piece[] = [];
    for (const piece of this.pieces) {
      const wanted = numbers.slice(lowerBound(numbers, piece.first), lowerBound(numbers, piece.end));
      if (wanted.length > 0) {
        const isSame = wanted.length === piece.numbers?.length;
        const whole = isSame ? piece.whole : piece.whole.only(positionsOf(piece, wanted), piece.whereabouts);
        kept.push({ ...piece, whole, numbers: wanted, whereabouts: { spans: [], firstLine: 0 }, letGo: undefined });
      }
      piece.letGo?.();
      piece.letGo = undefined;
      yield;
    }
    [this.pieces, this.named, this.unsifted] = [kept, numbers.length, 0];
    return numbers;
  }

  /** Decodes the rows that have won, and gives them to the job to make its containers of. */
  *fetch(): AsyncRoutine<void> {
    const numbers = yield* this.sift();
    const { pieces } = this;
    const scan = this.scan.scanOf(async function* () {
      for (const { whole } of pieces) yield* whole.parts();
    });
    const frames = decodedFrames(scan);
    const rows: unknown[] = [];
    try {
      for (let step = yield* awaited(frames.next()); !step.done; step = yield* awaited(frames.next())) {
        const frame = step.value;
        frame.expectRows(numbers.length);
        yield* inBatches(frame.length, (start, end) => {
          for (let row = start; row < end; row++) rows.push(frame.elementAt(row));
        });
      }
    } finally {
      // Whatever is pending has been given up, and no one is left to hear of it.
      frames.return().catch(() => {});
    }
    this.job.work.frame = new FetchedFrame(numbers, rows);
  }

  free(): void {
    for (const { letGo } of this.pieces.splice(0)) letGo?.();
  }
}

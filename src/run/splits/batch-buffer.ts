import { allocateOrdinary, type Translations } from '../../columns/builder.js';
import type { Frame } from '../../columns/frame.js';
import { Schema, Segment } from '../../columns/segment.js';
import { Fallback } from '../../core/fallback.js';
import type { KernelJob } from '../../jobs/kernel-job.js';
import { allocateShared } from '../../memory/arena.js';
import type { Definition } from '../../plan/definition.js';
import { TILE } from '../../wasm/machine.js';
import { tuning } from '../../workers/tuning.js';
import { compileJob } from '../compile-job.js';
import { foldOnce } from '../diagnose.js';
import { type Offer, placementOf } from '../placement.js';
import type { Split, SplitSequence } from '../split.js';
import { PieceFeeder } from './piece-feeder.js';

/** A segment that stays on this thread is small enough to stay in the cache too. */
const LOCAL_ROWS = 8 * TILE;
/** Nor does one of thousands of columns take more than this. */
const LOCAL_BYTES = 2 ** 25;

/** What batches offer a job. */
export function batchOffer(threads: number): Offer {
  return { rows: Infinity, threads, reach: 'copied', keepsRows: false };
}

/** The layouts of the columns that a job reads of its frame, which later batches must have to join that one. */
export function schemaFor({ facts, work: { frame } }: KernelJob<unknown>): Schema {
  const schema = new Schema([...facts.columns.keys()], [...facts.absent], frame);
  if (facts.readsEveryColumn) schema.mostColumns = frame.names.length;
  return schema;
}

function localSegment(schema: Schema, mostRows: number = Math.min(LOCAL_ROWS, tuning.pieceRows)): Segment {
  const rowBytes = schema.layouts.reduce((bytes, { storage }) => bytes + storage.bytes, 0);
  const rows = Math.min(mostRows, Math.ceil(LOCAL_BYTES / rowBytes));
  return new Segment(schema, rows, allocateOrdinary);
}

/** Gathers the rows of batches that have the same layouts into splits for one job on the kernels. */
export class BatchBuffer {
  readonly job: KernelJob<unknown>;
  private segment: Segment;
  /** The number in the stream of the segment's first row. */
  private segmentStart = 0;
  /** Dropped once workers are no longer worth feeding. */
  private feeder: PieceFeeder | undefined;
  private isFeeding = false;

  constructor(
    definition: Definition,
    readonly schema: Schema,
    threads: number,
    mostRows?: number,
  ) {
    // The first segment is always folded here, so a short stream starts no workers.
    this.segment = localSegment(schema, mostRows);
    this.job = compileJob(definition, this.segment.frame());
    if (threads === 0) return;
    const { workers, plan } = placementOf(this.job, batchOffer(threads));
    if (workers > 0 && plan) this.feeder = new PieceFeeder(this.job, plan);
  }

  /** Whether the segment is worth folding while the next batch is on its way. */
  get isDue(): boolean {
    return this.segment.length >= (this.isFeeding ? this.segment.capacity / 2 : Math.min(TILE, this.segment.capacity));
  }

  hasRoomFor(rows: number): boolean {
    return this.segment.length + rows <= this.segment.capacity;
  }

  /** Whether a batch is best folded where it lies, given that nothing could be done meanwhile. */
  takesDirectly(frame: Frame): boolean {
    if (frame.length < TILE / 4 || this.segment.length > 0 || this.feeder !== undefined) return false;
    const { names, layouts } = this.schema;
    return names.every((name, i) => frame.column(name).stored && !layouts[i]?.dictionary);
  }

  /** Copies as many rows as there is room for, and gives the row that it reached; `undefined` if one does not fit its layout. */
  append(frame: Frame, start: number, frameStart: number, translations: Translations): number | undefined {
    const { segment } = this;
    if (segment.length === 0) this.segmentStart = frameStart + start;
    const end = Math.min(frame.length, start + segment.capacity - segment.length);
    try {
      segment.append(frame, start, end, translations);
      return end;
    } catch (error) {
      if (error instanceof Fallback) return undefined;
      throw error;
    }
  }

  /** The split for a frame that is folded on this thread. */
  local(frame: Frame, frameStart: number): Split {
    return { job: this.job, fold: () => foldOnce(this.job, frame, frameStart) };
  }

  /** Gives the rows so far as a split, and starts anew. */
  *flush(): SplitSequence {
    const { segment, segmentStart, schema, isFeeding: wasFeeding } = this;
    if (segment.length === 0) return;
    const frame = segment.frame();
    const split = this.local(frame, segmentStart);
    if (wasFeeding) {
      // The segment is kept until its state is merged, as nothing else could replace a dead worker's rows.
      this.segment = new Segment(schema, 0, allocateOrdinary);
      yield this.feeder?.pieceOf(frame, segmentStart, split.fold, () => segment.release());
    } else yield split;
    if (!this.feeder?.isWorthwhile) this.feeder = undefined;
    for (const [name, { keepsCodes }] of this.job.facts.columns) if (!keepsCodes) schema.renewDictionary(name);
    this.isFeeding = this.feeder !== undefined;
    if (this.feeder !== undefined)
      this.segment = new Segment(schema, this.feeder.rowsPerPiece, (storage, length) =>
        allocateShared(storage, length, false),
      );
    else if (wasFeeding) this.segment = localSegment(schema);
    else segment.length = 0;
  }

  free(): void {
    this.segment.release();
  }
}

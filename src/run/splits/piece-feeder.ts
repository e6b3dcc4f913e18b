import { type Allocator, ColumnBuilder } from '../../columns/builder.js';
import { Frame } from '../../columns/frame.js';
import { MadeSeries, narrowedRecipe } from '../../columns/made-series.js';
import type { Series } from '../../columns/series.js';
import { StoredSeries } from '../../columns/stored-series.js';
import { isOnSharedBuffer } from '../../core/kinds.js';
import type { Routine } from '../../core/routine.js';
import type { Parcel } from '../../jobs/job.js';
import type { KernelJob } from '../../jobs/kernel-job.js';
import { allocateShared } from '../../memory/arena.js';
import { leaseOf } from '../../memory/lease.js';
import { type TypedArray, UINT8 } from '../../memory/storage.js';
import type { PlanData } from '../../plan/portable.js';
import type { ColumnUse } from '../../runtime/facts.js';
import { savedBy, sizeOf } from '../../workers/outcome.js';
import type { WorkerGroup } from '../../workers/pool.js';
import type { Task } from '../../workers/protocol.js';
import { tuning } from '../../workers/tuning.js';
import { toWireFrame } from '../../workers/wire-frame.js';
import { bytesPerRow } from '../placement.js';
import type { Split } from '../split.js';

/** Dictionaries go with every piece, which pays only while they are small. */
const FED_DICTIONARY = 4096;

/** A copy of some rows of a column. The fields of the same records have one copy of those, which `copies` keeps. */
function pieceOf(
  series: Series,
  start: number,
  end: number,
  allocate: Allocator,
  copies: Map<Uint8Array, Uint8Array>,
): Series {
  const { layout, recipe } = series;
  if (recipe === undefined)
    return new StoredSeries(
      layout,
      new ColumnBuilder(end - start, layout, allocate).appendRows(series, start, end).slice,
    );
  if (recipe.kind !== 'field') return new MadeSeries(end - start, layout, narrowedRecipe(recipe, start, end));
  let records = copies.get(recipe.records);
  if (records === undefined) {
    records = allocate(UINT8, (end - start) * recipe.stride) as Uint8Array;
    records.set((series as MadeSeries).recordsOf(start, end));
    copies.set(recipe.records, records);
  }
  return new MadeSeries(end - start, layout, { ...recipe, records }, leaseOf(records)?.inArena);
}

/** Makes splits of rows that workers cannot reach, and so are copied for them in pieces. */
export class PieceFeeder {
  /** Whether merging the last piece's state cost about as much as folding its rows would have, as when most keys are new. */
  private isFutile = false;

  constructor(
    private readonly job: KernelJob<unknown>,
    private readonly plan: PlanData,
  ) {}

  /** How many rows are copied for a worker at once. */
  get rowsPerPiece(): number {
    return Math.ceil((8 * tuning.pieceRows) / Math.max(8, bytesPerRow(this.job.facts)));
  }

  /** Whether sending rows to workers still pays. */
  get isWorthwhile(): boolean {
    const isLarge = ({ series, needsDictionary }: ColumnUse): boolean =>
      needsDictionary && (series.layout.dictionary?.size ?? 0) > FED_DICTIONARY;
    return !this.isFutile && ![...this.job.facts.columns.values()].some(isLarge);
  }

  private taskFor(frame: Frame, frameStart: number): Task {
    const wired = toWireFrame(frame, this.job.facts.columns);
    const { origin } = this.job.work;
    return { plan: this.plan, isScript: false, frame: wired, frameStart, origin, start: 0, end: frame.length };
  }

  private async send(workers: WorkerGroup, rows: number, prepare: () => Parcel<Task>): Promise<Routine<void>> {
    const saved = savedBy(await workers.perform(workers.idlest(), prepare));
    this.isFutile = sizeOf(saved) > 2 * rows + 65_536;
    return this.job.absorb(saved);
  }

  /** The split for a frame that is already a copy in the most shareable memory. It starts at this row of the source. */
  pieceOf(frame: Frame, frameStart: number, fold: Split['fold'], free: () => void): Split {
    const task = this.taskFor(frame, frameStart);
    return { job: this.job, fold, free, send: (workers) => this.send(workers, frame.length, () => [task, []]) };
  }

  /** The split for these rows of the job's frame. Without shared memory the copies are transferred, and made again if a worker dies. */
  copyOf(start: number, end: number, fold: Split['fold']): Split {
    const { job } = this;
    const { work } = job;
    const arrays: TypedArray[] = [];
    const free = (): void => {
      for (const array of arrays.splice(0)) leaseOf(array)?.release();
    };
    const allocate: Allocator = (storage, length) =>
      arrays[arrays.push(allocateShared(storage, length, false)) - 1] as TypedArray;
    const prepare = (): Parcel<Task> => {
      free();
      const copies = new Map<Uint8Array, Uint8Array>();
      const columns = [...work.facts.columns.values()].map(({ series }) =>
        pieceOf(series, start, end, allocate, copies),
      );
      const frame = new Frame(end - start, [...work.facts.columns.keys()], columns, work.frame.isTable);
      const transfers = arrays.filter((array) => !isOnSharedBuffer(array)).map((array) => array.buffer as ArrayBuffer);
      return [this.taskFor(frame, work.frameStart + start), transfers];
    };
    return { job, fold, free, send: (workers) => this.send(workers, end - start, prepare) };
  }
}

import { allocateShared } from '../../columns/arena.js';
import { Frame } from '../../columns/frame.js';
import { leaseOf } from '../../columns/lease.js';
import type { TypedArray } from '../../columns/storage.js';
import { type Allocator, store } from '../../columns/store.js';
import { StoredSeries } from '../../columns/stored-series.js';
import { isOnSharedBuffer } from '../../core/kinds.js';
import type { Parcel } from '../../engine/job.js';
import type { PlanData } from '../../engine/portable.js';
import type { ColumnUse, Workspace } from '../../engine/workspace.js';
import type { Conveyor, Piece } from '../driver.js';
import type { Task } from '../../workers/protocol.js';
import { tuning } from '../../workers/tuning.js';
import { toWireFrame } from '../../workers/wire-frame.js';

/** How many bytes of each row a job reads. */
export function bytesPerRow({ columns }: Workspace): number {
  let bytes = 0;
  for (const { series } of columns.values()) bytes += series.layout.storage.bytes;
  return bytes;
}

/** How many of a job's rows are copied for a worker at once. */
export function rowsPerPiece(work: Workspace): number {
  return Math.ceil((8 * tuning.pieceRows) / Math.max(8, bytesPerRow(work)));
}

/** Dictionaries go with every piece, which pays only while they are small. */
const FED_DICTIONARY = 4096;

/** Whether sending a job's rows to workers still pays. */
export function isWorthFeeding({ columns }: Workspace, conveyor: Conveyor): boolean {
  const isLarge = ({ series, needsDictionary }: ColumnUse): boolean =>
    needsDictionary && (series.layout.dictionary?.values.length ?? 0) > FED_DICTIONARY;
  return !conveyor.isFutile && ![...columns.values()].some(isLarge);
}

/** The task of folding all of a frame, which starts at this row of the source. */
export function taskFor({ columns }: Workspace, plan: PlanData, frame: Frame, frameStart: number): Task {
  return { plan, isScript: false, frame: toWireFrame(frame, columns), frameStart, start: 0, end: frame.length };
}

/** Copies the columns that a job reads, for these rows of its frame. Without shared memory the copies are transferred. */
export function pieceOf(work: Workspace, plan: PlanData, start: number, end: number): Piece {
  const arrays: TypedArray[] = [];
  const free = (): void => {
    for (const array of arrays.splice(0)) leaseOf(array)?.release();
  };
  const prepare = (): Parcel<Task> => {
    free();
    const allocate: Allocator = (storage, length) =>
      arrays[arrays.push(allocateShared(storage, length, false)) - 1] as TypedArray;
    const columns = [...work.columns.values()].map(
      ({ series }) => new StoredSeries(series.layout, store(series, start, end, allocate)),
    );
    const frame = new Frame(end - start, [...work.columns.keys()], columns, work.frame.isTable);
    const transfers = arrays.filter((array) => !isOnSharedBuffer(array)).map((array) => array.buffer as ArrayBuffer);
    return [taskFor(work, plan, frame, work.frameStart + start), transfers];
  };
  return { prepare, free };
}

import { ColumnBuilder } from '../../columns/builder.js';
import type { Series } from '../../columns/series.js';
import { StoredSeries } from '../../columns/stored-series.js';
import type { ValueLog } from '../../columns/value-log.js';
import { isAbsent } from '../../core/missing.js';
import { inTimedBatches, type Routine } from '../../core/routine.js';
import { FLOAT64 } from '../../memory/storage.js';
import type { WindowInput } from '../../plan/windows.js';

/** What has been kept of some elements. */
export interface Logged {
  /** How many elements there are. */
  readonly length: number;
  logOf(input: WindowInput): ValueLog;
}

/** How far back some windows reach. There is one that ends at each element from `first` on. */
export interface Reach {
  /** The most elements that a window has. */
  readonly size: number;
  readonly first: number;
  /** Given where windows differ in size: the first element of each. These never fall. */
  readonly starts?: Int32Array | undefined;
  /** Given where not every window from `first` on has a result: zero for each that has none. */
  readonly wanted?: Uint8Array | undefined;
}

/** The windows to find results for, and their elements. */
export interface Sliding extends Logged, Reach {}

/** The first element of the window that ends at one. */
export function startOfWindow({ starts, size }: Reach, row: number): number {
  return starts === undefined ? Math.max(0, row + 1 - size) : (starts[row] as number);
}

/** Whether the window that ends at an element has a result. */
export function isWanted({ first, wanted }: Reach, row: number): boolean {
  return row >= first && wanted?.[row] !== 0;
}

/** The column of a number for each window. */
export function numbersFrom(values: Float64Array, { first, wanted }: Sliding): Series {
  const present = wanted ?? (first > 0 ? new Uint8Array(values.length).fill(0xff, first) : undefined);
  return new StoredSeries({ storage: FLOAT64, nullable: present !== undefined }, { values, present });
}

/** Finds a collector's results for all the positions of a window. */
export interface WindowFinder {
  readonly inputs: readonly WindowInput[];
  /** Given where its results may be plain numbers: whether they are, for these elements. */
  readonly givesNumbers?: (logged: Logged) => boolean;
  /** A result for each element, which is missing where it is not wanted. */
  slide(sliding: Sliding): Routine<Series>;
}

/** A column of whatever `compute` gives for each window in turn. */
export function* entriesOf(sliding: Sliding, compute: (row: number) => unknown): Routine<Series> {
  const { length } = sliding;
  const results = new ColumnBuilder(length);
  yield* inTimedBatches(length, (start, end) => {
    for (let row = start; row < end; row++) {
      const result = isWanted(sliding, row) ? compute(row) : undefined;
      if (isAbsent(result)) results.pushMissing();
      else results.push(result);
    }
  });
  return results.finish();
}

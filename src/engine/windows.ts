import { ColumnBuilder } from '../columns/builder.js';
import type { Series } from '../columns/series.js';
import type { ValueLog } from '../columns/value-log.js';
import { isAbsent } from '../core/missing.js';
import type { Routine } from '../core/routine.js';
import { inTimedBatches } from '../core/routine.js';
import type { Family } from '../selectors/family.js';
import type { AnySelector } from '../selectors/selector.js';

/** What is kept of each element, for a result that is found over a moving window. */
export interface WindowInput {
  readonly selector: AnySelector;
  /** The numbers that it takes, if it takes only numbers. */
  readonly family: Family | undefined;
  readonly owner: string;
}

/** The windows to find results for. There is one that ends at each element from `first` on. */
export interface Sliding {
  readonly size: number;
  readonly first: number;
  /** How many elements there are. */
  readonly length: number;
  logOf(input: WindowInput): ValueLog;
}

/** How a collector finds its results for all the positions of a window, in a time that does not grow with its size. */
export interface Windows {
  readonly inputs: readonly WindowInput[];
  /** A result for each element, which is missing before `first`. */
  slide(sliding: Sliding): Routine<Series>;
}

/** A column of whatever `compute` gives for each window in turn. */
export function* resultsOf({ first, length }: Sliding, compute: (row: number) => unknown): Routine<Series> {
  const results = new ColumnBuilder(length);
  yield* inTimedBatches(length, (start, end) => {
    for (let row = start; row < end; row++) {
      const result = row < first ? undefined : compute(row);
      if (isAbsent(result)) results.pushMissing();
      else results.push(result);
    }
  });
  return results.finish();
}

/** The windows of a collector that merges the results of some others, if all of those have them. */
export function mergedWindows(
  parts: readonly (Windows | undefined)[],
  merge: (results: unknown[]) => unknown,
): Windows | undefined {
  if (parts.includes(undefined)) return undefined;
  return {
    inputs: parts.flatMap((part) => (part as Windows).inputs),
    *slide(sliding) {
      const columns: Series[] = [];
      for (const part of parts) columns.push(yield* (part as Windows).slide(sliding));
      // Only a least or a greatest value can be missing, and its collector gives undefined.
      return yield* resultsOf(sliding, (row) => merge(columns.map((column) => column.at(row) ?? undefined)));
    },
  };
}

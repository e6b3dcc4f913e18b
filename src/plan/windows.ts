import type { Moments } from '../exact/exact-sum.js';
import type { Family } from '../selectors/family.js';
import type { AnySelector } from '../selectors/selector.js';

/** What is kept of each element, for a result that is found over a moving window. */
export interface WindowInput {
  readonly selector: AnySelector;
  /** The numbers that it takes, if it takes only numbers. */
  readonly family: Family | undefined;
  readonly owner: string;
  /** Whether a date counts as its milliseconds among those numbers. */
  readonly takesDates?: boolean;
  /** Whether its values are only put in order. */
  readonly isOrdered?: boolean;
}

/** What the kernel finds, numbered as in assembly/windows/slide.ts. */
export const Statistic = { Sum: 0, Mean: 1, SampleVariance: 2, PopulationVariance: 3 } as const;

/** A collector whose result follows from the count, the sum and the sum of squares. */
export interface SumsWindowed {
  readonly statistic: (typeof Statistic)[keyof typeof Statistic];
  /** Its result for a window's exact sums. */
  finish(moments: Moments): number | bigint;
  /** Its result for the statistic, if that differs; NaN if only the exact sums can tell. */
  readonly convert?: (statistic: number) => number;
  /** Its result for too few values, if that is not NaN. */
  readonly whenEmpty?: number;
  readonly givesBigints?: boolean;
}

/** A collector whose result follows from the values at some ranks. */
export interface QuantileWindows {
  readonly method: 'quantiles';
  readonly input: WindowInput;
  readonly ps: readonly number[];
  /** Its figure for one `p`, given the values on either side of that position and how far it is between them. */
  between(lower: number | bigint, upper: number | bigint, weight: number): number;
  finish(figures: number[]): unknown;
}

/**
 * How a collector's results for all the positions of a window can be found in a time that hardly grows with its size.
 * It only names the method, so a program without `rolling` does not load that.
 */
export type Windows =
  | { readonly method: 'count' }
  | { readonly method: 'sums'; readonly input: WindowInput; readonly windowed: SumsWindowed }
  | { readonly method: 'extreme'; readonly input: WindowInput; readonly greatest: boolean }
  | QuantileWindows
  | { readonly method: 'merged'; readonly parts: readonly Windows[]; merge(results: unknown[]): unknown };

/** The windows of a collector that merges the results of some others, if all of those have them. */
export function mergedWindows(
  parts: readonly (Windows | undefined)[],
  merge: (results: unknown[]) => unknown,
): Windows | undefined {
  return parts.includes(undefined) ? undefined : { method: 'merged', parts: parts as Windows[], merge };
}

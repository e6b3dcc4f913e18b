import { selectorAndOptions, wrongType } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { define } from '../../engine/definition.js';
import { forkedFold } from '../../engine/folds.js';
import { type ExactSum, finitePart, specialOf } from '../../exact/exact-sum.js';
import { quotient, roundMean, roundSum } from '../../exact/rounding.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../../selectors/selector.js';
import { type Summary, summaryFold } from '../sums/summary.js';
import { Statistic, sumWindows } from '../windows/sum-windows.js';
import { correlationOf, covarianceOf, type Division } from './covariance.js';
import { type Moments, momentsFold, type Term, wholeSums } from './moments.js';

const SQUARES: readonly Term[] = [[0], [0, 0]];

/** The options of `variance` and `standardDeviation`. */
export interface SpreadOptions {
  /** Divides by n rather than n - 1. */
  population?: boolean | undefined;
}

/** A factory of collectors of spread. The result is NaN with too few values, or any that is not finite. */
export interface SpreadFactory {
  (options?: SpreadOptions): Collector<Numeric, unknown, number>;
  <T>(selector: Selector<T, Numeric> | undefined, options?: SpreadOptions): Collector<T, unknown, number>;
}

function spreading(name: string, division: Division): SpreadFactory {
  return (first?: unknown, second?: unknown) => {
    const [selector = identity, { population = false }] = selectorAndOptions<SpreadOptions>(
      name,
      ['population'],
      first,
      second,
    );
    if (typeof population !== 'boolean') throw wrongType(`the population of ${name}`, 'a boolean', population);
    const finish = (moments: Moments): number => covarianceOf(moments, population, division);
    const statistic = population ? Statistic.PopulationVariance : Statistic.SampleVariance;
    // The kernel proves only variances in the ordinary range, where a deviation is their root as Math gives it.
    const windows = sumWindows(
      { selector: selector as AnySelector, family: 'Exact', owner: name },
      { statistic, finish, ...(division === 'rootOfQuotient' && { convert: Math.sqrt }) },
    );
    return define(
      name,
      [selector, { population }],
      { windows, ...momentsFold(name, [selector as AnySelector], SQUARES) },
      finish,
    );
  };
}

/** The exact variance, rounded once; by default of a sample. */
export const variance: SpreadFactory = spreading('variance', 'quotient');

/** The standard deviation, within an ulp; by default of a sample. */
export const standardDeviation: SpreadFactory = spreading('standardDeviation', 'rootOfQuotient');

/** What `describing` gives. */
export type Description = Record<
  'count' | 'sum' | 'min' | 'max' | 'average' | 'variance' | 'standardDeviation',
  number
>;

/** The summary of doubles, with the variance and the deviation of a sample. */
export function describing(): Collector<Numeric, unknown, Description>;
export function describing<T>(selector: Selector<T, Numeric>): Collector<T, unknown, Description>;
export function describing(selector: AnySelector = identity): Collector<unknown, unknown, Description> {
  const name = 'describing';
  const fold = forkedFold([summaryFold(selector, 'Exact', name), momentsFold(name, [selector], SQUARES)]);
  return define(name, [selector], fold, (containers) => {
    const [{ total, min, max }, moments] = containers as [Summary, Moments];
    return {
      count: total.count,
      sum: roundSum(total),
      min: Number(min),
      max: Number(max),
      average: roundMean(total, total.count),
      variance: covarianceOf(moments, false, 'quotient'),
      standardDeviation: covarianceOf(moments, false, 'rootOfQuotient'),
    };
  });
}

/** The exact sample covariance, rounded once, over the rows that have both; NaN with fewer than two. */
export function covariance<T>(x: Selector<T, Numeric>, y: Selector<T, Numeric>): Collector<T, unknown, number> {
  return define('covariance', [x, y], momentsFold('covariance', [x, y], [[0], [1], [0, 1]]), (moments) =>
    covarianceOf(moments, false, 'quotient'),
  );
}

/** Pearson's correlation, within an ulp, over the rows that have both; NaN if either does not vary. */
export function correlation<T>(x: Selector<T, Numeric>, y: Selector<T, Numeric>): Collector<T, unknown, number> {
  return define(
    'correlation',
    [x, y],
    momentsFold('correlation', [x, y], [[0], [1], [0, 0], [1, 1], [0, 1]]),
    correlationOf,
  );
}

/** The exact weighted mean, rounded once, over the rows that have both; 0 for none, and NaN if the weights add up to 0. */
export function weightedAveraging<T>(
  value: Selector<T, Numeric>,
  weight: Selector<T, Numeric>,
): Collector<T, unknown, number> {
  return define(
    'weightedAveraging',
    [value, weight],
    momentsFold('weightedAveraging', [value, weight], [[1], [0, 1]]),
    (moments) => {
      if (moments.count === 0) return 0;
      const [weights, weighted] = wholeSums(moments) as [ExactSum, ExactSum];
      const divisor = finitePart(weights);
      if (specialOf(weights) !== 0 || divisor.mantissa === 0n) return NaN;
      return specialOf(weighted) === 0
        ? quotient(finitePart(weighted), divisor)
        : specialOf(weighted) * (divisor.mantissa < 0n ? -1 : 1);
    },
  );
}

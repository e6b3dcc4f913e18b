import type { SumOf } from '../../aggregate/plain-figures.js';
import type { Bounds } from '../../aggregate/primitives.js';
import { selectorAndOptions, wrongType } from '../../core/arguments.js';
import type { Collector } from '../../core/collector.js';
import { listBy } from '../../core/list-by.js';
import type { ExactSum, Moments } from '../../exact/exact-sum.js';
import { type Figure, figureOf } from '../../exact/figures.js';
import { roundMean, roundSum } from '../../exact/rounding.js';
import type { Fold } from '../../plan/definition.js';
import { forkedFold } from '../../plan/folds.js';
import { Statistic, type Windows } from '../../plan/windows.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../../selectors/selector.js';
import { MEAN, SUM } from '../sums/sum-fold.js';
import { type Summary, summaryFold, summaryFrom } from '../sums/summary.js';
import {
  CORRELATION,
  covarianceFigure,
  type Division,
  REGRESSION,
  type Regression,
  WEIGHTED_MEAN,
  weightedMeanOf,
} from './covariance.js';
import { declared, defineFigure, defineInBulk, figuresOf, momentsFold, momentsOf, type Term } from './moments.js';

const SQUARES: readonly Term[] = [[0], [0, 0]];

const VARIANCE = covarianceFigure(false, 'quotient');
const DEVIATION = covarianceFigure(false, 'rootOfQuotient');

/** The primitives of `describing`. */
type Described = readonly [terms: SumOf[], bounds: Bounds];

/** A summary and the moments of the same values. */
function describingFold(selector: AnySelector, owner: string): Fold<unknown[]> {
  return {
    ...forkedFold([summaryFold(selector, 'Exact', owner), momentsFold(owner, [selector], SQUARES)]),
    compile(scope) {
      const values = scope.numbers(selector, 'Exact', owner);
      return scope.planned(
        (aggregate): Described => [declared(aggregate, [values], SQUARES), aggregate.bounds(values)],
        ([terms, bounds], group) => [
          summaryFrom((terms[0] as SumOf)[0].of(group), bounds.of(group)),
          momentsOf(terms, group),
        ],
      );
    },
  };
}

function descriptionOf([summary, moments]: unknown[]): Description {
  const { total, min, max } = summary as Summary;
  const { count } = total;
  return {
    count,
    sum: roundSum(total),
    min: Number(min),
    max: Number(max),
    average: count === 0 ? NaN : roundMean(total, count),
    variance: figureOf(moments as Moments, VARIANCE),
    standardDeviation: figureOf(moments as Moments, DEVIATION),
  };
}

function descriptionsOf([terms, bounds]: Described, ids: Int32Array): Description[] {
  const exactly = (moments: Moments, figure: Figure): number => {
    const total = moments.sums[0]?.[0] as ExactSum;
    return figure === SUM
      ? roundSum(total)
      : figure === MEAN
        ? roundMean(total, moments.count)
        : figureOf(moments, figure);
  };
  const [counts, sums, means, variances, deviations] = figuresOf(terms, ids, [SUM, MEAN, VARIANCE, DEVIATION], exactly);
  return listBy(ids.length, (i) => {
    const [least = Infinity, max = -Infinity] = bounds.of(ids[i] as number) ?? [];
    return {
      count: counts[i] as number,
      sum: sums?.[i] as number,
      min: Number.isNaN(max) ? NaN : Number(least),
      max: Number(max),
      average: means?.[i] as number,
      variance: variances?.[i] as number,
      standardDeviation: deviations?.[i] as number,
    };
  });
}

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

/** The selector and the option `population` that a factory of this kind is given. */
export function spreadArguments(name: string, first: unknown, second: unknown): [AnySelector, boolean] {
  const [selector = identity, { population = false }] = selectorAndOptions<SpreadOptions>(
    name,
    ['population'],
    first,
    second,
  );
  if (typeof population !== 'boolean') throw wrongType(`the population of ${name}`, 'a boolean', population);
  return [selector as AnySelector, population];
}

function spreading(name: string, division: Division): SpreadFactory {
  return (first?: unknown, second?: unknown) => {
    const [selector, population] = spreadArguments(name, first, second);
    const figure = covarianceFigure(population, division);
    const finish = (moments: Moments): number => figureOf(moments, figure);
    const statistic = population ? Statistic.PopulationVariance : Statistic.SampleVariance;
    // The kernel proves only variances in the ordinary range, where a deviation is their root as Math gives it.
    const windows: Windows = {
      method: 'sums',
      input: { selector, family: 'Exact', owner: name },
      windowed: { statistic, finish, ...(division === 'rootOfQuotient' && { convert: Math.sqrt }) },
    };
    return defineFigure(
      name,
      [selector, { population }],
      { windows, ...momentsFold(name, [selector], SQUARES) },
      figure,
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
  return defineInBulk(name, [selector], describingFold(selector, name), descriptionOf, descriptionsOf);
}

/** The exact sample covariance, rounded once, over the rows that have both; NaN with fewer than two. */
export function covariance<T>(x: Selector<T, Numeric>, y: Selector<T, Numeric>): Collector<T, unknown, number> {
  return defineFigure('covariance', [x, y], momentsFold('covariance', [x, y], [[0], [1], [0, 1]]), VARIANCE);
}

const PAIRED: readonly Term[] = [[0], [1], [0, 0], [1, 1], [0, 1]];

/** The line of least squares, over the rows that have both. Each figure is exact and rounded once, or NaN where it is not defined. */
export function regression<T>(x: Selector<T, Numeric>, y: Selector<T, Numeric>): Collector<T, unknown, Regression> {
  const lineOf = (count = 0, slope = NaN, intercept = NaN, r2 = NaN): Regression => ({ count, slope, intercept, r2 });
  return defineInBulk(
    'regression',
    [x, y],
    momentsFold('regression', [x, y], PAIRED),
    (moments) => lineOf(moments.count, ...REGRESSION.map((figure) => figureOf(moments, figure))),
    (terms: SumOf[], ids) => {
      const [counts, slopes, intercepts, shares] = figuresOf(terms, ids, REGRESSION);
      return listBy(ids.length, (i) => lineOf(counts[i], slopes?.[i], intercepts?.[i], shares?.[i]));
    },
  );
}

/** Pearson's correlation, within an ulp, over the rows that have both; NaN if either does not vary. */
export function correlation<T>(x: Selector<T, Numeric>, y: Selector<T, Numeric>): Collector<T, unknown, number> {
  return defineFigure('correlation', [x, y], momentsFold('correlation', [x, y], PAIRED), CORRELATION);
}

/** The exact weighted mean, rounded once, over the rows that have both; NaN for none, or if the weights add up to 0. */
export function weightedAveraging<T>(
  value: Selector<T, Numeric>,
  weight: Selector<T, Numeric>,
): Collector<T, unknown, number> {
  return defineFigure(
    'weightedAveraging',
    [value, weight],
    momentsFold('weightedAveraging', [value, weight], [[1], [0, 1]]),
    WEIGHTED_MEAN,
    weightedMeanOf,
  );
}

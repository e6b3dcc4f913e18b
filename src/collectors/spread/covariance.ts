// The figures of second moments.

import { type ExactSum, finitePart, type Moments, specialOf } from '../../exact/exact-sum.js';
import { type Arithmetic, type Figure, provenFigure, spread } from '../../exact/figures.js';
import { quotient } from '../../exact/rounding.js';
import { wholeSums } from './moments.js';

/** Whether a quotient is wanted, or its square root. */
export type Division = 'quotient' | 'rootOfQuotient';

/** The covariance, or its root. The terms are one or two inputs, and last their product. */
export function covarianceFigure(population: boolean, division: Division): Figure {
  return {
    least: population ? 1 : 2,
    formula: (arithmetic, count, sums) =>
      arithmetic[division](
        spread(arithmetic, count, sums[0], sums.at(-2), sums.at(-1)),
        arithmetic.times(count, population ? count : arithmetic.minus(count, arithmetic.constant(1))),
      ),
  };
}

/** How two inputs vary together, and the dividend and the divisor of their squared correlation. The terms are x, y, their squares and their product. */
function agreement<N>(arithmetic: Arithmetic<N, unknown>, count: N, [x, y, xx, yy, xy]: readonly N[]): [N, N, N] {
  const joint = spread(arithmetic, count, x, y, xy);
  const apart = arithmetic.times(spread(arithmetic, count, x, x, xx), spread(arithmetic, count, y, y, yy));
  return [joint, arithmetic.times(joint, joint), apart];
}

/** Pearson's correlation. */
export const CORRELATION: Figure = {
  least: 2,
  formula(arithmetic, count, sums) {
    const [joint, ...squared] = agreement(arithmetic, count, sums);
    return arithmetic.signed(arithmetic.rootOfQuotient(...squared), joint);
  },
};

/** A weighted mean. The terms are the weights, and their products with the values. */
export const WEIGHTED_MEAN: Figure = {
  least: 0,
  formula: (arithmetic, _, [weights, weighted]) => arithmetic.quotient(weighted as never, weights as never),
};

/** That mean; NaN for no rows. An infinite value makes it infinite. */
export function weightedMeanOf(moments: Moments): number {
  const proven = moments.count === 0 ? NaN : provenFigure(moments, WEIGHTED_MEAN);
  if (proven !== undefined) return proven;
  const [weights, weighted] = wholeSums(moments) as [ExactSum, ExactSum];
  const divisor = finitePart(weights);
  if (specialOf(weights) !== 0 || divisor.mantissa === 0n) return NaN;
  return specialOf(weighted) === 0
    ? quotient(finitePart(weighted), divisor)
    : specialOf(weighted) * (divisor.mantissa < 0n ? -1 : 1);
}

/** What `regression` gives: the line `y = intercept + slope * x`, and the share of y's variance that it explains. */
export type Regression = Record<'count' | 'slope' | 'intercept' | 'r2', number>;

/** The slope, the intercept and the r² of the line of least squares. The terms are those of a correlation. */
export const REGRESSION: readonly Figure[] = [
  {
    least: 2,
    formula: (arithmetic, count, [x, y, xx, , xy]) =>
      arithmetic.quotient(spread(arithmetic, count, x, y, xy), spread(arithmetic, count, x, x, xx)),
  },
  {
    least: 2,
    formula: (arithmetic, count, [x, y, xx, , xy]) =>
      arithmetic.quotient(spread(arithmetic, y as typeof count, x, xy, xx), spread(arithmetic, count, x, x, xx)),
  },
  {
    least: 2,
    formula(arithmetic, count, sums) {
      const [, ...squared] = agreement(arithmetic, count, sums);
      return arithmetic.quotient(...squared);
    },
  },
];

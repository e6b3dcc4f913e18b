// A figure of some moments is a formula that is written once. It is tried on estimates, and computed with bigints only where those leave doubt.

import { type Dyadic, dyadic, minus, plus, times } from './dyadic.js';
import { differenceOf, type Estimate, estimateOf, exactly, productOf, provenQuotient, sumOf } from './estimate.js';
import { finitePart, type Moments, specialOf } from './exact-sum.js';
import { nearestRoot } from './root.js';
import { quotient, rootOfQuotient } from './rounding.js';

/** What the formulas compute with. Its values are of type `N`, and a division makes a result of type `R`. */
export interface Arithmetic<N, R> {
  constant(value: number): N;
  plus(a: N, b: N): N;
  minus(a: N, b: N): N;
  times(a: N, b: N): N;
  quotient(a: N, b: N): R;
  /** The quotient by a count, which is quicker to round. */
  perCount(a: N, count: N): R;
  /** The square root of the rounded quotient. */
  rootOfQuotient(a: N, b: N): R;
  /** The square root of the exact quotient, rounded once. */
  nearestRoot(a: N, b: N): R;
  /** A result that is not negative, with the sign of a value. */
  signed(size: R, sign: N): R;
}

/** One number that follows from some moments. */
export interface Figure {
  /** With fewer rows than this, it is NaN. */
  readonly least: number;
  /** Given if it is no more than the first sum, or that over the count. */
  readonly isOfTotal?: 'sum' | 'mean';
  formula<N, R>(arithmetic: Arithmetic<N, R>, count: N, sums: readonly N[]): R;
}

/** A result is `undefined` where it cannot be proven. */
const ESTIMATES: Arithmetic<Estimate, number | undefined> = {
  constant: exactly,
  plus: sumOf,
  minus: differenceOf,
  times: productOf,
  quotient: provenQuotient,
  perCount: provenQuotient,
  rootOfQuotient(a, b) {
    const square = provenQuotient(a, b);
    return square && Math.sqrt(square);
  },
  nearestRoot: () => undefined,
  signed: (size, { high }) => (size !== undefined && high < 0 ? -size : size),
};

const DYADICS: Arithmetic<Dyadic, number> = {
  constant: dyadic,
  plus,
  minus,
  times,
  quotient: (a, b) => (b.mantissa === 0n ? NaN : quotient(a, b)),
  perCount: quotient,
  rootOfQuotient: (a, b) => (b.mantissa === 0n ? NaN : rootOfQuotient(a, b)),
  nearestRoot: (a, b) => (b.mantissa > 0n ? nearestRoot(a, b) : NaN),
  signed: (size, { mantissa }) => (mantissa < 0n ? -size : size),
};

/** A figure, if estimates prove it. */
export function provenFigure({ count, sums }: Moments, { formula }: Figure): number | undefined {
  const estimates = sums.map(([main, errors]) => sumOf(estimateOf(main), estimateOf(errors)));
  return formula(ESTIMATES, exactly(count), estimates);
}

/** A figure of some moments; NaN if any value was not finite. */
export function figureOf(moments: Moments, figure: Figure): number {
  const { count, sums } = moments;
  const proven = count < figure.least ? NaN : provenFigure(moments, figure);
  if (proven !== undefined) return proven;
  if (sums.some((parts) => parts.some((sum) => specialOf(sum) !== 0))) return NaN;
  const exact = sums.map(([main, errors]) => plus(finitePart(main), finitePart(errors)));
  return figure.formula(DYADICS, dyadic(count), exact);
}

/** n times the sum of the products of the deviations from the means. */
export function spread<N>(
  { minus, times }: Arithmetic<N, unknown>,
  count: N,
  x: N | undefined,
  y: N | undefined,
  xy: N | undefined,
): N {
  return minus(times(count, xy as N), times(x as N, y as N));
}

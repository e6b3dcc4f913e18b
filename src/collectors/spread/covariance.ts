// The finishers of second moments. Each formula is written once, and is tried on estimates before bigints.
import { type Dyadic, dyadic, minus, plus, times } from '../../exact/dyadic.js';
import {
  differenceOf,
  type Estimate,
  estimateOf,
  exactly,
  productOf,
  provenQuotient,
  sumOf,
} from '../../exact/estimate.js';
import { finitePart, specialOf } from '../../exact/exact-sum.js';
import { quotient, rootOfQuotient } from '../../exact/rounding.js';
import type { Moments } from './moments.js';

/** What the formulas compute with. A division gives `undefined` if it cannot prove its result. */
interface Arithmetic<N> {
  ofCount(count: number): N;
  ofTerm(parts: Moments['sums'][number]): N;
  minus(a: N, b: N): N;
  times(a: N, b: N): N;
  isNegative(a: N): boolean;
  quotient(a: N, b: N): number | undefined;
  rootOfQuotient(a: N, b: N): number | undefined;
}

const ESTIMATES: Arithmetic<Estimate> = {
  ofCount: exactly,
  ofTerm: ([main, errors]) => sumOf(estimateOf(main), estimateOf(errors)),
  minus: differenceOf,
  times: productOf,
  isNegative: ({ high }) => high < 0,
  quotient: provenQuotient,
  rootOfQuotient(a, b) {
    const square = provenQuotient(a, b);
    return square && Math.sqrt(square);
  },
};

const DYADICS: Arithmetic<Dyadic> = {
  ofCount: dyadic,
  ofTerm: ([main, errors]) => plus(finitePart(main), finitePart(errors)),
  minus,
  times,
  isNegative: ({ mantissa }) => mantissa < 0n,
  quotient,
  rootOfQuotient: (a, b) => (b.mantissa === 0n ? NaN : rootOfQuotient(a, b)),
};

/** A result from the count and each term's sum. */
type Formula = <N>(arithmetic: Arithmetic<N>, count: N, sums: readonly N[]) => number | undefined;

function evaluate({ count, sums }: Moments, formula: Formula): number {
  const estimated = formula(ESTIMATES, exactly(count), sums.map(ESTIMATES.ofTerm));
  if (estimated !== undefined) return estimated;
  if (sums.some((parts) => parts.some((sum) => specialOf(sum) !== 0))) return NaN;
  return formula(DYADICS, dyadic(count), sums.map(DYADICS.ofTerm)) as number;
}

/** n times the sum of the products of the deviations from the means. */
function spread<N>(
  { minus, times }: Arithmetic<N>,
  count: N,
  x: N | undefined,
  y: N | undefined,
  xy: N | undefined,
): N {
  return minus(times(count, xy as N), times(x as N, y as N));
}

/** Whether a quotient is wanted, or its square root. */
export type Division = 'quotient' | 'rootOfQuotient';

/** The covariance, or its root. The terms are one or two inputs, and last their product. */
export function covarianceOf(moments: Moments, population: boolean, division: Division): number {
  const divisor = population ? moments.count : moments.count - 1;
  if (divisor < 1) return NaN;
  return evaluate(moments, (arithmetic, count, sums) =>
    arithmetic[division](
      spread(arithmetic, count, sums[0], sums.at(-2), sums.at(-1)),
      arithmetic.times(count, arithmetic.ofCount(divisor)),
    ),
  );
}

/** Pearson's correlation. The terms are x, y, their squares and their product. */
export function correlationOf(moments: Moments): number {
  if (moments.count < 2) return NaN;
  return evaluate(moments, (arithmetic, count, [x, y, xx, yy, xy]) => {
    const joint = spread(arithmetic, count, x, y, xy);
    const apart = arithmetic.times(spread(arithmetic, count, x, x, xx), spread(arithmetic, count, y, y, yy));
    const magnitude = arithmetic.rootOfQuotient(arithmetic.times(joint, joint), apart);
    return magnitude !== undefined && arithmetic.isNegative(joint) ? -magnitude : magnitude;
  });
}

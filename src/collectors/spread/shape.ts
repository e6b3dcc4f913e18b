// Skewness and kurtosis. A square is exactly two doubles, so every power up to the fourth is a sum of exact products of two.

import type { SumOf } from '../../aggregate/plain-figures.js';
import { dyadic, times } from '../../exact/dyadic.js';
import { addDouble, addDyadic, addProduct, type Moments, productError } from '../../exact/exact-sum.js';
import { type Arithmetic, type Figure, spread } from '../../exact/figures.js';
import type { Fold } from '../../plan/definition.js';
import { numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { type SpreadFactory, spreadArguments } from './factories.js';
import { declared, defineFigure, momentsFold, momentsOf, type Term } from './moments.js';

/** Within this range of sizes, neither part of a square overflows or underflows. */
const [LEAST, GREATEST] = [1e-100, 1e100];

const POWERS: readonly Term[] = [[0], [0, 0], [0, 0, 0], [0, 0, 0, 0]];

type Parts = Moments['sums'][number];

function addPowers(moments: Moments, value: number | bigint): void {
  const [[sum], squares, cubes, fourths] = moments.sums as [Parts, Parts, Parts, Parts?];
  const x = Number(value);
  moments.count++;
  if (
    typeof value === 'number' ? x === 0 || (Math.abs(x) > LEAST && Math.abs(x) < GREATEST) : Number.isSafeInteger(x)
  ) {
    const high = x * x;
    const low = productError(x, x, high);
    addDouble(sum, x);
    addProduct(...squares, x, x);
    addProduct(...cubes, x, high);
    if (low !== 0) addProduct(...cubes, x, low);
    if (fourths === undefined) return;
    addProduct(...fourths, high, high);
    if (low === 0) return;
    addProduct(...fourths, 2 * high, low);
    addProduct(...fourths, low, low);
  } else if (typeof value === 'number' && !Number.isFinite(value)) addDouble(sum, NaN);
  else {
    let power = dyadic(1);
    for (const [main] of moments.sums) {
      power = times(power, dyadic(value));
      addDyadic(main, power);
    }
  }
}

/** The moments of a group. A value that is not finite makes the first sum NaN, and does not change the higher sums. */
function powersOf(terms: readonly SumOf[], group: number): Moments {
  const moments = momentsOf(terms, group);
  for (const [i, [{ overflow }]] of moments.sums.entries())
    if (overflow !== undefined && overflow.special !== 0) overflow.special = i === 0 ? NaN : 0;
  return moments;
}

/** The exact sums of the powers up to the third or the fourth. */
function powersFold(owner: string, selector: AnySelector, highest: number): Fold<Moments> {
  const [read, terms] = [numberReader(selector, 'Exact', owner), POWERS.slice(0, highest)];
  return {
    ...momentsFold(owner, [selector], terms),
    accumulator(moments, element) {
      const value = read(element);
      if (value !== undefined) addPowers(moments, value);
    },
    compile(scope) {
      const inputs = [scope.numbers(selector, 'Exact', owner)];
      return scope.planned((aggregate) => declared(aggregate, inputs, terms), powersOf);
    },
  };
}

/** Shorthands for a formula in the count `n`: a product, a multiple, and `n` plus a constant. */
function notationOf<N>(
  { times, plus, constant }: Arithmetic<N, unknown>,
  n: N,
): [(...factors: N[]) => N, (factor: number, value: N) => N, (term: number) => N] {
  return [
    (...factors) => factors.reduce(times),
    (factor, value) => times(constant(factor), value),
    (term) => plus(n, constant(term)),
  ];
}

const skewnessFigure = (population: boolean): Figure => ({
  least: population ? 2 : 3,
  formula<N, R>(arithmetic: Arithmetic<N, R>, n: N, sums: readonly N[]): R {
    const [s1, s2, s3] = sums as [N, N, N];
    const [product, multiple, nPlus] = notationOf(arithmetic, n);
    const second = spread(arithmetic, n, s1, s1, s2);
    const third = [product(n, n, s3), multiple(-3, product(n, s1, s2)), multiple(2, product(s1, s1, s1))].reduce(
      arithmetic.plus,
    );
    const [above, below] = population
      ? [[], []]
      : [
          [n, nPlus(-1)],
          [nPlus(-2), nPlus(-2)],
        ];
    const size = arithmetic.nearestRoot(product(third, third, ...above), product(second, second, second, ...below));
    return arithmetic.signed(size, third);
  },
});

const kurtosisFigure = (population: boolean): Figure => ({
  least: population ? 2 : 4,
  formula<N, R>(arithmetic: Arithmetic<N, R>, n: N, sums: readonly N[]): R {
    const [s1, s2, s3, s4] = sums as [N, N, N, N];
    const [product, multiple, nPlus] = notationOf(arithmetic, n);
    const second = spread(arithmetic, n, s1, s1, s2);
    const [square, both] = [product(s1, s1), product(second, second)];
    const fourth = [
      product(n, n, n, s4),
      multiple(-4, product(n, n, s1, s3)),
      multiple(6, product(n, square, s2)),
      multiple(-3, product(square, square)),
    ].reduce(arithmetic.plus);
    if (population) return arithmetic.quotient(arithmetic.plus(fourth, multiple(-3, both)), both);
    const excess = arithmetic.plus(product(nPlus(1), fourth), multiple(-3, product(nPlus(-1), both)));
    return arithmetic.quotient(product(nPlus(-1), excess), product(nPlus(-2), nPlus(-3), both));
  },
});

function shaping(name: string, highest: number, figureFor: (population: boolean) => Figure): SpreadFactory {
  return (first?: unknown, second?: unknown) => {
    const [selector, population] = spreadArguments(name, first, second);
    return defineFigure(name, [selector, { population }], powersFold(name, selector, highest), figureFor(population));
  };
}

/** The exact skewness, rounded once; by default of a sample, as spreadsheets give it. NaN for too few values, or if they do not vary. */
export const skewness: SpreadFactory = /* @__PURE__ */ shaping('skewness', 3, skewnessFigure);

/** The exact excess kurtosis, rounded once; by default of a sample, as spreadsheets give it. NaN for too few values, or if they do not vary. */
export const kurtosis: SpreadFactory = /* @__PURE__ */ shaping('kurtosis', 4, kurtosisFigure);

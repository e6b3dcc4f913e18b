// Skewness and kurtosis. A square is exactly two doubles, so every power up to the fourth is a sum of exact products of two.

import { Lane } from '../../columns/storage.js';
import type { Fold } from '../../engine/definition.js';
import { ourId } from '../../engine/groups/renumbering.js';
import type { Scope } from '../../engine/scope.js';
import { feeding, fork, reshaped, type Step } from '../../engine/step.js';
import { dyadic, times } from '../../exact/dyadic.js';
import {
  addDouble,
  addDyadic,
  addProduct,
  addSum,
  type ExactSum,
  type Moments,
  productError,
} from '../../exact/exact-sum.js';
import { asDoubles } from '../../operands/conversions.js';
import { opposite } from '../../operands/masks.js';
import { Operand } from '../../operands/operand.js';
import { numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { type SpreadFactory, spreadArguments } from './factories.js';
import { type Arithmetic, type Figure, spread } from './figures.js';
import { defineFigure } from './in-bulk.js';
import { type MomentsStep, momentsFold, momentsStep, type Term } from './moments.js';

/** Within this range of sizes, neither part of a square overflows or underflows. */
const [LEAST, GREATEST] = [1e-100, 1e100];

/** Products of a value, its rounded square and the rest of that square; each with the power whose sum it is in, and how often. */
const TERMS: readonly (readonly [term: Term, power: number, times: number])[] = [
  [[0], 1, 1],
  [[0, 0], 2, 1],
  [[1, 1], 4, 1],
  [[2, 2], 4, 1],
  [[0, 2], 3, 1],
  [[1, 2], 4, 2],
  [[0, 1], 3, 1],
];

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

/** The rows whose values are outside that range, or are integers that no double holds, go one by one. */
function oddRowsStep(
  { work }: Scope,
  values: Operand,
  { supplier, combiner }: Fold<Moments>,
  groups: Map<number, Moments>,
): Step<Moments> {
  const stateOf = (group: number): Moments =>
    groups.get(group) ?? (groups.set(group, supplier()).get(group) as Moments);
  return {
    commutative: true,
    fold(rows) {
      for (let i = 0; i < rows.count; i++)
        addPowers(
          stateOf(rows.ids && (rows.machine.u32[rows.ids / 4 + i] as number)),
          values.valueAt(rows, i) as number,
        );
    },
    save: () => groups,
    *absorb(saved, renumbering) {
      for (const [group, moments] of saved as typeof groups)
        yield void combiner(stateOf(ourId(work, renumbering, group)), moments);
    },
    container: (group) => combiner(supplier(), groups.get(group) ?? supplier()),
  };
}

function powersStep(scope: Scope, values: Operand, fold: Fold<Moments>, highest: number): MomentsStep {
  const { work } = scope;
  const [terms, outsiders] = [TERMS.filter(([, power]) => power <= highest), new Map<number, Moments>()];
  const x = asDoubles(values).wherePresent();
  const type = { lane: Lane.F64, big: false, nullable: false };
  const high = new Operand(work, type, (rows) => {
    const [{ machine, count }, { address }] = [rows, rows.vector(x)];
    const both = machine.scratch(16 * count + 64);
    statisticsKernels(machine).multiplyDoubles(address, address, count, both, both + 8 * count + 64);
    return { address: both, present: 0 };
  });
  const low = new Operand(work, type, (rows) => ({
    address: rows.vector(high).address + 8 * rows.count + 64,
    present: 0,
  }));
  const [ordinary, odd] = [
    momentsStep(
      scope,
      [x, high, low],
      terms.map(([term]) => term),
    ),
    oddRowsStep(scope, values, fold, outsiders),
  ];
  const greatest = values.lane === Lane.F64 ? GREATEST : 2 ** 53;
  work.facts.cost += 10;
  const step = feeding(fork([ordinary, odd]), (all) => {
    const rows = all.having(values);
    const { machine, count } = rows;
    const mask = machine.scratch(count);
    if (statisticsKernels(machine).maskOrdinary(rows.vector(x).address, count, LEAST, greatest, mask))
      ordinary.fold(rows);
    else {
      ordinary.fold(rows.keep(mask));
      odd.fold(rows.keep(opposite(rows, mask)));
    }
  });
  const termsOf = Array.from({ length: highest }, (_, i) =>
    terms.flatMap(([, power, times], term) => (power === i + 1 ? Array<number>(times).fill(term) : [])),
  );
  const powers = reshaped(step, ([{ count, sums }, moments]) => {
    moments.count += count;
    for (const [i, own] of termsOf.entries())
      for (const term of own)
        for (const part of [0, 1]) addSum(moments.sums[i]?.[part] as ExactSum, sums[term]?.[part] as ExactSum);
    return moments;
  });
  return Object.assign(powers, {
    terms: termsOf.map((own) => own.flatMap((term) => ordinary.terms[term] ?? [])),
    outsiders,
  });
}

/** The exact sums of the powers up to the third or the fourth. */
function powersFold(owner: string, selector: AnySelector, highest: number): Fold<Moments> {
  const read = numberReader(selector, 'Exact', owner);
  const fold: Fold<Moments> = {
    ...momentsFold(owner, [selector], Array<Term>(highest).fill([0])),
    accumulator(moments, element) {
      const value = read(element);
      if (value !== undefined) addPowers(moments, value);
    },
    compile: (scope) => powersStep(scope, scope.numbers(selector, 'Exact', owner), fold, highest),
  };
  return fold;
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

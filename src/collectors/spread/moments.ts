import type { Aggregate } from '../../aggregate/aggregate.js';
import { FEW_GROUPS, figuresInBulk, nextBeyond } from '../../aggregate/figures-in-bulk.js';
import type { SumOf } from '../../aggregate/plain-figures.js';
import type { Collector } from '../../core/collector.js';
import { atOnce } from '../../core/routine.js';
import type { Moments } from '../../exact/exact-sum.js';
import { addNumber, addProduct, addSum, type ExactSum, emptySum, sumCodec } from '../../exact/exact-sum.js';
import { type Figure, figureOf } from '../../exact/figures.js';
import { FLOAT32, Lane } from '../../memory/storage.js';
import { applied, calculated } from '../../operands/arithmetic.js';
import type { Operand } from '../../operands/operand.js';
import { fitsInts, rangeOfResults } from '../../operands/ranges.js';
import { type Definition, define, type Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import type { PlannedStep } from '../../steps/step.js';

/** What is summed: the product of some inputs, by position. Only a power has more than two. */
export type Term = readonly [number, ...number[]];

/** Exact sums of inputs and of their exact products. The first term is one input, whose total also counts the rows. */
export function momentsFold(owner: string, selectors: readonly AnySelector[], terms: readonly Term[]): Fold<Moments> {
  const readers = selectors.map((selector) => numberReader(selector, 'Exact', owner));
  return {
    supplier: () => ({ count: 0, sums: terms.map(() => [emptySum(), emptySum()]) }),
    accumulator(moments, element) {
      const values = readers.map((read) => read(element)) as (number | bigint)[];
      if (values.includes(undefined as never)) return;
      moments.count++;
      for (let i = 0; i < terms.length; i++) {
        const [a, b] = terms[i] as Term;
        const [sum, errors] = moments.sums[i] as Moments['sums'][number];
        if (b === undefined) addNumber(sum, values[a] as number);
        else addProduct(sum, errors, values[a] as number, values[b] as number);
      }
    },
    combiner(left, right) {
      left.count += right.count;
      for (const [i, pair] of left.sums.entries())
        for (const [j, sum] of pair.entries()) addSum(sum, right.sums[i]?.[j] as ExactSum);
      return left;
    },
    usage: using({ inputs: selectors }),
    codec: {
      write(out, moments) {
        out.count(moments.count);
        for (const sum of wholeSums(moments)) sumCodec.write(out, sum);
      },
      read: (input) => ({ count: input.count(), sums: terms.map(() => [sumCodec.read(input), emptySum()]) }),
    },
    compile(scope) {
      const inputs = selectors.map((selector) => scope.numbers(selector, 'Exact', owner));
      return scope.planned((aggregate) => declared(aggregate, inputs, terms), momentsOf);
    },
  };
}

/** The products of two operands, if one lane holds each exactly. They are then quicker to sum as any other values. */
function exactProduct(x: Operand, y: Operand): Operand | undefined {
  if ([x, y].every(({ column }) => column?.series.layout.storage === FLOAT32)) return calculated('times', [x, y]);
  if (x.lane !== Lane.I32 || y.lane !== Lane.I32) return undefined;
  const range = rangeOfResults('times', x.range, y.range, x === y);
  if (fitsInts(range && { ...range, hasMinusZero: false }))
    return applied('times', Lane.I32, [x, y], fitsInts(range) ? range : undefined);
  return x.derive(`integer product with ${y.id}`, { lane: Lane.I64, big: true }, (rows) => {
    const [first, second, products] = [
      rows.vector(x).address,
      rows.vector(y).address,
      rows.machine.scratch(8 * rows.count),
    ];
    rows.machine.kernels.multiplyInts(first, second, rows.count, products);
    return products;
  });
}

/** Where an aggregate has each of some terms, over the rows that have all the inputs. */
export function declared(aggregate: Aggregate, inputs: readonly Operand[], terms: readonly Term[]): SumOf[] {
  // The kernel for cubes finds the squares anyway, so exact products pay only where no term has a higher degree than two.
  const areNarrow = aggregate.isGrouped && terms.every((term) => term.length <= 2);
  const sumOf = (term: Term): SumOf => {
    const factors = term.map((input) => inputs[input] as Operand);
    const product = areNarrow && factors.length === 2 && exactProduct(...(factors as [Operand, Operand]));
    if (product) return [aggregate.sums([product], 1, inputs), 0];
    return factors.every((factor) => factor === factors[0])
      ? [aggregate.sums(factors.slice(0, 1), factors.length, inputs), factors.length - 1]
      : [aggregate.sums(factors, 1, inputs), 0];
  };
  // The last term has all the inputs in their order, which is that in which functions are then called.
  return terms.toReversed().map(sumOf).reverse();
}

/** The moments of a group. */
export function momentsOf(terms: readonly SumOf[], group: number): Moments {
  const sums = terms.map(([primitive, term], i) => {
    const fine = emptySum();
    return [primitive.of(group, term, i === 0 ? undefined : fine), fine] as const;
  });
  return { count: sums[0]?.[0].count as number, sums };
}

function blankTooFew(figures: Float64Array, counts: Float64Array, least: number): void {
  for (let i = 0; i < counts.length; i++) if ((counts[i] as number) < least) figures[i] = NaN;
}

/** For some groups, the number of their rows and each figure of their moments. `exactly` gives a figure that is in doubt. */
export function figuresOf(
  terms: readonly SumOf[],
  ids: Int32Array,
  figures: readonly Figure[],
  exactly: (moments: Moments, figure: Figure) => number = figureOf,
  room?: Float64Array,
): [counts: Float64Array, ...figures: Float64Array[]] {
  const counts = new Float64Array(ids.length);
  const columns = figuresInBulk(terms, ids, figures, counts, room);
  const known = new Map<number, Moments>();
  for (const [i, figure] of figures.entries()) {
    const column = columns[i] as Float64Array;
    blankTooFew(column, counts, figure.least);
    for (let at = nextBeyond(column, 0, Infinity); at < ids.length; at = nextBeyond(column, at + 1, Infinity)) {
      if ((counts[at] as number) < figure.least) continue;
      const moments = known.get(at) ?? momentsOf(terms, ids[at] as number);
      known.set(at, moments);
      [counts[at], column[at]] = [moments.count, exactly(moments, figure)];
    }
  }
  return [counts, ...columns];
}

/** A collector that finishes many groups by `inBulk`, which is given the primitives of its step. */
export function defineInBulk<T, A, R, Parts>(
  factory: string,
  args: readonly unknown[],
  fold: Fold<A>,
  finisher: (container: A) => R,
  inBulk: (parts: Parts, ids: Int32Array, room?: Float64Array) => ArrayLike<R>,
  isFigure = false,
): Collector<T, unknown, R> {
  const finishGroups: Definition<A, R>['finishGroups'] = (step, { ids, room }) =>
    ids.length < FEW_GROUPS ? undefined : atOnce(() => inBulk((step as PlannedStep<A, Parts>).parts, ids, room));
  return define(factory, args, fold, finisher, undefined, finishGroups, isFigure);
}

/** A collector of one figure of some moments. */
export function defineFigure<T>(
  factory: string,
  args: readonly unknown[],
  fold: Fold<Moments>,
  figure: Figure,
  finisher: (moments: Moments) => number = (moments) => figureOf(moments, figure),
): Collector<T, unknown, number> {
  return defineInBulk(
    factory,
    args,
    fold,
    finisher,
    (terms: SumOf[], ids, room) => figuresOf(terms, ids, [figure], finisher, room)[1] as Float64Array,
    true,
  );
}

/** The sum of each term. */
export function wholeSums({ sums }: Moments): ExactSum[] {
  return sums.map((parts) => {
    const whole = emptySum();
    for (const part of parts) addSum(whole, part);
    return whole;
  });
}

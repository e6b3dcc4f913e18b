// The figures of many groups at once. The kernels compute a formula on the estimates of them all, and only a group in doubt gets a container.

import type { Collector } from '../../core/collector.js';
import { atOnce } from '../../core/routine.js';
import { builtIn, characteristicsOf, type Definition, type Fold, type GroupRange } from '../../engine/definition.js';
import type { Moments } from '../../exact/exact-sum.js';
import type { Machine } from '../../wasm/machine.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { SUM_BYTES } from '../sums/sum-accumulator.js';
import { type Arithmetic, type Figure, figureOf } from './figures.js';
import type { MomentsStep } from './moments.js';

/** So many groups' estimates stay in the cache through a whole formula. */
const AT_ONCE = 512;
/** As assembly/spread/estimates.ts lays them out. */
const PAIR_BYTES = 48;

/** A value is the address of an estimate for each of `count` groups, in scratch memory. A result has NaN where it is in doubt. */
function arithmeticOn(
  machine: Machine,
  count: number,
): Arithmetic<number, Float64Array> & { read(highs: number, lows: number, stride: number): number } {
  const kernels = statisticsKernels(machine);
  const made = (fill: (target: number) => void): number => {
    const target = machine.scratch((PAIR_BYTES / 2) * count);
    fill(target);
    return target;
  };
  const read = (highs: number, lows: number, stride: number): number =>
    made((target) => kernels.estimateSums(highs, lows, stride, count, target));
  const plus = (a: number, b: number): number => made((target) => kernels.addEstimates(a, b, 1, count, target));
  const minus = (a: number, b: number): number => made((target) => kernels.addEstimates(a, b, -1, count, target));
  const times = (a: number, b: number): number => made((target) => kernels.multiplyEstimates(a, b, count, target));
  const divide = (a: number, b: number, takesRoot: boolean): Float64Array => {
    const guess = made((target) => kernels.guessQuotients(a, b, takesRoot, count, target));
    // One of Newton's steps corrects the guess.
    const factor = takesRoot ? times(guess, b) : b;
    const [remainder, slope] = [minus(a, times(guess, factor)), takesRoot ? plus(factor, factor) : b];
    const results = made((target) => kernels.correctGuesses(guess, remainder, slope, count, target));
    return machine.f64.slice(results / 8, results / 8 + count);
  };
  return {
    read,
    constant(value) {
      const address = machine.stage(Float64Array.of(value));
      return read(address, address, 0);
    },
    plus,
    minus,
    times,
    quotient: (a, b) => divide(a, b, false),
    rootOfQuotient: (a, b) => divide(a, b, false).map(Math.sqrt),
    nearestRoot: (a, b) => divide(a, b, true),
    signed: (sizes, signs) =>
      sizes.map((size, i) =>
        (machine.f64[(signs + PAIR_BYTES * (i >> 1)) / 8 + (i & 1)] as number) < 0 ? -size : size,
      ),
  };
}

/** For some groups in a row, the rows that each has, and each figure. `exactFigure` gives one that is in doubt. */
export function figuresInBulk(
  step: MomentsStep,
  { work: { machine }, first, count }: GroupRange,
  figures: readonly Figure[],
  exactFigure: (moments: Moments, figure: Figure) => number = figureOf,
): [counts: Float64Array, ...figures: Float64Array[]] {
  const [counts, ...columns] = [0, ...figures].map(() => new Float64Array(count)) as [Float64Array, ...Float64Array[]];
  for (let start = 0; start < count; start += AT_ONCE) {
    const length = Math.min(AT_ONCE, count - start);
    machine.withScratch(() => {
      const arithmetic = arithmeticOn(machine, length);
      const parts = step.terms.map((sums) => sums.flatMap((sum) => sum.partsOf?.(first + start, length) ?? []));
      const whole = (slots: readonly number[], high: number, low: number): number =>
        slots
          .map((slot) => arithmetic.read(slot + high, slot + low, SUM_BYTES))
          .reduce(arithmetic.plus, arithmetic.constant(0));
      const rows = whole(step.terms[0]?.[0]?.partsOf?.(first + start, length) ?? [], 16, 16);
      const sums = parts.map((slots) => whole(slots, 0, 8));
      for (let i = 0; i < length; i++)
        counts[start + i] = machine.f64[(rows + PAIR_BYTES * (i >> 1)) / 8 + (i & 1)] as number;
      for (const [i, { formula }] of figures.entries()) columns[i]?.set(formula(arithmetic, rows, sums), start);
    });
  }
  const outside = [step, ...step.terms.flat()].flatMap((owner) => (owner.outsiders?.size ? [owner.outsiders] : []));
  for (let position = 0; position < count; position++) {
    const isOutside = outside.length > 0 && outside.some((groups) => groups.has(first + position));
    let moments: Moments | undefined;
    for (let i = 0; i < columns.length; i++) {
      const [column, figure] = [columns[i] as Float64Array, figures[i] as Figure];
      if (!isOutside && (counts[position] as number) < figure.least) column[position] = NaN;
      else if (isOutside || Number.isNaN(column[position])) {
        moments ??= step.container(first + position);
        [counts[position], column[position]] = [moments.count, exactFigure(moments, figure)];
      }
    }
  }
  return [counts, ...columns];
}

/** A built-in collector with a way of its own to finish many groups. */
export function defineInBulk<T, A, R>(
  factory: string,
  args: readonly unknown[],
  fold: Fold<A>,
  finisher: (container: A) => R,
  finishRange: (step: never, range: GroupRange) => ArrayLike<R>,
): Collector<T, unknown, R> {
  const definition: Definition<A, R> = {
    ...fold,
    plan: { factory, args },
    characteristics: characteristicsOf(),
    finisher,
    finishRange: (step, range) => atOnce(() => finishRange(step as never, range)),
  };
  return builtIn(definition);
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
    (step: MomentsStep, range) => figuresInBulk(step, range, [figure], finisher)[1] as Float64Array,
  );
}

import { lowerBound } from '../../core/lower-bound.js';
import { compareNumbers } from '../../core/order.js';
import type { Routine } from '../../core/routine.js';
import { dyadic, minus, plus, times } from '../../exact/dyadic.js';
import { additionError, productError } from '../../exact/exact-sum.js';
import { toDouble } from '../../exact/rounding.js';
import { type TypedArray, typedArrayName } from '../../memory/storage.js';
import type { Finishing } from '../../runtime/finishing-tasks.js';
import { selectByKernels, UNSETTLED } from './kernel-select.js';
import { select } from './radix-select.js';

/** Some values of one type. */
export type Part = TypedArray | number[] | bigint[];

const BLOCK = 65_536;

/** The nearest doubles, which keep the order of the values. */
function* blocksOf(parts: readonly Part[]): Generator<Float64Array> {
  for (const part of parts) {
    for (let start = 0; start < part.length; start += BLOCK) {
      const block = Array.isArray(part) ? part.slice(start, start + BLOCK) : part.subarray(start, start + BLOCK);
      if (typedArrayName(block) === 'Float64Array') yield block as Float64Array;
      else yield typeof block[0] === 'bigint' ? doublesOf(block as BigInt64Array) : new Float64Array(block as number[]);
    }
  }
}

function doublesOf(integers: ArrayLike<bigint>): Float64Array {
  const doubles = new Float64Array(integers.length);
  for (let i = 0; i < doubles.length; i++) doubles[i] = Number(integers[i]);
  return doubles;
}

/** The exact value of a rank, given its nearest double. Past 2^53 many bigints share one. */
function exactAt(parts: readonly Part[], rank: number, nearest: number): number | bigint {
  if (Math.abs(nearest) < 2 ** 53 || !parts.some((part) => typeof part[0] === 'bigint')) return nearest;
  let below = 0;
  const alike: (number | bigint)[] = [];
  for (const part of parts) {
    for (const value of part) {
      if (Number(value) < nearest) below++;
      else if (Number(value) === nearest) alike.push(value);
    }
  }
  return alike.sort(compareNumbers)[rank - below] as number | bigint;
}

/** The point between two doubles, where the errors of computing it in doubles leave no doubt of how it rounds; else NaN. */
function provenBetween(lower: number, upper: number, weight: number): number {
  const span = upper - lower;
  const step = span * weight;
  // Within these bounds no product overflows or underflows, so the three errors are exact.
  if (!(span > 1e-100 && span < 1e100 && weight > 1e-100)) return NaN;
  const sum = lower + step;
  const ofSum = additionError(lower, step, sum);
  const ofStep = productError(span, weight, step);
  const ofSpan = additionError(upper, -lower, span) * weight;
  const rest = ofSum + ofStep + ofSpan;
  const doubt = 2 ** -50 * (Math.abs(ofSum) + Math.abs(ofStep) + Math.abs(ofSpan)) + 1e-300;
  return sum + (rest - doubt) === sum + (rest + doubt) ? sum + rest : NaN;
}

/** The number that lies `weight` of the way from one value to another, rounded once. */
export function interpolate(lower: number | bigint, upper: number | bigint, weight: number): number {
  if (weight === 0 || lower === upper) return Number(lower) + 0;
  // Where the sum rounds, it is large enough for halving to be exact.
  if (weight === 0.5 && typeof lower === 'number' && typeof upper === 'number' && Number.isFinite(lower + upper))
    return (lower + upper) / 2;
  const proven = typeof lower === 'number' && typeof upper === 'number' ? provenBetween(lower, upper, weight) : NaN;
  if (!Number.isNaN(proven)) return proven;
  const infinite = [lower, upper].filter((value) => value === Infinity || value === -Infinity) as number[];
  if (infinite.length > 0) return infinite.reduce((a, b) => a + b);
  return toDouble(plus(dyadic(lower), times(minus(dyadic(upper), dyadic(lower)), dyadic(weight))));
}

/** Up to this many values are sorted sooner by insertion than their ranks are selected. */
const FEW_VALUES = 64;

const few = new Float64Array(FEW_VALUES);

/** The quantiles of a few numbers, as most groups have when there are many; `undefined` for more, and for bigints. */
export function quantilesOfFew(parts: readonly Part[], ps: readonly number[]): number[] | undefined {
  let size = 0;
  for (const part of parts) size += typeof part[0] === 'number' ? part.length : Infinity;
  if (size === 0 || size > FEW_VALUES) return undefined;
  size = 0;
  for (const part of parts as Float64Array[])
    for (let i = 0; i < part.length; i++) {
      const value = part[i] as number;
      if (Number.isNaN(value)) return ps.map(() => NaN);
      let place = size++;
      for (; place > 0 && (few[place - 1] as number) > value; place--) few[place] = few[place - 1] as number;
      few[place] = value;
    }
  // A copy is an array of doubles from the start. V8 would make the result of `map` one by a slow call, for every group.
  const figures = ps.slice();
  for (let i = 0; i < ps.length; i++) {
    const position = (ps[i] as number) * (size - 1) + 0;
    const below = Math.floor(position);
    figures[i] = interpolate(few[below] as number, few[Math.ceil(position)] as number, position - below);
  }
  return figures;
}

/** The quantiles of the values in some parts, none of which is empty. With `finishing`, the kernels do what they can. */
export function* quantilesOf(
  parts: readonly Part[],
  ps: readonly number[],
  finishing: Finishing | undefined,
): Routine<number[]> {
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  if (size === 0) return ps.map(() => NaN);
  const positions = ps.map((p) => p * (size - 1) + 0);
  const ranks = [...new Set([...positions.map(Math.floor), ...positions.map(Math.ceil)])].sort((a, b) => a - b);
  const quick =
    finishing && parts.every(ArrayBuffer.isView)
      ? yield* selectByKernels(finishing, parts as TypedArray[], size, ranks)
      : UNSETTLED;
  const found = quick === UNSETTLED ? yield* select(() => blocksOf(parts), size, ranks) : quick;
  if (found === undefined) return ps.map(() => NaN);
  const valueAt = (rank: number): number | bigint => exactAt(parts, rank, found[lowerBound(ranks, rank)] as number);
  return positions.map((position) =>
    interpolate(valueAt(Math.floor(position)), valueAt(Math.ceil(position)), position - Math.floor(position)),
  );
}

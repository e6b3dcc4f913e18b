import type { TypedArray } from '../columns/storage.js';
import type { Codec } from '../core/codec.js';
import type { Collector } from '../core/collector.js';
import { numberReader } from '../core/family.js';
import { compareNumbers } from '../core/order.js';
import { fieldsOf } from '../core/plan.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../core/selector.js';
import { complete, type Work } from '../core/work.js';
import { builtIn, characteristicsOf } from '../engine/definition.js';
import { reshaped } from '../engine/step.js';
import { dyadic, minus, plus, times, toDouble } from '../exact/dyadic.js';
import { select } from '../exact/select.js';
import { probabilitiesOf } from './probabilities.js';
import { valuesStep } from './values-step.js';

type Part = TypedArray | number[] | bigint[];

/** Every value, in no order: those that came one by one, and parts that came whole. */
interface Values {
  doubles: number[];
  /** The bigints that no double holds. */
  readonly integers: bigint[];
  readonly parts: Part[];
}

const BLOCK = 65_536;

function empty(): Values {
  return { doubles: [], integers: [], parts: [] };
}

function add(values: Values, value: number | bigint): void {
  if (typeof value === 'bigint' && !Number.isSafeInteger(Number(value))) values.integers.push(value);
  else if (values.doubles.push(Number(value)) === BLOCK) {
    values.parts.push(Float64Array.from(values.doubles));
    values.doubles = [];
  }
}

function partsOf({ doubles, integers, parts }: Values): Part[] {
  return [...parts, doubles, integers].filter((part) => part.length > 0);
}

/** The nearest doubles, which keep the order of the values. */
function* blocksOf(parts: readonly Part[]): Generator<Float64Array> {
  for (const part of parts) {
    for (let start = 0; start < part.length; start += BLOCK) {
      const block = Array.isArray(part) ? part.slice(start, start + BLOCK) : part.subarray(start, start + BLOCK);
      if (block instanceof Float64Array) yield block;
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

function interpolate(lower: number | bigint, upper: number | bigint, weight: number): number {
  if (weight === 0 || lower === upper) return Number(lower) + 0;
  const infinite = [lower, upper].filter((value) => value === Infinity || value === -Infinity) as number[];
  if (infinite.length > 0) return infinite.reduce((a, b) => a + b);
  return toDouble(plus(dyadic(lower), times(minus(dyadic(upper), dyadic(lower)), dyadic(weight))));
}

function* quantilesOf(values: Values, ps: readonly number[]): Work<number[]> {
  const parts = partsOf(values);
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  const positions = ps.map((p) => p * (size - 1) + 0);
  const ranks = [...new Set(positions.flatMap((position) => [Math.floor(position), Math.ceil(position)]))].sort(
    (a, b) => a - b,
  );
  const found = size === 0 ? undefined : yield* select(() => blocksOf(parts), size, ranks);
  if (found === undefined) return ps.map(() => NaN);
  const valueAt = (rank: number): number | bigint => exactAt(parts, rank, found.get(rank) as number);
  return positions.map((position) =>
    interpolate(valueAt(Math.floor(position)), valueAt(Math.ceil(position)), position - Math.floor(position)),
  );
}

const codec: Codec<Values> = {
  write(out, values) {
    const byType = empty();
    for (const part of partsOf(values)) for (const value of part) add(byType, value);
    const doubles = [...byType.parts, byType.doubles] as ArrayLike<number>[];
    out.count(doubles.reduce((sum, part) => sum + part.length, 0));
    for (const part of doubles) for (let i = 0; i < part.length; i++) out.double(part[i] as number);
    out.count(byType.integers.length);
    for (const integer of byType.integers) out.bigint(integer);
  },
  read(input) {
    const values = empty();
    for (let left = input.length(); left > 0; left--) add(values, input.double());
    for (let left = input.length(); left > 0; left--) add(values, input.bigint());
    return values;
  },
};

function selecting<T, R>(
  name: string,
  args: readonly unknown[],
  selector: AnySelector,
  ps: readonly number[],
  finish: (results: number[]) => R,
): Collector<T, unknown, R> {
  const read = numberReader(selector, 'Exact', name);
  return builtIn<T, Values, R>({
    plan: { factory: name, args },
    characteristics: characteristicsOf(),
    supplier: empty,
    accumulator(values, element) {
      const value = read(element);
      if (value !== undefined) add(values, value);
    },
    combiner(left, right) {
      for (const part of partsOf(right)) left.parts.push(part);
      return left;
    },
    finisher: (values) => finish(complete(quantilesOf(values, ps))),
    fields: fieldsOf(selector),
    codec,
    compile: (scope) =>
      reshaped(valuesStep(scope, scope.numbers(selector, 'Exact', name)), (parts) => ({ ...empty(), parts })),
    *finishStep(step, group) {
      return finish(yield* quantilesOf(step.container(group), ps));
    },
  });
}

/** For each `p`, the value at position `p * (n - 1)`, interpolated exactly and rounded once; NaN for no values or any NaN. */
export function quantiles(ps: Iterable<number>): Collector<Numeric, unknown, number[]>;
export function quantiles<T>(ps: Iterable<number>, selector: Selector<T, Numeric>): Collector<T, unknown, number[]>;
export function quantiles(
  ps: Iterable<number>,
  selector: AnySelector = identity,
): Collector<unknown, unknown, number[]> {
  const probabilities = probabilitiesOf(ps, 'quantiles');
  return selecting('quantiles', [probabilities, selector], selector, probabilities, (results) => results);
}

/** The middle value, or the exact mean of the middle two, rounded once; NaN for no values or any NaN. */
export function median(): Collector<Numeric, unknown, number>;
export function median<T>(selector: Selector<T, Numeric>): Collector<T, unknown, number>;
export function median(selector: AnySelector = identity): Collector<unknown, unknown, number> {
  return selecting('median', [selector], selector, [0.5], ([middle]) => middle as number);
}

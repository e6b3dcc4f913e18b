// The figures of many groups at once. The kernels compute a formula on the estimates of them all, so that only a group in doubt needs a container.
import type { Arithmetic, Figure } from '../exact/figures.js';
import type { Machine } from '../wasm/machine.js';
import { plainFigures, type SumOf } from './plain-figures.js';
import type { Sums } from './primitives.js';

/** So many groups' estimates stay in the cache through a whole formula. */
const AT_ONCE = 1024;
/** Plain figures take less room. */
const PLAIN_AT_ONCE = 4096;
/** As assembly/aggregate/estimates.ts lays them out. */
const PAIR_BYTES = 48;

/** The high part of the estimate at a position. */
function highAt({ f64 }: Machine, estimates: number, i: number): number {
  return f64[(estimates + PAIR_BYTES * (i >> 1)) / 8 + (i & 1)] as number;
}

/** A value is the address of an estimate for each of `count` groups, and a result that of a double for each, or NaN where it is in doubt. */
function arithmeticOn(machine: Machine, count: number): Arithmetic<number, number> {
  const kernels = machine.kernels;
  const made = (fill: (target: number) => void): number => {
    const target = machine.scratch((PAIR_BYTES / 2) * count);
    fill(target);
    return target;
  };
  const changed = (results: number, change: (result: number, i: number) => number): number => {
    const { f64 } = machine;
    for (let i = 0; i < count; i++) f64[results / 8 + i] = change(f64[results / 8 + i] as number, i);
    return results;
  };
  const plus = (a: number, b: number): number => made((target) => kernels.addEstimates(a, b, 1, count, target));
  const minus = (a: number, b: number): number => made((target) => kernels.addEstimates(a, b, -1, count, target));
  const times = (a: number, b: number): number => made((target) => kernels.multiplyEstimates(a, b, count, target));
  const divide = (a: number, b: number, takesRoot: boolean): number => {
    const guess = made((target) => kernels.guessQuotients(a, b, takesRoot, count, target));
    // One of Newton's steps corrects the guess.
    const factor = takesRoot ? times(guess, b) : b;
    const [remainder, slope] = [minus(a, times(guess, factor)), takesRoot ? plus(factor, factor) : b];
    return made((target) => kernels.correctGuesses(guess, remainder, slope, count, target));
  };
  return {
    constant: (value) => made((target) => kernels.estimateConstant(value, count, target)),
    plus,
    minus,
    times,
    quotient: (a, b) => divide(a, b, false),
    perCount: (a, b) => made((target) => kernels.divideByCounts(a, b, count, machine.scratch(32 * count), target)),
    rootOfQuotient: (a, b) => changed(divide(a, b, false), Math.sqrt),
    nearestRoot: (a, b) => divide(a, b, true),
    signed: (sizes, signs) => changed(sizes, (size, i) => (highAt(machine, signs, i) < 0 ? -size : size)),
  };
}

/** The estimates of a primitive for some groups: of their counts, and then of each of its first terms. */
function estimatesOf({ table, field }: Sums, terms: number, ids: number, count: number): number[] {
  const { machine } = table.work;
  const stride = PAIR_BYTES * Math.ceil(count / 2);
  const first = machine.scratch((terms + 1) * stride);
  machine.kernels.estimateTotals(table.describe(), field.index, terms, ids, count, first, stride);
  return Array.from({ length: terms + 1 }, (_, i) => first + i * stride);
}

/** As `plainFigures`, for any formula. */
function estimatedFigures(terms: readonly SumOf[], ids: number, count: number, figures: readonly Figure[]): number[] {
  const primitives = [...new Set(terms.map(([sums]) => sums))];
  const { machine } = (primitives[0] as Sums).table.work;
  const degreeOf = (sums: Sums): number => 1 + Math.max(...terms.map(([own, term]) => (own === sums ? term : 0)));
  const estimates = primitives.map((sums) => estimatesOf(sums, degreeOf(sums), ids, count));
  const [rows, arithmetic, counts] = [
    estimates[0]?.[0] as number,
    arithmeticOn(machine, count),
    machine.scratch(8 * count),
  ];
  const values = terms.map(([sums, term]) => estimates[primitives.indexOf(sums)]?.[term + 1] as number);
  for (let i = 0; i < count; i++) machine.f64[counts / 8 + i] = highAt(machine, rows, i);
  return [counts, ...figures.map(({ formula }) => formula(arithmetic, rows, values))];
}

/** Fewer groups than this are quicker to finish by their containers. */
export const FEW_GROUPS = 16;

/**
 * Each figure of some terms, for some groups; NaN where it is in doubt. Given `counts`, it writes the number of each group's values there,
 * or NaN if the group's row does not tell that. A figure of fewer values than it needs means nothing. The first figure goes into `room`, if that is given.
 */
export function figuresInBulk(
  terms: readonly SumOf[],
  ids: Int32Array,
  figures: readonly Figure[],
  counts?: Float64Array,
  room?: Float64Array,
): Float64Array[] {
  const columns = figures.map((_, i) => (i === 0 && room) || new Float64Array(ids.length));
  const { table } = (terms[0] as SumOf)[0];
  const { machine } = table.work;
  const eachResult = (results: number[], take: (column: Float64Array, first: number) => void): void => {
    for (const [i, column] of [counts, ...columns].entries()) if (column) take(column, (results[i] as number) / 8);
  };
  /** The positions of the groups that take estimates. */
  const rest: number[] = [];
  for (let start = 0; start < ids.length; start += PLAIN_AT_ONCE)
    machine.withScratch(() => {
      const count = Math.min(PLAIN_AT_ONCE, ids.length - start);
      const [staged, listed] = [machine.stage(ids.subarray(start, start + count)), machine.scratch(2 * count)];
      const results = plainFigures(terms, staged, count, figures, counts !== undefined);
      if (results)
        eachResult(results, (column, first) => column.set(machine.f64.subarray(first, first + count), start));
      const left = results ? machine.kernels.listOverflowed(table.describe(), staged, count, listed) : count;
      for (let i = 0; i < left; i++) rest.push(start + (results ? (machine.u16[listed / 2 + i] as number) : i));
    });
  for (let start = 0; start < rest.length; start += AT_ONCE)
    machine.withScratch(() => {
      const count = Math.min(AT_ONCE, rest.length - start);
      const staged = machine.scratch(4 * count);
      for (let i = 0; i < count; i++) machine.i32[staged / 4 + i] = ids[rest[start + i] as number] as number;
      eachResult(estimatedFigures(terms, staged, count, figures), (column, first) => {
        const { f64 } = machine;
        for (let i = 0; i < count; i++) column[rest[start + i] as number] = f64[first + i] as number;
      });
    });
  // What a group's runs came to is not in its row.
  for (const [{ totals }] of terms)
    for (let i = 0; totals.size > 0 && i < ids.length; i++)
      if (totals.has(ids[i] as number)) for (const column of counts ? [counts, ...columns] : columns) column[i] = NaN;
  return columns;
}

/** The first position from `start` on whose figure is NaN or greater in size than a limit; or the number of figures. */
export function nextBeyond(figures: Float64Array, start: number, greatest: number): number {
  let position = start;
  while (position < figures.length && Math.abs(figures[position] as number) <= greatest) position++;
  return position;
}

// The figures of many groups that need no estimates, as the kernels read them exactly from the groups' rows.

import type { Arithmetic, Figure } from '../exact/figures.js';
import { Lane } from '../memory/storage.js';
import { boundAt, boundsOf, MAX, MIN } from '../runtime/tile-report.js';
import { type Machine, TILE } from '../wasm/machine.js';
import { OPERATOR_CODES } from '../wasm/operator-codes.js';
import type { Bounds, Count, Primitive, Sums } from './primitives.js';

/** One of the sums of a primitive. */
export type SumOf = readonly [sums: Sums, term: number];

/** A double for each of some groups, which a kernel writes for a part of them at a time. */
function readEach(
  { table }: Primitive,
  ids: Int32Array,
  room: Float64Array | undefined,
  read: (staged: number, count: number, target: number, first: number) => void,
): Float64Array {
  const [{ machine }, doubles] = [table.work, room ?? new Float64Array(ids.length)];
  for (let first = 0; first < ids.length; first += TILE)
    machine.withScratch(() => {
      const some = ids.subarray(first, first + TILE);
      const target = machine.scratch(8 * some.length);
      read(machine.stage(some), some.length, target, first);
      doubles.set(machine.f64.subarray(target / 8, target / 8 + some.length), first);
    });
  return doubles;
}

/** The counts of some groups. */
export function countsInBulk(count: Count, ids: Int32Array, room?: Float64Array): Float64Array {
  const counter = count.lender ?? count;
  const { table, field, totals } = counter;
  const counts = readEach(counter, ids, room, (staged, length, target) =>
    table.work.machine.kernels.readCounts(table.describe(), field.index, staged, length, target),
  );
  for (let i = 0; totals.size > 0 && i < ids.length; i++) counts[i] = count.of(ids[i] as number);
  return counts;
}

/** The least or the greatest number of each of some groups, which is `undefined` for a group with none. The lane must be I32 or F64. */
export function boundsInBulk(
  bounds: Bounds,
  ids: Int32Array,
  greatest: boolean,
  room?: Float64Array,
): ArrayLike<number | undefined> {
  const { table, field, totals } = bounds;
  const { machine } = table.work;
  if (totals.size > 0) return Array.from(ids, (id) => bounds.of(id)?.[Number(greatest)] as number | undefined);
  let present: Uint8Array | undefined;
  const numbers = readEach(bounds, ids, room, (staged, count, target, first) => {
    const flags = machine.scratch(count);
    if (
      machine.kernels.readBounds(
        table.describe(),
        field.index,
        staged,
        count,
        greatest,
        bounds.areSingles,
        target,
        flags,
      )
    )
      return;
    present ??= new Uint8Array(ids.length).fill(1);
    present.set(machine.u8.subarray(flags, flags + count), first);
  });
  if (present === undefined) return numbers;
  return withHoles(numbers, present);
}

/** An array with holes keeps its numbers unboxed. */
function withHoles(numbers: Float64Array, present: Uint8Array): number[] {
  const some = new Array<number>(numbers.length);
  for (let i = 0; i < numbers.length; i++) if (present[i] !== 0) some[i] = numbers[i] as number;
  return some;
}

/** The address of an integer for each group, and a bound on their sizes. They are exact while that is below 2^53. */
interface Integers {
  readonly address: number;
  readonly size: number;
}

/** A result is the address of a double for each group, or 0 if doubles did not hold every step on the way. */
function integerArithmetic(machine: Machine, count: number): Arithmetic<Integers, number> {
  const made = (name: keyof typeof OPERATOR_CODES, a: number, b: number, step = 64): number => {
    const target = machine.scratch(8 * count);
    machine.kernels.calculate(OPERATOR_CODES[name], a, 64, b, step, count, target);
    return target;
  };
  const step = (name: keyof typeof OPERATOR_CODES, a: Integers, b: Integers, size: number): Integers =>
    Math.max(a.size, b.size, size) < 2 ** 53
      ? { address: made(name, a.address, b.address), size }
      : { address: 0, size: Infinity };
  const constant = (value: number): Integers => {
    const address = machine.scratch(8 * count);
    machine.kernels.fillLanes(8, machine.stage(Float64Array.of(value)), count, address);
    return { address, size: Math.abs(value) };
  };
  // Adding b - b over b makes -0 into 0, and the quotient by 0 into NaN.
  const quotient = (a: Integers, b: Integers): number =>
    Math.max(a.size, b.size) < 2 ** 53
      ? made(
          'plus',
          made('dividedBy', a.address, b.address),
          made('dividedBy', made('minus', b.address, b.address), b.address),
        )
      : 0;
  return {
    constant,
    plus: (a, b) => step('plus', a, b, a.size + b.size),
    minus: (a, b) => step('minus', a, b, a.size + b.size),
    times: (a, b) => step('times', a, b, a.size * b.size),
    quotient,
    perCount: quotient,
    rootOfQuotient(a, b) {
      const squares = quotient(a, b);
      return squares && made('sqrt', squares, squares);
    },
    nearestRoot: () => 0,
    signed: () => 0,
  };
}

/**
 * For up to a tile of groups, the addresses of their counts and of each figure, which is NaN where it is in doubt; or `undefined` if that takes estimates.
 * It serves a sum, a mean, and any formula of integers that doubles hold. The figures of a group that has overflowed its row mean nothing.
 */
export function plainFigures(
  terms: readonly SumOf[],
  staged: number,
  count: number,
  figures: readonly Figure[],
  wantsCounts: boolean,
): number[] | undefined {
  const [first] = terms[0] as SumOf;
  const { table } = first;
  const { machine } = table.work;
  const read = ([{ field }, term]: SumOf, divides: boolean): number => {
    const target = machine.scratch(8 * count);
    if (term === 0) machine.kernels.readSums(table.describe(), field.index, staged, count, divides, target);
    return term === 0 ? target : 0;
  };
  const integers = (address: number): Integers => {
    if (address === 0) return { address, size: Infinity };
    const report = boundsOf(machine, Lane.F64, address, count);
    return {
      address,
      size: Math.max(
        -Number(boundAt(machine, Lane.F64, report + MIN)),
        boundAt(machine, Lane.F64, report + MAX) as number,
      ),
    };
  };
  const areTotals = figures.every(({ isOfTotal }) => isOfTotal);
  const areWhole = terms.every(([{ inputs }]) => inputs.length === 1 && inputs[0]?.lane !== Lane.F64);
  if (!(areTotals || areWhole) || first.inputs.length > 1) return undefined;
  const counts = machine.scratch(8 * count);
  if (wantsCounts || !areTotals) machine.kernels.readCounts(table.describe(), first.field.index, staged, count, counts);
  const [rows, ...sums] = areTotals ? [] : [counts, ...terms.map((term) => read(term, false))].map(integers);
  const results = figures.map(({ isOfTotal, formula }) =>
    isOfTotal
      ? read(terms[0] as SumOf, isOfTotal === 'mean')
      : formula(integerArithmetic(machine, count), rows as Integers, sums),
  );
  return results.includes(0) ? undefined : [counts, ...results];
}

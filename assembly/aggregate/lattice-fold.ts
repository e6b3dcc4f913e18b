// Folds lattices into a table, and finds the bounds of their strips.
import { at, highHalves, lowHalves } from '../lanes';
import { splat } from '../tables';
import { countingAt, firstMasks, fourLanes, Lattice, Leftovers, lastMasks, twoLanes } from './lattice';
import { squareStrips, sumIntStrips, sumStrips } from './lattice-sums';
import { Field, Kind, Table } from './table';

export { idsOfLattices, spillLattice } from './lattice';

// Bounds are ranks, as fold.ts has them.

// @inline
function widenIntBounds(first: usize, second: usize, ranks: v128): void {
  v128.store64_lane(first, i32x4.max_u(v128.load64_zero(first), ranks), 0);
  v128.store64_lane(second, i32x4.max_u(v128.load64_splat(second), ranks), 1);
}

function boundIntStrips(table: Table, field: Field, lattice: Lattice): void {
  const present = field.present;
  const used = lattice.used;
  const isMasked = present !== 0 || lattice.lanes < 4;
  const values = field.values;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const toNotLeast = splat<i32>(I32.MAX_VALUE);
  const toGreatest = splat<i32>(I32.MIN_VALUE);
  const second = lattice.offsetOf(table, 1);
  const third = lattice.offsetOf(table, 2);
  const fourth = lattice.offsetOf(table, 3);
  let place = lattice.placeIn(table, field);
  for (let strips = lattice.strips, start = lattice.row; strips > 0; strips--, start += lattice.stripRows) {
    let notLeast = i32x4.splat(0);
    let greatest = notLeast;
    for (let left = lattice.steps, row = start; left > 0; left--, row += stepRows) {
      const x = fourLanes(at<i32>(values, row), 4 * laneRows);
      const counting = isMasked ? countingAt(present, row, laneRows, used) : used;
      notLeast = i32x4.max_u(notLeast, v128.and(v128.xor(x, toNotLeast), counting));
      greatest = i32x4.max_u(greatest, v128.and(v128.xor(x, toGreatest), counting));
    }
    widenIntBounds(place, place + second, v128.shuffle<i32>(notLeast, greatest, 0, 4, 1, 5));
    widenIntBounds(place + third, place + fourth, v128.shuffle<i32>(notLeast, greatest, 2, 6, 3, 7));
    place += lattice.stripIds * table.rowBytes;
  }
}

/** `ordered` has two ranks with their sign bits turned over, as SIMD compares only signed integers. */
// @inline
function widenRanks(place: usize, ordered: v128, sign: v128): void {
  const known = v128.xor(v128.load(place), sign);
  v128.store(place, v128.xor(v128.bitselect(ordered, known, i64x2.gt_s(ordered, known)), sign));
}

// @inline
function orderedOf(x: v128): v128 {
  return v128.xor(x, i64x2.shr_u(i64x2.gt_s(i64x2.splat(0), x), 1));
}

/** Widens the bounds of two groups. The masks tell which of them had -0, +0 and NaN, which pmin and pmax do not. */
// @inline
function widenBounds(
  first: usize,
  second: usize,
  least: v128,
  greatest: v128,
  negative: v128,
  positive: v128,
  nan: v128,
  sign: v128,
): void {
  const hasNumbers = f64x2.le(least, greatest);
  const lower = v128.not(orderedOf(v128.or(least, v128.and(negative, sign))));
  const upper = orderedOf(v128.andnot(greatest, v128.and(positive, sign)));
  const notLeast = v128.bitselect(lower, sign, hasNumbers);
  const most = v128.xor(v128.or(v128.and(v128.xor(upper, sign), hasNumbers), nan), sign);
  widenRanks(first, v128.shuffle<i64>(notLeast, most, 0, 2), sign);
  widenRanks(second, v128.shuffle<i64>(notLeast, most, 1, 3), sign);
}

function boundStrips(table: Table, field: Field, lattice: Lattice): void {
  const present = field.present;
  const isMasked = present !== 0 || lattice.lanes < 4;
  const values = field.values;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const room = table.room;
  v128.store(room, f64x2.splat(Infinity));
  v128.store(room, i64x2.splat(I64.MIN_VALUE), 16);
  v128.store(room, i32x4.splat(I32.MIN_VALUE), 32);
  v128.store(room, lattice.used, 48);
  const second = lattice.offsetOf(table, 1);
  const third = lattice.offsetOf(table, 2);
  const fourth = lattice.offsetOf(table, 3);
  let place = lattice.placeIn(table, field);
  for (let strips = lattice.strips, start = lattice.row; strips > 0; strips--, start += lattice.stripRows) {
    let leastA = v128.load(room);
    let leastB = leastA;
    let greatestA = v128.or(leastA, v128.load(room, 16));
    let greatestB = greatestA;
    // The high half of -0 is the least signed integer, and that of +0 the least unsigned one.
    let signed = leastA;
    let unsigned = i32x4.splat(-1);
    let nan = i32x4.splat(0);
    for (let left = lattice.steps, row = start; left > 0; left--, row += stepRows) {
      const from = at<f64>(values, row);
      let a = v128.load(from);
      let b = v128.load(from, 16);
      if (laneRows > 1) {
        a = twoLanes(from, 8 * laneRows);
        b = twoLanes(from + 16 * laneRows, 8 * laneRows);
      }
      let unordered = lowHalves(f64x2.ne(a, a), f64x2.ne(b, b));
      if (isMasked) {
        // A missing value becomes a NaN that is not noted.
        const missing = v128.not(countingAt(present, row, laneRows, v128.load(room, 48)));
        unordered = v128.andnot(unordered, missing);
        a = v128.or(a, firstMasks(missing));
        b = v128.or(b, lastMasks(missing));
      }
      nan = v128.or(nan, unordered);
      signed = i32x4.min_s(signed, highHalves(a, b));
      unsigned = i32x4.min_u(unsigned, highHalves(a, b));
      leastA = f64x2.pmin(leastA, a);
      greatestA = f64x2.pmax(greatestA, a);
      leastB = f64x2.pmin(leastB, b);
      greatestB = f64x2.pmax(greatestB, b);
    }
    const negative = i32x4.eq(signed, v128.load(room, 32));
    const positive = i32x4.eq(unsigned, i32x4.splat(0));
    const sign = v128.load(room, 16);
    widenBounds(
      place,
      place + second,
      leastA,
      greatestA,
      firstMasks(negative),
      firstMasks(positive),
      firstMasks(nan),
      sign,
    );
    widenBounds(
      place + third,
      place + fourth,
      leastB,
      greatestB,
      lastMasks(negative),
      lastMasks(positive),
      lastMasks(nan),
      sign,
    );
    place += lattice.stripIds * table.rowBytes;
  }
}

/**
 * Folds the lattices from the address `from` up to `end` into one field, whose `Bounds` and `Squares` take doubles. It gives the address of a lattice
 * that has filled the field of some group, after which it has stopped; or else `end`.
 */
export function foldLattices(address: usize, index: u32, from: usize, end: usize, leftovers: usize): usize {
  const table = changetype<Table>(address);
  const field = table.field(index);
  const kind = field.kind;
  for (; from < end; from += offsetof<Lattice>()) {
    const lattice = changetype<Lattice>(from);
    let isFull = false;
    if (kind === Kind.Sum) isFull = sumStrips(table, field, lattice, changetype<Leftovers>(leftovers));
    else if (kind === Kind.Squares) isFull = squareStrips(table, field, lattice, changetype<Leftovers>(leftovers));
    else if (kind === Kind.Bounds) boundStrips(table, field, lattice);
    else if (kind === Kind.IntBounds) boundIntStrips(table, field, lattice);
    else isFull = sumIntStrips(table, field, lattice);
    if (isFull) return from;
  }
  return end;
}

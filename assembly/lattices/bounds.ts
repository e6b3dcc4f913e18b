// Bounds over lattices. They are ranks, as aggregate/fold.ts has them.
import { Field, Table, widenRanks } from '../aggregate/table';
import { at, highHalves, lowHalves } from '../lanes';
import { splat } from '../tables';
import { firstMasks, fourLanes, fourMasks, Lattice, lastMasks, otherLanes, twoLanes } from './lattice';

// @inline
function widenIntBounds(first: usize, second: usize, ranks: v128): void {
  v128.store64_lane(first, i32x4.max_u(v128.load64_zero(first), ranks), 0);
  v128.store64_lane(second, i32x4.max_u(v128.load64_splat(second), ranks), 1);
}

// @inline
function boundInts(areApart: bool, isMasked: bool, table: Table, field: Field, lattice: Lattice): void {
  const present = field.present;
  const used = lattice.used;
  const values = field.values;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const stripRows = lattice.stripRows;
  const length = lattice.steps * stepRows;
  const most = splat<i32>(I32.MAX_VALUE);
  const fewest = splat<i32>(I32.MIN_VALUE);
  const second = lattice.offsetOf(table, 1);
  const third = lattice.offsetOf(table, 2);
  const fourth = lattice.offsetOf(table, 3);
  const placeStep = lattice.stripIds * table.rowBytes;
  let place = lattice.placeIn(table, field);
  for (let strips = lattice.strips, start = lattice.row; strips > 0; strips--, start += stripRows, place += placeStep) {
    let least = most;
    let greatest = fewest;
    for (let row = start, end = start + length; row < end; row += stepRows) {
      const x = fourLanes(areApart, at<i32>(values, row), 4 * laneRows);
      let counting = x;
      if (isMasked) counting = fourMasks(areApart, present + row, laneRows);
      least = i32x4.min_s(least, isMasked ? v128.bitselect(x, most, counting) : x);
      greatest = i32x4.max_s(greatest, isMasked ? v128.bitselect(x, fewest, counting) : x);
    }
    const lower = v128.and(v128.xor(least, most), used);
    const upper = v128.and(v128.xor(greatest, fewest), used);
    widenIntBounds(place, place + second, v128.shuffle<i32>(lower, upper, 0, 4, 1, 5));
    widenIntBounds(place + third, place + fourth, v128.shuffle<i32>(lower, upper, 2, 6, 3, 7));
  }
}

/** Finds the bounds of I32 values. */
export function boundIntStrips(table: Table, field: Field, lattice: Lattice): void {
  if (lattice.laneRows > 1 && field.present) boundInts(true, true, table, field, lattice);
  else if (lattice.laneRows > 1) boundInts(true, false, table, field, lattice);
  else if (field.present) boundInts(false, true, table, field, lattice);
  else boundInts(false, false, table, field, lattice);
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

// @inline
function boundDoubles(areApart: bool, isMasked: bool, table: Table, field: Field, lattice: Lattice): void {
  const present = field.present;
  const values = field.values;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const length = lattice.steps * stepRows;
  const room = table.room;
  v128.store(room, f64x2.splat(Infinity));
  v128.store(room, i64x2.splat(I64.MIN_VALUE), 16);
  v128.store(room, i32x4.splat(I32.MIN_VALUE), 32);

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
    for (let row = start, end = start + length; row < end; row += stepRows) {
      let a = twoLanes(areApart, at<f64>(values, row), 8 * laneRows);
      let b = otherLanes(areApart, at<f64>(values, row), 8 * laneRows);
      let unordered = lowHalves(f64x2.ne(a, a), f64x2.ne(b, b));
      if (isMasked) {
        // A missing value becomes a NaN that is not noted.
        const missing = v128.not(fourMasks(areApart, present + row, laneRows));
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
    if (!areApart && lattice.lanes < 4) {
      nan = v128.and(nan, lattice.used);
      leastA = v128.or(leastA, firstMasks(v128.not(lattice.used)));
      leastB = v128.or(leastB, lastMasks(v128.not(lattice.used)));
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

/** Finds the bounds of doubles. */
export function boundStrips(table: Table, field: Field, lattice: Lattice): void {
  if (lattice.laneRows > 1) boundDoubles(true, field.present !== 0, table, field, lattice);
  else if (field.present) boundDoubles(false, true, table, field, lattice);
  else boundDoubles(false, false, table, field, lattice);
}

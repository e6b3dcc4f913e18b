// Counts, and sums of I32 values, over lattices. Each is one word of a group's row.
import { addTo, Field, FULL, Table } from '../aggregate/table';
import { at } from '../lanes';
import { countSet } from '../operands/select';
import { splat } from '../tables';
import { fourLanes, fourMasks, Lattice, maskBytes } from './lattice';

/** Adds one word to each of two rows, and gives the bits that those then have. */
// @inline
export function addWord(first: usize, second: usize, words: v128): v128 {
  const ofFirst = i64x2.add(v128.load64_zero(first), words);
  v128.store64_lane(first, ofFirst, 0);
  const ofSecond = i64x2.add(v128.load64_splat(second), words);
  v128.store64_lane(second, ofSecond, 1);
  return v128.or(ofFirst, ofSecond);
}

/** Adds four words, given by their halves, to the rows of a strip's lanes. Where `fourth` is 24, those are neighbours that hold nothing else. */
// @inline
function addFour(place: usize, second: u32, third: u32, fourth: u32, lower: v128, upper: v128): v128 {
  const first = v128.shuffle<i32>(lower, upper, 0, 4, 1, 5);
  const last = v128.shuffle<i32>(lower, upper, 2, 6, 3, 7);
  if (fourth === 24) return v128.or(addTo(place, first), addTo(place + 16, last));
  return v128.or(addWord(place, place + second, first), addWord(place + third, place + fourth, last));
}

// @inline
function countAll(areApart: bool, table: Table, field: Field, lattice: Lattice): void {
  const present = field.present;
  const used = lattice.used;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const stripRows = lattice.stripRows;
  const length = present === 0 ? 0 : lattice.steps * stepRows;
  const whole = splat<u32>(present === 0 ? lattice.steps : 0);
  const zero = splat<u32>(0);
  const second = lattice.offsetOf(table, 1);
  const third = lattice.offsetOf(table, 2);
  const fourth = lattice.offsetOf(table, 3);
  const placeStep = lattice.stripIds * table.rowBytes;
  let place = lattice.placeIn(table, field);
  for (
    let strips = lattice.strips, start = present + lattice.row;
    strips > 0;
    strips--, start += stripRows, place += placeStep
  ) {
    let bytes = zero;
    for (let from = start, end = start + length; from < end; from += stepRows)
      bytes = i8x16.sub(bytes, maskBytes(areApart, from, laneRows));
    const counts = v128.or(whole, i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(bytes)));
    addFour(place, second, third, fourth, v128.and(counts, used), zero);
  }
}

/** Counts the rows. */
export function countStrips(table: Table, field: Field, lattice: Lattice): void {
  if (lattice.laneRows > 1) countAll(true, table, field, lattice);
  else if (lattice.laneIds > 0) countAll(false, table, field, lattice);
  else
    for (let strip: u32 = 0, length = lattice.steps * lattice.lanes; strip < lattice.strips; strip++) {
      // The strip is neighbouring rows of one group.
      const place = table.rowOf(lattice.groupOf(strip, 0)) + field.offset;
      const mask = field.present + lattice.row + strip * lattice.stripRows;
      store<u64>(place, load<u64>(place) + (field.present === 0 ? length : countSet(mask, length)));
    }
}

/** A sum may wrap, as the sum of the high halves gives all but 32 bits of it. */
// @inline
function sumAll(areApart: bool, isMasked: bool, table: Table, field: Field, lattice: Lattice): bool {
  const present = field.present;
  const values = field.values;
  const used = lattice.used;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const stripRows = lattice.stripRows;
  const length = lattice.steps * stepRows;
  const whole = splat<u32>(isMasked ? 0 : lattice.steps);
  const second = lattice.offsetOf(table, 1);
  const third = lattice.offsetOf(table, 2);
  const fourth = lattice.offsetOf(table, 3);
  const placeStep = lattice.stripIds * table.rowBytes;
  let place = lattice.placeIn(table, field);
  let seen = i64x2.splat(0);
  for (let strips = lattice.strips, start = lattice.row; strips > 0; strips--, start += stripRows, place += placeStep) {
    let counts = whole;
    let wrapped = i32x4.splat(0);
    let highs = wrapped;
    let row = start;
    const end = start + length;
    if (!areApart && !isMasked)
      for (; row + stepRows < end; row += 2 * stepRows) {
        const x = v128.load(at<i32>(values, row));
        const y = v128.load(at<i32>(values, row + stepRows));
        wrapped = i32x4.add(wrapped, i32x4.add(x, y));
        highs = i32x4.add(highs, i32x4.add(i32x4.shr_s(x, 16), i32x4.shr_s(y, 16)));
      }
    for (; row < end; row += stepRows) {
      let x = fourLanes(areApart, at<i32>(values, row), 4 * laneRows);
      if (isMasked) {
        const counting = fourMasks(areApart, present + row, laneRows);
        counts = i32x4.sub(counts, counting);
        x = v128.and(x, counting);
      }
      wrapped = i32x4.add(wrapped, x);
      highs = i32x4.add(highs, i32x4.shr_s(x, 16));
    }
    const carried = i32x4.shr_u(i32x4.sub(wrapped, i32x4.shl(highs, 16)), 16);
    const upper = i32x4.add(i32x4.shr_s(i32x4.add(highs, carried), 16), i32x4.shl(counts, 19));
    seen = v128.or(seen, addFour(place, second, third, fourth, v128.and(wrapped, used), v128.and(upper, used)));
  }
  return v128.any_true(v128.and(seen, i64x2.splat(FULL)));
}

/** Sums I32 values. True if the field may then be full in some row. */
export function sumIntStrips(table: Table, field: Field, lattice: Lattice): bool {
  if (lattice.laneRows > 1)
    return field.present ? sumAll(true, true, table, field, lattice) : sumAll(true, false, table, field, lattice);
  return field.present ? sumAll(false, true, table, field, lattice) : sumAll(false, false, table, field, lattice);
}

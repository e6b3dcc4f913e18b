// Sums of singles over lattices. As in sums/singles.ts, a lane adds its values as plain doubles, and only their sum is cut into digits.
import { hostOf, restOf } from '../aggregate/digits';
import { DIGIT_BITS, Field, isFull, Table } from '../aggregate/table';
import { at } from '../lanes';
import { promoteHigh, SINGLES_RANGE } from '../sums/singles';
import { splat } from '../tables';
import { firstMasks, fourLanes, fourMasks, Lattice, Leftovers, lastMasks } from './lattice';
import { addWords } from './sums';

/** Adds two sums, with the numbers of their values, to two rows. */
// @inline
function addSums(first: usize, second: usize, sums: v128, counts: v128, lowHost: v128, highHost: v128): v128 {
  const high = i64x2.add(i64x2.sub(f64x2.add(sums, highHost), highHost), i64x2.shl(counts, 51));
  return addWords(first, second, i64x2.sub(f64x2.add(restOf(sums, highHost), lowHost), lowHost), high);
}

// @inline
function sumAll(
  areApart: bool,
  isMasked: bool,
  table: Table,
  field: Field,
  lattice: Lattice,
  leftovers: Leftovers,
): bool {
  const present = field.present;
  const values = field.values;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const length = lattice.steps * stepRows;
  const one = splat<u32>(1);
  const room = table.room;
  v128.store(room, hostOf(field.unit));
  v128.store(room, hostOf(field.unit + DIGIT_BITS), 16);
  // The least and the greatest stored exponent that the field's digits hold. Infinity and NaN have 255.
  v128.store(room, i32x4.splat(min(255, field.unit + 150)), 32);
  v128.store(room, i32x4.splat(min(254, field.unit + 126 + DIGIT_BITS + 36)), 48);
  v128.store(room, i32x4.splat(isMasked ? 0 : lattice.steps), 64);
  v128.store(room, lattice.used, 80);
  v128.store(room, i32x4.splat(SINGLES_RANGE), 96);
  const second = lattice.offsetOf(table, 1);
  const third = lattice.offsetOf(table, 2);
  const fourth = lattice.offsetOf(table, 3);
  const placeStep = lattice.stripIds * table.rowBytes;
  let place = lattice.placeIn(table, field);
  let isAnyFull = 0;
  for (
    let strip: u32 = 0, start = lattice.row;
    strip < lattice.strips;
    strip++, start += lattice.stripRows, place += placeStep
  ) {
    let sumA = f64x2.splat(0);
    let sumB = sumA;
    let largest = sumA;
    let smallest = i32x4.splat(-1);
    let counts = v128.load(room, 64);
    for (let row = start, end = start + length; row < end; row += stepRows) {
      let x = fourLanes(areApart, at<f32>(values, row), 4 * laneRows);
      if (isMasked) {
        const counting = fourMasks(areApart, present + row, laneRows);
        counts = i32x4.sub(counts, counting);
        x = v128.and(x, counting);
      }
      sumA = f64x2.add(sumA, f64x2.promote_low_f32x4(x));
      sumB = f64x2.add(sumB, promoteHigh(x));
      largest = i32x4.max_u(largest, i32x4.add(x, x));
      smallest = i32x4.min_u(smallest, i32x4.sub(i32x4.add(x, x), one));
    }
    const used = v128.load(room, 80);
    const top = i32x4.shr_u(largest, 24);
    const bottom = i32x4.shr_u(smallest, 24);
    const areOutside = v128.or(i32x4.gt_s(v128.load(room, 32), bottom), i32x4.gt_s(top, v128.load(room, 48)));
    if (v128.any_true(v128.and(used, v128.or(areOutside, i32x4.gt_s(i32x4.sub(top, bottom), v128.load(room, 96)))))) {
      for (let step: u32 = 0; step < lattice.steps; step++)
        store<u32>(at<u32>(leftovers.notes, step), start + step * stepRows);
      leftovers.add(lattice, strip, 0, 4, present, at<u32>(leftovers.notes, lattice.steps));
      continue;
    }
    counts = v128.and(counts, used);
    const lowHost = v128.load(room);
    const highHost = v128.load(room, 16);
    const ofFirst = addSums(
      place,
      place + second,
      v128.and(sumA, firstMasks(used)),
      firstMasks(counts),
      lowHost,
      highHost,
    );
    const ofLast = addSums(
      place + third,
      place + fourth,
      v128.and(sumB, lastMasks(used)),
      lastMasks(counts),
      lowHost,
      highHost,
    );
    isAnyFull |= i32(isFull(v128.or(ofFirst, ofLast)));
  }
  return isAnyFull !== 0;
}

/** True if the field is then full in some row. */
export function sumSingleStrips(table: Table, field: Field, lattice: Lattice, leftovers: Leftovers): bool {
  if (lattice.laneRows > 1)
    return field.present
      ? sumAll(true, true, table, field, lattice, leftovers)
      : sumAll(true, false, table, field, lattice, leftovers);
  return field.present
    ? sumAll(false, true, table, field, lattice, leftovers)
    : sumAll(false, false, table, field, lattice, leftovers);
}

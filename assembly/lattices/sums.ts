// Sums of doubles and of 64-bit integers over lattices. A strip's lanes are summed in registers, and only then added to their groups' rows.
import { countedOf, flipOf, highBitsOf, highDigitOf, hostOf, restOf } from '../aggregate/digits';
import { addTo, DIGIT_BITS, Field, isFull, Kind, ONE_ROW, Table } from '../aggregate/table';
import { at, Lane } from '../lanes';
import { splat } from '../tables';
import { firstMasks, fourMasks, Lattice, Leftovers, lastMasks, otherLanes, twoLanes } from './lattice';

/** Adds two neighbouring words to each of two rows, and gives the bits that those then have. */
// @inline
export function addWords(first: usize, second: usize, lower: v128, upper: v128): v128 {
  return v128.or(
    addTo(first, v128.shuffle<i64>(lower, upper, 0, 2)),
    addTo(second, v128.shuffle<i64>(lower, upper, 1, 3)),
  );
}

/** Whether each of two doubles is no whole number of a host's units. */
// @inline
export function isFraction(x: v128, host: v128): v128 {
  return f64x2.ne(f64x2.sub(f64x2.add(x, host), host), x);
}

/** As in plain-sums.ts, a high digit is tested with this added, which makes it positive. */
const HALF_RANGE: i64 = (1 as i64) << 36;

/** Writes what the sums of a strip start from. They start below zero by what the hosts add to them in so many steps. */
function writeStarts(room: usize, field: Field, steps: u32): void {
  const areDoubles = field.lane === Lane.F64;
  v128.store(room, i64x2.splat(areDoubles ? -i64x2.extract_lane(hostOf(field.unit), 0) * steps : 0));
  v128.store(room, i64x2.splat((areDoubles ? -HALF_RANGE : countedOf(field.lane) - ONE_ROW) * steps), 16);
  v128.store(room, i32x4.splat(field.present === 0 ? steps : 0), 32);
}

// @inline
function sumAll(
  areDoubles: bool,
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
  // For integers, the two hosts are what makes them positive, and the number 1.
  const lowHost = areDoubles ? hostOf(field.unit) : splat<i64>(flipOf(field.lane));
  const highHost = areDoubles ? hostOf(field.unit + DIGIT_BITS) : splat<i64>(1);
  const least = i64x2.sub(highHost, i64x2.splat(HALF_RANGE));
  const room = table.room;
  writeStarts(room, field, lattice.steps);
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
    let lowA = v128.load(room);
    let lowB = lowA;
    let highA = v128.load(room, 16);
    let highB = highA;
    let counts = v128.load(room, 32);
    let note = leftovers.notes;
    for (let row = start, end = start + length; row < end; row += stepRows) {
      let a = twoLanes(areApart, at<f64>(values, row), 8 * laneRows);
      let b = otherLanes(areApart, at<f64>(values, row), 8 * laneRows);
      let counting = a;
      if (isMasked) {
        counting = fourMasks(areApart, present + row, laneRows);
        a = v128.and(a, firstMasks(counting));
        b = v128.and(b, lastMasks(counting));
      }
      if (areDoubles) {
        const aboveA = i64x2.sub(f64x2.add(a, highHost), least);
        const aboveB = i64x2.sub(f64x2.add(b, highHost), least);
        const restA = restOf(a, highHost);
        const restB = restOf(b, highHost);
        const stray = v128.or(v128.or(aboveA, isFraction(restA, lowHost)), v128.or(aboveB, isFraction(restB, lowHost)));
        if (v128.any_true(i64x2.shr_u(stray, highBitsOf(Kind.Sum)))) {
          store<u32>(note, row);
          note += 4;
          continue;
        }
        highA = i64x2.add(highA, aboveA);
        highB = i64x2.add(highB, aboveB);
        a = f64x2.add(restA, lowHost);
        b = f64x2.add(restB, lowHost);
      } else {
        highA = i64x2.add(highA, highDigitOf(v128.xor(a, lowHost), highHost));
        highB = i64x2.add(highB, highDigitOf(v128.xor(b, lowHost), highHost));
      }
      lowA = i64x2.add(lowA, a);
      lowB = i64x2.add(lowB, b);
      if (isMasked) counts = i32x4.sub(counts, counting);
    }
    if (!areDoubles) {
      // The integers' sums have wrapped, which leaves them right but for what the high digits hold.
      lowA = i64x2.sub(lowA, i64x2.shl(highA, DIGIT_BITS));
      lowB = i64x2.sub(lowB, i64x2.shl(highB, DIGIT_BITS));
    } else if (note > leftovers.notes) {
      const passed = ((note - leftovers.notes) / 4) as u32;
      lowA = i64x2.add(lowA, i64x2.splat(i64x2.extract_lane(lowHost, 0) * passed));
      lowB = i64x2.add(lowB, i64x2.splat(i64x2.extract_lane(lowHost, 0) * passed));
      highA = i64x2.add(highA, i64x2.splat(HALF_RANGE * passed));
      highB = i64x2.add(highB, i64x2.splat(HALF_RANGE * passed));
      if (!isMasked) counts = i32x4.sub(counts, i32x4.splat(passed));
    }
    highA = i64x2.add(highA, i64x2.shl(firstMasks(counts), 51));
    highB = i64x2.add(highB, i64x2.shl(lastMasks(counts), 51));
    if (!areApart && lattice.lanes < 4) {
      lowA = v128.and(lowA, firstMasks(lattice.used));
      highA = v128.and(highA, firstMasks(lattice.used));
      lowB = v128.and(lowB, lastMasks(lattice.used));
      highB = v128.and(highB, lastMasks(lattice.used));
    }
    isAnyFull |= i32(
      isFull(
        v128.or(addWords(place, place + second, lowA, highA), addWords(place + third, place + fourth, lowB, highB)),
      ),
    );
    if (areDoubles && note > leftovers.notes) leftovers.add(lattice, strip, 0, 4, present, note);
  }
  return isAnyFull !== 0;
}

/** True if the field is then full in some row. */
export function sumStrips(table: Table, field: Field, lattice: Lattice, leftovers: Leftovers): bool {
  const areApart = lattice.laneRows > 1;
  const isMasked = field.present !== 0;
  if (field.lane !== Lane.F64) return sumAll(false, areApart, isMasked, table, field, lattice, leftovers);
  if (areApart)
    return isMasked
      ? sumAll(true, true, true, table, field, lattice, leftovers)
      : sumAll(true, true, false, table, field, lattice, leftovers);
  return isMasked
    ? sumAll(true, false, true, table, field, lattice, leftovers)
    : sumAll(true, false, false, table, field, lattice, leftovers);
}

// Sums over lattices. A strip's lanes are summed in registers, and only then added to their groups' rows.
// Each function gives true if a field is then full.
import { at, Lane, powerOfTwo } from '../lanes';
import { splat } from '../tables';
import { countedOf, flipOf, highBitsOf, highDigitOf, hostOf, restOf } from './digits';
import { countingAt, firstMasks, fourLanes, Lattice, Leftovers, lastMasks, twoLanes } from './lattice';
import { addTo, DIGIT_BITS, Field, FULL, isFull, Kind, ONE_ROW, Table } from './table';

/** Adds two neighbouring words to each of two rows, and gives the bits that those then have. */
// @inline
function addWords(first: usize, second: usize, lower: v128, upper: v128): v128 {
  return v128.or(
    addTo(first, v128.shuffle<i64>(lower, upper, 0, 2)),
    addTo(second, v128.shuffle<i64>(lower, upper, 1, 3)),
  );
}

/** Adds one word to each of two rows, and gives the bits that those then have. */
// @inline
function addWord(first: usize, second: usize, words: v128): i64 {
  const ofFirst = load<i64>(first) + i64x2.extract_lane(words, 0);
  store<i64>(first, ofFirst);
  const ofSecond = load<i64>(second) + i64x2.extract_lane(words, 1);
  store<i64>(second, ofSecond);
  return ofFirst | ofSecond;
}

/** What the first two of four numbers of rows add to their counters. */
// @inline
function firstCounters(counts: v128): v128 {
  return i64x2.shl(firstMasks(counts), 51);
}

// @inline
function lastCounters(counts: v128): v128 {
  return i64x2.shl(lastMasks(counts), 51);
}

/** Sums I32 values, or only counts the rows. A sum may wrap, as the sum of the high halves gives all but 32 bits of it. */
export function sumIntStrips(table: Table, field: Field, lattice: Lattice): bool {
  const present = field.present;
  const used = lattice.used;
  const isMasked = present !== 0 || lattice.lanes < 4;
  const isCount = field.kind === Kind.Count;
  const values = field.values;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const whole = splat<u32>(isMasked ? 0 : lattice.steps);
  const second = lattice.offsetOf(table, 1);
  const third = lattice.offsetOf(table, 2);
  const fourth = lattice.offsetOf(table, 3);
  const steps = isCount && !isMasked ? 0 : lattice.steps;
  let place = lattice.placeIn(table, field);
  let seen: i64 = 0;
  for (let strips = lattice.strips, start = lattice.row; strips > 0; strips--, start += lattice.stripRows) {
    let counts = whole;
    let wrapped = i32x4.splat(0);
    let highs = wrapped;
    for (let left = steps, row = start; left > 0; left--, row += stepRows) {
      let x = used;
      if (!isCount) x = fourLanes(at<i32>(values, row), 4 * laneRows);
      if (isMasked) {
        const counting = countingAt(present, row, laneRows, used);
        counts = i32x4.sub(counts, counting);
        x = v128.and(x, counting);
      }
      wrapped = i32x4.add(wrapped, x);
      highs = i32x4.add(highs, i32x4.shr_s(x, 16));
    }
    // A word is put together from its halves. The upper is the sum's, with the count.
    let lower = counts;
    let upper = i32x4.splat(0);
    if (!isCount) {
      const carried = i32x4.shr_u(i32x4.sub(wrapped, i32x4.shl(highs, 16)), 16);
      lower = wrapped;
      upper = i32x4.add(i32x4.shr_s(i32x4.add(highs, carried), 16), i32x4.shl(counts, 19));
    }
    seen |= addWord(place, place + second, v128.shuffle<i32>(lower, upper, 0, 4, 1, 5));
    seen |= addWord(place + third, place + fourth, v128.shuffle<i32>(lower, upper, 2, 6, 3, 7));
    place += lattice.stripIds * table.rowBytes;
  }
  return (seen & FULL) !== 0;
}

/** Whether each of two doubles is no whole number of a host's units. */
// @inline
function isFraction(x: v128, host: v128): v128 {
  return f64x2.ne(f64x2.sub(f64x2.add(x, host), host), x);
}

// @inline
function sumWideStrips(areDoubles: bool, table: Table, field: Field, lattice: Lattice, leftovers: Leftovers): bool {
  const present = field.present;
  const isMasked = present !== 0 || lattice.lanes < 4;
  const values = field.values;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const steps = lattice.steps;
  // As in plain-sums.ts. For integers the two hosts are what makes them positive, and the number 1.
  const half = (1 as i64) << (highBitsOf(Kind.Sum) - 1);
  const lowHost = areDoubles ? hostOf(field.unit) : splat<i64>(flipOf(field.lane));
  const highHost = areDoubles ? hostOf(field.unit + DIGIT_BITS) : splat<i64>(1);
  const least = i64x2.sub(highHost, i64x2.splat(half));
  // The sums start below zero by what the hosts add to them. Those of every strip are kept in memory, as registers are few.
  const room = table.room;
  v128.store(room, i64x2.splat(areDoubles ? -i64x2.extract_lane(lowHost, 0) * steps : 0));
  v128.store(room, i64x2.splat((areDoubles ? -half : countedOf(field.lane) - ONE_ROW) * steps), 16);
  v128.store(room, i32x4.splat(isMasked ? 0 : steps), 32);
  v128.store(room, lattice.used, 48);
  const second = lattice.offsetOf(table, 1);
  const third = lattice.offsetOf(table, 2);
  const fourth = lattice.offsetOf(table, 3);
  let place = lattice.placeIn(table, field);
  let isAnyFull = false;
  for (let strip: u32 = 0, start = lattice.row; strip < lattice.strips; strip++, start += lattice.stripRows) {
    let lowA = v128.load(room);
    let lowB = lowA;
    let highA = v128.load(room, 16);
    let highB = highA;
    let counts = v128.load(room, 32);
    let stray = i64x2.splat(0);
    for (let left = steps, row = start; left > 0; left--, row += stepRows) {
      const from = at<f64>(values, row);
      let a = v128.load(from);
      let b = v128.load(from, 16);
      if (laneRows > 1) {
        a = twoLanes(from, 8 * laneRows);
        b = twoLanes(from + 16 * laneRows, 8 * laneRows);
      }
      if (isMasked) {
        const counting = countingAt(present, row, laneRows, v128.load(room, 48));
        counts = i32x4.sub(counts, counting);
        a = v128.and(a, firstMasks(counting));
        b = v128.and(b, lastMasks(counting));
      }
      if (areDoubles) {
        const aboveA = i64x2.sub(f64x2.add(a, highHost), least);
        const restA = restOf(a, highHost);
        stray = v128.or(stray, v128.or(aboveA, isFraction(restA, lowHost)));
        highA = i64x2.add(highA, aboveA);
        lowA = i64x2.add(lowA, f64x2.add(restA, lowHost));
        const aboveB = i64x2.sub(f64x2.add(b, highHost), least);
        const restB = restOf(b, highHost);
        stray = v128.or(stray, v128.or(aboveB, isFraction(restB, lowHost)));
        highB = i64x2.add(highB, aboveB);
        lowB = i64x2.add(lowB, f64x2.add(restB, lowHost));
      } else {
        highA = i64x2.add(highA, highDigitOf(v128.xor(a, lowHost), highHost));
        lowA = i64x2.add(lowA, a);
        highB = i64x2.add(highB, highDigitOf(v128.xor(b, lowHost), highHost));
        lowB = i64x2.add(lowB, b);
      }
    }
    if (!areDoubles) {
      // The integers' sums have wrapped, which leaves them right but for what the high digits hold.
      lowA = i64x2.sub(lowA, i64x2.shl(highA, DIGIT_BITS));
      lowB = i64x2.sub(lowB, i64x2.shl(highB, DIGIT_BITS));
    }
    if (v128.any_true(i64x2.shr_u(stray, highBitsOf(Kind.Sum)))) leftovers.add(lattice, strip, present);
    else {
      const ofFirst = addWords(place, place + second, lowA, i64x2.add(highA, firstCounters(counts)));
      const ofLast = addWords(place + third, place + fourth, lowB, i64x2.add(highB, lastCounters(counts)));
      if (isFull(v128.or(ofFirst, ofLast))) isAnyFull = true;
    }
    place += lattice.stripIds * table.rowBytes;
  }
  return isAnyFull;
}

/** Sums doubles or 64-bit integers. */
export function sumStrips(table: Table, field: Field, lattice: Lattice, leftovers: Leftovers): bool {
  return field.lane === Lane.F64
    ? sumWideStrips(true, table, field, lattice, leftovers)
    : sumWideStrips(false, table, field, lattice, leftovers);
}

const LIMB_BITS = 25;

/** The low limb of a sum of coefficients, moved up by a limb. */
// @inline
function carriedUp(odd: v128): v128 {
  return i64x2.shr_u(i64x2.shl(odd, 64 - LIMB_BITS), 64 - 2 * LIMB_BITS);
}

/**
 * Sums doubles and their squares, in the limbs of powers.ts. There are registers for only two lanes at a time, so a strip is added only once both pairs are known to fit.
 */
export function squareStrips(table: Table, field: Field, lattice: Lattice, leftovers: Leftovers): bool {
  const present = field.present;
  const isMasked = present !== 0 || lattice.lanes < 4;
  const values = field.values;
  const laneRows = lattice.laneRows;
  const stepRows = lattice.stepRows;
  const steps = lattice.steps;
  const host = hostOf(0);
  const room = table.room;
  v128.store(room, f64x2.splat(powerOfTwo(-field.unit - DIGIT_BITS)));
  v128.store(room, f64x2.splat(powerOfTwo(LIMB_BITS)), 16);
  v128.store(room, i64x2.splat(-i64x2.extract_lane(host, 0) * steps), 32);
  v128.store(room, lattice.used, 48);
  v128.store(room, hostOf(field.unit + DIGIT_BITS), 64);
  v128.store(room, hostOf(field.unit), 80);
  v128.store(room, f64x2.splat(powerOfTwo(-field.unit - LIMB_BITS)), 96);
  v128.store(room, i64x2.splat(-load<i64>(room, 64) * steps), 112);
  v128.store(room, i64x2.splat(-load<i64>(room, 80) * steps), 128);
  const sums = room + 192;
  let place = lattice.placeIn(table, field);
  let seen = i64x2.splat(0);
  for (let strip: u32 = 0, start = lattice.row; strip < lattice.strips; strip++, start += lattice.stripRows) {
    let fits = true;
    for (let pair: u32 = 0; pair < 2; pair++) {
      let high = v128.load(room, 112);
      let low = v128.load(room, 128);
      let s0 = v128.load(room, 32);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      let s4 = s0;
      let stray = i64x2.splat(0);
      let counts = i64x2.splat(isMasked ? 0 : steps);
      for (let left = steps, row = start; left > 0; left--, row += stepRows) {
        let x = twoLanes(at<f64>(values, row + 2 * pair * laneRows), 8 * laneRows);
        if (isMasked) {
          const four = countingAt(present, row, laneRows, v128.load(room, 48));
          const counting = pair === 0 ? firstMasks(four) : lastMasks(four);
          counts = i64x2.sub(counts, counting);
          x = v128.and(x, counting);
        }
        const rest = restOf(x, v128.load(room, 64));
        high = i64x2.add(high, f64x2.add(x, v128.load(room, 64)));
        low = i64x2.add(low, f64x2.add(rest, v128.load(room, 80)));
        const x2 = f64x2.mul(f64x2.sub(x, rest), v128.load(room));
        const isLarge = f64x2.gt(f64x2.abs(f64x2.add(x2, x2)), v128.load(room, 16));
        stray = v128.or(stray, v128.or(isLarge, isFraction(rest, v128.load(room, 80))));
        const middle = f64x2.mul(rest, v128.load(room, 96));
        const x1 = f64x2.sub(f64x2.add(middle, host), host);
        const x0 = f64x2.mul(f64x2.sub(middle, x1), v128.load(room, 16));
        const twiceX0 = f64x2.add(x0, x0);
        s0 = i64x2.add(s0, f64x2.add(f64x2.mul(x0, x0), host));
        s1 = i64x2.add(s1, f64x2.add(f64x2.mul(twiceX0, x1), host));
        s2 = i64x2.add(s2, f64x2.add(f64x2.add(f64x2.mul(twiceX0, x2), f64x2.mul(x1, x1)), host));
        s3 = i64x2.add(s3, f64x2.add(f64x2.mul(f64x2.add(x2, x2), x1), host));
        s4 = i64x2.add(s4, f64x2.add(f64x2.mul(x2, x2), host));
      }
      if (v128.any_true(stray)) fits = false;
      const to = sums + 80 * pair;
      v128.store(to, low);
      v128.store(to, i64x2.add(high, i64x2.shl(counts, 51)), 16);
      v128.store(to, i64x2.add(s0, carriedUp(s1)), 32);
      v128.store(to, i64x2.add(i64x2.add(s2, i64x2.shr_s(s1, LIMB_BITS)), carriedUp(s3)), 48);
      v128.store(to, i64x2.add(s4, i64x2.shr_s(s3, LIMB_BITS)), 64);
    }
    if (!fits) leftovers.add(lattice, strip, present);
    for (let pair: u32 = 0; fits && pair < 2; pair++) {
      const from = sums + 80 * pair;
      const first = place + lattice.offsetOf(table, 2 * pair);
      const second = place + lattice.offsetOf(table, 2 * pair + 1);
      seen = v128.or(seen, addWords(first, second, v128.load(from), v128.load(from, 16)));
      addWords(first + 16, second + 16, v128.load(from, 32), v128.load(from, 48));
      addWord(first + 32, second + 32, v128.load(from, 64));
    }
    place += lattice.stripIds * table.rowBytes;
  }
  return isFull(seen);
}

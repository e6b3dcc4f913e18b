// A tally stands in front of a group's sum slot: one i64 limb for I32 values and two for others, in
// fixed point on a scale that the table shares. It is smaller than the slot, and a row costs it an
// integer addition or two. The high limb also counts rows from bit 51 up. The limbs of
// 4,096 rows fit below that, and in a double.
import { at, greatestLane, Lane, powerOfTwo, slotAt } from './lanes';
import { deposit, SumSlot } from './sum-slot';

const HIGH_BITS = 38;
/** The low limb of a double is at most half a unit of the high one: 2^41 of its own units. */
const LOW_BITS = 42;
const ONE_ROW: i64 = (1 as i64) << 51;
/** Set in a high limb from 2,048 rows on. It is looked at every few rows, long before 4,096. */
const FULL: i64 = ONE_ROW << 11;
/** Makes a value's high limb positive, so that it never borrows from the count. */
const BIAS: i64 = (1 as i64) << HIGH_BITS;

/** The exponent of a unit for the high limb that suits these doubles, with a little room to grow. */
export function tallyUnit(data: usize, count: u32): i32 {
  let largest = i64x2.splat(0);
  for (let i: u32 = 0; i + 2 <= count; i += 2) largest = i32x4.max_u(largest, f64x2.abs(v128.load(at<f64>(data, i))));
  const exponent = ((greatestLane<u32>(v128.shuffle<i32>(largest, largest, 1, 3, 1, 3)) >> 20) as i32) - 1023;
  return max(-900, min(900, exponent + 2 - HIGH_BITS));
}

// @inline
function tallyOf(lane: Lane, tallies: usize, id: u32): usize {
  return lane === Lane.I32 ? at<i64>(tallies, id) : at<v128>(tallies, id);
}

/** Moves a group's tally to its slot, and returns the new end of the spill list. */
function settle(lane: Lane, tallies: usize, slots: usize, id: u32, unit: i32, spill: usize): usize {
  const tally = tallyOf(lane, tallies, id);
  const high = load<i64>(tally);
  if (high === 0) return spill;
  const rows = high >>> 51;
  const slot = slotAt<SumSlot>(slots, id);
  const highUnit = lane === Lane.F64 ? unit : lane === Lane.I32 ? 0 : 32;
  slot.count += rows;
  store<i64>(tally, 0);
  spill = deposit(slot, id, (((high & (ONE_ROW - 1)) - rows * BIAS) as f64) * powerOfTwo(highUnit), spill);
  if (lane === Lane.I32) return spill;
  const low = load<i64>(tally, 8);
  store<i64>(tally, 0, 8);
  return deposit(slot, id, (low as f64) * powerOfTwo(lane === Lane.F64 ? unit - LOW_BITS : 0), spill);
}

// @inline
function addNarrow(tallies: usize, id: u32, x: i64): i64 {
  const high = load<i64>(at<i64>(tallies, id)) + x + (ONE_ROW + BIAS);
  store<i64>(at<i64>(tallies, id), high);
  return high;
}

// @inline
function addNarrowPair(tallies: usize, ids: u64, from: usize): i64 {
  return addNarrow(tallies, ids as u32, load<i32>(from)) | addNarrow(tallies, (ids >> 32) as u32, load<i32>(from, 4));
}

// @inline
function addWide(tallies: usize, id: u32, limbs: v128): v128 {
  const sum = i64x2.add(v128.load(at<v128>(tallies, id)), limbs);
  v128.store(at<v128>(tallies, id), sum);
  return sum;
}

// @inline
function addWidePair(tallies: usize, ids: u64, highs: v128, lows: v128): v128 {
  const first = addWide(tallies, ids as u32, v128.shuffle<i64>(highs, lows, 0, 2));
  return v128.or(first, addWide(tallies, (ids >> 32) as u32, v128.shuffle<i64>(highs, lows, 1, 3)));
}

/** Why a loop below stopped, beside the number of rows that it took. */
const SOME_FULL: u32 = 1 << 16;

// The loops read their ids first, which keeps those loads from waiting behind the stores whose
// addresses they decide. They make no call, which would spill their registers.

function tallyNarrow(tallies: usize, ids: usize, data: usize, start: u32, count: u32): u32 {
  for (let i = start; i < count; i += 8) {
    const from = at<i32>(data, i);
    const a = load<u64>(at<u32>(ids, i));
    const b = load<u64>(at<u32>(ids, i), 8);
    const c = load<u64>(at<u32>(ids, i), 16);
    const d = load<u64>(at<u32>(ids, i), 24);
    const first = addNarrowPair(tallies, a, from) | addNarrowPair(tallies, b, from + 8);
    if ((first | addNarrowPair(tallies, c, from + 16) | addNarrowPair(tallies, d, from + 24)) & FULL)
      return (i + 8) | SOME_FULL;
  }
  return count;
}

function tallyLongs(signed: bool, tallies: usize, ids: usize, data: usize, start: u32, count: u32): u32 {
  const toUnsigned = i64x2.splat(signed ? I64.MIN_VALUE : 0);
  const offset = i64x2.splat(ONE_ROW + BIAS - (signed ? (1 as i64) << 31 : 0));
  const lowBits = i64x2.splat(0xffffffff);
  for (let i = start; i < count; i += 4) {
    const a = load<u64>(at<u32>(ids, i));
    const b = load<u64>(at<u32>(ids, i), 8);
    const x = v128.load(at<i64>(data, i));
    const y = v128.load(at<i64>(data, i), 16);
    const first = addWidePair(
      tallies,
      a,
      i64x2.add(i64x2.shr_u(v128.xor(x, toUnsigned), 32), offset),
      v128.and(x, lowBits),
    );
    const last = addWidePair(
      tallies,
      b,
      i64x2.add(i64x2.shr_u(v128.xor(y, toUnsigned), 32), offset),
      v128.and(y, lowBits),
    );
    if (i64x2.extract_lane(v128.or(first, last), 0) & FULL) return (i + 4) | SOME_FULL;
  }
  return count;
}

/** It also stops before four values of which one has bits above or below the limbs. */
function tallyDoubles(unit: i32, tallies: usize, ids: usize, data: usize, start: u32, count: u32): u32 {
  // Adding 1.5 * 2^52 units leaves a value, rounded to whole units, in the low bits.
  const highHost = f64x2.splat(1.5 * powerOfTwo(unit + 52));
  const lowHost = f64x2.splat(1.5 * powerOfTwo(unit + 52 - LOW_BITS));
  const toBiased = i64x2.sub(i64x2.splat(BIAS), highHost);
  const oneRow = i64x2.splat(ONE_ROW);
  let a = load<u64>(at<u32>(ids, start));
  let b = load<u64>(at<u32>(ids, start), 8);
  for (let i = start; i < count; i += 4) {
    const nextA = load<u64>(at<u32>(ids, i), 16);
    const nextB = load<u64>(at<u32>(ids, i), 24);
    const x = v128.load(at<f64>(data, i));
    const y = v128.load(at<f64>(data, i), 16);
    const hostedX = f64x2.add(x, highHost);
    const hostedY = f64x2.add(y, highHost);
    const restX = f64x2.sub(x, f64x2.sub(hostedX, highHost));
    const restY = f64x2.sub(y, f64x2.sub(hostedY, highHost));
    const lowX = f64x2.add(restX, lowHost);
    const lowY = f64x2.add(restY, lowHost);
    const highX = i64x2.add(hostedX, toBiased);
    const highY = i64x2.add(hostedY, toBiased);
    const lost = v128.or(f64x2.ne(f64x2.sub(lowX, lowHost), restX), f64x2.ne(f64x2.sub(lowY, lowHost), restY));
    if (v128.any_true(v128.or(lost, i64x2.shr_u(v128.or(highX, highY), HIGH_BITS + 1)))) return i;
    const first = addWidePair(tallies, a, v128.or(highX, oneRow), i64x2.sub(lowX, lowHost));
    const last = addWidePair(tallies, b, v128.or(highY, oneRow), i64x2.sub(lowY, lowHost));
    if (i64x2.extract_lane(v128.or(first, last), 0) & FULL) return (i + 4) | SOME_FULL;
    a = nextA;
    b = nextB;
  }
  return count;
}

/**
 * Tallies values, whose number is a multiple of eight, up to the first that do not fit. Writes how
 * many it took, a u32, at `taken`, and returns the length of the spill list.
 */
export function tallyGroups(
  lane: Lane,
  tallies: usize,
  slots: usize,
  ids: usize,
  data: usize,
  count: u32,
  unit: i32,
  taken: usize,
  spill: usize,
): u32 {
  let end = spill;
  let row: u32 = 0;
  for (let stop = SOME_FULL; stop & SOME_FULL; ) {
    const start = row;
    if (lane === Lane.F64) stop = tallyDoubles(unit, tallies, ids, data, start, count);
    else
      stop =
        lane === Lane.I32
          ? tallyNarrow(tallies, ids, data, start, count)
          : tallyLongs(lane === Lane.I64, tallies, ids, data, start, count);
    row = stop & ~SOME_FULL;
    for (let i = max(start + 8, row) - 8; i < row; i++) {
      const id = load<u32>(at<u32>(ids, i));
      if (load<i64>(tallyOf(lane, tallies, id)) & FULL) end = settle(lane, tallies, slots, id, unit, end);
    }
  }
  store<u32>(taken, row);
  return ((end - spill) >> 4) as u32;
}

/** Moves the tallies of `count` groups, from `first` on, to their slots. Returns the length of the spill list. */
export function settleTallies(
  lane: Lane,
  tallies: usize,
  slots: usize,
  first: u32,
  count: u32,
  unit: i32,
  spill: usize,
): u32 {
  let end = spill;
  for (let id = first; id < first + count; id++) end = settle(lane, tallies, slots, id, unit, end);
  return ((end - spill) >> 4) as u32;
}

// A group's exact sum is two doubles, which hold about 106 bits on the group's own scale. What
// does not fit is appended to a spill list of (u32 group, f64 value) entries of 16 bytes.
import { at, greatestLane, Lane, powerOfTwo, slotAt } from './lanes';

@unmanaged
class SumSlot {
  high: f64;
  low: f64;
  count: u64;
  /** Keeps a slot within one cache line. */
  padding: u64;
}

/** Adds `x` to a slot and returns the new end of the spill list. */
// @inline
function deposit(slot: SumSlot, id: u32, x: f64, spill: usize): usize {
  const high = slot.high;
  const low = slot.low;
  const sum = high + x;
  const taken = sum - high;
  const error = high - (sum - taken) + (x - taken);
  const nextLow = low + error;
  // One of these two differences is exact, so both hold only if the addition was. NaN fails them.
  if (nextLow - low === error && nextLow - error === low) {
    slot.high = sum;
    slot.low = nextLow;
    return spill;
  }
  store<u32>(spill, id);
  if (isFinite(error)) {
    slot.high = sum;
    slot.low = error;
    store<f64>(spill, low, 8);
  } else store<f64>(spill, x, 8);
  return spill + 16;
}

// @inline
function sumAll<T extends number>(slots: usize, ids: usize, data: usize, count: u32, spill: usize): usize {
  const exactLimit = powerOfTwo(52);
  for (let i: u32 = 0; i < count; i++) {
    const id = load<u32>(at<u32>(ids, i));
    const slot = slotAt<SumSlot>(slots, id);
    const x = load<T>(at<T>(data, i));
    slot.count += 1;
    if (isFloat<T>()) spill = deposit(slot, id, x as f64, spill);
    else {
      const rounded = x as f64;
      const sum = slot.high + rounded;
      if (abs(sum) < exactLimit && (sizeof<T>() === 4 || abs(rounded) < exactLimit)) slot.high = sum;
      else if (sizeof<T>() === 4) spill = deposit(slot, id, rounded, spill);
      else {
        spill = deposit(slot, id, ((x >> (32 as T)) as f64) * powerOfTwo(32), spill);
        spill = deposit(slot, id, x as u32 as f64, spill);
      }
    }
  }
  return spill;
}

// With few groups a tile is first summed in fixed point, in a tally of two i64 limbs for each group,
// so that a row costs one addition to memory. The high limb counts rows from bit 51 up, and 4,096
// of its values fit below that; 4,096 of the low limb's, which are at most 2^41, fit a double.
const HIGH_BITS = 38;
const LOW_BITS = 42;
const ONE_ROW: i64 = (1 as i64) << 51;
/** Makes a value's high limb positive, so that it never borrows from the count. */
const BIAS: i64 = (1 as i64) << HIGH_BITS;

// @inline
function addToTally(tallies: usize, id: u32, limbs: v128): void {
  const tally = at<v128>(tallies, id);
  v128.store(tally, i64x2.add(v128.load(tally), limbs));
}

/** The exponent of a power of two above every magnitude. */
function ceilingOf(data: usize, count: u32): i32 {
  let largest = i64x2.splat(0);
  let i: u32 = 0;
  for (; i + 8 <= count; i += 8) {
    const from = at<f64>(data, i);
    const first = i32x4.max_u(f64x2.abs(v128.load(from)), f64x2.abs(v128.load(from, 16)));
    const last = i32x4.max_u(f64x2.abs(v128.load(from, 32)), f64x2.abs(v128.load(from, 48)));
    largest = i32x4.max_u(largest, i32x4.max_u(first, last));
  }
  for (; i < count; i++) largest = i32x4.max_u(largest, f64x2.abs(v128.load64_splat(at<f64>(data, i))));
  return ((greatestLane<u32>(v128.shuffle<i32>(largest, largest, 1, 3, 1, 3)) >> 20) as i32) - 1022;
}

/** Tallies two doubles under two ids, and marks each that has bits below the low limb. */
// @inline
function tallyPair(tallies: usize, ids: u64, x: v128, highHost: v128, lowHost: v128, highOffset: v128): v128 {
  const hosted = f64x2.add(x, highHost);
  const rest = f64x2.sub(x, f64x2.sub(hosted, highHost));
  const hostedRest = f64x2.add(rest, lowHost);
  const highs = i64x2.add(hosted, highOffset);
  const lows = i64x2.sub(hostedRest, lowHost);
  addToTally(tallies, ids as u32, v128.shuffle<i64>(highs, lows, 0, 2));
  addToTally(tallies, (ids >> 32) as u32, v128.shuffle<i64>(highs, lows, 1, 3));
  return f64x2.ne(f64x2.sub(hostedRest, lowHost), rest);
}

/** Tallies doubles eight at a time, the high limb in units of 2^unit. False if one has bits below the low limb. */
function tallyDoubles(tallies: usize, ids: usize, data: usize, count: u32, unit: i32): bool {
  // Adding 1.5 * 2^52 units leaves a value, rounded to whole units, in the low bits.
  const highHost = f64x2.splat(1.5 * powerOfTwo(unit + 52));
  const lowHost = f64x2.splat(1.5 * powerOfTwo(unit + 52 - LOW_BITS));
  const highOffset = i64x2.sub(i64x2.splat(ONE_ROW + BIAS), highHost);
  let lost = i64x2.splat(0);
  for (let from = data, end = at<f64>(data, count); from < end; from += 64, ids += 32) {
    const a = load<u64>(ids);
    const b = load<u64>(ids, 8);
    const c = load<u64>(ids, 16);
    const d = load<u64>(ids, 24);
    lost = v128.or(lost, tallyPair(tallies, a, v128.load(from), highHost, lowHost, highOffset));
    lost = v128.or(lost, tallyPair(tallies, b, v128.load(from, 16), highHost, lowHost, highOffset));
    lost = v128.or(lost, tallyPair(tallies, c, v128.load(from, 32), highHost, lowHost, highOffset));
    lost = v128.or(lost, tallyPair(tallies, d, v128.load(from, 48), highHost, lowHost, highOffset));
  }
  return !v128.any_true(lost);
}

// @inline
function tallyIntPair(tallies: usize, ids: u64, from: usize): void {
  const first = at<v128>(tallies, ids as u32);
  const second = at<v128>(tallies, (ids >> 32) as u32);
  store<i64>(first, load<i64>(first) + (load<i32>(from) as i64) + (ONE_ROW + BIAS));
  store<i64>(second, load<i64>(second) + (load<i32>(from, 4) as i64) + (ONE_ROW + BIAS));
}

function tallyInts(tallies: usize, ids: usize, data: usize, count: u32): void {
  for (let from = data, end = at<i32>(data, count); from < end; from += 32, ids += 32) {
    const a = load<u64>(ids);
    const b = load<u64>(ids, 8);
    const c = load<u64>(ids, 16);
    const d = load<u64>(ids, 24);
    tallyIntPair(tallies, a, from);
    tallyIntPair(tallies, b, from + 8);
    tallyIntPair(tallies, c, from + 16);
    tallyIntPair(tallies, d, from + 24);
  }
}

function depositTallies(slots: usize, tallies: usize, groups: u32, unit: i32, spill: usize): usize {
  for (let id: u32 = 0; id < groups; id++) {
    const high = load<i64>(at<v128>(tallies, id));
    const low = load<i64>(at<v128>(tallies, id), 8);
    const rows = high >>> 51;
    const slot = slotAt<SumSlot>(slots, id);
    slot.count += rows;
    spill = deposit(slot, id, (((high & (ONE_ROW - 1)) - rows * BIAS) as f64) * powerOfTwo(unit), spill);
    if (low !== 0) spill = deposit(slot, id, (low as f64) * powerOfTwo(unit - LOW_BITS), spill);
  }
  return spill;
}

/**
 * Adds and counts each value in the slot of its group, one of `groups`. `spill` has room for 32
 * bytes a row. Returns the length of the spill list.
 */
export function sumGroups(
  lane: Lane,
  slots: usize,
  groups: u32,
  ids: usize,
  data: usize,
  count: u32,
  spill: usize,
): u32 {
  let end = spill;
  if (groups <= count / 6 && (lane === Lane.F64 || lane === Lane.I32)) {
    const tallies = at<v128>(spill, count);
    const whole = count & ~7;
    const unit = lane === Lane.F64 ? ceilingOf(data, whole) + 1 - HIGH_BITS : 0;
    memory.fill(tallies, 0, groups << 4);
    if (lane === Lane.I32) tallyInts(tallies, ids, data, whole);
    if (lane === Lane.I32 || (abs(unit) < 900 && tallyDoubles(tallies, ids, data, whole, unit))) {
      end = depositTallies(slots, tallies, groups, unit, end);
      ids = at<u32>(ids, whole);
      data = lane === Lane.I32 ? at<i32>(data, whole) : at<f64>(data, whole);
      count -= whole;
    }
  }
  if (lane === Lane.F64) end = sumAll<f64>(slots, ids, data, count, end);
  else if (lane === Lane.I32) end = sumAll<i32>(slots, ids, data, count, end);
  else if (lane === Lane.I64) end = sumAll<i64>(slots, ids, data, count, end);
  else end = sumAll<u64>(slots, ids, data, count, end);
  return ((end - spill) >> 4) as u32;
}

/** Adds another table's slots to those that `ids` names. Returns the length of the spill list. */
export function mergeSums(slots: usize, ids: usize, others: usize, count: u32, spill: usize): u32 {
  let end = spill;
  for (let i: u32 = 0; i < count; i++) {
    const id = load<u32>(at<u32>(ids, i));
    const slot = slotAt<SumSlot>(slots, id);
    const other = slotAt<SumSlot>(others, i);
    slot.count += other.count;
    end = deposit(slot, id, other.high, end);
    end = deposit(slot, id, other.low, end);
  }
  return ((end - spill) >> 4) as u32;
}

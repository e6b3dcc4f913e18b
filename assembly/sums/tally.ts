// A group's tally is one i64 limb for I32 values and two for others, in fixed point on a scale that
// the table shares, so a row costs one integer addition. The high limb also counts rows from bit 51
// up. The limbs of 4,096 rows fit below that, and in a double.

import { CACHED_BYTES, readAhead } from '../groups/read-ahead';
import { at, Lane, powerOfTwo, slotAt } from '../lanes';
import { splat } from '../tables';
import { greatestExponent, magnitudesOf } from './magnitudes';
import { SumSlot } from './sum-slot';

const HIGH_BITS = 38;
/** The low limb of a double is at most half a unit of the high one: 2^41 of its own units. */
const LOW_BITS = 42;
const ONE_ROW: i64 = (1 as i64) << 51;
/** Set in a high limb from 2,048 rows on. */
const FULL: i64 = ONE_ROW << 11;
/** Makes a value's high limb positive, so that it never borrows from the count. */
const BIAS: i64 = (1 as i64) << HIGH_BITS;
/** The loops have no branch, and are asked after this many rows whether anything went wrong. */
const BLOCK: u32 = 128;
const OUTFLOW_CAPACITY: u32 = 2048;

/** Sums on their way to the slots. Their groups' ids follow this record, and then they do. */
@unmanaged
class Outflow {
  length: u32;
  /** How many of them are values that the fixed point cannot hold. */
  misfits: u32;

  append(id: u32): SumSlot {
    const ids = changetype<usize>(this) + offsetof<Outflow>();
    store<u32>(at<u32>(ids, this.length), id);
    return slotAt<SumSlot>(at<u32>(ids, OUTFLOW_CAPACITY), this.length++);
  }
}

/** The exponent of a unit for the high limb that suits these doubles, with room to grow. It is even, so that threads tend to agree. */
export function tallyUnit(data: usize, count: u32): i32 {
  let largest = magnitudesOf(v128.load64_splat(at<f64>(data, count - 1)));
  for (let i: u32 = 0; i + 2 <= count; i += 2)
    largest = i32x4.max_u(largest, magnitudesOf(v128.load(at<f64>(data, i))));
  return max(-900, min(900, greatestExponent(largest) + 3 - HIGH_BITS)) & ~1;
}

/** Added to a double, this leaves it in the low bits, rounded to whole units and biased. */
// @inline
function highHostOf(unit: i32): f64 {
  return ((((1 as i64) << 52) + BIAS) as f64) * powerOfTwo(unit);
}

/** The same for the low limb. Its bits are left in each limb, and taken out when the tally is read. */
// @inline
function lowHostOf(unit: i32): f64 {
  return 1.5 * powerOfTwo(unit + 52 - LOW_BITS);
}

// @inline
function tallyOf(lane: Lane, tallies: usize, id: u32): usize {
  return lane === Lane.I32 ? at<i64>(tallies, id) : at<v128>(tallies, id);
}

/** Integers below 2^51 in magnitude as doubles, by way of the mantissa of `host`, which is 1.5 * 2^52. */
// @inline
function smallDoubles(integers: v128, host: v128): v128 {
  return f64x2.sub(i64x2.add(integers, host), host);
}

/** Writes `count` tallies as sum slots, and perhaps one slot more. */
export function readTallies(lane: Lane, tallies: usize, count: u32, unit: i32, sums: usize): void {
  const isNarrow = lane === Lane.I32;
  const highUnit = splat<f64>(powerOfTwo(lane === Lane.F64 ? unit : isNarrow ? 0 : 32));
  const lowUnit = splat<f64>(lane === Lane.F64 ? powerOfTwo(unit - LOW_BITS) : 1);
  const lowHost = splat<f64>(lane === Lane.F64 ? lowHostOf(unit) : 0);
  const limbBits = splat<i64>(ONE_ROW - 1);
  const host = splat<f64>(1.5 * powerOfTwo(52));
  for (let i: u32 = 0; i < count; i += 2, sums += 2 * offsetof<SumSlot>()) {
    const first = v128.load(tallyOf(lane, tallies, i));
    const second = v128.load(tallyOf(lane, tallies, i), 16);
    const highs = isNarrow ? first : v128.shuffle<i64>(first, second, 0, 2);
    const rows = i64x2.shr_u(highs, 51);
    const high = f64x2.mul(
      smallDoubles(i64x2.sub(v128.and(highs, limbBits), i64x2.shl(rows, HIGH_BITS)), host),
      highUnit,
    );
    // The host's low 32 bits are zeros.
    const lows = i64x2.sub(v128.shuffle<i64>(first, second, 1, 3), i32x4.mul(i64x2.shl(rows, 32), lowHost));
    const upper = f64x2.mul(smallDoubles(i64x2.shr_s(lows, 32), host), f64x2.splat(powerOfTwo(32)));
    const lower = smallDoubles(i64x2.shr_u(i64x2.shl(lows, 32), 32), host);
    const low = isNarrow ? f64x2.splat(0) : f64x2.mul(f64x2.add(upper, lower), lowUnit);
    const counts = smallDoubles(rows, host);
    v128.store(sums, v128.shuffle<i64>(high, low, 0, 2));
    v128.store(sums, v128.shuffle<i64>(counts, high, 0, 3), 16);
    v128.store(sums, v128.shuffle<i64>(low, counts, 1, 3), 32);
  }
}

/** Empties the full ones among some tallies. */
function drainFull(lane: Lane, tallies: usize, ids: usize, count: u32, unit: i32, outflow: Outflow): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = load<u32>(at<u32>(ids, i));
    const tally = tallyOf(lane, tallies, id);
    if ((load<i64>(tally) & FULL) === 0) continue;
    readTallies(lane, tally, 1, unit, changetype<usize>(outflow.append(id)));
    store<i64>(tally, 0);
    if (lane !== Lane.I32) store<i64>(tally, 0, 8);
  }
}

// @inline
function addNarrow(tally: usize, limb: i64): i64 {
  const sum = load<i64>(tally) + limb;
  store<i64>(tally, sum);
  return sum;
}

// @inline
function addWide(tally: usize, limbs: v128): v128 {
  const sum = i64x2.add(v128.load(tally), limbs);
  v128.store(tally, sum);
  return sum;
}

/** What the loops below return, beside `FULL`. */
const SOME_MISFIT: i64 = 1;

// The loops take `step` rows a turn, several or one. They read the ids first, which keeps those loads
// from waiting behind the stores whose addresses they decide.

// @inline
function tallyNarrow(step: u32, tallies: usize, ids: usize, data: usize, count: u32): i64 {
  let seen: i64 = 0;
  for (const end = at<u32>(ids, count); ids < end; ids += 4 * step, data += 4 * step) {
    const a = at<i64>(tallies, load<u32>(ids));
    const b = step === 1 ? a : at<i64>(tallies, load<u32>(ids, 4));
    const c = step === 1 ? a : at<i64>(tallies, load<u32>(ids, 8));
    const d = step === 1 ? a : at<i64>(tallies, load<u32>(ids, 12));
    seen |= addNarrow(a, ONE_ROW + BIAS + load<i32>(data));
    if (step === 1) continue;
    seen |= addNarrow(b, ONE_ROW + BIAS + load<i32>(data, 4));
    seen |= addNarrow(c, ONE_ROW + BIAS + load<i32>(data, 8));
    seen |= addNarrow(d, ONE_ROW + BIAS + load<i32>(data, 12));
  }
  return seen & FULL;
}

// @inline
function tallyLongs(step: u32, signed: bool, tallies: usize, ids: usize, data: usize, count: u32): i64 {
  const toUnsigned = splat<i64>(signed ? I64.MIN_VALUE : 0);
  const offset = splat<i64>(ONE_ROW + BIAS - (signed ? (1 as i64) << 31 : 0));
  const lowBits = splat<i64>(0xffffffff);
  let seen = i64x2.splat(0);
  for (const end = at<u32>(ids, count); ids < end; ids += 4 * step, data += 8 * step) {
    const a = at<v128>(tallies, load<u32>(ids));
    const b = step === 1 ? a : at<v128>(tallies, load<u32>(ids, 4));
    const c = step === 1 ? a : at<v128>(tallies, load<u32>(ids, 8));
    const d = step === 1 ? a : at<v128>(tallies, load<u32>(ids, 12));
    const x = v128.load(data);
    const highX = i64x2.add(i64x2.shr_u(v128.xor(x, toUnsigned), 32), offset);
    seen = v128.or(seen, addWide(a, v128.shuffle<i64>(highX, v128.and(x, lowBits), 0, 2)));
    if (step === 1) continue;
    seen = v128.or(seen, addWide(b, v128.shuffle<i64>(highX, v128.and(x, lowBits), 1, 3)));
    const y = v128.load(data, 16);
    const highY = i64x2.add(i64x2.shr_u(v128.xor(y, toUnsigned), 32), offset);
    seen = v128.or(seen, addWide(c, v128.shuffle<i64>(highY, v128.and(y, lowBits), 0, 2)));
    seen = v128.or(seen, addWide(d, v128.shuffle<i64>(highY, v128.and(y, lowBits), 1, 3)));
  }
  return i64x2.extract_lane(seen, 0) & FULL;
}

/** Has a bit set above the high limb's where a double has one above or below its limbs. */
// @inline
function strayBits(hosted: v128, rest: v128, exponent: v128, lowHost: v128): v128 {
  return v128.or(v128.xor(hosted, exponent), f64x2.ne(f64x2.sub(f64x2.add(rest, lowHost), lowHost), rest));
}

/** A double that does not fit is added like any other, as wrong limbs but one row, for `takeBackMisfits`. */
// @inline
function tallyDoubles(step: u32, unit: i32, tallies: usize, ids: usize, data: usize, count: u32): i64 {
  const highHost = splat<f64>(highHostOf(unit));
  const lowHost = splat<f64>(lowHostOf(unit));
  const exponent = splat<f64>(powerOfTwo(unit + 52));
  const highBits = splat<i64>(2 * BIAS - 1);
  const oneRow = splat<i64>(ONE_ROW);
  let seen = i64x2.splat(0);
  let stray = seen;
  for (const end = at<u32>(ids, count); ids < end; ids += 4 * step, data += 8 * step) {
    const a = at<v128>(tallies, load<u32>(ids));
    const b = step === 1 ? a : at<v128>(tallies, load<u32>(ids, 4));
    const x = step === 1 ? v128.load64_splat(data) : v128.load(data);
    const hosted = f64x2.add(x, highHost);
    const rest = f64x2.sub(x, f64x2.sub(hosted, highHost));
    const highs = v128.or(v128.and(hosted, highBits), oneRow);
    stray = v128.or(stray, strayBits(hosted, rest, exponent, lowHost));
    seen = v128.or(seen, addWide(a, v128.shuffle<i64>(highs, f64x2.add(rest, lowHost), 0, 2)));
    if (step !== 1) seen = v128.or(seen, addWide(b, v128.shuffle<i64>(highs, f64x2.add(rest, lowHost), 1, 3)));
  }
  return (i64x2.extract_lane(seen, 0) & FULL) | (v128.any_true(v128.andnot(stray, highBits)) ? SOME_MISFIT : 0);
}

/** Moves each double that did not fit from its tally to the outflow. What a NaN leaves behind changes no result. */
function takeBackMisfits(unit: i32, tallies: usize, ids: usize, data: usize, count: u32, outflow: Outflow): void {
  const highHost = highHostOf(unit);
  const lowHost = lowHostOf(unit);
  for (let i: u32 = 0; i < count; i++) {
    const x = load<f64>(at<f64>(data, i));
    const hosted = x + highHost;
    const rest = x - (hosted - highHost);
    const bits = reinterpret<i64>(hosted);
    if ((bits ^ reinterpret<i64>(highHost)) >>> (HIGH_BITS + 1) === 0 && rest + lowHost - lowHost === rest) continue;
    const id = load<u32>(at<u32>(ids, i));
    addWide(
      at<v128>(tallies, id),
      i64x2.neg(i64x2((bits & (2 * BIAS - 1)) | ONE_ROW, reinterpret<i64>(rest + lowHost))),
    );
    const sum = outflow.append(id);
    sum.high = x;
    sum.low = 0;
    sum.count = 1;
    outflow.misfits++;
  }
}

function tallySeveral(lane: Lane, unit: i32, tallies: usize, ids: usize, data: usize, count: u32): i64 {
  if (lane === Lane.F64) return tallyDoubles(2, unit, tallies, ids, data, count);
  if (lane === Lane.I32) return tallyNarrow(4, tallies, ids, data, count);
  return tallyLongs(4, lane === Lane.I64, tallies, ids, data, count);
}

function tallySingly(lane: Lane, unit: i32, tallies: usize, ids: usize, data: usize, count: u32): i64 {
  if (lane === Lane.F64) return tallyDoubles(1, unit, tallies, ids, data, count);
  if (lane === Lane.I32) return tallyNarrow(1, tallies, ids, data, count);
  return tallyLongs(1, lane === Lane.I64, tallies, ids, data, count);
}

/** Tallies values until the outflow, which has 57,352 bytes, is nearly full. Returns how many it took. */
export function tallyGroups(
  lane: Lane,
  tallies: usize,
  groups: u32,
  ids: usize,
  data: usize,
  count: u32,
  unit: i32,
  out: usize,
): u32 {
  const outflow = changetype<Outflow>(out);
  outflow.length = outflow.misfits = 0;
  let row: u32 = 0;
  while (row < count && outflow.length + 2 * BLOCK <= OUTFLOW_CAPACITY) {
    const length = count - row < 4 ? count - row : min(BLOCK, (count - row) & ~3);
    const someIds = at<u32>(ids, row);
    const values = lane === Lane.I32 ? at<i32>(data, row) : at<i64>(data, row);
    if (tallyOf(lane, 0, groups) > CACHED_BYTES) readAhead(tallies, tallyOf(lane, 0, 1) as u32, someIds, 0, length);
    const trouble =
      length < 4
        ? tallySingly(lane, unit, tallies, someIds, values, length)
        : tallySeveral(lane, unit, tallies, someIds, values, length);
    if (trouble & SOME_MISFIT) takeBackMisfits(unit, tallies, someIds, values, length, outflow);
    if (trouble & FULL) drainFull(lane, tallies, someIds, length, unit, outflow);
    row += length;
  }
  return row;
}

/** Adds at most 2,048 tallies of another table, which has the same unit, to those that `ids` names. */
export function mergeTallies(
  lane: Lane,
  tallies: usize,
  ids: usize,
  others: usize,
  count: u32,
  unit: i32,
  out: usize,
): void {
  const outflow = changetype<Outflow>(out);
  outflow.length = 0;
  for (let i: u32 = 0; i < count; i++) {
    const tally = tallyOf(lane, tallies, load<u32>(at<u32>(ids, i)));
    const other = tallyOf(lane, others, i);
    if (lane !== Lane.I32) addNarrow(tally + 8, load<i64>(other, 8));
    if (addNarrow(tally, load<i64>(other)) & FULL) drainFull(lane, tallies, at<u32>(ids, i), 1, unit, outflow);
  }
}

// The sums and the bounds of a tile of integers.
import { addLanes, at, greatestLane, leastLane, powerOfTwo } from '../lanes';
import { splat } from '../tables';
import { reportBounds, reportPart, TileReport } from '../tile-report';

/** The I32 values that are added at once: 1,024 in each lane, and few enough to stay in the nearest cache. */
const BLOCK: u32 = 4096;
/** While a block's values are less than this apart, a lane's differences from the least add up in 32 bits. */
const CLOSE: u32 = 1 << 22;

/** The sum of four unsigned lanes. */
// @inline
function addFourLanes(v: v128): i64 {
  return addLanes<i64>(i64x2.add(i64x2.extend_low_i32x4_u(v), i64x2.extend_high_i32x4_u(v)));
}

/** The sum of a block from its wrapped sum. The high halves give all of it but a part that fits 32 bits. */
function sumWideInts(block: usize, count: u32, wrapped: v128): i64 {
  let highs = i32x4.splat(0);
  for (let from = block, end = at<i32>(block, count); from < end; from += 64) {
    highs = i32x4.add(highs, i32x4.add(i32x4.shr_s(v128.load(from), 16), i32x4.shr_s(v128.load(from, 16), 16)));
    highs = i32x4.add(highs, i32x4.add(i32x4.shr_s(v128.load(from, 32), 16), i32x4.shr_s(v128.load(from, 48), 16)));
  }
  const high = (addFourLanes(highs) as i32 as i64) << 16;
  return high + ((addFourLanes(wrapped) - high) as u32);
}

/** The sum and the bounds of I32 values. Widening each one would double the work, so the loop lets its sums wrap. */
export function totalInts(data: usize, count: u32, report: TileReport, withSum: bool): void {
  let sum: i64 = 0;
  let least = I32.MAX_VALUE;
  let greatest = I32.MIN_VALUE;
  const whole = count & ~15;
  for (let row: u32 = 0; row < whole; row += BLOCK) {
    const block = at<i32>(data, row);
    const length = min(BLOCK, whole - row);
    let wrapped = i32x4.splat(0);
    let mins = v128.load(block);
    let maxes = mins;
    for (let from = block, end = at<i32>(block, length); from < end; from += 64) {
      const a = v128.load(from);
      const b = v128.load(from, 16);
      const c = v128.load(from, 32);
      const d = v128.load(from, 48);
      wrapped = i32x4.add(wrapped, i32x4.add(i32x4.add(a, b), i32x4.add(c, d)));
      mins = i32x4.min_s(mins, i32x4.min_s(i32x4.min_s(a, b), i32x4.min_s(c, d)));
      maxes = i32x4.max_s(maxes, i32x4.max_s(i32x4.max_s(a, b), i32x4.max_s(c, d)));
    }
    const low = leastLane<i32>(mins);
    const high = greatestLane<i32>(maxes);
    least = min(least, low);
    greatest = max(greatest, high);
    if (((high - low) as u32) < CLOSE)
      sum += (low as i64) * length + addFourLanes(i32x4.sub(wrapped, i32x4.splat(low * (length >> 2))));
    else if (withSum) sum += sumWideInts(block, length, wrapped);
  }
  for (let i = whole; i < count; i++) {
    const x = load<i32>(at<i32>(data, i));
    sum += x;
    least = min(least, x);
    greatest = max(greatest, x);
  }
  if (withSum) reportPart(report, sum as f64);
  reportBounds(report, least, greatest);
}

/** Reports a sum of 64-bit values from its wrapped value and about its 2^32nd part. */
function reportLongSum(report: TileReport, wrapped: i64, high: i64): void {
  reportPart(report, (high as f64) * powerOfTwo(32));
  reportPart(report, (wrapped - (high << 32)) as f64);
}

/** Values within this of the first are near it. A tile of their differences adds up in 63 bits. */
const NEAR: i64 = (1 as i64) << 47;
const BITS_OF_ONE: i64 = 0x3ff0000000000000;

/**
 * The sum and the bounds of 64-bit values that lie near each other, as most do; false if they do not. SIMD has no
 * minimum of 64-bit integers, so each is moved into the mantissa of a double. `count` is a multiple of eight.
 */
function totalNearLongs(signed: bool, data: usize, count: u32, report: TileReport): bool {
  const start = load<i64>(data) - NEAR;
  // The window must not wrap round the end of the type.
  if (((start ^ (signed ? I64.MIN_VALUE : 0)) as u64) >= ((-2 * NEAR) as u64)) return false;
  if ((((load<i64>(data, 8) - start) | (load<i64>(at<i64>(data, count - 1)) - start)) as u64) >= ((2 * NEAR) as u64))
    return false;
  const toHost = BITS_OF_ONE - start;
  const shift = splat<i64>(toHost);
  let wrapped = i64x2.splat(0);
  let bits = wrapped;
  let mins = f64x2.splat(2);
  let maxes = wrapped;
  for (let from = data, end = at<i64>(data, count); from < end; from += 64) {
    const a = i64x2.add(v128.load(from), shift);
    const b = i64x2.add(v128.load(from, 16), shift);
    const c = i64x2.add(v128.load(from, 32), shift);
    const d = i64x2.add(v128.load(from, 48), shift);
    wrapped = i64x2.add(wrapped, i64x2.add(i64x2.add(a, b), i64x2.add(c, d)));
    bits = v128.or(bits, v128.or(v128.or(a, b), v128.or(c, d)));
    mins = f64x2.pmin(mins, f64x2.pmin(f64x2.pmin(a, b), f64x2.pmin(c, d)));
    maxes = f64x2.pmax(maxes, f64x2.pmax(f64x2.pmax(a, b), f64x2.pmax(c, d)));
  }
  // With no other bit set, none is NaN, negative or past the window; the minimum shows any that is before it.
  if (v128.any_true(v128.andnot(bits, i64x2.splat(BITS_OF_ONE | (2 * NEAR - 1))))) return false;
  const least = min(i64x2.extract_lane(mins, 0), i64x2.extract_lane(mins, 1));
  if (least < BITS_OF_ONE) return false;
  report.min = least - toHost;
  report.max = max(i64x2.extract_lane(maxes, 0), i64x2.extract_lane(maxes, 1)) - toHost;
  const differences = addLanes<i64>(wrapped) - BITS_OF_ONE * count;
  reportLongSum(
    report,
    start * count + differences,
    (signed ? start >> 32 : start >>> 32) * count + (differences >> 32),
  );
  return true;
}

/** The loop keeps the wrapped sum and the sum of the high halves, from which the sum of the low halves follows. */
// @inline
function totalAnyLongs(signed: bool, data: usize, count: u32, report: TileReport, withBounds: bool): void {
  // SIMD shifts 64 bits cheaply only as unsigned, and compares them only as signed.
  const toUnsigned = signed ? I64.MIN_VALUE : 0;
  const toSigned = toUnsigned ^ I64.MIN_VALUE;
  const unsignedFlip = splat<i64>(toUnsigned);
  const signedFlip = splat<i64>(toSigned);
  let wrapped = i64x2.splat(0);
  let highs = wrapped;
  let mins = i64x2.splat(I64.MAX_VALUE);
  let maxes = i64x2.splat(I64.MIN_VALUE);
  const whole = count & ~3;
  for (let from = data, end = at<i64>(data, whole); from < end; from += 32) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    wrapped = i64x2.add(wrapped, i64x2.add(a, b));
    highs = i64x2.add(
      highs,
      i64x2.add(i64x2.shr_u(v128.xor(a, unsignedFlip), 32), i64x2.shr_u(v128.xor(b, unsignedFlip), 32)),
    );
    if (withBounds) {
      const x = v128.xor(a, signedFlip);
      const y = v128.xor(b, signedFlip);
      const exchange = v128.and(v128.xor(x, y), i64x2.gt_s(x, y));
      const lesser = v128.xor(x, exchange);
      const greater = v128.xor(y, exchange);
      mins = v128.bitselect(lesser, mins, i64x2.lt_s(lesser, mins));
      maxes = v128.bitselect(greater, maxes, i64x2.gt_s(greater, maxes));
    }
  }
  let sum = addLanes<i64>(wrapped);
  let high = addLanes<i64>(highs);
  let least = min(i64x2.extract_lane(mins, 0), i64x2.extract_lane(mins, 1));
  let greatest = max(i64x2.extract_lane(maxes, 0), i64x2.extract_lane(maxes, 1));
  for (let i = whole; i < count; i++) {
    const x = load<i64>(at<i64>(data, i));
    sum += x;
    high += (x ^ toUnsigned) >>> 32;
    least = min(least, x ^ toSigned);
    greatest = max(greatest, x ^ toSigned);
  }
  reportLongSum(report, sum, signed ? high - ((count as i64) << 31) : high);
  report.min = least ^ toSigned;
  report.max = greatest ^ toSigned;
}

/** The sum and the bounds of I64 or U64 values. */
export function totalLongs(signed: bool, data: usize, count: u32, report: TileReport, withBounds: bool): void {
  if (!withBounds) totalAnyLongs(signed, data, count, report, false);
  else if (count === 0 || count % 8 !== 0 || !totalNearLongs(signed, data, count, report))
    totalAnyLongs(signed, data, count, report, true);
}

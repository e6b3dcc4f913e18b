// One loop for each integer width, which the compiler strips to the sum, the bounds or both.
import { addLanes, at, greatestLane, leastLane, powerOfTwo, swapHalves, swapNeighbours } from './lanes';
import { reportBounds, Totals } from './totals';

// @inline
function addFourLanes(v: v128): i32 {
  const pair = i32x4.add(v, swapHalves(v));
  return i32x4.extract_lane(i32x4.add(pair, swapNeighbours(pair)), 0);
}

/**
 * Totals of I32 values. Widening each one would double the work, so the loop keeps the wrapped sum
 * and the sum of the high halves, from which the sum of the low halves follows.
 */
// @inline
export function totalInts(data: usize, count: u32, totals: Totals, withSum: bool, withBounds: bool): void {
  let wrapped = i32x4.splat(0);
  let highs = wrapped;
  let mins = i32x4.splat(I32.MAX_VALUE);
  let maxes = i32x4.splat(I32.MIN_VALUE);
  const whole = count & ~15;
  for (let from = data, end = at<i32>(data, whole); from < end; from += 64) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const c = v128.load(from, 32);
    const d = v128.load(from, 48);
    if (withSum) {
      wrapped = i32x4.add(wrapped, i32x4.add(i32x4.add(a, b), i32x4.add(c, d)));
      highs = i32x4.add(highs, i32x4.add(i32x4.shr_s(a, 16), i32x4.shr_s(b, 16)));
      highs = i32x4.add(highs, i32x4.add(i32x4.shr_s(c, 16), i32x4.shr_s(d, 16)));
    }
    if (withBounds) {
      mins = i32x4.min_s(mins, i32x4.min_s(i32x4.min_s(a, b), i32x4.min_s(c, d)));
      maxes = i32x4.max_s(maxes, i32x4.max_s(i32x4.max_s(a, b), i32x4.max_s(c, d)));
    }
  }
  let sum = addFourLanes(wrapped);
  let high = addFourLanes(highs);
  let least = leastLane<i32>(mins);
  let greatest = greatestLane<i32>(maxes);
  for (let i = whole; i < count; i++) {
    const x = load<i32>(at<i32>(data, i));
    sum += x;
    high += x >> 16;
    least = min(least, x);
    greatest = max(greatest, x);
  }
  totals.high = (high as f64) * 65536 + ((sum - (high << 16)) as f64);
  totals.low = 0;
  totals.hasNaN = 0;
  reportBounds(totals, least, greatest);
}

/** Totals of I64 or U64 values, by the same method as `totalInts`. */
// @inline
export function totalLongs(
  signed: bool,
  data: usize,
  count: u32,
  totals: Totals,
  withSum: bool,
  withBounds: bool,
): void {
  // SIMD shifts 64 bits cheaply only as unsigned, and compares them only as signed.
  const toUnsigned = signed ? I64.MIN_VALUE : 0;
  const toSigned = toUnsigned ^ I64.MIN_VALUE;
  const unsignedFlip = i64x2.splat(toUnsigned);
  const signedFlip = i64x2.splat(toSigned);
  let wrapped = i64x2.splat(0);
  let highs = wrapped;
  let least = I64.MAX_VALUE;
  let greatest = I64.MIN_VALUE;
  let mins = i64x2.splat(least);
  let maxes = i64x2.splat(greatest);
  const whole = count & ~3;
  for (let from = data, end = at<i64>(data, whole); from < end; from += 32) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    if (withSum) {
      wrapped = i64x2.add(wrapped, i64x2.add(a, b));
      highs = i64x2.add(highs, i64x2.shr_u(v128.xor(a, unsignedFlip), 32));
      highs = i64x2.add(highs, i64x2.shr_u(v128.xor(b, unsignedFlip), 32));
    }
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
  least = min(i64x2.extract_lane(mins, 0), i64x2.extract_lane(mins, 1));
  greatest = max(i64x2.extract_lane(maxes, 0), i64x2.extract_lane(maxes, 1));
  for (let i = whole; i < count; i++) {
    const x = load<i64>(at<i64>(data, i));
    sum += x;
    high += (x ^ toUnsigned) >>> 32;
    least = min(least, x ^ toSigned);
    greatest = max(greatest, x ^ toSigned);
  }
  if (signed) high -= (count as i64) << 31;
  totals.high = (high as f64) * powerOfTwo(32);
  totals.low = (sum - (high << 32)) as f64;
  totals.min = least ^ toSigned;
  totals.max = greatest ^ toSigned;
  totals.hasNaN = 0;
}

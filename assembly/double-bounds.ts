import { at } from './lanes';
import { reportBounds, Totals } from './totals';

/** The position of the first 64-bit value with exactly these bits, or `count`. */
export function findBits(data: usize, count: u32, bits: u64): u32 {
  const wanted = i64x2.splat(bits);
  let i: u32 = 0;
  for (; i + 8 <= count; i += 8) {
    const from = at<u64>(data, i);
    const first = v128.or(i64x2.eq(v128.load(from), wanted), i64x2.eq(v128.load(from, 16), wanted));
    const last = v128.or(i64x2.eq(v128.load(from, 32), wanted), i64x2.eq(v128.load(from, 48), wanted));
    if (v128.any_true(v128.or(first, last))) break;
  }
  while (i < count && load<u64>(at<u64>(data, i)) !== bits) i++;
  return i;
}

/**
 * Reports the bounds of doubles, given those of the first `whole` as `pmin` and `pmax` left them.
 * They are far cheaper than `min` and `max`, but do not tell -0 from +0, which is settled here.
 */
// @inline
export function settleBounds(data: usize, whole: u32, count: u32, mins: v128, maxes: v128, totals: Totals): void {
  let least = min(f64x2.extract_lane(mins, 0), f64x2.extract_lane(mins, 1));
  let greatest = max(f64x2.extract_lane(maxes, 0), f64x2.extract_lane(maxes, 1));
  totals.hasNaN = 0;
  for (let i = whole; i < count; i++) {
    const x = load<f64>(at<f64>(data, i));
    if (x < least) least = x;
    if (x > greatest) greatest = x;
    if (isNaN(x)) totals.hasNaN = 1;
  }
  if (least === 0) least = findBits(data, count, (1 as u64) << 63) < count ? -0.0 : 0.0;
  if (greatest === 0) greatest = findBits(data, count, 0) < count ? 0.0 : -0.0;
  reportBounds(totals, least, greatest);
}

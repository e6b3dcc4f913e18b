import { at, highHalves } from '../lanes';
import { splat } from '../tables';
import { reportBounds, TileReport } from '../tile-report';

/** The position of the first 64-bit value with exactly these bits, or `count`. */
export function findBits(data: usize, count: u32, bits: u64): u32 {
  const wanted = splat<i64>(bits);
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

/** The position of the first NaN; at least `count` if there is none. */
export function findNaN(data: usize, count: u32): u32 {
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(data, i));
    const found = i64x2.bitmask(f64x2.ne(x, x));
    if (found !== 0) return i + ctz(found);
  }
  return count;
}

// @inline
function areShort(from: usize, bar: v128, greatest: bool): v128 {
  const a = v128.load(from);
  const b = v128.load(from, 16);
  return greatest ? v128.and(f64x2.lt(a, bar), f64x2.lt(b, bar)) : v128.and(f64x2.gt(a, bar), f64x2.gt(b, bar));
}

// @inline
function areAllShort(data: usize, count: u32, best: f64, greatest: bool): bool {
  const bar = splat<f64>(best);
  const end = at<f64>(data, count);
  for (const whole = at<f64>(data, count & ~15); data < whole; data += 128) {
    const first = v128.and(areShort(data, bar, greatest), areShort(data + 32, bar, greatest));
    const last = v128.and(areShort(data + 64, bar, greatest), areShort(data + 96, bar, greatest));
    if (i64x2.bitmask(v128.and(first, last)) !== 3) return false;
  }
  while (data < end && (greatest ? load<f64>(data) < best : load<f64>(data) > best)) data += 8;
  return data === end;
}

/** Whether every double is less than the greatest so far, or else greater than the least. That is half the work of finding bounds. */
export function fallShort(data: usize, count: u32, best: f64, greatest: bool): bool {
  return greatest ? areAllShort(data, count, best, true) : areAllShort(data, count, best, false);
}

/** Widens the bounds in `report` to take in some doubles. */
export function widenBounds(data: usize, count: u32, report: TileReport): void {
  let mins = f64x2.splat(Infinity);
  let maxes = f64x2.splat(-Infinity);
  let otherMins = mins;
  let otherMaxes = maxes;
  let magnitudes = i64x2.splat(0);
  const whole = count & ~7;
  for (let from = data, end = at<f64>(data, whole); from < end; from += 64) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const c = v128.load(from, 32);
    const d = v128.load(from, 48);
    // pmin and pmax are far cheaper than min and max. They keep their first operand when the second is NaN.
    mins = f64x2.pmin(f64x2.pmin(mins, a), c);
    maxes = f64x2.pmax(f64x2.pmax(maxes, a), c);
    otherMins = f64x2.pmin(f64x2.pmin(otherMins, b), d);
    otherMaxes = f64x2.pmax(f64x2.pmax(otherMaxes, b), d);
    // Comparing doubles would take the same ports, so NaN is looked for in the exponents.
    const first = highHalves(a, b);
    const last = highHalves(c, d);
    magnitudes = i32x4.max_u(magnitudes, i32x4.max_u(i32x4.add(first, first), i32x4.add(last, last)));
  }
  mins = f64x2.pmin(mins, otherMins);
  maxes = f64x2.pmax(maxes, otherMaxes);
  let least = min(f64x2.extract_lane(mins, 0), f64x2.extract_lane(mins, 1));
  let greatest = max(f64x2.extract_lane(maxes, 0), f64x2.extract_lane(maxes, 1));
  for (let i = whole; i < count; i++) {
    const x = load<f64>(at<f64>(data, i));
    if (x < least) least = x;
    if (x > greatest) greatest = x;
    if (isNaN(x)) report.hasNaN = 1;
  }
  if (v128.any_true(i32x4.ge_u(magnitudes, i32x4.splat(0xffe00000))) && findNaN(data, count) < count) report.hasNaN = 1;
  // Nor do they tell -0 from +0.
  if (least === 0) least = findBits(data, count, (1 as u64) << 63) < count ? -0.0 : 0.0;
  if (greatest === 0) greatest = findBits(data, count, 0) < count ? 0.0 : -0.0;
  reportBounds(report, min(least, reinterpret<f64>(report.min)), max(greatest, reinterpret<f64>(report.max)));
}

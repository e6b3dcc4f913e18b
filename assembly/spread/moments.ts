import { SPLITTER, upperHalf } from '../error-free';
import { at, powerOfTwo } from '../lanes';
import { splat } from '../tables';

/** Factors within 2^±SAFE_EXPONENT, or zero, have a product and an error that are both doubles. */
const SAFE_EXPONENT = 400;

// @inline
function isUnsafe(x: v128, least: v128, greatest: v128): v128 {
  const magnitude = f64x2.abs(x);
  return v128.andnot(f64x2.ne(x, f64x2.splat(0)), v128.and(f64x2.ge(magnitude, least), f64x2.le(magnitude, greatest)));
}

// @inline
function multiplyAll(first: usize, second: usize, isSquare: bool, count: u32, products: usize, errors: usize): bool {
  const splitter = splat<f64>(SPLITTER);
  const least = splat<f64>(powerOfTwo(-SAFE_EXPONENT));
  const greatest = splat<f64>(powerOfTwo(SAFE_EXPONENT));
  const two = splat<f64>(2);
  let unsafe = i64x2.splat(0);
  for (let i: u32 = 0; i < count; i += 2) {
    const a = v128.load(at<f64>(first, i));
    const b = isSquare ? a : v128.load(at<f64>(second, i));
    const highA = upperHalf(a, splitter);
    const highB = isSquare ? highA : upperHalf(b, splitter);
    const lowA = f64x2.sub(a, highA);
    const lowB = isSquare ? lowA : f64x2.sub(b, highB);
    const product = f64x2.mul(a, b);
    const head = f64x2.sub(f64x2.mul(highA, highB), product);
    const middle = isSquare
      ? f64x2.add(head, f64x2.mul(f64x2.mul(highA, lowA), two))
      : f64x2.add(f64x2.add(head, f64x2.mul(lowA, highB)), f64x2.mul(highA, lowB));
    v128.store(at<f64>(products, i), product);
    v128.store(at<f64>(errors, i), f64x2.add(middle, f64x2.mul(lowA, lowB)));
    unsafe = v128.or(unsafe, isUnsafe(a, least, greatest));
    if (!isSquare) unsafe = v128.or(unsafe, isUnsafe(b, least, greatest));
  }
  return !v128.any_true(unsafe);
}

/**
 * Writes each product of doubles and what rounding took from it (Veltkamp, Dekker). False if some
 * factor may be outside the safe range, where that pair is wrong.
 */
export function multiplyDoubles(first: usize, second: usize, count: u32, products: usize, errors: usize): bool {
  if (first === second) return multiplyAll(first, second, true, count, products, errors);
  return multiplyAll(first, second, false, count, products, errors);
}

/** Writes the products of I32 values as I32. True only if every factor fits 16 bits, so that they all fit. */
export function multiplyShorts(first: usize, second: usize, count: u32, products: usize): bool {
  const bias = splat<i32>(1 << 15);
  let bits = i32x4.splat(0);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<i32>(first, i));
    const b = v128.load(at<i32>(second, i));
    v128.store(at<i32>(products, i), i32x4.mul(a, b));
    bits = v128.or(bits, v128.or(i32x4.add(a, bias), i32x4.add(b, bias)));
  }
  return !v128.any_true(i32x4.shr_u(bits, 16));
}

/** Writes the products of I32 values as I64. */
export function multiplyInts(first: usize, second: usize, count: u32, products: usize): void {
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<i32>(first, i));
    const b = v128.load(at<i32>(second, i));
    v128.store(at<i64>(products, i), i64x2.extmul_low_i32x4_s(a, b));
    v128.store(at<i64>(products, i), i64x2.extmul_high_i32x4_s(a, b), 16);
  }
}

/** Keeps the high or the low 32 bits of 64-bit integers in place. A double holds either part exactly. */
export function keepHalf(data: usize, count: u32, high: bool, target: usize): void {
  const mask = splat<i64>(high ? (-1 as i64) << 32 : 0xffffffff);
  for (let i: u32 = 0; i < count; i += 2) v128.store(at<i64>(target, i), v128.and(v128.load(at<i64>(data, i)), mask));
}

/** Marks the doubles that are zero, or whose sizes lie between two bounds. True if all are. */
export function maskOrdinary(data: usize, count: u32, least: f64, greatest: f64, mask: usize): bool {
  const low = splat<f64>(least);
  const high = splat<f64>(greatest);
  const zero = splat<f64>(0);
  let all: i32 = -1;
  for (let i: u32 = 0; i < count; i += 2) {
    const size = f64x2.abs(i + 1 < count ? v128.load(at<f64>(data, i)) : v128.load64_zero(at<f64>(data, i)));
    const marks = v128.and(v128.or(f64x2.gt(size, low), f64x2.eq(size, zero)), f64x2.lt(size, high));
    const pair = i16x8.extract_lane_s(
      v128.shuffle<i8>(marks, marks, 0, 8, 0, 8, 0, 8, 0, 8, 0, 8, 0, 8, 0, 8, 0, 8),
      0,
    );
    store<i16>(mask + i, pair);
    all &= pair;
  }
  return all === -1;
}

import { at, powerOfTwo } from '../lanes';
import { toDoubles } from '../operands/convert';
import { pinned, splat } from '../tables';

/** Writes a mask byte for each bit of a bitmap, from bit `firstBit`, which is below 8. */
export function expandBits(bitmap: usize, firstBit: u32, count: u32, mask: usize): void {
  const bitOfLane = pinned(i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128));
  const byteOfLane = pinned(i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1));
  for (let i: u32 = 0; i < count; i += 16) {
    const bytes = i8x16.swizzle(i32x4.splat(load<u32>(bitmap + (i >> 3)) >> firstBit), byteOfLane);
    v128.store(mask + i, i8x16.eq(v128.and(bytes, bitOfLane), bitOfLane));
  }
}

/** Writes the code 2 where a mask is set and 1 where it is not; but 0 where `present` is given and not set. */
export function booleanCodes(mask: usize, present: usize, count: u32, codes: usize): void {
  const one = splat<i8>(1);
  for (let i: u32 = 0; i < count; i += 8) {
    let bytes = i8x16.sub(one, v128.load64_zero(mask + i));
    if (present !== 0) bytes = v128.and(bytes, v128.load64_zero(present + i));
    const shorts = i16x8.extend_low_i8x16_u(bytes);
    v128.store(at<u32>(codes, i), i32x4.extend_low_i16x8_u(shorts));
    v128.store(at<u32>(codes, i), i32x4.extend_high_i16x8_u(shorts), 16);
  }
}

/** Turns I64 counts of 1 / `parts` of a millisecond into doubles: the whole milliseconds plus the rest, or else rounded down. */
export function toMilliseconds(source: usize, count: u32, parts: i32, keepsFractions: bool, target: usize): void {
  toDoubles(1, source, count, target);
  if (parts === 1) return;
  const divisor = splat<f64>(parts);
  const limit = splat<f64>(powerOfTwo(52));
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(target, i));
    const quotient = f64x2.div(x, divisor);
    // Below the limit, no quotient is rounded up to a whole number.
    const areExact = i64x2.bitmask(f64x2.lt(f64x2.abs(x), limit)) === 3;
    if (areExact && !keepsFractions) {
      v128.store(at<f64>(target, i), f64x2.floor(quotient));
      continue;
    }
    let whole = f64x2.trunc(quotient);
    let rest = f64x2.sub(x, f64x2.mul(whole, divisor));
    // Nanoseconds are past what a double holds, and SIMD divides no integers.
    if (!areExact) {
      const a = load<i64>(at<i64>(source, i));
      const b = load<i64>(at<i64>(source, i), 8);
      const wholeA = a / parts;
      const wholeB = b / parts;
      whole = f64x2(wholeA as f64, wholeB as f64);
      rest = f64x2((a - wholeA * parts) as f64, (b - wholeB * parts) as f64);
    }
    const sum = f64x2.add(whole, f64x2.div(rest, divisor));
    // A fraction that rounds up to the next millisecond takes the double below it.
    const next = f64x2.add(whole, f64x2.ceil(f64x2.div(rest, divisor)));
    const isInexact = v128.and(f64x2.ne(rest, f64x2.splat(0)), f64x2.lt(f64x2.abs(sum), limit));
    const isLate = v128.and(f64x2.eq(sum, next), isInexact);
    const isNegative = f64x2.lt(sum, f64x2.splat(0));
    const time = i64x2.add(sum, i64x2.sub(v128.xor(isLate, isNegative), isNegative));
    v128.store(at<f64>(target, i), keepsFractions ? time : f64x2.floor(time));
  }
}

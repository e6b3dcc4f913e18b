// Reads the plain spellings of numbers. What these decline, src/files/text/numbers.ts decides.
import { POWERS_OF_TEN, PREFIX_MASKS } from '../tables';

const MINUS: u8 = 45;

/** Whether some digits start with a zero and another digit, as a postal code may. */
// @inline
export function hasLeadingZero(start: usize, length: u32): u32 {
  return (((load<u16>(start) & 0xf0ff) === 0x3030) as u32) & ((length > 1) as u32);
}

/** The upper 26 bits of a double, so that the product of two such parts is exact. */
// @inline
function upperPart(x: f64): f64 {
  const scaled = x * 134217729;
  return scaled - (scaled - x);
}

/** The double nearest to `digits / power`, or NaN if that is too near to a tie to be sure of. */
// @inline
function wideQuotient(digits: u64, power: f64): f64 {
  const high = digits as f64;
  const low = (digits - (high as u64)) as i64 as f64;
  const quotient = high / power;
  const product = quotient * power;
  const q = upperPart(quotient);
  const p = upperPart(power);
  const productError = q * p - product + q * (power - p) + (quotient - q) * p + (quotient - q) * (power - p);
  // What is left of the division is exact, so the correction is wrong by two roundings at most.
  const correction = (high - product - productError + low) / power;
  const result = quotient + correction * (1 + 1e-12);
  return result === quotient + correction * (1 - 1e-12) ? result : NaN;
}

/** Reads a decimal of up to 19 significant digits, with any exponent that a table of exact powers serves, times 10^`shift`. */
export function readDouble(start: usize, end: usize, point: u8, shift: i32, target: usize): bool {
  const isNegative = load<u8>(start) === MINUS;
  start += isNegative as usize;
  if (hasLeadingZero(start, (end - start) as u32) !== 0) return false;
  let digits: u64 = 0;
  let pointAt: usize = 0;
  let next = start;
  for (; next < end; next++) {
    const digit = (load<u8>(next) as u32) - 48;
    if (digit <= 9) {
      if (digits >= 1_000_000_000_000_000_000) return false;
      digits = 10 * digits + digit;
    } else if (load<u8>(next) === point && pointAt === 0) pointAt = next;
    else break;
  }
  if (next - start === ((pointAt !== 0) as usize)) return false;
  let exponent = shift + (pointAt === 0 ? 0 : ((pointAt + 1 - next) as i32));
  const isWide = digits >= (1 as u64) << 53;
  if (next < end) {
    if ((load<u8>(next++) | 32) !== 101 || next === end) return false;
    const sign = load<u8>(next);
    if (sign === MINUS || sign === 43) next++;
    if (next === end || end - next > 3) return false;
    let written = 0;
    for (; next < end; next++) {
      const digit = (load<u8>(next) as u32) - 48;
      if (digit > 9) return false;
      written = 10 * written + digit;
    }
    exponent += sign === MINUS ? -written : written;
  } else if (isWide && pointAt === 0) return false;
  if (abs(exponent) > 22 || (isWide && exponent > 0)) return false;
  const power = load<f64>(8 * abs(exponent), POWERS_OF_TEN);
  const value = isWide ? wideQuotient(digits, power) : exponent > 0 ? (digits as f64) * power : (digits as f64) / power;
  store<f64>(target, isNegative ? -value : value);
  return !isNaN(value);
}

/** Reads a decimal that may have a percent sign after it, or a currency sign on either side. */
export function readAmount(start: usize, end: usize, point: u8, unit: u32, target: usize): bool {
  const length = (4 - (clz(unit) >> 3)) as usize;
  const mask = u32.MAX_VALUE >> (clz(unit) & 24);
  const isPercent = unit === 37;
  if (end - start <= length) return readDouble(start, end, point, 0, target);
  if (!isPercent && (load<u32>(start) & mask) === unit) return readDouble(start + length, end, point, 0, target);
  // A sign with letters, such as R$, stands only in front.
  if ((load<u32>(end - length) & mask) !== unit || (unit & 0xff) - 65 < 26)
    return readDouble(start, end, point, 0, target);
  end -= length;
  if (end - start > 1 && load<u8>(end - 1) === 32) end--;
  return readDouble(start, end, point, isPercent ? -2 : 0, target);
}

/** How far each of the last `length` bytes before `end` lies above the digit 0. There are at most 16, and zeros stand before them. */
// @inline
function digitsBefore(end: usize, length: u32): v128 {
  return v128.andnot(i8x16.sub(v128.load(end - 16), i8x16.splat(48)), v128.load(length, PREFIX_MASKS));
}

/** The numbers that each four digits spell. */
// @inline
function foursOf(digits: v128): v128 {
  const pairs = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(1 + (10 << 8))), 8);
  return i32x4.dot_i16x8_s(pairs, i16x8(100, 1, 100, 1, 100, 1, 100, 1));
}

/** Reads an integer that fits 63 bits and a sign, which it may have only if `isSigned`. */
export function readInteger(start: usize, end: usize, isSigned: bool, target: usize): bool {
  const isNegative = isSigned && load<u8>(start) === MINUS;
  start += isNegative as usize;
  const length = (end - start) as u32;
  if (length - 1 >= 19 || hasLeadingZero(start, length) !== 0) return false;
  const last = digitsBefore(end, min(length, 16));
  const first = digitsBefore(end - 16, max(length, 16) - 16);
  if (v128.any_true(i8x16.sub_sat_u(i8x16.max_u(first, last), i8x16.splat(9)))) return false;
  const fours = i16x8.narrow_i32x4_u(foursOf(last), foursOf(first));
  const eights = i32x4.dot_i16x8_s(fours, i16x8(10_000, 1, 10_000, 1, 10_000, 1, 10_000, 1));
  const upper = (i32x4.extract_lane(eights, 3) as i64) * 100_000_000 + i32x4.extract_lane(eights, 0);
  const value = upper * 100_000_000 + i32x4.extract_lane(eights, 1);
  store<i64>(target, isNegative ? -value : value);
  return value >= 0;
}

// A value is cut into two signed digits: a low one of 50 bits, and a high one to which ONE_ROW is added. Each row has
// the two side by side. A row that is missing, or that the digits cannot hold, has two zeros.
import { at, Lane, powerOfTwo } from '../lanes';
import { splat } from '../tables';
import { DIGIT_BITS, Input, Kind, ONE_ROW } from './table';

/** The bits in the size of a high digit. Products of two digits need more room than their sums do. */
// @inline
export function highBitsOf(kind: Kind): i32 {
  return kind === Kind.Sum ? 37 : 24;
}

// @inline
function storePair(target: usize, low: v128, high: v128): void {
  v128.store(target, v128.shuffle<i64>(low, high, 0, 2));
  v128.store(target, v128.shuffle<i64>(low, high, 1, 3), 16);
}

/** Adding this rounds a double to whole units of 2^unit, and leaves their number in the mantissa. */
// @inline
export function hostOf(unit: i32): v128 {
  return splat<f64>(1.5 * powerOfTwo(unit + 52));
}

/** What a value has beside its high digit. */
// @inline
export function restOf(x: v128, highHost: v128): v128 {
  return f64x2.sub(x, f64x2.sub(f64x2.add(x, highHost), highHost));
}

// @inline
function fitOf(x: v128, highHost: v128, lowHost: v128, limit: v128): v128 {
  const isWhole = f64x2.eq(f64x2.sub(f64x2.add(restOf(x, highHost), lowHost), lowHost), restOf(x, highHost));
  return v128.and(isWhole, f64x2.lt(f64x2.abs(x), limit));
}

function cutDoubles(from: usize, end: usize, unit: i32, bits: i32, target: usize): bool {
  const lowHost = hostOf(unit);
  const highHost = hostOf(unit + DIGIT_BITS);
  const counted = i64x2.sub(highHost, i64x2.splat(ONE_ROW));
  const limit = splat<f64>(powerOfTwo(unit + DIGIT_BITS + bits));
  let allFit = i64x2.splat(-1);
  for (; from < end; from += 16, target += 32) {
    const x = v128.load(from);
    const fits = fitOf(x, highHost, lowHost, limit);
    const low = i64x2.sub(f64x2.add(restOf(x, highHost), lowHost), lowHost);
    allFit = v128.and(allFit, fits);
    storePair(target, v128.and(low, fits), v128.and(i64x2.sub(f64x2.add(x, highHost), counted), fits));
  }
  return i64x2.all_true(allFit);
}

/** What makes an integer positive, as only an unsigned shift of 64 bits is cheap. */
// @inline
export function flipOf(lane: Lane): i64 {
  return lane === Lane.U64 ? 0 : I64.MIN_VALUE;
}

/** What undoes that in a high digit, and counts its row. */
// @inline
export function countedOf(lane: Lane): i64 {
  return ONE_ROW - (lane === Lane.U64 ? 0 : 1 << (63 - DIGIT_BITS));
}

/** The high digits of two unsigned integers, rounded to nearest. */
// @inline
export function highDigitOf(x: v128, one: v128): v128 {
  return i64x2.shr_u(i64x2.add(i64x2.shr_u(x, DIGIT_BITS - 1), one), 1);
}

function cutIntegers(lane: Lane, from: usize, count: u32, target: usize): void {
  const flip = splat<i64>(flipOf(lane));
  const counted = splat<i64>(countedOf(lane));
  const one = splat<i64>(1);
  for (let i: u32 = 0; i < count; i += 2, target += 32) {
    const x = v128.xor(lane === Lane.I32 ? v128.load32x2_s(at<i32>(from, i)) : v128.load(at<i64>(from, i)), flip);
    const high = highDigitOf(x, one);
    storePair(target, i64x2.sub(x, i64x2.shl(high, DIGIT_BITS)), i64x2.add(high, counted));
  }
}

/** Clears the digits of the rows that a mask leaves out. True if all the others fit, as they do if `allFit`. */
function leaveOutMissing(mask: usize, count: u32, allFit: bool, digits: usize): bool {
  for (let first: u32 = 0; first < count; first += 16)
    for (let missing = i8x16.bitmask(v128.load(mask + first)) ^ 0xffff; missing !== 0; missing &= missing - 1)
      v128.store(at<v128>(digits, first + ctz(missing)), i64x2.splat(0));
  // What lies under a missing value, such as NaN, need not fit.
  for (let i: u32 = 0; i < count && !allFit; i++)
    if (load<u8>(mask + i) !== 0 && load<i64>(at<v128>(digits, i), 8) === 0) return false;
  return true;
}

/** Writes the digits of `count` rows from `start` on, and zeros for one more. False if some value may not fit. */
export function cut(input: Input, kind: Kind, mask: usize, start: u32, count: u32, target: usize): bool {
  const from = input.lane === Lane.I32 ? at<i32>(input.values, start) : at<f64>(input.values, start);
  let allFit = true;
  if (input.lane === Lane.F64) allFit = cutDoubles(from, at<f64>(from, count), input.unit, highBitsOf(kind), target);
  else cutIntegers(input.lane, from, count, target);
  if (mask !== 0) allFit = leaveOutMissing(mask + start, count, allFit, target);
  v128.store(at<v128>(target, count), i64x2.splat(0));
  return allFit;
}

/** Units that serve a value which the table's do not are multiples of this, so that a group needs few of them. */
const BAND = 16;

/** Writes the digits of any finite double, and gives the exponent of the unit that they count in. */
export function cutAlone(value: f64, target: usize): i32 {
  const bits = reinterpret<i64>(value);
  const biased = ((bits >> 52) as i32) & 2047;
  const size = (bits & (((1 as i64) << 52) - 1)) | ((i32(biased > 0) as i64) << 52);
  const mantissa = bits < 0 ? -size : size;
  const exponent = max(biased, 1) - 1075;
  const shift = exponent & (BAND - 1);
  const low = (mantissa << (shift + 64 - DIGIT_BITS)) >> (64 - DIGIT_BITS);
  store<i64>(target, low);
  store<i64>(target, ((mantissa - (low >> shift)) >> (DIGIT_BITS - shift)) + ONE_ROW, 8);
  return exponent - shift;
}

/** The stored exponent of a row's value; 0 if that is missing, zero or not finite. */
// @inline
function biasedExponentAt(values: usize, present: usize, row: u32): i32 {
  const biased = (load<u16>(at<f64>(values, row), 6) >> 4) & 2047;
  return biased === 2047 || (present !== 0 && load<u8>(present + row) === 0) ? 0 : biased;
}

/**
 * The exponent of a unit that suits some doubles, with room to grow. It passes over a few huge values, such as the marks for no data.
 * It is a multiple of four, so that threads tend to agree.
 */
export function unitFor(kind: Kind, values: usize, present: usize, start: u32, end: u32): i32 {
  const bits = DIGIT_BITS + highBitsOf(kind);
  let total = 0;
  let count = 0;
  for (let row = start; row < end; row++) {
    total += biasedExponentAt(values, present, row);
    count += i32(biasedExponentAt(values, present, row) > 0);
  }
  const usual = count === 0 ? 1023 : total / count;
  let greatest = usual;
  for (let row = start; row < end; row++) {
    const exponent = biasedExponentAt(values, present, row);
    if (exponent <= usual + bits - 60) greatest = max(greatest, exponent);
  }
  return max(-1000, min(880, ((greatest - 1023 + 5) & ~3) - bits));
}

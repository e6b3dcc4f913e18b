// Rounds values to whole units of a decimal place, a half away from zero, as I64. A value that these loops cannot
// decide is written as the least I64, and each returns whether there may be one.
import { at, powerOfTwo } from '../lanes';
import { splat } from '../tables';

const UNDECIDED = I64.MIN_VALUE;

/**
 * The units of doubles, each taken as its nearest decimal of 15 digits. `unit` is the power of ten, up to 10^22, that has them in a whole.
 * Below 10^14 units a tie has 15 digits at most. Half of its 15th digit is from 5e-16 to 5e-15 of it, so a double within 2^-52 of
 * the tie counts as the tie, and one that is further below than 6e-15 does not. Those between are left undecided.
 */
export function unitsOfDoubles(source: usize, count: u32, unit: f64, target: usize): bool {
  const units = splat<f64>(unit);
  const half = splat<f64>(0.5);
  const surely = splat<f64>(1 - powerOfTwo(-52));
  const possibly = splat<f64>(1 - 6e-15);
  const limit = splat<f64>(unit > 1e22 ? 0 : 1e14);
  const host = splat<f64>(powerOfTwo(52));
  const undecided = splat<i64>(UNDECIDED);
  let decided = i64x2.splat(-1);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = i + 1 < count ? v128.load(at<f64>(source, i)) : v128.load64_zero(at<f64>(source, i));
    const size = f64x2.abs(x);
    const below = f64x2.floor(f64x2.mul(size, units));
    const tie = f64x2.div(f64x2.add(below, half), units);
    const goesUp = f64x2.ge(size, f64x2.mul(tie, surely));
    const magnitude = i64x2.sub(v128.xor(f64x2.add(below, host), host), goesUp);
    const isNegative = f64x2.ne(size, x);
    const isClear = v128.and(f64x2.lt(below, limit), v128.or(goesUp, f64x2.lt(size, f64x2.mul(tie, possibly))));
    v128.store(
      at<i64>(target, i),
      v128.bitselect(i64x2.sub(v128.xor(magnitude, isNegative), isNegative), undecided, isClear),
    );
    decided = v128.and(decided, isClear);
  }
  return !i64x2.all_true(decided);
}

/**
 * Decides some of the units that are undecided, from `estimates` that are each off by at most `error` times their entry in `sizes`.
 * Only one that is near a tie stays undecided.
 */
export function decideByEstimates(
  estimates: usize,
  sizes: usize,
  count: u32,
  unit: f64,
  error: f64,
  target: usize,
): bool {
  const units = splat<f64>(unit);
  const margin = splat<f64>(unit * error);
  const half = splat<f64>(0.5);
  const host = splat<f64>(1.5 * powerOfTwo(52));
  const undecided = splat<i64>(UNDECIDED);
  let left = i64x2.splat(0);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = f64x2.mul(v128.load(at<f64>(estimates, i)), units);
    const whole = f64x2.nearest(x);
    const reach = f64x2.add(f64x2.abs(f64x2.sub(x, whole)), f64x2.mul(v128.load(at<f64>(sizes, i)), margin));
    const known = v128.load(at<i64>(target, i));
    const isDecidedNow = v128.and(i64x2.eq(known, undecided), f64x2.lt(reach, half));
    const result = v128.bitselect(i64x2.sub(f64x2.add(whole, host), host), known, isDecidedNow);
    v128.store(at<i64>(target, i), result);
    left = v128.or(left, i64x2.eq(result, undecided));
  }
  return v128.any_true(left);
}

/** Divides integers by the power of ten `divisor`. They are `lows` alone if `highs` is 0, and else have 128 bits. */
export function unitsOfDigits(lows: usize, highs: usize, count: u32, divisor: f64, target: usize): bool {
  let hasUndecided = false;
  for (let i: u32 = 0; i < count; i++) {
    const low = load<i64>(at<i64>(lows, i));
    const high = highs === 0 ? low >> 63 : load<i64>(at<i64>(highs, i));
    const sign = high >> 63;
    const lowSize = ((low ^ sign) - sign) as u64;
    let units: i64;
    if (high === low >> 63 && divisor <= 1e18) units = (lowSize + (divisor as u64) / 2) / (divisor as u64);
    else {
      const near = (((high ^ sign) as f64) * powerOfTwo(64) + ((low ^ sign) as u64 as f64) - (sign as f64)) / divisor;
      const isClear = near < 1e14 && abs(near - floor(near) - 0.5) > near * powerOfTwo(-48);
      // The least I64 is its own negation.
      units = isClear ? (nearest(near) as i64) : UNDECIDED;
      hasUndecided = hasUndecided || !isClear;
    }
    store<i64>(at<i64>(target, i), (units ^ sign) - sign);
  }
  return hasUndecided;
}

/** Looks the units of each code up in a table. */
export function unitsOfCodes(codes: usize, count: u32, table: usize, target: usize): bool {
  let hasUndecided = 0;
  for (let i: u32 = 0; i < count; i++) {
    const units = load<i64>(at<i64>(table, load<u32>(at<u32>(codes, i))));
    store<i64>(at<i64>(target, i), units);
    hasUndecided |= (units === UNDECIDED) as i32;
  }
  return hasUndecided !== 0;
}

/**
 * Writes doubles as whole numbers of `1 / unit`, still as doubles, and NaN for any that is none. Up to 15 digits, a decimal whose
 * nearest double is the value is the one that the value prints as. It gives how many are NaN.
 */
export function toUnits(source: usize, count: u32, unit: f64, target: usize): u32 {
  const units = splat<f64>(unit);
  const limit = splat<f64>(1e15);
  let misfits = i64x2.splat(0);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = i + 1 < count ? v128.load(at<f64>(source, i)) : v128.load64_zero(at<f64>(source, i));
    const whole = f64x2.nearest(f64x2.mul(x, units));
    // A set mask is a NaN.
    const isMisfit = v128.or(f64x2.ne(f64x2.div(whole, units), x), f64x2.ge(f64x2.abs(whole), limit));
    v128.store(at<f64>(target, i), v128.or(whole, isMisfit));
    misfits = i64x2.sub(misfits, isMisfit);
  }
  return (i64x2.extract_lane(misfits, 0) + i64x2.extract_lane(misfits, 1)) as u32;
}

/** Replaces by NaN each whole number that is so large that it may have been rounded. */
export function dropInexact(data: usize, count: u32): void {
  const limit = splat<f64>(powerOfTwo(52));
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(data, i));
    v128.store(at<f64>(data, i), v128.or(x, f64x2.ge(f64x2.abs(x), limit)));
  }
}

/** Rounds `x * factor / divisor` for whole doubles and powers of ten. Below 2^52, no quotient just under a whole number rounds up to it. */
export function roundUnits(source: usize, count: u32, factor: f64, divisor: f64, target: usize): bool {
  const factors = splat<f64>(factor);
  const divisors = splat<f64>(divisor);
  const half = splat<f64>(floor(divisor / 2));
  const host = splat<f64>(powerOfTwo(52));
  const undecided = splat<i64>(UNDECIDED);
  let decided = i64x2.splat(-1);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = i + 1 < count ? v128.load(at<f64>(source, i)) : v128.load64_zero(at<f64>(source, i));
    const size = f64x2.abs(x);
    const raised = f64x2.add(f64x2.mul(size, factors), half);
    const magnitude = v128.xor(f64x2.add(f64x2.floor(f64x2.div(raised, divisors)), host), host);
    const isNegative = f64x2.ne(size, x);
    const isSmall = f64x2.lt(raised, host);
    v128.store(
      at<i64>(target, i),
      v128.bitselect(i64x2.sub(v128.xor(magnitude, isNegative), isNegative), undecided, isSmall),
    );
    decided = v128.and(decided, isSmall);
  }
  return !i64x2.all_true(decided);
}

import { bitLength, type Dyadic, dyadic, powerOfTwo, times } from './dyadic.js';
import { additionError, type ExactSum, finitePart, productError, specialOf } from './exact-sum.js';

/** Rounds `whole * 2^exponent`, plus a little if `inexact`. `whole` has at least 55 bits. */
function round(whole: bigint, exponent: number, inexact: boolean): number {
  // Away from the ends of the range, converting rounds as it should. The lowest bit is too low to do more than break a tie.
  const nearest = Number(inexact ? whole | 1n : whole);
  if (exponent > -1022 && exponent < 1023 && nearest < Infinity) return nearest * powerOfTwo(exponent);
  const last = Math.max(exponent + bitLength(whole) - 53, -1074);
  if (last > 971) return Infinity;
  const dropped = BigInt(last - exponent);
  const kept = whole >> dropped;
  const rest = whole - (kept << dropped);
  const half = 1n << (dropped - 1n);
  const up = rest > half || (rest === half && (inexact || (kept & 1n) === 1n));
  return (Number(kept) + Number(up)) * powerOfTwo(last);
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

/** The double nearest to `a / b`, ties to even. Exactly zero is +0; `b` is not zero. */
export function quotient(a: Dyadic, b: Dyadic): number {
  if (a.mantissa === 0n) return 0;
  const divisor = magnitude(b.mantissa);
  const shift = Math.max(0, 56 + bitLength(divisor) - bitLength(magnitude(a.mantissa)));
  const dividend = magnitude(a.mantissa) << BigInt(shift);
  const whole = dividend / divisor;
  const rounded = round(whole, a.exponent - b.exponent - shift, whole * divisor !== dividend);
  return a.mantissa < 0n === b.mantissa < 0n ? rounded : -rounded;
}

/** The square root of `a / b`, within an ulp, even where the quotient itself would overflow or underflow. NaN if either is negative. */
export function rootOfQuotient(a: Dyadic, b: Dyadic): number {
  if (a.mantissa === 0n) return 0;
  if (a.mantissa < 0n || b.mantissa < 0n) return NaN;
  const half = Math.round((a.exponent + bitLength(a.mantissa) - b.exponent - bitLength(b.mantissa)) / 2);
  const root = Math.sqrt(quotient({ mantissa: a.mantissa, exponent: a.exponent - 2 * half }, b));
  return toDouble(times(dyadic(root), { mantissa: 1n, exponent: half }));
}

/** The double nearest to `value`. */
export function toDouble(value: Dyadic): number {
  return quotient(value, { mantissa: 1n, exponent: 0 });
}

/** The sum, rounded once. */
export function roundSum(sum: ExactSum): number {
  if (sum.overflow === undefined) return sum.high + sum.low + 0;
  return specialOf(sum) === 0 ? toDouble(finitePart(sum)) : specialOf(sum);
}

/** The sum divided by `count`, rounded once; 0 if `count` is. */
export function roundMean(sum: ExactSum, count: number): number {
  if (count === 0) return 0;
  if (specialOf(sum) !== 0) return specialOf(sum);
  const mean = sum.overflow === undefined ? quickMean(sum.high, sum.low, count) : NaN;
  return Number.isNaN(mean) ? quotient(finitePart(sum), dyadic(count)) : mean;
}

/** The mean without bigints, which a million groups cannot afford; NaN if it is too close to a tie to be sure. */
function quickMean(high: number, low: number, count: number): number {
  const total = high + low;
  const error = additionError(high, low, total);
  if (error === 0) return (total + 0) / count;
  if (!(Math.abs(total) > 1e-200 && Math.abs(total) < 1e200)) return NaN;
  const estimate = total / count;
  const product = estimate * count;
  // The remainder of a rounded division is itself a double.
  const remainder = total - product - productError(estimate, count, product);
  const missing = remainder + error;
  const correction = missing / count;
  const mean = estimate + correction * (1 + 1e-14);
  if (mean === estimate + correction * (1 - 1e-14)) return mean;
  const restored = correction * count;
  const isExact =
    Math.abs(correction) > 1e-250 &&
    additionError(remainder, error, missing) === 0 &&
    restored === missing &&
    productError(correction, count, restored) === 0;
  return isExact ? estimate + correction : NaN;
}

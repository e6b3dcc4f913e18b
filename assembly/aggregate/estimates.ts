// The arithmetic of src/exact/estimate.ts, for many groups at once. Two estimates take 48 bytes: their high parts, their low parts and their bounds.
import { productError, SPLITTER, sumError } from '../error-free';
import { at } from '../lanes';
import { splat } from '../tables';

const PAIR: usize = 48;

// @inline
function storeEstimates(target: usize, high: v128, low: v128, bound: v128): void {
  const total = f64x2.add(high, low);
  v128.store(target, total);
  v128.store(target, sumError(high, low, total), 16);
  v128.store(target, bound, 32);
}

// @inline
function isOrdinary(value: v128): v128 {
  const size = f64x2.abs(value);
  const isInRange = v128.and(f64x2.gt(size, f64x2.splat(1e-140)), f64x2.lt(size, f64x2.splat(1e140)));
  return v128.or(isInRange, f64x2.eq(size, f64x2.splat(0)));
}

/** The high parts of two estimates, with NaN for one whose products may overflow or underflow. */
// @inline
function safeHighs(pair: usize): v128 {
  const high = v128.load(pair);
  const isSafe = v128.and(isOrdinary(high), v128.and(isOrdinary(v128.load(pair, 16)), isOrdinary(v128.load(pair, 32))));
  return v128.or(high, v128.not(isSafe));
}

/** Writes estimates that are all exactly `value`. */
export function estimateConstant(value: f64, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 2, target += PAIR)
    storeEstimates(target, f64x2.splat(value), f64x2.splat(0), f64x2.splat(0));
}

/** Writes `a + sign * b`, where the sign is 1 or -1. */
export function addEstimates(a: usize, b: usize, sign: f64, count: u32, target: usize): void {
  const signs = f64x2.splat(sign);
  const epsilon = splat<f64>(f64.EPSILON);
  for (let i: u32 = 0; i < count; i += 2, a += PAIR, b += PAIR, target += PAIR) {
    const high = f64x2.mul(v128.load(b), signs);
    const total = f64x2.add(v128.load(a), high);
    const lows = f64x2.add(v128.load(a, 16), f64x2.mul(v128.load(b, 16), signs));
    const rest = f64x2.add(sumError(v128.load(a), high, total), lows);
    const rounded = f64x2.mul(epsilon, f64x2.add(f64x2.abs(lows), f64x2.abs(rest)));
    storeEstimates(target, total, rest, f64x2.add(f64x2.add(v128.load(a, 32), v128.load(b, 32)), rounded));
  }
}

/** Writes `a * b`. */
export function multiplyEstimates(a: usize, b: usize, count: u32, target: usize): void {
  const splitter = splat<f64>(SPLITTER);
  const margin = splat<f64>(2 * f64.EPSILON);
  for (let i: u32 = 0; i < count; i += 2, a += PAIR, b += PAIR, target += PAIR) {
    const x = safeHighs(a);
    const y = safeHighs(b);
    const product = f64x2.mul(x, y);
    const first = f64x2.mul(x, v128.load(b, 16));
    const second = f64x2.mul(v128.load(a, 16), y);
    const rest = f64x2.add(productError(x, y, product, splitter), f64x2.add(first, second));
    const rounded = f64x2.mul(margin, f64x2.add(f64x2.add(f64x2.abs(first), f64x2.abs(second)), f64x2.abs(rest)));
    const inherited = f64x2.add(
      f64x2.mul(v128.load(a, 32), f64x2.add(f64x2.abs(y), v128.load(b, 32))),
      f64x2.mul(v128.load(b, 32), f64x2.abs(x)),
    );
    storeEstimates(target, product, rest, f64x2.add(rounded, inherited));
  }
}

/** Writes a first guess at `a / b`, or at its square root, as an exact estimate. */
export function guessQuotients(a: usize, b: usize, takesRoot: bool, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 2, a += PAIR, b += PAIR, target += PAIR) {
    const quotient = f64x2.div(safeHighs(a), v128.load(b));
    storeEstimates(target, takesRoot ? f64x2.sqrt(quotient) : quotient, f64x2.splat(0), f64x2.splat(0));
  }
}

/** Writes the doubles nearest to `guess + remainder / slope`, for a positive slope; NaN where that is in doubt. */
export function correctGuesses(guesses: usize, remainders: usize, slopes: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 2, guesses += PAIR, remainders += PAIR, slopes += PAIR) {
    const slope = v128.load(slopes);
    const correction = f64x2.div(v128.load(remainders), slope);
    const lost = f64x2.div(f64x2.mul(v128.load(remainders, 32), f64x2.splat(4)), slope);
    const slack = f64x2.add(f64x2.mul(f64x2.abs(correction), f64x2.splat(1e-14)), lost);
    const least = f64x2.add(v128.load(guesses), f64x2.sub(correction, slack));
    const isSure = v128.and(
      f64x2.lt(v128.load(slopes, 32), f64x2.mul(slope, f64x2.splat(1e-15))),
      f64x2.eq(least, f64x2.add(v128.load(guesses), f64x2.add(correction, slack))),
    );
    v128.store(at<f64>(target, i), v128.bitselect(f64x2.add(least, f64x2.splat(0)), f64x2.splat(NaN), isSure));
  }
}

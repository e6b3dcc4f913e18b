// Sums over a moving window, each as two doubles and a bound on what those have lost. A result is written only where
// the bound proves that it is the exact one, rounded once. src/collectors/windows/sum-windows.ts does the other rows.
import { at, swapHalves } from '../lanes';

/** Numbered as in sum-windows.ts. */
enum Statistic {
  Sum,
  Mean,
  SampleVariance,
  PopulationVariance,
}

/** The window that ends at the last row. Its sums are of the values less `pivot`, which keeps a variance from cancelling. */
@unmanaged
class Window {
  count: f64;
  pivot: f64;
  sum: f64;
  sumLow: f64;
  sumBound: f64;
  squares: f64;
  squaresLow: f64;
  squaresBound: f64;
  /** The result for too few values. */
  whenEmpty: f64;
}

// @inline
function sumError(a: v128, b: v128, sum: v128): v128 {
  const taken = f64x2.sub(sum, a);
  return f64x2.add(f64x2.sub(a, f64x2.sub(sum, taken)), f64x2.sub(b, taken));
}

// @inline
function upperHalf(x: v128): v128 {
  const scaled = f64x2.mul(x, f64x2.splat(134217729));
  return f64x2.sub(scaled, f64x2.sub(scaled, x));
}

// @inline
function productError(a: v128, b: v128, product: v128): v128 {
  const highA = upperHalf(a);
  const highB = upperHalf(b);
  const lowA = f64x2.sub(a, highA);
  const lowB = f64x2.sub(b, highB);
  const head = f64x2.add(f64x2.sub(f64x2.mul(highA, highB), product), f64x2.mul(lowA, highB));
  return f64x2.add(f64x2.add(head, f64x2.mul(highA, lowB)), f64x2.mul(lowA, lowB));
}

/** The running sums of two terms, which go on from the upper lane of `earlier`. */
// @inline
function running(earlier: v128, terms: v128): v128 {
  const first = f64x2.add(v128.shuffle<i64>(earlier, earlier, 1, 1), terms);
  return v128.shuffle<i64>(first, f64x2.add(v128.shuffle<i64>(first, first, 0, 0), terms), 0, 3);
}

/** What rounding took from each of those sums. */
// @inline
function runningError(earlier: v128, terms: v128, sums: v128): v128 {
  return sumError(v128.shuffle<i64>(earlier, sums, 1, 2), terms, sums);
}

// @inline
function magnitudes(a: v128, b: v128): v128 {
  return f64x2.add(f64x2.abs(a), f64x2.abs(b));
}

// @inline
function times(x: v128, factor: f64): v128 {
  return f64x2.mul(x, f64x2.splat(factor));
}

// @inline
function maskAt(mask: usize): v128 {
  return i8x16.swizzle(v128.load16_splat(mask), i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1));
}

/** The double nearest to `(high + low) / divisor`, whatever within `bound` is added to that sum; or else NaN. */
// @inline
function provenQuotient(high: v128, low: v128, bound: v128, divisor: v128): v128 {
  const zero = f64x2.splat(0);
  const total = f64x2.add(high, low);
  const error = sumError(high, low, total);
  const estimate = f64x2.div(total, divisor);
  const product = f64x2.mul(estimate, divisor);
  // The remainder of a rounded division is itself a double.
  const remainder = f64x2.sub(f64x2.sub(total, product), productError(estimate, divisor, product));
  const lacking = f64x2.add(remainder, error);
  const correction = f64x2.div(lacking, divisor);
  const slack = f64x2.div(f64x2.add(times(f64x2.abs(lacking), 1e-14), f64x2.add(bound, bound)), divisor);
  const least = f64x2.add(estimate, f64x2.sub(correction, slack));
  const size = f64x2.abs(total);
  const isInRange = v128.and(f64x2.gt(size, f64x2.splat(1e-200)), f64x2.lt(size, f64x2.splat(1e200)));
  const isSure = v128.and(isInRange, f64x2.eq(least, f64x2.add(estimate, f64x2.add(correction, slack))));
  if (i64x2.all_true(isSure)) return least;
  // A tie has a correction of a bit or two, whose product with the divisor is exact.
  const isShort = i64x2.eq(i64x2.shl(correction, 14), zero);
  const isWhole = v128.and(
    f64x2.eq(sumError(remainder, error, lacking), zero),
    f64x2.eq(f64x2.mul(correction, divisor), lacking),
  );
  const isExact = v128.and(
    v128.and(isShort, isWhole),
    v128.and(f64x2.eq(bound, zero), f64x2.lt(divisor, f64x2.splat(1e15))),
  );
  const isProven = v128.or(isSure, v128.and(isExact, v128.or(isInRange, f64x2.eq(total, zero))));
  return v128.bitselect(f64x2.add(f64x2.add(estimate, correction), zero), f64x2.splat(NaN), isProven);
}

/** Set where a value is so small that its square would lose bits. */
// @inline
function isTiny(x: v128): v128 {
  return v128.and(f64x2.lt(f64x2.abs(x), f64x2.splat(1e-120)), f64x2.ne(x, f64x2.splat(0)));
}

// @inline
function slideAll(
  isSpread: bool,
  statistic: Statistic,
  window: Window,
  entering: usize,
  leaving: usize,
  masks: usize,
  stride: usize,
  count: u32,
  target: usize,
): u32 {
  const one = f64x2.splat(1);
  const fewest = f64x2.splat(statistic === Statistic.Sum ? 0 : statistic === Statistic.SampleVariance ? 2 : 1);
  const pivot = f64x2.splat(window.pivot);
  let counts = f64x2.splat(window.count);
  let sums = f64x2.splat(window.sum);
  let lows = f64x2.splat(window.sumLow);
  let bounds = f64x2(window.sumBound, 0);
  let squares = f64x2.splat(window.squares);
  let squareLows = f64x2.splat(window.squaresLow);
  let squareBounds = f64x2(window.squaresBound, 0);
  for (let i: u32 = 0; i < count; i += 2) {
    const comes = maskAt(masks + i);
    const goes = maskAt(masks + stride + i);
    let x = v128.and(v128.load(at<f64>(entering, i)), comes);
    let y = v128.and(v128.load(at<f64>(leaving, i)), goes);
    counts = running(counts, f64x2.sub(v128.and(one, comes), v128.and(one, goes)));
    if (isSpread) {
      const shiftedX = f64x2.sub(x, pivot);
      const shiftedY = f64x2.sub(y, pivot);
      const lost = magnitudes(
        v128.and(sumError(x, f64x2.neg(pivot), shiftedX), comes),
        v128.and(sumError(y, f64x2.neg(pivot), shiftedY), goes),
      );
      x = v128.and(shiftedX, comes);
      y = v128.and(shiftedY, goes);
      const xx = f64x2.mul(x, x);
      const yy = f64x2.mul(y, y);
      const change = f64x2.sub(xx, yy);
      const nextSquares = running(squares, change);
      const ofSums = f64x2.add(runningError(squares, change, nextSquares), sumError(xx, f64x2.neg(yy), change));
      const ofProducts = f64x2.sub(productError(x, x, xx), productError(y, y, yy));
      squares = nextSquares;
      squareLows = running(squareLows, f64x2.add(ofSums, ofProducts));
      // Each of the four additions above loses at most 2^-53 of its result. A set mask is a NaN.
      const rounding = times(f64x2.add(magnitudes(ofSums, ofProducts), f64x2.abs(squareLows)), 2.3e-16);
      const shifting = f64x2.mul(times(lost, 3), magnitudes(x, y));
      squareBounds = v128.or(f64x2.add(squareBounds, f64x2.add(rounding, shifting)), v128.or(isTiny(x), isTiny(y)));
      bounds = f64x2.add(bounds, lost);
    }
    const step = f64x2.sub(x, y);
    const nextSums = running(sums, step);
    const ofStep = sumError(x, f64x2.neg(y), step);
    const ofSum = runningError(sums, step, nextSums);
    const errors = f64x2.add(ofStep, ofSum);
    const nextLows = running(lows, errors);
    bounds = f64x2.add(bounds, magnitudes(sumError(ofStep, ofSum, errors), runningError(lows, errors, nextLows)));
    sums = nextSums;
    lows = nextLows;
    const bound = f64x2.add(bounds, swapHalves(bounds));
    let results: v128;
    if (isSpread) {
      // n times the sum of the squares, less the square of the sum.
      const scaled = f64x2.mul(counts, squares);
      const squared = f64x2.mul(sums, sums);
      const high = f64x2.sub(scaled, squared);
      const ofHigh = sumError(scaled, f64x2.neg(squared), high);
      const ofProducts = f64x2.sub(productError(counts, squares, scaled), productError(sums, sums, squared));
      const scaledLow = f64x2.mul(counts, squareLows);
      const cross = f64x2.mul(lows, f64x2.add(f64x2.add(sums, sums), lows));
      const low = f64x2.add(f64x2.add(ofHigh, ofProducts), f64x2.sub(scaledLow, cross));
      const rounding = times(f64x2.add(magnitudes(ofHigh, ofProducts), magnitudes(scaledLow, cross)), 1e-15);
      const ofSquares = f64x2.mul(counts, f64x2.add(squareBounds, swapHalves(squareBounds)));
      const ofSums = f64x2.mul(times(bound, 2), f64x2.add(magnitudes(sums, lows), bound));
      const divisor = f64x2.mul(counts, statistic === Statistic.SampleVariance ? f64x2.sub(counts, one) : counts);
      // A sum can be tiny where no value is, and a divisor must be exact.
      const isUnfit = v128.or(isTiny(sums), f64x2.gt(divisor, f64x2.splat(9e15)));
      const whole = v128.or(f64x2.add(rounding, f64x2.add(ofSquares, ofSums)), isUnfit);
      results = provenQuotient(high, low, whole, divisor);
    } else results = provenQuotient(sums, lows, bound, statistic === Statistic.Sum ? one : counts);
    const hasEnough = f64x2.ge(counts, fewest);
    v128.store(at<f64>(target, i), v128.bitselect(results, f64x2.splat(window.whenEmpty), hasEnough));
    const unproven = i64x2.bitmask(v128.and(f64x2.ne(results, results), hasEnough));
    if (unproven !== 0 && i + ctz(unproven) < count) return i + ctz(unproven);
  }
  const total = f64x2.add(sums, lows);
  const totalSquares = f64x2.add(squares, squareLows);
  window.count = f64x2.extract_lane(counts, 1);
  window.sum = f64x2.extract_lane(total, 1);
  window.sumLow = f64x2.extract_lane(sumError(sums, lows, total), 1);
  window.sumBound = f64x2.extract_lane(bounds, 0) + f64x2.extract_lane(bounds, 1);
  window.squares = f64x2.extract_lane(totalSquares, 1);
  window.squaresLow = f64x2.extract_lane(sumError(squares, squareLows, totalSquares), 1);
  window.squaresBound = f64x2.extract_lane(squareBounds, 0) + f64x2.extract_lane(squareBounds, 1);
  return count;
}

/**
 * Moves a window on by `count` rows, and writes the statistic at each. The mask of the values that leave lies `stride`
 * after that of those that enter, and both end with a zero. It gives the first row that it could not prove, after which
 * the window must be set anew.
 */
export function slideWindow(
  statistic: Statistic,
  window: usize,
  entering: usize,
  leaving: usize,
  masks: usize,
  stride: usize,
  count: u32,
  target: usize,
): u32 {
  const state = changetype<Window>(window);
  if (statistic >= Statistic.SampleVariance)
    return slideAll(true, statistic, state, entering, leaving, masks, stride, count, target);
  return slideAll(false, statistic, state, entering, leaving, masks, stride, count, target);
}

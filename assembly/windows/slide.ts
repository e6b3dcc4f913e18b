// Sums over a moving window, each as two doubles and a bound on what those have lost. A result is written only where
// the bound proves that it is the exact one, rounded once. src/collectors/windows/slider.ts does the other rows.
//
// Each loop does one thing, so that its vectors stay in registers. They hand on quotients.
import { productError, SPLITTER, sumError } from '../error-free';
import { at, swapHalves } from '../lanes';
import { divideAll, storeSum } from '../sums/quotients';
import { pinned, splat } from '../tables';

const TINY: f64 = 1e-120;

/** Numbered as in src/plan/windows.ts. */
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

/** Set where a value is so small that its square would lose bits. */
// @inline
function isTiny(x: v128, tiny: v128): v128 {
  return v128.and(f64x2.lt(f64x2.abs(x), tiny), f64x2.ne(x, f64x2.splat(0)));
}

/** Replaces values by what they exceed the pivot by, or by zero where they are missing. One that is inexact becomes NaN. */
function shiftValues(values: usize, mask: usize, count: u32, pivot: f64): void {
  const negative = splat<f64>(-pivot);
  const spread = pinned(i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1));
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(values, i));
    const shifted = f64x2.add(x, negative);
    const error = sumError(x, negative, shifted);
    const present = i8x16.swizzle(v128.load16_splat(mask + i), spread);
    v128.store(at<f64>(values, i), v128.and(v128.or(shifted, f64x2.ne(error, f64x2.splat(0))), present));
  }
}

function areAllSet(mask: usize, count: u32): bool {
  let all = i8x16.splat(-1);
  let i: u32 = 0;
  for (; i + 16 <= count; i += 16) all = v128.and(all, v128.load(mask + i));
  return i8x16.all_true(all) && (~i8x16.bitmask(v128.load(mask + i)) & ((1 << (count - i)) - 1)) === 0;
}

/** Writes the number of values in each window as its divisor. */
function slideCount(window: Window, entering: usize, leaving: usize, count: u32, quotients: usize): void {
  let total = window.count as i64;
  for (let i: u32 = 0; i < count; i += 2, quotients += 64) {
    const first = total + load<i8>(leaving + i) - load<i8>(entering + i);
    total = first + load<i8>(leaving + i, 1) - load<i8>(entering + i, 1);
    store<f64>(quotients, first as f64, 48);
    store<f64>(quotients, total as f64, 56);
  }
  window.count = total as f64;
}

function slideSum(window: Window, entering: usize, leaving: usize, count: u32, quotients: usize): void {
  let sums = f64x2.splat(window.sum);
  let lows = f64x2.splat(window.sumLow);
  let bounds = f64x2(window.sumBound, 0);
  for (let i: u32 = 0; i < count; i += 2, quotients += 64) {
    const x = v128.load(at<f64>(entering, i));
    const y = f64x2.neg(v128.load(at<f64>(leaving, i)));
    const step = f64x2.add(x, y);
    const nextSums = running(sums, step);
    const ofStep = sumError(x, y, step);
    const ofSum = runningError(sums, step, nextSums);
    const errors = f64x2.add(ofStep, ofSum);
    const nextLows = running(lows, errors);
    bounds = f64x2.add(bounds, magnitudes(sumError(ofStep, ofSum, errors), runningError(lows, errors, nextLows)));
    sums = nextSums;
    lows = nextLows;
    storeSum(quotients, sums, lows, f64x2.add(bounds, swapHalves(bounds)));
  }
  window.sum = load<f64>(quotients - 56);
  window.sumLow = load<f64>(quotients - 40);
  window.sumBound = load<f64>(quotients - 24);
}

/** Writes the sums that `slideSum` has left, and says whether all are finite. */
function areFiniteSums(quotients: usize, count: u32, target: usize): bool {
  const zero = splat<f64>(0);
  let odd = i64x2.splat(0);
  for (let i: u32 = 0; i < count; i += 2, quotients += 64) {
    const sums = v128.load(quotients);
    odd = v128.or(odd, f64x2.sub(sums, sums));
    v128.store(at<f64>(target, i), f64x2.add(sums, zero));
  }
  return !v128.any_true(odd);
}

function slideSquares(window: Window, entering: usize, leaving: usize, count: u32, squares: usize): void {
  const splitter = splat<f64>(SPLITTER);
  const rounding = splat<f64>(2.3e-16);
  const tiny = splat<f64>(TINY);
  let sums = f64x2.splat(window.squares);
  let lows = f64x2.splat(window.squaresLow);
  let bounds = f64x2(window.squaresBound, 0);
  for (let i: u32 = 0; i < count; i += 2, squares += 64) {
    const x = v128.load(at<f64>(entering, i));
    const y = v128.load(at<f64>(leaving, i));
    const xx = f64x2.mul(x, x);
    const yy = f64x2.mul(y, y);
    const ofProducts = f64x2.sub(productError(x, x, xx, splitter), productError(y, y, yy, splitter));
    const step = f64x2.sub(xx, yy);
    const nextSums = running(sums, step);
    const ofSums = f64x2.add(runningError(sums, step, nextSums), sumError(xx, f64x2.neg(yy), step));
    sums = nextSums;
    lows = running(lows, f64x2.add(ofSums, ofProducts));
    // Each of the four additions of errors loses at most 2^-53 of its result. A set mask is a NaN.
    const lost = f64x2.mul(f64x2.add(magnitudes(ofSums, ofProducts), f64x2.abs(lows)), rounding);
    bounds = v128.or(f64x2.add(bounds, lost), v128.or(isTiny(x, tiny), isTiny(y, tiny)));
    storeSum(squares, sums, lows, f64x2.add(bounds, swapHalves(bounds)));
  }
  window.squares = load<f64>(squares - 56);
  window.squaresLow = load<f64>(squares - 40);
  window.squaresBound = load<f64>(squares - 24);
}

/** Replaces each sum and count by n times the sum of the squares less the square of the sum, and by n(n - `less`). */
function toVariances(quotients: usize, squares: usize, count: u32, less: f64): void {
  const splitter = splat<f64>(SPLITTER);
  const rounding = splat<f64>(1e-15);
  const tiny = splat<f64>(TINY);
  const exact = splat<f64>(9e15);
  const fewer = splat<f64>(less);
  for (let i: u32 = 0; i < count; i += 2, quotients += 64, squares += 64) {
    const sums = v128.load(quotients);
    const lows = v128.load(quotients, 16);
    const bound = v128.load(quotients, 32);
    const counts = v128.load(quotients, 48);
    const scaled = f64x2.mul(counts, v128.load(squares));
    const squared = f64x2.mul(sums, sums);
    const high = f64x2.sub(scaled, squared);
    const ofHigh = sumError(scaled, f64x2.neg(squared), high);
    const ofProducts = f64x2.sub(
      productError(counts, v128.load(squares), scaled, splitter),
      productError(sums, sums, squared, splitter),
    );
    const scaledLow = f64x2.mul(counts, v128.load(squares, 16));
    const cross = f64x2.mul(lows, f64x2.add(f64x2.add(sums, sums), lows));
    const low = f64x2.add(f64x2.add(ofHigh, ofProducts), f64x2.sub(scaledLow, cross));
    const lost = f64x2.mul(f64x2.add(magnitudes(ofHigh, ofProducts), magnitudes(scaledLow, cross)), rounding);
    const ofSums = f64x2.mul(f64x2.add(bound, bound), f64x2.add(magnitudes(sums, lows), bound));
    const divisor = f64x2.mul(counts, f64x2.sub(counts, fewer));
    // A sum can be tiny where no value is, and a divisor must be exact.
    const isUnfit = v128.or(isTiny(sums, tiny), f64x2.gt(divisor, exact));
    storeSum(
      quotients,
      high,
      low,
      v128.or(f64x2.add(f64x2.add(lost, ofSums), f64x2.mul(counts, v128.load(squares, 32))), isUnfit),
    );
    v128.store(quotients, divisor, 48);
  }
}

/**
 * Moves a window on by `count` rows, and writes the statistic at each. The values that enter and leave are overwritten,
 * and their masks end with a zero. `room` has 64 bytes a row. It gives the first row that it could not prove, after
 * which the window must be set anew.
 */
export function slideWindow(
  statistic: Statistic,
  state: usize,
  entering: usize,
  enteringMask: usize,
  leaving: usize,
  leavingMask: usize,
  count: u32,
  room: usize,
  target: usize,
): u32 {
  const window = changetype<Window>(state);
  const squares = room + 32 * (count + 1);
  const isFull = areAllSet(enteringMask, count) && areAllSet(leavingMask, count);
  if (isFull && window.pivot === 0) {
    // Rows are taken in pairs, so the one after the last must change nothing.
    store<f64>(at<f64>(entering, count), 0);
    store<f64>(at<f64>(leaving, count), 0);
  } else {
    shiftValues(entering, enteringMask, count, window.pivot);
    shiftValues(leaving, leavingMask, count, window.pivot);
  }
  slideSum(window, entering, leaving, count, room);
  // Where nothing has been lost, each sum was rounded once as it was stored.
  if (statistic === Statistic.Sum && window.sumBound === 0 && areFiniteSums(room, count, target)) return count;
  if (isFull || statistic === Statistic.Sum) {
    const divisor = splat<f64>(statistic === Statistic.Sum ? 1 : window.count);
    for (let i: u32 = 0; i < count; i += 2) v128.store(room + 32 * i, divisor, 48);
  } else slideCount(window, enteringMask, leavingMask, count, room);
  if (statistic >= Statistic.SampleVariance) {
    slideSquares(window, entering, leaving, count, squares);
    toVariances(room, squares, count, statistic === Statistic.SampleVariance ? 1 : 0);
  }
  return divideAll(room, count, window.whenEmpty, target);
}

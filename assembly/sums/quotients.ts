// Quotients, rounded once. Two of them take 64 bytes: the sums, their low parts, bounds on what those have lost, and the
// divisors.
import { productError, SPLITTER, sumError } from '../error-free';
import { at } from '../lanes';
import { splat } from '../tables';

/** Puts a sum of two doubles where `divideAll` takes it, with the first as near to the whole as can be. */
// @inline
export function storeSum(quotients: usize, high: v128, low: v128, bound: v128): void {
  const total = f64x2.add(high, low);
  v128.store(quotients, total);
  v128.store(quotients, sumError(high, low, total), 16);
  v128.store(quotients, bound, 32);
}

/**
 * Writes the doubles nearest to `(high + low) / divisor`, whatever within the bound is added to that sum. It gives the
 * first row where that is in doubt.
 */
export function divideAll(quotients: usize, count: u32, whenEmpty: f64, target: usize): u32 {
  const splitter = splat<f64>(SPLITTER);
  const margin = splat<f64>(1e-14);
  const smallest = splat<f64>(1e-200);
  const largest = splat<f64>(1e200);
  for (let i: u32 = 0; i < count; i += 2, quotients += 64) {
    const total = v128.load(quotients);
    const error = v128.load(quotients, 16);
    const bound = v128.load(quotients, 32);
    const divisor = v128.load(quotients, 48);
    const estimate = f64x2.div(total, divisor);
    const product = f64x2.mul(estimate, divisor);
    // The remainder of a rounded division is itself a double.
    const remainder = f64x2.sub(f64x2.sub(total, product), productError(estimate, divisor, product, splitter));
    const lacking = f64x2.add(remainder, error);
    const correction = f64x2.div(lacking, divisor);
    const slack = f64x2.div(f64x2.add(f64x2.mul(f64x2.abs(lacking), margin), f64x2.add(bound, bound)), divisor);
    const least = f64x2.add(estimate, f64x2.sub(correction, slack));
    const isInRange = v128.and(f64x2.gt(f64x2.abs(total), smallest), f64x2.lt(f64x2.abs(total), largest));
    const isSure = v128.and(isInRange, f64x2.eq(least, f64x2.add(estimate, f64x2.add(correction, slack))));
    v128.store(at<f64>(target, i), least);
    if (i64x2.bitmask(isSure) === 3) continue;
    // A tie has a correction of a bit or two, whose product with the divisor is exact.
    const zero = f64x2.splat(0);
    const isShort = v128.and(i64x2.eq(i64x2.shl(correction, 14), zero), f64x2.lt(divisor, f64x2.splat(1e15)));
    const isWhole = v128.and(
      f64x2.eq(sumError(remainder, error, lacking), zero),
      f64x2.eq(f64x2.mul(correction, divisor), lacking),
    );
    const isExact = v128.and(
      v128.and(isShort, isWhole),
      v128.and(f64x2.eq(bound, zero), v128.or(isInRange, f64x2.eq(total, zero))),
    );
    const isEmpty = f64x2.eq(divisor, zero);
    v128.store(
      at<f64>(target, i),
      v128.bitselect(f64x2.splat(whenEmpty), f64x2.add(f64x2.add(estimate, correction), zero), isEmpty),
    );
    const doubtful = 3 ^ i64x2.bitmask(v128.or(isSure, v128.or(isExact, isEmpty)));
    if (doubtful !== 0) return min<u32>(count, i + ctz(doubtful));
  }
  return count;
}

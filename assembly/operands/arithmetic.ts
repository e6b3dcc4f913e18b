// Arithmetic on doubles. WASM rounds them as JavaScript does, and fuses nothing.
import { productError, SPLITTER } from '../error-free';
import { at, powerOfTwo } from '../lanes';
import { splat } from '../tables';
import { Operator } from './operator';

// @inline
function apply(operator: Operator, a: v128, b: v128): v128 {
  if (operator === Operator.Plus) return f64x2.add(a, b);
  if (operator === Operator.Minus) return f64x2.sub(a, b);
  if (operator === Operator.Times) return f64x2.mul(a, b);
  if (operator === Operator.DividedBy) return f64x2.div(a, b);
  if (operator === Operator.Min) return f64x2.min(a, b);
  if (operator === Operator.Max) return f64x2.max(a, b);
  if (operator === Operator.Abs) return f64x2.abs(a);
  if (operator === Operator.Floor) return f64x2.floor(a);
  if (operator === Operator.Ceil) return f64x2.ceil(a);
  if (operator === Operator.Trunc) return f64x2.trunc(a);
  return operator === Operator.Sqrt ? f64x2.sqrt(a) : f64x2.neg(a);
}

// @inline
function applyAll(operator: Operator, a: usize, aStep: u32, b: usize, bStep: u32, count: u32, target: usize): void {
  for (const end = at<f64>(target, count); target < end; a += aStep, b += bStep, target += 64) {
    v128.store(target, apply(operator, v128.load(a), v128.load(b)));
    v128.store(target, apply(operator, v128.load(a, 16), v128.load(b, 16)), 16);
    v128.store(target, apply(operator, v128.load(a, 32), v128.load(b, 32)), 32);
    v128.store(target, apply(operator, v128.load(a, 48), v128.load(b, 48)), 48);
  }
}

/** The remainders of doubles of ordinary sizes whose quotients are below 2^52, for which the product's error makes up what rounding takes. */
function exactRemainders(x: v128, y: v128): v128 {
  const size = f64x2.abs(x);
  const divisor = f64x2.abs(y);
  const quotient = f64x2.trunc(f64x2.div(size, divisor));
  const isOrdinary = v128.and(f64x2.gt(divisor, f64x2.splat(1e-140)), f64x2.lt(divisor, f64x2.splat(1e140)));
  if (i64x2.bitmask(v128.and(isOrdinary, f64x2.lt(quotient, f64x2.splat(powerOfTwo(52))))) !== 3)
    return f64x2(
      f64x2.extract_lane(x, 0) % f64x2.extract_lane(y, 0),
      f64x2.extract_lane(x, 1) % f64x2.extract_lane(y, 1),
    );
  const product = f64x2.mul(quotient, divisor);
  const rest = f64x2.sub(f64x2.sub(size, product), productError(quotient, divisor, product, f64x2.splat(SPLITTER)));
  // The quotient may have been rounded up to a whole number.
  return v128.bitselect(x, f64x2.add(rest, v128.and(divisor, f64x2.lt(rest, f64x2.splat(0)))), f64x2.splat(-0.0));
}

/** SIMD has no remainder. For integers below 2^52 a quotient cannot round up to a whole number, so dividing is exact. */
function remainders(a: usize, aStep: u32, b: usize, bStep: u32, count: u32, target: usize): void {
  const limit = splat<f64>(powerOfTwo(52));
  const sign = splat<f64>(-0.0);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(aStep === 0 ? a : at<f64>(a, i));
    const y = v128.load(bStep === 0 ? b : at<f64>(b, i));
    const areWhole = v128.and(f64x2.eq(f64x2.trunc(x), x), f64x2.eq(f64x2.trunc(y), y));
    const areSmall = f64x2.lt(f64x2.pmax(f64x2.abs(x), f64x2.abs(y)), limit);
    let rest = v128.bitselect(x, f64x2.sub(x, f64x2.mul(f64x2.trunc(f64x2.div(x, y)), y)), sign);
    if (i64x2.bitmask(v128.and(areWhole, areSmall)) !== 3) rest = exactRemainders(x, y);
    v128.store(at<f64>(target, i), rest);
  }
}

/** As `Math.round`, which rounds halves up and keeps the sign of a zero. */
function roundings(a: usize, aStep: u32, count: u32, target: usize): void {
  const half = splat<f64>(0.5);
  const one = splat<f64>(1);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(aStep === 0 ? a : at<f64>(a, i));
    const above = f64x2.ceil(x);
    v128.store(at<f64>(target, i), f64x2.sub(above, v128.and(one, f64x2.gt(f64x2.sub(above, half), x))));
  }
}

/** Applies an operator to doubles. A step is 64 for a vector, or 0 for a constant that is written eight times. */
export function calculate(
  operator: Operator,
  a: usize,
  aStep: u32,
  b: usize,
  bStep: u32,
  count: u32,
  target: usize,
): void {
  if (operator === Operator.Plus) applyAll(Operator.Plus, a, aStep, b, bStep, count, target);
  else if (operator === Operator.Minus) applyAll(Operator.Minus, a, aStep, b, bStep, count, target);
  else if (operator === Operator.Times) applyAll(Operator.Times, a, aStep, b, bStep, count, target);
  else if (operator === Operator.DividedBy) applyAll(Operator.DividedBy, a, aStep, b, bStep, count, target);
  else if (operator === Operator.Min) applyAll(Operator.Min, a, aStep, b, bStep, count, target);
  else if (operator === Operator.Max) applyAll(Operator.Max, a, aStep, b, bStep, count, target);
  else if (operator === Operator.Remainder) remainders(a, aStep, b, bStep, count, target);
  else if (operator === Operator.Abs) applyAll(Operator.Abs, a, aStep, a, 0, count, target);
  else if (operator === Operator.Floor) applyAll(Operator.Floor, a, aStep, a, 0, count, target);
  else if (operator === Operator.Ceil) applyAll(Operator.Ceil, a, aStep, a, 0, count, target);
  else if (operator === Operator.Trunc) applyAll(Operator.Trunc, a, aStep, a, 0, count, target);
  else if (operator === Operator.Sqrt) applyAll(Operator.Sqrt, a, aStep, a, 0, count, target);
  else if (operator === Operator.Round) roundings(a, aStep, count, target);
  else applyAll(Operator.Negate, a, aStep, a, 0, count, target);
}

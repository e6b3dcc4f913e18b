// Arithmetic on the low 32 bits of integers, which is all that JavaScript's bitwise operators see, and all that small integers have.
import { at, Lane, lowHalves, powerOfTwo } from '../lanes';
import { splat } from '../tables';
import { Operator } from './operator';

// @inline
function apply(operator: Operator, a: v128, b: v128, by: i32): v128 {
  if (operator === Operator.Plus) return i32x4.add(a, b);
  if (operator === Operator.Minus) return i32x4.sub(a, b);
  if (operator === Operator.Times) return i32x4.mul(a, b);
  if (operator === Operator.Min) return i32x4.min_s(a, b);
  if (operator === Operator.Max) return i32x4.max_s(a, b);
  if (operator === Operator.Abs) return i32x4.abs(a);
  if (operator === Operator.And) return v128.and(a, b);
  if (operator === Operator.Or) return v128.or(a, b);
  if (operator === Operator.Xor) return v128.xor(a, b);
  if (operator === Operator.ShiftLeft) return i32x4.shl(a, by);
  return operator === Operator.ShiftRight ? i32x4.shr_s(a, by) : i32x4.shr_u(a, by);
}

// @inline
function applyAll(operator: Operator, a: usize, aStep: u32, b: usize, bStep: u32, end: usize, target: usize): void {
  for (const by = load<i32>(b); target < end; a += aStep, b += bStep, target += 32) {
    v128.store(target, apply(operator, v128.load(a), v128.load(b), by));
    v128.store(target, apply(operator, v128.load(a, 16), v128.load(b, 16), by), 16);
  }
}

/** SIMD shifts all lanes alike. */
function shiftEach(operator: Operator, a: usize, aStep: u32, b: usize, end: usize, target: usize): void {
  for (; target < end; a += aStep / 8, b += 4, target += 4) {
    const x = load<i32>(a);
    const by = load<i32>(b);
    store<i32>(
      target,
      operator === Operator.ShiftLeft ? x << by : operator === Operator.ShiftRight ? x >> by : x >>> by,
    );
  }
}

/** Applies an operator to I32 values, and lets the results wrap. A step is 32 for a vector, or 0 for a constant that is written eight times. */
export function calculateWords(
  operator: Operator,
  a: usize,
  aStep: u32,
  b: usize,
  bStep: u32,
  count: u32,
  target: usize,
): void {
  const end = at<i32>(target, count);
  if (operator === Operator.Plus) applyAll(Operator.Plus, a, aStep, b, bStep, end, target);
  else if (operator === Operator.Minus) applyAll(Operator.Minus, a, aStep, b, bStep, end, target);
  else if (operator === Operator.Times) applyAll(Operator.Times, a, aStep, b, bStep, end, target);
  else if (operator === Operator.Min) applyAll(Operator.Min, a, aStep, b, bStep, end, target);
  else if (operator === Operator.Max) applyAll(Operator.Max, a, aStep, b, bStep, end, target);
  else if (operator === Operator.Abs) applyAll(Operator.Abs, a, aStep, b, bStep, end, target);
  else if (operator === Operator.And) applyAll(Operator.And, a, aStep, b, bStep, end, target);
  else if (operator === Operator.Or) applyAll(Operator.Or, a, aStep, b, bStep, end, target);
  else if (operator === Operator.Xor) applyAll(Operator.Xor, a, aStep, b, bStep, end, target);
  else if (bStep !== 0) shiftEach(operator, a, aStep, b, end, target);
  else if (operator === Operator.ShiftLeft) applyAll(Operator.ShiftLeft, a, aStep, b, 0, end, target);
  else if (operator === Operator.ShiftRight) applyAll(Operator.ShiftRight, a, aStep, b, 0, end, target);
  else applyAll(Operator.ShiftRightUnsigned, a, aStep, b, 0, end, target);
}

/** Whole doubles of any size, less a multiple of 2^32 that leaves them small; 0 for what is not finite. */
// @inline
function reduced(whole: v128): v128 {
  const multiples = f64x2.trunc(f64x2.mul(whole, f64x2.splat(powerOfTwo(-32))));
  const rest = f64x2.sub(whole, f64x2.mul(multiples, f64x2.splat(powerOfTwo(32))));
  return v128.and(rest, f64x2.eq(rest, rest));
}

/** Writes the low 32 bits of 64-bit integers, or of the whole parts of doubles. */
export function toWords(lane: Lane, source: usize, count: u32, target: usize): void {
  // Added to a whole number below the limit, this leaves its two's complement in the low half.
  const host = splat<f64>(1.5 * powerOfTwo(52));
  const limit = splat<f64>(powerOfTwo(51));
  for (const end = at<i32>(target, count); target < end; source += 32, target += 16) {
    let a = v128.load(source);
    let b = v128.load(source, 16);
    if (lane === Lane.F64) {
      a = f64x2.trunc(a);
      b = f64x2.trunc(b);
      if (i64x2.bitmask(f64x2.lt(f64x2.add(f64x2.abs(a), f64x2.abs(b)), limit)) !== 3) {
        a = reduced(a);
        b = reduced(b);
      }
      a = f64x2.add(a, host);
      b = f64x2.add(b, host);
    }
    v128.store(target, lowHalves(a, b));
  }
}

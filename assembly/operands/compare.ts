// A mask has a byte for each row: 0xff for true, 0 for false.
import { at, Lane, lowHalves } from '../lanes';
import { pinned } from '../tables';

// @inline
function within64<T>(x: v128, low: v128, high: v128): v128 {
  if (isFloat<T>()) return v128.and(f64x2.ge(x, low), f64x2.le(x, high));
  return i64x2.lt_s(i64x2.sub(x, low), high);
}

// @inline
function withinFour<T>(data: usize, i: u32, low: v128, high: v128): v128 {
  const from = at<T>(data, i);
  if (sizeof<T>() === 4 && isFloat<T>())
    return v128.and(f32x4.ge(v128.load(from), low), f32x4.le(v128.load(from), high));
  if (sizeof<T>() === 4) return i32x4.lt_s(i32x4.sub(v128.load(from), low), high);
  return lowHalves(within64<T>(v128.load(from), low, high), within64<T>(v128.load(from, 16), low, high));
}

// @inline
function maskAll<T>(data: usize, count: u32, lows: v128, highs: v128, mask: usize): void {
  const low = pinned(lows);
  const high = pinned(highs);
  for (let i: u32 = 0; i < count; i += 16) {
    const first = i16x8.narrow_i32x4_s(withinFour<T>(data, i, low, high), withinFour<T>(data, i + 4, low, high));
    const last = i16x8.narrow_i32x4_s(withinFour<T>(data, i + 8, low, high), withinFour<T>(data, i + 12, low, high));
    v128.store(mask + i, i8x16.narrow_i16x8_s(first, last));
  }
}

/** Marks the values from `low` to `high`, inclusive, which lie 8 bytes apart, or as singles 4, at `limits`. */
export function maskBetween(lane: Lane, data: usize, count: u32, limits: usize, mask: usize): void {
  if (lane === Lane.F64) {
    maskAll<f64>(data, count, v128.load64_splat(limits), v128.load64_splat(limits, 8), mask);
    return;
  }
  if (lane === Lane.F32) {
    maskAll<f32>(data, count, v128.load32_splat(limits), v128.load32_splat(limits, 4), mask);
    return;
  }
  // For integers one unsigned comparison does: x - low <= high - low. Moving both sides by half
  // the range turns it into the signed one that SIMD has.
  const low = load<i64>(limits);
  const span = load<i64>(limits, 8) - low + 1;
  if (lane === Lane.I32 ? (span as i32) === 0 : span === 0) memory.fill(mask, 0xff, count);
  else if (lane === Lane.I32) {
    maskAll<i32>(
      data,
      count,
      i32x4.splat((low as i32) ^ I32.MIN_VALUE),
      i32x4.splat((span as i32) ^ I32.MIN_VALUE),
      mask,
    );
  } else maskAll<i64>(data, count, i64x2.splat(low ^ I64.MIN_VALUE), i64x2.splat(span ^ I64.MIN_VALUE), mask);
}

/** target = a and b. */
export function maskAnd(a: usize, b: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 16) v128.store(target + i, v128.and(v128.load(a + i), v128.load(b + i)));
}

/** target = a or b. */
export function maskOr(a: usize, b: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 16) v128.store(target + i, v128.or(v128.load(a + i), v128.load(b + i)));
}

/** target = not a. */
export function maskNot(a: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 16) v128.store(target + i, v128.not(v128.load(a + i)));
}

/** Numbered as in src/operands/comparisons.ts. */
enum Relation {
  Less,
  AtMost,
  Equal,
}

// @inline
function relateTwo(relation: Relation, a: usize, b: usize): v128 {
  if (relation === Relation.Less) return f64x2.lt(v128.load(a), v128.load(b));
  return relation === Relation.AtMost ? f64x2.le(v128.load(a), v128.load(b)) : f64x2.eq(v128.load(a), v128.load(b));
}

// @inline
function relateAll(relation: Relation, a: usize, b: usize, count: u32, mask: usize): void {
  for (const end = mask + count; mask < end; a += 64, b += 64, mask += 8) {
    const first = lowHalves(relateTwo(relation, a, b), relateTwo(relation, a + 16, b + 16));
    const last = lowHalves(relateTwo(relation, a + 32, b + 32), relateTwo(relation, a + 48, b + 48));
    const eight = i16x8.narrow_i32x4_s(first, last);
    v128.store64_lane(mask, i8x16.narrow_i16x8_s(eight, eight), 0);
  }
}

/** Marks the rows where one vector of doubles stands in a relation to another. */
export function maskRelation(relation: Relation, a: usize, b: usize, count: u32, mask: usize): void {
  if (relation === Relation.Less) relateAll(Relation.Less, a, b, count, mask);
  else if (relation === Relation.AtMost) relateAll(Relation.AtMost, a, b, count, mask);
  else relateAll(Relation.Equal, a, b, count, mask);
}

// The values of columns that lie in no array of their own: ranges, random numbers, and the fields of records.
import { at, Lane, powerOfTwo } from '../lanes';
import { pinned, splat } from '../tables';

/** Writes the I64 values from `first` up. */
export function countUpLongs(first: i64, count: u32, target: usize): void {
  const two = splat<i64>(2);
  for (let i: u32 = 0, numbers = i64x2(first, first + 1); i < count; i += 2, numbers = i64x2.add(numbers, two))
    v128.store(at<i64>(target, i), numbers);
}

/** All but the last step of the mixer that Stafford numbered 13. SIMD has no quick product of 64 bits. */
// @inline
function mixed(state: u64): u64 {
  const once = (state ^ (state >> 30)) * 0xbf58476d1ce4e5b9;
  return (once ^ (once >> 27)) * 0x94d049bb133111eb;
}

/** Writes the doubles of SplitMix64 (Steele, Lea and Flood, 2014) for the states from `state` on, which lie `step` apart. */
export function randomDoubles(state: u64, step: u64, count: u32, target: usize): void {
  const end = at<f64>(target, count);
  for (let to = target; to < end; to += 32, state += 4 * step) {
    store<u64>(to, mixed(state));
    store<u64>(to, mixed(state + step), 8);
    store<u64>(to, mixed(state + 2 * step), 16);
    store<u64>(to, mixed(state + 3 * step), 24);
  }
  // The top 53 bits are the fraction. Each half of them is planted in the mantissa of a power of two, which is then taken away exactly.
  const highHost = splat<f64>(powerOfTwo(20));
  const lowHost = splat<f64>(powerOfTwo(-12));
  const hosts = f64x2.add(highHost, lowHost);
  const lowBits = splat<u64>(0xfffff800);
  for (; target < end; target += 16) {
    const bits = v128.xor(v128.load(target), i64x2.shr_u(v128.load(target), 31));
    const high = f64x2.sub(v128.or(i64x2.shr_u(bits, 32), highHost), hosts);
    v128.store(target, f64x2.add(high, v128.or(v128.and(bits, lowBits), lowHost)));
  }
}

/** The places from which a swizzle takes each lane's bytes. A value narrower than its lane goes to the top of it, where its sign is the lane's. */
function placesOf(width: u32, gap: u32, isBigEndian: bool, room: usize): v128 {
  const laneBytes = max<u32>(width, 4);
  for (let byte: u32 = 0; byte < 16; byte++) {
    const within = (byte % laneBytes) - (laneBytes - width);
    store<u8>(
      room + byte,
      within >= width ? 0x80 : (byte / laneBytes) * gap + (isBigEndian ? width - 1 - within : within),
    );
  }
  return pinned(v128.load(room));
}

// @inline
function fourFields(from: usize, stride: u32): v128 {
  const two = v128.load32_lane(from + stride, v128.load32_zero(from), 1);
  return v128.load32_lane(from + 3 * stride, v128.load32_lane(from + 2 * stride, two, 2), 3);
}

// @inline
function storeFour(target: usize, bytes: v128, places: v128, shift: i32, kept: v128): void {
  v128.store(target, v128.and(i32x4.shr_s(i8x16.swizzle(bytes, places), shift), kept));
}

/**
 * Writes one field of some records side by side, with 8 and 16 bits widened to I32. `from` is the address of the first, at any alignment.
 * It reads no more than 16 bytes past the last.
 */
export function pickField(
  lane: Lane,
  width: u32,
  isBigEndian: bool,
  from: usize,
  stride: u32,
  count: u32,
  target: usize,
): void {
  if (width === 8) {
    const places = placesOf(8, 8, isBigEndian, target);
    for (const end = at<u64>(target, count & ~1); target < end; target += 16, from += 2 * stride)
      v128.store(target, i8x16.swizzle(v128.load64_lane(from + stride, v128.load64_zero(from), 1), places));
    if (count & 1) v128.store(target, i8x16.swizzle(v128.load64_zero(from), places));
    return;
  }
  const shift = 32 - 8 * width;
  const kept = splat<u32>(lane === Lane.U8 || lane === Lane.U16 ? (-1 as u32) >> shift : -1);
  if (3 * stride + width <= 16) {
    const places = placesOf(width, stride, isBigEndian, target);
    for (const end = at<u32>(target, count); target < end; target += 16, from += 4 * stride)
      storeFour(target, v128.load(from), places, shift, kept);
    return;
  }
  const places = placesOf(width, 4, isBigEndian, target);
  for (const end = at<u32>(target, count & ~3); target < end; target += 16, from += 4 * stride)
    storeFour(target, fourFields(from, stride), places, shift, kept);
  for (let left = count & 3; left > 0; left--, target += 4, from += stride)
    storeFour(target, v128.load32_zero(from), places, shift, kept);
}

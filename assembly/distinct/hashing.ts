// The hash and the marks are those of src/collectors/distinct/hashing.ts, and part of the record format.
import { at, highHalves, lowHalves } from '../lanes';
import { splat } from '../tables';

/** Stirs the bits of each lane. */
// @inline
export function mix(x: v128, firstFactor: v128, secondFactor: v128): v128 {
  const first = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 16)), firstFactor);
  const second = i32x4.mul(v128.xor(first, i32x4.shr_u(first, 13)), secondFactor);
  return v128.xor(second, i32x4.shr_u(second, 16));
}

/** The stirred high words of the four 64-bit values at `values`, which go into both halves of their hashes. */
// @inline
function mixedHighs(values: usize, seeds: v128, firstFactor: v128, secondFactor: v128): v128 {
  return mix(i32x4.add(highHalves(v128.load(values), v128.load(values, 16)), seeds), firstFactor, secondFactor);
}

/** The first halves of those values' hashes. */
// @inline
function firstHalves(values: usize, high: v128, firstFactor: v128, secondFactor: v128): v128 {
  return mix(v128.xor(lowHalves(v128.load(values), v128.load(values, 16)), high), firstFactor, secondFactor);
}

/** Writes each 64-bit value's mark: its register times 64, plus the length of a run of zeros in its hash. */
export function distinctMarks(data: usize, count: u32, seed: u32, marks: usize): void {
  const seeds = splat<i32>(seed);
  const firstFactor = splat<u32>(0x85ebca6b);
  const secondFactor = splat<u32>(0xc2b2ae35);
  const lastBit = splat<i32>(1 << 31);
  const bias = splat<i32>(126);
  for (let i: u32 = 0; i < count; i += 4) {
    const high = mixedHighs(at<u64>(data, i), seeds, firstFactor, secondFactor);
    const first = firstHalves(at<u64>(data, i), high, firstFactor, secondFactor);
    const second = v128.or(mix(i32x4.add(first, high), firstFactor, secondFactor), lastBit);
    // SIMD counts no zeros, but the exponent of the lowest set bit, as a float, is their number.
    const lowestBit = f32x4.convert_i32x4_s(v128.and(second, i32x4.neg(second)));
    const run = i32x4.sub(i32x4.shr_u(v128.andnot(lowestBit, lastBit), 23), bias);
    v128.store(at<u32>(marks, i), v128.or(i32x4.shl(i32x4.shr_u(first, 18), 6), run));
  }
}

/** Writes the first or the second half of each 64-bit value's digest, which is its hash without the lowest bit of each half. */
export function digestHalves(isSecond: bool, data: usize, count: u32, seed: u32, halves: usize): void {
  const seeds = splat<i32>(seed);
  const firstFactor = splat<u32>(0x85ebca6b);
  const secondFactor = splat<u32>(0xc2b2ae35);
  for (let i: u32 = 0; i < count; i += 4) {
    const high = mixedHighs(at<u64>(data, i), seeds, firstFactor, secondFactor);
    let half = firstHalves(at<u64>(data, i), high, firstFactor, secondFactor);
    if (isSecond) half = mix(i32x4.add(half, high), firstFactor, secondFactor);
    v128.store(at<u32>(halves, i), i32x4.shr_u(half, 1));
  }
}

/** Adds an item to the 64 bits of each row's list, given the halves of its digest. A row that `present` lacks has the digest 0. */
export function appendDigests(
  lows: usize,
  highs: usize,
  present: usize,
  count: u32,
  isFirst: bool,
  lists: usize,
): void {
  const factor = splat<u32>(0x01000193);
  for (let i: u32 = 0; i < count; i += 4) {
    const isPresent = present ? i32x4.extend_low_i16x8_s(v128.load8x8_s(present + i)) : i32x4.splat(-1);
    const low = v128.and(v128.load(at<u32>(lows, i)), isPresent);
    const high = v128.and(v128.load(at<u32>(highs, i)), isPresent);
    const list = at<u64>(lists, i);
    const a = isFirst ? factor : i32x4.mul(v128.load(list), factor);
    const b = isFirst ? factor : i32x4.mul(v128.load(list, 16), factor);
    v128.store(list, i32x4.add(a, v128.shuffle<i32>(low, high, 0, 4, 1, 5)));
    v128.store(list, i32x4.add(b, v128.shuffle<i32>(low, high, 2, 6, 3, 7)), 16);
  }
}

// The hash and the marks are those of src/aggregates/distinct-sketch.ts, and part of the record format.
import { at, highHalves, lowHalves } from './lanes';
import { splat } from './tables';

// @inline
function mix(x: v128, firstFactor: v128, secondFactor: v128): v128 {
  const first = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 16)), firstFactor);
  const second = i32x4.mul(v128.xor(first, i32x4.shr_u(first, 13)), secondFactor);
  return v128.xor(second, i32x4.shr_u(second, 16));
}

/** Writes each 64-bit value's mark: its register times 64, plus the length of a run of zeros in its hash. */
export function distinctMarks(data: usize, count: u32, seed: u32, marks: usize): void {
  const seeds = splat<i32>(seed);
  const firstFactor = splat<u32>(0x85ebca6b);
  const secondFactor = splat<u32>(0xc2b2ae35);
  const lastBit = splat<i32>(1 << 31);
  const bias = splat<i32>(126);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<u64>(data, i));
    const b = v128.load(at<u64>(data, i), 16);
    const high = mix(i32x4.add(highHalves(a, b), seeds), firstFactor, secondFactor);
    const first = mix(v128.xor(lowHalves(a, b), high), firstFactor, secondFactor);
    const second = v128.or(mix(i32x4.add(first, high), firstFactor, secondFactor), lastBit);
    // SIMD counts no zeros, but the exponent of the lowest set bit, as a float, is their number.
    const lowestBit = f32x4.convert_i32x4_s(v128.and(second, i32x4.neg(second)));
    const run = i32x4.sub(i32x4.shr_u(v128.andnot(lowestBit, lastBit), 23), bias);
    v128.store(at<u32>(marks, i), v128.or(i32x4.shl(i32x4.shr_u(first, 18), 6), run));
  }
}

/** Raises each mark's register to its run. */
export function raiseRegisters(registers: usize, marks: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const mark = load<u32>(at<u32>(marks, i));
    if ((mark & 63) > load<u8>(registers + (mark >> 6))) store<u8>(registers + (mark >> 6), mark & 63);
  }
}

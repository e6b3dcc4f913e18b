// The hash and the marks are those of src/aggregates/distinct-sketch.ts, and part of the record format.
import { at, highHalves, lowHalves } from './lanes';

// @inline
function mix(x: v128): v128 {
  const first = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 16)), i32x4.splat(0x85ebca6b));
  const second = i32x4.mul(v128.xor(first, i32x4.shr_u(first, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(second, i32x4.shr_u(second, 16));
}

/** Writes each 64-bit value's mark: its register times 64, plus the length of a run of zeros in its hash. */
export function distinctMarks(data: usize, count: u32, seed: u32, marks: usize): void {
  const seeds = i32x4.splat(seed);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<u64>(data, i));
    const b = v128.load(at<u64>(data, i), 16);
    const high = mix(i32x4.add(highHalves(a, b), seeds));
    const first = mix(v128.xor(lowHalves(a, b), high));
    const second = v128.or(mix(i32x4.add(first, high)), i32x4.splat(1 << 31));
    // SIMD counts no zeros, but the exponent of the lowest set bit, as a float, is their number.
    const lowestBit = f32x4.convert_i32x4_s(v128.and(second, i32x4.neg(second)));
    const run = i32x4.sub(i32x4.shr_u(f32x4.abs(lowestBit), 23), i32x4.splat(126));
    v128.store(at<u32>(marks, i), v128.or(i32x4.shl(i32x4.shr_u(first, 18), 6), run));
  }
}

/** Looks up the mark of each dictionary code. */
export function marksOfCodes(codes: usize, count: u32, table: usize, marks: usize): void {
  for (let i: u32 = 0; i < count; i++)
    store<u32>(at<u32>(marks, i), load<u32>(at<u32>(table, load<u32>(at<u32>(codes, i)))));
}

/** Raises each mark's register to its run. */
export function raiseRegisters(registers: usize, marks: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const mark = load<u32>(at<u32>(marks, i));
    if ((mark & 63) > load<u8>(registers + (mark >> 6))) store<u8>(registers + (mark >> 6), mark & 63);
  }
}

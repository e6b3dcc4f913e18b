import { at, highHalves, Lane, lowHalves, powerOfTwo } from '../lanes';
import { splat, ZEROS } from '../tables';

// @inline
function loadWidened(lane: Lane, source: usize, i: u32): v128 {
  if (lane === Lane.I8) return i32x4.extend_low_i16x8_s(v128.load8x8_s(source + i));
  if (lane === Lane.U8) return i32x4.extend_low_i16x8_u(v128.load8x8_u(source + i));
  if (lane === Lane.I16) return v128.load16x4_s(at<i16>(source, i));
  if (lane === Lane.U16) return v128.load16x4_u(at<u16>(source, i));
  if (lane === Lane.U32) return v128.load32x2_u(at<u32>(source, i));
  return f64x2.promote_low_f32x4(v128.load64_zero(at<f32>(source, i)));
}

// @inline
function widenAll<Wide>(lane: Lane, source: usize, count: u32, target: usize): void {
  const step = (16 / sizeof<Wide>()) as u32;
  for (let i: u32 = 0; i < count; i += 2 * step) {
    v128.store(at<Wide>(target, i), loadWidened(lane, source, i));
    v128.store(at<Wide>(target, i), loadWidened(lane, source, i + step), 16);
  }
}

/** Widens 8- and 16-bit integers to I32, U32 to I64 and F32 to F64. */
export function widen(lane: Lane, source: usize, count: u32, target: usize): void {
  if (lane === Lane.I8) widenAll<i32>(Lane.I8, source, count, target);
  else if (lane === Lane.U8) widenAll<i32>(Lane.U8, source, count, target);
  else if (lane === Lane.I16) widenAll<i32>(Lane.I16, source, count, target);
  else if (lane === Lane.U16) widenAll<i32>(Lane.U16, source, count, target);
  else if (lane === Lane.U32) widenAll<i64>(Lane.U32, source, count, target);
  else widenAll<f64>(Lane.F32, source, count, target);
}

/** Converts integers to the nearest doubles. */
export function toDoubles(lane: Lane, source: usize, count: u32, target: usize): void {
  if (lane === Lane.I32) {
    for (let i: u32 = 0; i < count; i += 2) {
      v128.store(at<f64>(target, i), f64x2.convert_low_i32x4_s(v128.load64_zero(at<i32>(source, i))));
    }
    return;
  }
  // SIMD has no such instruction for 64 bits. Each half is planted in the mantissa of a power of
  // two, which is then taken away exactly; only the last addition rounds.
  const signed = lane === Lane.I64;
  const lowHost = splat<f64>(powerOfTwo(52));
  const highHost = v128.or(f64x2.splat(powerOfTwo(84)), i64x2.splat(signed ? 0x80000000 : 0));
  const hosts = f64x2.add(highHost, lowHost);
  const lowBits = splat<i64>(0xffffffff);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<i64>(source, i));
    const high = f64x2.sub(v128.xor(i64x2.shr_u(x, 32), highHost), hosts);
    v128.store(at<f64>(target, i), f64x2.add(high, v128.or(v128.and(x, lowBits), lowHost)));
  }
}

/** Narrows 64-bit values to I32. False if one is not an integer that fits. */
export function toInts(lane: Lane, source: usize, count: u32, target: usize): bool {
  const unsigned = splat<i32>(lane === Lane.U64 ? -1 : 0);
  // Added to an integer of 32 bits, this leaves its two's complement in the low half.
  const host = splat<f64>(1.5 * powerOfTwo(52));
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<i64>(source, i));
    const b = v128.load(at<i64>(source, i), 16);
    let ints: v128;
    let wrong: v128;
    if (lane === Lane.F64) {
      ints = lowHalves(f64x2.add(a, host), f64x2.add(b, host));
      wrong = lowHalves(
        f64x2.ne(a, f64x2.convert_low_i32x4_s(ints)),
        f64x2.ne(b, f64x2.convert_low_i32x4_s(v128.shuffle<i64>(ints, ints, 1, 1))),
      );
    } else {
      ints = lowHalves(a, b);
      const sign = i32x4.shr_s(ints, 31);
      wrong = v128.or(i32x4.ne(highHalves(a, b), sign), v128.and(sign, unsigned));
    }
    v128.store(at<i32>(target, i), ints);
    if (v128.any_true(wrong) && i + ctz(i32x4.bitmask(wrong)) < count) return false;
  }
  return true;
}

/** Copies doubles, turning -0 into +0. False if one is not a safe integer. */
export function toSafeIntegers(source: usize, count: u32, target: usize): bool {
  const limit = splat<f64>(F64.MAX_SAFE_INTEGER);
  const zero = f64x2.splat(0);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(source, i));
    const wrong = v128.or(f64x2.ne(x, f64x2.trunc(x)), f64x2.gt(f64x2.abs(x), limit));
    v128.store(at<f64>(target, i), f64x2.add(x, zero));
    if (v128.any_true(wrong) && i + ctz(i64x2.bitmask(wrong)) < count) return false;
  }
  return true;
}

/** Copies values of 4 or 8 bytes, with the one at the address `filler` in place of whatever lies under a missing one. */
export function fillMissing(width: u32, source: usize, present: usize, count: u32, filler: usize, target: usize): void {
  const fillers = width === 4 ? v128.load32_splat(filler) : v128.load64_splat(filler);
  for (const end = present + count; present < end; present += 8, source += 8 * width, target += 8 * width) {
    const shorts = v128.load8x8_s(present);
    const low = i32x4.extend_low_i16x8_s(shorts);
    const high = i32x4.extend_high_i16x8_s(shorts);
    if (width === 4) {
      v128.store(target, v128.bitselect(v128.load(source), fillers, low));
      v128.store(target, v128.bitselect(v128.load(source, 16), fillers, high), 16);
      continue;
    }
    v128.store(target, v128.bitselect(v128.load(source), fillers, v128.shuffle<i32>(low, low, 0, 0, 1, 1)));
    v128.store(target, v128.bitselect(v128.load(source, 16), fillers, v128.shuffle<i32>(low, low, 2, 2, 3, 3)), 16);
    v128.store(target, v128.bitselect(v128.load(source, 32), fillers, v128.shuffle<i32>(high, high, 0, 0, 1, 1)), 32);
    v128.store(target, v128.bitselect(v128.load(source, 48), fillers, v128.shuffle<i32>(high, high, 2, 2, 3, 3)), 48);
  }
}

/** The same with zeros. */
export function clearMissing(width: u32, source: usize, present: usize, count: u32, target: usize): void {
  fillMissing(width, source, present, count, ZEROS, target);
}

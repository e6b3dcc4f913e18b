import { at } from '../lanes';
import { splat } from '../tables';

/** Writes the products of I32 values as I64. */
export function multiplyInts(first: usize, second: usize, count: u32, products: usize): void {
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<i32>(first, i));
    const b = v128.load(at<i32>(second, i));
    v128.store(at<i64>(products, i), i64x2.extmul_low_i32x4_s(a, b));
    v128.store(at<i64>(products, i), i64x2.extmul_high_i32x4_s(a, b), 16);
  }
}

/** Writes the products of I32 values as I32. True only if every factor fits 16 bits, so that they all fit. */
export function multiplyShorts(first: usize, second: usize, count: u32, products: usize): bool {
  const bias = splat<i32>(1 << 15);
  let bits = i32x4.splat(0);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<i32>(first, i));
    const b = v128.load(at<i32>(second, i));
    v128.store(at<i32>(products, i), i32x4.mul(a, b));
    bits = v128.or(bits, v128.or(i32x4.add(a, bias), i32x4.add(b, bias)));
  }
  return !v128.any_true(i32x4.shr_u(bits, 16));
}

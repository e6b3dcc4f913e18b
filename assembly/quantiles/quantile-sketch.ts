import { at, highHalves, powerOfTwo } from '../lanes';
import { splat } from '../tables';

/** Writes each double's bucket, as `bucketOf` in src/collectors/quantiles/quantile-sketch.ts does. */
export function logBuckets(data: usize, count: u32, precision: u32, buckets: usize): void {
  const leastNormal = splat<f64>(powerOfTwo(-1022));
  const lift = splat<f64>(powerOfTwo(64));
  const zero = f64x2.splat(0);
  const unlifted = splat<i32>(64 << precision);
  const nan = splat<i32>(I32.MAX_VALUE);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<f64>(data, i));
    const b = v128.load(at<f64>(data, i), 16);
    const tinyA = f64x2.lt(f64x2.abs(a), leastNormal);
    const tinyB = f64x2.lt(f64x2.abs(b), leastNormal);
    const normalA = f64x2.abs(v128.bitselect(f64x2.mul(a, lift), a, tinyA));
    const normalB = f64x2.abs(v128.bitselect(f64x2.mul(b, lift), b, tinyB));
    const top = i32x4.shr_u(highHalves(normalA, normalB), 20 - precision);
    const magnitude = i32x4.add(top, v128.andnot(unlifted, highHalves(tinyA, tinyB)));
    const sign = highHalves(f64x2.lt(a, zero), f64x2.lt(b, zero));
    const bucket = i32x4.sub(v128.xor(magnitude, sign), sign);
    v128.store(at<i32>(buckets, i), v128.bitselect(nan, bucket, highHalves(f64x2.ne(a, a), f64x2.ne(b, b))));
  }
}

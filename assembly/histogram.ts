import { at, lowHalves, powerOfTwo } from './lanes';

/** The last of `size` ascending starts that is at most `x`; `size` itself for NaN. */
function searchStarts(starts: usize, size: u32, x: f64): u32 {
  if (isNaN(x)) return size;
  let first: u32 = 0;
  for (let left = size; left > 1; left -= left >> 1) {
    if (load<f64>(at<f64>(starts, first + (left >> 1))) <= x) first += left >> 1;
  }
  return first;
}

// @inline
function confirm(starts: usize, size: u32, x: f64, guess: u32, bucket: usize): void {
  const start = at<f64>(starts, guess);
  if (!(load<f64>(start) <= x && x < load<f64>(start, 8))) store<u32>(bucket, searchStarts(starts, size, x));
}

/**
 * Writes each double's bucket. `starts` has where each of `size` buckets starts, then Infinity: the
 * first is all below `min`, and the rest are about `1 / scale` wide. Arithmetic guesses; the table decides.
 */
export function histogramBuckets(
  data: usize,
  count: u32,
  min: f64,
  scale: f64,
  starts: usize,
  size: u32,
  buckets: usize,
): void {
  const origin = f64x2.splat(min);
  const factor = f64x2.splat(scale);
  const below = f64x2.splat(-1);
  const above = f64x2.splat((size - 2) as f64);
  const host = f64x2.splat(1.5 * powerOfTwo(52) + 1);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = f64x2.floor(f64x2.mul(f64x2.sub(v128.load(at<f64>(data, i)), origin), factor));
    const b = f64x2.floor(f64x2.mul(f64x2.sub(v128.load(at<f64>(data, i), 16), origin), factor));
    const first = f64x2.add(f64x2.pmin(above, f64x2.pmax(below, a)), host);
    const last = f64x2.add(f64x2.pmin(above, f64x2.pmax(below, b)), host);
    v128.store(at<u32>(buckets, i), lowHalves(first, last));
  }
  for (let i: u32 = 0; i < count; i += 2) {
    const bucket = at<u32>(buckets, i);
    confirm(starts, size, load<f64>(at<f64>(data, i)), load<u32>(bucket), bucket);
    confirm(starts, size, load<f64>(at<f64>(data, i), 8), load<u32>(bucket, 4), bucket + 4);
  }
}

import { at, lowHalves, powerOfTwo } from '../lanes';
import { splat } from '../tables';

/** The last of `size` ascending starts that is at most `x`; `size` itself for NaN. */
// @inline
function searchStarts(starts: usize, size: u32, x: f64): u32 {
  if (isNaN(x)) return size;
  let first: u32 = 0;
  for (let left = size; left > 1; left -= left >> 1) {
    if (load<f64>(at<f64>(starts, first + (left >> 1))) <= x) first += left >> 1;
  }
  return first;
}

/** A position among the buckets is in fixed point, with this many bits of a bucket. */
const FRACTION_BITS = 10;

/** The positions of two doubles, in the low halves. They never fall as the values rise. NaN goes below. */
// @inline
function positionsOf(x: v128, origin: v128, factor: v128, below: v128, above: v128, host: v128): v128 {
  return f64x2.add(f64x2.pmin(above, f64x2.pmax(below, f64x2.mul(f64x2.sub(x, origin), factor))), host);
}

/**
 * Writes each double's bucket. `starts` has where each of `size` buckets starts, then Infinity: the
 * first is all below `min`, and the rest are about `1 / scale` wide. Arithmetic guesses, and the table
 * decides. Where `isEven` says that each start has the position of its own number, a value whose
 * position has a fraction lies between two starts, and needs no look at the table.
 */
export function histogramBuckets(
  data: usize,
  count: u32,
  min: f64,
  scale: f64,
  starts: usize,
  size: u32,
  isEven: bool,
  buckets: usize,
): void {
  const origin = splat<f64>(min);
  const factor = splat<f64>(scale);
  const below = splat<f64>(-0.5);
  const above = splat<f64>((size as f64) - 1.5);
  const host = splat<f64>(powerOfTwo(52 - FRACTION_BITS) + 1);
  const fraction = splat<u32>(isEven ? (1 << FRACTION_BITS) - 1 : 0);
  const zero = splat<u32>(0);
  for (let row: u32 = 0; row < count; row += 8) {
    const from = at<f64>(data, row);
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const c = v128.load(from, 32);
    const d = v128.load(from, 48);
    const first = lowHalves(
      positionsOf(a, origin, factor, below, above, host),
      positionsOf(b, origin, factor, below, above, host),
    );
    const last = lowHalves(
      positionsOf(c, origin, factor, below, above, host),
      positionsOf(d, origin, factor, below, above, host),
    );
    v128.store(at<u32>(buckets, row), i32x4.shr_u(first, FRACTION_BITS));
    v128.store(at<u32>(buckets, row), i32x4.shr_u(last, FRACTION_BITS), 16);
    const sum = f64x2.add(f64x2.add(a, b), f64x2.add(c, d));
    const isOnEdge = i32x4.eq(i32x4.min_u(v128.and(first, fraction), v128.and(last, fraction)), zero);
    if (!v128.any_true(v128.or(isOnEdge, f64x2.ne(sum, sum)))) continue;
    for (let i = row; i < row + 8; i++) {
      const x = load<f64>(at<f64>(data, i));
      const start = at<f64>(starts, load<u32>(at<u32>(buckets, i)));
      if (!(load<f64>(start) <= x && x < load<f64>(start, 8)))
        store<u32>(at<u32>(buckets, i), searchStarts(starts, size, x));
    }
  }
}

/** The positions of four singles, with fewer bits of a bucket. `above` is below 2^14. */
// @inline
function positionsOfSingles(x: v128, origin: v128, factor: v128, below: v128, above: v128, host: v128): v128 {
  const hosted = f32x4.add(f32x4.pmin(above, f32x4.pmax(below, f32x4.mul(f32x4.sub(x, origin), factor))), host);
  return i32x4.shl(hosted, 9);
}

/** The host of singles' positions, and the number of their bits that are a fraction, once their exponents are shifted out. */
const SINGLE_HOST: f32 = 16385;
const SINGLE_FRACTION_BITS = 18;

/** As `histogramBuckets`, for singles, where `areEvenForSingles`. */
export function bucketSingles(
  data: usize,
  count: u32,
  min: f32,
  scale: f32,
  starts: usize,
  size: u32,
  buckets: usize,
): void {
  const origin = splat<f32>(min);
  const factor = splat<f32>(scale);
  const below = splat<f32>(-0.5);
  const above = splat<f32>((size as f32) - 1.5);
  const host = splat<f32>(SINGLE_HOST);
  const ofNaN = splat<u32>(size);
  const zero = splat<u32>(0);
  for (let row: u32 = 0; row < count; row += 4) {
    const x = v128.load(at<f32>(data, row));
    const positions = positionsOfSingles(x, origin, factor, below, above, host);
    v128.store(
      at<u32>(buckets, row),
      v128.or(i32x4.shr_u(positions, SINGLE_FRACTION_BITS), v128.and(ofNaN, f32x4.ne(x, x))),
    );
    for (
      let onEdge = i32x4.bitmask(i32x4.eq(i32x4.shl(positions, 32 - SINGLE_FRACTION_BITS), zero));
      onEdge !== 0;
      onEdge &= onEdge - 1
    ) {
      // A value that has the position of a start lies in that bucket, or in the one before.
      const bucket = at<u32>(buckets, row + ctz(onEdge));
      const isBefore =
        (load<f32>(at<f32>(data, row + ctz(onEdge))) as f64) < load<f64>(at<f64>(starts, load<u32>(bucket)));
      store<u32>(bucket, load<u32>(bucket) - u32(isBefore));
    }
  }
}

/** Whether the singles on both sides of every start have positions on their own sides of its number, or at it. */
export function areEvenForSingles(min: f32, scale: f32, starts: usize, size: u32): bool {
  for (let bucket: u32 = 1; bucket < size; bucket++) {
    const start = load<f64>(at<f64>(starts, bucket));
    // The nearest single and its neighbours take in the last before the start, and the first from it on.
    for (let step = -1; step <= 1; step++) {
      const x = reinterpret<f32>(reinterpret<i32>(start as f32) + step);
      const beside = isNaN(x) ? -reinterpret<f32>(reinterpret<i32>(start as f32) + 1) : x;
      const position = (beside - min) * scale + SINGLE_HOST;
      const own = SINGLE_HOST + ((bucket - 1) as f32);
      if (!isFinite(position) || ((beside as f64) < start ? position > own : position < own)) return false;
    }
  }
  return size < 16384;
}

/** Whether every start but the first has the position of its own number. */
export function areEvenStarts(min: f64, scale: f64, starts: usize, size: u32): bool {
  const host = powerOfTwo(52 - FRACTION_BITS) + 1;
  for (let bucket: u32 = 1; bucket < size; bucket++) {
    if ((load<f64>(at<f64>(starts, bucket)) - min) * scale + host !== host + ((bucket - 1) as f64)) return false;
  }
  return true;
}

/** Writes each I32 value's bucket from a table of those of the `span` integers from `least` on. Others take the nearest entry. */
export function lookUpBuckets(data: usize, count: u32, least: i32, span: u32, table: usize, buckets: usize): void {
  const low = splat<i32>(least);
  const high = splat<i32>(least + span - 1);
  for (let i: u32 = 0; i < count; i += 4) {
    const cells = i32x4.shl(i32x4.sub(i32x4.min_s(i32x4.max_s(v128.load(at<i32>(data, i)), low), high), low), 2);
    const target = at<u32>(buckets, i);
    store<u32>(target, load<u32>(table + i32x4.extract_lane(cells, 0)));
    store<u32>(target, load<u32>(table + i32x4.extract_lane(cells, 1)), 4);
    store<u32>(target, load<u32>(table + i32x4.extract_lane(cells, 2)), 8);
    store<u32>(target, load<u32>(table + i32x4.extract_lane(cells, 3)), 12);
  }
}

/** Adds another table's counts to the slots that `ids` names. A slot has a u64 for each of `range` buckets. */
export function mergeBuckets(slots: usize, range: u32, ids: usize, others: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const first = load<u32>(at<u32>(ids, i)) * range;
    for (let bucket: u32 = 0; bucket < range; bucket++, others += 8)
      store<u64>(at<u64>(slots, first + bucket), load<u64>(at<u64>(slots, first + bucket)) + load<u64>(others));
  }
}

// @inline
function addBins(isFirst: bool, buckets: usize, count: u32, bins: u32, cells: usize): bool {
  const radix = splat<u32>(bins);
  const one = splat<u32>(1);
  let outside = i32x4.splat(0);
  for (let i: u32 = 0; i < count; i += 4) {
    const bin = i32x4.sub(v128.load(at<u32>(buckets, i)), one);
    let cell = v128.or(bin, i32x4.gt_s(v128.load(at<u32>(buckets, i)), radix));
    if (!isFirst) {
      const before = v128.load(at<u32>(cells, i));
      cell = v128.or(i32x4.add(i32x4.mul(before, radix), bin), i32x4.shr_s(v128.or(before, cell), 31));
    }
    v128.store(at<u32>(cells, i), cell);
    outside = v128.or(outside, cell);
  }
  return i32x4.bitmask(outside) === 0;
}

/** Appends the bin of each row's bucket as a digit to its cell, which becomes -1 where that is no bin. True if no cell is -1. */
export function addAxis(buckets: usize, count: u32, bins: u32, isFirst: bool, cells: usize): bool {
  return isFirst ? addBins(true, buckets, count, bins, cells) : addBins(false, buckets, count, bins, cells);
}

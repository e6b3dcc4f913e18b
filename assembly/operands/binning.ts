import { at, highHalves, lowHalves, powerOfTwo } from '../lanes';
import { splat } from '../tables';

// @inline
function edge(bin: v128, step: v128, start: v128, divisor: v128, divides: bool): v128 {
  const units = f64x2.add(start, f64x2.mul(bin, step));
  return divides ? f64x2.div(units, divisor) : units;
}

// @inline
function findEdges(
  data: usize,
  count: u32,
  first: f64,
  width: f64,
  scale: f64,
  furthest: f64,
  divides: bool,
  edges: usize,
): bool {
  const step = splat<f64>(width);
  const start = splat<f64>(first);
  const divisor = splat<f64>(scale);
  const reach = splat<f64>(furthest);
  const inverse = splat<f64>(scale / width);
  const origin = splat<f64>(first / scale);
  const one = splat<f64>(1);
  const infinity = splat<f64>(Infinity);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(data, i));
    // The nearest edge is the lower or the upper one of the bin, however the estimate rounded.
    const bin = f64x2.nearest(f64x2.mul(f64x2.sub(x, origin), inverse));
    const nearest = edge(bin, step, start, divisor, divides);
    const isUpper = f64x2.gt(nearest, x);
    const other = edge(f64x2.add(bin, v128.or(one, i64x2.shl(isUpper, 63))), step, start, divisor, divides);
    const settled = v128.and(v128.xor(isUpper, f64x2.gt(other, x)), f64x2.lt(f64x2.abs(bin), reach));
    const finite = f64x2.lt(f64x2.abs(x), infinity);
    v128.store(at<f64>(edges, i), v128.bitselect(f64x2.pmin(nearest, other), x, finite));
    const unsettled = v128.andnot(finite, settled);
    if (v128.any_true(unsettled) && i + ctz(i64x2.bitmask(unsettled)) < count) return false;
  }
  return true;
}

/**
 * Writes the lower edge of each double's bin, where edge k is (start + k * step) / divisor. False if one
 * was not settled: |k| is not below `reach`, or bins are narrower than the spacing of the doubles there.
 */
export function binEdges(data: usize, count: u32, start: f64, step: f64, divisor: f64, reach: f64, edges: usize): bool {
  return divisor === 1
    ? findEdges(data, count, start, step, 1, reach, false, edges)
    : findEdges(data, count, start, step, divisor, reach, true, edges);
}

/**
 * Writes the two words of a key for each of some edges: as `splitDoubles` has a 32-bit integer, the bin's number, if its size is below `limit`,
 * and else the edge's own bits. The numbers of a bounded range lie close together, so that their groups need no hashing.
 */
export function numberBins(
  edges: usize,
  count: u32,
  origin: f64,
  inverse: f64,
  limit: f64,
  lows: usize,
  highs: usize,
): void {
  const start = splat<f64>(origin);
  const factor = splat<f64>(inverse);
  const reach = splat<f64>(limit);
  const host = splat<f64>(1.5 * powerOfTwo(52));
  const whole = splat<u32>(0x7ff80001);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<f64>(edges, i));
    const b = v128.load(at<f64>(edges, i), 16);
    const ofA = f64x2.mul(f64x2.sub(a, start), factor);
    const ofB = f64x2.mul(f64x2.sub(b, start), factor);
    const areNear = lowHalves(f64x2.lt(f64x2.abs(ofA), reach), f64x2.lt(f64x2.abs(ofB), reach));
    let low = lowHalves(f64x2.add(ofA, host), f64x2.add(ofB, host));
    let high = whole;
    if (i32x4.bitmask(areNear) !== 15) {
      const ownA = v128.bitselect(f64x2.splat(NaN), a, f64x2.ne(a, a));
      const ownB = v128.bitselect(f64x2.splat(NaN), b, f64x2.ne(b, b));
      low = v128.bitselect(low, lowHalves(ownA, ownB), areNear);
      high = v128.bitselect(high, highHalves(ownA, ownB), areNear);
    }
    v128.store(at<u32>(lows, i), low);
    v128.store(at<u32>(highs, i), high);
  }
}

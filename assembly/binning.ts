import { at } from './lanes';
import { splat } from './tables';

// @inline
function edge(bin: v128, width: v128, origin: v128): v128 {
  return f64x2.add(origin, f64x2.mul(bin, width));
}

/**
 * Writes the lower edge of each double's bin. False if one was not settled, as happens where bins
 * are narrower than the spacing of the doubles there.
 */
export function binEdges(data: usize, count: u32, binWidth: f64, binOrigin: f64, edges: usize): bool {
  const width = splat<f64>(binWidth);
  const inverse = splat<f64>(1 / binWidth);
  const origin = splat<f64>(binOrigin);
  const one = splat<f64>(1);
  const infinity = splat<f64>(Infinity);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(data, i));
    // The nearest edge is the lower or the upper one of the bin, however the estimate rounded.
    const nearest = f64x2.nearest(f64x2.mul(f64x2.sub(x, origin), inverse));
    const bin = f64x2.sub(nearest, v128.and(one, f64x2.gt(edge(nearest, width, origin), x)));
    const lower = edge(bin, width, origin);
    const settled = v128.and(f64x2.le(lower, x), f64x2.lt(x, edge(f64x2.add(bin, one), width, origin)));
    const finite = f64x2.lt(f64x2.abs(x), infinity);
    v128.store(at<f64>(edges, i), v128.bitselect(lower, x, finite));
    const unsettled = v128.andnot(finite, settled);
    if (v128.any_true(unsettled) && i + ctz(i64x2.bitmask(unsettled)) < count) return false;
  }
  return true;
}

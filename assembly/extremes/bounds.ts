import { at, Lane } from '../lanes';
import { totalInts, totalLongs } from '../sums/integers';
import { splat } from '../tables';
import { reportBounds, TileReport } from '../tile-report';
import { findBits, widenBounds } from './double-bounds';

export { fallShort, findNaN } from './double-bounds';

/** Reports the least and the greatest value of a tile, and whether it holds a NaN. */
export function boundTile(lane: Lane, data: usize, count: u32, out: usize): void {
  const report = changetype<TileReport>(out);
  report.hasNaN = report.parts = 0;
  if (lane === Lane.F64) {
    reportBounds(report, Infinity, -Infinity);
    widenBounds(data, count, report);
  } else if (lane === Lane.I32) totalInts(data, count, report, false);
  else totalLongs(lane === Lane.I64, data, count, report, true);
}

/** The position of the first value equal to a bound that `boundTile` reported at `bound`. */
export function findBound(lane: Lane, data: usize, count: u32, bound: usize): u32 {
  if (lane !== Lane.I32) return findBits(data, count, load<u64>(bound));
  const wanted = splat<i32>(load<f64>(bound) as i32);
  for (let i: u32 = 0; i < count; i += 4) {
    const found = i32x4.bitmask(i32x4.eq(v128.load(at<i32>(data, i)), wanted));
    if (found !== 0) return i + ctz(found);
  }
  return count;
}

import { findBits, settleBounds } from './double-bounds';
import { totalInts, totalLongs } from './integers';
import { at, Lane } from './lanes';
import { Totals } from './totals';

function boundDoubles(data: usize, count: u32, totals: Totals): void {
  let mins = f64x2.splat(Infinity);
  let maxes = f64x2.splat(-Infinity);
  let otherMins = mins;
  let otherMaxes = maxes;
  let nans = i64x2.splat(0);
  const whole = count & ~7;
  for (let from = data, end = at<f64>(data, whole); from < end; from += 64) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const c = v128.load(from, 32);
    const d = v128.load(from, 48);
    // pmin and pmax keep their first operand when the second is NaN.
    mins = f64x2.pmin(f64x2.pmin(mins, a), c);
    maxes = f64x2.pmax(f64x2.pmax(maxes, a), c);
    otherMins = f64x2.pmin(f64x2.pmin(otherMins, b), d);
    otherMaxes = f64x2.pmax(f64x2.pmax(otherMaxes, b), d);
    nans = v128.or(nans, v128.or(f64x2.ne(a, a), f64x2.ne(b, b)));
    nans = v128.or(nans, v128.or(f64x2.ne(c, c), f64x2.ne(d, d)));
  }
  settleBounds(data, whole, count, f64x2.pmin(mins, otherMins), f64x2.pmax(maxes, otherMaxes), totals);
  if (v128.any_true(nans)) totals.hasNaN = 1;
}

/** Reports the least and the greatest value of a tile, and whether it holds a NaN. */
export function boundTile(lane: Lane, data: usize, count: u32, out: usize): void {
  const totals = changetype<Totals>(out);
  if (lane === Lane.F64) boundDoubles(data, count, totals);
  else if (lane === Lane.I32) totalInts(data, count, totals, false, true);
  else totalLongs(lane === Lane.I64, data, count, totals, false, true);
}

/** The position of the first value equal to a bound that `boundTile` reported at `bound`. */
export function findBound(lane: Lane, data: usize, count: u32, bound: usize): u32 {
  if (lane !== Lane.I32) return findBits(data, count, load<u64>(bound));
  const wanted = i32x4.splat(load<f64>(bound) as i32);
  for (let i: u32 = 0; i < count; i += 4) {
    const found = i32x4.bitmask(i32x4.eq(v128.load(at<i32>(data, i)), wanted));
    if (found !== 0) return i + ctz(found);
  }
  return count;
}

/** The position of the first NaN among doubles that hold one. */
export function findNaN(data: usize, count: u32): u32 {
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(data, i));
    const found = i64x2.bitmask(f64x2.ne(x, x));
    if (found !== 0) return i + ctz(found);
  }
  return count;
}

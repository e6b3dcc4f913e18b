import { at } from '../lanes';
import { splat } from '../tables';

/**
 * Sorts values of 4 or 8 bytes by their group ids, stably. `ends`, zeroed, is left with where each
 * group's values end. Unlike other kernels it takes any number of rows.
 */
export function sortByGroup(
  width: u32,
  data: usize,
  ids: usize,
  count: u32,
  ends: usize,
  groups: u32,
  target: usize,
): void {
  for (let i: u32 = 0; i < count; i++) {
    const end = at<u32>(ends, load<u32>(at<u32>(ids, i)));
    store<u32>(end, load<u32>(end) + 1);
  }
  for (let id: u32 = 0, start: u32 = 0; id < groups; id++) {
    const size = load<u32>(at<u32>(ends, id));
    store<u32>(at<u32>(ends, id), start);
    start += size;
  }
  for (let i: u32 = 0; i < count; i++) {
    const end = at<u32>(ends, load<u32>(at<u32>(ids, i)));
    const position = load<u32>(end);
    store<u32>(end, position + 1);
    if (width === 8) store<u64>(at<u64>(target, position), load<u64>(at<u64>(data, i)));
    else store<u32>(at<u32>(target, position), load<u32>(at<u32>(data, i)));
  }
}

/** Moves the doubles from `start` to `end` that are below `pivot`, or else not above it, to the front. Returns their end. */
// @inline
function partition(start: usize, end: usize, pivot: f64, takesTies: bool): usize {
  let front = start;
  // Every value is moved, so no branch depends on the data.
  for (let from = start; from < end; from += 8) {
    const x = load<f64>(from);
    store<f64>(from, load<f64>(front));
    store<f64>(front, x);
    front += usize(takesTies ? x <= pivot : x < pivot) << 3;
  }
  return front;
}

/**
 * Puts the double of a rank in its sorted place, with none greater before it and none less after it.
 * None may be NaN. With a random `seed` for the pivots, no input is slow.
 */
export function placeRank(data: usize, count: u32, rank: u32, seed: u32): void {
  const place = at<f64>(data, rank);
  for (let start = data, end = at<f64>(data, count); end - start > 8; ) {
    seed = seed * 0x2c9277b5 + 0xac564b05;
    const size = ((end - start) >> 3) as u32;
    const a = load<f64>(at<f64>(start, ((seed >> 16) * size) >> 16));
    const b = load<f64>(at<f64>(start, size >> 1));
    const c = load<f64>(at<f64>(start, (((seed >> 8) & 0xffff) * size) >> 16));
    // The lowest rank is wanted after each one that was placed, and then the least of three closes in sooner.
    const pivot = place === start ? min(min(a, b), c) : max(min(a, b), min(max(a, b), c));
    const border = partition(start, end, pivot, false);
    if (place < border) end = border;
    else if (border > start) start = border;
    else {
      start = partition(start, end, pivot, true);
      if (place < start) return;
    }
  }
}

/** Four masks of two doubles, as one of eight 16-bit lanes. */
// @inline
function maskOfEight(a: v128, b: v128, c: v128, d: v128): v128 {
  return i16x8.narrow_i32x4_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d));
}

/** How many of a tile's values lie below a bracket, and at each of its ends. */
@unmanaged
class Sifted {
  below: u32;
  atLow: u32;
  atHigh: u32;
}

/** Copies the doubles between `low` and `high`, and any NaN, to `target`, and counts others at `out`. Returns how many it copied. */
export function siftBetween(data: usize, count: u32, low: f64, high: f64, target: usize, out: usize): u32 {
  const lows = splat<f64>(low);
  const highs = splat<f64>(high);
  let below: u32 = 0;
  let atLow: u32 = 0;
  let atHigh: u32 = 0;
  let kept: u32 = 0;
  for (let row: u32 = 0; row < count; row += 64) {
    const length = min(64, count - row);
    let under: u64 = 0;
    let over: u64 = 0;
    for (let i: u32 = 0; i < length; i += 8) {
      const from = at<f64>(data, row + i);
      const a = v128.load(from);
      const b = v128.load(from, 16);
      const c = v128.load(from, 32);
      const d = v128.load(from, 48);
      const bits = i8x16.bitmask(
        i8x16.narrow_i16x8_s(
          maskOfEight(f64x2.lt(a, lows), f64x2.lt(b, lows), f64x2.lt(c, lows), f64x2.lt(d, lows)),
          maskOfEight(f64x2.gt(a, highs), f64x2.gt(b, highs), f64x2.gt(c, highs), f64x2.gt(d, highs)),
        ),
      ) as u64;
      under |= (bits & 255) << i;
      over |= (bits >> 8) << i;
    }
    const all = U64.MAX_VALUE >> (64 - length);
    below += popcnt(under & all) as u32;
    for (let within = ~(under | over) & all; within !== 0; within &= within - 1) {
      const x = load<f64>(at<f64>(data, row + (ctz(within) as u32)));
      store<f64>(at<f64>(target, kept), x);
      atLow += u32(x === low);
      atHigh += u32(x === high);
      kept += u32(x !== low) & u32(x !== high);
    }
  }
  const sifted = changetype<Sifted>(out);
  sifted.below = below;
  sifted.atLow = atLow;
  sifted.atHigh = low === high ? 0 : atHigh;
  return kept;
}

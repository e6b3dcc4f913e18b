// Exact sums of one tile. docs/architecture.md derives the bounds used here.
import { settleBounds } from './double-bounds';
import { totalInts, totalLongs } from './integers';
import { addLanes, at, greatestLane, Lane, leastLane, powerOfTwo } from './lanes';
import { Totals } from './totals';

/** A lane starts 2^HEADROOM above the largest magnitude, so that 1,024 values cannot leave its binade. */
const HEADROOM = 12;
/** The remainders of a tile add up exactly while no value lies further below the start than this. */
const DEPTH = 42;
const MAX_SCALE = 1022;

/** The exponent of the double whose bits 62 to 31 these are; -1023 for a subnormal. */
// @inline
function exponentOf(magnitude: u32): i32 {
  return ((magnitude >> 21) as i32) - 1023;
}

/**
 * Sums doubles in lanes that start at 1.5 * 2^scale. Such a lane takes from each value only the
 * part above its own last bit, and the exact remainder goes to a second lane. The exponents seen
 * on the way tell afterwards whether that was exact, and the next scale to try is left at `scales`.
 */
// @inline
function extract(data: usize, count: u32, scales: usize, totals: Totals, withBounds: bool): bool {
  const scale = load<i32>(scales);
  const origin = 1.5 * powerOfTwo(scale);
  const start = f64x2.splat(origin);
  const allOnes = i64x2.splat(-1);
  let highA = start;
  let highB = start;
  let lowA = f64x2.splat(0);
  let lowB = lowA;
  let largest = lowA;
  let smallest = allOnes;
  let mins = f64x2.splat(Infinity);
  let maxes = f64x2.splat(-Infinity);
  const whole = count & ~3;
  for (let from = data, end = at<f64>(data, whole); from < end; from += 32) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const nextA = f64x2.add(highA, a);
    const nextB = f64x2.add(highB, b);
    lowA = f64x2.add(lowA, f64x2.add(a, f64x2.sub(highA, nextA)));
    lowB = f64x2.add(lowB, f64x2.add(b, f64x2.sub(highB, nextB)));
    highA = nextA;
    highB = nextB;
    // The adders are the bottleneck, so magnitudes are compared as integers, on other ports.
    // Doubling drops the sign; taking one away sends zeros to the top, out of the minimum's way.
    const magnitudeA = i64x2.add(a, a);
    const magnitudeB = i64x2.add(b, b);
    smallest = i32x4.min_u(smallest, i32x4.min_u(i64x2.add(magnitudeA, allOnes), i64x2.add(magnitudeB, allOnes)));
    if (withBounds) {
      mins = f64x2.pmin(mins, f64x2.pmin(a, b));
      maxes = f64x2.pmax(maxes, f64x2.pmax(a, b));
    } else largest = i32x4.max_u(largest, i32x4.max_u(magnitudeA, magnitudeB));
  }
  if (withBounds && whole > 0) largest = i32x4.max_u(i64x2.add(mins, mins), i64x2.add(maxes, maxes));
  let top = greatestLane<u32>(v128.shuffle<i32>(largest, largest, 1, 3, 1, 3));
  let bottom = leastLane<u32>(v128.shuffle<i32>(smallest, smallest, 1, 3, 1, 3));
  let high = addLanes<f64>(f64x2.add(f64x2.sub(highA, start), f64x2.sub(highB, start)));
  let low = addLanes<f64>(f64x2.add(lowA, lowB));
  for (let i = whole; i < count; i++) {
    const x = load<f64>(at<f64>(data, i));
    const part = origin + x - origin;
    high += part;
    low += x - part;
    const magnitude = reinterpret<u64>(x) << 1;
    top = max(top, (magnitude >> 32) as u32);
    bottom = min(bottom, ((magnitude - 1) >> 32) as u32);
  }

  const lowest = exponentOf(top) + 1 + HEADROOM;
  const highest = min(exponentOf(bottom) + DEPTH, MAX_SCALE);
  // A little above the lowest leaves the next tile room on both sides.
  if (lowest <= highest) store<i32>(scales, lowest + min((highest - lowest) >> 1, 2));
  if (scale < lowest || scale > highest || isNaN(low)) return false;
  totals.high = high;
  totals.low = low;
  if (withBounds) settleBounds(data, whole, count, mins, maxes, totals);
  return true;
}

function extractOnce(data: usize, count: u32, scales: usize, totals: Totals, withBounds: bool): bool {
  return withBounds ? extract(data, count, scales, totals, true) : extract(data, count, scales, totals, false);
}

/**
 * Reports a tile's exact sum, and its bounds if asked. `scales` holds an i32 that carries the
 * guess from tile to tile. False for doubles that are not finite or span too many exponents.
 */
export function sumTile(lane: Lane, data: usize, count: u32, withBounds: bool, scales: usize, out: usize): bool {
  const totals = changetype<Totals>(out);
  if (lane === Lane.F64) {
    const guess = load<i32>(scales);
    if (extractOnce(data, count, scales, totals, withBounds)) return true;
    return load<i32>(scales) !== guess && extractOnce(data, count, scales, totals, withBounds);
  }
  if (lane === Lane.I32) totalInts(data, count, totals, true, true);
  else if (withBounds) totalLongs(lane === Lane.I64, data, count, totals, true, true);
  else totalLongs(lane === Lane.I64, data, count, totals, true, false);
  return true;
}

const BINS: u32 = 4096;
const MANTISSA: u64 = ((1 as u64) << 52) - 1;

// @inline
function addToBin(bins: usize, bits: u64): void {
  const bin = bins + (((bits >> 52) as usize) << 4);
  const mantissa = bits & MANTISSA;
  const sum = load<u64>(bin) + mantissa;
  store<u64>(bin, sum);
  store<u32>(bin, load<u32>(bin, 8) + 1, 8);
  if (sum < mantissa) store<u32>(bin, load<u32>(bin, 12) + 1, 12);
}

/**
 * Sums any doubles at all in a bin for each sign and exponent (after Neal's large superaccumulator).
 * A bin is the u64 sum of the stored mantissas, a u32 count and a u32 of carries out of the sum;
 * the count stands for the implicit leading bits, so zeros and subnormals need no branch.
 */
export function binTile(data: usize, count: u32, bins: usize): void {
  let i: u32 = 0;
  for (; i + 4 <= count; i += 4) {
    const from = at<u64>(data, i);
    addToBin(bins, load<u64>(from));
    addToBin(bins, load<u64>(from, 8));
    addToBin(bins, load<u64>(from, 16));
    addToBin(bins, load<u64>(from, 24));
  }
  for (; i < count; i++) addToBin(bins, load<u64>(at<u64>(data, i)));
}

/** The first bin from `from` on that holds a value, or 4,096. */
export function nextBin(bins: usize, from: u32): u32 {
  while (from < BINS && load<u32>(bins + (from << 4), 8) === 0) from++;
  return from;
}

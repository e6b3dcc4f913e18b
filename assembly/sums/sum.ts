// Exact sums of one tile. docs/maintainers/exact-sums.md derives the bounds used here.
import { widenBounds } from '../extremes/double-bounds';
import { addLanes, at, greatestLane, highHalves, Lane, leastLane, powerOfTwo, swapHalves } from '../lanes';
import { splat } from '../tables';
import { reportPart, TileReport } from '../tile-report';
import { totalInts, totalLongs } from './integers';
import { greatestExponent, leastExponent, magnitudesOf, withoutZeros } from './magnitudes';

/** The doubles that are summed by halves at once. */
const BLOCK: u32 = 512;
/** A lane's halves add up exactly while its exponents are at most this far apart. */
const HALVES_RANGE = 19;
/** The room for the sums of one half in all of a tile's blocks. */
const HALVES_BYTES = 1024;

/** The most doubles that are summed by extraction at once: 1,024 in each of four lanes. */
const RUN: u32 = 4096;
/** A lane starts 2^HEADROOM above the largest magnitude, so that its values cannot leave its binade. */
const HEADROOM = 12;
/** The remainders of a run add up exactly while no value lies further below the start than this. */
const DEPTH = 42;
/** A deep sum extracts again from the remainders, in lanes that start so much lower. */
const SECOND_DEPTH = 52 - HEADROOM;
const MAX_SCALE = 1022;

/** Positive values' halves add up exactly while their sum is less than 2^POSITIVE_RANGE times the least one's power of two. */
const POSITIVE_RANGE = 26;

/** What is known or wanted of a block. Positive values need no look at the largest, which their sum bounds. */
enum Block {
  Positive,
  Signed,
  WithBounds,
}

/** Whether the values of a block surely lie between the bounds in `report`, by their signs and the high halves of their magnitudes. */
// @inline
function liesWithin(report: TileReport, signs: i32, smallest: v128, largest: v128): bool {
  const above = reinterpret<f64>((((greatestLane<u32>(largest) >> 1) + 1) as u64) << 32);
  const below = signs === 0 ? reinterpret<f64>(((leastLane<u32>(smallest) >> 1) as u64) << 32) : -above;
  return below > reinterpret<f64>(report.min) && above <= reinterpret<f64>(report.max);
}

/**
 * Sums the upper 26 and the lower 27 bits of a block's mantissas apart, and writes four doubles for
 * each. False if that may have rounded, as a zero among the values also makes it seem.
 */
// @inline
function sumHalves(block: usize, uppers: usize, lowers: usize, report: TileReport, kind: Block): bool {
  const withBounds = kind === Block.WithBounds;
  const upperBits = splat<i64>((-1 as i64) << 27);
  // The upper halves have a bit to spare, and V8 no register, so they have only two lanes.
  let upper = f64x2.splat(0);
  let lowerA = upper;
  let lowerB = upper;
  let signs = 0;
  let largest = upper;
  let smallest = i32x4.splat(kind === Block.Positive ? I32.MAX_VALUE : -1);
  for (let from = block, end = at<f64>(block, BLOCK); from < end; from += 64) {
    const a = v128.load(from);
    const b = v128.load(from, 16);
    const c = v128.load(from, 32);
    const d = v128.load(from, 48);
    upper = f64x2.add(upper, f64x2.add(v128.and(a, upperBits), v128.and(c, upperBits)));
    upper = f64x2.add(upper, f64x2.add(v128.and(b, upperBits), v128.and(d, upperBits)));
    lowerA = f64x2.add(f64x2.add(lowerA, f64x2.sub(a, v128.and(a, upperBits))), f64x2.sub(c, v128.and(c, upperBits)));
    lowerB = f64x2.add(f64x2.add(lowerB, f64x2.sub(b, v128.and(b, upperBits))), f64x2.sub(d, v128.and(d, upperBits)));
    const first = highHalves(a, b);
    const last = highHalves(c, d);
    if (kind === Block.Positive) {
      smallest = i32x4.min_s(smallest, i32x4.min_s(first, last));
      continue;
    }
    if (withBounds) signs |= i32x4.bitmask(v128.or(first, last));
    largest = i32x4.max_u(largest, i32x4.max_u(i32x4.add(first, first), i32x4.add(last, last)));
    smallest = i32x4.min_u(smallest, i32x4.min_u(i32x4.add(first, first), i32x4.add(last, last)));
  }
  if (kind === Block.Positive) {
    const least = leastLane<i32>(smallest) >> 20;
    const limit = f64x2.splat(powerOfTwo(min(least - 1023 + POSITIVE_RANGE, 1023)));
    if (least <= 0 || !i64x2.all_true(f64x2.lt(upper, limit))) return false;
  } else {
    largest = i32x4.max_u(largest, swapHalves(largest));
    smallest = i32x4.min_u(smallest, swapHalves(smallest));
    const range = i32x4.sub(i32x4.shr_u(largest, 21), i32x4.shr_u(smallest, 21));
    if (v128.any_true(i32x4.gt_s(range, i32x4.splat(HALVES_RANGE)))) return false;
  }
  v128.store(uppers, upper);
  v128.store(uppers, f64x2.splat(0), 16);
  v128.store(lowers, lowerA);
  v128.store(lowers, lowerB, 16);
  if (withBounds && !liesWithin(report, signs, smallest, largest)) widenBounds(block, BLOCK, report);
  return true;
}

function sumBlock(block: usize, uppers: usize, report: TileReport, kind: Block): bool {
  const lowers = uppers + HALVES_BYTES;
  if (kind === Block.Positive) return sumHalves(block, uppers, lowers, report, Block.Positive);
  if (kind === Block.Signed) return sumHalves(block, uppers, lowers, report, Block.Signed);
  return sumHalves(block, uppers, lowers, report, Block.WithBounds);
}

/**
 * Sums a run in lanes that start at 1.5 * 2^scale. Such a lane takes from each value only the part
 * above its own last bit, and the exact remainder goes to a second lane. The exponents seen on the
 * way tell afterwards whether that was exact, and which scale to try next.
 */
// @inline
function extractRun(data: usize, count: u32, report: TileReport, isDeep: bool): bool {
  const scale = report.scale;
  const start = splat<f64>(1.5 * powerOfTwo(scale));
  const secondStart = splat<f64>(1.5 * powerOfTwo(max(-MAX_SCALE, scale - SECOND_DEPTH)));
  let highA = start;
  let highB = start;
  let middleA = secondStart;
  let middleB = secondStart;
  let lowA = f64x2.splat(0);
  let lowB = lowA;
  let largest = lowA;
  let smallest = i64x2.splat(-1);
  for (let from = data, left = count as i32; left > 0; from += 32, left -= 4) {
    let a = v128.load(from);
    let b = v128.load(from, 16);
    if (left < 4) {
      a = v128.and(a, i64x2.gt_s(i64x2.splat(left), i64x2(0, 1)));
      b = v128.and(b, i64x2.gt_s(i64x2.splat(left), i64x2(2, 3)));
    }
    const nextA = f64x2.add(highA, a);
    const nextB = f64x2.add(highB, b);
    let restA = f64x2.add(a, f64x2.sub(highA, nextA));
    let restB = f64x2.add(b, f64x2.sub(highB, nextB));
    highA = nextA;
    highB = nextB;
    if (isDeep) {
      const secondA = f64x2.add(middleA, restA);
      const secondB = f64x2.add(middleB, restB);
      restA = f64x2.add(restA, f64x2.sub(middleA, secondA));
      restB = f64x2.add(restB, f64x2.sub(middleB, secondB));
      middleA = secondA;
      middleB = secondB;
    }
    lowA = f64x2.add(lowA, restA);
    lowB = f64x2.add(lowB, restB);
    largest = i32x4.max_u(largest, i32x4.max_u(magnitudesOf(a), magnitudesOf(b)));
    smallest = i32x4.min_u(smallest, i32x4.min_u(withoutZeros(magnitudesOf(a)), withoutZeros(magnitudesOf(b))));
  }
  const lowest = greatestExponent(largest) + 1 + HEADROOM;
  const highest = min(leastExponent(smallest) + DEPTH + (isDeep ? SECOND_DEPTH : 0), MAX_SCALE);
  // A little above the lowest leaves the next run room on both sides.
  if (lowest <= highest) report.scale = lowest + min((highest - lowest) >> 1, 2);
  if (scale < lowest || scale > highest) return false;
  reportPart(report, addLanes<f64>(f64x2.add(f64x2.sub(highA, start), f64x2.sub(highB, start))));
  if (isDeep)
    reportPart(report, addLanes<f64>(f64x2.add(f64x2.sub(middleA, secondStart), f64x2.sub(middleB, secondStart))));
  reportPart(report, addLanes<f64>(f64x2.add(lowA, lowB)));
  return true;
}

function tryExtracting(data: usize, count: u32, report: TileReport, isDeep: bool): bool {
  return isDeep ? extractRun(data, count, report, true) : extractRun(data, count, report, false);
}

function extract(data: usize, count: u32, report: TileReport, isDeep: bool): bool {
  const guess = report.scale;
  return (
    tryExtracting(data, count, report, isDeep) || (report.scale !== guess && tryExtracting(data, count, report, isDeep))
  );
}

function sumDoubles(data: usize, count: u32, withBounds: bool, report: TileReport): bool {
  const uppers = changetype<usize>(report) + 256;
  let halves: u32 = 0;
  let isDeep = false;
  let kind = withBounds ? Block.WithBounds : Block.Positive;
  for (let row: u32 = 0; row < count; ) {
    const from = at<f64>(data, row);
    if (count - row >= BLOCK && sumBlock(from, at<f64>(uppers, halves), report, kind)) {
      halves += 4;
      row += BLOCK;
    } else if (kind === Block.Positive) kind = Block.Signed;
    else {
      const length = min(RUN, count - row);
      if (!isDeep) isDeep = !extract(from, length, report, false);
      if (isDeep && !extract(from, length, report, true)) return false;
      if (withBounds) widenBounds(from, length, report);
      row += length;
    }
  }
  // The halves' sums are few, and on scales of their own.
  const scale = report.scale;
  const isExact =
    halves === 0 || (extract(uppers, halves, report, true) && extract(uppers + HALVES_BYTES, halves, report, true));
  report.scale = scale;
  return isExact;
}

/**
 * Reports a tile's exact sum at `out`, which has 2,304 bytes, and its bounds if asked. Those of
 * doubles widen the ones that are there. False for doubles that are not finite or span too many exponents.
 */
export function sumTile(lane: Lane, data: usize, count: u32, withBounds: bool, out: usize): bool {
  const report = changetype<TileReport>(out);
  report.hasNaN = report.parts = 0;
  if (lane === Lane.F64) return sumDoubles(data, count, withBounds, report);
  if (lane === Lane.I32) totalInts(data, count, report, true);
  else totalLongs(lane === Lane.I64, data, count, report, withBounds);
  return true;
}

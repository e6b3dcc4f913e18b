// Plain sums are the commonest, so their values are cut into digits and added to their rows in one loop.
import { at, Lane } from '../lanes';
import { splat } from '../tables';
import { countedOf, flipOf, highBitsOf, highDigitOf, hostOf, restOf } from './digits';
import { addTo, DIGIT_BITS, isFull, Kind, ONE_ROW } from './table';

/** What adding a block has come to. */
export enum Added {
  All,
  /** All, and the field of some row is now full. */
  AllToFullRow,
  None,
}

/** Adds the digits of two values to their rows, and gives the bits that those then have. */
// @inline
function addPair(places: usize, offset: u32, low: v128, high: v128): v128 {
  const first = load<usize>(places) + offset;
  const second = load<usize>(places, 4) + offset;
  return v128.or(addTo(first, v128.shuffle<i64>(low, high, 0, 2)), addTo(second, v128.shuffle<i64>(low, high, 1, 3)));
}

/** A double that does not fit gives wrong digits, which this only reports. The additions wrap, so subtracting the same digits undoes them. */
// @inline
function addDoubles(subtracts: bool, from: usize, count: u32, unit: i32, places: usize, offset: u32): Added {
  // Only half of the range of `cut` is taken, so that the two cannot disagree at its ends.
  const half = (1 as i64) << (highBitsOf(Kind.Sum) - 1);
  const lowHost = hostOf(unit);
  const highHost = hostOf(unit + DIGIT_BITS);
  const least = i64x2.sub(highHost, i64x2.splat(half));
  const counted = splat<i64>(ONE_ROW - half);
  let seen = i64x2.splat(0);
  let stray = i64x2.splat(0);
  for (const end = at<f64>(from, count); from < end; from += 16, places += 8) {
    const x = v128.load(from);
    const rest = restOf(x, highHost);
    const hosted = f64x2.add(rest, lowHost);
    const aboveLeast = i64x2.sub(f64x2.add(x, highHost), least);
    stray = v128.or(stray, v128.or(aboveLeast, f64x2.ne(f64x2.sub(hosted, lowHost), rest)));
    const low = i64x2.sub(hosted, lowHost);
    const high = i64x2.add(aboveLeast, counted);
    if (subtracts) addPair(places, offset, i64x2.neg(low), i64x2.neg(high));
    else seen = v128.or(seen, addPair(places, offset, low, high));
  }
  if (v128.any_true(i64x2.shr_u(stray, highBitsOf(Kind.Sum)))) return Added.None;
  return isFull(seen) ? Added.AllToFullRow : Added.All;
}

/** Adds an even number of doubles to the rows at `places`; or none, if one may not fit. */
export function sumDoubles(from: usize, count: u32, unit: i32, places: usize, offset: u32): Added {
  const added = addDoubles(false, from, count, unit, places, offset);
  if (added === Added.None) addDoubles(true, from, count, unit, places, offset);
  return added;
}

/** The same for 64-bit integers, which always fit. */
export function sumLongs(from: usize, count: u32, lane: Lane, places: usize, offset: u32): Added {
  const flip = splat<i64>(flipOf(lane));
  const counted = splat<i64>(countedOf(lane));
  const one = splat<i64>(1);
  let seen = i64x2.splat(0);
  for (const end = at<i64>(from, count); from < end; from += 16, places += 8) {
    const x = v128.xor(v128.load(from), flip);
    const high = highDigitOf(x, one);
    seen = v128.or(seen, addPair(places, offset, i64x2.sub(x, i64x2.shl(high, DIGIT_BITS)), i64x2.add(high, counted)));
  }
  return isFull(seen) ? Added.AllToFullRow : Added.All;
}

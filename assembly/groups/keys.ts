// A group's key is a few 32-bit words. `words` is a list of `width` addresses, one vector for each
// word, and `keys` keeps each group's words side by side. An index gives each row a dense group id,
// in order of first encounter, and stores id + 1, so that a zeroed one is empty.
import { at, highHalves, lowHalves, swapHalves } from '../lanes';
import { splat } from '../tables';

// @inline
function wordOf(words: usize, word: u32, row: u32): u32 {
  return load<u32>(at<u32>(load<u32>(at<u32>(words, word)), row));
}

/** Makes a row's words the key of group `id`. */
// @inline
export function storeKey(words: usize, width: u32, row: u32, keys: usize, id: u32): void {
  for (let word: u32 = 0; word < width; word++) store<u32>(at<u32>(keys, id * width + word), wordOf(words, word, row));
}

/** Whether a row's words are the key of group `id`. */
// @inline
export function hasKey(words: usize, width: u32, row: u32, keys: usize, id: u32): bool {
  let difference: u32 = 0;
  for (let word: u32 = 0; word < width; word++) {
    difference |= load<u32>(at<u32>(keys, id * width + word)) ^ wordOf(words, word, row);
  }
  return difference === 0;
}

/** Splits 64-bit values into their low and high words. */
export function splitWords(data: usize, count: u32, lows: usize, highs: usize): void {
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<u64>(data, i));
    const b = v128.load(at<u64>(data, i), 16);
    v128.store(at<u32>(lows, i), lowHalves(a, b));
    v128.store(at<u32>(highs, i), highHalves(a, b));
  }
}

// @inline
function canonical(x: v128, zero: v128, nan: v128): v128 {
  return v128.bitselect(nan, f64x2.add(x, zero), f64x2.ne(x, x));
}

/** Gives doubles that are one key the same bits: every NaN, and both zeros unless `signedZero`. */
export function canonicalDoubles(data: usize, count: u32, signedZero: bool, target: usize): void {
  const zero = splat<f64>(signedZero ? -0.0 : 0.0);
  const nan = splat<i64>(0x7ff8000000000000);
  for (let i: u32 = 0; i < count; i += 2) {
    v128.store(at<f64>(target, i), canonical(v128.load(at<f64>(data, i)), zero, nan));
  }
}

/** The high word of a key that is a 32-bit integer. No canonical double has it. */
const WHOLE: i32 = 0x7ff80001;

/**
 * Splits doubles into the words of their keys. One that is a 32-bit integer has that as its low word, so that a narrow
 * range of them can have a direct index, as if their column held integers. src/operands/words.ts turns them back.
 */
export function splitDoubles(data: usize, count: u32, signedZero: bool, lows: usize, highs: usize): void {
  const zero = splat<f64>(signedZero ? -0.0 : 0.0);
  const nan = splat<i64>(0x7ff8000000000000);
  const marker = splat<i32>(WHOLE);
  // Adding this leaves a small integer in the low bits.
  const shifter = splat<f64>(6755399441055744);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = canonical(v128.load(at<f64>(data, i)), zero, nan);
    const b = canonical(v128.load(at<f64>(data, i), 16), zero, nan);
    const integers = lowHalves(f64x2.add(a, shifter), f64x2.add(b, shifter));
    const areWhole = lowHalves(
      i64x2.eq(f64x2.convert_low_i32x4_s(integers), a),
      i64x2.eq(f64x2.convert_low_i32x4_s(swapHalves(integers)), b),
    );
    v128.store(at<u32>(lows, i), v128.bitselect(integers, lowHalves(a, b), areWhole));
    v128.store(at<u32>(highs, i), v128.bitselect(marker, highHalves(a, b), areWhole));
  }
}

/** Marks the rows whose keys differ from those of the rows before them, and the first. */
export function maskRunStarts(words: usize, width: u32, count: u32, mask: usize): void {
  for (let i: u32 = 0; i < count; i += 8) {
    let low = i32x4.splat(-1);
    let high = low;
    for (let word: u32 = 0; word < width; word++) {
      const from = at<u32>(load<u32>(at<u32>(words, word)), i);
      low = v128.and(low, i32x4.eq(v128.load(from), v128.load(from - 4)));
      high = v128.and(high, i32x4.eq(v128.load(from, 16), v128.load(from, 12)));
    }
    const same = i16x8.narrow_i32x4_s(low, high);
    v128.store64_lane(mask + i, v128.not(i8x16.narrow_i16x8_s(same, same)), 0);
  }
  store<u8>(mask, 0xff);
}

/** Gives each row the value of its run, given the mask of the rows that start one. */
export function spreadRuns(mask: usize, values: usize, count: u32, target: usize): void {
  for (let i: u32 = 0, from = values - 4; i < count; i++) {
    from += (load<u8>(mask + i) & 4) as usize;
    store<u32>(at<u32>(target, i), load<u32>(from));
  }
}

/** Copies one word out of each of `count` stored keys. */
export function unpackWord(keys: usize, width: u32, word: u32, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i++) store<u32>(at<u32>(target, i), load<u32>(at<u32>(keys, i * width + word)));
}

/** A bit for each of the 16 rows from `row` on, and before `end`, whose id is -1. */
// @inline
export function unknownRows(ids: usize, row: u32, end: u32): u32 {
  const from = at<u32>(ids, row);
  const first = i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16));
  const last = i16x8.narrow_i32x4_s(v128.load(from, 32), v128.load(from, 48));
  return i8x16.bitmask(i8x16.narrow_i16x8_s(first, last)) & ((1 << min(16, end - row)) - 1);
}

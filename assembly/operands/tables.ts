// Finds the positions of keys in a table that JavaScript has built. A key that the table lacks has the table's size as its position.

import { at } from '../lanes';
import { lengthOf, startOf } from '../text/texts';

/** The positions of I32 values among the `size` integers from `least` up. Gives whether they are all there. */
export function findWords(indexes: usize, count: u32, least: i32, size: u32, target: usize): bool {
  const start = i32x4.splat(least);
  const end = i32x4.splat(size);
  let greatest = i32x4.splat(0);
  // The values past the last are set to 0, so that they are never found lacking.
  const rest = i32x4.lt_u(i32x4(0, 1, 2, 3), i32x4.splat(count & 3));
  let i: u32 = 0;
  for (; i + 4 <= count; i += 4) {
    const positions = i32x4.min_u(i32x4.sub(v128.load(at<u32>(indexes, i)), start), end);
    greatest = i32x4.max_u(greatest, positions);
    v128.store(at<u32>(target, i), positions);
  }
  const last = v128.and(i32x4.min_u(i32x4.sub(v128.load(at<u32>(indexes, i)), start), end), rest);
  v128.store(at<u32>(target, i), last);
  return !v128.any_true(i32x4.eq(i32x4.max_u(greatest, last), end));
}

/** Doubles as I32 values, with the least of all for each that is no such integer. */
export function toIndexes(values: usize, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i += 2) {
    const doubles = v128.load(at<f64>(values, i));
    const words = i32x4.trunc_sat_f64x2_s_zero(doubles);
    const differs = f64x2.ne(f64x2.convert_low_i32x4_s(words), doubles);
    const isOther = i32x4.shuffle(differs, differs, 0, 2, 0, 2);
    v128.store64_lane(at<u32>(target, i), v128.bitselect(i32x4.splat(I32.MIN_VALUE), words, isOther), 0);
  }
}

/** The tag of a slot that holds a number, as src/text/key-index.ts has it. That file also has the slots' layout, and the same hash. */
const NUMBER: i32 = -1;

// @inline
function firstSlotFor(key: u64, bits: u32): u32 {
  const mixed = ((key as u32) * 0x9e3779b1) ^ ((key >> 32) as u32);
  return ((mixed ^ (mixed >> 15)) * 0x85ebca6b) >> (32 - bits);
}

// @inline
function keyAt(values: usize, row: u32, tag: i32): u64 {
  const bits = load<u64>(at<u64>(values, row));
  // Both zeros are one key, and so are all NaNs.
  const value = reinterpret<f64>(bits) + 0;
  return select<u64>(select<u64>(0x7ff8000000000000, reinterpret<u64>(value), isNaN(value)), bits, tag === NUMBER);
}

/** Stands for a position while a key's slot holds another key. */
const OPEN: u32 = 0xffffffff;

/** The position that a slot gives for a key. There is no branch to mispredict, so the cache misses of several rows overlap. */
// @inline
function positionAt(slots: usize, slot: u32, key: u64, tag: i32, size: u32): u32 {
  const address = slots + ((slot as usize) << 4);
  const held = load<i32>(address, 8);
  const isFound = 0 - (u32(held === tag) & u32(load<u64>(address) === key));
  return (load<u32>(address, 12) & isFound) | ((size | (0 - u32(held !== 0))) & ~isFound);
}

/** The positions of doubles or of I64 values, by a hash table of `2 ** bits` slots. */
export function findHashed(
  values: usize,
  count: u32,
  tag: i32,
  slots: usize,
  bits: u32,
  size: u32,
  target: usize,
): void {
  for (let row: u32 = 0; row < count; row++) {
    const key = keyAt(values, row, tag);
    store<u32>(at<u32>(target, row), positionAt(slots, firstSlotFor(key, bits), key, tag, size));
  }
  const open = i32x4.splat(OPEN);
  for (let first: u32 = 0; first < count; first += 4)
    for (let rest = i32x4.bitmask(i32x4.eq(v128.load(at<u32>(target, first)), open)); rest !== 0; rest &= rest - 1) {
      const row = first + ctz(rest);
      if (row >= count) return;
      const key = keyAt(values, row, tag);
      let position = OPEN;
      for (let slot = firstSlotFor(key, bits) + 1; position === OPEN; slot++)
        position = positionAt(slots, slot & ((1 << bits) - 1), key, tag, size);
      store<u32>(at<u32>(target, row), position);
    }
}

/**
 * Writes a word for each string of a list from `first` up to `end`: its position, or with `asFlag` 1, or else `lacking`.
 * A string that is not ASCII is left out, as the table's text is UTF-16.
 */
export function findTexts(
  bytes: usize,
  offsets: usize,
  first: u32,
  end: u32,
  slots: usize,
  bits: u32,
  units: usize,
  asFlag: bool,
  lacking: i32,
  words: usize,
): void {
  const last: u32 = (1 << bits) - 1;
  for (let code = first; code < end; code++) {
    const text = bytes + startOf(offsets, code);
    const length = lengthOf(offsets, code);
    let hash: u32 = 0;
    let all: u32 = 0;
    for (let i: u32 = 0; i < length; i++) {
      const byte = load<u8>(text + i) as u32;
      hash = (hash ^ byte) * 0x01000193;
      all |= byte;
    }
    if (all >= 0x80) continue;
    const key = ((length as u64) << 32) | (hash as u64);
    let word = lacking;
    for (let slot = firstSlotFor(key, bits); ; slot = (slot + 1) & last) {
      const address = slots + ((slot as usize) << 4);
      const tag = load<i32>(address, 8);
      if (tag === 0) break;
      if (tag < 0 || load<u64>(address) !== key) continue;
      let same: u32 = 0;
      while (same < length && load<u16>(at<u16>(units, tag - 1 + same)) === load<u8>(text + same)) same++;
      if (same < length) continue;
      word = asFlag ? 1 : load<i32>(address, 12);
      break;
    }
    store<i32>(at<i32>(words, code), word);
  }
}

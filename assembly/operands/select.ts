import { at, leastLane } from '../lanes';
import { SET_BITS, splat } from '../tables';

/** Writes the I32 values from `first` up. Unlike other kernels it takes any number of rows. */
export function countUp(first: u32, count: u32, target: usize): void {
  const four = splat<i32>(4);
  for (
    let i: u32 = 0, numbers = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
    i < count;
    i += 4, numbers = i32x4.add(numbers, four)
  )
    v128.store(at<i32>(target, i), numbers);
}

/** Lists, as u16, the positions whose mask byte is set, and returns how many there are. */
export function pickRows(mask: usize, count: u32, picked: usize): u32 {
  const eight = splat<i16>(8);
  let base = i16x8.splat(0);
  let found: u32 = 0;
  // A table lookup for each eight rows leaves no branch for a random mask to mispredict.
  for (let i: u32 = 0; i < count; i += 16) {
    let bits = i8x16.bitmask(v128.load(mask + i)) as u32;
    if (count - i < 16) bits &= (1 << (count - i)) - 1;
    v128.store(at<u16>(picked, found), i16x8.add(base, v128.load((bits & 255) << 4, SET_BITS)));
    base = i16x8.add(base, eight);
    v128.store(at<u16>(picked, found + popcnt(bits & 255)), i16x8.add(base, v128.load((bits >> 8) << 4, SET_BITS)));
    base = i16x8.add(base, eight);
    found += popcnt(bits);
  }
  return found;
}

// @inline
function gatherAll<T>(source: usize, picked: usize, count: u32, target: usize): void {
  let i: u32 = 0;
  for (; i + 4 <= count; i += 4) {
    const from = at<u16>(picked, i);
    const to = at<T>(target, i);
    store<T>(to, load<T>(at<T>(source, load<u16>(from))));
    store<T>(to, load<T>(at<T>(source, load<u16>(from, 2))), sizeof<T>());
    store<T>(to, load<T>(at<T>(source, load<u16>(from, 4))), 2 * sizeof<T>());
    store<T>(to, load<T>(at<T>(source, load<u16>(from, 6))), 3 * sizeof<T>());
  }
  for (; i < count; i++) store<T>(at<T>(target, i), load<T>(at<T>(source, load<u16>(at<u16>(picked, i)))));
}

/** Packs the picked values of 1, 4 or 8 bytes side by side. */
export function gather(width: u32, source: usize, picked: usize, count: u32, target: usize): void {
  if (width === 8) gatherAll<u64>(source, picked, count, target);
  else if (width === 4) gatherAll<u32>(source, picked, count, target);
  else gatherAll<u8>(source, picked, count, target);
}

// @inline
function lookUpAll<T>(data: usize, count: u32, table: usize, target: usize): void {
  let i: u32 = 0;
  for (; i + 8 <= count; i += 8) {
    const from = at<u32>(data, i);
    const to = at<T>(target, i);
    lookUpTwo<T>(table, from, to);
    lookUpTwo<T>(table, from + 8, to + 2 * sizeof<T>());
    lookUpTwo<T>(table, from + 16, to + 4 * sizeof<T>());
    lookUpTwo<T>(table, from + 24, to + 6 * sizeof<T>());
  }
  for (; i < count; i++) store<T>(at<T>(target, i), load<T>(at<T>(table, load<u32>(at<u32>(data, i)))));
}

// @inline
function lookUpTwo<T>(table: usize, from: usize, to: usize): void {
  store<T>(to, load<T>(at<T>(table, load<u32>(from))));
  store<T>(to, load<T>(at<T>(table, load<u32>(from, 4))), sizeof<T>());
}

/** Looks each 32-bit value up in a table of others. */
export function lookUpWords(data: usize, count: u32, table: usize, target: usize): void {
  lookUpAll<u32>(data, count, table, target);
}

/** Looks each 32-bit value up in a table of 64-bit ones. */
export function lookUpLongs(data: usize, count: u32, table: usize, target: usize): void {
  lookUpAll<u64>(data, count, table, target);
}

/** The word of an entry that has none yet, as src/operands/mapped-entries.ts has it. No word is less. */
const UNKNOWN: i32 = 0x80808080;

// @inline
function fourWords(table: usize, codes: usize): v128 {
  const one = v128.load32_zero(at<u32>(table, load<u32>(codes)));
  const two = v128.load32_lane(at<u32>(table, load<u32>(codes, 4)), one, 1);
  const three = v128.load32_lane(at<u32>(table, load<u32>(codes, 8)), two, 2);
  return v128.load32_lane(at<u32>(table, load<u32>(codes, 12)), three, 3);
}

/** Sixteen words as bytes, in which 127 and -128 stand for all that are greater or less. */
// @inline
function asBytes(words: usize): v128 {
  const low = i16x8.narrow_i32x4_s(v128.load(words), v128.load(words, 16));
  return i8x16.narrow_i16x8_s(low, i16x8.narrow_i32x4_s(v128.load(words, 32), v128.load(words, 48)));
}

/** Whether each of a table's words is unknown, or is told by a byte. */
function fitsBytes(table: usize, size: u32): bool {
  for (let code: u32 = 0; code < size; code++) {
    const word = load<i32>(at<i32>(table, code));
    if (word !== UNKNOWN && (word as u32) > 126) return false;
  }
  return true;
}

/**
 * Writes the word of each code's entry; or with `asMask`, whether that is above 0. False if one is unknown.
 * A table of up to 32 small words lies in two registers, and sixteen rows are looked up at once.
 */
export function lookUpCodes(codes: usize, count: u32, table: usize, size: u32, asMask: bool, target: usize): bool {
  const zero = i32x4.splat(0);
  let row: u32 = 0;
  let least = zero;
  if (size <= 32 && fitsBytes(table, size)) {
    const first = asBytes(table);
    const second = size > 16 ? asBytes(table + 64) : zero;
    const sixteen = splat<i8>(16);
    for (; row + 16 <= count; row += 16) {
      const places = asBytes(at<u32>(codes, row));
      const bytes = v128.or(i8x16.swizzle(first, places), i8x16.swizzle(second, i8x16.sub(places, sixteen)));
      least = v128.or(least, bytes);
      if (asMask) v128.store(target + row, i8x16.gt_s(bytes, zero));
      else {
        const to = at<u32>(target, row);
        v128.store(to, i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(bytes)));
        v128.store(to, i32x4.extend_high_i16x8_u(i16x8.extend_low_i8x16_u(bytes)), 16);
        v128.store(to, i32x4.extend_low_i16x8_u(i16x8.extend_high_i8x16_u(bytes)), 32);
        v128.store(to, i32x4.extend_high_i16x8_u(i16x8.extend_high_i8x16_u(bytes)), 48);
      }
    }
    if (i8x16.bitmask(least) !== 0) return false;
    least = zero;
  }
  for (; row + 4 <= count; row += 4) {
    const words = fourWords(table, at<u32>(codes, row));
    least = i32x4.min_s(least, words);
    const above = i16x8.narrow_i32x4_s(i32x4.gt_s(words, zero), zero);
    if (asMask) v128.store32_lane(target + row, i8x16.narrow_i16x8_s(above, zero), 0);
    else v128.store(at<u32>(target, row), words);
  }
  let areKnown = leastLane<i32>(least) !== UNKNOWN;
  for (; row < count; row++) {
    const word = load<i32>(at<i32>(table, load<u32>(at<u32>(codes, row))));
    if (word === UNKNOWN) areKnown = false;
    if (asMask) store<u8>(target + row, -i32(word > 0) as u8);
    else store<i32>(at<i32>(target, row), word);
  }
  return areKnown;
}

/** How many of a mask's bytes are set. */
export function countSet(mask: usize, count: u32): u32 {
  let found: u32 = 0;
  for (; count >= 32; count -= 32, mask += 32)
    found += popcnt(i8x16.bitmask(v128.load(mask)) | (i8x16.bitmask(v128.load(mask, 16)) << 16));
  return (
    found + popcnt((i8x16.bitmask(v128.load(mask)) | (i8x16.bitmask(v128.load(mask, 16)) << 16)) & ((1 << count) - 1))
  );
}

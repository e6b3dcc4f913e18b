// The strings and numbers of JSON. A line ends in a control character, which stops every search here.
import { at } from '../lanes';

export const QUOTE: u8 = 34;
const BACKSLASH: u8 = 92;

/** What a line has for a field, as src/files/ndjson/range.ts numbers it. */
export enum Kind {
  Absent = 1,
  Null = 2,
  Number = 4,
  String = 8,
  Escaped = 16,
  Boolean = 32,
  Object = 64,
  List = 128,
}

/** The next quote, backslash or control character. */
// @inline
export function findSpecial(next: usize, quotes: v128, backslashes: v128, controls: v128): usize {
  let found = 0;
  for (next -= 16; found === 0; ) {
    next += 16;
    const bytes = v128.load(next);
    const isControl = i8x16.eq(i8x16.min_u(bytes, controls), bytes);
    found = i8x16.bitmask(v128.or(v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, backslashes)), isControl));
  }
  return next + ctz(found);
}

/** The code unit that four hexadecimal digits spell, or a negative number. */
function codeUnitAt(digits: usize): i32 {
  let unit = 0;
  for (let i: usize = 0; i < 4; i++) {
    const byte = load<u8>(digits + i) as u32;
    if (byte - 48 <= 9) unit = 16 * unit + ((byte - 48) as i32);
    else if ((byte | 32) - 97 <= 5) unit = 16 * unit + (((byte | 32) - 87) as i32);
    else return -1;
  }
  return unit;
}

/** The byte that a backslash and this one stand for, or 0. */
// @inline
function escapedBy(byte: u8): u8 {
  if (byte === QUOTE || byte === BACKSLASH || byte === 47) return byte;
  return byte === 110 ? 10 : byte === 116 ? 9 : byte === 114 ? 13 : byte === 98 ? 8 : byte === 102 ? 12 : 0;
}

/** The closing quote of a string, from a special byte in it on; 0 if it has none, or a bad escape. */
export function endOfEscaped(next: usize): usize {
  while (load<u8>(next) === BACKSLASH) {
    const isUnit = load<u8>(next, 1) === 117;
    if (isUnit ? codeUnitAt(next + 2) < 0 : escapedBy(load<u8>(next, 1)) === 0) return 0;
    next = findSpecial(next + (isUnit ? 6 : 2), i8x16.splat(QUOTE), i8x16.splat(BACKSLASH), i8x16.splat(31));
  }
  return load<u8>(next) === QUOTE ? next : 0;
}

/** Copies the content of a valid string as UTF-8, which is never longer. Gives the address after it, or 0 at a lone surrogate. */
export function unescaped(next: usize, end: usize, to: usize): usize {
  while (next < end) {
    const byte = load<u8>(next++);
    if (byte !== BACKSLASH) store<u8>(to++, byte);
    else if (load<u8>(next++) !== 117) store<u8>(to++, escapedBy(load<u8>(next - 1)));
    else {
      let point = codeUnitAt(next);
      next += 4;
      if (point >> 11 === 0x1b) {
        const low = load<u16>(next) === 0x755c ? codeUnitAt(next + 2) : 0;
        if (point >= 0xdc00 || low >> 10 !== 0x37) return 0;
        point = 0x10000 + ((point & 0x3ff) << 10) + (low & 0x3ff);
        next += 6;
      }
      const more = ((point >= 0x80) as i32) + ((point >= 0x800) as i32) + ((point >= 0x10000) as i32);
      store<u8>(to++, more === 0 ? point : (0xff80 >> more) | (point >> (6 * more)));
      for (let left = more - 1; left >= 0; left--) store<u8>(to++, 0x80 | ((point >> (6 * left)) & 0x3f));
    }
  }
  return to;
}

// @inline
function afterDigits(next: usize, zeros: v128, nines: v128): usize {
  let others = 0;
  for (next -= 16; others === 0; ) {
    next += 16;
    const digits = i8x16.sub(v128.load(next), zeros);
    others = 0xffff ^ i8x16.bitmask(i8x16.eq(i8x16.min_u(digits, nines), digits));
  }
  return next + ctz(others);
}

/** The address after a number, or 0 if JSON has no such number. */
// @inline
export function afterNumber(start: usize, zeros: v128, nines: v128): usize {
  start += (load<u8>(start) === 45) as usize;
  let next = afterDigits(start, zeros, nines);
  if (next === start || (load<u8>(start) === 48 && next > start + 1)) return 0;
  if (load<u8>(next) === 46) {
    start = next + 1;
    next = afterDigits(start, zeros, nines);
    if (next === start) return 0;
  }
  if ((load<u8>(next) | 32) !== 101) return next;
  start = next + 1 + ((load<u8>(next, 1) === 43 || load<u8>(next, 1) === 45) as usize);
  next = afterDigits(start, zeros, nines);
  return next === start ? 0 : next;
}

/**
 * Writes where the content of each string starts and ends, as offsets from `text`, and a mask of the values that are not missing.
 * Content with escapes is copied to `spare`, which has room for all. Any other value is its own text. False at a lone surrogate.
 */
export function findJsonContents(
  text: usize,
  starts: usize,
  ends: usize,
  kinds: usize,
  count: u32,
  keepsQuotes: bool,
  contentStarts: usize,
  contentEnds: usize,
  present: usize,
  spare: usize,
): bool {
  for (let row: u32 = 0; row < count; row++) {
    const kind = load<u8>(kinds + row) as i32;
    const quote = (!keepsQuotes && (kind & (Kind.String | Kind.Escaped)) !== 0) as usize;
    let start = text + load<u32>(at<u32>(starts, row)) + quote;
    let end = text + load<u32>(at<u32>(ends, row)) - quote;
    if (kind === Kind.Escaped && !keepsQuotes) {
      end = unescaped(start, end, spare);
      if (end === 0) return false;
      start = spare;
      spare = end;
    }
    store<u32>(at<u32>(contentStarts, row), (start - text) as u32);
    store<u32>(at<u32>(contentEnds, row), (end - text) as u32);
    store<u8>(present + row, kind > Kind.Null ? 0xff : 0);
  }
  return true;
}

/** Writes the code of each boolean, and 0 for a missing one. */
export function codeBooleans(starts: usize, ends: usize, count: u32, ofFalse: i32, ofTrue: i32, codes: usize): void {
  for (let row: u32 = 0; row < count; row += 4) {
    const lengths = i32x4.sub(v128.load(at<u32>(ends, row)), v128.load(at<u32>(starts, row)));
    const falses = v128.and(i32x4.eq(lengths, i32x4.splat(5)), i32x4.splat(ofFalse));
    v128.store(at<u32>(codes, row), v128.or(falses, v128.and(i32x4.eq(lengths, i32x4.splat(4)), i32x4.splat(ofTrue))));
  }
}

/** All the kinds that some rows have, as bits. */
export function kindsAmong(kinds: usize, count: u32): u32 {
  let all = i8x16.splat(0);
  let row: u32 = 0;
  for (; row + 16 <= count; row += 16) all = v128.or(all, v128.load(kinds + row));
  let bits = i64x2.extract_lane(all, 0) | i64x2.extract_lane(all, 1);
  for (; row < count; row++) bits |= load<u8>(kinds + row);
  bits |= bits >>> 32;
  bits |= bits >>> 16;
  return ((bits | (bits >>> 8)) & 0xff) as u32;
}

/** Writes NaN for each double that is absent, as JavaScript makes that of `undefined`. */
export function markAbsent(kinds: usize, count: u32, values: usize): void {
  for (let row: u32 = 0; row < count; row++)
    if ((load<u8>(kinds + row) as i32) === Kind.Absent) store<f64>(at<f64>(values, row), NaN);
}

// A list of strings is their UTF-8 end to end, each followed by a gap, and a u32 offset for each and for the end.
// src/text/text-list.ts keeps such lists.
import { at } from '../lanes';
import { PREFIX_MASKS } from '../tables';

/** The gap is "," so that some strings in a row are JSON. */
export const GAP: u32 = 3;
const GAP_BYTES: u32 = 0x222c22;

/** Where string `code` of a list starts. */
// @inline
export function startOf(offsets: usize, code: u32): u32 {
  return load<u32>(at<u32>(offsets, code));
}

/** The bytes in string `code` of a list. */
// @inline
export function lengthOf(offsets: usize, code: u32): u32 {
  return load<u32>(at<u32>(offsets, code), 4) - startOf(offsets, code) - GAP;
}

/** The first 16 bytes of a string, padded with zeros. */
// @inline
export function prefixOf(text: usize, length: u32): v128 {
  return v128.and(v128.load(text), v128.load(16 - min(length, 16), PREFIX_MASKS));
}

/** Writes a string as number `code` of a list, which ends before it. */
// @inline
export function putText(bytes: usize, offsets: usize, code: u32, text: usize, length: u32): void {
  const start = startOf(offsets, code);
  for (let done: u32 = 0; done < length; done += 16) v128.store(bytes + start + done, v128.load(text + done));
  store<u32>(bytes + start + length, GAP_BYTES);
  store<u32>(at<u32>(offsets, code), start + length + GAP, 4);
}

/** The sum of `ends[i] - starts[i]` for the `count` indices at `codes`, or for the first `count` if that is 0. */
export function totalLength(starts: usize, ends: usize, codes: usize, count: u32): f64 {
  let total: u64 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const index = codes === 0 ? i : load<u32>(at<u32>(codes, i));
    total += load<u32>(at<u32>(ends, index)) - load<u32>(at<u32>(starts, index));
  }
  return total as f64;
}

/** So many strings are touched before they are used. */
export const READ_AHEAD: u32 = 64;

/** Touches both ends of the strings that some codes name. See groups/read-ahead.ts. */
export function readTextsAhead(bytes: usize, offsets: usize, codes: usize, count: u32): void {
  let seen: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const offset = at<u32>(offsets, load<u32>(at<u32>(codes, i)));
    seen |= load<u32>(bytes + load<u32>(offset)) | load<u32>(bytes + load<u32>(offset, 4));
  }
  if (seen === 0x9e3779b1) store<u32>(0, seen);
}

/** Appends the strings that some codes name to a list of `size`, and writes their codes there. Code 0 stays 0. Returns the new size. */
export function appendTexts(
  fromBytes: usize,
  fromOffsets: usize,
  codes: usize,
  count: u32,
  bytes: usize,
  offsets: usize,
  size: u32,
  target: usize,
): u32 {
  for (let i: u32 = 0; i < count; i++) {
    if (i % READ_AHEAD === 0) readTextsAhead(fromBytes, fromOffsets, at<u32>(codes, i), min(READ_AHEAD, count - i));
    const code = load<u32>(at<u32>(codes, i));
    store<u32>(at<u32>(target, i), code === 0 ? 0 : size);
    if (code !== 0)
      putText(bytes, offsets, size++, fromBytes + startOf(fromOffsets, code), lengthOf(fromOffsets, code));
  }
  return size;
}

/** Whether some bytes are all ASCII. */
export function isAscii(text: usize, length: u32): bool {
  let seen = prefixOf(text + (length & ~15), length & 15);
  for (const end = text + (length & ~15); text < end; text += 16) seen = v128.or(seen, v128.load(text));
  return i8x16.bitmask(seen) === 0;
}

/** JavaScript orders UTF-16, in which the characters that start with 0xee and 0xef come after those of four bytes. */
// @inline
function rankOfByte(byte: u8): i32 {
  return (byte & 0xfe) === 0xee ? (byte as i32) + 16 : (byte as i32);
}

/** Orders two strings of valid UTF-8 as JavaScript does: negative if the first is less, and 0 if they are equal. */
// @inline
export function compareTexts(a: usize, aLength: u32, b: usize, bLength: u32): i32 {
  const shorter = min(aLength, bLength);
  for (let done: u32 = 0; done < shorter; done += 16) {
    const unequal = i8x16.bitmask(i8x16.ne(v128.load(a + done), v128.load(b + done)));
    if (unequal === 0) continue;
    const first = done + ctz(unequal);
    if (first >= shorter) break;
    return rankOfByte(load<u8>(a + first)) - rankOfByte(load<u8>(b + first));
  }
  return aLength - bLength;
}

// Finds the codes of strings by their bytes. src/columns/byte-dictionary.ts adds those that are new.
import { at } from '../lanes';
import { PREFIX_MASKS } from '../tables';

/** A cell of the hash table, after the string's first 16 bytes, which are padded with zeros. */
@unmanaged
class Entry {
  low: u64;
  high: u64;
  /** Its length plus one, so that a zeroed cell is free. */
  size: u32;
  code: u32;
  /** Where a longer string lies whole. */
  text: usize;
  hash: u32;
}

// @inline
function prefixOf(text: usize, length: u32): v128 {
  return v128.and(v128.load(text), v128.load(16 - min(length, 16), PREFIX_MASKS));
}

// @inline
function mix(hash: u64, bytes: v128): u64 {
  const first = (hash ^ i64x2.extract_lane(bytes, 0)) * 0x9e3779b97f4a7c15;
  // Products alone keep the steps between serial numbers even, and so crowd them into a few cells.
  return (first ^ (first >> 32) ^ i64x2.extract_lane(bytes, 1)) * 0xbf58476d1ce4e5b9;
}

function hashOfRest(hash: u64, text: usize, length: u32): u64 {
  for (let offset: u32 = 16; offset < length; offset += 16)
    hash = mix(rotl(hash, 31), prefixOf(text + offset, length - offset));
  return hash;
}

// @inline
function hashOf(prefix: v128, text: usize, length: u32): u32 {
  const hash = mix(length, prefix);
  return ((length > 16 ? hashOfRest(hash, text, length) : hash) >> 32) as u32;
}

function isSameRest(a: usize, b: usize, length: u32): bool {
  for (let offset: u32 = 16; offset < length; offset += 16)
    if (v128.any_true(v128.xor(prefixOf(a + offset, length - offset), prefixOf(b + offset, length - offset))))
      return false;
  return true;
}

/** The cell that has a string, or the free one where it belongs. */
// @inline
function cellFor(table: usize, bits: u32, text: usize, length: u32): Entry {
  const prefix = prefixOf(text, length);
  let number = hashOf(prefix, text, length) >> (32 - bits);
  while (true) {
    const cell = table + (number << 5);
    const entry = changetype<Entry>(cell);
    if (entry.size === length + 1 && !v128.any_true(v128.xor(v128.load(cell), prefix))) {
      if (length <= 16 || isSameRest(entry.text, text, length)) return entry;
    } else if (entry.size === 0) return entry;
    number = (number + 1) & ((1 << bits) - 1);
  }
}

/** Goes on for as long as strings are short and lie in their first cells. It calls nothing, so V8 spills no register. */
// @inline
function lookUpShort(
  table: usize,
  shift: u32,
  base: usize,
  starts: usize,
  ends: usize,
  row: u32,
  count: u32,
  codes: usize,
): u32 {
  for (; row < count; row++) {
    const start = load<u32>(at<u32>(starts, row));
    const length = load<u32>(at<u32>(ends, row)) - start;
    if (length > 16) break;
    const prefix = v128.and(v128.load(base + start), v128.load(16 - length, PREFIX_MASKS));
    const cell = table + (((mix(length, prefix) >> shift) as u32) << 5);
    if (changetype<Entry>(cell).size !== length + 1 || v128.any_true(v128.xor(v128.load(cell), prefix))) break;
    store<u32>(at<u32>(codes, row), changetype<Entry>(cell).code);
  }
  return row;
}

/**
 * Writes the code of each string from `row` on, and returns the row of the first that is unknown. String i runs from
 * `base + starts[i]` to `base + ends[i]`. Where the mask `present` is given and not set, the code is 0.
 */
export function lookUpStrings(
  table: usize,
  bits: u32,
  base: usize,
  starts: usize,
  ends: usize,
  present: usize,
  row: u32,
  count: u32,
  codes: usize,
): u32 {
  for (; row < count; row++) {
    if (present === 0) row = lookUpShort(table, 64 - bits, base, starts, ends, row, count, codes);
    if (row === count) break;
    let code: u32 = 0;
    if (present === 0 || load<u8>(present + row) !== 0) {
      const start = load<u32>(at<u32>(starts, row));
      const entry = cellFor(table, bits, base + start, load<u32>(at<u32>(ends, row)) - start);
      if (entry.size === 0) break;
      code = entry.code;
    }
    store<u32>(at<u32>(codes, row), code);
  }
  return row;
}

/** Adds a string that the table does not have. One of more than 16 bytes must stay where it lies. */
export function addString(table: usize, bits: u32, text: usize, length: u32, code: u32): void {
  const entry = cellFor(table, bits, text, length);
  v128.store(changetype<usize>(entry), prefixOf(text, length));
  entry.size = length + 1;
  entry.code = code;
  entry.text = text;
  entry.hash = hashOf(prefixOf(text, length), text, length);
}

/** Moves all entries to a larger, zeroed table. */
export function rehashStrings(old: usize, oldBits: u32, table: usize, bits: u32): void {
  for (let cell = old, end = old + (32 << oldBits); cell < end; cell += 32) {
    if (changetype<Entry>(cell).size === 0) continue;
    let number = changetype<Entry>(cell).hash >> (32 - bits);
    while (changetype<Entry>(table + (number << 5)).size !== 0) number = (number + 1) & ((1 << bits) - 1);
    v128.store(table + (number << 5), v128.load(cell));
    v128.store(table + (number << 5), v128.load(cell, 16), 16);
  }
}

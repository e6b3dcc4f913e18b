// A hash table over a list of strings, which gives each different string one code. src/text/text-index.ts keeps it.
import { at } from '../lanes';
import { PREFIX_MASKS } from '../tables';
import { prefixOf, putText, startOf } from './texts';

@unmanaged
class Cell {
  hash: u32;
  code: u32;
  /** The offset of its string among the list's bytes. */
  start: u32;
  /** The length of its string plus one, so that a zeroed cell is free. */
  size: u32;
}

/** This many strings stay in the cache, with their cells. */
const CACHED_TEXTS: u32 = 4096;

/** Rows are looked up this many at a time in a larger table, so that their cache misses overlap. */
const BLOCK: u32 = 128;

// @inline
function cellAt(cells: usize, number: u32): Cell {
  return changetype<Cell>(cells + (number << 4));
}

// @inline
function mix(hash: u64, bytes: v128): u64 {
  const first = (hash ^ i64x2.extract_lane(bytes, 0)) * 0x9e3779b97f4a7c15;
  // Products alone keep the steps between serial numbers even, and so crowd them into a few cells.
  return (first ^ (first >> 32) ^ i64x2.extract_lane(bytes, 1)) * 0xbf58476d1ce4e5b9;
}

// @inline
function hashOf(text: usize, length: u32): u32 {
  if (length <= 16) return (mix(length, prefixOf(text, length)) >> 32) as u32;
  const last = text + length - 16;
  let hash = length as u64;
  for (; text < last; text += 16) hash = rotl(mix(hash, v128.load(text)), 31);
  return (mix(hash, v128.load(last)) >> 32) as u32;
}

// @inline
function areSame(a: usize, b: usize, length: u32): bool {
  if (length <= 16) return !v128.any_true(v128.xor(prefixOf(a, length), prefixOf(b, length)));
  let difference = v128.xor(v128.load(a + length - 16), v128.load(b + length - 16));
  for (let done: u32 = 0; done < length - 16; done += 16)
    difference = v128.or(difference, v128.xor(v128.load(a + done), v128.load(b + done)));
  return !v128.any_true(difference);
}

/** Goes on for as long as strings are short and lie in their first cells. It calls nothing, so V8 spills no register. */
// @inline
function lookUpShort(
  cells: usize,
  shift: u32,
  bytes: usize,
  base: usize,
  starts: usize,
  ends: usize,
  gap: u32,
  row: u32,
  count: u32,
  codes: usize,
): u32 {
  for (; row < count; row++) {
    const start = load<u32>(at<u32>(starts, row));
    const length = load<u32>(at<u32>(ends, row)) - start - gap;
    if (length > 16) break;
    const mask = v128.load(16 - length, PREFIX_MASKS);
    const prefix = v128.and(v128.load(base + start), mask);
    const cell = cellAt(cells, (mix(length, prefix) >> shift) as u32);
    if (cell.size !== length + 1 || v128.any_true(v128.xor(v128.and(v128.load(bytes + cell.start), mask), prefix)))
      break;
    store<u32>(at<u32>(codes, row), cell.code);
  }
  return row;
}

/** Writes the hashes of some rows, and touches their cells and the strings in those. See groups/read-ahead.ts. */
function hashAhead(
  cells: usize,
  bits: u32,
  bytes: usize,
  base: usize,
  starts: usize,
  ends: usize,
  gap: u32,
  present: usize,
  first: u32,
  end: u32,
  hashes: usize,
): void {
  for (let row = first; row < end; row++) {
    const start = load<u32>(at<u32>(starts, row));
    const isMissing = present !== 0 && load<u8>(present + row) === 0;
    store<u32>(at<u32>(hashes, row), isMissing ? 0 : hashOf(base + start, load<u32>(at<u32>(ends, row)) - start - gap));
  }
  let seen: u32 = 0;
  for (let row = first; row < end; row++) seen |= cellAt(cells, load<u32>(at<u32>(hashes, row)) >> (32 - bits)).size;
  for (let row = first; row < end; row++) {
    const cell = cellAt(cells, load<u32>(at<u32>(hashes, row)) >> (32 - bits));
    seen |= load<u32>(bytes + cell.start) | load<u32>(bytes + cell.start + cell.size);
  }
  if (seen === 0x9e3779b1) store<u32>(0, seen);
}

/**
 * Writes the code of each string, and appends the new ones to a list of `size`, which must have room for them all. String i runs
 * from `base + starts[i]` to `gap` bytes before `base + ends[i]`. Where the mask `present` is given and not set, the code is 0.
 * Returns the new size.
 */
export function internTexts(
  cells: usize,
  bits: u32,
  bytes: usize,
  offsets: usize,
  size: u32,
  base: usize,
  starts: usize,
  ends: usize,
  gap: u32,
  present: usize,
  count: u32,
  codes: usize,
): u32 {
  const isCached = size <= CACHED_TEXTS;
  for (let row: u32 = 0; row < count; row++) {
    if (!isCached && row % BLOCK === 0)
      hashAhead(cells, bits, bytes, base, starts, ends, gap, present, row, min(count, row + BLOCK), codes);
    if (isCached && present === 0)
      row = lookUpShort(cells, 64 - bits, bytes, base, starts, ends, gap, row, count, codes);
    if (row === count) break;
    let code: u32 = 0;
    if (present === 0 || load<u8>(present + row) !== 0) {
      const text = base + load<u32>(at<u32>(starts, row));
      const length = load<u32>(at<u32>(ends, row)) - load<u32>(at<u32>(starts, row)) - gap;
      const hash = isCached ? hashOf(text, length) : load<u32>(at<u32>(codes, row));
      let number = hash >> (32 - bits);
      let cell = cellAt(cells, number);
      while (
        cell.size !== 0 &&
        !(cell.hash === hash && cell.size === length + 1 && areSame(bytes + cell.start, text, length))
      ) {
        number = (number + 1) & ((1 << bits) - 1);
        cell = cellAt(cells, number);
      }
      if (cell.size === 0) {
        cell.hash = hash;
        cell.code = size;
        cell.start = startOf(offsets, size);
        cell.size = length + 1;
        putText(bytes, offsets, size++, text, length);
      }
      code = cell.code;
    }
    store<u32>(at<u32>(codes, row), code);
  }
  return size;
}

/** Gives every string that a table has so far the code 0. */
export function markMissing(cells: usize, bits: u32): void {
  for (let number: u32 = 0; number < (1 as u32) << bits; number++) cellAt(cells, number).code = 0;
}

/** Moves all cells to a larger, zeroed table. */
export function rehashTexts(old: usize, oldBits: u32, cells: usize, bits: u32): void {
  for (let from: u32 = 0; from < (1 as u32) << oldBits; from++) {
    if (cellAt(old, from).size === 0) continue;
    let number = cellAt(old, from).hash >> (32 - bits);
    while (cellAt(cells, number).size !== 0) number = (number + 1) & ((1 << bits) - 1);
    v128.store(cells + (number << 4), v128.load(old + (from << 4)));
  }
}

/** As `internTexts`, but every string is taken for new. */
export function appendStrings(
  bytes: usize,
  offsets: usize,
  size: u32,
  base: usize,
  starts: usize,
  ends: usize,
  present: usize,
  isEmptyMissing: bool,
  count: u32,
  codes: usize,
): u32 {
  for (let row: u32 = 0; row < count; row++) {
    const start = load<u32>(at<u32>(starts, row));
    const length = load<u32>(at<u32>(ends, row)) - start;
    const isMissing = (present !== 0 && load<u8>(present + row) === 0) || (isEmptyMissing && length === 0);
    store<u32>(at<u32>(codes, row), isMissing ? 0 : size);
    if (!isMissing) putText(bytes, offsets, size++, base + start, length);
  }
  return size;
}

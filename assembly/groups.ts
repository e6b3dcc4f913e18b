// Gives each row a dense group id, in order of first encounter. Any key is a few 32-bit words:
// `words` is a list of `width` addresses, one vector for each word, and `keys` keeps each group's
// words side by side. Indexes store id + 1, so that a zeroed one is empty.
import { at, greatestLane, highHalves, lowHalves } from './lanes';

// @inline
function wordOf(words: usize, word: u32, row: u32): u32 {
  return load<u32>(at<u32>(load<u32>(at<u32>(words, word)), row));
}

// @inline
function storeKey(words: usize, width: u32, row: u32, keys: usize, id: u32): void {
  for (let word: u32 = 0; word < width; word++) store<u32>(at<u32>(keys, id * width + word), wordOf(words, word, row));
}

// @inline
function hasKey(words: usize, width: u32, row: u32, keys: usize, id: u32): bool {
  let difference: u32 = 0;
  for (let word: u32 = 0; word < width; word++) {
    difference |= load<u32>(at<u32>(keys, id * width + word)) ^ wordOf(words, word, row);
  }
  return difference === 0;
}

/** The first row from `row` on whose id is -1; at least `end` if there is none before that. */
// @inline
function nextUnknown(ids: usize, row: u32, end: u32): u32 {
  for (; row < end; row += 4) {
    const unknown = i32x4.bitmask(v128.load(at<u32>(ids, row)));
    if (unknown !== 0) return row + ctz(unknown);
  }
  return end;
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

/** Gives doubles that are one key the same bits: every NaN, and both zeros unless `signedZero`. */
export function canonicalDoubles(data: usize, count: u32, signedZero: bool, target: usize): void {
  const zero = f64x2.splat(signedZero ? -0.0 : 0.0);
  const nan = i64x2.splat(0x7ff8000000000000);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = v128.load(at<f64>(data, i));
    v128.store(at<f64>(target, i), v128.bitselect(nan, f64x2.add(x, zero), f64x2.ne(x, x)));
  }
}

/** Copies one word out of each of `count` stored keys. */
export function unpackWord(keys: usize, width: u32, word: u32, count: u32, target: usize): void {
  for (let i: u32 = 0; i < count; i++) store<u32>(at<u32>(target, i), load<u32>(at<u32>(keys, i * width + word)));
}

// @inline
function addDigits(word: usize, count: u32, least: i32, span: u32, first: bool, cells: usize): bool {
  const offset = i32x4.splat(least);
  const radix = i32x4.splat(span);
  let digits = i32x4.splat(0);
  const whole = count & ~7;
  for (let from = word, cell = cells, end = at<u32>(word, whole); from < end; from += 32, cell += 32) {
    const a = i32x4.sub(v128.load(from), offset);
    const b = i32x4.sub(v128.load(from, 16), offset);
    digits = i32x4.max_u(digits, i32x4.max_u(a, b));
    v128.store(cell, first ? a : i32x4.add(i32x4.mul(v128.load(cell), radix), a));
    v128.store(cell, first ? b : i32x4.add(i32x4.mul(v128.load(cell, 16), radix), b), 16);
  }
  let greatest = greatestLane<u32>(digits);
  for (let i = whole; i < count; i++) {
    const digit = load<u32>(at<u32>(word, i)) - least;
    const cell = at<u32>(cells, i);
    greatest = max(greatest, digit);
    store<u32>(cell, first ? digit : load<u32>(cell) * span + digit);
  }
  return greatest < span;
}

/** Appends one word as a digit to each row's cell in a direct index. False if one lies outside its range. */
export function addCellDigit(word: usize, count: u32, least: i32, span: u32, first: bool, cells: usize): bool {
  return first ? addDigits(word, count, least, span, true, cells) : addDigits(word, count, least, span, false, cells);
}

/** Writes the id of each row's cell, or -1 where it has none yet, and tells whether all have one. */
function lookUpCells(index: usize, cells: usize, count: u32, ids: usize): bool {
  let unknown = 0;
  let i: u32 = 0;
  // No branch waits on a load, so cache misses overlap.
  for (; i + 4 <= count; i += 4) {
    const from = at<u32>(cells, i);
    const to = at<u32>(ids, i);
    const a = load<i32>(at<u32>(index, load<u32>(from))) - 1;
    const b = load<i32>(at<u32>(index, load<u32>(from, 4))) - 1;
    const c = load<i32>(at<u32>(index, load<u32>(from, 8))) - 1;
    const d = load<i32>(at<u32>(index, load<u32>(from, 12))) - 1;
    store<i32>(to, a);
    store<i32>(to, b, 4);
    store<i32>(to, c, 8);
    store<i32>(to, d, 12);
    unknown |= a | b | c | d;
  }
  for (; i < count; i++) {
    store<i32>(at<u32>(ids, i), -1);
    unknown = -1;
  }
  return unknown >= 0;
}

/** Writes the group id of each row's cell, adding new groups. Returns the number of groups. */
export function assignDirect(
  index: usize,
  cells: usize,
  words: usize,
  width: u32,
  count: u32,
  keys: usize,
  size: u32,
  ids: usize,
): u32 {
  if (lookUpCells(index, cells, count, ids)) return size;
  for (let i = nextUnknown(ids, 0, count); i < count; i = nextUnknown(ids, i + 1, count)) {
    const cell = at<u32>(index, load<u32>(at<u32>(cells, i)));
    if (load<u32>(cell) === 0) {
      storeKey(words, width, i, keys, size);
      store<u32>(cell, ++size);
    }
    store<u32>(at<u32>(ids, i), load<u32>(cell) - 1);
  }
  return size;
}

/** Mixes one word into each row's hash. Every step can be undone, so a key of one word is its hash. */
export function hashWord(word: usize, count: u32, first: bool, hashes: usize): void {
  const firstFactor = i32x4.splat(0x9e3779b1);
  const secondFactor = i32x4.splat(0x85ebca77);
  for (let i: u32 = 0; i < count; i += 4) {
    let hash = v128.load(at<u32>(word, i));
    if (!first) hash = v128.xor(hash, v128.load(at<u32>(hashes, i)));
    hash = i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 16)), firstFactor);
    hash = i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 15)), secondFactor);
    v128.store(at<u32>(hashes, i), hash);
  }
}

/** More than 2^CACHED_BITS buckets miss the cache. */
const CACHED_BITS: u32 = 16;

/** Where probing for a hash starts: at one of four buckets that share a cache line. */
// @inline
function homeOf(hash: u32, bits: u32): u32 {
  return (hash >> (32 - bits)) & ~3;
}

/** Writes the id that the four buckets at each row's home hold for its hash, or -1. */
function lookUpHashes(buckets: usize, bits: u32, hashes: usize, start: u32, end: u32, ids: usize): void {
  // WASM has no prefetch, but nothing waits on these loads, so their cache misses overlap.
  if (bits > CACHED_BITS) {
    let touched: u32 = 0;
    for (let i = start; i < end; i++)
      touched ^= load<u32>(at<u64>(buckets, homeOf(load<u32>(at<u32>(hashes, i)), bits)));
    store<u32>(at<u32>(ids, start), touched);
  }
  for (let i = start; i < end; i++) {
    const hash = load<u32>(at<u32>(hashes, i));
    const first = v128.load(at<u64>(buckets, homeOf(hash, bits)));
    const last = v128.load(at<u64>(buckets, homeOf(hash, bits)), 16);
    const entries = v128.and(i32x4.eq(lowHalves(first, last), i32x4.splat(hash)), highHalves(first, last));
    store<u32>(at<u32>(ids, i), greatestLane<u32>(entries) - 1);
  }
}

/** Takes back each id whose key only shares the row's hash. */
function confirmKeys(words: usize, width: u32, start: u32, end: u32, keys: usize, ids: usize): void {
  for (let word: u32 = 0; word < width; word++) {
    const vector = load<u32>(at<u32>(words, word));
    for (let i = start; i < end; i++) {
      const id = load<i32>(at<i32>(ids, i));
      const differs = load<u32>(at<u32>(keys, max(id, 0) * width + word)) !== load<u32>(at<u32>(vector, i));
      store<i32>(at<i32>(ids, i), id | -i32(differs));
    }
  }
}

/** Rows are looked up this many at a time, so that those left for probing find their pages still mapped. */
const BLOCK: u32 = 256;

/**
 * Writes the group id of each row's hash, adding new groups. There are 2^bits buckets of
 * (hash, id + 1), with room for every row. Returns the number of groups.
 */
export function assignHashed(
  buckets: usize,
  bits: u32,
  hashes: usize,
  words: usize,
  width: u32,
  count: u32,
  keys: usize,
  size: u32,
  ids: usize,
): u32 {
  const last = ((1 as u32) << bits) - 1;
  for (let start: u32 = 0; start < count; start += BLOCK) {
    const end = min(count, start + BLOCK);
    lookUpHashes(buckets, bits, hashes, start, end, ids);
    if (width > 1) confirmKeys(words, width, start, end, keys, ids);
    for (let i = nextUnknown(ids, start, end); i < end; i = nextUnknown(ids, i + 1, end)) {
      const hash = load<u32>(at<u32>(hashes, i));
      let entry: u32;
      for (let position = homeOf(hash, bits); ; position = (position + 1) & last) {
        const bucket = at<u64>(buckets, position);
        entry = load<u32>(bucket, 4);
        if (entry === 0) {
          storeKey(words, width, i, keys, size);
          entry = ++size;
          store<u32>(bucket, hash);
          store<u32>(bucket, entry, 4);
          break;
        }
        if (load<u32>(bucket) === hash && (width === 1 || hasKey(words, width, i, keys, entry - 1))) break;
      }
      store<u32>(at<u32>(ids, i), entry - 1);
    }
  }
  return size;
}

/** Moves buckets to a larger, zeroed table. Their place is the top of the hash, so both are walked in order. */
export function rehash(old: usize, oldBits: u32, buckets: usize, bits: u32): void {
  const last = ((1 as u32) << bits) - 1;
  for (let i: u32 = 0; i < (1 as u32) << oldBits; i++) {
    const bucket = load<u64>(at<u64>(old, i));
    if (bucket === 0) continue;
    let position = homeOf(bucket as u32, bits);
    while (load<u64>(at<u64>(buckets, position)) !== 0) position = (position + 1) & last;
    store<u64>(at<u64>(buckets, position), bucket);
  }
}

/** Reads each row's slot ahead of the kernel that changes it, so that cache misses overlap. The result keeps the loads alive. */
export function touchSlots(slots: usize, slotBytes: u32, ids: usize, count: u32): u32 {
  let touched: u32 = 0;
  for (let from = ids, end = at<u32>(ids, count & ~3); from < end; from += 16) {
    touched ^= load<u32>(slots + load<u32>(from) * slotBytes) ^ load<u32>(slots + load<u32>(from, 4) * slotBytes);
    touched ^= load<u32>(slots + load<u32>(from, 8) * slotBytes) ^ load<u32>(slots + load<u32>(from, 12) * slotBytes);
  }
  return touched;
}

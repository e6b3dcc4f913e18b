// An index of 2^bits buckets. A bucket is one cache line: eight hashes, and then the entry for each.
// It fills from the front, and a full one overflows into the next.

import { at } from '../lanes';
import { splat } from '../tables';
import { hasKey, storeKey, unknownRows } from './keys';
import { CACHED_BYTES, readAhead } from './read-ahead';

const BUCKET_BYTES: u32 = 64;
const ENTRIES: usize = 32;

/** Mixes one word into each row's hash. Every step can be undone, so a key of one word is its hash. */
export function hashWord(word: usize, count: u32, first: bool, hashes: usize): void {
  const firstFactor = splat<u32>(0x9e3779b1);
  const secondFactor = splat<u32>(0x85ebca77);
  for (let i: u32 = 0; i < count; i += 4) {
    let hash = v128.load(at<u32>(word, i));
    if (!first) hash = v128.xor(hash, v128.load(at<u32>(hashes, i)));
    hash = i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 16)), firstFactor);
    hash = i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 15)), secondFactor);
    v128.store(at<u32>(hashes, i), hash);
  }
}

/** The number of the bucket where the search for a hash starts. */
// @inline
function homeOf(hash: u32, bits: u32): u32 {
  return hash >> (32 - bits);
}

/** The entries for a row's hash in its home bucket, with zero in the other lanes. */
// @inline
function entriesFor(buckets: usize, bits: u32, hash: usize): v128 {
  const bucket = buckets + BUCKET_BYTES * homeOf(load<u32>(hash), bits);
  const wanted = v128.load32_splat(hash);
  return i32x4.max_u(
    v128.and(i32x4.eq(v128.load(bucket), wanted), v128.load(bucket, ENTRIES)),
    v128.and(i32x4.eq(v128.load(bucket, 16), wanted), v128.load(bucket, ENTRIES + 16)),
  );
}

// @inline
function pairMaxima(a: v128, b: v128): v128 {
  return i32x4.max_u(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

/** Writes an id that each row's home holds for its hash, or -1. No branch waits on a load, so cache misses overlap. */
function lookUpHashes(buckets: usize, bits: u32, hashes: usize, count: u32, ids: usize): void {
  if (BUCKET_BYTES << bits > CACHED_BYTES) readAhead(buckets, BUCKET_BYTES, hashes, 32 - bits, count);
  const one = splat<i32>(1);
  for (const end = at<u32>(hashes, count); hashes < end; hashes += 8, ids += 8) {
    const pairs = pairMaxima(entriesFor(buckets, bits, hashes), entriesFor(buckets, bits, hashes + 4));
    v128.store64_lane(ids, i32x4.sub(pairMaxima(pairs, pairs), one), 0);
  }
}

/** Takes back each id whose key only shares the row's hash. It compares four words of four rows at once. */
function confirmKeys(words: usize, width: u32, start: u32, end: u32, keys: usize, ids: usize): void {
  const zero = i32x4.splat(0);
  const keyBytes = splat<u32>(4 * width);
  // The rows after the last would otherwise name any address.
  v128.store(at<i32>(ids, end), zero);
  for (let word: u32 = 0; word < width; word += 4, keys += 16) {
    const left = width - word;
    const first = load<u32>(at<u32>(words, word));
    const second = load<u32>(at<u32>(words, word), 4);
    const third = load<u32>(at<u32>(words, word), 8);
    const fourth = load<u32>(at<u32>(words, word), 12);
    for (let i = start; i < end; i += 4) {
      const found = v128.load(at<i32>(ids, i));
      const offsets = i32x4.mul(i32x4.max_s(found, zero), keyBytes);
      const a = v128.load(keys + i32x4.extract_lane(offsets, 0));
      const b = v128.load(keys + i32x4.extract_lane(offsets, 1));
      const c = v128.load(keys + i32x4.extract_lane(offsets, 2));
      const d = v128.load(keys + i32x4.extract_lane(offsets, 3));
      const lowAB = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
      const lowCD = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
      let difference = differing(v128.shuffle<i64>(lowAB, lowCD, 0, 2), first, i, zero);
      if (left > 1) difference = differing(v128.shuffle<i64>(lowAB, lowCD, 1, 3), second, i, difference);
      if (left > 2) {
        const highAB = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
        const highCD = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
        difference = differing(v128.shuffle<i64>(highAB, highCD, 0, 2), third, i, difference);
        if (left > 3) difference = differing(v128.shuffle<i64>(highAB, highCD, 1, 3), fourth, i, difference);
      }
      v128.store(at<i32>(ids, i), v128.or(found, i32x4.ne(difference, zero)));
    }
  }
}

/** Adds to `known` the bits in which four stored words differ from those of the rows from `row` on. */
// @inline
function differing(stored: v128, vector: usize, row: u32, known: v128): v128 {
  return v128.or(known, v128.xor(stored, v128.load(at<u32>(vector, row))));
}

/** A bit for each of eight 32-bit values that equals `wanted`. */
// @inline
function placesOf(values: usize, wanted: u32): u32 {
  const first = i32x4.bitmask(i32x4.eq(v128.load(values), i32x4.splat(wanted)));
  return first | (i32x4.bitmask(i32x4.eq(v128.load(values, 16), i32x4.splat(wanted))) << 4);
}

/** The place that has a row's key, or the free place where it belongs. */
// @inline
function placeFor(buckets: usize, bits: u32, hash: u32, words: usize, width: u32, row: u32, keys: usize): usize {
  let number = homeOf(hash, bits);
  while (true) {
    const bucket = buckets + BUCKET_BYTES * number;
    const free = placesOf(bucket + ENTRIES, 0);
    for (let alike = placesOf(bucket, hash) & ~free; alike !== 0; alike &= alike - 1) {
      const place = at<u32>(bucket, ctz(alike));
      if (width === 1 || hasKey(words, width, row, keys, load<u32>(place, ENTRIES) - 1)) return place;
    }
    if (free !== 0) return at<u32>(bucket, ctz(free));
    number = (number + 1) & ((1 << bits) - 1);
  }
}

/** Rows are looked up this many at a time, so that those left for searching find their buckets in the cache. */
const BLOCK: u32 = 256;

/** Writes the group id of each row's hash, adding new groups. There must be room for every row. Returns the number of groups. */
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
  for (let row: u32 = 0; row < count; row += 16) {
    if (row % BLOCK === 0) {
      lookUpHashes(buckets, bits, at<u32>(hashes, row), min(BLOCK, count - row), at<u32>(ids, row));
      if (width > 1) confirmKeys(words, width, row, min(count, row + BLOCK), keys, ids);
    }
    for (let unknown = unknownRows(ids, row, count); unknown !== 0; unknown &= unknown - 1) {
      const i = row + ctz(unknown);
      const hash = load<u32>(at<u32>(hashes, i));
      const place = placeFor(buckets, bits, hash, words, width, i, keys);
      if (load<u32>(place, ENTRIES) === 0) {
        storeKey(words, width, i, keys, size);
        store<u32>(place, hash);
        store<u32>(place, ++size, ENTRIES);
      }
      store<u32>(at<u32>(ids, i), load<u32>(place, ENTRIES) - 1);
    }
  }
  return size;
}

/** Moves all entries to a larger, zeroed table. A bucket's number is the top of the hash, so both are walked in order. */
export function rehash(old: usize, oldBits: u32, buckets: usize, bits: u32): void {
  for (let bucket = old, end = old + (BUCKET_BYTES << oldBits); bucket < end; bucket += BUCKET_BYTES) {
    for (let from = bucket; from < bucket + ENTRIES && load<u32>(from, ENTRIES) !== 0; from += 4) {
      const hash = load<u32>(from);
      let number = homeOf(hash, bits);
      // A vector load of what was just stored in parts would have to wait for those stores.
      while (load<u32>(buckets + BUCKET_BYTES * number, BUCKET_BYTES - 4) !== 0)
        number = (number + 1) & ((1 << bits) - 1);
      let place = buckets + BUCKET_BYTES * number;
      place += (4 * u32(load<u32>(place, ENTRIES + 12) !== 0)) << 2;
      place += (2 * u32(load<u32>(place, ENTRIES + 4) !== 0)) << 2;
      place += u32(load<u32>(place, ENTRIES) !== 0) << 2;
      store<u32>(place, hash);
      store<u32>(place, load<u32>(from, ENTRIES), ENTRIES);
    }
  }
}

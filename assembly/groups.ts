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

/** Appends one word as a digit to each row's cell in a direct index. False if one lies outside its range. */
export function addCellDigit(word: usize, count: u32, least: i32, span: u32, first: bool, cells: usize): bool {
  const offset = i32x4.splat(least);
  const radix = i32x4.splat(span);
  let digits = i32x4.splat(0);
  const whole = count & ~3;
  for (let i: u32 = 0; i < whole; i += 4) {
    const digit = i32x4.sub(v128.load(at<u32>(word, i)), offset);
    const cell = at<u32>(cells, i);
    digits = i32x4.max_u(digits, digit);
    v128.store(cell, first ? digit : i32x4.add(i32x4.mul(v128.load(cell), radix), digit));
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

/** Replaces each cell in `ids` by its group's id, adding new groups. Returns the number of groups. */
export function assignDirect(
  index: usize,
  words: usize,
  width: u32,
  count: u32,
  keys: usize,
  size: u32,
  ids: usize,
): u32 {
  for (let i: u32 = 0; i < count; i++) {
    const cell = at<u32>(index, load<u32>(at<u32>(ids, i)));
    let entry = load<u32>(cell);
    if (entry === 0) {
      storeKey(words, width, i, keys, size);
      entry = ++size;
      store<u32>(cell, entry);
    }
    store<u32>(at<u32>(ids, i), entry - 1);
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

/**
 * Reads what `assignHashed` is about to need. WASM has no prefetch, but these loads wait on no
 * branch, so their cache misses overlap. The result only keeps them from being optimised away.
 */
export function touchBuckets(buckets: usize, bits: u32, hashes: usize, count: u32, keys: usize, width: u32): u32 {
  let touched: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    touched ^= load<u32>(at<u64>(buckets, load<u32>(at<u32>(hashes, i)) >> (32 - bits)));
  }
  if (width === 1) return touched;
  for (let i: u32 = 0; i < count; i++) {
    const hash = load<u32>(at<u32>(hashes, i));
    const bucket = at<u64>(buckets, hash >> (32 - bits));
    const entry = load<u32>(bucket, 4) & -i32(load<u32>(bucket) === hash);
    touched ^= load<u32>(at<u32>(keys, (entry - u32(entry !== 0)) * width));
  }
  return touched;
}

// @inline
function probeAll(
  buckets: usize,
  bits: u32,
  words: usize,
  width: u32,
  count: u32,
  keys: usize,
  size: u32,
  ids: usize,
): u32 {
  const last = ((1 as u32) << bits) - 1;
  for (let i: u32 = 0; i < count; i++) {
    const hash = load<u32>(at<u32>(ids, i));
    let entry: u32;
    for (let position = hash >> (32 - bits); ; position = (position + 1) & last) {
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
  return size;
}

/**
 * Replaces each hash in `ids` by its group's id, adding new groups. There are 2^bits buckets of
 * (hash, id + 1), with room for every row. Returns the number of groups.
 */
export function assignHashed(
  buckets: usize,
  bits: u32,
  words: usize,
  width: u32,
  count: u32,
  keys: usize,
  size: u32,
  ids: usize,
): u32 {
  if (width === 1) return probeAll(buckets, bits, words, 1, count, keys, size, ids);
  return probeAll(buckets, bits, words, width, count, keys, size, ids);
}

/** Moves buckets to a larger, zeroed table. Their place is the top of the hash, so both are walked in order. */
export function rehash(old: usize, oldBits: u32, buckets: usize, bits: u32): void {
  const last = ((1 as u32) << bits) - 1;
  for (let i: u32 = 0; i < (1 as u32) << oldBits; i++) {
    const bucket = load<u64>(at<u64>(old, i));
    if (bucket === 0) continue;
    let position = (bucket as u32) >> (32 - bits);
    while (load<u64>(at<u64>(buckets, position)) !== 0) position = (position + 1) & last;
    store<u64>(at<u64>(buckets, position), bucket);
  }
}

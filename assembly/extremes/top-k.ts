// A group's best rows are a heap with the worst at its root, or else a list of those that tie for first.
// An entry is a u64 for each word of the order, and last the complement of the row's number, so the
// greater entry is the better, and no two are equal.

import { List, MERGED_AT_ONCE, Pool } from '../groups/group-lists';
import { at, slotAt } from '../lanes';
import { compareTexts, lengthOf, startOf } from '../text/texts';
import { isStrict, Order } from './order';

/** Positive if the value that code `a` stands for in a word is better than that of `b`. It orders what is no plain text. */
declare function compareCodes(word: u32, a: u32, b: u32): i32;

/** Raises each group's threshold to the greatest rank among its rows. */
export function raiseThresholds(thresholds: usize, ids: usize, ranks: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const threshold = at<u64>(thresholds, load<u32>(at<u32>(ids, i)));
    store<u64>(threshold, max(load<u64>(threshold), load<u64>(at<u64>(ranks, i))));
  }
}

function compareCoded(order: Order, word: u32, a: u32, b: u32): i32 {
  if (order.bytes === 0 || a === 0 || b === 0) return compareCodes(word, a, b);
  const offsets = order.offsets;
  const sign = compareTexts(
    order.bytes + startOf(offsets, a),
    lengthOf(offsets, a),
    order.bytes + startOf(offsets, b),
    lengthOf(offsets, b),
  );
  return ((order.prefersLess >> word) & 1) === 0 ? sign : -sign;
}

/** Marks the rows whose rank reaches their group's threshold, a u64. */
export function maskCandidates(thresholds: usize, ids: usize, ranks: usize, count: u32, mask: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const threshold = load<u64>(at<u64>(thresholds, load<u32>(at<u32>(ids, i))));
    store<u8>(mask + i, -i32(load<u64>(at<u64>(ranks, i)) >= threshold) as u8);
  }
}

/** Deals the ranks round into `stripes` stripes, at most as many as there are ranks, and writes the greatest in each. */
export function bestOfStripes(ranks: usize, count: u32, stripes: u32, bests: usize): void {
  memory.copy(bests, ranks, 8 * stripes);
  for (let first = stripes; first < count; first += stripes) {
    for (let i: u32 = 0, length = min(stripes, count - first); i < length; i++)
      store<u64>(at<u64>(bests, i), max(load<u64>(at<u64>(bests, i)), load<u64>(at<u64>(ranks, first + i))));
  }
}

// @inline
function compareKeys(order: Order, a: usize, b: usize): i32 {
  for (let word: u32 = 0; word < order.words; word++) {
    const x = load<u64>(at<u64>(a, word));
    const y = load<u64>(at<u64>(b, word));
    if (x === y) continue;
    if (((order.codes >> word) & 1) === 0) return x > y ? 1 : -1;
    const sign = compareCoded(order, word, x as u32, y as u32);
    if (sign !== 0) return sign;
  }
  return 0;
}

// @inline
function isBetter(order: Order, a: usize, b: usize): bool {
  const sign = compareKeys(order, a, b);
  return sign === 0 ? load<u64>(at<u64>(a, order.words)) > load<u64>(at<u64>(b, order.words)) : sign > 0;
}

// @inline
function copyEntry(to: usize, from: usize, bytes: u32): void {
  v128.store(to, v128.load(from));
  for (let i: u32 = 16; i < bytes; i += 8) store<u64>(to + i, load<u64>(from + i));
}

// @inline
function bytesOf(order: Order): u32 {
  return 8 * order.words + 8;
}

function replaceRoot(order: Order, heap: usize, size: u32, entry: usize): void {
  const bytes = bytesOf(order);
  let hole: u32 = 0;
  for (let child: u32 = 1; child < size; child = 2 * hole + 1) {
    if (child + 1 < size) child += u32(isBetter(order, heap + child * bytes, heap + (child + 1) * bytes));
    if (!isBetter(order, entry, heap + child * bytes)) break;
    copyEntry(heap + hole * bytes, heap + child * bytes, bytes);
    hole = child;
  }
  copyEntry(heap + hole * bytes, entry, bytes);
}

/** False if the pool must grow first. */
// @inline
function offer(pool: Pool, order: Order, list: List, entry: usize): bool {
  const bytes = bytesOf(order);
  const quota = order.quota;
  const old = pool.base + list.start;
  if (quota === 0) {
    const sign = list.size === 0 ? 0 : compareKeys(order, entry, old);
    if (sign < 0) return true;
    if (sign > 0) list.size = 0;
  } else if (list.size === quota) {
    if (!isBetter(order, entry, old)) return true;
    if (quota === 1) copyEntry(old, entry, bytes);
    else replaceRoot(order, old, quota, entry);
    return true;
  }
  let hole = list.size;
  if (hole === list.capacity) {
    const capacity = max(quota === 0 ? 1 : 4, hole < 64 ? 4 * hole : 2 * hole);
    if (!pool.move(list, quota === 0 ? capacity : min(quota, capacity), bytes)) return false;
    if (hole > 0) memory.copy(pool.base + list.start, old, hole * bytes);
  }
  const heap = pool.base + list.start;
  list.size++;
  for (; quota > 0 && hole > 0 && isBetter(order, heap + ((hole - 1) >> 1) * bytes, entry); hole = (hole - 1) >> 1)
    copyEntry(heap + hole * bytes, heap + ((hole - 1) >> 1) * bytes, bytes);
  copyEntry(heap + hole * bytes, entry, bytes);
  return true;
}

const READ_AHEAD: u32 = 64;

/** Touches the lists of some groups, so that their cache misses overlap. See groups/read-ahead.ts. */
function readListsAhead(pool: Pool, lists: usize, ids: usize, count: u32): void {
  let bits: u32 = 0;
  for (let i: u32 = 0; i < count; i++)
    bits |= load<u32>(pool.base + slotAt<List>(lists, load<u32>(at<u32>(ids, i))).start);
  if (bits === 0x9e3779b1) store<u32>(0, bits);
}

/**
 * Offers the rows from `start` on to their groups, and raises the thresholds. `vectors` has the address of
 * each word's values, and `entry` is room for one. Returns the row at which it stopped.
 */
export function offerRows(
  poolAt: usize,
  orderAt: usize,
  lists: usize,
  thresholds: usize,
  ids: usize,
  vectors: usize,
  positions: usize,
  firstRow: f64,
  start: u32,
  count: u32,
  entry: usize,
): u32 {
  const pool = changetype<Pool>(poolAt);
  const order = changetype<Order>(orderAt);
  const first = firstRow as u64;
  const margin = u64(isStrict(order) && order.codes === 0);
  for (let i = start; i < count; i++) {
    if (ids !== 0 && (i - start) % READ_AHEAD === 0)
      readListsAhead(pool, lists, at<u32>(ids, i), min(READ_AHEAD, count - i));
    const id = ids === 0 ? 0 : load<u32>(at<u32>(ids, i));
    const list = slotAt<List>(lists, id);
    for (let word: u32 = 0; word < order.words; word++)
      store<u64>(at<u64>(entry, word), load<u64>(at<u64>(load<u32>(at<u32>(vectors, word)), i)));
    store<u64>(at<u64>(entry, order.words), ~(first + load<u32>(at<u32>(positions, i))));
    if (!offer(pool, order, list, entry)) return i;
    if (list.size < order.quota) continue;
    const worst = load<u64>(pool.base + list.start);
    store<u64>(at<u64>(thresholds, id), max(worst, worst + margin));
  }
  return count;
}

/** Offers the rows in another thread's lists, which came later, to those that `ids` names. Returns the list at which it stopped. */
export function mergeBestRows(
  poolAt: usize,
  orderAt: usize,
  lists: usize,
  ids: usize,
  others: usize,
  otherPool: usize,
  start: u32,
  count: u32,
): u32 {
  const pool = changetype<Pool>(poolAt);
  const order = changetype<Order>(orderAt);
  let left = MERGED_AT_ONCE;
  for (let i = start; i < count; i++, pool.cursor = 0) {
    const list = slotAt<List>(lists, load<u32>(at<u32>(ids, i)));
    const other = slotAt<List>(others, i);
    for (; pool.cursor < other.size; pool.cursor++) {
      if (left-- === 0 || !offer(pool, order, list, otherPool + other.start + pool.cursor * bytesOf(order))) return i;
    }
  }
  return count;
}

/** Sorts a heap with the worst first, which leaves it a heap. `entry` is room for one. */
export function sortBestRows(orderAt: usize, heap: usize, size: u32, entry: usize): void {
  const order = changetype<Order>(orderAt);
  const bytes = bytesOf(order);
  for (let last = size - 1; last > 0; last--) {
    copyEntry(entry, heap + last * bytes, bytes);
    copyEntry(heap + last * bytes, heap, bytes);
    replaceRoot(order, heap, last, entry);
  }
  for (let low = heap, high = heap + (size - 1) * bytes; low < high; low += bytes, high -= bytes) {
    copyEntry(entry, low, bytes);
    copyEntry(low, high, bytes);
    copyEntry(high, entry, bytes);
  }
}

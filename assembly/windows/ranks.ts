// Ranks need no whole sort. Rows are dealt into cells by their keys until a cell has few, and each of those then counts the lesser ones.
import { at } from '../lanes';

/** An entry is a key, which orders as a signed integer, and then its row. */
const ENTRY: u32 = 12;
/** Up to this many rows are ranked by counting. */
const FEW_ROWS: u32 = 48;
/** The most cells that rows are dealt into at once. */
const MOST_CELL_BITS: u32 = 10;

/**
 * Makes the entries of some doubles, in Java's order or against it. Each goes to the next free place of its group, which `next` has.
 * `ids` is 0 if all are in group 0.
 */
export function placeEntries(
  values: usize,
  ids: usize,
  first: u32,
  count: u32,
  descending: bool,
  next: usize,
  entries: usize,
): void {
  const flip = -(descending as i64);
  for (let i: u32 = 0; i < count; i++) {
    const bits = load<i64>(at<i64>(values, i));
    const key = isNaN(reinterpret<f64>(bits)) ? i64.MAX_VALUE : bits ^ ((bits >> 63) >>> 1);
    const cursor = ids === 0 ? next : at<u32>(next, load<u32>(at<u32>(ids, i)));
    const place = load<u32>(cursor);
    store<u32>(cursor, place + 1);
    store<i64>(entries + ENTRY * place, key ^ flip);
    store<u32>(entries + ENTRY * place, first + i, 8);
  }
}

/** Moves some entries to `target`, cell by cell, and writes where each cell ends. It gives the number of cells; 0 if all keys are equal. */
export function dealEntries(entries: usize, count: u32, target: usize, ends: usize): u32 {
  const last = entries + ENTRY * count;
  let least = i64.MAX_VALUE;
  let greatest = i64.MIN_VALUE;
  for (let entry = entries; entry < last; entry += ENTRY) {
    least = min(least, load<i64>(entry));
    greatest = max(greatest, load<i64>(entry));
  }
  if (least === greatest) return 0;
  const cellBits = min(MOST_CELL_BITS, max(4, 29 - (clz(count) as i32)) as u32);
  const shift = max(0, 64 - clz(greatest - least) - cellBits);
  const cells = (((greatest - least) >>> shift) as u32) + 1;
  memory.fill(ends, 0, 4 * cells);
  for (let entry = entries; entry < last; entry += ENTRY) {
    const cell = at<u32>(ends, ((load<i64>(entry) - least) >>> shift) as u32);
    store<u32>(cell, load<u32>(cell) + 1);
  }
  for (let cell: u32 = 0, start: u32 = 0; cell < cells; cell++) {
    const size = load<u32>(at<u32>(ends, cell));
    store<u32>(at<u32>(ends, cell), start);
    start += size;
  }
  for (let entry = entries; entry < last; entry += ENTRY) {
    const key = load<i64>(entry);
    const cell = at<u32>(ends, ((key - least) >>> shift) as u32);
    const place = load<u32>(cell);
    store<u32>(cell, place + 1);
    store<i64>(target + ENTRY * place, key);
    store<u32>(target + ENTRY * place, load<u32>(entry, 8), 8);
  }
  return cells;
}

/** Gives the rows of some entries one rank. */
export function rankAlike(entries: usize, count: u32, rank: u32, ranks: usize): void {
  for (const last = entries + ENTRY * count; entries < last; entries += ENTRY)
    store<u32>(at<u32>(ranks, load<u32>(entries, 8)), rank);
}

// @inline
function rankByCounting(entries: usize, count: u32, rank: u32, ranks: usize): void {
  const last = entries + ENTRY * count;
  for (let own = entries; own < last; own += 4 * ENTRY) {
    // Where fewer than four are left, the last is ranked again.
    const second = min(own + ENTRY, last - ENTRY);
    const third = min(own + 2 * ENTRY, last - ENTRY);
    const fourth = min(own + 3 * ENTRY, last - ENTRY);
    const lowKeys = v128.load64_lane(second, v128.load64_zero(own), 1);
    const highKeys = v128.load64_lane(fourth, v128.load64_zero(third), 1);
    let low = i64x2.splat(rank);
    let high = low;
    for (let other = entries; other < last; other += ENTRY) {
      const key = v128.load64_splat(other);
      low = i64x2.sub(low, i64x2.gt_s(lowKeys, key));
      high = i64x2.sub(high, i64x2.gt_s(highKeys, key));
    }
    v128.store32_lane(at<u32>(ranks, load<u32>(own, 8)), low, 0);
    v128.store32_lane(at<u32>(ranks, load<u32>(second, 8)), low, 2);
    v128.store32_lane(at<u32>(ranks, load<u32>(third, 8)), high, 0);
    v128.store32_lane(at<u32>(ranks, load<u32>(fourth, 8)), high, 2);
  }
}

/**
 * Ranks the entries from `start` on, in the cells whose ends run from `ends` up to `lastEnd`. Groups each count from `rank`, and other
 * cells count on from it. `spare` has room for the largest cell, and `room` has 4 KiB for each of 17 levels.
 */
export function rankCells(
  entries: usize,
  start: u32,
  ends: usize,
  lastEnd: usize,
  areGroups: bool,
  rank: u32,
  spare: usize,
  room: usize,
  ranks: usize,
): void {
  for (; ends < lastEnd; ends += 4) {
    const count = load<u32>(ends) - start;
    const own = entries + ENTRY * start;
    if (count <= FEW_ROWS) rankByCounting(own, count, rank, ranks);
    else {
      const cells = dealEntries(own, count, spare, room);
      if (cells === 0) rankAlike(own, count, rank, ranks);
      else rankCells(spare, 0, room, at<u32>(room, cells), false, rank, own, room + (4 << MOST_CELL_BITS), ranks);
    }
    start += count;
    if (!areGroups) rank += count;
  }
}

// A stable sort of runs of tied entries. A run is dealt into cells by the range of its keys, until a cell has few entries,
// and each of those then counts the lesser ones. The spare entries lie as the others do, and the two take turns.
import { at } from '../lanes';
import { ENTRY, isTied, rowOf, TIED } from './entries';

/** Up to this many entries are sorted by counting. */
const FEW: u32 = 48;
/** The most cells that a run is dealt into at once. */
const MOST_CELL_BITS: u32 = 10;

/** How a run is dealt. A u32 for each cell follows this record: first its size, and then where its next entry goes. */
@unmanaged
class Deal {
  least: i64;
  greatest: i64;
  shift: u32;
  cells: u32;

  // @inline
  get cursors(): usize {
    return changetype<usize>(this) + offsetof<Deal>();
  }

  /** The room for dealing one of its cells. */
  // @inline
  get inner(): usize {
    return this.cursors + (4 << MOST_CELL_BITS);
  }
}

/** Widens the range of a deal by the keys of some entries. It starts anew if `isFirst`. */
export function surveyKeys(entry: usize, count: u32, isFirst: bool, room: usize): void {
  const deal = changetype<Deal>(room);
  let least = isFirst ? i64.MAX_VALUE : deal.least;
  let greatest = isFirst ? i64.MIN_VALUE : deal.greatest;
  for (const end = entry + ENTRY * count; entry < end; entry += ENTRY) {
    least = min(least, load<i64>(entry));
    greatest = max(greatest, load<i64>(entry));
  }
  deal.least = least;
  deal.greatest = greatest;
}

/** Chooses the cells for a run of so many entries, and gives their number; 0 if all keys are equal. */
export function chooseCells(count: u32, room: usize): u32 {
  const deal = changetype<Deal>(room);
  const range = deal.greatest - deal.least;
  if (range === 0) return 0;
  const cellBits = min(MOST_CELL_BITS, max(4, 29 - (clz(count) as i32)) as u32);
  deal.shift = max(0, 64 - clz(range) - cellBits) as u32;
  deal.cells = ((range >>> deal.shift) as u32) + 1;
  memory.fill(deal.cursors, 0, 4 * deal.cells);
  return deal.cells;
}

/** Counts some entries in their cells. */
export function countCells(entry: usize, count: u32, room: usize): void {
  const deal = changetype<Deal>(room);
  const least = deal.least;
  const shift = deal.shift;
  for (const end = entry + ENTRY * count; entry < end; entry += ENTRY) {
    const cell = at<u32>(deal.cursors, ((load<i64>(entry) - least) >>> shift) as u32);
    store<u32>(cell, load<u32>(cell) + 1);
  }
}

/** Turns the sizes of the cells into their starts. */
export function placeCells(room: usize): void {
  const deal = changetype<Deal>(room);
  for (let cell: u32 = 0, start: u32 = 0; cell < deal.cells; cell++) {
    const size = load<u32>(at<u32>(deal.cursors, cell));
    store<u32>(at<u32>(deal.cursors, cell), start);
    start += size;
  }
}

/** Moves some entries to their cells at `target`, as tied. Each cursor ends where its cell does. */
export function dealEntries(entry: usize, count: u32, room: usize, target: usize): void {
  const deal = changetype<Deal>(room);
  const least = deal.least;
  const shift = deal.shift;
  for (const end = entry + ENTRY * count; entry < end; entry += ENTRY) {
    const key = load<i64>(entry);
    const cursor = at<u32>(deal.cursors, ((key - least) >>> shift) as u32);
    const place = load<u32>(cursor);
    store<u32>(cursor, place + 1);
    store<i64>(target + ENTRY * place, key);
    store<u32>(target + ENTRY * place, load<u32>(entry, 8) | TIED, 8);
  }
}

/** Sorts a few entries to `target`, which is elsewhere. */
// @inline
function sortFew(entries: usize, count: u32, target: usize, room: usize): void {
  const last = entries + ENTRY * count;
  const lessers = room + FEW;
  for (let own = entries, to = lessers; own < last; own += 4 * ENTRY, to += 32) {
    const lowKeys = v128.load64_lane(own + ENTRY, v128.load64_zero(own), 1);
    const highKeys = v128.load64_lane(own + 3 * ENTRY, v128.load64_zero(own, 2 * ENTRY), 1);
    let low = i64x2.splat(0);
    let high = low;
    for (let other = entries; other < last; other += ENTRY) {
      const key = v128.load64_splat(other);
      low = i64x2.sub(low, i64x2.gt_s(lowKeys, key));
      high = i64x2.sub(high, i64x2.gt_s(highKeys, key));
    }
    v128.store(to, low);
    v128.store(to, high, 16);
  }
  // Equal keys have as many lesser ones, and take the places from there on in turn. A byte counts those that are taken.
  for (let i: u32 = 0; i < FEW; i += 16) v128.store(room + i, i64x2.splat(0));
  for (let own = entries, from = lessers; own < last; own += ENTRY, from += 8) {
    const first = load<u32>(from);
    const taken = load<u8>(room + first) as u32;
    store<u8>(room + first, (taken + 1) as u8);
    store<i64>(target + ENTRY * (first + taken), load<i64>(own));
    store<u32>(target + ENTRY * (first + taken), rowOf(own) | (-taken & TIED), 8);
  }
}

// @inline
function copyEntries(from: usize, count: u32, target: usize): void {
  for (const end = from + ENTRY * count; from < end; from += ENTRY, target += ENTRY) {
    store<i64>(target, load<i64>(from));
    store<u32>(target, load<u32>(from, 8), 8);
  }
}

/** Sorts a run that lies at `from`. `other` is its place among the other entries, and it ends at `home`, which is one of the two. */
function sortRun(from: usize, other: usize, count: u32, home: usize, room: usize): void {
  if (count <= FEW) {
    sortFew(from, count, other, room);
    if (other !== home) copyEntries(other, count, home);
    return;
  }
  surveyKeys(from, count, true, room);
  const cells = chooseCells(count, room);
  if (cells === 0) {
    if (from !== home) memory.copy(home, from, ENTRY * count);
    store<u32>(home, rowOf(home), 8);
    return;
  }
  countCells(from, count, room);
  placeCells(room);
  dealEntries(from, count, room, other);
  const deal = changetype<Deal>(room);
  for (let cell: u32 = 0, start: u32 = 0; cell < cells; cell++) {
    const end = load<u32>(at<u32>(deal.cursors, cell));
    const offset = ENTRY * start;
    if (end > start) sortRun(other + offset, from + offset, end - start, home + offset, deal.inner);
    start = end;
  }
}

/** The place after the run that holds the entry before `start`, or `end` if that comes first. */
export function endOfTies(entries: usize, start: u32, end: u32): u32 {
  while (start < end && isTied(entries + ENTRY * start)) start++;
  return start;
}

/**
 * Sorts the runs from `start` on that end within `most` entries, and gives the place of the first that it has left.
 * The entry after the last is not tied. `room` has 4,120 bytes for each of 18 levels.
 */
export function sortRuns(entries: usize, spare: usize, start: u32, length: u32, most: u32, room: usize): u32 {
  for (const limit = min(length, start + most); start < limit; ) {
    const end = endOfTies(entries, start + 1, limit);
    if (isTied(entries + ENTRY * end)) break;
    const run = entries + ENTRY * start;
    if (end - start > 1) sortRun(run, spare + ENTRY * start, end - start, run, room);
    start = end;
  }
  return start;
}

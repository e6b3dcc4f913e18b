// HyperLogLog's registers, for each group. hashing.ts makes the marks.
import { List, MERGED_AT_ONCE, Pool } from '../groups/group-lists';
import { CACHED_BYTES } from '../groups/read-ahead';
import { at, slotAt } from '../lanes';

// A group's list is a hash table of the marks of the registers in use, until the registers themselves are no larger.
const REGISTERS: u32 = 1 << 14;
const DENSE: u32 = REGISTERS / 4;

// @inline
function raiseRegister(registers: usize, mark: u32): void {
  if ((mark & 63) > load<u8>(registers + (mark >> 6))) store<u8>(registers + (mark >> 6), mark & 63);
}

/** The list must have a free cell. */
// @inline
function put(cells: usize, list: List, mark: u32): void {
  if (list.capacity === DENSE) {
    raiseRegister(cells, mark);
    return;
  }
  for (let probe = mark >> 6; ; probe++) {
    const cell = at<u32>(cells, probe & (list.capacity - 1));
    const held = load<u32>(cell);
    if (held !== 0 && (held ^ mark) >= 64) continue;
    list.size += u32(held === 0);
    store<u32>(cell, max(held, mark));
    return;
  }
}

function enlarge(pool: Pool, list: List, capacity: u32): bool {
  const old = pool.base + list.start;
  const end = at<u32>(old, list.capacity);
  if (!pool.move(list, capacity, 4)) return false;
  list.size = 0;
  for (let cell = old; cell < end; cell += 4)
    if (load<u32>(cell) !== 0) put(pool.base + list.start, list, load<u32>(cell));
  return true;
}

/** False if the pool must grow first. */
// @inline
function raise(pool: Pool, list: List, mark: u32): bool {
  if (mark === 0) return true;
  if (4 * list.size >= 3 * list.capacity && !enlarge(pool, list, max(4, 4 * list.capacity))) return false;
  put(pool.base + list.start, list, mark);
  return true;
}

const READ_AHEAD: u32 = 64;

/** Touches the cells of some marks, if the sketches are too many for the cache. See groups/read-ahead.ts. */
function readCellsAhead(pool: Pool, lists: usize, ids: usize, marks: usize, count: u32): void {
  let bits: u32 = 0;
  for (let i: u32 = 0; pool.used > CACHED_BYTES && i < count; i++) {
    const list = slotAt<List>(lists, load<u32>(at<u32>(ids, i)));
    const register = load<u32>(at<u32>(marks, i)) >> 6;
    const offset = list.capacity === DENSE ? register : 4 * (register & (max(1, list.capacity) - 1));
    bits |= load<u8>(pool.base + list.start + offset);
  }
  if (bits === 0xfe) store<u32>(0, bits);
}

/** Raises the register of each mark from `start` on, in its row's group. Returns the row at which it stopped. */
export function raiseRegisters(poolAt: usize, lists: usize, ids: usize, marks: usize, start: u32, count: u32): u32 {
  const pool = changetype<Pool>(poolAt);
  if (ids === 0 && changetype<List>(lists).capacity === DENSE) {
    const registers = pool.base + changetype<List>(lists).start;
    for (let i = start; i < count; i++) raiseRegister(registers, load<u32>(at<u32>(marks, i)));
    return count;
  }
  for (let i = start; i < count; i++) {
    if (ids !== 0 && (i - start) % READ_AHEAD === 0)
      readCellsAhead(pool, lists, at<u32>(ids, i), at<u32>(marks, i), min(READ_AHEAD, count - i));
    const list = slotAt<List>(lists, ids === 0 ? 0 : load<u32>(at<u32>(ids, i)));
    if (!raise(pool, list, load<u32>(at<u32>(marks, i)))) return i;
  }
  return count;
}

/** Merges another thread's sketches into those that `ids` names. Returns the one at which it stopped; going over it again does no harm. */
export function mergeSketches(
  poolAt: usize,
  lists: usize,
  ids: usize,
  others: usize,
  otherPool: usize,
  start: u32,
  count: u32,
): u32 {
  const pool = changetype<Pool>(poolAt);
  let merged: u32 = 0;
  for (let i = start; i < count; i++) {
    if (merged > 8 * MERGED_AT_ONCE) return i;
    const list = slotAt<List>(lists, load<u32>(at<u32>(ids, i)));
    const other = slotAt<List>(others, i);
    const theirs = otherPool + other.start;
    merged += other.capacity;
    if (other.capacity === DENSE) {
      if (list.capacity < DENSE && !enlarge(pool, list, DENSE)) return i;
      for (let byte: u32 = 0, ours = pool.base + list.start; byte < REGISTERS; byte += 16)
        v128.store(ours + byte, i8x16.max_u(v128.load(ours + byte), v128.load(theirs + byte)));
    } else {
      for (let cell: u32 = 0; cell < other.capacity; cell++)
        if (!raise(pool, list, load<u32>(at<u32>(theirs, cell)))) return i;
    }
  }
  return count;
}

// The hash and the marks are those of src/collectors/distinct/distinct-sketch.ts, and part of the record format.
import { List, MERGED_AT_ONCE, Pool } from '../groups/group-lists';
import { CACHED_BYTES } from '../groups/read-ahead';
import { at, highHalves, lowHalves, slotAt } from '../lanes';
import { splat } from '../tables';

/** Stirs the bits of each lane. */
// @inline
export function mix(x: v128, firstFactor: v128, secondFactor: v128): v128 {
  const first = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 16)), firstFactor);
  const second = i32x4.mul(v128.xor(first, i32x4.shr_u(first, 13)), secondFactor);
  return v128.xor(second, i32x4.shr_u(second, 16));
}

/** Writes each 64-bit value's mark: its register times 64, plus the length of a run of zeros in its hash. */
export function distinctMarks(data: usize, count: u32, seed: u32, marks: usize): void {
  const seeds = splat<i32>(seed);
  const firstFactor = splat<u32>(0x85ebca6b);
  const secondFactor = splat<u32>(0xc2b2ae35);
  const lastBit = splat<i32>(1 << 31);
  const bias = splat<i32>(126);
  for (let i: u32 = 0; i < count; i += 4) {
    const a = v128.load(at<u64>(data, i));
    const b = v128.load(at<u64>(data, i), 16);
    const high = mix(i32x4.add(highHalves(a, b), seeds), firstFactor, secondFactor);
    const first = mix(v128.xor(lowHalves(a, b), high), firstFactor, secondFactor);
    const second = v128.or(mix(i32x4.add(first, high), firstFactor, secondFactor), lastBit);
    // SIMD counts no zeros, but the exponent of the lowest set bit, as a float, is their number.
    const lowestBit = f32x4.convert_i32x4_s(v128.and(second, i32x4.neg(second)));
    const run = i32x4.sub(i32x4.shr_u(v128.andnot(lowestBit, lastBit), 23), bias);
    v128.store(at<u32>(marks, i), v128.or(i32x4.shl(i32x4.shr_u(first, 18), 6), run));
  }
}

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

// Parquet keeps levels, dictionary indices and booleans in runs, each either one value repeated or values packed in bits.
import { at } from '../lanes';
import { splat } from '../tables';

/** How far some runs have been read. src/files/parquet/runs.ts starts it. */
@unmanaged
class Runs {
  next: usize;
  end: usize;
  /** The bits in a value. */
  width: u32;
  /** The values that the current run still has. */
  left: u32;
  /** Where its bits start, or 0 if it repeats one value. */
  packed: usize;
  /** The value that it repeats, or else how many it has given. */
  value: u32;
}

/** Moves on to the next run that has values. False if there is none. */
function advance(runs: Runs): bool {
  while (runs.left === 0) {
    let header: u64 = 0;
    for (let shift: u64 = 0, byte: u8 = 128; byte >= 128; shift += 7) {
      if (runs.next >= runs.end || shift > 28) return false;
      byte = load<u8>(runs.next++);
      header |= ((byte & 127) as u64) << shift;
    }
    const width = runs.width as u64;
    const available = (runs.end - runs.next) as u64;
    let count = header >> 1;
    let bytes = (width + 7) >> 3;
    if ((header & 1) === 1) {
      // Some writers leave out the padding of the last run.
      bytes = min(count * width, available);
      count = width === 0 ? 8 * count : (8 * bytes) / width;
      runs.packed = runs.next;
      runs.value = 0;
    } else {
      if (bytes > available) return false;
      runs.packed = 0;
      runs.value = load<u32>(runs.next) & ((((1 as u64) << (8 * bytes)) - 1) as u32);
    }
    runs.left = min(count, u32.MAX_VALUE as u64) as u32;
    runs.next += bytes as usize;
  }
  return true;
}

// @inline
function packedValue(packed: usize, index: u32, width: u32): u32 {
  const bit = (index as u64) * width;
  return ((load<u64>(packed + ((bit >> 3) as usize)) >> (bit & 7)) & (((1 as u64) << width) - 1)) as u32;
}

/** For four values that start at these bits, the bytes that hold each. */
// @inline
function bytesAt(bits: v128): v128 {
  return i32x4.add(i32x4.mul(i32x4.shr_u(bits, 3), i32x4.splat(0x01010101)), i32x4.splat(0x03020100));
}

/** SIMD shifts all lanes alike, so a product first moves each value up to bit 7. */
// @inline
function factorsAt(bits: v128): v128 {
  const powers = i8x16(-128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0);
  return v128.and(i8x16.swizzle(powers, v128.and(bits, i32x4.splat(7))), i32x4.splat(255));
}

/** Unpacks groups of eight values of up to 25 bits. Each group starts on a byte. */
function unpackGroups(source: usize, width: u32, groups: u32, target: usize): void {
  const lowBits = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width));
  const highBits = i32x4.add(lowBits, i32x4.splat((4 * width) & 7));
  const lowBytes = bytesAt(lowBits);
  const highBytes = bytesAt(highBits);
  const lowFactors = factorsAt(lowBits);
  const highFactors = factorsAt(highBits);
  const mask = splat<i32>((1 << width) - 1);
  for (const end = target + 32 * groups; target < end; target += 32, source += width) {
    const low = i32x4.mul(i8x16.swizzle(v128.load(source), lowBytes), lowFactors);
    const high = i32x4.mul(i8x16.swizzle(v128.load(source + (width >> 1)), highBytes), highFactors);
    v128.store(target, v128.and(i32x4.shr_u(low, 7), mask));
    v128.store(target, v128.and(i32x4.shr_u(high, 7), mask), 16);
  }
}

function unpack(packed: usize, first: u32, count: u32, width: u32, target: usize): void {
  let i: u32 = 0;
  for (; i < count && (width > 25 || ((first + i) & 7) !== 0); i++)
    store<u32>(at<u32>(target, i), packedValue(packed, first + i, width));
  unpackGroups(packed + ((first + i) >> 3) * width, width, (count - i + 7) >> 3, at<u32>(target, i));
}

/** Writes the next `count` values as u32. False if there are fewer. */
export function readRuns(state: usize, count: u32, target: usize): bool {
  const runs = changetype<Runs>(state);
  while (count > 0) {
    if (!advance(runs)) return false;
    const taken = min(count, runs.left);
    if (runs.packed !== 0) {
      unpack(runs.packed, runs.value, taken, runs.width, target);
      runs.value += taken;
    } else {
      const values = i32x4.splat(runs.value);
      for (let i: u32 = 0; i < taken; i += 4) v128.store(at<u32>(target, i), values);
    }
    runs.left -= taken;
    count -= taken;
    target += 4 * taken;
  }
  return true;
}

/**
 * Writes a mask byte for each of the next `count` levels, which is set from `level` up, and leaves them as bytes in `levels`. That has room
 * for as many words. Gives how many are set; or -1 if there are fewer levels.
 */
export function readPresence(state: usize, count: u32, level: u32, levels: usize, mask: usize): i32 {
  const runs = changetype<Runs>(state);
  if (advance(runs) && runs.packed === 0 && runs.value >= level && runs.left >= count) {
    runs.left -= count;
    memory.fill(levels, level as u8, count);
    memory.fill(mask, 0xff, count);
    return count;
  }
  if (!readRuns(state, count, levels)) return -1;
  const enough = splat<u8>(level as u8);
  let present: i32 = 0;
  for (let i: u32 = 0; i < count; i += 16) {
    const from = at<u32>(levels, i);
    const low = i16x8.narrow_i32x4_s(v128.load(from), v128.load(from, 16));
    const high = i16x8.narrow_i32x4_s(v128.load(from, 32), v128.load(from, 48));
    const found = i8x16.narrow_i16x8_s(low, high);
    const bytes = i8x16.ge_u(found, enough);
    const rows = (1 << min(16, count - i)) - 1;
    v128.store(mask + i, bytes);
    present += popcnt(i8x16.bitmask(bytes) & rows);
    v128.store(levels + i, found);
  }
  return present;
}

// Workers that partition the keys each note the row where each of their groups began, so that the
// groups can be put in order of first encounter again.
import { at } from '../lanes';
import { splat } from '../tables';

/** All ones in each lane whose hash, mixed once more so that it says nothing of the bucket, lies in a range. */
// @inline
function areInPartition(hashes: usize, factor: v128, start: v128, span: v128): v128 {
  return i32x4.lt_s(i32x4.sub(i32x4.mul(v128.load(hashes), factor), start), span);
}

/** Marks the rows whose keys belong to partition `index` of two or more. */
export function maskPartition(hashes: usize, count: u32, index: u32, partitions: u32, mask: usize): void {
  const from = (((index as u64) << 32) / partitions) as u32;
  const to = ((((index + 1) as u64) << 32) / partitions) as u32;
  const factor = splat<u32>(0xc2b2ae3d);
  // Turning the top bit over makes a signed comparison serve.
  const start = splat<u32>(from ^ 0x80000000);
  const span = splat<u32>((to - from) ^ 0x80000000);
  for (let i: u32 = 0; i < count; i += 16, hashes += 64) {
    const first = i16x8.narrow_i32x4_s(
      areInPartition(hashes, factor, start, span),
      areInPartition(hashes + 16, factor, start, span),
    );
    const last = i16x8.narrow_i32x4_s(
      areInPartition(hashes + 32, factor, start, span),
      areInPartition(hashes + 48, factor, start, span),
    );
    v128.store(mask + i, i8x16.narrow_i16x8_s(first, last));
  }
}

/** Notes where the groups from `size` on, which are new in these rows, began. It may also write the entry after the last. */
export function noteFirstRows(
  ids: usize,
  positions: usize,
  count: u32,
  tileStart: u32,
  size: u32,
  firstRows: usize,
): void {
  const newest = splat<i32>(size - 1);
  for (let row: u32 = 0; row < count; row += 16) {
    const from = at<u32>(ids, row);
    const first = i16x8.narrow_i32x4_s(i32x4.gt_s(v128.load(from), newest), i32x4.gt_s(v128.load(from, 16), newest));
    const last = i16x8.narrow_i32x4_s(i32x4.gt_s(v128.load(from, 32), newest), i32x4.gt_s(v128.load(from, 48), newest));
    let fresh = i8x16.bitmask(i8x16.narrow_i16x8_s(first, last)) & ((1 << min(16, count - row)) - 1);
    for (; fresh !== 0; fresh &= fresh - 1) {
      const i = row + ctz(fresh);
      store<u32>(at<u32>(firstRows, size), tileStart + load<u32>(at<u32>(positions, i)));
      size += u32(load<u32>(at<u32>(ids, i)) === size);
    }
  }
}

/** So many rows are numbered at once. */
const STRETCH: u32 = 1 << 14;

/**
 * Replaces the least first rows that are left, those in one stretch of rows, by ids from `id` up, and returns the next
 * id. `cursors` has an address in each partition's ascending list, which ends in the greatest u32. A row's id is the
 * number of marked rows before it, which takes no longer with more partitions. `room` has 4,096 bytes.
 */
export function numberByFirstRow(cursors: usize, partitions: u32, id: u32, room: usize): u32 {
  const past = at<u32>(cursors, partitions);
  let first = U32.MAX_VALUE;
  for (let cursor = cursors; cursor < past; cursor += 4) first = min(first, load<u32>(load<u32>(cursor)));
  const length = min(STRETCH, U32.MAX_VALUE - first);
  // For each 32 rows there is a word of marks, and then the id of the first that is marked.
  memory.fill(room, 0, STRETCH / 4);
  for (let cursor = cursors; cursor < past; cursor += 4) {
    for (let entry = load<usize>(cursor); load<u32>(entry) - first < length; entry += 4) {
      const row = load<u32>(entry) - first;
      store<u32>(at<u64>(room, row >> 5), load<u32>(at<u64>(room, row >> 5)) | (1 << row));
    }
  }
  for (let marks = room; marks < room + STRETCH / 4; marks += 8) {
    store<u32>(marks, id, 4);
    id += popcnt(load<u32>(marks));
  }
  for (let cursor = cursors; cursor < past; cursor += 4) {
    let entry = load<usize>(cursor);
    for (; load<u32>(entry) - first < length; entry += 4) {
      const row = load<u32>(entry) - first;
      const marks = at<u64>(room, row >> 5);
      store<u32>(entry, load<u32>(marks, 4) + popcnt(load<u32>(marks) & ((1 << row) - 1)));
    }
    store<usize>(cursor, entry);
  }
  return id;
}

/** Makes `count` keys of `width` words those of the groups that `ids` names. */
export function placeKeys(keys: usize, width: u32, ids: usize, others: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const key = at<u32>(keys, load<u32>(at<u32>(ids, i)) * width);
    for (let word: u32 = 0; word < width; word++, others += 4) store<u32>(at<u32>(key, word), load<u32>(others));
  }
}

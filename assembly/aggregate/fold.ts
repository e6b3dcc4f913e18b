// Folds rows into a table, and merges tables. These loops have no branch for what is rare: they stop after a block in which
// a value did not fit or a field became full, so that the caller can make room for entries and call `settle`.
import { CACHED_BYTES } from '../groups/read-ahead';
import { at, Lane } from '../lanes';
import { clearMissing } from '../operands/convert';
import { countGroups } from '../sums/count';
import { pinned, splat } from '../tables';
import { cut } from './digits';
import { spill, takeMisfits } from './overflow';
import { Added, sumDoubles, sumLongs } from './plain-sums';
import { addToRows } from './powers';
import { addTo, BLOCK, Field, FULL, idAt, isFull, Kind, ONE_ROW, Table, widenRanks } from './table';

export { unitFor } from './digits';

// @inline
function addWord(word: usize, added: i64): i64 {
  const sum = load<i64>(word) + added;
  store<i64>(word, sum);
  return sum;
}

// Bounds are the complement of the least rank and the greatest rank, so that zeros stand for no values. The ranks are u64;
// or for I32 values u32, which are the values with their sign bits turned over.

// @inline
function widenBounds(words: usize, notLeast: u64, greatest: u64): void {
  store<u64>(words, max(load<u64>(words), notLeast));
  store<u64>(words, max(load<u64>(words, 8), greatest), 8);
}

// @inline
function widenIntBounds(word: usize, ranks: v128): void {
  v128.store64_lane(word, i32x4.max_u(v128.load64_zero(word), ranks), 0);
}

// These loops read four places first, which keeps those loads from waiting behind the stores whose addresses they decide.

function countRows(offset: u32, places: usize, count: u32): void {
  const end = at<u32>(places, count);
  for (; places + 16 <= end; places += 16) {
    const a = load<usize>(places) + offset;
    const b = load<usize>(places, 4) + offset;
    const c = load<usize>(places, 8) + offset;
    const d = load<usize>(places, 12) + offset;
    addWord(a, 1);
    addWord(b, 1);
    addWord(c, 1);
    addWord(d, 1);
  }
  for (; places < end; places += 4) addWord(load<usize>(places) + offset, 1);
}

/** True if a field is then full. */
function sumInts(offset: u32, places: usize, values: usize, count: u32): bool {
  const end = at<u32>(places, count);
  let seen: i64 = 0;
  for (; places + 16 <= end; places += 16, values += 16) {
    const a = load<usize>(places) + offset;
    const b = load<usize>(places, 4) + offset;
    const c = load<usize>(places, 8) + offset;
    const d = load<usize>(places, 12) + offset;
    seen |= addWord(a, ONE_ROW + load<i32>(values));
    seen |= addWord(b, ONE_ROW + load<i32>(values, 4));
    seen |= addWord(c, ONE_ROW + load<i32>(values, 8));
    seen |= addWord(d, ONE_ROW + load<i32>(values, 12));
  }
  for (; places < end; places += 4, values += 4)
    seen |= addWord(load<usize>(places) + offset, ONE_ROW + load<i32>(values));
  return (seen & FULL) !== 0;
}

function boundRanks(offset: u32, places: usize, ranks: usize, count: u32): void {
  const sign = splat<i64>(I64.MIN_VALUE);
  const flips = pinned(i64x2(I64.MAX_VALUE, I64.MIN_VALUE));
  for (const end = at<u32>(places, count); places < end; places += 4, ranks += 8)
    widenRanks(load<usize>(places) + offset, v128.xor(v128.load64_splat(ranks), flips), sign);
}

function boundInts(offset: u32, places: usize, values: usize, count: u32): void {
  const flips = pinned(i32x4(I32.MAX_VALUE, I32.MIN_VALUE, 0, 0));
  for (const end = at<u32>(places, count); places < end; places += 4, values += 4)
    widenIntBounds(load<usize>(places) + offset, v128.xor(v128.load32_splat(values), flips));
}

/** The same places, but that the rows which a mask leaves out go to one that no one reads. */
function placesWhere(table: Table, field: Field, start: u32, count: u32): usize {
  const target = table.digits(true);
  const nowhere = splat<u32>((table.spare - field.offset) as u32);
  v128.store(table.spare, i64x2.splat(0));
  for (let i: u32 = 0; i < count; i += 4) {
    const counts = i32x4.extend_low_i16x8_s(i16x8.extend_low_i8x16_s(v128.load32_zero(field.present + start + i)));
    v128.store(at<u32>(target, i), v128.bitselect(v128.load(at<u32>(table.places, i)), nowhere, counts));
  }
  return target;
}

/** True if the block must be settled. */
function foldField(table: Table, field: Field, start: u32, count: u32): bool {
  const kind = field.kind;
  if (kind === Kind.Idle) return false;
  if (kind >= Kind.IntSum) {
    const places = field.present === 0 ? table.places : placesWhere(table, field, start, count);
    if (kind === Kind.IntSum) return sumInts(field.offset, places, at<i32>(field.values, start), count);
    if (kind === Kind.Count) countRows(field.offset, places, count);
    else if (kind === Kind.Bounds) boundRanks(field.offset, places, at<u64>(field.values, start), count);
    else boundInts(field.offset, places, at<i32>(field.values, start), count);
    return false;
  }
  const places = table.places;
  // After one value of a tile that did not fit, more are likely.
  if (kind === Kind.Sum && field.misfits === 0 && count % 2 === 0) {
    let from = at<f64>(field.values, start);
    let own = places;
    if (field.present !== 0) {
      own = placesWhere(table, field, start, count);
      clearMissing(8, from, field.present + start, count, table.digits(false));
      from = table.digits(false);
    }
    const added =
      field.lane === Lane.F64
        ? sumDoubles(from, count, field.unit, own, field.offset)
        : sumLongs(from, count, field.lane, own, field.offset);
    if (added !== Added.None) return added === Added.AllToFullRow;
  }
  let allFit = cut(field.first, field.kind, field.present, start, count, table.digits(false));
  if (field.kind === Kind.Product && !cut(field.second, field.kind, field.present, start, count, table.digits(true)))
    allFit = false;
  return addToRows(field.kind, places, field.offset, table.digits(false), table.digits(true), count) || !allFit;
}

/** Writes the address of each row's group, and one more for the loops that take two rows at a time. */
function findPlaces(table: Table, ids: usize, count: u32): void {
  const places = table.places;
  const rows = splat<u32>(table.rows as u32);
  const rowBytes = splat<u32>(table.rowBytes);
  for (let i: u32 = 0; i < count; i += 4)
    v128.store(at<u32>(places, i), i32x4.add(rows, i32x4.mul(v128.load(at<u32>(ids, i)), rowBytes)));
  store<u32>(at<u32>(places, count), load<u32>(places));
  if (table.groups * table.rowBytes <= CACHED_BYTES) return;
  // See groups/read-ahead.ts. A row may lie on several lines of the cache.
  let bits: u32 = 0;
  for (
    let offset: u32 = 0, last = table.rowBytes - 4;
    offset < (64 % table.rowBytes === 0 ? 1 : last + 64);
    offset += 64
  )
    for (let place = places, end = at<u32>(places, count), within = min(offset, last); place < end; place += 8)
      bits |= load<u32>(load<usize>(place) + within) | load<u32>(load<usize>(place, 4) + within);
  if (bits === 0x9e3779b1) store<u32>(0, bits);
}

/** Folds the rows from `start` up to `end`. It gives the start of a block that must be settled, after which it has stopped; or else `end`. */
export function foldRows(address: usize, ids: usize, start: u32, end: u32): u32 {
  const table = changetype<Table>(address);
  // A count never fills up, so alone it needs no blocks.
  if (table.rowBytes === 8 && table.field(0).kind === Kind.Count && table.field(0).present === 0) {
    countGroups(table.rows, at<u32>(ids, start), end - start);
    return end;
  }
  for (; start < end; start += BLOCK) {
    const count = min(BLOCK, end - start);
    findPlaces(table, at<u32>(ids, start), count);
    let isUnsettled = false;
    for (let index: u32 = 0; index < table.fieldCount; index++)
      if (foldField(table, table.field(index), start, count)) isUnsettled = true;
    if (isUnsettled) return start;
  }
  return end;
}

/** True if a field is then full. */
function mergeSums(offset: u32, places: usize, others: usize, rowBytes: u32, count: u32): bool {
  let seen = i64x2.splat(0);
  for (const end = at<u32>(places, count); places < end; places += 4, others += rowBytes)
    seen = v128.or(seen, addTo(load<usize>(places) + offset, v128.load(others + offset)));
  return isFull(seen);
}

/** As `foldRows`, for the rows of a table with the same units. */
export function mergeRows(address: usize, ids: usize, start: u32, end: u32, others: usize): u32 {
  const table = changetype<Table>(address);
  const rowBytes = table.rowBytes;
  for (; start < end; start += BLOCK) {
    const count = min(BLOCK, end - start);
    findPlaces(table, at<u32>(ids, start), count);
    let seen: i64 = 0;
    for (let index: u32 = 0; index < table.fieldCount; index++) {
      const field = table.field(index);
      const kind = field.kind;
      if (kind === Kind.Idle) continue;
      if (kind === Kind.Sum) {
        if (mergeSums(field.offset, table.places, others + start * rowBytes, rowBytes, count)) seen = FULL;
        continue;
      }
      const bytes: u32 = field.holdsSums ? 8 * field.words : 8;
      const offset = field.offset;
      const counter = field.holdsSums ? field.counterOffset - offset : 0;
      let other = others + start * rowBytes + offset;
      let counters: i64 = 0;
      for (let place = table.places, last = at<u32>(place, count); place < last; place += 4, other += rowBytes) {
        const own = load<usize>(place) + offset;
        if (kind === Kind.Bounds) widenBounds(own, load<u64>(other), load<u64>(other, 8));
        else if (kind === Kind.IntBounds) widenIntBounds(own, v128.load64_zero(other));
        else for (let word: u32 = 0; word < bytes; word += 8) addWord(own + word, load<i64>(other + word));
        counters |= load<i64>(own + counter);
      }
      if (field.holdsSums) seen |= counters;
    }
    if ((seen & FULL) !== 0) return start;
  }
  return end;
}

/** Moves to the entries what the block at `start` has left over. That takes at most two entries for each row and field. */
export function settle(address: usize, ids: usize, start: u32, end: u32, hasValues: bool): void {
  const table = changetype<Table>(address);
  const count = min(BLOCK, end - start);
  for (let index: u32 = 0; index < table.fieldCount; index++) {
    const field = table.field(index);
    if (!field.holdsSums) continue;
    if (hasValues && field.kind !== Kind.IntSum) takeMisfits(table, index, ids, start, count);
    for (let i: u32 = 0, counter = field.counterOffset; i < count; i++) {
      const row = load<usize>(at<u32>(table.places, i));
      if ((load<i64>(row + counter) & FULL) !== 0)
        spill(table, index, row, idAt(ids, start + i), field.unit + field.otherUnit);
    }
  }
}

/** The first row from `start` on that is not in the group of that row; or `end`. */
export function endOfRun(ids: usize, start: u32, end: u32): u32 {
  const id = splat<u32>(idAt(ids, start));
  for (; start < end; start += 4) {
    const others = i32x4.bitmask(i32x4.ne(v128.load(at<u32>(ids, start)), id));
    if (others !== 0) return min(end, start + ctz(others));
  }
  return end;
}

/** Writes one id for each of some rows. */
export function fillIds(id: u32, count: u32, ids: usize): void {
  for (let i: u32 = 0; i < count; i += 4) v128.store(at<u32>(ids, i), i32x4.splat(id));
}

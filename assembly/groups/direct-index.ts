// An index with a cell for every possible key, whose words are the digits of the cell's number.

import { at, greatestLane } from '../lanes';
import { splat } from '../tables';
import { storeKey, unknownRows } from './keys';

// @inline
function addDigits(word: usize, count: u32, least: i32, span: u32, first: bool, cells: usize): bool {
  const offset = splat<i32>(least);
  const radix = splat<u32>(span);
  let digits = i32x4.splat(0);
  for (let left = count as i32; left > 0; word += 32, cells += 32, left -= 8) {
    let a = i32x4.sub(v128.load(word), offset);
    let b = i32x4.sub(v128.load(word, 16), offset);
    // What lies past the end must not count as out of range.
    if (left < 8) {
      a = v128.and(a, i32x4.gt_s(i32x4.splat(left), i32x4(0, 1, 2, 3)));
      b = v128.and(b, i32x4.gt_s(i32x4.splat(left), i32x4(4, 5, 6, 7)));
    }
    digits = i32x4.max_u(digits, i32x4.max_u(a, b));
    v128.store(cells, first ? a : i32x4.add(i32x4.mul(v128.load(cells), radix), a));
    v128.store(cells, first ? b : i32x4.add(i32x4.mul(v128.load(cells, 16), radix), b), 16);
  }
  return greatestLane<u32>(digits) < span;
}

/** Appends one word as a digit to each row's cell. False if one lies outside its range. */
export function addCellDigit(word: usize, count: u32, least: i32, span: u32, first: bool, cells: usize): bool {
  return first ? addDigits(word, count, least, span, true, cells) : addDigits(word, count, least, span, false, cells);
}

// @inline
function fourEntries(index: usize, cells: usize): v128 {
  const one = v128.load32_zero(at<u32>(index, load<u32>(cells)));
  const two = v128.load32_lane(at<u32>(index, load<u32>(cells, 4)), one, 1);
  const three = v128.load32_lane(at<u32>(index, load<u32>(cells, 8)), two, 2);
  return v128.load32_lane(at<u32>(index, load<u32>(cells, 12)), three, 3);
}

/** What looking up some rows comes to. */
enum Found {
  All,
  Some,
  OutOfRange,
}

/** Writes the id of each row's cell, or -1 where it has none yet. `origin` is where cell 0 would lie. */
function lookUpCells(origin: usize, least: i32, span: u32, cells: usize, count: u32, ids: usize): Found {
  const one = splat<i32>(1);
  // Turning the top bit over makes a signed comparison serve.
  const start = splat<i32>(least ^ I32.MIN_VALUE);
  const last = splat<i32>((span - 1) ^ I32.MIN_VALUE);
  let unknown = i32x4.splat(0);
  const end = at<u32>(cells, count);
  // No branch waits on the index, so cache misses overlap.
  for (const whole = at<u32>(cells, count & ~7); cells < whole; cells += 32, ids += 32) {
    const furthest = i32x4.max_s(i32x4.sub(v128.load(cells), start), i32x4.sub(v128.load(cells, 16), start));
    if (v128.any_true(i32x4.gt_s(furthest, last))) return Found.OutOfRange;
    const a = i32x4.sub(fourEntries(origin, cells), one);
    const b = i32x4.sub(fourEntries(origin, cells + 16), one);
    v128.store(ids, a);
    v128.store(ids, b, 16);
    unknown = v128.or(unknown, v128.or(a, b));
  }
  let signs = -i32x4.bitmask(unknown);
  for (; cells < end; cells += 4, ids += 4) {
    if (load<u32>(cells) - least >= span) return Found.OutOfRange;
    store<i32>(ids, load<i32>(at<u32>(origin, load<u32>(cells))) - 1);
    signs |= load<i32>(ids);
  }
  return signs < 0 ? Found.Some : Found.All;
}

/**
 * Writes the group id of each row's cell, adding new groups. The index has `span` cells from `least`
 * on. Returns the number of groups, or -1 if a row's cell is not among them.
 */
export function assignDirect(
  index: usize,
  least: i32,
  span: u32,
  cells: usize,
  words: usize,
  width: u32,
  count: u32,
  keys: usize,
  size: u32,
  ids: usize,
): i32 {
  const origin = at<u32>(index, -least);
  const found = lookUpCells(origin, least, span, cells, count, ids);
  if (found !== Found.Some) return found === Found.All ? size : -1;
  for (let row: u32 = 0; row < count; row += 16) {
    for (let unknown = unknownRows(ids, row, count); unknown !== 0; unknown &= unknown - 1) {
      const i = row + ctz(unknown);
      const cell = at<u32>(origin, load<u32>(at<u32>(cells, i)));
      if (load<u32>(cell) === 0) {
        storeKey(words, width, i, keys, size);
        store<u32>(cell, ++size);
      }
      store<u32>(at<u32>(ids, i), load<u32>(cell) - 1);
    }
  }
  return size;
}

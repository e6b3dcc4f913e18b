// Reads the plainest figures of many groups straight from their rows, as doubles: counts, sums, means and bounds.
import { at, Lane, powerOfTwo } from '../lanes';
import { splat, ZEROS } from '../tables';
import { hostOf } from './digits';
import { Entry } from './overflow';
import { DIGIT_BITS, Field, idAt, Kind, ONE_ROW, Table } from './table';

/** Where a field lies in the row of a group, given where it does in the first. A group that has no row reads `ZEROS`. */
// @inline
function placeOf(rows: usize, rowBytes: u32, groups: u32, group: u32): usize {
  return group < groups ? rows + group * rowBytes : ZEROS;
}

/** The offset of a group's first entry, or 0. */
// @inline
function headOf(table: Table, group: u32): u32 {
  return table.heads !== 0 && group < table.groups ? load<u32>(at<u32>(table.heads, group)) : 0;
}

/** Writes how many values a count or a field of sums has in each of some groups. */
export function readCounts(address: usize, index: u32, ids: usize, count: u32, target: usize): void {
  const table = changetype<Table>(address);
  const field = table.field(index);
  const isCount = field.kind === Kind.Count;
  const offset = isCount ? field.offset : field.counterOffset;
  const host = hostOf(0);
  const half = splat<i64>(isCount ? 0 : ONE_ROW / 2);
  const shift = isCount ? 0 : 51;
  const rows = table.rows + offset;
  const rowBytes = table.rowBytes;
  const groups = table.groups;
  for (let i: u32 = 0; i < count; i += 2) {
    const first = v128.load64_zero(placeOf(rows, rowBytes, groups, idAt(ids, i)));
    const words = v128.load64_lane(placeOf(rows, rowBytes, groups, idAt(ids, i + 1)), first, 1);
    v128.store(at<f64>(target, i), asDoubles(i64x2.shr_u(i64x2.add(words, half), shift), host));
  }
  for (let i: u32 = 0; table.heads !== 0 && i < count; i++)
    for (let next = headOf(table, idAt(ids, i)); next !== 0; ) {
      const entry = changetype<Entry>(table.entries + next);
      if (entry.field === index) store<f64>(at<f64>(target, i), load<f64>(at<f64>(target, i)) + (entry.count as f64));
      next = entry.next;
    }
}

/** Lists, as u16, the positions of those of some groups that have entries, and gives their number. */
export function listOverflowed(address: usize, ids: usize, count: u32, positions: usize): u32 {
  const table = changetype<Table>(address);
  let found: u32 = 0;
  for (let i: u32 = 0; table.heads !== 0 && i < count; i++)
    if (headOf(table, idAt(ids, i)) !== 0) store<u16>(at<u16>(positions, found++), i as u16);
  return found;
}

/** Two integers below 2^51 as doubles. */
// @inline
function asDoubles(integers: v128, host: v128): v128 {
  return f64x2.sub(i64x2.add(integers, host), host);
}

/**
 * Writes the double nearest to the first sum of a field in each of some groups, or with `divides` to its mean, which is NaN for no values.
 * It leaves out the groups' entries. docs/maintainers/exact-sums.md shows that one correction always gives the nearest mean.
 */
export function readSums(address: usize, index: u32, ids: usize, count: u32, divides: bool, target: usize): void {
  const table = changetype<Table>(address);
  const field: Field = table.field(index);

  const isOneWord = field.kind === Kind.IntSum;
  const rows = table.rows + field.offset;
  const rowBytes = table.rowBytes;
  const groups = table.groups;
  const host = hostOf(0);
  const half = splat<i64>(ONE_ROW / 2);
  const carryBias = splat<i64>(((1 as i64) << 62) + ((1 as i64) << (DIGIT_BITS - 1)));
  const carryExcess = splat<i64>(1 << (62 - DIGIT_BITS));
  const base = splat<f64>(powerOfTwo(DIGIT_BITS));
  const unit = splat<f64>(powerOfTwo(field.unit));
  const upperBits = splat<i64>((-1 as i64) << 13);
  for (let i: u32 = 0; i < count; i += 2) {
    const first = v128.load(placeOf(rows, rowBytes, groups, idAt(ids, i)));
    const second = v128.load(placeOf(rows, rowBytes, groups, idAt(ids, i + 1)));
    const lows = v128.shuffle<i64>(first, second, 0, 2);
    const counters = isOneWord ? lows : v128.shuffle<i64>(first, second, 1, 3);
    const counts = i64x2.shr_u(i64x2.add(counters, half), 51);
    const top = i64x2.sub(counters, i64x2.shl(counts, 51));
    const divisor = asDoubles(counts, host);
    let result: v128;
    if (isOneWord) result = divides ? f64x2.div(asDoubles(top, host), divisor) : asDoubles(top, host);
    else {
      const carry = i64x2.sub(i64x2.shr_u(i64x2.add(lows, carryBias), DIGIT_BITS), carryExcess);
      const low = asDoubles(i64x2.sub(lows, i64x2.shl(carry, DIGIT_BITS)), host);
      const high = f64x2.mul(asDoubles(i64x2.add(top, carry), host), base);
      result = f64x2.add(high, low);
      if (divides) {
        const lost = f64x2.add(f64x2.sub(high, result), low);
        const guess = f64x2.div(result, divisor);
        const upper = v128.and(guess, upperBits);
        const rest = f64x2.sub(
          f64x2.sub(result, f64x2.mul(upper, divisor)),
          f64x2.mul(f64x2.sub(guess, upper), divisor),
        );
        result = f64x2.add(guess, f64x2.div(f64x2.add(rest, lost), divisor));
      }
      result = f64x2.mul(result, unit);
    }
    v128.store(at<f64>(target, i), result);
  }
}

/** Writes the least or the greatest I32 value, single or double of each of some groups, and a byte that is 0 for a group with none. True if there is no such group. */
export function readBounds(
  address: usize,
  index: u32,
  ids: usize,
  count: u32,
  greatest: bool,
  areSingles: bool,
  target: usize,
  present: usize,
): bool {
  const table = changetype<Table>(address);
  const field = table.field(index);
  const areInts = field.lane === Lane.I32;
  const rows = table.rows + field.offset;
  const rowBytes = table.rowBytes;
  const groups = table.groups;
  let all = true;
  for (let i: u32 = 0; i < count; i++) {
    const place = placeOf(rows, rowBytes, groups, idAt(ids, i));
    let has: bool;
    if (areInts) {
      has = load<u64>(place) !== 0;
      const bound: i32 = greatest ? load<i32>(place, 4) ^ I32.MIN_VALUE : load<i32>(place) ^ I32.MAX_VALUE;
      const single = bound === I32.MAX_VALUE ? NaN : (reinterpret<f32>(bound ^ ((bound >> 31) >>> 1)) as f64);
      store<f64>(at<f64>(target, i), areSingles ? single : (bound as f64));
    } else {
      has = (load<u64>(place) | load<u64>(place, 8)) !== 0;
      const ordered = greatest ? load<i64>(place, 8) ^ I64.MIN_VALUE : load<i64>(place) ^ I64.MAX_VALUE;
      // Every NaN has the greatest rank, and is given the bits of JavaScript's own.
      store<i64>(
        at<f64>(target, i),
        ordered === I64.MAX_VALUE ? 0x7ff8000000000000 : ordered ^ ((ordered >> 63) >>> 1),
      );
    }
    store<u8>(present + i, has);
    all = (i32(all) & i32(has)) as bool;
  }
  return all;
}

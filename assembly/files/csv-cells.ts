import { at } from '../lanes';
import { POWERS_OF_TEN, PREFIX_MASKS, pinned, splat } from '../tables';
import { Instant, ON_THE_CLOCK, readInstant, readPlainInstants } from './csv-dates';
import { hasLeadingZero, readAmount, readDouble, readInteger } from './csv-numbers';

/** What cells are read as, numbered as in src/files/csv/column-reader.ts. */
enum CellKind {
  Nothing,
  Double,
  Signed,
  Unsigned,
  Utc,
  Zoned,
}

/**
 * Goes on for as long as cells are decimals of up to 16 characters. Each is read whole in one vector, with no
 * branch on its length, and the loop calls nothing, so V8 spills no register.
 */
// @inline
function readShortDoubles(
  text: usize,
  starts: usize,
  ends: usize,
  row: u32,
  count: u32,
  point: u8,
  quote: i32,
  values: usize,
): u32 {
  const wrapper = max(quote, 13);
  const zeros = splat<u8>(48);
  const points = splat<u8>(point - 48);
  const nines = splat<u8>(9);
  const lanes = pinned(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
  const tens = splat<u16>(1 + (10 << 8));
  const hundreds = pinned(i16x8(100, 1, 100, 1, 100, 1, 100, 1));
  const myriads = pinned(i16x8(10_000, 1, 10_000, 1, 10_000, 1, 10_000, 1));
  for (; row < count; row++) {
    let start = text + load<u32>(at<u32>(starts, row));
    let end = text + load<u32>(at<u32>(ends, row));
    if ((load<u8>(end - 1) as i32) <= wrapper) {
      if (load<u8>(end - 1) === 13) end--;
      if ((load<u8>(end - 1) as i32) === quote && (load<u8>(start) as i32) === quote) {
        start++;
        end--;
      }
    }
    const isNegative = (load<u8>(start) === 45) as u32;
    start += isNegative;
    const length = (end - start) as u32;
    if (length - 1 > 15) break;
    const bytes = v128.andnot(i8x16.sub(v128.load(end - 16), zeros), v128.load(length, PREFIX_MASKS));
    // The bytes up to the point move on by one, over it.
    const moved = 32 - clz(i8x16.bitmask(i8x16.eq(bytes, points)));
    const digits = i8x16.swizzle(bytes, i8x16.add(lanes, v128.load(16 - moved, PREFIX_MASKS)));
    const fours = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, tens), 8), hundreds);
    const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), myriads), 0) as u64;
    const whole = (eights & 0xffffffff) * 100_000_000 + (eights >> 32);
    const isOnlyPoint = ((length === 1) as u32) & ((moved !== 0) as u32);
    const isOdd = hasLeadingZero(start, length) | isOnlyPoint | ((whole >> 53) as u32);
    if (isOdd !== 0 || v128.any_true(i8x16.sub_sat_u(digits, nines))) break;
    const value = (whole as i64 as f64) / load<f64>(8 * (-moved & 15), POWERS_OF_TEN);
    store<u64>(at<u64>(values, row), reinterpret<u64>(value) | ((isNegative as u64) << 63));
  }
  return row;
}

/**
 * Reads one column's cells, and writes their mask. It lists the rows that it declines in `declined`, and returns twice
 * their number, plus one if a cell is missing. The text NA is missing if `takesNA`. `unit` has the bytes of a
 * currency or percent sign that doubles may carry, or is 0.
 */
export function readCells(
  kind: CellKind,
  point: u8,
  quote: i32,
  unit: u32,
  takesNA: bool,
  text: usize,
  starts: usize,
  ends: usize,
  count: u32,
  values: usize,
  present: usize,
  declined: usize,
): u32 {
  memory.fill(present, 0xff, count);
  let outcome: u32 = 0;
  for (let row: u32 = 0; row < count; row++) {
    if (kind === CellKind.Double) row = readShortDoubles(text, starts, ends, row, count, point, quote, values);
    else if (kind >= CellKind.Utc)
      row = readPlainInstants(
        text,
        starts,
        ends,
        row,
        count,
        quote,
        kind === CellKind.Zoned ? ON_THE_CLOCK : 0xff,
        values,
        present,
      );
    if (row === count) break;
    let start = text + load<u32>(at<u32>(starts, row));
    let end = text + load<u32>(at<u32>(ends, row));
    while (start < end && load<u8>(start) === 32) start++;
    while (start < end && (load<u8>(end - 1) === 32 || load<u8>(end - 1) === 13)) end--;
    if (end - start >= 2 && (load<u8>(start) as i32) === quote && (load<u8>(end - 1) as i32) === quote) {
      start++;
      end--;
    }
    const target = at<u64>(values, row);
    let isRead = false;
    if (start === end || (takesNA && end - start === 2 && load<u16>(start) === 0x414e)) {
      store<u64>(target, 0);
      store<u8>(present + row, 0);
      outcome |= 1;
      isRead = true;
    } else if (kind === CellKind.Double)
      isRead = unit === 0 ? readDouble(start, end, point, 0, target) : readAmount(start, end, point, unit, target);
    else if (kind >= CellKind.Utc) {
      const instant = readInstant(start, end, target);
      if (instant === Instant.OnTheClock && kind === CellKind.Zoned) store<u8>(present + row, ON_THE_CLOCK);
      isRead = instant !== Instant.Declined;
    } else if (kind !== CellKind.Nothing) isRead = readInteger(start, end, kind === CellKind.Signed, target);
    if (isRead) continue;
    store<u32>(at<u32>(declined, outcome >> 1), row);
    outcome += 2;
  }
  return outcome;
}

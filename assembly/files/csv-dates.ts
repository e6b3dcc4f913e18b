// Reads ISO 8601 dates and times. What this declines, src/files/text/dates.ts decides.
import { at } from '../lanes';
import { PREFIX_MASKS, pinned, splat } from '../tables';

/** The byte in the mask for a time that names no offset, where that has yet to be taken from a zone. */
export const ON_THE_CLOCK: u8 = 1;

/** What `readInstant` makes of a cell. */
export enum Instant {
  Declined,
  WithOffset,
  OnTheClock,
}

/** The number that two digits spell, or a very large one for anything else. */
// @inline
function twoDigits(text: usize): u32 {
  const tens = (load<u8>(text) as u32) - 48;
  const ones = (load<u8>(text, 1) as u32) - 48;
  return max(tens, ones) > 9 ? 1 << 20 : 10 * tens + ones;
}

/** The days from 1970 to the first of a month, which may be the thirteenth. */
// @inline
function daysTo(year: u32, month: u32): i32 {
  // Years are counted from March, so that a leap day comes last, and from 400 years earlier, so that none is negative.
  const y = year + 400 - ((month < 3) as u32);
  const sinceMarch = month < 3 ? month + 9 : month - 3;
  return ((365 * y + y / 4 - y / 100 + y / 400 + (153 * sinceMarch + 2) / 5) as i32) - 865_565;
}

/** Reads 2024-01-31, and after it a time such as T09:30, T09:30:00.000Z or 09:30:00+01, as milliseconds. */
export function readInstant(start: usize, end: usize, target: usize): Instant {
  if (end - start < 10 || load<u8>(start, 4) !== 45 || load<u8>(start, 7) !== 45) return Instant.Declined;
  const year = 100 * twoDigits(start) + twoDigits(start + 2);
  const month = twoDigits(start + 5);
  const day = twoDigits(start + 8);
  if (year > 9999 || month - 1 > 11 || day - 1 > 30) return Instant.Declined;
  const days = daysTo(year, month) + (day as i32) - 1;
  if (day > 28 && days >= daysTo(year, month + 1)) return Instant.Declined;
  let time: i32 = 0;
  let next = start + 10;
  let kind = Instant.OnTheClock;
  if (next < end) {
    const gap = load<u8>(next);
    if (end - next < 6 || (gap !== 84 && gap !== 32) || load<u8>(next, 3) !== 58) return Instant.Declined;
    const hour = twoDigits(next + 1);
    const minute = twoDigits(next + 4);
    if (hour > 23 || minute > 59) return Instant.Declined;
    time = 60_000 * (60 * hour + minute);
    next += 6;
    if (end - next >= 3 && load<u8>(next) === 58) {
      const second = twoDigits(next + 1);
      if (second > 59) return Instant.Declined;
      time += 1000 * second;
      next += 3;
      if (end - next >= 2 && load<u8>(next) === 46 && (load<u8>(next, 1) as u32) - 48 <= 9) {
        next++;
        for (let worth = 100; next < end && (load<u8>(next) as u32) - 48 <= 9; next++, worth /= 10)
          time += worth * ((load<u8>(next) as i32) - 48);
      }
    }
  }
  if (next < end) {
    kind = Instant.WithOffset;
    const sign = load<u8>(next);
    const length = end - next;
    if (sign === 43 || sign === 45) {
      const hours = twoDigits(next + 1);
      const minutes = length === 3 ? 0 : length === 6 && load<u8>(next, 3) === 58 ? twoDigits(next + 4) : 60;
      if (hours > 23 || minutes > 59) return Instant.Declined;
      time += (sign === 43 ? -60_000 : 60_000) * ((60 * hours + minutes) as i32);
    } else if (sign !== 90 || length !== 1) return Instant.Declined;
  }
  store<f64>(target, (days as f64) * 86_400_000 + (time as f64));
  return kind;
}

/** A bit for each length that a date and a time may have, without a Z: 10, 16, 19, and from 21 on. */
const WHOLE_LENGTHS: u32 = (1 << 10) | (1 << 16) | (1 << 19) | (u32.MAX_VALUE << 21);

/** How far each of the first `length` bytes lies above a pattern's, and zero for the others. */
// @inline
function above(text: usize, length: i32, pattern: v128): v128 {
  return v128.and(i8x16.sub(v128.load(text), pattern), v128.load(16 - length, PREFIX_MASKS));
}

/**
 * Goes on for as long as cells are dates or times with no offset but Z. Each is checked and read in two vectors, with no branch
 * on its length. `unzoned` is the byte in the mask for one with no Z.
 */
export function readPlainInstants(
  text: usize,
  starts: usize,
  ends: usize,
  row: u32,
  count: u32,
  quote: i32,
  unzoned: u8,
  values: usize,
  present: usize,
): u32 {
  // 0000-00-00 00:00 and :00.000000000000
  const headPattern = pinned(i8x16(48, 48, 48, 48, 45, 48, 48, 45, 48, 48, 32, 48, 48, 58, 48, 48));
  const tailPattern = pinned(i8x16(58, 48, 48, 46, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48, 48));
  const headLimits = pinned(i8x16(9, 9, 9, 9, 0, 9, 9, 0, 9, 9, 52, 9, 9, 0, 5, 9));
  const tailLimits = pinned(i8x16(0, 5, 9, 0, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9));
  const tens = splat<u16>(1 + (10 << 8));
  const weights = pinned(i16x8(100, 1, 256, 1, 60, 1, 1000, 10));
  const wrapper = max(quote, 13);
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
    const hasZ = (load<u8>(end - 1) === 90) as i32;
    const length = ((end - start) as i32) - hasZ;
    if ((length as u32) > 31 || (((WHOLE_LENGTHS ^ (hasZ << 10)) >> length) & 1) === 0) break;
    const head = above(start, min(length, 16), headPattern);
    const tail = above(start + 16, max(length - 16, 0), tailPattern);
    if (v128.any_true(v128.or(i8x16.sub_sat_u(head, headLimits), i8x16.sub_sat_u(tail, tailLimits)))) break;
    const digits = v128.shuffle<u8>(head, tail, 0, 1, 2, 3, 5, 6, 8, 9, 11, 12, 14, 15, 17, 18, 20, 21);
    // The year; the month and the day; the minutes; and the milliseconds but for their last digit.
    const parts = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, tens), 8), weights);
    const year = i32x4.extract_lane(parts, 0) as u32;
    const month = i8x16.extract_lane_u(parts, 5) as u32;
    const day = i8x16.extract_lane_u(parts, 4) as u32;
    const minutes = i32x4.extract_lane(parts, 2);
    const gap = i8x16.extract_lane_u(head, 10) as u32;
    // Between the date and the time stands a space or a T, which is 52 above that.
    if ((((month - 1) | (12 - month) | (day - 1) | (1439 - minutes) | (gap * (gap - 52))) as i32) < 0) break;
    const days = daysTo(year, month) + (day as i32) - 1;
    if (day > 28 && days >= daysTo(year, month + 1)) break;
    const time = 60_000 * minutes + i32x4.extract_lane(parts, 3) + (i8x16.extract_lane_u(tail, 6) as i32);
    store<f64>(at<f64>(values, row), ((days as i64) * 86_400_000 + time) as f64);
    store<u8>(present + row, unzoned | (-hasZ as u8));
  }
  return row;
}

/**
 * Adds to each time the digits that its cell has below the millisecond, as a fraction that never rounds up into the next one.
 * The cells are as `readInstant` takes them, or else their times are read again afterwards.
 */
export function addFractions(text: usize, starts: usize, ends: usize, count: u32, values: usize): void {
  for (let row: u32 = 0; row < count; row++) {
    let start = text + load<u32>(at<u32>(starts, row));
    const end = text + load<u32>(at<u32>(ends, row));
    if (end - start < 24) continue;
    // Spaces and a quote may come first.
    while (end - start > 24 && (load<u8>(start) as u32) - 48 > 9) start++;
    if (load<u8>(start, 19) !== 46) continue;
    let nanos = 0;
    let worth = 100_000_000;
    for (let next = start + 20; next < end && worth > 0 && (load<u8>(next) as u32) - 48 <= 9; next++, worth /= 10)
      if (worth < 1_000_000) nanos += worth * ((load<u8>(next) as i32) - 48);
    const time = load<f64>(at<f64>(values, row));
    const sum = time + (nanos as f64) / 1e6;
    const below = reinterpret<f64>(reinterpret<i64>(sum) + (sum > 0 ? -1 : 1));
    store<f64>(at<f64>(values, row), sum === time + 1 ? below : sum);
  }
}

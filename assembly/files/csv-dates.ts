// Reads ISO 8601 dates and times. What this declines, src/files/csv/dates.ts decides.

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

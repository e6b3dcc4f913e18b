// Instants and wall-clock times are whole milliseconds since 1970 in doubles, which hold every step below exactly.
import { at, lowHalves, powerOfTwo } from '../lanes';
import { splat } from '../tables';

const DAY: f64 = 86400000;
/** Years are counted from 1 March of the year 0, so that a leap day is the last of its year. */
const DAYS_BEFORE_1970: f64 = 719468;

/** Rounds down to whole milliseconds, and writes 0 and an unset mask byte where no `Date` holds one. True if all are valid. */
export function validInstants(source: usize, count: u32, target: usize, mask: usize): bool {
  const limit = splat<f64>(8.64e15);
  let invalid = 0;
  for (let i: u32 = 0; i < count; i += 4) {
    const a = f64x2.floor(v128.load(at<f64>(source, i)));
    const b = f64x2.floor(v128.load(at<f64>(source, i), 16));
    const validA = f64x2.le(f64x2.abs(a), limit);
    const validB = f64x2.le(f64x2.abs(b), limit);
    v128.store(at<f64>(target, i), v128.and(a, validA));
    v128.store(at<f64>(target, i), v128.and(b, validB), 16);
    const valid = lowHalves(validA, validB);
    const shorts = i16x8.narrow_i32x4_s(valid, valid);
    v128.store32_lane(mask + i, i8x16.narrow_i16x8_s(shorts, shorts), 0);
    invalid |= ~i32x4.bitmask(valid) & ((1 << min(4, count - i)) - 1);
  }
  return invalid === 0;
}

/** The floor of `(x * scale + offset) / divisor` for small whole numbers. The half keeps a rounding from crossing one. */
// @inline
function ratio(x: v128, scale: f64, offset: f64, divisor: f64): v128 {
  return f64x2.floor(f64x2.add(f64x2.mul(x, f64x2.splat(scale / divisor)), f64x2.splat((offset + 0.5) / divisor)));
}

// @inline
function timesPlus(x: v128, scale: f64, y: v128): v128 {
  return f64x2.add(f64x2.mul(x, f64x2.splat(scale)), y);
}

/** Writes each time's month, counted from January of the year 0, and the time at which that month starts. */
export function monthsOf(times: usize, count: u32, months: usize, starts: usize): void {
  const day = splat<f64>(DAY);
  for (let i: u32 = 0; i < count; i += 2) {
    const days = f64x2.floor(f64x2.div(v128.load(at<f64>(times, i)), day));
    const sinceZero = f64x2.add(days, f64x2.splat(DAYS_BEFORE_1970));
    const century = ratio(sinceZero, 4, 3, 146097);
    const ofCentury = f64x2.sub(sinceZero, ratio(century, 146097, 0, 4));
    const year = ratio(ofCentury, 4, 3, 1461);
    const ofYear = f64x2.sub(ofCentury, ratio(year, 1461, 0, 4));
    const month = ratio(ofYear, 5, 2, 153);
    const ofMonth = f64x2.sub(ofYear, ratio(month, 153, 2, 5));
    v128.store(at<f64>(months, i), timesPlus(timesPlus(century, 100, year), 12, f64x2.add(month, f64x2.splat(2))));
    v128.store(at<f64>(starts, i), f64x2.mul(f64x2.sub(days, ofMonth), day));
  }
}

/** Writes the time at which each month starts, given its count from January of the year 0. */
export function startsOfMonths(months: usize, count: u32, starts: usize): void {
  for (let i: u32 = 0; i < count; i += 2) {
    const sinceMarch = f64x2.sub(v128.load(at<f64>(months, i)), f64x2.splat(2));
    const year = ratio(sinceMarch, 1, 0, 12);
    const centuryDays = f64x2.sub(ratio(year, 1, 0, 400), ratio(year, 1, 0, 100));
    const ofYear = ratio(timesPlus(year, -12, sinceMarch), 153, 2 - 5 * DAYS_BEFORE_1970, 5);
    const days = f64x2.add(f64x2.add(ratio(year, 1461, 0, 4), centuryDays), ofYear);
    v128.store(at<f64>(starts, i), f64x2.mul(days, f64x2.splat(DAY)));
  }
}

/** Rounds whole numbers down to `origin` plus a multiple of `step`. */
export function roundDown(source: usize, count: u32, step: f64, origin: f64, target: usize): void {
  const steps = splat<f64>(step);
  const start = splat<f64>(origin);
  for (let i: u32 = 0; i < count; i += 2) {
    const whole = f64x2.floor(f64x2.div(f64x2.sub(v128.load(at<f64>(source, i)), start), steps));
    v128.store(at<f64>(target, i), f64x2.add(f64x2.mul(whole, steps), start));
  }
}

/** Writes, as I32, `first` plus the number of whole steps from each start to each value. */
export function stepsFrom(source: usize, starts: usize, count: u32, step: f64, first: i32, target: usize): void {
  const steps = splat<f64>(step);
  const host = splat<f64>(1.5 * powerOfTwo(52) + first);
  for (let i: u32 = 0; i < count; i += 2) {
    const passed = f64x2.sub(v128.load(at<f64>(source, i)), v128.load(at<f64>(starts, i)));
    const hosted = f64x2.add(f64x2.floor(f64x2.div(passed, steps)), host);
    v128.store64_lane(at<i32>(target, i), lowHalves(hosted, hosted), 0);
  }
}

// The layout of src/engine/operands/zone-table.ts.
const PERIOD_BITS = 28;
const PERIODS = 1 << 15;
const TAG_BIAS = 1 << 30;

/** A zone's offsets in one period of 2^28 ms, in which they change once at most. */
@unmanaged
class Period {
  /** Its number plus `TAG_BIAS`, so that a zeroed entry matches none. */
  tag: i32;
  /** How far into the period the change is. */
  change: i32;
  before: i32;
  after: i32;
}

// @inline
function shiftAll(toWall: bool, table: usize, source: usize, row: u32, count: u32, target: usize): u32 {
  for (const host = 1.5 * powerOfTwo(52); row < count; row++) {
    const x = load<f64>(at<f64>(source, row));
    const whole = floor(x * powerOfTwo(-PERIOD_BITS));
    const number = reinterpret<i64>(whole + host) as i32;
    const period = changetype<Period>(at<v128>(table, number & (PERIODS - 1)));
    if (period.tag !== number + TAG_BIAS) break;
    const into = reinterpret<i64>(x - whole * powerOfTwo(PERIOD_BITS) + host) as i32;
    // A wall-clock time that was skipped goes to the end of the gap.
    const later = toWall ? period.after : max(-period.after, period.change - period.before - into);
    store<f64>(
      at<f64>(target, row),
      x + select<i32>(toWall ? period.before : -period.before, later, into < period.change),
    );
  }
  return row;
}

/** Turns instants into wall-clock times or the other way, from `row` on. Returns the first row whose period the table lacks. */
export function shiftTimes(toWall: bool, table: usize, source: usize, row: u32, count: u32, target: usize): u32 {
  return toWall
    ? shiftAll(true, table, source, row, count, target)
    : shiftAll(false, table, source, row, count, target);
}

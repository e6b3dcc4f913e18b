// Instants and wall-clock times are whole milliseconds since 1970 in doubles, which hold every step below exactly.
import { at, lowHalves, powerOfTwo, swapHalves } from '../lanes';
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

/** Whether all are whole milliseconds that a `Date` holds, and none is -0. */
export function areInstants(source: usize, count: u32): bool {
  const limit = splat<f64>(8.64e15);
  const zero = splat<f64>(0);
  let differences = i64x2.splat(0);
  for (let i: u32 = 0; i < count; i += 2) {
    const x = i + 1 < count ? v128.load(at<f64>(source, i)) : v128.load64_zero(at<f64>(source, i));
    const valid = v128.and(f64x2.add(f64x2.floor(x), zero), f64x2.le(f64x2.abs(x), limit));
    differences = v128.or(differences, v128.xor(valid, x));
  }
  return !v128.any_true(differences);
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

/** Four whole doubles as I32, by way of the mantissa of `host`. What that has above 1.5 * 2^52 is added to each. */
// @inline
function asInts(a: v128, b: v128, host: v128): v128 {
  return lowHalves(f64x2.add(a, host), f64x2.add(b, host));
}

/** Writes each time's day, counted from 1970, and its century from March of the year 0: four I32 of each in turn. */
function daysAndCenturies(times: usize, count: u32, target: usize): void {
  const day = splat<f64>(DAY);
  const perCentury = splat<f64>(4.0 / 146097);
  const before = splat<f64>((4 * DAYS_BEFORE_1970 + 3.5) / 146097);
  const host = splat<f64>(1.5 * powerOfTwo(52));
  for (let i: u32 = 0; i < count; i += 4) {
    const a = f64x2.floor(f64x2.div(v128.load(at<f64>(times, i)), day));
    const b = f64x2.floor(f64x2.div(v128.load(at<f64>(times, i), 16), day));
    const centuryA = f64x2.floor(f64x2.add(f64x2.mul(a, perCentury), before));
    const centuryB = f64x2.floor(f64x2.add(f64x2.mul(b, perCentury), before));
    v128.store(at<f64>(target, i), asInts(a, b, host));
    v128.store(at<f64>(target, i), asInts(centuryA, centuryB, host), 16);
  }
}

function eachMonthOf(times: usize, count: u32, months: usize, starts: usize): void {
  daysAndCenturies(times, count, starts);
  // Each factor, addend and shift gives the quotient beside it, for every day of a century or of a year.
  const yearFactor = splat<i32>(91867); // (4 * day + 3) / 1461
  const yearAddend = splat<i32>(80384);
  const monthFactor = splat<i32>(535); // (5 * day + 2) / 153
  const monthAddend = splat<i32>(333);
  const dayFactor = splat<i32>(979); // (153 * month + 2) / 5
  const dayAddend = splat<i32>(15);
  const daysBefore = splat<i32>(DAYS_BEFORE_1970 as i32);
  const fourCenturies = splat<i32>(146097);
  const fourYears = splat<i32>(1461);
  const centuryMonths = splat<i32>(1200);
  const yearMonths = splat<i32>(12);
  const march = splat<i32>(2);
  const day = splat<f64>(DAY);
  for (let i: u32 = 0; i < count; i += 4) {
    const days = v128.load(at<f64>(starts, i));
    const century = v128.load(at<f64>(starts, i), 16);
    const ofCentury = i32x4.sub(i32x4.add(days, daysBefore), i32x4.shr_s(i32x4.mul(century, fourCenturies), 2));
    const year = i32x4.shr_u(i32x4.add(i32x4.mul(ofCentury, yearFactor), yearAddend), 25);
    const ofYear = i32x4.sub(ofCentury, i32x4.shr_u(i32x4.mul(year, fourYears), 2));
    // These products fit 16-bit factors, whose multiplication is the quicker.
    const month = i32x4.shr_u(i32x4.add(i32x4.dot_i16x8_s(ofYear, monthFactor), monthAddend), 14);
    const ofMonth = i32x4.sub(ofYear, i32x4.shr_u(i32x4.add(i32x4.dot_i16x8_s(month, dayFactor), dayAddend), 5));
    const earlier = i32x4.add(i32x4.dot_i16x8_s(century, centuryMonths), i32x4.dot_i16x8_s(year, yearMonths));
    const numbers = i32x4.add(earlier, i32x4.add(month, march));
    const firstDays = i32x4.sub(days, ofMonth);
    v128.store(at<f64>(months, i), f64x2.convert_low_i32x4_s(numbers));
    v128.store(at<f64>(months, i), f64x2.convert_low_i32x4_s(swapHalves(numbers)), 16);
    v128.store(at<f64>(starts, i), f64x2.mul(f64x2.convert_low_i32x4_s(firstDays), day));
    v128.store(at<f64>(starts, i), f64x2.mul(f64x2.convert_low_i32x4_s(swapHalves(firstDays)), day), 16);
  }
}

/** The least and the greatest of at least two times. */
function endsOf(times: usize, count: u32): v128 {
  let least = v128.load(at<f64>(times, count - 2));
  let greatest = least;
  for (let i: u32 = 0; i + 4 <= count; i += 4) {
    const a = v128.load(at<f64>(times, i));
    const b = v128.load(at<f64>(times, i), 16);
    least = f64x2.pmin(least, f64x2.pmin(a, b));
    greatest = f64x2.pmax(greatest, f64x2.pmax(a, b));
  }
  const last = v128.load(at<f64>(times, max(count, 4) - 4));
  least = f64x2.pmin(least, last);
  greatest = f64x2.pmax(greatest, last);
  return v128.shuffle<i64>(f64x2.pmin(least, swapHalves(least)), f64x2.pmax(greatest, swapHalves(greatest)), 0, 2);
}

/** Writes each time's month, counted from January of the year 0, and the time at which that month starts. */
export function monthsOf(times: usize, count: u32, months: usize, starts: usize): void {
  // Times mostly come in order, and then a tile seldom has two months.
  if (count >= 64 && abs(load<f64>(times) - load<f64>(at<f64>(times, count - 1))) < 31 * DAY) {
    const ends = at<f64>(months, 8);
    v128.store(ends, endsOf(times, count));
    eachMonthOf(ends, 2, months, starts);
    if (load<f64>(months) === load<f64>(months, 8)) {
      const month = v128.load(months);
      const start = v128.load(starts);
      for (let i: u32 = 0; i < count; i += 2) {
        v128.store(at<f64>(months, i), month);
        v128.store(at<f64>(starts, i), start);
      }
      return;
    }
  }
  eachMonthOf(times, count, months, starts);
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

// The layout of src/operands/zone-table.ts.
const PERIOD_BITS = 29;
const PERIODS = 1 << 14;
const TAG_BIAS = 1 << 30;

/**
 * An entry is four I32 for a period in which the offset changes once at most: the period's number plus `TAG_BIAS`, so
 * that a zeroed entry matches none; how far into the period the change is; and the offsets before and after it.
 */
// @inline
function shiftAll(toWall: bool, table: usize, source: usize, row: u32, count: u32, target: usize): u32 {
  const host = splat<f64>(1.5 * powerOfTwo(52) + TAG_BIAS);
  const length = splat<f64>(powerOfTwo(PERIOD_BITS));
  const perLength = splat<f64>(powerOfTwo(-PERIOD_BITS));
  for (; row < count; row += 4) {
    const x = v128.load(at<f64>(source, row));
    const y = v128.load(at<f64>(source, row), 16);
    const wholeX = f64x2.floor(f64x2.mul(x, perLength));
    const wholeY = f64x2.floor(f64x2.mul(y, perLength));
    const tags = asInts(wholeX, wholeY, host);
    const intoX = f64x2.add(f64x2.sub(x, f64x2.mul(wholeX, length)), host);
    const intoY = f64x2.add(f64x2.sub(y, f64x2.mul(wholeY, length)), host);
    const into = i32x4.sub(lowHalves(intoX, intoY), lowHalves(host, host));
    const a = v128.load(at<v128>(table, i32x4.extract_lane(tags, 0) & (PERIODS - 1)));
    const b = v128.load(at<v128>(table, i32x4.extract_lane(tags, 1) & (PERIODS - 1)));
    const c = v128.load(at<v128>(table, i32x4.extract_lane(tags, 2) & (PERIODS - 1)));
    const d = v128.load(at<v128>(table, i32x4.extract_lane(tags, 3) & (PERIODS - 1)));
    const headsAB = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
    const headsCD = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
    const tailsAB = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
    const tailsCD = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
    const past = i32x4.sub(into, v128.shuffle<i64>(headsAB, headsCD, 1, 3));
    const before = v128.shuffle<i64>(tailsAB, tailsCD, 0, 2);
    const after = v128.shuffle<i64>(tailsAB, tailsCD, 1, 3);
    // A wall-clock time that was skipped goes to the end of the gap.
    const later = toWall ? after : i32x4.min_s(after, i32x4.add(before, past));
    const offsets = v128.bitselect(before, later, i32x4.shr_s(past, 31));
    const shifts = toWall ? offsets : i32x4.neg(offsets);
    v128.store(at<f64>(target, row), f64x2.add(x, f64x2.convert_low_i32x4_s(shifts)));
    v128.store(at<f64>(target, row), f64x2.add(y, f64x2.convert_low_i32x4_s(swapHalves(shifts))), 16);
    const known = i32x4.bitmask(i32x4.eq(tags, v128.shuffle<i64>(headsAB, headsCD, 0, 2)));
    if (known !== 15) return min(count, row + ctz(~known));
  }
  return count;
}

/** Turns instants into wall-clock times or the other way, from `row` on. Returns the first row whose period the table lacks. */
export function shiftTimes(toWall: bool, table: usize, source: usize, row: u32, count: u32, target: usize): u32 {
  return toWall
    ? shiftAll(true, table, source, row, count, target)
    : shiftAll(false, table, source, row, count, target);
}

// The sums of many groups as estimates, which are laid out as estimates.ts has them.
import { sumError } from '../error-free';
import { at, powerOfTwo } from '../lanes';
import { divideAll, storeSum } from '../sums/quotients';
import { Entry, NOT_FINITE } from './overflow';
import { DIGIT_BITS, Field, idAt, ONE_ROW, Table } from './table';

/** The weight of a digit; NaN if a product with that may overflow or underflow. */
// @inline
function weightOf(unit: i32, place: u32): f64 {
  const exponent = unit + DIGIT_BITS * place;
  return abs(exponent) < 900 ? powerOfTwo(exponent) : NaN;
}

/**
 * Adds two 64-bit integers, times their weight, to two estimates, which is quicker where those `areZero`.
 * A bound stays 0 while nothing is lost, so that a tie can be rounded.
 */
// @inline
function addIntegers(estimates: usize, integers: v128, weight: v128, areZero: bool): void {
  const upper = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(integers, integers, 1, 3, 1, 3));
  const lower = f64x2.convert_low_i32x4_u(v128.shuffle<i32>(integers, integers, 0, 2, 0, 2));
  const shifted = f64x2.mul(upper, f64x2.splat(4294967296));
  const rounded = f64x2.add(shifted, lower);
  const part = f64x2.mul(rounded, weight);
  const rest = f64x2.mul(f64x2.add(f64x2.sub(shifted, rounded), lower), weight);
  if (areZero) {
    v128.store(estimates, part);
    v128.store(estimates, rest, 16);
    return;
  }
  const high = f64x2.add(v128.load(estimates), part);
  const error = sumError(v128.load(estimates), part, high);
  const small = f64x2.add(error, rest);
  const low = f64x2.add(v128.load(estimates, 16), small);
  const lost = f64x2.add(
    f64x2.abs(sumError(error, rest, small)),
    f64x2.abs(sumError(v128.load(estimates, 16), small, low)),
  );
  v128.store(estimates, high);
  v128.store(estimates, low, 16);
  v128.store(estimates, f64x2.add(v128.load(estimates, 32), f64x2.add(lost, lost)), 32);
}

/** Adds what some groups have in their rows. A group without one reads the zeros at `table.spare`. */
function addRows(table: Table, field: Field, terms: u32, ids: usize, count: u32, target: usize, stride: u32): void {
  const places = table.room;
  memory.fill(table.spare, 0, 128);
  for (let i: u32 = 0; i <= count; i++) {
    const hasRow = i < count && idAt(ids, i) < table.groups;
    store<usize>(at<u32>(places, i), hasRow ? table.rowOf(idAt(ids, i)) + field.offset : table.spare);
  }
  for (let term: u32 = 0, first: u32 = 0; term < terms; first += field.digitsOf(term++)) {
    // From the top down, the digits of a sum that is near zero cancel before any is lost.
    for (let place = field.digitsOf(term) - 1; (place as i32) >= 0; place--) {
      const weight = f64x2.splat(weightOf((field.unit + field.otherUnit) * (term + 1), place));
      const isTop = place === field.digitsOf(term) - 1;
      const isCounter = term === 0 && isTop;
      const word = 8 * (first + place);
      for (let i: u32 = 0, counts = target; i < count; i += 2, counts += 48) {
        const ofFirst = v128.load64_zero(load<usize>(at<u32>(places, i)) + word);
        let integers = v128.load64_lane(load<usize>(at<u32>(places, i), 4) + word, ofFirst, 1);
        if (isCounter) {
          const rows = i64x2.shr_u(i64x2.add(integers, i64x2.splat(ONE_ROW / 2)), 51);
          v128.store(counts, f64x2.convert_low_i32x4_s(v128.shuffle<i32>(rows, rows, 0, 2, 0, 2)));
          integers = i64x2.sub(integers, i64x2.shl(rows, 51));
        }
        addIntegers(counts + (term + 1) * stride, integers, weight, isTop);
      }
    }
  }
}

/** Adds an entry to the estimates in one lane of some pairs. */
function addEntry(entry: Entry, field: Field, terms: u32, counts: usize, isSecond: bool, stride: u32): void {
  const lane = counts + (isSecond ? 8 : 0);
  store<f64>(lane, load<f64>(lane) + (entry.count as f64));
  for (let term: u32 = 0, digits = entry.digits; term < terms; digits += 8 * field.digitsOf(term++) + 8) {
    if (entry.unit >= NOT_FINITE) store<f64>(lane + (term + 1) * stride, NaN);
    for (let place = field.digitsOf(term); (place as i32) >= 0; place--) {
      const digit = load<i64>(at<i64>(digits, place));
      if (digit === 0) continue;
      const weight = weightOf(entry.unit * (term + 1), place);
      const weights = isSecond ? f64x2(0, weight) : f64x2(weight, 0);
      addIntegers(counts + (term + 1) * stride, i64x2.splat(digit), weights, false);
    }
  }
}

/**
 * Writes estimates for up to 1,024 groups, which `ids` names: of their counts at `target`, and of each of a field's first `terms`
 * sums `stride` bytes after the last. A sum with a value that is not finite is NaN.
 */
export function estimateTotals(
  address: usize,
  index: u32,
  terms: u32,
  ids: usize,
  count: u32,
  target: usize,
  stride: u32,
): void {
  const table = changetype<Table>(address);
  const field = table.field(index);
  memory.fill(target, 0, (terms + 1) * stride);
  addRows(table, field, terms, ids, count, target, stride);
  for (let i: u32 = 0; i < count && table.heads !== 0; i++) {
    for (let next = idAt(ids, i) < table.groups ? load<u32>(at<u32>(table.heads, idAt(ids, i))) : 0; next !== 0; ) {
      const entry = changetype<Entry>(table.entries + next);
      if (entry.field === index) addEntry(entry, field, terms, target + 48 * (i >> 1), (i & 1) === 1, stride);
      next = entry.next;
    }
  }
  for (let pair = target + stride; pair < target + (terms + 1) * stride; pair += 48)
    storeSum(pair, v128.load(pair), v128.load(pair, 16), v128.load(pair, 32));
}

/** Writes the doubles nearest to some estimates over whole numbers; NaN where that is in doubt, or the divisor is 0. `room` has 32 bytes for each. */
export function divideByCounts(estimates: usize, counts: usize, count: u32, room: usize, target: usize): void {
  for (let i: u32 = 0; i < count; i += 2) {
    for (let part: u32 = 0; part < 48; part += 16)
      v128.store(room + 32 * i + part, v128.load(estimates + 24 * i + part));
    v128.store(room + 32 * i, v128.load(counts + 24 * i), 48);
  }
  for (let pair: u32 = 0; pair < count; pair += 2) {
    const doubtful = pair + divideAll(room + 32 * pair, count - pair, NaN, at<f64>(target, pair));
    if (doubtful >= count) return;
    pair = doubtful & ~1;
    store<f64>(at<f64>(target, doubtful), NaN);
    store<f64>(at<f64>(target, pair + 1), NaN);
  }
}

import { elementFailure, show } from './errors.js';
import { fineTimeOf } from './fine-times.js';
import { isDate } from './kinds.js';
import { isAbsent } from './missing.js';

/** Whether `value` is a number or a bigint. */
export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

/** Java's total order on numbers: -0 below +0, and NaN above everything. */
export function compareNumbers(a: number | bigint, b: number | bigint): number {
  if (a < b) return -1;
  if (a > b) return 1;
  if (a === b && a !== 0) return 0;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || Number(Object.is(b, -0)) - Number(Object.is(a, -0));
}

/** The error for comparing a missing key. */
export function missingKey(what: string): Error {
  const cure = 'Place missing values with nullsFirst or nullsLast, or filter them out.';
  return elementFailure(TypeError, 'MISSING_VALUE', (where) => `Cannot compare ${what}${where}. ${cure}`);
}

/** The natural order of numbers and bigints, strings, booleans, dates, and objects with `compareTo`. */
export function compareNaturally(a: unknown, b: unknown): number {
  if (isNumeric(a) && isNumeric(b)) return compareNumbers(a, b);
  if (typeof a === typeof b && (typeof a === 'string' || typeof a === 'boolean')) {
    return a === b ? 0 : a < (b as typeof a) ? -1 : 1;
  }
  if (isAbsent(a) || isAbsent(b)) throw missingKey('a missing value');
  const comparable = a as { compareTo?: (other: unknown) => number };
  if (typeof comparable.compareTo === 'function') return comparable.compareTo(b);
  if (isDate(a) && isDate(b))
    return compareNumbers(a.getTime(), b.getTime()) || compareNumbers(fineTimeOf(a), fineTimeOf(b));
  const cure = 'Nothing is coerced: give values of one type, or a comparator of your own.';
  throw elementFailure(
    TypeError,
    'NOT_COMPARABLE',
    (where) => `Cannot compare ${show(a)} with ${show(b)}${where}. ${cure}`,
  );
}

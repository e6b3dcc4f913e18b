import { isDigits } from '../core/digits.js';
import { elementFailure, show } from '../core/errors.js';
import { isDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { nearestNumber } from '../exact/decimal.js';
import { type AnySelector, identity, originOf, type Reader, readerOf } from './selector.js';

/** Which numbers something takes: Java's three, or every number and bigint at its exact value. */
export type Family = 'Int' | 'Long' | 'Double' | 'Exact';

/** Java's three. */
export type JavaFamily = Exclude<Family, 'Exact'>;

/** The least 64-bit integer. */
export const LONG_MIN: bigint = -(2n ** 63n);
/** The greatest signed 64-bit integer. */
export const LONG_MAX: bigint = 2n ** 63n - 1n;
/** The greatest unsigned 64-bit integer. */
export const UNSIGNED_MAX: bigint = 2n ** 64n - 1n;

function refuse(family: Family, selector: AnySelector, owner: string, value: unknown, takesDates: boolean): Error {
  const found = (where: string): string => `${originOf(selector)} ${show(value)}${where}`;
  if (typeof value !== 'number' && typeof value !== 'bigint') {
    const cure = 'Nothing is coerced: convert it first, or leave it out.';
    const wanted = takesDates ? 'numbers or dates' : 'numbers';
    return elementFailure(TypeError, 'VALUE_TYPE', (where) => `${owner} needs ${wanted}, but ${found(where)}. ${cure}`);
  }
  const needs = family === 'Int' ? 'integers that fit 32 bits' : 'safe integers, or bigints that fit 64 bits';
  const wider = family === 'Int' && (typeof value === 'bigint' || Number.isSafeInteger(value)) ? 'Long' : 'Double';
  const cure = owner.includes(family) ? owner.replace(family, wider) : `the ${wider} family`;
  return elementFailure(
    RangeError,
    'VALUE_RANGE',
    (where) => `${owner} needs ${needs}, but ${found(where)}. Use ${cure} instead.`,
  );
}

/** Reads a number, or `undefined` for a missing one. */
export type NumberReader = Reader<number | bigint | undefined>;

/**
 * Reads the numbers that `owner` takes, and throws for any other value. Int and Double give
 * numbers; Long and Exact leave a number a number and a bigint a bigint.
 */
export function numberReader(selector: AnySelector, family: Family, owner: string, takesDates = false): NumberReader {
  const read = readerOf(selector, `the selector of ${owner}`);
  const check = numberChecker(selector, family, owner, takesDates);
  if (selector === identity) return check;
  if (family === 'Int' || family === 'Long') return (element) => check(read(element));
  return (element) => {
    const value = read(element);
    return typeof value === 'number' ? value : check(value);
  };
}

/** What `numberReader` does with the value that `selector` gave. */
export function numberChecker(selector: AnySelector, family: Family, owner: string, takesDates = false): NumberReader {
  const otherwise = (value: unknown): number | bigint | undefined => {
    if (isAbsent(value)) return undefined;
    if (typeof value === 'bigint') {
      if (family === 'Double' || (family === 'Int' && BigInt.asIntN(32, value) === value)) return Number(value);
      if (family === 'Exact' || (family === 'Long' && value >= LONG_MIN && value <= UNSIGNED_MAX)) return value;
    }
    if (takesDates && isDate(value)) return value.getTime();
    if (isDigits(value)) return numberChecker(selector, family, owner)(nearestNumber(value));
    throw refuse(family, selector, owner, value, takesDates);
  };
  if (family === 'Int')
    return (value) => (typeof value === 'number' && (value | 0) === value ? value | 0 : otherwise(value));
  if (family === 'Long') return (value) => (Number.isSafeInteger(value) ? (value as number) + 0 : otherwise(value));
  return (value) => (typeof value === 'number' ? value : otherwise(value));
}

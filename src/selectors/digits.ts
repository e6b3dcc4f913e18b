import { type Digits, isDigits } from '../core/digits.js';
import { type ErrorCode, elementFailure, show } from '../core/errors.js';
import { parseDigits } from '../exact/decimal.js';
import { type AnySelector, originOf } from './selector.js';

/** The most characters of decimal text. */
const LONGEST_TEXT = 1000;

/** A function that gives the digits of what `selector` gave `owner`, and throws for a value that is no decimal. A number has those that it prints as. */
export function digitsReader(selector: AnySelector, owner: string): (value: unknown) => Digits {
  const refuse = (kind: typeof TypeError, code: ErrorCode, value: unknown, cure: string): never => {
    const found = `${originOf(selector)} ${show(value)}`;
    throw elementFailure(kind, code, (where) => `${owner} needs decimals, but ${found}${where}. ${cure}`);
  };
  return (value) => {
    if (typeof value === 'bigint') return { unscaled: value, scale: 0 };
    if (typeof value === 'number')
      return parseDigits(String(value)) ?? refuse(RangeError, 'VALUE_RANGE', value, 'Filter such values out.');
    if (typeof value === 'string' && value.length > LONGEST_TEXT)
      refuse(RangeError, 'LIMIT', value, `Decimal text may have ${LONGEST_TEXT} characters.`);
    const digits = typeof value === 'string' ? parseDigits(value) : isDigits(value) ? value : undefined;
    return (
      digits ?? refuse(TypeError, 'VALUE_TYPE', value, "Give a number, a bigint, a Decimal or text such as '-12.50'.")
    );
  };
}

import type { ErrorCode } from '../../core/errors.js';
import { elementFailure, show } from '../../core/errors.js';
import { isAbsent } from '../../core/missing.js';
import type { Digits } from '../../exact/decimal.js';
import { isDigits, parseDigits, rescaled } from '../../exact/decimal.js';
import type { AnySelector, Numeric } from '../../selectors/selector.js';
import { originOf } from '../../selectors/selector.js';

/** The most characters of decimal text. */
const LONGEST_TEXT = 1000;

/** What the decimal collectors take. */
export type Amount = Numeric | string;

/** Rounds a value to whole units of its last place; `undefined` for a missing one. */
export type UnitsOf = (value: unknown) => number | bigint | undefined;

/** Rounds what `selector` gives to `scale` places for `owner`, and throws for a value that is no decimal. */
export function unitsAt(scale: number, selector: AnySelector, owner: string): UnitsOf {
  const unit = Number(`1e${scale}`);
  const refuse = (kind: typeof TypeError, code: ErrorCode, value: unknown, cure: string): never => {
    const found = `${originOf(selector)} ${show(value)}`;
    throw elementFailure(kind, code, (where) => `${owner} needs decimals, but ${found}${where}. ${cure}`);
  };
  const digitsOf = (value: unknown): Digits => {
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
  return (value) => {
    if (isAbsent(value)) return undefined;
    // assembly/sums/decimal-units.ts says why this is exact.
    const below = typeof value === 'number' && scale <= 22 ? Math.floor(Math.abs(value) * unit) : NaN;
    if (below < 1e14)
      return Math.sign(value as number) * (below + Number(Math.abs(value as number) >= (below + 0.5) / unit)) + 0;
    return rescaled(digitsOf(value), scale);
  };
}

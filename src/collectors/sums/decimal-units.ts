import { isAbsent } from '../../core/missing.js';
import { meantDigits, rescaled } from '../../exact/decimal.js';
import { digitsReader } from '../../selectors/digits.js';
import type { AnySelector, Numeric } from '../../selectors/selector.js';

/** What the decimal collectors take. */
export type Amount = Numeric | string;

/** Rounds a value to whole units of its last place; `undefined` for a missing one. */
export type UnitsOf = (value: unknown) => number | bigint | undefined;

/** From this share of a tie up, a number's nearest of 15 digits is that tie. Below the second share, it is not. */
const [SURELY_TIE, POSSIBLY_TIE] = [1 - 2 ** -52, 1 - 6e-15];

/** Rounds what `selector` gives to `scale` places for `owner`, and throws for a value that is no decimal. */
export function unitsAt(scale: number, selector: AnySelector, owner: string): UnitsOf {
  const unit = Number(`1e${scale}`);
  const digitsOf = digitsReader(selector, owner);
  return (value) => {
    if (isAbsent(value)) return undefined;
    // assembly/sums/decimal-units.ts says why this is exact.
    const below = typeof value === 'number' && scale <= 22 ? Math.floor(Math.abs(value) * unit) : NaN;
    const [size, tie] = below < 1e14 ? [Math.abs(value as number), (below + 0.5) / unit] : [NaN, NaN];
    const goesUp = size >= tie * SURELY_TIE;
    if (goesUp || size < tie * POSSIBLY_TIE) return Math.sign(value as number) * (below + Number(goesUp)) + 0;
    return rescaled(typeof value === 'number' ? meantDigits(digitsOf(value), scale) : digitsOf(value), scale);
  };
}

import { requireCount, wrongType } from '../core/arguments.js';
import { type Digits, isDigits, MAX_SCALE } from '../core/digits.js';

/** `a / b` for a positive `b`, with a half rounded away from zero. */
export function divideHalfUp(a: bigint, b: bigint): bigint {
  return (2n * a + (a < 0n ? -b : b)) / (2n * b);
}

/** The unscaled value of some digits at another scale, with a half rounded away from zero. */
export function rescaled({ unscaled, scale }: Digits, wanted: number): bigint {
  const factor = 10n ** BigInt(Math.abs(wanted - scale));
  return wanted >= scale ? unscaled * factor : divideHalfUp(unscaled, factor);
}

/** The digits of text such as `-12.50` or `1e-7`; `undefined` for any other. */
export function parseDigits(text: string): Digits | undefined {
  const [, sign, whole, places = '', exponent = 0] = /^([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i.exec(text) ?? [];
  if (!whole && !places) return undefined;
  return { unscaled: BigInt(`${sign}${whole}${places}`), scale: places.length - Number(exponent) };
}

/** A double holds any decimal of this many digits closely enough to print it again. */
export const MEANT_DIGITS = 15;

/** How many digits an integer has. */
export const lengthOf = (unscaled: bigint): number => String(unscaled < 0n ? -unscaled : unscaled).length;

/** The digits that a double was meant to have. One that prints with more than 15 was computed, and the last are noise, unless `scale` needs them. */
export function meantDigits(printed: Digits, scale: number): Digits {
  const places = printed.scale - (lengthOf(printed.unscaled) - MEANT_DIGITS);
  return places >= printed.scale || places < scale ? printed : { unscaled: rescaled(printed, places), scale: places };
}

/** The double nearest to some digits. */
export function nearestNumber({ unscaled, scale }: Digits): number {
  return Number(`${unscaled}e${-scale}`);
}

/** An exact decimal number, `unscaled / 10^scale`. It has no arithmetic: its text is what decimal libraries take. */
export class Decimal {
  constructor(
    /** Its digits, without the point. */
    readonly unscaled: bigint,
    /** How many of them are places after the point. */
    readonly scale: number,
  ) {
    if (typeof unscaled !== 'bigint') throw wrongType('the unscaled value of a Decimal', 'a bigint', unscaled);
    requireCount(scale, 'the scale of a Decimal', 0, MAX_SCALE);
    Object.freeze(this);
  }

  /** -1, 0 or 1 as this is less than, equal to or greater than `other`, whatever their scales. */
  compareTo(other: Decimal): number {
    if (!isDigits(other)) throw wrongType('the argument of compareTo', 'a Decimal', other);
    const scale = Math.max(this.scale, other.scale);
    return Math.sign(Number(rescaled(this, scale) - rescaled(other, scale)));
  }

  /** The nearest number. */
  toNumber(): number {
    return nearestNumber(this);
  }

  /** Its text, with all `scale` places and no exponent. */
  toString(): string {
    const { unscaled, scale } = this;
    const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
    return (unscaled < 0n ? '-' : '') + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
  }

  /** The same text, as a JSON number would lose digits when it is read. */
  toJSON(): string {
    return this.toString();
  }

  /** `<` and `Number` take the nearest number, so that 9.00 is less than 10.00. All else takes the text. */
  [Symbol.toPrimitive](hint: string): number | string {
    return hint === 'number' ? this.toNumber() : this.toString();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }
}

// An app's minifier would rename it.
Object.defineProperty(Decimal, 'name', { value: 'Decimal' });

import { requireCount, wrongType } from '../core/arguments.js';

/** The most places that a decimal may have. */
export const MAX_SCALE = 100;

/** The exact number `unscaled / 10^scale`. A `Decimal` that was cloned, or is of another copy of the library, is one too. */
export interface Digits {
  readonly unscaled: bigint;
  readonly scale: number;
}

/** Whether `value` has the digits of a `Decimal`. */
export function isDigits(value: unknown): value is Digits {
  const { unscaled, scale } = (value ?? {}) as Partial<Digits>;
  return typeof unscaled === 'bigint' && Number.isInteger(scale) && Math.abs(scale as number) <= MAX_SCALE;
}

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

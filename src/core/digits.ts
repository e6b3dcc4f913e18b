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

/** Text that is the same for all digits of one value, whatever their scales. */
export function plainestText({ unscaled, scale }: Digits): string {
  const digits = String(unscaled);
  const significant = digits.replace(/0+$/, '');
  return significant === '' ? '0' : `${significant}e${digits.length - significant.length - scale}`;
}

import { MEANT_DIGITS } from './decimal.js';

/** Numbers as the decimals that they print as: each is its `units` over 10^`scale`. */
export interface Decimals {
  readonly units: readonly bigint[];
  readonly scale: number;
}

/** The decimals that some finite numbers were written as; `undefined` if one has so many digits that it was computed. */
export function decimalsMeant(values: readonly number[]): Decimals | undefined {
  const printed = values.map((value) => {
    const [significand = '', exponent] = value.toExponential().split('e');
    const places = significand.split('.')[1]?.length ?? 0;
    return { units: BigInt(significand.replace('.', '')), digits: places + 1, scale: places - Number(exponent) };
  });
  if (printed.some(({ digits }) => digits > MEANT_DIGITS)) return undefined;
  const scale = Math.max(0, ...printed.map((decimal) => decimal.scale));
  return { units: printed.map((decimal) => decimal.units * 10n ** BigInt(scale - decimal.scale)), scale };
}

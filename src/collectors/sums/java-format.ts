const PLACES = 6;

/** A double as Java's `%f` writes it: the shortest decimal form, rounded half up to six places. */
export function formatFixed(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  const [significand = '', exponent] = Math.abs(value).toExponential().split('e');
  const digits = significand.replace('.', '');
  const shift = Number(exponent) - (digits.length - 1) + PLACES;
  const scale = 10n ** BigInt(Math.abs(shift));
  const units = shift >= 0 ? BigInt(digits) * scale : (BigInt(digits) + scale / 2n) / scale;
  const text = units.toString().padStart(PLACES + 1, '0');
  return `${value < 0 || Object.is(value, -0) ? '-' : ''}${text.slice(0, -PLACES)}.${text.slice(-PLACES)}`;
}

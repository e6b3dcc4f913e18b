// Exact arithmetic that shares nothing with the library's: fractions of bigints, rounded by the engine's decimal parser.

/** A finite double or a bigint as [numerator, denominator]. */
export function fraction(value) {
  if (typeof value === 'bigint') return [value, 1n];
  let [scaled, doublings] = [value, 0n];
  while (!Number.isInteger(scaled)) [scaled, doublings] = [scaled * 65536, doublings + 16n];
  return [BigInt(scaled), 1n << doublings];
}

export function add([a, b], [c, d]) {
  if (b % d === 0n) return [a + c * (b / d), b];
  return d % b === 0n ? [a * (d / b) + c, d] : [a * d + c * b, b * d];
}
export const subtract = (x, [c, d]) => add(x, [-c, d]);
export const multiply = ([a, b], [c, d]) => [a * c, b * d];
export const divide = ([a, b], [c, d]) => (c < 0n ? [-a * d, -b * c] : [a * d, b * c]);
export const total = (fractions) => fractions.reduce(add, [0n, 1n]);

/** The nearest double. Every tie has fewer than 1,100 decimals, and one more digit stands for the rest. */
export function nearest([numerator, denominator]) {
  if (numerator === 0n) return 0;
  const scaled = (numerator < 0n ? -numerator : numerator) * 10n ** 1100n;
  return Number(`${numerator < 0n ? '-' : ''}${scaled / denominator}${scaled % denominator === 0n ? 0 : 1}e-1101`);
}

/** The exact sum and mean of numbers or bigints, rounded once. */
export function sumAndMean(values) {
  const special = values.filter((value) => typeof value === 'number' && !Number.isFinite(value));
  if (special.length > 0) return { sum: special.reduce((a, b) => a + b), average: special.reduce((a, b) => a + b) };
  const exact = total(values.map(fraction));
  return { sum: nearest(exact), average: values.length === 0 ? 0 : nearest(divide(exact, fraction(values.length))) };
}

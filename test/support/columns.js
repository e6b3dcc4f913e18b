import fc from 'fast-check';

export const doubles = (...values) => Float64Array.from(values);
export const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
export const near = (scale) => fc.integer({ min: -1e6, max: 1e6 }).map((n) => scale * (1 + n / 2 ** 30));
const COLUMNS = [
  [Float64Array, finite],
  [Float64Array, near(1e200)],
  [Float64Array, near(1e-170)],
  [Float64Array, near(0.1)],
  [Int32Array, fc.integer()],
  [BigInt64Array, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
  [BigUint64Array, fc.bigInt({ min: 2n ** 64n - 5000n, max: 2n ** 64n - 1n })],
];
export const column = (length) =>
  fc.oneof(
    ...COLUMNS.map(([Kind, value]) =>
      fc.array(value, { minLength: length, maxLength: length }).map((values) => Kind.from(values)),
    ),
  );
export const anyColumn = fc.integer({ min: 2, max: 12 }).chain(column);

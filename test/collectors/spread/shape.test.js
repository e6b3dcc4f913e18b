import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { fileWriter } from '../../support/files.js';
import { expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';
import { add, divide, fraction, multiply, nearest, subtract, total } from '../../support/rational.js';

useWorkersEagerly(40);

const { int, pick, random } = dice(seeded(7));
const product = (...factors) => factors.map((each) => (Array.isArray(each) ? each : fraction(each))).reduce(multiply);

function deviations(values) {
  const mean = divide(total(values.map(fraction)), fraction(values.length));
  return values.map((value) => subtract(fraction(value), mean));
}

/** A fraction's square root to 400 places, by bisection. */
function root([numerator, denominator]) {
  const square = (numerator * 10n ** 800n) / denominator;
  let found = 0n;
  for (let bit = 1n << 1400n; bit > 0n; bit >>= 1n) if ((found + bit) ** 2n <= square) found += bit;
  return nearest([found, 10n ** 400n]);
}

function shapeOf(values) {
  const [n, apart] = [values.length, deviations(values)];
  const [m2, m3, m4] = [2, 3, 4].map((power) =>
    divide(total(apart.map((d) => product(...Array(power).fill(d)))), fraction(n)),
  );
  const [squared, sign] = [divide(product(m3, m3), product(m2, m2, m2)), m3[0] < 0n ? -1 : 1];
  const excess = subtract(divide(m4, product(m2, m2)), fraction(3));
  return [
    sign * root(divide(product(squared, n, n - 1), product(n - 2, n - 2))),
    sign * root(squared),
    nearest(divide(product(add(product(excess, n + 1), fraction(6)), n - 1), product(n - 2, n - 3))),
    nearest(excess),
  ];
}

const shape = (selector) =>
  L.collectingAndThen(
    L.combining({
      a: L.skewness(selector),
      b: L.skewness(selector, { population: true }),
      c: L.kurtosis(selector),
      d: L.kurtosis(selector, { population: true }),
    }),
    Object.values,
  );

const KINDS = {
  prices: [Float64Array, () => int(1, 99999) / 100],
  integers: [Int32Array, () => int(-(2 ** 31), 2 ** 31 - 1)],
  'far from zero': [Float64Array, () => 1e15 + int(0, 9)],
  'of every size': [Float64Array, () => (random() - 0.5) * pick([1, 1e-20, 1e99, 1e101, 1e-101, 1e200, 0])],
  bigints: [BigInt64Array, () => pick([1n, 2n ** 53n, 2n ** 62n]) + BigInt(int(-9, 9))],
};

test.each(Object.entries(KINDS))('skewness and kurtosis of %s are exact', async (_, [Kind, value]) => {
  const values = Kind.from({ length: 131 }, value);
  await expectOnEveryPath(values, shape(L.identity), shapeOf([...values]));
});

test.each(Object.entries(KINDS))('the regression of %s is exact', async (_, [Kind, value]) => {
  const [x, y] = [Kind.from({ length: 131 }, value), Float64Array.from({ length: 131 }, random)];
  const [dx, dy] = [deviations([...x]), deviations([...y])];
  const [xx, xy, yy] = [
    [dx, dx],
    [dx, dy],
    [dy, dy],
  ].map(([a, b]) => total(a.map((each, i) => multiply(each, b[i]))));
  const slope = divide(xy, xx);
  const intercept = divide(
    subtract(total([...y].map(fraction)), multiply(slope, total([...x].map(fraction)))),
    fraction(131),
  );
  await expectOnEveryPath({ x, y }, L.regression('x', 'y'), {
    count: 131,
    slope: nearest(slope),
    intercept: nearest(intercept),
    r2: nearest(divide(multiply(xy, xy), multiply(xx, yy))),
  });
});

test('a shift of 2^40 changes no bit', () => {
  const values = Float64Array.from({ length: 50_000 }, () => int(0, 9999) ** 2 / 4096);
  const [near, far] = [0, 2 ** 40].map((shift) =>
    L.Stream.from(values.map((x) => x + shift)).collect(shape(L.identity)),
  );
  expect(far).toEqual(near);
});

test("the sample forms are DuckDB's", async () => {
  const values = [1, 2, 2, 3, 10.5, -4];
  const [theirs] = await (await fileWriter()).query(
    `select skewness(x), kurtosis(x), kurtosis_pop(x) from unnest([${values}]::double[]) t(x)`,
  );
  const [a, , c, d] = L.Stream.from(values).collect(shape(L.identity));
  expect([a, c, d]).toEqual(theirs.map((figure) => expect.closeTo(figure, 12)));
});

test('what is not defined is NaN', async () => {
  for (const values of [[], [5, 5, 5, 5], [1, 2, 3, NaN], [1, 2, 3, Infinity]])
    await expectOnEveryPath(Float64Array.from(values), shape(L.identity), [NaN, NaN, NaN, NaN]);
  await expectOnEveryPath([1, null, 3], shape(L.identity), [NaN, 0, NaN, -2]);
  const line = (x, y, ...figures) =>
    expectOnEveryPath({ x, y }, L.regression('x', 'y'), figures, { view: Object.values });
  await line([1, 2, 3, 4], [3, 5, null, 9], 3, 2, 1, 1);
  await line([1, 2], [3, 3], 2, 0, 3, NaN);
  await line([1, 1], [3, 4], 2, NaN, NaN, NaN);
  await line([1], [3], 1, NaN, NaN, NaN);
});

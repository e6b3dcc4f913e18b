import fc from 'fast-check';
import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { anyColumn, doubles } from '../../support/columns.js';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';
import { add, fraction, multiply, nearest, subtract } from '../../support/rational.js';

useWorkersEagerly(3000);

const ascending = (values) => [...values].sort((a, b) => (a < b ? -1 : Number(a > b)));

function exactQuantile(sorted, p) {
  const position = p * (sorted.length - 1);
  const [lower, upper] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]].map(fraction);
  return nearest(add(lower, multiply(subtract(upper, lower), fraction(position % 1))));
}

const DISTRIBUTIONS = {
  uniform: ({ random }) => 1000 * random(),
  'heavy-tailed': ({ random, pick }) => pick([-1, 0, 1, 1]) / random() ** 4,
  'three values': ({ pick }) => pick([-0.1, 0, 7]),
  'one exponent and a few last bits': ({ int }) => 1 + int(0, 300) * 2 ** -52,
  subnormal: ({ int }) => int(-500, 500) * Number.MIN_VALUE,
};
const draw = (make, length) => {
  const roll = dice(seeded(6));
  return Float64Array.from({ length }, () => make(roll));
};
const PS = [0.5, 0, 1, 0.001, 0.25, 1 / 3, 0.999];

describe('quantiles', () => {
  test('are interpolated exactly, bigints too', () =>
    fc.assert(
      fc.asyncProperty(anyColumn, (values) =>
        expectOnEveryPath(
          values,
          L.quantiles(PS),
          PS.map((p) => exactQuantile(ascending(values), p)),
        ),
      ),
    ));

  test.each(Object.keys(DISTRIBUTIONS))('are selected from much %s data, which stays as it was', async (name) => {
    const values = draw(DISTRIBUTIONS[name], 600_000);
    const [before, sorted] = [values.slice(), values.slice().sort()];
    await expectOnEveryPath(
      values,
      L.quantiles(PS),
      PS.map((p) => exactQuantile(sorted, p)),
      { objects: name === 'uniform' },
    );
    expect(values.every((value, row) => Object.is(value, before[row]))).toBe(true);
    expect(L.Stream.from(values.fill(NaN, -1)).collect(L.median())).toBe(NaN);
  });

  test.each([
    [doubles(10, 20, 40, 80), L.quantiles([0.25]), [17.5]],
    [doubles(1, 2, Infinity), L.median(), 2],
    [doubles(1, Infinity), L.quantiles([0, 1e-9]), [1, Infinity]],
    [doubles(-Infinity, Infinity), L.median(), NaN],
    [doubles(-1.7e308, 1.7e308), L.median(), 0],
    [doubles(1, NaN, 3), L.median(), NaN],
    [[null], L.quantiles([0, 1]), [NaN, NaN]],
    [doubles(-Infinity, -0, Infinity), L.approximateQuantiles([0, 0.5, 1]), [-Infinity, 0, Infinity]],
    [doubles(1, NaN), L.approximateQuantiles([0]), [NaN]],
  ])('case %#', (source, collector, expected) => expectOnEveryPath(source, collector, expected));

  test.each(Object.keys(DISTRIBUTIONS))('the sketch keeps its error bound on %s data', async (name) => {
    const values = draw(DISTRIBUTIONS[name], 20_000);
    const sorted = values.slice().sort();
    const ps = Array.from({ length: 201 }, (_, i) => i / 200);
    for (const relativeError of [0.6, 2 ** -5, 0.01, 1e-4]) {
      const worst = (estimates) =>
        Math.max(...ps.map((p, i) => Math.abs(estimates[i] / sorted[Math.floor(p * 19_999)] - 1) || 0));
      await expectOnEveryPath(values, L.approximateQuantiles(ps, { relativeError }), true, {
        view: (estimates) => worst(estimates) <= relativeError,
      });
    }
  });
});

test.each([
  () => L.quantiles([1.1]),
  () => L.approximateQuantiles([NaN]),
  () => L.approximateQuantiles([0.5], { relativeError: 0 }),
])('the factory refuses %s', (make) => expectError(make, RangeError, 'ARGUMENT'));

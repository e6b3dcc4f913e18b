// The figures of many groups, which the kernels prove from estimates. The oracle is each group by itself, which other tests hold to fractions.
import * as L from 'lanefold';
import { expect, test, vi } from 'vitest';
import { Sums } from '../../../src/aggregate/primitives.js';
import { byHand, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(1500);
const { int, pick, random } = dice(seeded(11));

const population = { population: true };
const FIGURES = L.combining({
  variance: L.variance('x'),
  deviation: L.standardDeviation('x', population),
  description: L.describing('x'),
  covariance: L.covariance('x', 'y'),
  correlation: L.correlation('x', 'y'),
  line: L.regression('x', 'y'),
  weighted: L.weightedAveraging('x', 'y'),
  skewness: L.skewness('x'),
  ofPopulation: L.skewness('x', population),
  kurtosis: L.kurtosis('x'),
  excess: L.kurtosis('x', population),
});
const KINDS = {
  prices: () => int(1, 99999) / 100,
  'a few integers': () => int(-1, 1),
  'far from zero': () => 1e12 + int(0, 9) / 8,
  'many sizes': () => (random() - 0.5) * 10 ** int(-25, 25),
  'near the ends of the range': () => random() * pick([1e-75, 1e-36, 1e34, 1e69]),
  'some that are odd': () => (int(0, 50) ? random() : pick([NaN, Infinity, 1e200, 1e-200, null])),
};

const rowsOf = (value, groups) =>
  Array.from({ length: 4000 }, () => ({ key: Math.floor(groups * random() ** 3), x: value(), y: value() }));
const tableOf = (rows) => L.share(L.Stream.from(rows).collect(L.toTable()));

test.each(Object.keys(KINDS))('of %s, they have the bits of each group by itself', async (kind) => {
  const [rows, job] = [rowsOf(KINDS[kind], 700), L.groupingBy('key', FIGURES)];
  const [table, expected] = [tableOf(rows), byHand(job, rows)];
  expect(L.Stream.from(table).collect(job)).toEqual(expected);
  expect(await L.Stream.from(table).parallel().collect(job)).toEqual(expected);
});

test('ordinary groups need no container', () => {
  const table = tableOf(rowsOf(KINDS.prices, 200));
  const containers = vi.spyOn(Sums.prototype, 'of');
  for (const figure of [L.skewness('x'), L.correlation('x', 'y')])
    L.Stream.from(table).collect(L.groupingBy('key', figure));
  expect(containers.mock.calls.length).toBeLessThan(100);
});

import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(6000);

const { int, pick } = dice(seeded(5));

function byDefinition(values, edges) {
  const count = (test) => [...values].filter(test).length;
  const isIn = (i) => (x) => x >= edges[i] && (x < edges[i + 1] || (i === edges.length - 2 && x <= edges[i + 1]));
  return {
    edges: edges.map(Number),
    counts: edges.slice(1).map((_, i) => count(isIn(i))),
    below: count((x) => x < edges[0]),
    above: count((x) => x > edges.at(-1)),
  };
}

const doubles = Float64Array.from({ length: 14_000 }, () =>
  pick([int(-50, 1200) / 10, int(0, 9), pick([NaN, Infinity, -Infinity, -0])]),
);
const integers = Int32Array.from({ length: 14_000 }, () => int(-9, 130));

test.each([[[0, 1, 2.5, 100]], [[0, 10, 20, 30]], [[-Infinity, 0, 5, Infinity]], [[1n, 7n]], [[-1e308, 3, 1e308]]])(
  'the edges %s',
  async (edges) => {
    for (const values of [doubles, integers, BigInt64Array.from(integers, BigInt)])
      await expectOnEveryPath(values, L.histogram({ edges }), byDefinition(values, edges));
  },
);

test('the bounds of the data are its least and greatest finite values', async () => {
  for (const values of [doubles, integers]) {
    const finite = [...values].filter(Number.isFinite);
    const bounded = L.histogram({ min: Math.min(...finite), max: Math.max(...finite), bins: 7 });
    await expectOnEveryPath(values, L.histogram({ bins: 7 }), L.Stream.from(values).collect(bounded));
  }
  const own = L.histogram({ bins: 3 });
  await expectOnEveryPath([4, null, 4, Infinity], own, { edges: [4, 4], counts: [2], below: 0, above: 1 });
  await expectOnEveryPath([NaN, -Infinity], own, { edges: [], counts: [], below: 1, above: 0 });
});

test('dates are their milliseconds, and no bigint falls outside its own bounds', async () => {
  const dates = [0, 400, 1000, null].map((ms) => ms ?? null).map((ms) => (ms === null ? ms : new Date(ms)));
  const expected = { edges: [0, 500, 1000], counts: [2, 1], below: 0, above: 0 };
  for (const bins of [{ bins: 2 }, { min: dates[0], max: 1000n, bins: 2 }, { edges: [dates[0], 500n, dates[2]] }])
    await expectOnEveryPath(dates, L.histogram(bins), expected);
  const big = BigInt64Array.of(2n ** 60n - 1n, 2n ** 60n + 1n, 2n ** 61n + 1n);
  for (const bins of [{ bins: 1 }, { min: big[0], max: big[2], bins: 1 }])
    await expectOnEveryPath(big, L.histogram(bins), [3], { view: ({ counts }) => counts });
  await expectOnEveryPath(big, L.histogram({ edges: [...big] }), byDefinition(big, [...big]));
});

test('bad bins are refused by the factory', async () => {
  await expectError(() => L.histogram({ edges: [1, 3, 3] }), RangeError, 'ARGUMENT', 'must rise', 'Sort');
  await expectError(() => L.histogram({ edges: [1] }), RangeError, 'ARGUMENT', 'number of edges');
  await expectError(() => L.histogram({ edges: [1, NaN] }), RangeError, 'ARGUMENT', 'an edge');
  await expectError(() => L.histogram({ edges: [1, 2], bins: 1 }), TypeError, 'ARGUMENT', 'edges alone');
  await expectError(() => L.histogram({ min: 0, bins: 1 }), TypeError, 'ARGUMENT', 'max');
  expect(() => L.histogram({})).toThrow(/bins/);
});

import { counting, gridding, histogram } from 'lanefold';
import { test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';

useWorkersEagerly();

/** The counts of bins that hold their upper edges, by comparing each value with each edge. */
const countsOf = (values, edges) =>
  edges
    .slice(1)
    .map((upper, i) => [...values].filter((x) => x <= upper && (i === 0 ? x >= edges[0] : x > edges[i])).length);

const tenths = Array.from({ length: 6000 }, (_, i) => ((i % 31) - 10) / 10);
const LARGE = 2n ** 60n;

test.each([
  ['doubles', Float64Array.from(tenths), { min: -0.5, max: 1.5, bins: 20 }, (_, i) => (i - 5) / 10],
  ['singles', Float32Array.from(tenths), { min: -1, max: 1, bins: 4 }, (_, i) => i / 2 - 1],
  ['bytes', Uint8Array.from(tenths, (_, i) => i), { min: 0, max: 256, bins: 4 }, (_, i) => 64 * i],
  ['wide integers', Int32Array.from(tenths, (x) => x * 1e6), { min: -1e6, max: 1e6, bins: 4 }, (_, i) => 5e5 * i - 1e6],
  ['zeros and infinities', Float64Array.of(-0, 0, 5e-324, Infinity, -Infinity), { edges: [-Infinity, 0, Infinity] }],
  [
    'bigints',
    BigInt64Array.of(LARGE - 1n, LARGE, LARGE + 1n, LARGE + 2n),
    { edges: [0, LARGE, LARGE + 1n, 2n * LARGE] },
  ],
])('bins of %s that are closed on the right hold their upper edges', async (_, values, bins, edgeAt) => {
  const edges = bins.edges ?? Array.from({ length: bins.bins + 1 }, edgeAt);
  const counts = countsOf(values, edges);
  await expectOnEveryPath(values, histogram({ ...bins, closed: 'right' }), {
    edges: edges.map(Number),
    counts,
    below: [...values].filter((x) => x < edges[0]).length,
    above: [...values].filter((x) => x > edges.at(-1)).length,
  });
  await expectOnEveryPath(values, gridding({ ...bins, closed: 'right' }, counting()), Float64Array.from(counts));
});

test('so do bins within the bounds of the values', async () => {
  const view = ({ counts }) => counts;
  await expectOnEveryPath(Float64Array.of(0, 4, 8), histogram({ bins: 2, closed: 'right' }), [2, 1], { view });
  await expectOnEveryPath(Float64Array.of(0, 4, 8), histogram({ bins: 2, closed: 'left' }), [1, 2], { view });
});

test('any other side is an error', () =>
  expectError(() => histogram({ bins: 2, closed: 'both' }), TypeError, 'ARGUMENT', "'left' or 'right'"));

import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { doubles } from '../../support/columns.js';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';

useWorkersEagerly(3000);

test.each([
  [0, 1, 10],
  [-0.3, 0.7, 7],
  [-3.3, 1000.7, 97],
  [1e15, 1e15 + 10, 7],
  [1e15, 1e15 + 1, 64],
  [-1.7e308, 1.7e308, 3],
  [0, 5e-323, 4],
])('a value on an edge falls where the edges say: %d to %d in %d bins', async (min, max, bins) => {
  const collector = L.histogram({ min, max, bins });
  const { edges } = L.Stream.empty().collect(collector);
  const nearEdges = edges.flatMap((edge) => [edge, edge * (1 + 2 ** -52), edge * (1 - 2 ** -53)]);
  // Each stands among values that are far from any edge, so that it alone can call for a closer look.
  const values = doubles(
    ...[...nearEdges, NaN, Infinity, -Infinity, -0].flatMap((value, i) =>
      Array.from({ length: 8 }, (_, lane) => (lane === i % 8 ? value : edges[0] / 2 + edges[1] / 2)),
    ),
  );
  const count = (holds) => values.filter(holds).length;
  const counts = edges
    .slice(1)
    .map((upper, i) => count((value) => value >= edges[i] && (i === bins - 1 ? value <= upper : value < upper)));
  expect([edges[0], edges[bins]]).toEqual([min, max]);
  await expectOnEveryPath(values, collector, {
    edges,
    counts,
    below: count((value) => value < min),
    above: count((value) => value > max),
  });
});

test('a histogram places large integers exactly', () =>
  expectOnEveryPath(
    BigInt64Array.of(2n ** 60n - 1n, 2n ** 60n, 2n ** 61n + 1n),
    L.histogram({ min: 0, max: 2 ** 61, bins: 2 }),
    { edges: [0, 2 ** 60, 2 ** 61], counts: [1, 1], below: 0, above: 1 },
  ));

test.each([
  () => L.histogram({ min: 1, max: 1, bins: 1 }),
  () => L.histogram({ min: 0, max: 1, bins: 2 ** 20 + 1 }),
  () => L.histogram({ min: 0, max: 1, bins: 1.5 }),
])('the factory refuses %s', (make) => expectError(make, RangeError, 'ARGUMENT'));

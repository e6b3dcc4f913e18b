import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { elementsOf, expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly(2);

const flights = { from: ['a', 'a', 'b', 'a'], to: ['b', 'b', 'a', null], p: [1.5, 1.5, 2, 1.5] };
const route = (f) => [f.from, f.to];

test('arrays with equal items are one key', async () => {
  const collector = L.combining({
    distinct: L.countingDistinct(route),
    groups: L.groupingBy(route, L.counting()),
    set: L.mapping(route, L.toSet()),
    commonest: L.collectingAndThen(L.mostFrequent(1, route), (top) => [...top]),
    share: L.collectingAndThen(L.over(route, L.counting()), (counts) => [...counts]),
  });
  const routes = [
    ['a', 'b'],
    ['b', 'a'],
    ['a', null],
  ];
  await expectOnEveryPath(
    flights,
    collector,
    {
      distinct: 3,
      groups: new Map(routes.map((key, i) => [key, i ? 1 : 2])),
      set: new Set(routes),
      commonest: [[routes[0], 2]],
      share: [2, 2, 1, 1],
    },
    { records: false },
  );
  expect(L.Stream.from(flights).map(route).distinct().toArray()).toEqual(routes);
  expect(L.Stream.from(flights).collect(L.groupingBy(route, L.counting())).get(['a', 'b'])).toBe(2);
  await expectError(() => L.Stream.from(flights).collect(L.toMap(route, 'p')), Error, 'DUPLICATE_KEY');
});

test('items are equal as keys are, and no others', () => {
  const count = (...keys) => L.Stream.from(keys).collect(L.countingDistinct());
  expect(count([[1, new Date(5)], NaN], [[1, new Date(5)], NaN])).toBe(1);
  expect(count([1], ['1'], [1n], [[1]], [1, null], ['1,2'], [1, 2], [], [{}], [{}], 1, '[1]')).toBe(12);
});

test('an array that the caller uses again is taken as it was', () => {
  const key = [];
  const counts = L.Stream.of(1, 2, 1).collect(L.groupingBy((n) => Object.assign(key, [n]), L.counting()));
  expect([...counts]).toEqual([
    [[1], 2],
    [[2], 1],
  ]);
});

test('equal decimals are one key', async () => {
  const view = (groups) => [...groups].map(([key, count]) => [Number(String(key)), count]);
  const collector = L.groupingBy(L.exactly(L.times('p', 2)), L.counting());
  await expectOnEveryPath(
    flights,
    collector,
    [
      [3, 3],
      [4, 1],
    ],
    { view, records: false },
  );
  expect(L.Stream.of(new L.Decimal(15n, 1), new L.Decimal(150n, 2)).distinct().count()).toBe(1);
  expect(L.Stream.from(elementsOf(flights)).collect(L.countingDistinct(L.exactly('p')))).toBe(2);
});

test('an array that a function spells out is grouped by the kernels, as calling it would', async () => {
  const table = { a: Float64Array.of(-0, 0, NaN, NaN, 1, 1), s: ['x', 'x', null, null, 'é', 'y'] };
  table.d = table.s.map((_, row) => new Date(864e5 * (row >> 1)));
  for (const key of [(r) => [r.a, r.s], (r) => [r.d, r.a > 0, r.a * 2], ({ s }) => [s]]) {
    const collector = L.combining({
      groups: L.groupingBy(key, L.counting()),
      distinct: L.countingDistinct(key),
      top: L.collectingAndThen(L.mostFrequent(2, key), (top) => [...top]),
    });
    const called = L.Stream.from(table)
      .peek(() => {})
      .collect(collector);
    await expectOnEveryPath(table, collector, called, { records: false });
  }
  const shared = L.share(flights);
  expect(L.Stream.from(shared).parallel({ threads: 2 }).explain(L.countingDistinct(route))).toEqual({
    engine: 'wasm',
    workers: 2,
    copies: false,
  });
  L.release(shared);
});

test('two functions with the same text may be in one job', async () => {
  const collector = L.combining({ mean: L.mean((r) => r.from.length), most: L.maximum((r) => r.from.length) });
  await expectOnEveryPath({ from: ['a', 'bcd', 'ef', 'ghijkl'] }, collector, { mean: 3, most: 6 }, { records: false });
});

test.each([
  (r) => [r.a, r.u, 'k', null],
  (r) => [r.a, [r.u]],
  (r) => (r.a > 1 ? [r.a] : [r.u, 1]),
  (r) => [r.a, r.u].includes(1),
  (r) => [r.a, r.u][1],
  (r) => `${[r.a, r.u]}`,
  (r) => ![r.a],
])('an array in %s is what JavaScript makes it', (key) => {
  const table = { a: Int32Array.of(1, 2, 1, 1), u: [1, undefined, undefined, 1] };
  const counts = (stream) => [...stream.collect(L.groupingBy(key, L.counting()))];
  expect(counts(L.Stream.from(table))).toStrictEqual(counts(L.Stream.from(elementsOf(table)).peek(() => {})));
});

// An argument that would be ignored is an error.
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { expect, test } from 'vitest';
import { blobOf } from '../support/files.js';
import { byHand, elementsOf, expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly(2);

const table = { x: [1, 5, 2], s: ['b', 'a', 'c'] };
const rows = elementsOf(table);

test.each([
  () => L.covariance('x', 'y', { population: true }),
  () => L.mean('x', { weight: 'w' }),
  () => L.ranking(L.comparing('x'), { dense: true }),
  () => L.variance('x', { populaton: true }),
  () => L.summingDouble('x', 'y'),
  () => L.toList('x'),
  () => L.gt('x', 1, 2),
  () => L.abs('x', 'y'),
  () => L.comparing('x').reversed(true),
  () => L.Stream.from(table).count('x'),
  () => L.Stream.from(table).sorted('x', 'desc'),
  () => L.Stream.range(0, 10, 2),
  () => L.accumulator(L.counting(), { form: null }),
  () => readCsv(blobOf(''), {}, {}),
  () => readNdjson(blobOf(''), { header: true }),
  () => readParquet(blobOf(''), { plane: true }),
  () => L.Stream.from(table).filter((_, i) => i % 2 === 0),
  () => L.Stream.from(table).map((row, i) => [i, row]),
  () => L.groupingBy((_, i) => i >> 1),
])('%s is refused', (call) => expectError(call, TypeError, 'ARGUMENT'));

test('what ignores nothing is taken', () => {
  const collect = (collector) => L.Stream.from(table).collect(collector);
  expect(collect(L.mean('x', undefined))).toBe(8 / 3);
  expect(['x'].map(L.summingInt).map(collect)).toEqual([8]);
  expect(collect(L.summingInt((row, factor = 2) => row.x * factor))).toBe(16);
  expect(collect(L.summingInt((row, _unused) => row.x))).toBe(8);
  expect(L.Stream.of('10', '11').map(Number.parseInt).toArray()).toEqual([10, 11]);
});

test.each([
  ['a field', 'x'],
  ['a function', (r) => r.x],
  ['a function that is called', (r) => [r.x].pop()],
  ['a formula', L.times('x', 2)],
])('%s is a key wherever an order is wanted', async (_, key) => {
  const all = (order) =>
    L.combining({
      max: L.maxBy(order),
      min: L.minBy(order),
      ties: L.maxAll(order),
      top: L.greatest(2, order),
      ranks: L.ranking(order),
      reversed: L.least(1, L.reverseOrder(order)),
    });
  const expected = byHand(
    all((a, b) => a.x - b.x),
    rows,
  );
  expect(expected.max).toEqual({ x: 5, s: 'a' });
  await expectOnEveryPath(table, all(key), expected, { records: false });
  for (const source of [table, rows]) {
    expect(L.Stream.from(source).sorted(key).map('x').toArray()).toEqual([1, 2, 5]);
    expect(L.Stream.from(source).max(key)).toEqual(expected.max);
  }
});

test('an average of no values is NaN, except in the collectors of Java', () =>
  expectOnEveryPath(
    { x: [null, null], w: [1, 2] },
    L.combining({
      described: L.collectingAndThen(L.describing('x'), ({ average }) => average),
      weighted: L.weightedAveraging('x', 'w'),
      java: L.averagingDouble('x'),
    }),
    { described: NaN, weighted: NaN, java: 0 },
  ));

import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { elementsOf, expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { hardTable } from '../support/random-arrows.js';

useWorkersEagerly(40);

const { d, e, i, u, n, s, b, at, big, t } = hardTable(200);
const table = { id: Int32Array.from(d.keys()), d, e, i, u, n, s, b, at, big, t: t.map((word) => word ?? null) };
const rows = elementsOf(table);
const strict =
  (compute, ...names) =>
  (row) =>
    names.some((name) => row[name] === null) ? null : compute(...names.map((name) => Number(row[name])));

test.each([
  [L.plus('d', 'e', 0.1), strict((x, y) => x + y + 0.1, 'd', 'e')],
  [L.minus(1, 'n'), strict((x) => 1 - x, 'n')],
  [L.times('d', 'i', 'u'), strict((x, y, z) => x * y * z, 'd', 'i', 'u')],
  [L.dividedBy('n', 'd'), strict((x, y) => x / y, 'n', 'd')],
  [L.remainder('d', 'e'), strict((x, y) => x % y, 'd', 'e')],
  [L.remainder('i', 'u'), strict((x, y) => x % y, 'i', 'u')],
  [L.sqrt(L.abs(L.floor('d'))), strict((x) => Math.sqrt(Math.abs(Math.floor(x))), 'd')],
  [L.minus('at', 1), strict((x) => x - 1, 'at')],
  [L.when('b', 'e', 'n'), (r) => (r.b ? r.e : r.n)],
  [L.when(L.lt('big', 9), L.times('big', 2), -1), (r) => (r.big < 9 ? Number(r.big) * 2 : -1)],
  [L.when(L.gt('e', 0), 's', L.constant('a')), (r) => (r.e > 0 ? r.s : 'a')],
  [L.when(L.gt('e', 0), 'big', L.constant(null)), (r) => (r.e > 0 ? r.big : null)],
  [L.coalesce('t', 's'), (r) => r.t ?? r.s],
  [L.coalesce('absent', 'n', 'i'), (r) => r.n ?? r.i],
  [L.coalesce('at', L.constant(new Date(9))), (r) => r.at ?? new Date(9)],
  [L.gt('d', L.field('n')), (r) => r.n !== null && r.d > r.n],
  [L.lte('big', L.field('d')), (r) => r.big <= r.d],
  [L.neq('i', L.plus('n', 1)), (r) => r.n !== null && r.i !== r.n + 1],
  [L.eq('s', L.field('t')), (r) => r.s === r.t],
  [L.and('b', L.not(L.eq('s', 'a'))), (r) => r.b === true && r.s !== 'a'],
  [L.and(L.lt('big', 9), L.gt(L.plus('big', 1), 0)), (r) => r.big < 9 && r.big + 1n > 0],
])('formula %# gives the value of each row on every path, and runs on workers', async (formula, byHand) => {
  expect(rows.map(formula)).toEqual(rows.map(byHand));
  const collector = L.tabulating({ id: 'id', value: formula }, {});
  const keys = rows.map(byHand).map((value) => (value === 0 ? 0 : value));
  await expectOnEveryPath(table, collector, keys, { view: ({ value }) => [...value] });
  expect(L.Stream.from(L.share(table)).parallel().explain(collector).workers).toBeGreaterThan(0);
});

test('a formula of mixed types is called, with the same result', () =>
  expectOnEveryPath(
    table,
    L.countingDistinct(L.when('b', 's', 'i')),
    new Set(rows.map((r) => (r.b ? r.s : r.i))).size,
  ));

test('a formula orders, filters and is summed under groups', async () => {
  const product = L.times('e', 'i');
  const best = rows.filter((r) => r.b).reduce((a, c) => (c.e * c.i > a.e * a.i ? c : a));
  await expectOnEveryPath(table, L.filtering('b', L.maxBy(L.comparing(product))), best.id, { view: ({ id }) => id });
  const sums = new Map();
  for (const r of rows) sums.set(r.s, (sums.get(r.s) ?? 0) + r.e * r.i);
  await expectOnEveryPath(table, L.groupingBy('s', L.summingDouble(product)), sums);
  expect(L.Stream.from(table).filter('b').count()).toBe(rows.filter((r) => r.b).length);
});

test.each([[table], [L.share(table)], [rows]])('bad operands are named', async (source) => {
  const sum = (formula) => () => L.Stream.from(source).parallel().collect(L.summingDouble(formula));
  await expectError(
    sum(L.plus('big', 1)),
    RangeError,
    'VALUE_RANGE',
    "field 'big'",
    '2^53',
    `row ${big.indexOf(2n ** 53n + 1n)}`,
  );
  await expectError(sum(L.times('s', 2)), TypeError, 'VALUE_TYPE', 'times needs numbers');
  await expectError(sum(L.when('i', 1, 0)), TypeError, 'VALUE_TYPE', 'must hold booleans');
  await expectError(sum(L.abs('nope')), TypeError, 'UNKNOWN_FIELD', "'nope'");
});

test('bad arguments are refused by the factory', async () => {
  for (const make of [
    () => L.plus(1),
    () => L.minus(1, 2, 3),
    () => L.abs(),
    () => L.when('b', true, 1),
    () => L.field(1),
  ])
    await expectError(make, TypeError, 'ARGUMENT');
});

import { Console } from 'node:console';
import { Writable } from 'node:stream';
import * as Plot from '@observablehq/plot';
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { elementsOf, expectError, expectOnEveryPath, plain, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(3);
const { Stream, counting, groupingBy, tabulating, toTable } = L;
const day = (number) => new Date(864e5 * number);
const TABLE = {
  city: ['Oslo', 'Lima', null, 'Oslo', 'Ås', 'Lima', 'Oslo'],
  n: Int16Array.of(3, 1, 2, 3, -5, 2, 1),
  x: [0.1, null, NaN, -0, 0, 0.2, 0.3],
  big: BigUint64Array.of(1n, 2n ** 63n, 3n, 4n, 5n, 6n, 7n),
  time: [day(2), day(1), day(2), null, day(0), day(1), day(2)],
  flag: [true, false, true, null, true, true, false],
};
const ROWS = elementsOf(TABLE);
const rowsOf = (table) => Stream.from(table).toArray();

test.each([
  ['city', 'Lima', 'Ås'],
  ['n', -5, 3],
  ['x', -0, NaN],
  ['big', 1n, 2n ** 63n],
  ['time', day(0), day(2)],
  ['flag', false, true],
])('the minimum and the maximum of %s', async (name, least, greatest) => {
  const both = L.combining({ least: L.minimum(name), greatest: L.maximum(name) });
  await expectOnEveryPath(TABLE, both, { least, greatest });
  await expectOnEveryPath(TABLE, groupingBy(L.constant(1), both), new Map([[1, { least, greatest }]]));
  await expectOnEveryPath(TABLE, L.filtering(L.gt('n', 9), both), { least: undefined, greatest: undefined });
  expect(Stream.from(L.share(TABLE)).parallel().explain(groupingBy('n', both))).toMatchObject({
    engine: 'wasm',
    copies: false,
  });
});

test('a mean, a quantile and a proportion of nothing are NaN', async () => {
  const figures = L.combining({ mean: L.mean('big'), top: L.quantile(0.5, 'n'), share: L.proportion('flag') });
  const expected = new Map([
    [true, { mean: 4, top: 3, share: 0.5 }],
    [false, { mean: NaN, top: NaN, share: NaN }],
  ]);
  await expectOnEveryPath(
    TABLE,
    groupingBy(
      L.eq('n', 3),
      L.filtering(
        L.eq('city', 'Oslo'),
        L.filtering(
          L.gt('n', 2),
          L.combining({ mean: L.mean(L.plus('n', 1)), top: L.quantile(0.5, 'n'), share: L.proportion('flag') }),
        ),
      ),
    ),
    expected,
  );
  await expectOnEveryPath(TABLE, figures, { mean: Number((2n ** 63n + 26n) / 7n), top: 2, share: 4 / 7 });
  await expectOnEveryPath(
    { k: [1, 2], x: [null, 4] },
    L.collectingAndThen(tabulating('k', { mean: L.mean('x') }), ({ mean }) => [...mean]),
    [NaN, 4],
  );
  await expectError(() => L.quantile(95), RangeError, 'ARGUMENT', '0 to 1');
});

test('several keys make a frozen list, which the map finds by value', async () => {
  const collector = groupingBy(['city', 'time'], counting());
  const keys = [
    ['Oslo', day(2)],
    ['Lima', day(1)],
    [null, day(2)],
    ['Oslo', null],
    ['Ås', day(0)],
  ];
  const view = (map) => [
    [...map],
    [...map.keys()].every(Object.isFrozen),
    [
      map.get(['Oslo', day(2)]),
      map.get([undefined, day(2)]),
      map.has(['Oslo']),
      map.has(['Oslo', day(9)]),
      map.get('Oslo'),
    ],
  ];
  const entries = keys.map((key, i) => [key, [2, 2, 1, 1, 1][i]]);
  await expectOnEveryPath(TABLE, L.collectingAndThen(collector, view), [
    entries,
    true,
    [2, 1, false, false, undefined],
  ]);
  expect(
    Stream.from(TABLE)
      .collect(groupingBy(['n', (row) => row.n > 1], () => new Map(), counting()))
      .get([3, true]),
  ).toBe(2);
  await expectError(() => groupingBy([]), TypeError, 'ARGUMENT', 'at least one');
});

test.each([['city'], ['n', 'city'], ['x'], ['time', 'big'], ['flag', 'x']])(
  'tabulating sorts by %j',
  async (...keys) => {
    const results = { count: counting(), last: L.maximum('city') };
    const order = keys
      .map((key) => L.comparing(key, L.nullsLast(L.naturalOrder())))
      .reduce((a, b) => a.thenComparing(b));
    const expected = rowsOf(Stream.from(ROWS).collect(tabulating(keys, results))).sort(order);
    await expectOnEveryPath(TABLE, tabulating(keys, results, { sorted: true }), expected, { view: rowsOf });
  },
);

test('tabulating sorts typed keys with NaN last', () => {
  const { key } = Stream.from(Float64Array.of(2, NaN, -Infinity, Infinity, 2, -1)).collect(
    tabulating(L.identity, {}, { sorted: true }),
  );
  expect([...key]).toEqual([-Infinity, -1, 2, Infinity, NaN]);
});

describe('toTable', () => {
  test('keeps every field, or those that are named', async () => {
    await expectOnEveryPath(TABLE, toTable(), ROWS, { view: rowsOf });
    await expectOnEveryPath(
      TABLE,
      L.filtering(L.gt('n', 1), toTable(['x', 'city'])),
      ROWS.filter(({ n }) => n > 1).map(({ x, city }) => ({ x, city })),
      { view: rowsOf },
    );
    await expectOnEveryPath(
      TABLE,
      toTable({ twice: (row) => 2 * row.n }),
      { twice: Float64Array.from(TABLE.n, (n) => 2 * n) },
      { records: false },
    );
    const view = (groups) => [...groups].map(([key, table]) => [key, rowsOf(table)]);
    await expectOnEveryPath(TABLE, groupingBy('city', toTable()), [...Stream.from(ROWS).collect(groupingBy('city'))], {
      view,
    });
  });

  test('keeps the kinds of typed arrays, and finds them for objects', async () => {
    const kinds = (table) =>
      Object.values(table).map((column) => (ArrayBuffer.isView(column) ? column.constructor.name : 'Column'));
    const fromTable = await Stream.from(L.share(TABLE)).parallel().filter(L.gt('n', 0)).collect(toTable());
    expect(kinds(fromTable)).toEqual(['Column', 'Int16Array', 'Column', 'BigUint64Array', 'Column', 'Column']);
    expect(kinds(Stream.from(ROWS).collect(toTable(['n', 'big'])))).toEqual(['Float64Array', 'BigUint64Array']);
    expect(Stream.from(L.share(TABLE)).parallel().explain(toTable())).toMatchObject({
      engine: 'wasm',
      workers: 2,
      copies: false,
    });
  });

  test('has every field that any element has, of any type', async () => {
    const tags = ['a'];
    const expected = [
      { a: 1, b: null, c: null },
      { a: 'x', b: tags, c: null },
      { a: null, b: 2, c: 3n },
    ];
    expect(rowsOf(Stream.of({ a: 1 }, { b: tags, a: 'x' }, { c: 3n, b: 2 }).collect(toTable()))).toEqual(expected);
    const late = [{ n: 1, s: 'a' }, { s: 'b' }, { n: null, s: undefined, more: 1 }, { n: 'x' }];
    const filled = late.map((row) => ({ n: row.n ?? null, s: row.s ?? null, more: row.more ?? null }));
    expect(rowsOf(Stream.from(late).collect(toTable()))).toEqual(filled);
    expect(rowsOf(Stream.from(late).collect(toTable(['n', 's', 'more'])))).toEqual(filled);
    const batches = [{ a: Int32Array.of(1) }, { a: Int32Array.of(2), b: ['x'] }];
    expect(rowsOf(await Stream.fromBatches(batches).collect(toTable()))).toEqual([
      { a: 1, b: null },
      { a: 2, b: 'x' },
    ]);
    expect(Object.keys(Stream.of(JSON.parse('{"__proto__":1}')).collect(toTable()))).toEqual(['__proto__']);
    await expectError(() => Stream.of(1).collect(toTable()), TypeError, 'VALUE_TYPE', 'identity');
    await expectError(() => Stream.from(TABLE).collect(toTable(['m'])), TypeError, 'UNKNOWN_FIELD');
  });

  test('keeps the order of many rows, and outlives its source', async () => {
    useWorkersEagerly(20_000);
    const { int } = dice(seeded(3));
    const source = {
      id: new Int32Array(700_000).map((_, i) => i),
      s: Array.from({ length: 700_000 }, () => `s${int(0, 50)}`),
    };
    const shared = L.share(source);
    const table = await Stream.from(shared)
      .parallel({ threads: 3 })
      .filter((row) => row.id < 100_000 || row.id % 7 > 0)
      .collect(toTable());
    L.release(shared);
    L.release(L.share({ other: new Int32Array(700_000) }));
    const kept = source.id.filter((id) => id < 100_000 || id % 7 > 0);
    expect(Buffer.from(table.id.buffer).equals(Buffer.from(kept.buffer))).toBe(true);
    expect(table.s.toArray().every((s, i) => s === source.s[kept[i]])).toBe(true);
    useWorkersEagerly(3);
  });
});

describe('a table goes in one line to', () => {
  const table = Stream.from(TABLE).collect(tabulating('city', { mean: L.mean('n') }, { sorted: true }));

  test('JSON', () => {
    expect(JSON.stringify(table.city)).toBe('["Lima","Oslo","Ås",null]');
    expect(JSON.parse(JSON.stringify(rowsOf(table)))[0]).toEqual({ city: 'Lima', mean: 1.5 });
  });

  test('console.table', () => {
    let printed = '';
    new Console(new Writable({ write: (text) => (printed += text) })).table(rowsOf(table));
    expect(printed).toMatch(/'Lima' +│ +1\.5/);
  });

  test('Observable Plot', () => {
    const { channels } = Plot.barY(rowsOf(table), { x: 'city', y: 'mean' }).initialize([[0, 1, 2, 3]]);
    expect([channels.x.value, [...channels.y2.value]]).toEqual([table.city.toArray(), [...table.mean]]);
  });

  test('apache-arrow', () => {
    expect(plain(rowsOf(arrow.tableFromJSON(rowsOf(table))))).toEqual(rowsOf(table));
  });
});

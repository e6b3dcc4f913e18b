// Fields within fields, and the plain values of Parquet. The oracle is the four functions, over rows that were read whole.
import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ScriptColumn } from '../../src/files/parquet/script-columns.js';
import { columnsByHand, fileWriter, rowsOf } from '../support/files.js';
import { byHand, errorOf, expectError, plain, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly();
afterEach(() => vi.restoreAllMocks());
const { write } = await fileWriter();
const { field } = L;

const JOBS = {
  sums: L.combining({ a: L.summingDouble(field('s', 'x')), b: L.summingDouble((r) => r.s.x * 2 + r.s.n) }),
  groups: L.groupingBy(field('s', 'name'), L.mean(field('s', 'deep', 'y'))),
  optional: L.groupingBy((r) => r.s.deep?.y ?? -1, L.counting()),
  exact: L.summingDecimal(L.exactly(L.times(field('s', 'x'), 1.1)), 2),
  filters: L.filtering(L.and(L.isMissing(field('s', 'deep', 'y')), L.eq(field('s', 'name'), 'n1')), L.counting()),
};
const ROWS = Array.from({ length: 3000 }, (_, i) => ({
  s: {
    x: i % 7 ? i / 8 : null,
    n: i,
    name: i % 11 ? `n${i % 3}` : null,
    deep: i % 5 === 1 ? null : { y: i % 4 === 3 ? null : i % 9 },
  },
}));

test('field gives null where any on the way is missing, and goes into records', () => {
  expect([{ a: { b: 1 } }, { a: {} }, { a: null }, {}].map(field('a', 'b'))).toEqual([1, null, null, null]);
  expect(['a'].map(field).map((read) => read({ a: 1 }))).toEqual([1]);
  expect(() => field('a', 0)).toThrow('field name');
  const record = L.Stream.from(ROWS).collect(L.toRecord(JOBS.groups));
  expect(L.mergeRecords(JOBS.groups, [record])).toEqual(byHand(JOBS.groups, ROWS));
});

describe.each([
  ['objects', () => ROWS],
  ['a column of objects', () => ({ s: ROWS.map(({ s }) => s) })],
  [
    'apache-arrow',
    () =>
      arrow.tableFromIPC(
        flechette.tableToIPC(flechette.tableFromArrays({ s: ROWS.map(({ s }) => s) }, { maxBatchRows: 1100 }), {}),
      ),
  ],
  ['flechette', () => flechette.tableFromArrays({ s: ROWS.map(({ s }) => s) }, { maxBatchRows: 1100 })],
])('in %s', (_, make) => {
  test.each(Object.keys(JOBS))('%s run in the kernels', async (name) => {
    const source = make();
    expect(L.Stream.from(source).explain(JOBS[name]).engine).toBe('wasm');
    expect(L.Stream.from(source).collect(JOBS[name])).toEqual(byHand(JOBS[name], ROWS));
    expect(await L.Stream.from(source).parallel().collect(JOBS[name])).toEqual(byHand(JOBS[name], ROWS));
  });

  test('a field must be there, unless it may be absent', async () => {
    await expectError(() => L.Stream.from(make()).collect(L.mean(field('t', 'x'))), TypeError, 'UNKNOWN_FIELD', "'t'");
    expect(L.Stream.from(make()).collect(L.summingInt(L.coalesce(field('t', 'x'), 1)))).toBe(3000);
    await expectError(
      () => L.Stream.from(make()).collect(L.mean(field('s', 'none'))),
      TypeError,
      'UNKNOWN_FIELD',
      "'none'",
    );
    expect(L.Stream.from(make()).collect(L.summingInt(L.coalesce(field('s', 'none'), 1)))).toBe(3000);
  });
});

test('a slice of an Arrow struct gives its own rows', () => {
  const table = arrow.tableFromJSON(ROWS.map(({ s }) => ({ s: { x: s.x ?? 0.5, n: s.n } }))).slice(13, 2500);
  expect(L.Stream.from(table).collect(JOBS.sums)).toEqual(byHand(JOBS.sums, table.toArray()));
});

describe.each(['v1', 'v2'])('in a Parquet file of version %s', async (version) => {
  const path = await write(
    `select i, {x: case when i % 7 > 0 then i / 8 end, n: i::int, name: case when i % 11 > 0 then 'n' || i % 3 end, big: i, flag: i % 3 = 0,
      "at": timestamp '2025-01-01' + to_hours(i), cents: (i / 100)::decimal(9, 2), list: [i],
      deep: case when i % 5 != 1 then {y: case when i % 4 < 3 then (i % 9)::int end} end} as s from range(45000) t(i)`,
    `row_group_size 20000, parquet_version ${version}`,
  );
  const MORE = {
    types: L.groupingBy(
      field('s', 'flag'),
      L.combining({
        big: L.maximum(field('s', 'big')),
        at: L.maximum((r) => r.s.at),
        cents: L.summingDecimal(field('s', 'cents'), 2),
      }),
    ),
  };

  test.each([false, true])('they are read as flat columns are, with plain %s', async (isPlain) => {
    const rows = await rowsOf(readParquet(path, { plain: isPlain }));
    expect([typeof rows[0].s.big, typeof rows[0].s.list[0], rows[0].s.at instanceof Date]).toEqual(
      isPlain ? ['number', 'number', true] : ['bigint', 'bigint', false],
    );
    const collect = (job) => L.Stream.fromBatches(readParquet(path, { plain: isPlain })).collect(job);
    const byScript = vi.spyOn(ScriptColumn.prototype, 'series');
    for (const job of Object.values({ ...JOBS, ...MORE }))
      expect(plain(await collect(job))).toEqual(plain(byHand(job, rows)));
    expect(byScript).not.toHaveBeenCalled();
    for (const job of [
      L.maxBy(L.comparing(field('s', 'x'))),
      L.summingDouble((r) => Number.isNaN(r.s.deep?.y * 1) + r.s.list.length),
      L.summingDouble((r) => Number.isNaN(r.s.deep?.y * 1) * 1),
      L.filtering(
        (r) => r.s.n % 5 !== 1,
        L.summingDouble((r) => r.s.deep.y),
      ),
    ])
      expect(plain(await collect(job))).toEqual(plain(byHand(job, rows)));
    expect((await errorOf(() => collect(L.mean((r) => r.s.deep.y)))).message).toMatch(/Cannot read properties/);
    await expectError(() => collect(L.mean(field('s', 'name'))), TypeError, 'VALUE_TYPE', 'row 1');
  });
});

describe('plain', async () => {
  const select = `select i - 2 as n, i::ubigint as u, date '2024-01-01' + i::int as day, timestamp '2024-01-01' + to_hours(i) as "at", 'a' as s,
    case when i > 0 then i * 1000 end as gaps from range(5000) t(i)`;
  const [path, csv] = [await write(select, 'row_group_size 2048'), await write(select, '', 'csv')];

  test('gives the values of a CSV file', async () => {
    const [reader, expected] = [readParquet(path), readCsv(csv)];
    expect(await rowsOf(reader)).toEqual(await rowsOf(expected));
    expect(await columnsByHand(reader)).toEqual(await columnsByHand(expected));
    expect(await reader.schema()).toEqual(await expected.schema());
    expect(
      await L.Stream.fromBatches(reader)
        .filter((r) => r.n === 4000)
        .count(),
    ).toBe(1);
    expect(
      await L.Stream.fromBatches(readParquet(path, { plain: false, types: { n: 'number' } })).findFirst(),
    ).toMatchObject({
      n: -2,
      u: 0n,
    });
  });

  test('gives bigints where the statistics pass 2^53, and refuses to round them', async () => {
    const large = await write('select 9007199254740992 + i as id, {id: -9007199254740992 - i} as s from range(2) t(i)');
    for (const [name, selector] of [
      ['id', 'id'],
      ['s', field('s', 'id')],
    ]) {
      const reader = (types) => readParquet(large, { columns: [name], types });
      const greatest = (types) => L.Stream.fromBatches(reader(types)).collect(L.maximum(selector));
      expect(await greatest()).toBe(name === 'id' ? 2n ** 53n + 1n : -(2n ** 53n));
    }
    await expectError(
      () => rowsOf(readParquet(large, { types: { id: 'number' } })),
      RangeError,
      'VALUE_RANGE',
      "types: { id: 'bigint' }",
    );
  });

  test('and without it, a bigint that meets === and a number is an error', async () => {
    const count = (test) =>
      L.Stream.fromBatches(readParquet(path, { plain: false }))
        .filter(test)
        .count();
    await expectError(() => count((r) => r.n === 0), TypeError, 'VALUE_TYPE', "'n'", '0n');
    await expectError(() => count((r) => !(0 !== r.n)), TypeError, 'VALUE_TYPE', "'n'", '0n');
    expect([await count((r) => r.n === 0n), await count(L.eq('n', 0)), await count((r) => r.n < 0)]).toEqual([1, 1, 2]);
  });
});

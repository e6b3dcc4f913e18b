// What a user does with a table that the library made: iterating over it, printing it, and writing it as JSON.
import { deepStrictEqual } from 'node:assert';
import { inspect } from 'node:util';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { expect, test } from 'vitest';
import { expectError } from '../support/paths.js';

const { Stream, counting, mean, toTable } = L;
const ROWS = [
  { k: 1, v: 0.5 },
  { k: 2, v: 8 },
];
const of = (collector) => () => Stream.from(ROWS).collect(collector);
const tableOf = (columns) => Stream.from(columns).collect(toTable());
const firstOf = async (reader) => (await reader[Symbol.asyncIterator]().next()).value;
const figures = { k: mean('k'), v: mean('v') };

test.each(
  Object.entries({
    toTable: of(toTable()),
    'toTable with a window': of(toTable({ k: 'k', v: L.rolling(1, mean('v')) })),
    tabulating: of(L.tabulating('k', { v: mean('v') })),
    'tabulating on the kernels': () => Stream.from(tableOf(ROWS)).collect(L.tabulating('k', { v: mean('v') })),
    'a record': () => L.mergeRecords(toTable(), [of(L.toRecord(toTable()))()]),
    chunking: of(L.chunking(1, figures)),
    along: of(L.along({ shape: [2, 1], axis: 1 }, figures)),
    gridding: of(L.gridding({ by: 'k', edges: [0, 2, 3] }, figures)),
    interleaved: () => L.interleaved(Float32Array.of(1, 0.5, 2, 8), ['k', 'v']),
    share: () => L.share({ k: [1, 2], v: [0.5, 8] }),
    'share of a file': () => L.share(readCsv(new Blob(['k,v\n1,0.5\n2,8\n']))),
    "a reader's batch": () => firstOf(readNdjson(new Blob(ROWS.map((row) => `${JSON.stringify(row)}\n`)))),
  }),
)('the table of %s is iterable, prints as rows, and has only its columns for keys', async (_, make) => {
  const table = await make();
  expect([[...table], [...table], JSON.stringify(table)]).toEqual([ROWS, ROWS, JSON.stringify(ROWS)]);
  expect(inspect(table)).toBe('Table: 2 rows, 2 columns\nk    v\n1  0.5\n2    8');
  expect([Reflect.ownKeys({ ...table }), Object.keys(structuredClone(table))]).toEqual([
    ['k', 'v'],
    ['k', 'v'],
  ]);
  deepStrictEqual(table, { ...table });
  expect(Stream.from(table).explain(mean('v')).engine).toBe('wasm');
  expect(await Stream.fromBatches([table, table]).collect(counting())).toBe(4);
  await expectError(() => Stream.fromBatches(table), TypeError, 'SOURCE', 'Stream.from');
});

test('values line up, however wide their characters are', () => {
  const table = tableOf({
    name: ['東京', 'Oslo', null],
    day: [new Date(0), null, null],
    total: [new L.Decimal(1050n, 2), null, new L.Decimal(-5n, 2)],
    list: [[1, 2], [], null],
  });
  expect(inspect(table).split('\n')).toEqual([
    'Table: 3 rows, 4 columns',
    'name    day                       total  list',
    "'東京'  1970-01-01T00:00:00.000Z  10.50  [ 1, 2 ]",
    "'Oslo'  null                       null  []",
    'null    null                      -0.05  null',
  ]);
});

test('a long or wide table is cut in the middle, and so is not read whole', () => {
  const long = inspect(
    L.interleaved(
      Int32Array.from({ length: 1e6 }, (_, i) => i),
      ['i'],
    ),
  ).split('\n');
  expect([long.length, long[0], ...long.slice(11, 14).map((line) => line.trim()), long.at(-1)]).toEqual([
    23,
    'Table: 1,000,000 rows, 1 column',
    '9',
    '…',
    '999990',
    '999999',
  ]);
  const names = Array.from({ length: 99 }, (_, i) => `c${i}`);
  expect(inspect(L.interleaved(new Int8Array(99), names))).toMatch(/99 columns\nc0 .* c9 {2}… {2}c89 .* c98\n/);
  expect(inspect(tableOf({ text: ['x'.repeat(1e6)] }))).toMatch(/\n'x{46}…$/);
});

test('no control character of a name or a value reaches the terminal', () => {
  const text = '\u001b[2J\n\u009b\u202e\u2028\ud800';
  const printed = inspect(tableOf({ [text]: [text], within: [{ [text]: new Error(text) }] }));
  expect(printed.split('\n')).toHaveLength(3);
  expect(printed).toMatch(/^[ -~\n…]*$/);
});

test('tables and columns print within other results, and when they are empty or released', () => {
  const table = tableOf({ k: ['a', 'b'] });
  expect(inspect({ table })).toBe("{\n  table: Table: 2 rows, 1 column\n  k\n  'a'\n  'b'\n}");
  expect(inspect([table, table.k], { depth: 0 })).toBe('[ [Table: 2 rows, 1 column], [Column(2)] ]');
  expect(inspect(table.k, { maxArrayLength: 1 })).toBe("Column(2) [ 'a', ... 1 more item ]");
  expect(inspect(Stream.empty().collect(toTable(['k'])))).toBe('Table: 0 rows, 1 column\nk');
  expect(inspect(Stream.empty().collect(toTable()))).toBe('Table: 0 rows, 0 columns');
  const shared = L.share(table);
  L.release(shared);
  expect([inspect(shared), inspect(shared.k)]).toEqual(Array(2).fill(expect.stringMatching(/^\[\w+: .*released/)));
});

test('a table that is released gives no row from the freed memory', async () => {
  const shared = L.share({ x: new Float64Array(9999).fill(1) });
  const seen = new Set();
  const loop = () => {
    for (const { x } of shared) {
      seen.add(x);
      L.release(shared);
      L.release(L.allocate(Float64Array, 9999).fill(2));
    }
  };
  await expectError(loop, Error, 'RELEASED');
  expect([...seen]).toEqual([1]);
  await expectError(() => JSON.stringify(shared), Error, 'RELEASED');
});

test('its rows have the columns that were added to it, and columns of any name', () => {
  const table = tableOf({ toJSON: [1], length: [2], ['__proto__']: [3] });
  table.added = ['a'];
  expect([...table].map(Object.entries)).toEqual([
    [
      ['toJSON', 1],
      ['length', 2],
      ['__proto__', 3],
      ['added', 'a'],
    ],
  ]);
});

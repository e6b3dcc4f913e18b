import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { combining, counting, groupingBy, Stream, summingLong } from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { expectError } from '../support/paths.js';

const folder = mkdtempSync(join(tmpdir(), 'lanefold-'));
const CODECS = ['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4_raw'];
const fileOf = (codec) => join(folder, `${codec}.parquet`);
let expected;

beforeAll(async () => {
  const duckdb = await (await DuckDBInstance.create()).connect();
  await duckdb.run(`create table t as select i as id, nullif(i % 5, 0)::int as n, nullif('é' || (i % 3), 'é0') as text, i / 4 as x, i % 2 = 0 as flag,
    date '1970-01-02' as day, timestamp '1970-01-01 00:00:01.0005' as time from range(10000) as numbers(i)`);
  for (const codec of CODECS)
    await duckdb.run(`copy t to '${fileOf(codec)}' (compression ${codec}, row_group_size 4096)`);
  const rows = (
    await duckdb.runAndReadAll('select text, count(*)::int, sum(n) from t group by all order by min(id)')
  ).getRowsJS();
  expected = new Map(rows.map(([text, count, sum]) => [text, { count, sum }]));
});
afterAll(() => rmSync(folder, { recursive: true }));

const summarize = (source) =>
  Stream.fromBatches(readParquet(source, { columns: ['text', 'n'] })).collect(
    groupingBy('text', combining({ count: counting(), sum: summingLong('n') })),
  );

test.each(CODECS)('nulls and strings in %s pages give what DuckDB gives', async (codec) => {
  expect(await summarize(fileOf(codec))).toEqual(expected);
});

test('a file URL, a view of bytes and an HTTP URL are read too', async () => {
  const bytes = readFileSync(fileOf('snappy'));
  const server = createServer((_, response) => response.setHeader('content-length', bytes.length).end(bytes)).listen(
    0,
    '127.0.0.1',
  );
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const sources = [
    pathToFileURL(fileOf('snappy')),
    Buffer.concat([Buffer.alloc(3), bytes]).subarray(3),
    Uint8Array.from(bytes).buffer,
    `http://127.0.0.1:${server.address().port}/t.parquet`,
  ];
  for (const source of sources) expect(await summarize(source)).toEqual(expected);
});

test('only the columns and row groups asked for are read, a group at a time', async () => {
  const tables = [];
  for await (const table of readParquet(fileOf('zstd'), { columns: ['id'], rowGroups: [2, 0] }))
    tables.push([Object.keys(table), table.id[0], table.id.length]);
  expect(tables).toEqual([
    [['id'], 8192, 1808],
    [['id'], 0, 4096],
  ]);
  expect(await Stream.fromBatches(readParquet(fileOf('gzip'))).findFirst()).toEqual({
    id: 0,
    n: null,
    text: null,
    x: 0,
    flag: true,
    day: new Date(864e5),
    time: new Date(1000),
  });
});

test('bad input is named', async () => {
  const count =
    (...args) =>
    () =>
      Stream.fromBatches(readParquet(...args)).count();
  await expectError(count(fileOf('gzip'), { columns: ['idd'] }), TypeError, 'UNKNOWN_FIELD', "'idd'", "'id', 'n'");
  await expectError(count(fileOf('gzip'), { rowGroups: [3] }), RangeError, 'ARGUMENT', '0 to 2');
  await expectError(count(fileOf('absent')), Error, 'SOURCE', 'absent.parquet');
  await expectError(count(readFileSync(fileOf('gzip')).subarray(0, 1000)), Error, 'SOURCE', 'Parquet');
  await expectError(count(5), TypeError, 'ARGUMENT');
});

test('a list with a false length, in the footer or in the header of a page, is refused before it is made', async () => {
  // A field that is a list of 30 million lists, of which the first is such a list again.
  const lists = [0x19, ...Array(40).fill([0xf9, 0x80, 0x87, 0xa7, 0x0e]).flat()];
  const magic = [...Buffer.from('PAR1')];
  const falsePage = readFileSync(fileOf('uncompressed'));
  falsePage.set(lists, magic.length);
  for (const bytes of [Uint8Array.from([...magic, ...lists, lists.length, 0, 0, 0, ...magic]), falsePage])
    await expectError(() => Stream.fromBatches(readParquet(bytes)).toArray(), Error, 'SOURCE', 'a false length');
});

test('a footer that is longer than the first read', async () => {
  const file = join(folder, 'wide.parquet');
  const duckdb = await (await DuckDBInstance.create()).connect();
  await duckdb.run(`copy (select ${Array.from({ length: 1500 }, (_, i) => `${i} as c${i}`)}) to '${file}'`);
  const bytes = readFileSync(file);
  expect(bytes.readUInt32LE(bytes.length - 8)).toBeGreaterThan(2 ** 16);
  expect(await Stream.fromBatches(readParquet(file)).collect(summingLong('c1499'))).toBe(1499n);
});

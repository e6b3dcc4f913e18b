import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { expect, test } from 'vitest';
import { fileWriter, rowsOf } from '../support/files.js';
import { errorOf, expectError } from '../support/paths.js';

const { write, folderOf } = await fileWriter();
const parquetOf = async (select) => readFileSync(await write(select));
const [csv, line] = [(x) => `x\n${x}\n`, (x) => `{"x":${x}}\n`];
const valuesIn = async (reader) => (await rowsOf(reader)).map(({ x }) => x);
const numbered = (names, content) =>
  folderOf(
    Object.fromEntries(names.map((name, i) => [name, name.endsWith('.gz') ? gzipSync(content(i)) : content(i)])),
  );

test.each([
  ['Delta', '_delta_log/00000000000000000000.json'],
  ['Iceberg', 'metadata/00001-a.metadata.json'],
  ['Hudi', '.hoodie/hoodie.properties'],
])('a table of %s is refused', async (name, log) => {
  const root = folderOf({ [`t/${log}`]: '{}', 't/data/a.parquet': await parquetOf('select 1 as x') });
  for (const place of [root, `${root}/t`])
    await expectError(() => rowsOf(readParquet(place)), Error, 'SOURCE', name, 'log');
  expect(await valuesIn(readParquet(`${root}/t/data/a.parquet`))).toEqual([1]);
});

test.each([[['app.log.1', 'app.log', 'audit.json']], [['abc-json.log', 'config.v2.json', 'hostconfig.json']]])(
  '%s is an error that names a glob, which works',
  async (names) => {
    const root = numbered(names, line);
    const { message } = await errorOf(() => rowsOf(readNdjson(root)));
    const globs = [...message.matchAll(/['"]([^'"]*\*[^'"]*)['"]/g)].map(([, glob]) => glob);
    expect(globs.length, message).toBeGreaterThan(0);
    for (const glob of globs) expect((await valuesIn(readNdjson(glob))).length).toBeGreaterThan(0);
    expect(await valuesIn(readNdjson(`${root}/*.log*`))).toEqual(
      names.flatMap((name, i) => (name.includes('.log') ? i : [])),
    );
  },
);

test.each([
  [readNdjson, line, ['app.log.2024-03-01.0.gz', 'app.log.2024-03-01_16', 'app.log']],
  [readNdjson, line, ['app.log.10', 'app.log.2.gz', 'app.log.1', 'app.log']],
  [readCsv, csv, ['a.csv', 'd.csv-20240101']],
  [readCsv, csv, ['data_2.csv', 'data_10.csv', 'm=9/a.csv', 'm=10/a.csv']],
])('all are read, in this order, %#', async (read, content, names) => {
  expect(await valuesIn(read(numbered(names, content)))).toEqual([...names.keys()]);
});

test('a file with no extension is read if it is of the format', async () => {
  const root = folderOf({
    '000000_0': await parquetOf('select 1 as x'),
    'a.parquet': await parquetOf('select 2 as x'),
    LICENSE: 'text',
  });
  expect(await valuesIn(readParquet(root))).toEqual([1, 2]);
});

test('a file that cannot be unpacked, or is there twice, is an error', async () => {
  await expectError(() => rowsOf(readCsv(numbered(['a.csv', 'b.csv.zst'], csv))), Error, 'SOURCE', 'b.csv.zst');
  await expectError(() => rowsOf(readCsv(numbered(['a.csv', 'a.csv.gz'], csv))), Error, 'SOURCE', 'twice');
});

test('a path with a star is a glob, unless it names a file', async () => {
  const root = numbered(['k=1/a.csv', 'k=1/b.txt', 'k=2/c/a.csv', 'odd/*.csv', 'odd/z.csv', 'b[1]/a.csv'], csv);
  expect(await rowsOf(readCsv(`${root}/k=*/**/*.csv`))).toEqual([
    { x: 0, k: 1 },
    { x: 2, k: 2 },
  ]);
  expect(await valuesIn(readCsv(`${root}/*/*.txt`))).toEqual([1]);
  expect(await valuesIn(readCsv(`${root}/odd/*.csv`))).toEqual([3]);
  expect(await valuesIn(readCsv(`${root}/b[1]/*.csv`))).toEqual([5]);
  await expectError(() => rowsOf(readCsv(`${root}/*.tsv`)), Error, 'SOURCE', '*.tsv');
});

test.each([
  [readCsv, 'csv', 'zip,day\n02134,13/02/2023\n', 'zip,day,more\n94110,01/02/2024,1\n'],
  [readCsv, 'csv', 'zip,only\n1.5,a\n', 'zip\n9007199254740993\n'],
  [readNdjson, 'ndjson', '{"day":"soon"}', '{"day":"2024-01-02"}'],
  [
    readParquet,
    'parquet',
    await parquetOf('select 9007199254740993 as id, 1 as "only"'),
    await parquetOf('select 1::bigint as id'),
  ],
])('a filter changes no value, type or column, %#', async (read, extension, old, recent) => {
  const reader = read(folderOf({ [`year=2023/a.${extension}`]: old, [`year=2024/a.${extension}`]: recent }));
  const outcomeOf = (rows) => rows.catch((error) => error.message);
  const all = await outcomeOf(rowsOf(reader).then((rows) => rows.filter(({ year }) => year === 2024)));
  for (const filter of [L.eq('year', 2024), (r) => r.year > 2023])
    expect(await outcomeOf(L.Stream.fromBatches(reader).filter(filter).toArray())).toEqual(all);
});

test.each([
  [
    ['3.1', '3.10'],
    ['3.1', '3.10'],
  ],
  [['10.04.01'], ['10.04.01']],
  [
    ['06', '10'],
    [6, 10],
  ],
  [
    ['007', '120'],
    ['007', '120'],
  ],
  [
    ['1.5', '2'],
    [1.5, 2],
  ],
])("the folders' values %s are %j", async (names, values) => {
  const rows = await rowsOf(
    readCsv(
      numbered(
        names.map((name) => `_u=${name}/a.csv`),
        csv,
      ),
    ),
  );
  expect(rows.map(({ _u }) => _u)).toEqual(values);
});

test("a file's own column wins over a folder's, under a filter too", async () => {
  for (const [read, name, content] of [
    [readCsv, 'a.csv', 'city\nNew York\n'],
    [readNdjson, 'a.ndjson', '{"city":"New York"}'],
    [readParquet, 'a.parquet', await parquetOf("select 'New York' as city")],
  ]) {
    const reader = read(folderOf({ [`city=New+York/${name}`]: content }));
    expect(await rowsOf(reader)).toEqual([{ city: 'New York' }]);
    expect(await L.Stream.fromBatches(reader).filter(L.eq('city', 'New York')).count()).toBe(1);
  }
  const logs = readNdjson(folderOf({ 'time=2025-03-04/a.ndjson': '{"time":"2025-03-04T10:00:00Z"}' }));
  expect(
    await L.Stream.fromBatches(logs)
      .filter(L.gt('time', new Date('2025-03-04T09:00Z')))
      .collect(L.maximum('time')),
  ).toEqual(new Date('2025-03-04T10:00Z'));
});

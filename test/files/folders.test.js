import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { gzipSync } from 'node:zlib';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, test, vi } from 'vitest';
import { tuning } from '../../src/workers/tuning.js';
import { columnsByHand, fileWriter, rowsOf } from '../support/files.js';
import { byHand, expectError, plain } from '../support/paths.js';

tuning.smallFileValues = 0;

const { folder, query, folderOf } = await fileWriter();
let count = 0;

const valuesIn = async (reader) => (await rowsOf(reader)).map(({ x }) => x);
const SELECT = `select i::int as i, (hash(i) % 999) / 8 as x, date '2025-01-30' + (i % 3)::int as day, ['a/b=c', 'é %', null][1 + (i // 3) % 3] as city, 2023 + i % 2 as year from range(900) t(i)`;
const READERS = { csv: readCsv, json: readNdjson, parquet: readParquet };

describe.each(Object.keys(READERS))('the %s partitions that DuckDB wrote', (format) => {
  const read = READERS[format];
  const written = async (more = '') => {
    const root = join(folder, `written${count++}`);
    await query(
      `copy (${SELECT}) to '${root}' (format ${format === 'json' ? 'parquet' : format}, partition_by (year, day, city) ${more})`,
    );
    // DuckDB partitions no JSON, so each of its files is turned into that.
    for (const path of format === 'json' ? readdirSync(root, { recursive: true }) : [])
      if (path.endsWith('.parquet'))
        await query(`copy (from read_parquet('${root}/${path}', hive_partitioning = false)) to '${root}/${path}.json'`);
    return root;
  };

  test('are among the columns that a misspelt field is told of', async () => {
    const job = L.Stream.fromBatches(read(await written())).collect(L.mean('yaer'));
    await expect(job).rejects.toThrow("'x', 'year', 'day', 'city'.");
  });

  test.each(['', ', write_partition_columns true'])(
    'give its rows, and all that jobs make of them %s',
    async (more) => {
      const reader = read(await written(more));
      const rows = await rowsOf(reader);
      const expected = await query(`select i, x, day, city, year::int from (${SELECT}) order by i`);
      expect(rows.map(({ i, x, day, city, year }) => [i, x, day, city, year]).sort(([a], [b]) => a - b)).toEqual(
        expected,
      );
      expect((await columnsByHand(reader)).day).toEqual(rows.map(({ day }) => day));
      expect((await reader.schema()).map(({ name, type }) => `${name} ${type}`)).toEqual([
        'i number',
        'x number',
        'year number',
        'day date',
        'city string',
      ]);
      const least = 20;
      for (const job of [
        L.tabulating(['city', 'day'], { sum: L.summingDouble('x'), years: L.summingInt('year') }),
        L.groupingBy('year', L.counting()),
        L.groupingBy('city', L.maxBy(L.comparing('x'))),
        L.filtering(
          (r) => r.x > least,
          L.groupingBy((r) => r.city, L.counting()),
        ),
        L.filtering(L.eq('year', 1999), L.summingDouble('x')),
      ])
        expect(plain(await L.Stream.fromBatches(reader).collect(job))).toEqual(plain(byHand(job, rows)));
      expect(await rowsOf(read(await written(), { columns: ['year'] }))).toEqual(rows.map(({ year }) => ({ year })));
    },
  );

  test('are passed over by a filter on their keys, but never hidden from a function', async () => {
    const root = await written();
    mkdirSync(join(root, 'year=2025/day=2026-01-01/city=z'), { recursive: true });
    writeFileSync(join(root, `year=2025/day=2026-01-01/city=z/bad.${format}`), 'x,"\n1,2,3\n{');
    const stream = () => L.Stream.fromBatches(read(root));
    expect(await stream().filter(L.lt('year', 2025)).count()).toBe(900);
    expect(
      await stream()
        .filter(L.and(L.gte('i', 0), L.lt('day', new Date('2025-01-31'))))
        .count(),
    ).toBe(300);
    expect(
      await stream()
        .filter((r) => r.city?.startsWith('é'))
        .count(),
    ).toBe(300);
    const seen = [];
    await expect(
      stream()
        .filter((r) => seen.push(r.i))
        .filter(L.lt('year', 2025))
        .count(),
    ).rejects.toThrow('bad.');
  });
});

test('files come in the natural order of their paths, less hidden ones and other formats', async () => {
  const line = (x) => `{"x":${x}}`;
  const root = folderOf({
    'b/2.jsonl': line(2),
    'a.ndjson': `\ufeff${line(1)}\n`,
    'b/10.ndjson.gz': gzipSync(line(3)),
    'c.ndjson': '',
    'd.json': line(4),
    '_tmp/a.ndjson': line(0),
    'b/.a.ndjson': line(0),
    _SUCCESS: '',
    'README.md': '#',
    'e.csv': 'x\n5\n',
  });
  expect(await valuesIn(readNdjson(root))).toEqual([1, 2, 3, 4]);
  expect(await valuesIn(readNdjson([pathToFileURL(join(root, 'b')), `${root}/a.ndjson`]))).toEqual([2, 3, 1]);
  expect(await valuesIn(readCsv(`${root}/`))).toEqual([5]);
  await expectError(() => rowsOf(readParquet(root)), Error, 'SOURCE', 'no Parquet files', 'readCsv');
  await expectError(() => rowsOf(readCsv(folderOf({}))), Error, 'SOURCE', 'no files');
  await expectError(() => rowsOf(readCsv(folderOf({ 'a.xls': '' }))), Error, 'SOURCE', 'a.xls', 'list');
  expect(await valuesIn(readNdjson(folderOf({ 'app.log': line(2), 'app.log.1': line(1) })))).toEqual([1, 2]);
});

test('links are followed, and no file is read twice', async () => {
  const outside = folderOf({ 'o.csv': 'x\n2\n' });
  const root = folderOf({
    'd/a.csv': 'x\n1\n',
    'd/loop': { target: '..' },
    'd/up': { target: '../..' },
    'a-latest': { target: 'd' },
    'current.csv': { target: 'd/a.csv' },
    self: { target: 'self' },
    z: { target: outside },
  });
  expect(await valuesIn(readCsv(root))).toEqual([1, 2]);
});

test('a key is typed as a cell is, unless its type is given', async () => {
  const root = folderOf({ 'top=1/m=01/a.csv': 'x\n1\n', 'top=1/m=12/a.csv': 'x\n2\n', 'top=1/b.csv': 'x\n3\n' });
  const months = async (options) => (await rowsOf(readCsv(root, options))).map(({ m }) => m);
  expect(await months()).toEqual([null, 1, 12]);
  expect(await months({ types: { m: 'string' } })).toEqual([null, '01', '12']);
  await expectError(() => months({ types: { m: 'boolean' } }), TypeError, 'VALUE_TYPE', 'm=01');
  expect(await rowsOf(readCsv(join(root, 'top=1/m=12')))).toEqual([{ x: 2, top: 1, m: 12 }]);
  expect(await rowsOf(readCsv(join(root, 'top=1/m=12/a.csv')))).toEqual([{ x: 2 }]);
});

test.each([
  [readNdjson, 'ndjson', (x) => `{"x":1}\n\n{"x":${x}}`, '', 3],
  [readCsv, 'csv', (x) => `x,y\n1,1\n1,1\n${x},1`, '1,1', 4],
])('a bad row among many small files is named by its own file and line', async (read, extension, text, bad, line) => {
  const root = folderOf(
    Object.fromEntries(
      Array.from({ length: 60 }, (_, i) => [`${100 + i}.${extension}`, text(i % 25 === 24 ? bad : 2)]),
    ),
  );
  const sum = (options) => L.Stream.fromBatches(read(root, options)).collect(L.maximum('x'));
  await expect(sum()).rejects.toThrow(`124.${extension}, line ${line}`);
  const told = [];
  expect(await sum({ onBadRow: (row) => told.push([row.file, row.line]) })).toBe(2);
  expect(told).toEqual([124, 149].map((name) => [`${root}/${name}.${extension}`, line]));
});

test('among many CSV files, each is still searched for totals, and may have its own header', async () => {
  const files = Object.fromEntries(
    Array.from({ length: 40 }, (_, i) => [`${100 + i}.csv`, `k,x\n${'a,1\n'.repeat(200)}`]),
  );
  const sum = (more) => L.Stream.fromBatches(readCsv(folderOf({ ...files, ...more }))).collect(L.summingDouble('x'));
  expect(await sum({ '130.csv': 'x;k\n0,5;a\n' })).toBe(7800.5);
  await expectError(
    () => sum({ '130.csv': `${files['130.csv']}Total,200\n` }),
    TypeError,
    'CSV',
    '130.csv',
    'skipFooter',
  );
});

describe('many small files', () => {
  const rowsIn = (file) =>
    Array.from({ length: 150 }, (_, i) => ({ k: `key ${(file * i) % 41}`, id: `${file}/${i}`, x: file + i / 8 }));
  const files = Array.from({ length: 100 }, (_, file) => rowsIn(file));
  const nameOf = (file) => `part=${file % 3}-${Math.floor(file / 3)}/${file}.csv`;
  const inOrder = [...files.keys()].sort((a, b) => nameOf(a).localeCompare(nameOf(b), 'en', { numeric: true }));
  const csvFolder = (spoil = (text) => text) =>
    folderOf(
      Object.fromEntries(
        files.map((rows, file) => [
          nameOf(file),
          spoil(['k,id,x', ...rows.map((row) => Object.values(row).join()), ''].join('\n'), file),
        ]),
      ),
    );
  const collector = L.groupingBy(
    'k',
    L.combining({ total: L.summingDouble('x'), last: L.last('id'), ids: L.countingDistinct('id') }),
  );

  test('go to workers together, and give what their rows give in order', async () => {
    const root = csvFolder();
    await query(`copy (from read_csv('${root}/*/*.csv')) to '${root}-parquet' (format parquet, partition_by (part))`);
    const posts = vi.spyOn(Worker.prototype, 'postMessage');
    const expected = byHand(collector, ...inOrder.map((file) => files[file]));
    for (const reader of [readCsv(root), readParquet(`${root}-parquet`)]) {
      posts.mockClear();
      const stream = L.Stream.fromBatches(reader).filter((r) => r.id.includes('/') && r.part !== 'none');
      expect(plain(await stream.collect(collector))).toEqual(plain(expected));
      const tasks = posts.mock.calls.flatMap(([{ task }]) => (task ? [task.extents.length] : []));
      expect([tasks.length < 10, tasks.reduce((sum, length) => sum + length)]).toEqual([true, 100]);
    }
    posts.mockRestore();
  });

  test('each keep their own names and lines for a bad row', async () => {
    const root = csvFolder((text, file) => (file % 40 === 7 ? text.replace(`,${file}/60,`, ',too,many,') : text));
    const places = inOrder.filter((file) => file % 40 === 7).map((file) => [join(root, nameOf(file)), 62]);
    const told = [];
    const onBadRow = ({ file, line }) => told.push([file, line]);
    expect(await L.Stream.fromBatches(readCsv(root, { onBadRow })).count()).toBe(100 * 150 - 3);
    expect(told).toEqual(places);
    await expect(L.Stream.fromBatches(readCsv(root)).count()).rejects.toThrow(`${places[0][0]}, line 62`);
  });
});

test('a file that is given to the wrong reader is refused with the name of the right one', async () => {
  const lines = '{"x":1,"y":"a"}\n{"x":2,"y":"b"}\n';
  const root = folderOf({ 'a.log': lines, 'one.log': '{"x":1}', 'a.json': '[\n  {"x": 1}\n]', 'a.csv': 'x,y\n1,a\n' });
  for (const [read, name, cure] of [
    [readCsv, 'a.log', 'with readNdjson'],
    [readCsv, 'one.log', 'with readNdjson'],
    [readCsv, 'a.json', 'JSON.parse'],
    [readParquet, 'a.log', 'with readNdjson'],
    [readParquet, 'a.csv', 'with readCsv'],
    [readNdjson, 'a.csv', 'with readCsv'],
  ])
    await expect(rowsOf(read(join(root, name)))).rejects.toThrow(cure);
  const asText = readCsv(new Blob([lines]), { header: ['x'], delimiter: '\t', quote: null });
  expect(await valuesIn(asText)).toEqual(lines.trim().split('\n'));
  expect(await valuesIn(readCsv(new Blob(['{"rate": 5}\nx,y,z\n1,2,3\n4,5,6\n'])))).toEqual([1, 4]);
});

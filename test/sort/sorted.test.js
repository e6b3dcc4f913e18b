// The sort of the kernels. The oracle is the same stream made to go element by element, which Array's sort then orders.
import { execFileSync } from 'node:child_process';
import * as arrow from 'apache-arrow';
import { parquetWriteBuffer } from 'hyparquet-writer';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { expect, test, vi } from 'vitest';
import { Frame } from '../../src/columns/frame.js';
import { tuning } from '../../src/workers/tuning.js';
import { elementsOf, expectError, plain, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly();
Object.assign(tuning, { rangeBytes: 2 ** 15, smallFileValues: 0 });
const { Stream, comparing, naturalOrder, nullsFirst, nullsLast, reverseOrder } = L;
const { int, pick, random, chance } = dice(seeded(7));
const column = (make, length = 3000) => Array.from({ length }, (_, row) => make(row));
const letters = ['', 'a', 'b', 'é', '\0', '\uffee', '😀', 'https://example.com/'];
const TABLE = {
  id: Int32Array.from(column((row) => row)),
  x: Float64Array.from(column(() => (chance(0.1) ? pick([-0, 0, NaN, -Infinity]) : random() * 10 ** int(-3, 3)))),
  small: Int8Array.from(column(() => int(-3, 3))),
  wide: BigUint64Array.from(column(() => pick([0n, 2n ** 63n, 2n ** 64n - 10n]) + BigInt(int(0, 9)))),
  text: column(() => column(() => pick(letters), int(0, 4)).join('')),
  gap: column(() => pick([null, undefined, int(0, 5)])),
  word: column(() => pick([null, 'one', 'two', 'three'])),
  flag: column(() => chance(0.5)),
  day: column(() => new Date(86_400_000 * int(-40, 40))),
};
const ORDERS = {
  'a double': 'x',
  'an arrow, reversed': comparing((row) => row.x * row.small).reversed(),
  'three keys': comparing('small').thenComparing('wide', reverseOrder()).thenComparing('x'),
  text: 'text',
  'a part of a text, and a date': comparing((row) => row.text.slice(1)).thenComparing('day'),
  'missing values': comparing('word', nullsLast(reverseOrder())).thenComparing('gap', nullsFirst(naturalOrder())),
  'missing values, reversed': comparing('gap', nullsLast(naturalOrder())).thenComparing('flag').reversed(),
};
const AROUND = {
  alone: (stream, order) => stream.sorted(order),
  'between filters': (stream, order) =>
    stream
      .filter(L.gt('id', 99))
      .sorted(order)
      .filter(L.not(L.eq('small', 0))),
  'between slices': (stream, order) => stream.skip(7).sorted(order).skip(5).limit(70_000),
  twice: (stream, order) => stream.sorted(order).sorted('flag'),
};
const oneByOne = (stream) => stream.peek(() => {});

test.each(Object.keys(ORDERS))('columns are sorted stably by %s', async (name) => {
  const shared = L.share(TABLE);
  for (const [source, parallel] of [
    [TABLE, false],
    [shared, true],
  ])
    for (const around of Object.values(AROUND))
      for (const collector of [L.toList(), L.toTable(), L.groupingBy('small', L.first('id'))]) {
        const stream = parallel ? Stream.from(source).parallel() : Stream.from(source);
        const expected = around(oneByOne(Stream.from(source)), ORDERS[name]).collect(collector);
        expect(plain(await around(stream, ORDERS[name]).collect(collector))).toEqual(plain(expected));
      }
  L.release(shared);
});

const rows = elementsOf(TABLE).map(({ wide: _, x, text, ...row }) => ({
  ...row,
  x: Number.isFinite(x) ? x + 1 : 0.5,
  text: `t${text.replaceAll('\0', '')}`,
}));
const names = Object.keys(rows[0]);
const cell = (value) => (value instanceof Date ? value.toISOString() : (value ?? ''));
const FILES = {
  CSV: () => readCsv(new Blob([[names, ...rows.map((row) => names.map((name) => cell(row[name])))].join('\n')])),
  NDJSON: () => readNdjson(new Blob([rows.map((row) => JSON.stringify(row)).join('\n')])),
  Parquet: () =>
    readParquet(
      parquetWriteBuffer({
        rowGroupSize: 700,
        columnData: names.map((name) => ({ name, data: rows.map((row) => row[name] ?? null) })),
      }),
    ),
};

test.each(Object.keys(FILES))('the rows of a %s file are sorted as columns', async (format) => {
  const open = () => Stream.fromBatches(FILES[format]());
  // Rows that are read one by one no longer tell which kind of array their numbers were in.
  const values = (result) => (result.id ? Object.values(result).map((column) => [...column]) : result);
  for (const order of ['x', ORDERS.text, ORDERS['missing values']])
    for (const collector of [L.toList(), L.toTable(['id', 'gap']), L.mapping((row) => typeof row.gap, L.joining())]) {
      const job = (stream) => stream.filter(L.gt('id', 9)).sorted(order).collect(collector);
      expect(values(await job(open()))).toEqual(values(await job(oneByOne(open()))));
    }
  const rowsMade = vi.spyOn(Frame.prototype, 'elementAt');
  const { id } = await open().sorted('text').collect(L.toTable());
  expect(id).toHaveLength(rows.length);
  expect(id.constructor).toBe((await open().collect(L.toTable())).id.constructor);
  expect(rowsMade).not.toHaveBeenCalled();
  rowsMade.mockRestore();
  expect(open().sorted('x').explain(L.toTable()).engine).toBe('wasm');
  await expectError(() => open().sorted('word').toArray(), TypeError, 'MISSING_VALUE');
});

test("Arrow's columns keep what their rows show", () => {
  const table = new arrow.Table({
    x: arrow.vectorFromArray(column(random, 200)),
    day: arrow.vectorFromArray(TABLE.day.slice(0, 200), new arrow.TimestampMillisecond()),
    word: arrow.vectorFromArray(TABLE.word.slice(0, 200)),
    list: arrow.vectorFromArray(column((row) => [row], 200)),
  });
  const job = (stream) =>
    stream
      .sorted('x')
      .map((row) => `${[row.x, row.day, row.word, row.list]}`)
      .toArray();
  expect(job(Stream.from(table.concat(table)))).toEqual(job(oneByOne(Stream.from(table.concat(table)))));
});

test.each([
  ['at random', () => random()],
  ['of a few kinds', () => int(0, 2) * 1e9],
  ['crowded beside an outlier', (row) => (row === 5 ? 1e300 : 1 + int(0, 999) * 2 ** -52)],
])('runs that are too long to sort between two pauses, with keys %s', (_, make) => {
  const length = 600_000;
  const table = { x: Float64Array.from(column(make, length)), y: Int16Array.from(column(() => int(0, 9), length)) };
  table.id = Int32Array.from(table.y.keys());
  const expected = table.id.slice().sort((a, b) => table.x[a] - table.x[b] || table.y[b] - table.y[a] || a - b);
  const found = Stream.from(table).sorted(comparing('x').thenComparing('y', reverseOrder())).collect(L.toTable());
  expect(found).toEqual({
    x: Float64Array.from(expected, (id) => table.x[id]),
    y: Int16Array.from(expected, (id) => table.y[id]),
    id: expected,
  });
});

test('texts that agree for longer than the kernels look are sorted all the same', () => {
  const text = column(() => `${'x'.repeat(pick([447, 448, 600]))}${pick(letters)}`, 100);
  expect(Stream.from({ text }).sorted('text').map('text').toArray()).toEqual(text.toSorted());
});

test('a parallel sort lets the event loop run, and can be aborted', async () => {
  const x = Float64Array.from(column(random, 3e6));
  const controller = new AbortController();
  const sorting = Stream.from({ x }).parallel({ signal: controller.signal }).sorted('x').count();
  setImmediate(() => controller.abort('enough'));
  await expect(sorting).rejects.toBe('enough');
});

test('more rows than memory holds are refused at once', () =>
  expectError(() => Stream.range(0, 2e8).sorted().count(), RangeError, 'OUT_OF_MEMORY', '200000000 rows'));

test('a full heap is an error, and the next job works', () => {
  const program = `import * as L from 'lanefold';
    const x = Int32Array.from({ length: 4e6 }, (_, i) => -i);
    const jobs = [
      () => L.Stream.from({ x }).collect(L.groupingBy('x', L.summarizingInt('x'))),
      () => L.Stream.from({ x }).collect(L.tabulating(['x'], { summary: L.summarizingInt('x') })),
      () => L.Stream.from({ x, y: x, z: x }).filter(L.lt('x', -1)).collect(L.toList()),
      () => L.Stream.from({ x, y: x }).sorted((a, b) => Math.sign(a.x - b.x) + x[0]).count(),
      () => L.Stream.from({ x, y: x }).sorted('x').collect(L.toTable()).y[0],
      () => L.Stream.from({ x }).limit(1e5).collect(L.groupingBy('x', L.summarizingInt('x'))).size,
    ];
    for (const job of jobs) try { console.log(job()); } catch (error) { console.log(error.code); }`;
  const output = execFileSync(process.execPath, ['--max-old-space-size=128', '--input-type=module', '-e', program]);
  expect(`${output}`.trim().split('\n')).toEqual([
    ...Array(4).fill('ERR_LANEFOLD_OUT_OF_MEMORY'),
    '-3999999',
    '100000',
  ]);
});

test('a table takes over the sorted columns, yet no two results share an array', () => {
  const source = { x: Float64Array.from({ length: 50_000 }, (_, row) => (row * 7919) % 50_000) };
  const sorted = () => L.Stream.from(source).sorted(L.comparing('x'));
  const zeroing = L.collectingAndThen(L.toTable(), ({ x }) => x.fill(0));
  const { a, b } = sorted().collect(L.toTable({ a: 'x', b: 'x' }));
  expect(a.buffer).not.toBe(b.buffer);
  expect(sorted().collect(L.teeing(zeroing, L.median('x'), (_, median) => median))).toBe(24_999.5);
  expect(sorted().collect(L.teeing(zeroing, L.maxBy(L.comparing('x')), (_, last) => last))).toEqual({ x: 49_999 });
  expect(sorted().collect(zeroing).length).toBe(50_000);
  expect(source.x[1]).toBe(7919);
});

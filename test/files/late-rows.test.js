// Jobs that fetch their rows late, and keep strings as bytes. The oracle is the four functions, over rows that were read by hand.
import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, test, vi } from 'vitest';
import { arenaMachine, privateMachine } from '../../src/wasm/loader.js';
import { tuning } from '../../src/workers/tuning.js';
import { columnsByHand, fileWriter } from '../support/files.js';
import { byHand, elementsOf, errorOf, expectError, plain } from '../support/paths.js';

Object.assign(tuning, { rangeBytes: 2 ** 19, smallFileValues: 0, partValues: 2 ** 16 });

const { folder, write } = await fileWriter();
const WORDS = `['', 'é', '～', '😀', 'say "so"', 'a,b', e'two\\nlines', 'back\\slash', 'plain']`;
const select = (more = '') => `select i, (hash(i) % 3000)::int as k, (hash(i + 1) % 997)::double / 4 as x,
  case when hash(i + 2) % 9 > 0 then (hash(i + 3) % 50)::int end as n, hash(i + 4) % 2 = 0 as b,
  'https://example.com/' || ['api', 'blog'][1 + i % 2] || '/' || hash(i + 5) % 30000 as url,
  case when hash(i + 6) % 7 > 0 then ${WORDS}[1 + (hash(i + 7) % 9)::int] || hash(i + 8) % 9000 end as note,
  ['DE', 'FR', null][1 + i % 3] as land, (i / 100)::decimal(9, 2) as amount,
  timestamp '2025-01-01' + to_seconds(i) as time ${more} from range(60000) as numbers(i)`;
const parquet = await write(select(), 'row_group_size 20000');
const nested = await write(select(', [i, 1] as list'), 'row_group_size 20000');
const csv = await write(select(), '', 'csv');
const zipped = gzipSync(readFileSync(csv));

const READERS = {
  Parquet: () => readParquet(parquet),
  'Parquet with a list': () => readParquet(nested),
  CSV: () => readCsv(csv),
  'a stream of CSV': () => readCsv(createReadStream(csv)),
  'gzipped CSV': () => readCsv(zipped),
};

const outer = { least: 100 };
const byX = L.comparing('x');
const JOBS = {
  extremes: L.combining({ least: L.minBy(byX), most: L.maxBy(byX), ties: L.maxAll(L.comparing('n')), last: L.last() }),
  'the best in groups': L.groupingBy('k', L.greatest(2, byX.thenComparing('note'))),
  'the latest in groups': L.groupingBy('url', L.maxBy(L.comparing('time'))),
  'rows by text': L.groupingBy('land', L.least(3, L.comparing('note').thenComparing('b').reversed())),
  'rows after a called filter': L.filtering((r) => r.x > outer.least, L.groupingBy('n', L.minBy(byX))),
  'a list of few rows': L.filtering(L.lt('x', 1), L.groupingBy('land')),
  'mapped elements': L.mapping(
    'url',
    L.greatest(
      3,
      L.comparing((url) => url.length),
    ),
  ),
  'rows beside what has no kernel': L.teeing(
    L.maxBy(byX),
    L.mapping(
      'n',
      L.reducing(0, (a, b) => a + b),
    ),
    (...both) => both,
  ),
  'extremes of text': L.groupingBy(
    'k',
    L.combining({ a: L.minimum('note'), z: L.maximum('url'), last: L.last('note', { by: 'x' }) }),
  ),
  'groups of text': L.tabulating(['note', 'land'], {
    n: L.counting(),
    urls: L.countingDistinct('url'),
    mid: L.median('x'),
  }),
  'sets and lists of text': L.groupingBy(
    'k',
    L.combining({ set: L.mapping('land', L.toSet()), list: L.mapping('note', L.toList()) }),
  ),
  'counts of text': L.combining({
    top: L.mostFrequent(5, 'note'),
    about: L.approximateCountingDistinct('url'),
    wide: L.approximateCountingDistinct('note'),
  }),
  'tests of text': L.combining(
    Object.fromEntries(
      [
        (r) => r.url.includes('/api/1'),
        (r) => r.note?.startsWith('😀1'),
        (r) => r.note?.endsWith('7') && r.url.length,
        (r) => r.note?.length,
        (r) => r.url.slice(20, -3),
        (r) => r.note?.slice(0, 1),
        (r) => r.url === 'https://example.com/api/7',
        (r) => /^say|1$/.test(r.note),
        L.isIn('note', ['é1', '2', 'nothing']),
        L.lookup('note', (note) => note.length > outer.least / 10),
      ].map((f, i) => [i, L.groupingBy(f, L.summingDouble('x'))]),
    ),
  ),
  'searches alone': L.combining({
    api: L.filtering(
      (r) => r.url.includes('api/2'),
      L.mean((r) => r.note?.length),
    ),
    least: L.minimum('url'),
  }),
};

const pagesInUse = () =>
  [arenaMachine(), privateMachine()].map(({ heap }) => heap.owners.filter((owner) => owner === 1).length);
const text = (result) => JSON.stringify(plain(result), (_, value) => (typeof value === 'bigint' ? `${value}n` : value));

describe.each(Object.keys(READERS))('from %s', async (name) => {
  const rows = elementsOf(await columnsByHand(READERS[name]()));
  const stream = () => L.Stream.fromBatches(READERS[name]()).parallel({ threads: 3 });

  test.each(Object.keys(JOBS))('%s are those of the four functions', async (job) => {
    expect(text(await stream().collect(JOBS[job])) === text(byHand(JOBS[job], rows))).toBe(true);
  });

  test('so are the first rows of a sort, and nothing stays in memory', async () => {
    const order = L.comparing('x', L.reverseOrder()).thenComparing('url');
    const top = () =>
      stream()
        .filter((r) => r.x < outer.least)
        .sorted(order)
        .skip(2)
        .limit(5)
        .toArray();
    expect(await top()).toEqual(
      rows
        .filter(({ x }) => x < 100)
        .sort(order)
        .slice(2, 7),
    );
    const before = pagesInUse();
    await top();
    await stream().collect(JOBS['extremes of text']);
    await vi.waitFor(() => expect(pagesInUse()).toEqual(before));
  });
});

test('they fold on workers', () => {
  for (const job of ['extremes', 'the best in groups', 'rows by text', 'a list of few rows', 'searches alone'])
    expect(L.Stream.fromBatches(readCsv(csv)).parallel({ threads: 2 }).explain(JOBS[job]), job).toMatchObject({
      engine: 'wasm',
      workers: 2,
    });
});

test('files of different types give their winners one after the other', async () => {
  const files = [
    await write('select i::int as x, i as id from range(5) n(i)'),
    await write('select i + 0.5::double as x, -i as id from range(9) n(i)'),
  ];
  const best = await L.Stream.fromBatches(readParquet(files)).collect(L.least(3, byX));
  expect(best).toEqual([
    { x: 0, id: 0 },
    { x: 0.5, id: 0 },
    { x: 1, id: 1 },
  ]);
});

describe('a bad cell in a column that is no key', () => {
  const lines = Array.from({ length: 150_000 }, (_, i) => `${i % 1000},"line\nbreak",${i === 140_999 ? 'oops' : i}`);
  lines[140_999] = lines[140_999].replace('999', '5000');
  const path = join(folder, 'bad.csv');
  writeFileSync(path, `x,note,y\n${lines.join('\n')}\n`);
  const collect = (collector, options) =>
    L.Stream.fromBatches(readCsv(path, { types: { y: 'number' }, ...options })).collect(collector);

  test('is an error with its line if its row wins, and else is not read', async () => {
    await expectError(() => collect(L.maxBy(byX)), TypeError, 'CSV', 'oops');
    expect((await errorOf(() => collect(L.maxBy(byX)))).message).toBe(
      (await errorOf(() => collect(L.summingInt('y')))).message,
    );
    expect(await collect(L.minBy(byX))).toEqual({ x: 0, note: 'line\nbreak', y: 0 });
  });

  test('keeps its row from winning where bad rows are left out', async () => {
    const onBadRow = vi.fn();
    expect(await collect(L.maxBy(byX), { onBadRow })).toEqual({ x: 999, note: 'line\nbreak', y: 999 });
    expect(onBadRow.mock.calls.map(([{ line }]) => line)).toEqual([2 + 2 * 140_999]);
  });
});

test('bytes that are not UTF-8 are ordered and told apart as their strings are', async () => {
  const path = await write(
    `select ['\\xff', 'a\\xc3', '\\xc3\\xa9', '\\xf0\\x9f\\x98\\x80', 'z'][1 + i % 5]::blob as s from range(50000) n(i)`,
    'row_group_size 20000',
  );
  const collector = L.combining({
    min: L.minimum('s'),
    max: L.maximum('s'),
    lengths: L.groupingBy(
      's',
      L.mean((r) => r.s.length),
    ),
  });
  const rows = await L.Stream.fromBatches(readParquet(path)).toArray();
  expect(plain(await L.Stream.fromBatches(readParquet(path)).collect(collector))).toEqual(
    plain(byHand(collector, rows)),
  );
});

test.each([
  ['the latest time', L.maximum('time'), 1],
  [
    'both ends',
    L.teeing(
      L.first('url', { by: 'i' }),
      L.greatest(
        3,
        L.comparing((r) => r.i),
      ),
      (...ends) => ends,
    ),
    2,
  ],
  ['more rows than a group has', L.mapping('i', L.least(21_000, L.naturalOrder())), 3],
  ['a value that may be missing', L.last('n', { by: 'i' }), 3],
  ['a filter', L.filtering(L.lt('x', 1), L.maximum('i')), 3],
  ['a count beside it', L.teeing(L.maximum('i'), L.counting(), (...both) => both), 3],
  ['a position', L.indexOfMax('i'), 3],
  ['a window', L.collectingAndThen(L.rolling(2, L.maximum('i')), (column) => column.at(5)), 3],
])('row groups that cannot win are not read: %s', async (_, collector, groups) => {
  const expected = byHand(collector, elementsOf(await columnsByHand(readParquet(parquet))));
  let total;
  const onProgress = (progress) => {
    total = progress.total;
  };
  expect(await L.Stream.fromBatches(readParquet(parquet)).parallel({ onProgress }).collect(collector)).toEqual(
    expected,
  );
  expect(Math.round(total / 20_000)).toBe(groups);
});

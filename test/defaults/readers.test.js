import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, onTestFinished, test } from 'vitest';
import { tuning } from '../../src/workers/tuning.js';
import { blobOf, fileWriter, rowsOf } from '../support/files.js';
import { errorOf } from '../support/paths.js';

const { write, folder, folderOf } = await fileWriter();
const collect = (reader, collector) => L.Stream.fromBatches(reader).collect(collector);
const csv = (text, options) => readCsv(blobOf(text), options);
const ndjson = (text, options) => readNdjson(blobOf(text), options);

async function expectRefusal(job, ...parts) {
  const { code, message } = await errorOf(() => job);
  expect(code, message).toMatch(/^ERR_LANEFOLD_/);
  for (const part of parts) expect(message).toContain(part);
}

describe.each([
  ['CSV', (values, options) => csv(['t', ...values].join('|'), options)],
  ['NDJSON', (values, options) => ndjson(values.map((t) => JSON.stringify({ t })).join('|'), options)],
  [
    'a folder',
    (values, options) => readCsv(folderOf(Object.fromEntries(values.map((t) => [`t=${t}/a.csv`, 'x\n1\n']))), options),
  ],
  [
    'Parquet',
    async (values, options) =>
      readParquet(
        await write(`select unnest([${values.map((t) => (typeof t === 'string' ? `date '${t}'` : t))}]) as t`),
        options,
      ),
  ],
])('in %s', (_, readerOf) => {
  const keys = async (reader, key) => [...(await collect(await reader, L.groupingBy(key, L.counting()))).keys()];

  test('Unix seconds and microseconds are not taken for milliseconds', async () => {
    for (const unit of ['day', 'hour'])
      await expectRefusal(keys(readerOf([1709283600]), L.startOf(unit, 't')), 'seconds', '1000');
    await expectRefusal(keys(readerOf([1709283600250000]), L.datePart('year', 't')), 'microseconds');
    const march = [new Date('2024-03-01')];
    await expectRefusal(keys(readerOf([1709283600]), L.gte('t', march[0])), 'seconds');
    expect(await keys(readerOf([1709283600000]), L.gte('t', march[0]))).toEqual([true]);
    expect(await keys(readerOf([1709283600]), L.startOf('day', L.times('t', 1000)))).toEqual(march);
    expect(await keys(readerOf([1709283600000]), L.startOf('day', 't'))).toEqual(march);
  });

  test('a date with no time stays in its month', async () => {
    const month = (timeZone) => L.datePart('month', 't', { timeZone });
    const timeZone = 'America/New_York';
    await expectRefusal(keys(readerOf(['2024-03-01']), L.startOf('month', 't', { timeZone })), 'timeZone');
    expect(await keys(readerOf(['2024-03-01'], { timeZone }), month(timeZone))).toEqual([3]);
    expect(await keys(readerOf(['2024-03-01']), month('Asia/Tokyo'))).toEqual([3]);
  });
});

test('digits below the millisecond count in an order', async () => {
  const select = `from (values (timestamp '2024-03-01 10:00:00.000900', 'later'), ('2024-03-01 10:00:00.000100', 'earlier')) v(t, x)`;
  const collector = L.combining({
    last: L.last('x', { by: 't' }),
    first: L.first('x', { by: 't' }),
    row: L.minBy('t'),
  });
  for (const reader of [
    readCsv(await write(select, '', 'csv')),
    readNdjson(await write(select, '', 'json')),
    readParquet(await write(select)),
  ]) {
    const row = { t: new Date('2024-03-01T10:00Z'), x: 'earlier' };
    expect(await collect(reader, collector)).toEqual({ last: 'later', first: 'earlier', row });
    expect(await L.Stream.fromBatches(reader).sorted('t').map('x').toArray()).toEqual(['earlier', 'later']);
    expect(await collect(reader, L.combining({ n: L.countingDistinct('t'), max: L.maximum('t') }))).toEqual({
      n: 1,
      max: row.t,
    });
  }
});

test("Parquet's infinite times are an error that names plain", async () => {
  const path = await write(`select unnest(['infinity', '2024-01-01', '-infinity'])::timestamp as t`);
  const later = (options) =>
    L.Stream.fromBatches(readParquet(path, options))
      .filter(L.gt('t', new Date(0)))
      .count();
  await expectRefusal(later(), 'plain: false');
  expect(await later({ plain: false })).toBe(2);
});

describe('NDJSON', () => {
  test('a field that a line lacks is undefined', async () => {
    const reader = ndjson('{"err":"x"}|{"a":1}|{"err":null}');
    for (const [filter, count] of [
      [(l) => l.err !== undefined, 2],
      [(l) => 'err' in l, 2],
      [(l) => l.err === null, 1],
      [(l) => typeof l.err === 'undefined', 1],
      [L.isMissing('err'), 2],
    ])
      expect(await L.Stream.fromBatches(reader).filter(filter).count(), String(filter)).toBe(count);
    expect(await rowsOf(reader)).toStrictEqual([{ err: 'x' }, { a: 1 }, { err: null }]);
  });

  test('integers past 2^53 keep their digits', async () => {
    const reader = ndjson(
      '{"id":70000000000000001,"o":{"id":70000000000000001}}|{"id":70000000000000002,"o":{"id":5}}',
    );
    expect(await collect(reader, L.countingDistinct('id'))).toBe(2);
    expect((await rowsOf(reader)).map(({ id, o }) => [id, o.id])).toEqual([
      [70000000000000001n, 70000000000000001n],
      [70000000000000002n, 5n],
    ]);
  });

  test('types are checked', async () => {
    await expectRefusal(rowsOf(ndjson('{"ts":1709283600250000}', { types: { ts: 'date' } })), 'finer unit');
    await expectRefusal(rowsOf(ndjson('{"ts":1}', { types: { st: 'date' } })), "'st'");
  });

  test('text among numbers is an error, whose cures work', async () => {
    const doubled = (options) =>
      collect(
        ndjson('{"v":10}|{"v":"n/a"}', options),
        L.summingDouble((r) => r.v * 2),
      );
    await expectRefusal(doubled(), 'types', 'onBadRow');
    expect(await doubled({ types: { v: 'number' }, onBadRow() {} })).toBe(20);
    const greatest = (options) => collect(ndjson('{"v":"10"}|{"v":"9"}', options), L.maximum('v'));
    await expectRefusal(greatest(), 'types');
    expect([await greatest({ types: { v: 'number' } }), await greatest({ types: { v: 'string' } })]).toEqual([10, '9']);
    expect(
      await collect(
        ndjson('{"v":10}|{"v":"n/a"}'),
        L.summingDouble((r) => (typeof r.v === 'number' ? r.v * 2 : 0)),
      ),
    ).toBe(20);
  });

  test("Python's NaN is read where the field is declared a number", async () => {
    const text = '{"v":NaN,"s":"NaN"}|{"v":-Infinity,"s":""}';
    await expectRefusal(rowsOf(ndjson(text)), 'types');
    expect(await rowsOf(ndjson(text, { types: { v: 'number' } }))).toEqual([
      { v: NaN, s: 'NaN' },
      { v: -Infinity, s: '' },
    ]);
  });
});

describe('CSV', () => {
  const sum = (text, options) => collect(csv(text, options), L.summingDouble('v'));
  const many = (count) => `k,note,v|${'a key,some text,1|'.repeat(count)}`;

  test.each([30, 3000, 300_000])('a total under %i rows is an error', async (count) => {
    for (const last of [`,,${count}`, 'Transactions Total,,99']) {
      await expectRefusal(sum(many(count) + last), 'skipFooter');
      expect(await sum(many(count) + last, { skipFooter: 1 })).toBe(count);
    }
    expect(await sum(`${many(count)},,7`)).toBe(count + 7);
  });

  test.each([
    ['shop,opened|a,7/1/62|b,8/21/64|c,3/1/97', 'two digits'],
    ['id,Colours,,|,red,blue,green|1,4,5,6', 'header'],
    ['10,20,30,ash|15,61,7,elm|9,10,11,oak', 'header'],
    ['k,v|a\rb,1.5|c,6.2|d,1', 'CR'],
  ])('%j is an error that names %s', (text, cure) => expectRefusal(rowsOf(csv(text)), cure));

  test('their neighbours are read', async () => {
    expect((await rowsOf(csv('shop,opened|a,8/21/24|c,3/1/97'))).map(({ opened }) => opened.getUTCFullYear())).toEqual([
      2024, 1997,
    ]);
    expect(await rowsOf(csv('name,2023,2024|ash,15,61|elm,9,10'))).toHaveLength(2);
    expect(await collect(csv('k,v|a,1.5|b,6.2|\x1a'), L.maximum('v'))).toBe(6.2);
    expect(await collect(csv('k,v|a,1.5|b,6.2\x1a'), L.maximum('v'))).toBe(6.2);
  });

  test('amounts that may have a decimal comma have no greatest text', async () => {
    const text = 'v,ref|"-337,49",|"+50,00",1875.6094';
    await expectRefusal(collect(csv(text), L.maximum('v')), "types: { v: 'number' }");
    expect(await collect(csv(text, { types: { v: 'number' }, columns: ['v'] }), L.maximum('v'))).toBe(50);
  });

  test('text is decoded as the user or a byte order mark says', async () => {
    const utf16 = Buffer.from('k,v\né,1\n', 'utf16le');
    await expectRefusal(rowsOf(readCsv(utf16)), "encoding: 'utf-16le'");
    for (const reader of [
      readCsv(utf16, { encoding: 'utf-16le' }),
      readCsv(Buffer.concat([Buffer.of(255, 254), utf16])),
      readNdjson(Buffer.from('{"k":"é","v":1}', 'utf16le'), { encoding: 'utf-16le' }),
    ])
      expect(await rowsOf(reader)).toEqual([{ k: 'é', v: 1 }]);
    expect(await rowsOf(readCsv(Buffer.from('k\n\x80\x93\xe9\n', 'latin1'), { encoding: 'windows-1252' }))).toEqual([
      { k: '€“é' },
    ]);
  });

  test('a file that is written during the job gives whole rows of one version, or an error', async () => {
    const before = { ...tuning };
    onTestFinished(() => void Object.assign(tuning, before));
    Object.assign(tuning, { rangeBytes: 2 ** 14, sampleBytes: 2 ** 12 });
    const path = join(folder, 'written.csv');
    const text = (value, count) => `k,v\n${'one,1\n'.repeat(1000)}${`one,${value}\n`.repeat(count)}`;
    const valuesWhile = (change) => {
      writeFileSync(path, text(1, 2e6));
      let isChanged = false;
      const once = () => {
        if (!isChanged) change();
        isChanged = true;
      };
      return L.Stream.fromBatches(readCsv(path)).peek(once).collect(L.mapping('v', L.toSet()));
    };
    expect([...(await valuesWhile(() => appendFileSync(path, 'one,7\none,12')))]).toEqual([1, 7]);
    for (const count of [2e6, 3e6])
      await expectRefusal(
        valuesWhile(() => writeFileSync(path, text(2, count))),
        'changed',
      );
  });
});

// A comparison that a column's type rules out is an error. Its neighbours are not.
import { DateDay, Table, vectorFromArray } from 'apache-arrow';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, test } from 'vitest';
import { blobOf, fileWriter } from '../support/files.js';
import { errorOf, expectError } from '../support/paths.js';

const { write, folderOf } = await fileWriter();
const SELECT = `select i as n, date '2024-03-01' + i::int as day, 'k' || i as s, i = 1 as flag from range(3) t(i)`;
const paths = {
  parquet: await write(SELECT),
  csv: await write(SELECT, '', 'csv'),
  json: await write(SELECT, '', 'json'),
};
const table = {
  n: [0, 1, 2],
  day: [1, 2, 3].map((day) => new Date(Date.UTC(2024, 2, day))),
  s: ['k0', 'k1', 'k2'],
  flag: [false, true, false],
};
const folder = folderOf(
  Object.fromEntries([0, 1, 2].map((n) => [`n=${n}/day=2024-03-0${n + 1}/s=k${n}/flag=${n === 1}/a.csv`, 'x\n1\n'])),
);

describe.each([
  ['a table', () => L.Stream.from(table)],
  ['a shared table', () => L.Stream.from(L.share(table)).parallel()],
  ['batches', () => L.Stream.fromBatches([table])],
  ['CSV', () => L.Stream.fromBatches(readCsv(paths.csv))],
  ['NDJSON', () => L.Stream.fromBatches(readNdjson(paths.json))],
  ['Parquet', () => L.Stream.fromBatches(readParquet(paths.parquet))],
  ["folders' names", () => L.Stream.fromBatches(readCsv(folder))],
])('in %s', (_, stream) => {
  test.each(
    [
      [L.eq('day', '2024-03-01'), 'new Date'],
      [(r) => r.day >= '2024-01-01', 'new Date'],
      [(r) => r.day === '2024-03-01', 'Date'],
      [L.between('day', '2024-01-01', '2025-01-01'), 'new Date'],
      [L.neq('n', '1'), "'n'"],
      [L.isIn('n', ['1', '2']), "'n'"],
      [(r) => r.n === '1', "'n'"],
      [(r) => r.n === 1n, "'n'"],
      [({ s }) => s !== 1, "'s'"],
      [L.gt('s', 1), "'s'"],
      [L.eq('flag', 'true'), "'flag'"],
      [L.not(L.isMissing(L.lookup('n', new Map([['1', 'a']])))), "'n'"],
    ].map((row, i) => [i, ...row]),
  )('comparison %i is refused', async (_, predicate, cure) => {
    await expectError(() => stream().filter(predicate).count(), TypeError, 'VALUE_TYPE', cure);
    await expectError(() => stream().collect(L.partitioningBy(predicate, L.counting())), TypeError, 'VALUE_TYPE', cure);
  });

  test.each(
    [
      [L.eq('day', new Date('2024-03-01')), 1],
      [(r) => r.day >= new Date('2024-03-02'), 2],
      [(r) => r.day > 0, 3],
      [(r) => r.n === 0, 1],
      [(r) => r.n !== 0, 2],
      // biome-ignore lint/suspicious/noDoubleEquals: it converts, and so can hold
      [(r) => r.n == '1', 1],
      [(r) => r.n < '2', 2],
      [(r) => r.n === null || r.s === undefined, 0],
      [L.eq('n', 1n), 1],
      [L.eq('n', 0.5), 0],
      [L.isIn('n', ['none', 1]), 1],
      [L.isIn('s', []), 0],
      [L.neq('s', null), 0],
      [L.not(L.isMissing(L.lookup('n', { 1: 'a' }))), 1],
    ].map((row, i) => [i, ...row]),
  )('comparison %i is made', async (_, predicate, count) => {
    expect(await stream().filter(predicate).count()).toBe(count);
  });
});

test('numbers with a stray cell give the error that maxBy gives, whose cure works', async () => {
  const stream = (options) => L.Stream.fromBatches(readCsv(blobOf('n|9|100|?|20'), options));
  const { code, message } = await errorOf(() => stream().collect(L.maxBy('n')));
  expect(message).toContain("missing: ['', '?']");
  for (const job of [
    (s) => s.filter(L.eq('n', 9)).count(),
    (s) => s.filter(L.isIn('n', [9])).count(),
    (s) => s.filter((r) => r.n === 9).count(),
    (s) => s.sorted('n').toArray(),
    (s) => s.sorted(L.comparing('n')).toArray(),
  ])
    expect(await errorOf(() => job(stream()))).toMatchObject({ code, message });
  expect(
    await stream({ missing: ['?'] })
      .filter(L.eq('n', 9))
      .count(),
  ).toBe(1);
  expect(await stream().filter(L.eq('n', '?')).count()).toBe(1);
});

test('a number that no 32-bit float equals is an error that names Math.fround', async () => {
  const values = Float32Array.of(1, -9999.9, 3);
  const mean = (predicate) => L.Stream.from(values).filter(predicate).collect(L.mean());
  for (const predicate of [L.neq(-9999.9), (v) => v !== -9999.9, L.not(L.isIn(L.identity, [-9999.9]))])
    await expectError(() => mean(predicate), TypeError, 'VALUE_TYPE', 'Math.fround');
  expect([L.neq(Math.fround(-9999.9)), L.gt(-0.1), L.between(L.identity, 0.1, 3.1)].map(mean)).toEqual([2, 2, 2]);
});

test('a column of several types, or of none, rules nothing out', async () => {
  const count = (n) =>
    L.Stream.from({ n })
      .filter((r) => r.n === '1')
      .count();
  expect([count([1, '1']), count([null]), count([])]).toEqual([1, 0, 0]);
  expect(
    await L.Stream.fromBatches([{ n: [1] }, { n: ['1'] }])
      .filter((r) => r.n === '1')
      .count(),
  ).toBe(1);
});

test('a misspelt field within another is unknown', async () => {
  const rows = [{ res: { ms: 1 } }, { res: null }, { res: { ms: 2 } }];
  const parquet = await write('select {ms: 1} as res');
  const sum = (name) => L.summingDouble(L.field('res', name));
  for (const stream of [
    () => L.Stream.from(rows),
    () => L.Stream.from({ res: rows.map(({ res }) => res) }),
    () => L.Stream.fromBatches(readNdjson(blobOf(rows.map((row) => JSON.stringify(row)).join('|')))),
    () => L.Stream.fromBatches(readParquet(parquet)),
  ]) {
    await expectError(() => stream().collect(sum('msec')), TypeError, 'UNKNOWN_FIELD', "'msec'");
    expect(await stream().collect(sum('ms'))).toBeGreaterThan(0);
  }
});

test("Arrow's dates with no time stay in their month", async () => {
  const days = new Table({ day: vectorFromArray([new Date('2024-03-01')], new DateDay()) });
  const month = (stream, timeZone) => stream.collect(L.maximum(L.datePart('month', 'day', { timeZone })));
  for (const stream of [() => L.Stream.from(days), () => L.Stream.fromBatches(days.batches)]) {
    await expectError(() => month(stream(), 'America/New_York'), TypeError, 'VALUE_TYPE', 'timeZone');
    expect([await month(stream()), await month(stream(), 'Europe/Oslo')]).toEqual([3, 3]);
  }
});

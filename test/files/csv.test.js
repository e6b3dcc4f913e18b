import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { afterEach, describe, expect, test } from 'vitest';
import { tuning } from '../../src/workers/tuning.js';
import { columnsByHand, fileWriter, rowsOf } from '../support/files.js';
import { errorOf, expectError } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

const { query } = await fileWriter();
const DEFAULTS = { ...tuning };
afterEach(() => Object.assign(tuning, DEFAULTS));

const read = (text, options) => readCsv(Buffer.from(text), options);
const rows = (text, options) => rowsOf(read(text, options));
const column = async (cells, options) =>
  (await rows(`x;y\n${cells.map((cell) => `${cell};.\n`).join('')}`, options)).map(({ x }) => x);

describe('files as people save them', () => {
  const CLEAN = 'city,amount,day\nOslo,1234.5,2024-01-31\nÅs,-0.25,2024-02-01\n';
  const EXPECTED = [
    { city: 'Oslo', amount: 1234.5, day: new Date('2024-01-31') },
    { city: 'Ås', amount: -0.25, day: new Date('2024-02-01') },
  ];
  const utf16 = Buffer.from(`\ufeff${CLEAN}`, 'utf16le');

  test.each(
    Object.entries({
      clean: CLEAN,
      'no last line break': CLEAN.trimEnd(),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r'),
      tabs: CLEAN.replaceAll(',', '\t'),
      bars: CLEAN.replaceAll(',', '|'),
      'a byte order mark': `\ufeff${CLEAN}`,
      'UTF-16': utf16,
      'UTF-16, big-endian': Buffer.from(utf16).swap16(),
      gzip: gzipSync(CLEAN),
      'blank rows': `\n${CLEAN.replaceAll('\n', '\n\n,,\n')}`,
      'a trailing separator': CLEAN.replaceAll('\n', ',\n'),
      spaces: CLEAN.replaceAll(',', ' , '),
      quotes: CLEAN.replace(/[^,\n]+/g, '"$&"'),
      'a title': `Sales by city\nAs of March\n\n${CLEAN}`,
      'a padded title': `Sales,,\n,,\n${CLEAN}`,
      'a sep line': `sep=;\n${CLEAN.replaceAll(',', ';')}`,
      German: 'city;amount;day\nOslo;1.234,5;31.01.2024\nÅs;-0,25;01.02.2024\n',
      French: 'city;amount;day\nOslo;1\u202f234,5;31/01/2024\nÅs;−0,25;01/02/2024\n',
      American: 'city,amount,day\nOslo,"1,234.50",1/31/2024\nÅs,(0.25),2/1/2024\n',
      'a ledger': 'city,amount,day\nOslo,1234.5,31-Jan-24\nÅs,0.25-,"February 1, 2024"\n',
    }),
  )('%s', async (_, text) => {
    expect(await rows(text)).toEqual(EXPECTED);
  });

  test('options settle what cannot be inferred', async () => {
    expect(await rowsOf(readCsv(Buffer.from(CLEAN, 'latin1'), { encoding: 'windows-1252' }))).toEqual(EXPECTED);
    expect(await rows(CLEAN.replace(/.*\n/, ''), { header: ['city', 'amount', 'day'] })).toEqual(EXPECTED);
    expect(await rows(`a,b,c\n${CLEAN}`, { skip: 1 })).toEqual(EXPECTED);
    expect(await rows(CLEAN.replaceAll(',', ':'), { delimiter: ':' })).toEqual(EXPECTED);
    expect(await rows(CLEAN, { columns: ['City'] })).toEqual([{ City: 'Oslo' }, { City: 'Ås' }]);
    expect(await column(['1.234'], { decimal: ',' })).toEqual([1234]);
    expect(await column(['01/02/2024'], { dateOrder: 'mdy' })).toEqual([new Date('2024-01-02')]);
    expect(await column(['-999', '5', '-'], { missing: ['-999', '-'] })).toEqual([null, 5, null]);
    expect(await rows('k,x\nTotal,1\n', { types: { k: 'string' } })).toEqual([{ k: 'Total', x: 1 }]);
    expect(await column(['007'], { types: { x: 'number' } })).toEqual([7]);
    expect(await column(['2024-07-01 12:00', '2024-07-01T12:00:00.5-01:00'], { timeZone: 'Europe/Oslo' })).toEqual([
      new Date('2024-07-01T10:00Z'),
      new Date('2024-07-01T13:00:00.5Z'),
    ]);
  });

  test.each([
    [
      ['0150', '9990'],
      ['0150', '9990'],
    ],
    [
      ['1', '9007199254740993'],
      [1n, 2n ** 53n + 1n],
    ],
    [
      ['1', '', 'NA', 'n/a', 'NULL', '#N/A'],
      [1, null, null, null, null, null],
    ],
    [
      ['NO', 'NA', ''],
      ['NO', 'NA', null],
    ],
    [
      ['TRUE', 'false', ''],
      [true, false, null],
    ],
    [
      ['１２', '3'],
      [12, 3],
    ],
    [
      ['(555)', '(212)'],
      ['(555)', '(212)'],
    ],
    [
      ['1.2.10', '1.2.11'],
      ['1.2.10', '1.2.11'],
    ],
    [
      ['" a ""b"";\r\n"', '5" nail'],
      [' a "b";\r\n', '5" nail'],
    ],
  ])('the cells %j keep their meaning', async (cells, values) => {
    expect(await column(cells)).toEqual(values);
  });
});

describe('errors', () => {
  test.each([
    ['a,b\n1,2\n3\n', 'line 3', '1 cell', 'fill: true'],
    ['a,b\n1,"x\ny"\n3,4,5\n', 'line 4', '"3,4,5"'],
    ['a,b\n1,2\n3,"4\n', 'line 3', 'never closed'],
    ['a,b\n1,"2"x\n', "line 2, column 'b'", 'closing quote'],
    ['a,b\nx,01/02/2024\n', "line 2, column 'b'", '"01/02/2024"', 'dateOrder'],
    ['a;b\nx;1.234\n', "column 'b'", 'decimal'],
    ['1,2.5\n3,4.5\n', 'line 1', 'header'],
    ['k,s,x\na,b,1\nTotal,,1\n,,\n', 'last row holds totals', "types: { k: 'string' }"],
    [Buffer.from('a,b\nÅs,1\n', 'latin1'), "line 2, column 'a'", 'encoding'],
  ])('%j', async (text, ...parts) => {
    await expectError(() => rows(text), TypeError, 'CSV', 'the buffer', ...parts);
  });

  test('a late cell that does not fit is found by its line, whichever worker meets it', async () => {
    Object.assign(tuning, { rangeBytes: 500, sampleBytes: 500 });
    const text = `k,x\n${'"a\nb",1.5\n'.repeat(2000)}c,oops\n${'d,later\n'.repeat(500)}`;
    const sum = (options) => L.Stream.fromBatches(read(text, options)).collect(L.summingDouble('x'));
    await expectError(sum, TypeError, 'CSV', "line 4002, column 'x'", '"oops"', 'missing');
    expect(await sum({ missing: ['oops', 'later'] })).toBe(3000);
  });

  test('a job that needs numbers or dates is shown the first cell that is none', async () => {
    const job = (text, collector) => () => L.Stream.fromBatches(read(text)).collect(collector);
    await expectError(job('k,x\na,1\nb,2\nc,?\n', L.summingDouble('x')), TypeError, 'VALUE_TYPE', '"?" in line 4');
    const byMonth = L.groupingBy(L.startOf('month', 'day'), L.counting());
    await expectError(
      job('day,x\n2024-01-01,1\n2024-01-02,2\nlater,3\n', byMonth),
      TypeError,
      'VALUE_TYPE',
      '"later" in line 4',
    );
    await expectError(job('k,x\n', L.summingDouble('y')), TypeError, 'UNKNOWN_FIELD', "'y'");
  });

  test('limits', async () => {
    await expectError(() => rows(`${'a,'.repeat(16_384)}b\n`), RangeError, 'LIMIT', '16384 columns');
    await expectError(() => rows(`a,b\n1,"${'x'.repeat(2 ** 24 + 9)}"\n`), RangeError, 'LIMIT', 'line 2', '16 MB');
  });

  test.each([
    { delimiter: ',,' },
    { decimal: '1' },
    { dateOrder: 'ydm' },
    { timeZone: 'Mars' },
    { encoding: 'x' },
    { skip: -1 },
    { types: { a: 'int' } },
    { sep: ',' },
  ])('the options %j are refused at once', async (options) => {
    expect((await errorOf(() => read('', options))).code).toBe('ERR_LANEFOLD_ARGUMENT');
  });
});

test('a number is the double that Number gives', async () => {
  const { int, pick, random } = dice(seeded(1));
  const digits = (count) => Array.from({ length: count }, () => int(0, 9)).join('');
  const spellings = [
    () => `${int(1, 9)}${digits(int(0, 22))}.${digits(int(1, 22))}`,
    () => `0.${'0'.repeat(int(0, 25))}${digits(int(1, 19))}`,
    () => `${int(1, 9)}.${digits(int(1, 18))}${pick(['e', 'E+', 'e-'])}${int(0, 330)}`,
    () => `${random() * 10 ** int(-9, 15)}`,
    () => (random() * 1000).toFixed(int(0, 4)),
    // Halfway between two doubles, and a little to either side.
    () => `${2n ** 52n + BigInt(int(0, 1e9))}.${pick(['5', '499', '501', '50000000000000000001'])}`,
  ];
  const cells = [
    '0.5',
    '-0',
    '5e-324',
    '2.4703282292062327e-324',
    '1.7976931348623157e308',
    '.5',
    '5.',
    'NaN',
    '-Infinity',
  ];
  while (cells.length < 60_000) cells.push(pick(['', '-', '+']) + pick(spellings)());
  const { x } = await columnsByHand(read(`x,y\n${cells.join(',0\n')},0\n`));
  expect(cells.filter((cell, i) => !Object.is(x[i], Number(cell)))).toEqual([]);
});

test('a border between ranges may fall at any byte', async () => {
  const cells = ['a,b', '"', '\n', '\r\n1,2\r\n', 'é😀', '","', '', 'x"y', '"\n"', 'z'];
  const lines = cells.map(
    (cell, i) =>
      `${cell === 'x"y' ? cell : `"${cell.replaceAll('"', '""')}"`},${i}${['\n', '\r\n', '\r', '\n\n'][i % 4]}`,
  );
  const text = `s,n\n${lines.join('')}`;
  for (let size = 1; size <= text.length; size++) {
    Object.assign(tuning, { rangeBytes: size, sampleBytes: size });
    expect(await rows(text), `ranges of ${size}`).toEqual(cells.map((s, n) => ({ s: s || null, n })));
    expect(await L.Stream.fromBatches(read(text)).collect(L.summarizingInt('n'))).toMatchObject({ count: 10, sum: 45 });
  }
});

test('damaged text gives the same rows or the same coded error, however it is cut into ranges', async () => {
  const { int, pick } = dice(seeded(2));
  const whole = Buffer.from(
    `k,x,t\n${Array.from({ length: 40 }, (_, i) => `"k ""${i % 3}""",${i}.5,2024-01-${10 + (i % 9)}\r\n`).join('')}`,
  );
  const outcomeOf = (bytes) =>
    rowsOf(readCsv(bytes)).catch((error) => {
      expect(error.code, error.stack).toMatch(/^ERR_LANEFOLD_(CSV|SOURCE)$/);
      return error.message;
    });
  const kinds = new Set();
  for (let round = 0; round < Number(process.env.ROUNDS ?? 300); round++) {
    const bytes = Uint8Array.from(whole.subarray(0, int(0, 1) ? undefined : int(0, whole.length)));
    for (let count = int(1, 3); count > 0; count--)
      bytes[int(0, bytes.length)] = pick([34, 44, 10, 13, 32, 0, 255, int(0, 255)]);
    tuning.rangeBytes = DEFAULTS.rangeBytes;
    const outcome = await outcomeOf(bytes);
    tuning.rangeBytes = int(20, 300);
    expect(await outcomeOf(bytes), JSON.stringify(Buffer.from(bytes).toString('latin1'))).toEqual(outcome);
    kinds.add(typeof outcome);
  }
  expect(kinds.size).toBe(2);
});

test('a list of files is one table, whose columns take a type that holds them all', async () => {
  const files = ['k,x,tip\n1,1,2\n', 'X;k\n0,5;b\n'].map((text) => new Blob([text]));
  expect(await rowsOf(readCsv(files))).toEqual([
    { k: '1', x: 1, tip: 2 },
    { k: 'b', x: 0.5, tip: null },
  ]);
  const sum = (selector) => L.Stream.fromBatches(readCsv(files)).collect(L.summingDouble(selector));
  await expectError(() => sum('tip'), TypeError, 'UNKNOWN_FIELD', 'blob 1', 'coalesce');
  expect(await sum(L.coalesce('tip', 10))).toBe(12);
});

const VEGA = 'node_modules/vega-datasets/data';

test.each(readdirSync(VEGA).filter((name) => /\.[ct]sv$/.test(name)))('%s is what DuckDB reads', async (name) => {
  const path = `${VEGA}/${name}`;
  const table = await columnsByHand(readCsv(path));
  const types = await query(`describe from read_csv('${path}', sample_size = -1)`);
  expect(Object.keys(table)).toEqual(types.map(([column]) => column.trim()));
  const texts = await query(`from read_csv('${path}', all_varchar = true)`);
  for (const [i, values] of Object.values(table).entries()) {
    const sample = values.find((value) => value !== null);
    const kind = sample instanceof Date ? 'date' : typeof sample;
    const expectedKind = { BIGINT: 'number', DOUBLE: 'number', DATE: 'date', TIMESTAMP: 'date', BOOLEAN: 'boolean' }[
      types[i][1].replace(/ .*/, '')
    ];
    // DuckDB takes a number with a leading zero for one where it has a fraction, and knows fewer spellings of dates.
    if (expectedKind !== undefined && !texts.some((row) => /^-?0\d/.test(row[i])))
      expect(kind, types[i][0]).toBe(expectedKind);
    const parse =
      {
        number: Number,
        date: (text) =>
          Date.parse(/Z$|\+\d\d:?\d\d$|^[\d-]+$/.test(text) ? text : `${text}${text.includes('T') ? 'Z' : ' UTC'}`),
        boolean: (text) => /true/i.test(text),
      }[kind] ?? ((text) => text.trim() || null);
    const seen = values.map((value) => (value instanceof Date ? value.getTime() : (value?.trim?.() ?? value)));
    const wrong = texts.findIndex((row, at) => !Object.is(seen[at], row[i] === null ? null : parse(row[i])));
    expect([texts[wrong]?.[i], seen[wrong], seen.length], types[i][0]).toEqual([undefined, undefined, texts.length]);
  }
});

import { createReadStream, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import * as L from 'lanefold';
import { readNdjson } from 'lanefold/ndjson';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { RowMaker } from '../../src/files/ndjson/script-rows.js';
import { tuning } from '../../src/workers/tuning.js';
import { columnsByHand, fileWriter, rowsOf } from '../support/files.js';
import { chance, damaged, FIELDS, lineOf, parsed } from '../support/json-lines.js';
import { byHand, expectError, plain } from '../support/paths.js';

const usual = { ...tuning };
afterEach(() => {
  Object.assign(tuning, usual);
  vi.restoreAllMocks();
});

const { write, query } = await fileWriter();
const blobOf = (lines) =>
  new Blob([lines.map((line) => (typeof line === 'string' ? line : JSON.stringify(line))).join('\n')]);
const collect = (lines, collector, options) =>
  L.Stream.fromBatches(readNdjson(blobOf(lines), options)).collect(collector);
const rows = (lines, options) => rowsOf(readNdjson(blobOf(lines), options));
const ROUNDS = Number(process.env.ROUNDS ?? 12);
const own = (object, name) => (Object.hasOwn(object, name) ? object[name] : null);
const orNull = (selector) => L.coalesce(selector, L.constant(null));

/** Lists of every field and of every field within, which the kernels make where the types allow. */
const LISTS = L.combining(
  Object.fromEntries(
    FIELDS.flatMap((name) => [name, L.field('o', name), L.field('o', 'o', name)]).map((selector, i) => [
      i,
      L.combining({ last: L.last(orNull(selector)), missing: L.filtering(L.isMissing(selector), L.counting()) }),
    ]),
  ),
);
const COUNTS = L.combining({
  s: L.groupingBy(orNull('s'), L.summingDouble(orNull('n'))),
  inner: L.groupingBy(
    L.field('o', 's'),
    L.groupingBy(L.field('o', 'b'), L.groupingBy(L.field('o', 'größe'), L.counting())),
  ),
  long: L.groupingBy('a name of more than 16 bytes', L.groupingBy('', L.counting())),
  arrow: L.summingDouble((r) => (Number.isNaN(r.o?.n * 0) ? 1 : 0)),
});

describe('beside JSON.parse', () => {
  test.each([0, 0.002, 0.2])(
    'lines of which %d of the values are odd give its rows and its refusals',
    async (oddness) => {
      for (let seed = 0; seed < ROUNDS; seed++) {
        const random = chance(seed);
        const lines = Array.from({ length: 300 }, (_, i) => {
          const line = lineOf(random, oddness);
          const odd = i > 0 && random.next() < 0.3 ? damaged(random, line) : random.next() < 0.02 ? ' ' : line;
          // JSON.parse rounds an integer past 2^53, so it is no oracle for one.
          return /(?<![\d.])\d{16,}(?![\d.e])/.test(odd) ? line : odd;
        });
        Object.assign(tuning, { rangeBytes: 200 + random.below(30_000), sampleBytes: 1 + random.below(9000) });
        const { objects, bad } = parsed(lines);
        const told = [];
        const onBadRow = ({ line, text }) => told.push(text === lines[line - 1].replace(/\r$/, '') && line);
        const found = await rows(lines, { onBadRow });
        expect(found, `seed ${seed}`).toEqual(objects);
        expect(told.splice(0)).toEqual(bad);
        const names = [...FIELDS, 'o'];
        const table = objects.map((object) => Object.fromEntries(names.map((name) => [name, own(object, name)])));
        expect(await collect(lines, LISTS, { onBadRow }), `seed ${seed}`).toEqual(byHand(LISTS, table));
        expect(told).toEqual(bad);
        await expectError(() => collect(lines, L.counting()), TypeError, 'NDJSON', `line ${bad[0]}.`);
      }
    },
  );

  test('lines of even types are read by the kernels alone', async () => {
    const byScript = vi.spyOn(RowMaker.prototype, 'tiles');
    for (let seed = 0; seed < ROUNDS; seed++) {
      const random = chance(seed);
      const lines = Array.from({ length: 2000 }, () => lineOf(random, 0));
      tuning.rangeBytes = 50_000;
      expect(plain(await collect(lines, COUNTS)), `seed ${seed}`).toEqual(plain(byHand(COUNTS, parsed(lines).objects)));
    }
    expect(byScript).not.toHaveBeenCalled();
  });

  test('a range may be cut at any byte', async () => {
    const random = chance(1);
    const lines = [
      '\ufeff{"n":1}',
      '',
      ...Array.from({ length: 6 }, () => lineOf(random, 0.1)),
      '{"n":',
      '{"s":"é"}\r',
    ];
    const told = [];
    const read = () => rows(lines, { onBadRow: ({ line }) => told.push(line) });
    tuning.sampleBytes = 1;
    const expected = await read();
    expect(expected).toHaveLength(8);
    for (tuning.rangeBytes = 1; tuning.rangeBytes <= blobOf(lines).size; tuning.rangeBytes++)
      expect(await read()).toEqual(expected);
    expect(new Set(told)).toEqual(new Set([9]));
  });
});

describe('a file that DuckDB wrote', async () => {
  const path = await write(
    `select timestamp '2025-01-01' + to_milliseconds(i * 977) as time, hash(i) as id, i % 7 > 0 as ok, [i % 2] as tags,
      {route: '/r/' || hash(i) % 9, user: case when i % 5 > 0 then {age: i % 60} end} as req, {ms: (hash(i + 1) % 999) / 8} as res
      from range(40000) t(i)`,
    'format json',
    'ndjson',
  );
  const SOURCES = { path: () => path, gzip: () => gzipSync(readFileSync(path)), stream: () => createReadStream(path) };

  test.each(Object.keys(SOURCES))('gives its averages from a %s', async (kind) => {
    tuning.rangeBytes = 2 ** 19;
    const averages = L.tabulating(
      { route: (r) => r.req.route, hour: L.startOf('hour', 'time') },
      { ms: L.mean(L.field('res', 'ms')), ages: L.summingDouble((r) => r.req.user?.age) },
      { sorted: true },
    );
    const table = await L.Stream.fromBatches(readNdjson(SOURCES[kind]())).collect(averages);
    const expected = await query(
      `select req.route, date_trunc('hour', time::timestamp), avg(res.ms), sum(req.user.age)::double from '${path}' group by all order by 1, 2`,
    );
    expect(L.Stream.from(table).map(Object.values).toArray()).toEqual(expected);
  });

  test('gives whole rows to the jobs that pick or keep them, and to called functions', async () => {
    tuning.rangeBytes = 2 ** 19;
    const all = await rowsOf(readNdjson(path));
    const limit = 100;
    const jobs = [
      L.groupingBy(
        L.field('req', 'route'),
        L.greatest(
          2,
          L.comparing((r) => r.res.ms),
        ),
      ),
      L.filtering(
        (r) => r.res.ms > limit,
        L.summingDouble((r) => r.tags[0]),
      ),
      L.filtering(
        (r) => r.req.user !== null,
        L.mean((r) => r.req.user.age),
      ),
      L.summingDouble((r) => r.tags.length),
      L.mapping(L.field('req', 'user'), L.toList()),
      L.mapping(
        L.field('res', 'ms'),
        L.reducing(0, (a, b) => a + b),
      ),
    ];
    for (const job of jobs)
      expect(plain(await L.Stream.fromBatches(readNdjson(path)).collect(job))).toEqual(plain(byHand(job, all)));
    await expect(L.Stream.fromBatches(readNdjson(path)).collect(L.mean((r) => r.req.user.age))).rejects.toThrow('null');
    const byTags = await L.Stream.fromBatches(readNdjson(path)).collect(L.groupingBy('tags', L.counting()));
    expect([...byTags]).toEqual([
      [[0], 20000],
      [[1], 20000],
    ]);
    expect((await columnsByHand(readNdjson(path, { columns: ['ok', 'res'] }))).res).toEqual(all.map(({ res }) => res));
  });

  test('keeps every digit of a bigint, and tells its types', async () => {
    const reader = readNdjson(path, { types: { id: 'bigint' } });
    const [[sum]] = await query('select sum(hash(i)) from range(40000) t(i)');
    expect((await rowsOf(reader)).reduce((total, { id }) => total + id, 0n)).toBe(sum);
    expect((await reader.schema()).map(({ name, type }) => `${name} ${type}`)).toEqual([
      'time date',
      'id bigint',
      'ok boolean',
      'tags object',
      'req object',
      'res object',
    ]);
  });
});

describe('types', () => {
  test('only a field whose strings are all ISO dates is dates, at any depth', async () => {
    const lines = [
      {
        a: '2024-01-31',
        b: '2024-01-31',
        c: '1/2/2024',
        d: '2024-02-30',
        o: { at: '2024-06-01T12:00:00.5+0200' },
        l: ['2024-01-31'],
      },
      { a: '2024-06-01 12:00', b: 'soon' },
    ];
    expect(await rows(lines, { timeZone: 'Europe/Oslo' })).toEqual([
      { ...lines[0], a: new Date('2024-01-30T23:00Z'), o: { at: new Date('2024-06-01T10:00:00.500Z') } },
      { a: new Date('2024-06-01T10:00Z'), b: 'soon' },
    ]);
    expect(await collect(lines, L.maximum(L.field('o', 'at')))).toEqual(new Date('2024-06-01T10:00:00.500Z'));
  });

  test.each(['soon', ''])('a late %j among dates names its cures', async (late) => {
    tuning.sampleBytes = 10;
    const lines = [{ t: '2024-01-31' }, { t: '2024-02-01' }, { t: late }];
    await expectError(
      () => collect(lines, L.maximum('t')),
      TypeError,
      'NDJSON',
      'line 3',
      "types: { t: 'string' }",
      'onBadRow',
    );
    expect(await collect(lines, L.last('t'), { types: { t: 'string' } })).toBe(late);
    expect(await collect(lines, L.last('t'), { onBadRow() {} })).toEqual(new Date('2024-02-01'));
  });

  test('a declared type reads numbers and strings alike', async () => {
    const lines = [
      '{"n":"1.5","s":1.50,"b":"true","t":1700000000000,"u":{"id":9007199254740993}}',
      '{"n":2,"s":true,"b":0,"t":"5 Jan 2024","u":{"id":"-7"}}',
    ];
    const types = { n: 'number', s: 'string', b: 'boolean', t: 'date', 'u.id': 'bigint' };
    const expected = [
      { n: 1.5, s: '1.50', b: true, t: new Date(1700000000000), u: { id: 9007199254740993n } },
      { n: 2, s: 'true', b: false, t: new Date('2024-01-05'), u: { id: -7n } },
    ];
    expect(await rows(lines, { types })).toEqual(expected);
    for (const selector of ['n', 's', 't', L.field('u', 'id')]) {
      const ends = L.combining({ first: L.first(selector), last: L.last(selector) });
      expect(await collect(lines, ends, { types })).toEqual(byHand(ends, expected));
    }
    await expectError(
      () => rows(['{"n":"many"}'], { types: { n: 'number' } }),
      TypeError,
      'NDJSON',
      'line 1',
      '"many" is not a number',
    );
  });
});

describe('a field that comes late', () => {
  const lines = [
    ...Array.from({ length: 3000 }, (_, i) => ({ i })),
    { i: 1, level: 'error', at: '2024-01-31', e: { code: 7 }, none: null },
    { i: '2' },
  ];
  const small = () => Object.assign(tuning, { rangeBytes: 2000, sampleBytes: 100 });

  test('is found by name, within a field and in whole rows', async () => {
    small();
    const job = L.combining({
      levels: L.groupingBy('level', L.counting()),
      at: L.maximum('at'),
      code: L.summingInt(L.field('e', 'code')),
      none: L.last('none'),
    });
    expect(await collect(lines, job)).toEqual({
      levels: new Map([
        [null, 3001],
        ['error', 1],
      ]),
      at: new Date('2024-01-31'),
      code: 7,
      none: undefined,
    });
    expect(
      await L.Stream.fromBatches(readNdjson(blobOf(lines)))
        .filter(L.eq('level', 'error'))
        .count(),
    ).toBe(1);
    expect(
      await L.Stream.fromBatches(readNdjson(blobOf(lines)))
        .filter((r) => r.level === 'error')
        .count(),
    ).toBe(1);
    expect((await rows(lines)).slice(-3).map(({ i, level }) => [i, level])).toEqual([
      [2999, undefined],
      [1, 'error'],
      ['2', undefined],
    ]);
    const table = await L.share(readNdjson(blobOf(lines.slice(0, -1))));
    expect([table.level.length, table.level.at(-1)]).toEqual([3001, 'error']);
    L.release(table);
  });

  test('is an error only if no line has it', async () => {
    small();
    await expectError(() => collect(lines, L.mean('levle')), TypeError, 'UNKNOWN_FIELD', "'levle'", "'i'");
    await expectError(() => collect(lines, L.mean(L.field('f', 'code'))), TypeError, 'UNKNOWN_FIELD', "'f'");
    expect(await collect(lines, L.summingInt(L.coalesce(L.field('f', 'code'), 1)))).toBe(3002);
    await expectError(() => collect([{ a: { b: 1 } }], L.mean('a.b')), TypeError, 'UNKNOWN_FIELD', "field('a', 'b')");
    expect(await collect([], L.summingInt('x'))).toBe(0);
  });
});

describe('bad input', () => {
  test('a last line that is cut short names its line and the cure', async () => {
    const lines = ['{"a":1}', '', '{"a":2,"unread":"b'];
    await expectError(
      () => collect(lines, L.summingInt('a')),
      TypeError,
      'NDJSON',
      'the blob, line 3',
      'cut short',
      'onBadRow',
    );
    const onBadRow = vi.fn();
    expect(await collect(lines, L.summingInt('a'), { onBadRow })).toBe(1);
    expect(onBadRow.mock.calls).toEqual([
      [{ file: 'the blob', line: 3, text: lines[2], reason: expect.stringContaining('cut short') }],
    ]);
  });

  test.each([
    ['[{"a":1},{"a":2}]', Error, 'SOURCE', 'JSON.parse'],
    ['[\n  {\n "a": 1 }\n]', Error, 'SOURCE', "jq -c '.[]'"],
    ['{\n "a": 1\n}', TypeError, 'NDJSON', 'one line'],
    ['{}\r{}\r', TypeError, 'NDJSON', 'line feeds'],
    ['a,b\n1,2', TypeError, 'NDJSON', 'no JSON object'],
    [`{"a":${'['.repeat(512)}${']'.repeat(512)}}`, RangeError, 'LIMIT', '512 levels'],
  ])('%j is refused, by a job and by schema', async (text, kind, code, part) => {
    await expectError(() => collect([text], L.counting()), kind, code, part);
    await expectError(() => readNdjson(blobOf([text])).schema(), kind, code, part);
  });

  test('a line may be as long and as deep as the limits say', async () => {
    const long = (length) => `{"a":1,"b":"${'x'.repeat(length - 14)}"}`;
    expect(await collect([`{"a":${'['.repeat(511)}${']'.repeat(511)}}`, long(2 ** 24)], L.counting())).toBe(2);
    await expectError(
      () => collect(['{}', long(2 ** 24 + 1)], L.counting(), { onBadRow() {} }),
      RangeError,
      'LIMIT',
      'line 2',
      '16 MB',
    );
  });

  test('lines whose names are data are refused as whole rows, and read by name', async () => {
    const lines = Array.from({ length: 17_000 }, (_, i) => `{"x":1,"id${i}":1}`);
    await expectError(() => rows(lines), RangeError, 'LIMIT', 'columns');
    tuning.sampleBytes = 1;
    await expectError(() => rows(['{}', { ...lines }]), RangeError, 'LIMIT', 'line 2', 'columns');
    expect(await rows(lines, { columns: ['x'] })).toHaveLength(17_000);
  });

  test('bytes that are not UTF-8 spoil only a field that is read', async () => {
    const read = (job) => L.Stream.fromBatches(readNdjson(Buffer.from('{"a":1,"s":"caf\xe9"}', 'latin1'))).collect(job);
    expect(await read(L.summingInt('a'))).toBe(1);
    await expectError(() => read(L.groupingBy('s', L.counting())), TypeError, 'NDJSON', 'line 1', 'UTF-8');
  });

  test('the names of a prototype are just names', async () => {
    const lines = ['{"__proto__":{"x":1},"constructor":2,"o":{"__proto__":3}}', '{"o":{}}'];
    const [first, second] = await rows(lines);
    expect([Object.getPrototypeOf(first), first.x, own(first, '__proto__'), own(second, 'constructor')]).toEqual([
      Object.prototype,
      undefined,
      { x: 1 },
      null,
    ]);
    expect(await collect(lines, L.summingInt(L.field('__proto__', 'x')))).toBe(1);
    expect({}.x).toBeUndefined();
  });

  test('wrong options are refused at once', async () => {
    await expectError(() => readNdjson('a', { types: { a: 'int' } }), RangeError, 'ARGUMENT', "'bigint'");
    await expectError(() => readNdjson('a', { delimiter: ',' }), TypeError, 'ARGUMENT', 'delimiter');
    await expectError(() => readNdjson(7), TypeError, 'ARGUMENT', 'readNdjson');
  });
});

import { readFileSync } from 'node:fs';
import * as L from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, test } from 'vitest';
import { columnsByHand, fileWriter, rowsOf } from '../support/files.js';
import { expectError, plain } from '../support/paths.js';
import { seeded } from '../support/random.js';

const { query, write } = await fileWriter();
const { Stream, counting, groupingBy } = L;
const from = (...args) => Stream.fromBatches(readParquet(...args));
const listed = (values, options) => write(`select unnest([${values}]) as k`, options);
const countsOf = async (...args) => [...(await from(...args).collect(groupingBy('k', counting())))];

describe('values that are easily confused', () => {
  test('unsigned deltas keep their top bit', async () => {
    const path = await listed('3000000000::uinteger, 3000000001', 'parquet_version v2');
    expect(await countsOf(path)).toEqual([
      [3e9, 1],
      [3e9 + 1, 1],
    ]);
    expect(await columnsByHand(readParquet(path))).toEqual({ k: [3e9, 3e9 + 1] });
  });

  test('bytes that are no text stay apart, and a byte order mark is kept', async () => {
    const path = await listed(
      String.raw`'\xff'::blob, '\xfe', '\x80', '\xc3\xa9', '\xc3\xa9\xc3', '\xef\xbb\xbfid', 'id'`,
    );
    const keys = ['\udcff', '\udcfe', '\udc80', 'é', 'é\udcc3', '\ufeffid', 'id'];
    expect(await countsOf(path)).toEqual(keys.map((key) => [key, 1]));
    expect(await columnsByHand(readParquet(path))).toEqual({ k: keys });
  });

  test.each([
    ['JSON', `'{"a":1}'::json, '{"a":"1"}', '{"a":1}'`, [{ a: 1 }, { a: '1' }]],
    ['lists', '[1, 2], [2], [1, 2]', [[1, 2], [2]]],
    ['structs', '{a: 1::bigint}, {a: null}, {a: 1}', [{ a: 1 }, { a: null }]],
  ])('%s are keys by value', async (_, values, [twice, once]) => {
    const path = await listed(values);
    expect(await countsOf(path)).toEqual([
      [twice, 2],
      [once, 1],
    ]);
    expect(
      await from(path)
        .map((row) => row.k)
        .distinct()
        .count(),
    ).toBe(2);
  });

  test('decimals that are one number are refused as keys, and types tells them apart', async () => {
    const path = await listed('9007199254740992::decimal(18, 0), 9007199254740993');
    await expectError(() => countsOf(path), RangeError, 'VALUE_RANGE', "types: { k: 'bigint' }");
    expect(await countsOf(path, { types: { k: 'bigint' } })).toEqual([
      [2n ** 53n, 1],
      [2n ** 53n + 1n, 1],
    ]);
    expect(`${await from(path).collect(L.summingDecimal('k', 0))}`).toBe(`${2n ** 54n + 1n}`);
    expect(await countsOf(await listed('0.1::decimal(38, 18), 0.1, 0.2'))).toEqual([
      [0.1, 2],
      [0.2, 1],
    ]);
  });

  test('types gives dates and stored integers, in a job and by hand', async () => {
    const path = await write(
      `select make_timestamp_ns(-1500001) as a, a as b, date '1970-01-03' as c, c as d, -1.5::decimal(30, 2) as e, 7 as f`,
    );
    const options = { types: { a: 'date', b: 'bigint', c: 'date', d: 'bigint', e: 'bigint', f: 'bigint' } };
    const row = { a: new Date(-2), b: -1500001n, c: new Date(1728e5), d: 2n, e: -150n, f: 7n };
    expect(await rowsOf(readParquet(path, options))).toEqual([row]);
    expect(Object.values(await columnsByHand(readParquet(path, options))).flat()).toEqual(Object.values(row));
    await expectError(() => from(path, { types: { f: 'date' } }).toArray(), TypeError, 'ARGUMENT', "'f'", 'timestamps');
    await expectError(() => from(path, { types: { g: 'date' } }).count(), TypeError, 'UNKNOWN_FIELD', "'g'");
  });
});

test('a column that no one can read matters only to a job that reads it', async () => {
  const path = await write('select 5 as n, interval 1 day as span');
  expect(await from(path).collect(L.summingInt((row) => row.n))).toBe(5);
  await expectError(() => from(path).toArray(), TypeError, 'COLUMN_TYPE', "'span'", 'INTERVAL', 'columns');
});

test('a wrong name is an error in a file with no rows', async () => {
  const path = await write('select 5 as n where false');
  expect(await from(path).collect(L.summingInt('n'))).toBe(0);
  await expectError(() => from(path).collect(L.summingInt('m')), TypeError, 'UNKNOWN_FIELD', "'m'");
});

test('a list of files is one table, whose columns take a type that holds them all', async () => {
  const paths = [
    await write("select 1::int as k, 1::bigint as x, 1 as s, 1.5::decimal(4, 1) as m, 'a' as tip"),
    await write("select 0.25::decimal(20, 2) as m, 'b' as s, 0.5::double as x, 1::bigint as k"),
  ];
  const rows = [
    { k: 1, x: 1, s: '1', m: 1.5, tip: 'a' },
    { k: 1, x: 0.5, s: 'b', m: 0.25, tip: null },
  ];
  expect(await rowsOf(readParquet(paths))).toEqual(rows);
  expect((await columnsByHand(readParquet(paths))).tip).toEqual(['a', null]);
  expect(await countsOf(paths)).toEqual([[1, 2]]);
  expect(`${await from(paths).collect(L.summingDecimal('m', 2))}`).toBe('1.75');
  expect(await from(paths).filter(L.isMissing('tip')).count()).toBe(1);
  await expectError(() => from(paths).collect(groupingBy('tip')), TypeError, 'UNKNOWN_FIELD', paths[1], 'coalesce');
  const shared = await L.share(readParquet(paths));
  expect(Stream.from(shared).toArray()).toEqual(rows);
  expect(`${Stream.from(shared).collect(L.summingDecimal('m', 2))}`).toBe('1.75');
  L.release(shared);
});

describe.each(['v1', 'v2'])('columns of format %s that are read behind a filter', async (version) => {
  const select = `select (hash(i) % 1000)::int as n, i // 3000 as run, 'w' || i % 70 as word, md5(i::text) as text,
      nullif(hash(i + 1) % 7, 0)::int as gap, case when i % 5 > 0 then md5((i % 9000)::text) end as rare, i / 8 as x,
      i % 3 = 0 as flag, epoch_ms(i * 60000) as time from range(30000) as numbers(i)`;
  const path = await write(select, `row_group_size 20480, parquet_version ${version}`);

  test.each([
    [(r) => r.n === 7, 'n = 7'],
    [(r) => r.n < 100, 'n < 100'],
    [(r) => r.n > 5, 'n > 5'],
    [(r) => r.run % 4 === 2, 'run % 4 = 2'],
    [(r) => r.n < 30 && r.word.endsWith('7') && r.gap > 2, "n < 30 and word like '%7' and gap > 2"],
    [(r) => r.n > 20 || r.text.startsWith('a'), "n > 20 or text like 'a%'"],
  ])('have the values that DuckDB reads: %#', async (predicate, where) => {
    const figures = { x: L.summingDouble('x'), gaps: L.counting('gap'), last: L.maximum('time') };
    for (const key of ['word', 'text', 'gap', 'rare', 'flag']) {
      const groups = await from(path)
        .filter(predicate)
        .collect(groupingBy(key, L.combining(figures)));
      const expected = await query(
        `select ${key}, sum(x), count(gap)::int, max(time) from '${path}' where ${where} group by 1 order by min(x)`,
      );
      expect([...groups].map(([value, { x, gaps, last }]) => [value, x, gaps, last])).toEqual(expected);
    }
  });
});

describe('statistics', async () => {
  const path = await write(
    `select i::int as n, (2147480000 + i)::uinteger as u, case when i % 3000 = 0 then 'nan'::double else i end as x, nullif(i, 9000)::int as gap,
      case when i >= 2048 then i end as late, chr(65 + i::int // 2048) || repeat('z', 300) || i as s, ['\uffff', '😀'][1 + i // 2048 % 2] as odd,
      epoch_ms(i * 1000) as time, (i / 100)::decimal(9, 2) as price from range(10240) as numbers(i)`,
    'row_group_size 2048',
  );
  const rows = await rowsOf(readParquet(path));

  test.each([
    [L.gt('n', 8191), 2048],
    [L.gte('n', 8191), 4096],
    [L.lt('n', 2048n), 2048],
    [L.between('n', 3000, 4096), 4096],
    [L.or(L.eq('n', 0), L.isIn('n', [9999, -5])), 4096],
    [L.and(L.gt('n', 5000), L.lt('n', 6000)), 2048],
    [L.gt('n', 1e9), 0],
    [L.gt('u', 2 ** 31 + 6000), 2048],
    [L.isIn('x', [NaN]), 10240],
    [L.neq('x', 1), 10240],
    [L.not(L.lt('x', 1e9)), 10240],
    [L.isMissing('gap'), 2048],
    [L.lt('late', 3000), 2048],
    [L.eq('s', `B${'z'.repeat(300)}4000`), 2048],
    [L.gt('odd', '😀'), 10240],
    [L.gte('time', new Date(8192e3)), 2048],
    [(row) => row.time.getTime() < 2048e3, 2048],
    [(row) => row.time.getUTCSeconds() > 58, 10240],
    [L.lte('price', 20.48), 4096],
    [(row) => row.n >= 8192 && row.x > 0, 2048],
    [(row) => 10 > row.gap, 4096],
    [(row) => row.late < 1, 2048],
    [(row) => row.n + 1 > 8192, 10240],
  ])('rule out row groups, and no row that passes: %#', async (predicate, expectedTotal) => {
    let total = 0;
    const onProgress = (progress) => {
      total = progress.total;
    };
    const numbers = await from(path).parallel({ onProgress }).filter(predicate).collect(L.summarizingInt('n'));
    expect(plain(numbers)).toEqual(
      plain(Stream.from(rows.filter((row) => predicate(row))).collect(L.summarizingInt('n'))),
    );
    expect(total ?? 0).toBe(expectedTotal);
  });

  test('hide no row from a function with an effect, and no error of types', async () => {
    let seen = 0;
    await from(path)
      .filter(() => ++seen > 0)
      .filter(L.gt('n', 1e9))
      .count();
    expect(seen).toBe(rows.length);
    await expectError(() => from(path).filter(L.gt('n', 'a')).count(), TypeError, 'VALUE_TYPE');
  });
});

test.each(
  ['uncompressed', 'snappy', 'zstd', 'gzip', 'lz4_raw'].flatMap((codec) => [
    [codec, 'v1'],
    [codec, 'v2'],
  ]),
)('a damaged %s file of format %s gives a result or a coded error', async (codec, version) => {
  const select = `select i::int as a, nullif(i % 5, 0) as b, 'w' || i % 7 as c, md5(i::text)[:5] as d, i % 3 = 0 as e, i / 3 as f,
      [i::int, 2] as g, i::decimal(25, 1) as h from range(200) as numbers(i)`;
  const whole = readFileSync(await write(select, `compression ${codec}, parquet_version ${version}`));
  const random = seeded(whole.length);
  const below = (limit) => Math.floor(random() * limit);
  let refused = 0;
  for (let round = 0; round < Number(process.env.ROUNDS ?? 100); round++) {
    const bytes = Uint8Array.from(whole);
    for (let count = 1 + below(3); count > 0; count--)
      bytes.fill(
        [0, 127, 255, below(256)][below(4)],
        ...((at) => [at, at + 1 + below(2) * below(5)])(below(bytes.length)),
      );
    const cut = round % 10 === 0 ? Buffer.concat([bytes.subarray(0, below(2000)), bytes.subarray(2000)]) : bytes;
    for (const read of [rowsOf, columnsByHand])
      await read(readParquet(cut)).catch((error) => {
        refused++;
        expect(`${error.code}`, error.stack).toMatch(/^ERR_LANEFOLD_(SOURCE|COLUMN_TYPE|VALUE_RANGE)$/);
        expect(error.cause).not.toBeInstanceOf(WebAssembly.RuntimeError);
      });
  }
  expect(refused).toBeGreaterThan(20);
  expect(await from(whole).count()).toBe(Number((await query(`select count(*) from (${select})`))[0][0]));
});

test('schema() refuses a type that does not fit a struct or a list, as a job does', async () => {
  const path = await write('select {n: 1} as struct, [1] as list');
  for (const name of ['struct', 'list'])
    await expect(readParquet(path, { types: { [name]: 'date' } }).schema()).rejects.toThrow(/cannot be read as 'date'/);
});

import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { counting, groupingBy, Stream, summingDecimal } from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, test } from 'vitest';
import { columnsByHand, fileWriter, rowsOf } from '../support/files.js';
import { hasReferenceData, parquetFiles } from '../support/reference-data.js';

const { folder, query, write } = await fileWriter();

/** DuckDB's values for each flat column, in the form that lanefold documents. */
async function expectedOf(path) {
  const expected = {};
  for (const [name, type] of await query(`describe '${path}'`)) {
    if (/STRUCT|MAP|\[|JSON|INTERVAL|GEOM/.test(type)) continue;
    const [sql, convert = (value) => value] = /^DECIMAL/.test(type)
      ? [`"${name}"::text`, Number]
      : /^(TIMESTAMP|DATE)/.test(type)
        ? [`epoch_us("${name}")`, (micros) => Number(micros / 1000n) + Number(micros % 1000n) / 1000]
        : type === 'TIME'
          ? [`epoch_us("${name}")`]
          : [`"${name}"`];
    expected[name] = (await query(`select ${sql} from '${path}'`)).map(([value]) =>
      value === null ? null : convert(value),
    );
  }
  return expected;
}

const asHex = (value) =>
  Buffer.concat(
    typeof value === 'string'
      ? [...value].map((c) => (/^[\udc80-\udcff]$/.test(c) ? Buffer.of(c.charCodeAt(0) & 255) : Buffer.from(c)))
      : [value],
  ).toString('hex');

async function expectAsDuckDB(path) {
  const expected = await expectedOf(path);
  const columns = Object.keys(expected);
  if (columns.length === 0) return;
  const [rows, byHand] = [
    await rowsOf(readParquet(path, { columns, plain: false })),
    await columnsByHand(readParquet(path, { columns, plain: false })),
  ];
  for (const [name, values] of Object.entries(expected)) {
    const isBlob = values.some((value) => value instanceof Uint8Array);
    const view = (list) => (isBlob ? list.map((value) => (value === null ? null : asHex(value))) : list);
    expect(view(rows.map((row) => row[name])), `${name}, in a job`).toEqual(view(values));
    expect(view(byHand[name] ?? []), `${name}, by hand`).toEqual(view(values));
    if (!values.some((value) => typeof value === 'bigint')) continue;
    const fits = values.every((value) => value === null || Number.isSafeInteger(Number(value)));
    const found = await columnsByHand(readParquet(path, { columns: [name] }));
    expect(found[name], `${name}, by default`).toEqual(
      values.map((value) => (fits && value !== null ? Number(value) : value)),
    );
  }
}

describe("the Parquet project's files", () => {
  // Each file has a test of its own, so without the files this is the one that shows as skipped.
  test.skipIf(!hasReferenceData)('are read', () => expect(parquetFiles()).not.toEqual([]));

  test.each(parquetFiles().map((path) => [basename(path), path]))('%s', async (name, path) => {
    // hyparquet's own reader is a second opinion, and the only one for nested columns and for what DuckDB refuses.
    const isRefused = await query(`select * from '${path}'`).then(
      () => false,
      () => true,
    );
    if (!isRefused) await expectAsDuckDB(path);
    const file = Uint8Array.from(readFileSync(path)).buffer;
    const dates = (_, value) => (typeof value === 'bigint' ? `${value}n` : value);
    if (/alltypes|^binary|repeated_no/.test(name)) return expect(isRefused).toBe(false);
    const objects = await parquetReadObjects({ file, compressors });
    expect(JSON.stringify(await rowsOf(readParquet(path, { plain: false })), dates)).toBe(
      JSON.stringify(objects, dates),
    );
  });
});

const EVERY_TYPE = `select i::int as dense, nullif(hash(i) % 7, 0)::tinyint as tiny, (hash(i) % 60000)::usmallint as short,
  (hash(i) >> 32)::uinteger as unsigned, hash(i) as huge, case when i % 3000 < 2100 then (hash(i) >> 1)::bigint - 2 ** 62 end::bigint as long,
  (i / 7)::float as single, nullif(hash(i) % 1000, 5) / 3 as coded, hash(i) / 1e9 as noisy, null::int as nothing,
  case when i % 11 > 0 then hash(i) % 3 = 0 end as flag, nullif('é' || hash(i) % 300, 'é1') as word, case when i % 2 = 0 then md5(i::text) end as text,
  date '1969-01-01' + i::int as day, make_timestamp(i * 1000000500 - 86400000000) as time, epoch_ms(i * 7)::timestamp_ms as millis,
  (i % 1000 / 8 - 50)::decimal(6, 3) as small, nullif(i - 5000, 7)::decimal(18, 2) / 1 as ratio, ((i - 5000) * 1.01)::decimal(18, 2) as money,
  ((hash(i) >> i % 60)::hugeint * (i % 3 - 1) * 1000)::decimal(38, 6) as wide, md5((i % 5)::text)::uuid as id
  from range(20000) as numbers(i)`;

test.each(
  ['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4_raw'].flatMap((codec) => [
    [codec, 'v1'],
    [codec, 'v2'],
  ]),
)("DuckDB's %s, format %s", async (codec, version) => {
  const rows = /snappy|zstd/.test(codec) ? 20000 : 3000;
  const options = `compression ${codec}, parquet_version ${version}, row_group_size ${codec === 'zstd' ? 4096 : 100000}`;
  await expectAsDuckDB(await write(`${EVERY_TYPE} limit ${rows}`, options));
});

// Polars comes with the benchmark's packages.
const BENCH = new URL('../../bench/', import.meta.url);

test
  .skipIf(!existsSync(new URL('node_modules/nodejs-polars', BENCH)))
  .each(['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4'])("Polars' %s", async (compression) => {
  const polars = createRequire(BENCH)('nodejs-polars');
  const path = join(folder, `polars-${compression}.parquet`);
  const source = await write(
    `select * exclude (id) from (${EVERY_TYPE}) limit ${compression === 'zstd' ? 20000 : 3000}`,
  );
  polars.readParquet(source).writeParquet(path, { compression });
  await expectAsDuckDB(path);
});

test('decimals of every width are summed by their digits', async () => {
  const path = await write(EVERY_TYPE, 'row_group_size 4096');
  for (const [name, scale] of [
    ['small', 3],
    ['money', 2],
    ['wide', 6],
  ]) {
    const sums = await Stream.fromBatches(readParquet(path)).collect(groupingBy('tiny', summingDecimal(name, scale)));
    const expected = await query(`select tiny, sum(${name})::text from '${path}' group by 1 order by min(dense)`);
    expect([...sums].map(([key, sum]) => [key, `${sum}`])).toEqual(expected);
  }
});

test('indices of every width up to 17 bits are unpacked', async () => {
  const columns = Array.from({ length: 17 }, (_, bits) => `nullif(hash(i) % ${2 ** (bits + 1)}, 1)::int as c${bits}`);
  const path = await write(
    `select ${columns} from range(150000) as numbers(i)`,
    'dictionary_size_limit 200000, row_group_size 150000',
  );
  for (let bits = 0; bits < 17; bits++) {
    const counts = await Stream.fromBatches(readParquet(path)).collect(groupingBy(`c${bits}`, counting()));
    const expected = await query(
      `select c${bits}, count(*)::int from read_parquet('${path}', file_row_number = true) group by 1 order by min(file_row_number)`,
    );
    expect(JSON.stringify([...counts])).toBe(JSON.stringify(expected));
  }
});

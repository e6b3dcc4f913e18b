// From a file in the page cache to the answer.

import { createReadStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { createGunzip } from 'node:zlib';
import * as L from 'lanefold';
import { type CsvOptions, readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import pl from 'nodejs-polars';
import { alone } from '../alone.js';
import { processOf } from '../compiled.js';
import { type Contender, checked, type Race, type Targets } from '../contender.js';
import { mapFigures } from '../figures.js';
import { nameAmong, uniform, type Written, written } from '../files.js';
import type { Harness } from '../harness.js';
import { loadDuckDB } from '../peers.js';
import { polarsFigures } from './common.js';

const ROWS = 4_000_000;
const FLIGHTS = fileURLToPath(new URL('../data/flights-3m.parquet', import.meta.resolve('vega-datasets')));
const PRICE = `round(1000 * ${uniform(1)}, 2) as x`;

function averages({ path, duckdb }: Written, key: string, value: string, targets: Targets): Race {
  const isCsv = path.endsWith('.csv');
  const read = isCsv ? readCsv : readParquet;
  const scan = () => (isCsv ? pl.scanCSV(path, {}) : pl.scanParquet(path));
  return {
    lanefold: checked(
      () =>
        L.Stream.fromBatches<Record<string, number>>(read(path)).collect(L.groupingBy(key, L.averagingDouble(value))),
      mapFigures,
    ),
    DuckDB: duckdb.rows(`select ${key}, avg(${value}) as mean from '${path}' group by 1`, 'sum(mean)'),
    Polars: checked(() => scan().groupBy(key).agg(pl.col(value).mean()).collectSync(), polarsFigures(value)),
    targets,
  };
}

function csvAverages(path: string, options?: CsvOptions): Contender {
  const collector = L.groupingBy('k', L.averagingDouble('x'));
  return checked(
    () => L.Stream.fromBatches<Record<string, number>>(readCsv(path, options)).collect(collector),
    mapFigures,
  );
}

/** Inflates a file in large chunks, and does nothing with them. */
function inflate(path: string): Promise<void> {
  const gunzip = createGunzip({ chunkSize: 2 ** 20 });
  return finished(
    createReadStream(path, { highWaterMark: 2 ** 20 })
      .pipe(gunzip)
      .resume(),
  );
}

function byMonth({ path, duckdb }: Written): Race {
  const collector = L.groupingBy(L.startOf('month', 'time'), L.averagingDouble('x'));
  const months = () =>
    pl.scanCSV(path, { parseDates: true }).groupBy(pl.col('time').dt.truncate('1mo')).agg(pl.col('x').mean());
  return {
    lanefold: checked(
      () => L.Stream.fromBatches<{ time: Date; x: number }>(readCsv(path)).collect(collector),
      mapFigures,
    ),
    DuckDB: duckdb.rows(`select date_trunc('month', time), avg(x) as mean from '${path}' group by 1`, 'sum(mean)'),
    Polars: checked(() => months().collectSync(), polarsFigures('x')),
    targets: { DuckDB: 1, Polars: 1 },
  };
}

function stations({ path, duckdb }: Written): Race {
  const collector = L.groupingBy('station', L.summarizingDouble('degrees'));
  const degrees = pl.col('degrees');
  const all = [degrees.mean(), degrees.min().alias('min'), degrees.max().alias('max')];
  return {
    lanefold: checked(
      () => L.Stream.fromBatches<{ station: string; degrees: number }>(readCsv(path)).collect(collector),
      (groups) => mapFigures(new Map([...groups].map(([key, { average }]) => [key, average]))),
    ),
    DuckDB: duckdb.rows(
      `select station, min(degrees), avg(degrees) as mean, max(degrees) from '${path}' group by 1`,
      'sum(mean)',
    ),
    Polars: checked(
      () =>
        pl
          .scanCSV(path, { sep: ';' })
          .groupBy('station')
          .agg(...all)
          .collectSync({ engine: 'streaming' }),
      polarsFigures('degrees'),
    ),
    targets: { DuckDB: 2, Polars: 2 },
  };
}

export default async function files(harness: Harness): Promise<void> {
  const flights = async (): Promise<Written> => {
    const duckdb = await loadDuckDB({ unused: new Int32Array(1) });
    return { path: FLIGHTS, duckdb, close: duckdb.close };
  };
  await harness.on('a Parquet file of 3 million flights, zstd', flights, {
    'average delay by origin': (file) => averages(file, 'origin', 'delay', { Polars: 1, DuckDB: 0.6 }),
    'the same as a whole new process': () => ({
      lanefold: processOf('flights-job', 'lanefold', FLIGHTS),
      DuckDB: processOf('flights-job', 'DuckDB', FLIGHTS),
      targets: { DuckDB: 1 },
    }),
  });
  await harness.on(
    'a Parquet file of 4 million rows, Snappy',
    () => written('t.parquet', ROWS, `(hash(i) % 100)::int as k, ${uniform(1)} as x`),
    { 'averages by key': (file) => averages(file, 'k', 'x', { Polars: 1, DuckDB: 0.8 }) },
  );
  const key = `${nameAmong(100)} as k`;
  await harness.on('a CSV file of 4 million rows', () => written('t.csv', ROWS, `${key}, ${PRICE}`), {
    'averages by a string': (file) => ({
      ...averages(file, 'k', 'x', { DuckDB: 2, Polars: 2, uDSV: 10 }),
      uDSV: alone('udsv', file.path),
    }),
    'averages with fill, comment, escape and onBadRow': ({ path }) => ({
      lanefold: csvAverages(path, { fill: true, comment: '#', escape: '\\', onBadRow() {} }),
      'lanefold with no options': csvAverages(path),
      targets: { 'lanefold with no options': 0.83 },
    }),
  });
  const even = { 'averages by a string': (file: Written) => averages(file, 'k', 'x', { DuckDB: 1, Polars: 1 }) };
  const ahead = { 'averages by a string': (file: Written) => averages(file, 'k', 'x', { DuckDB: 2, Polars: 1 }) };
  await harness.on(
    'a CSV file with every field quoted',
    () => written('t.csv', ROWS, `${key}, ${PRICE}`, '(force_quote *)'),
    ahead,
  );
  // DuckDB writes the empty string as two quotes.
  const note = "case when i % 3 = 0 then 'ok' else '' end as note";
  await harness.on(
    'a CSV file with empty quoted cells',
    () => written('t.csv', ROWS, `${key}, ${PRICE}, ${note}`),
    ahead,
  );
  await harness.on('a gzipped CSV file', () => written('t.csv.gz', ROWS, `${key}, ${PRICE}`), {
    'averages by a string': ({ path }) => ({
      lanefold: csvAverages(path),
      zlib: { run: () => inflate(path), figures: null },
      targets: { zlib: 0.77 },
    }),
  });
  await harness.on(
    'a CSV file with doubles of 17 digits',
    () => written('t.csv', ROWS, `${key}, ${uniform(1)} as x`),
    even,
  );
  const time = `strftime(epoch_ms((1.58e12 + 1.57e11 * ${uniform(2)})::bigint), '%Y-%m-%dT%H:%M:%S.%gZ') as time`;
  await harness.on('a CSV file with ISO timestamps', () => written('t.csv', ROWS, `${time}, ${PRICE}`), {
    'averages by month': byMonth,
  });
  const readings = `${nameAmong(413)} as station, (100 * ${uniform(1)} - 35)::decimal(3, 1) as degrees`;
  await harness.on('a CSV file of 100 million temperatures', () => written('t.csv', 1e8, readings, "(delimiter ';')"), {
    'least, mean and greatest by station': stations,
  });
}

// The table of the everyday benchmark: web visits, as shared columns, as a Parquet file and as a CSV file.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { type Collector, release, Stream, share } from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { uniform } from '../files.js';

/** One row.  */
export interface Visit {
  time: Date;
  user: bigint;
  site: bigint;
  item: number;
  status: number;
  country: string;
  url: string;
  agent: string | null;
  ms: number | null;
  price: number;
  bytes: number;
  cached: boolean;
}

/** What a question needs of a stream, whether of columns or of a file. */
export interface VisitStream {
  filter(test: (visit: Visit) => unknown): VisitStream;
  collect(collector: Collector<Visit, unknown, unknown>): Promise<unknown>;
}

/** Where a job's rows come from. */
export const SOURCES = ['shared', 'Parquet', 'CSV'] as const;

/** One of those. */
export type SourceName = (typeof SOURCES)[number];

/** The table in all its forms. */
export interface Visits {
  readonly duckdb: DuckDBConnection;
  stream(source: SourceName): VisitStream;
  /** What DuckDB selects from. */
  relation(source: SourceName): string;
  close(): void;
}

const ROWS = 2_000_000;

/** The keys of the column `country`. */
export const COUNTRIES: readonly string[] = 'US IN BR DE GB JP FR CA MX ES IT AU NL KR PL SE TR ZA AR CH'.split(' ');

/** The times span 70 days, and so about 100,000 minutes. */
const MICROSECONDS = 70 * 86_400e6;

function columnsFor(seed: number): string {
  const random = (column: number): string => uniform(1000 * seed + column).replace('i * 7', 'i * 1009');
  /** Low numbers are far more common than high ones. */
  const skewed = (column: number, count: number): string => `floor(${count} * pow(${random(column)}, 3))::int`;
  const page = skewed(5, 100_000);
  return `make_timestamp(1735689600000000 + (floor((i + ${random(0)}) * ${MICROSECONDS / ROWS} / 1000) * 1000)::bigint) as time,
    (hash(${skewed(1, 100_000)}) >> 1)::bigint as user,
    (hash(-1 - ${skewed(2, 20)}) >> 1)::bigint as site,
    ${skewed(3, 100_000)} * 37 % 1000003 as item,
    200 + ${skewed(4, 20)} * 16 as status,
    ['${COUNTRIES.join("', '")}'][1 + ${skewed(6, 20)}] as country,
    'https://shop.example.com/' || ['api', 'products', 'blog', 'search', 'help'][1 + ${page} % 5] || '/' ||
      left(md5(${page}::text), 8 + ${page} % 23) || '?page=' || ${page} % 97 as url,
    case when ${random(7)} < 0.9 then 'Mozilla/5.0 (build ' || ${skewed(8, 300)} || ')' end as agent,
    case when ${random(9)} < 0.95 then round(exp(2 + 6 * ${random(10)} * ${random(11)}), 3) end as ms,
    round(1 + 499 * pow(${random(12)}, 2), 2) as price,
    floor(200000 * pow(${random(13)}, 4))::int as bytes,
    ${random(14)} < 0.3 as cached`;
}

/** Makes the table of a seed. DuckDB writes the files, with its defaults. */
export async function visitsOf(seed: number): Promise<Visits> {
  const folder = mkdtempSync(join(tmpdir(), 'lanefold-bench-'));
  const [parquet, csv] = [join(folder, 'visits.parquet'), join(folder, 'visits.csv')];
  const instance = await DuckDBInstance.create();
  const duckdb = await instance.connect();
  await duckdb.run(`create table visits as select ${columnsFor(seed)} from range(${ROWS}) as numbers(i)`);
  for (const path of [parquet, csv]) await duckdb.run(`copy visits to '${path}'`);
  const shared = await share(readParquet<Visit>(parquet, { types: { time: 'date' } }));
  const streams = {
    shared: () => Stream.from<Visit>(shared).parallel(),
    Parquet: () => Stream.fromBatches(readParquet<Visit>(parquet)),
    CSV: () => Stream.fromBatches(readCsv<Visit>(csv)),
  };
  return {
    duckdb,
    stream: (source) => streams[source](),
    relation: (source) => ({ shared: 'visits', Parquet: `'${parquet}'`, CSV: `'${csv}'` })[source],
    close() {
      release(shared);
      duckdb.closeSync();
      instance.closeSync();
      rmSync(folder, { recursive: true });
    },
  };
}

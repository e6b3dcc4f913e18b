// A table of the everyday benchmark as shared columns, as a Parquet file and as a CSV file.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { type Collector, release, Stream, share } from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { queryFor, type TableName } from './tables.js';

/** What a question needs of a stream, whether of columns or of a file. */
export interface RowStream<Row> {
  filter(test: (row: Row) => unknown): RowStream<Row>;
  sorted(order: (a: Row, b: Row) => number): RowStream<Row>;
  limit(count: number): RowStream<Row>;
  collect(collector: Collector<Row, unknown, unknown>): Promise<unknown>;
}

/** Where a job's rows come from. */
export const SOURCES = ['shared', 'Parquet', 'CSV'] as const;

/** One of those. */
export type SourceName = (typeof SOURCES)[number];

/** A table in all its forms. */
export interface Sources {
  readonly duckdb: DuckDBConnection;
  stream(source: SourceName): RowStream<never>;
  /** What DuckDB selects from. */
  relation(source: SourceName): string;
  close(): void;
}

/** Makes a table for a seed. DuckDB writes the files, with its defaults. */
export async function sourcesOf(table: TableName, seed: number): Promise<Sources> {
  const folder = mkdtempSync(join(tmpdir(), 'lanefold-bench-'));
  const [parquet, csv] = [join(folder, 'table.parquet'), join(folder, 'table.csv')];
  const instance = await DuckDBInstance.create();
  const duckdb = await instance.connect();
  await duckdb.run(`create table loaded as ${queryFor(table, seed)}`);
  for (const path of [parquet, csv]) await duckdb.run(`copy loaded to '${path}'`);
  const shared = await share(readParquet(parquet));
  const streams = {
    shared: () => Stream.from(shared).parallel(),
    Parquet: () => Stream.fromBatches(readParquet(parquet)),
    CSV: () => Stream.fromBatches(readCsv(csv)),
  };
  return {
    duckdb,
    stream: (source) => streams[source]() as never,
    relation: (source) => ({ shared: 'loaded', Parquet: `'${parquet}'`, CSV: `'${csv}'` })[source],
    close() {
      release(shared);
      duckdb.closeSync();
      instance.closeSync();
      rmSync(folder, { recursive: true });
    },
  };
}

// The peers, each with the data already loaded and all cores to use.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import {
  BIGINT,
  DOUBLE,
  DuckDBDataChunk,
  DuckDBInstance,
  type DuckDBType,
  type DuckDBValue,
  INTEGER,
  VARCHAR,
} from '@duckdb/node-api';
import pl from 'nodejs-polars';

import { type Contender, checked } from './contender.js';
import type { Table, Values } from './data.js';

/** A database in this process. */
export interface DuckDB {
  run(sql: string): Promise<unknown>;
  /** The rows of a query, as JavaScript values. */
  read(sql: string): Promise<unknown[][]>;
  /** A contender whose figures are the one row of a query. */
  row(sql: string): { run(): Promise<unknown[]> };
  /** A contender for a query of many rows. They stay in DuckDB's own memory, and `digest` sums them up untimed. */
  rows(sql: string, digest: string): Contender;
  close(): void;
}

/** A JVM that runs the jobs of java/Peer.java. */
export interface Jdk {
  job(command: string): Contender;
  close(): void;
}

const DUCKDB_TYPES: Record<string, DuckDBType> = {
  Float64Array: DOUBLE,
  Int32Array: INTEGER,
  BigInt64Array: BIGINT,
  Array: VARCHAR,
};

/** A DuckDB that holds `table` as `t`. */
export async function loadDuckDB(table: Table): Promise<DuckDB> {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  const columns = Object.values(table);
  const types = columns.map((column) => DUCKDB_TYPES[column.constructor.name]);
  await connection.run(`create table t (${Object.keys(table).map((name, i) => `${name} ${types[i]}`)})`);
  const appender = await connection.createAppender('t');
  for (let start = 0; start < columns[0].length; start += 2048) {
    const chunk = DuckDBDataChunk.create(types);
    chunk.setColumns(columns.map((column) => Array.from<DuckDBValue>(column.slice(start, start + 2048))));
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();
  const read = async (sql: string): Promise<unknown[][]> => (await connection.runAndReadAll(sql)).getRowsJS();
  const row = async (sql: string): Promise<unknown[]> => (await read(sql))[0];
  return {
    read,
    run: (sql) => connection.run(sql),
    row: (sql) => ({ run: () => row(sql) }),
    rows: (sql, digest) =>
      checked(
        () => connection.run(sql),
        () => row(`select count(*), ${digest} from (${sql})`),
      ),
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/** A Polars data frame. Strings are categorical, which is its quickest kind of key. */
export function loadPolars(table: Table): pl.DataFrame {
  const series = ([name, values]: [string, Values]): pl.Series =>
    Array.isArray(values) ? pl.Series(name, values).cast(pl.Categorical) : pl.Series(name, values);
  return pl.DataFrame(Object.entries(table).map(series));
}

/** Whether the JDK can take part. */
export const hasJdk = spawnSync('javac', ['-version']).status === 0;

/** A JVM that holds one array of each type, or `undefined` without a JDK. It times itself, so the pipe costs it nothing. */
export async function loadJdk(table: Table): Promise<Jdk | undefined> {
  if (!hasJdk) return undefined;
  const jvm = spawn('java', ['-Xmx6g', fileURLToPath(new URL('java/Peer.java', import.meta.url))], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: jvm.stdout })[Symbol.asyncIterator]();
  const ask = async (command: string): Promise<{ overriddenDuration: number; figures: number[] }> => {
    jvm.stdin.write(`${command}\n`);
    const [overriddenDuration, ...figures] = (await lines.next()).value.split(' ').map(Number);
    return { overriddenDuration, figures };
  };
  const folder = mkdtempSync(join(tmpdir(), 'lanefold-bench-'));
  for (const values of Object.values(table)) {
    if (Array.isArray(values)) continue;
    writeFileSync(join(folder, 'column'), values);
    await ask(`${values.constructor.name} ${join(folder, 'column')}`);
  }
  rmSync(folder, { recursive: true });
  return {
    job: (command) =>
      checked(
        () => ask(command),
        (answer) => answer.figures,
      ),
    close: () => jvm.stdin.end(),
  };
}

import { type Column, release, share } from 'lanefold';
import type pl from 'nodejs-polars';
import type { Jobs } from './contender.js';
import type { Table } from './data.js';
import { format, type Harness } from './harness.js';
import { type DuckDB, type Jdk, loadDuckDB, loadJdk, loadPolars } from './peers.js';

/** A table as lanefold and each peer hold it. */
export interface Loaded<T extends Table> {
  table: T;
  shared: { [Name in keyof T]: T[Name] extends string[] ? Column<string> : T[Name] };
  duckdb: DuckDB;
  polars: pl.DataFrame;
  jdk: Jdk | undefined;
  close(): void;
}

/** Loads a table into lanefold and the peers, notes what that cost, and races the wanted `jobs` on it. */
export function onLoaded<T extends Table>(
  harness: Harness,
  name: string,
  makeTable: () => T,
  jobs: Jobs<Loaded<NoInfer<T>>>,
): Promise<void> {
  const loadAll = async (): Promise<Loaded<T>> => {
    const table = makeTable();
    const loading: Record<string, string> = {};
    const load = async <Held>(label: string, loader: (table: Table) => Held): Promise<Awaited<Held>> => {
      const start = performance.now();
      const held = await loader(table);
      if (held !== undefined) loading[label] = format(performance.now() - start);
      return held;
    };
    const shared = await load('lanefold share()', (columns) => share(columns));
    const duckdb = await load('DuckDB', loadDuckDB);
    const polars = await load('Polars', loadPolars);
    const jdk = await load('JDK', loadJdk);
    harness.note(`loading (${name})`, loading);
    const close = (): void => {
      release(shared);
      duckdb.close();
      jdk?.close();
    };
    return { table, shared: shared as Loaded<T>['shared'], duckdb, polars, jdk, close };
  };
  return harness.on(name, loadAll, jobs);
}

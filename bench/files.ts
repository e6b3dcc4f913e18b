// Files for the benchmark and the soak. DuckDB writes them, with its defaults.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type DuckDB, loadDuckDB } from './peers.js';

/** A file that lasts until it is closed, and a DuckDB to read it with. */
export interface Written {
  path: string;
  duckdb: DuckDB;
  close(): void;
}

/** A number from 0 up to 1 that is fixed by the row `i` and a seed, in SQL. */
export const uniform = (seed: number): string => `(hash(i * 7 + ${seed}) >> 11) / 9007199254740992`;

/** A name of 3 to 18 letters, out of so many, in SQL. */
export const nameAmong = (count: number): string =>
  `translate(left(md5((hash(i) % ${count})::text), 3 + (hash(i) % ${count} * 7 % 16)::int), '0123456789', 'ghijklmnop')`;

/** Writes `rows` rows of some SQL expressions in `i`. */
export async function written(name: string, rows: number, columns: string, options = ''): Promise<Written> {
  const folder = mkdtempSync(join(tmpdir(), 'lanefold-bench-'));
  const path = join(folder, name);
  const duckdb = await loadDuckDB({ unused: new Int32Array(1) });
  await duckdb.run(`copy (select ${columns} from range(${rows}) as numbers(i)) to '${path}' ${options}`);
  return {
    path,
    duckdb,
    close() {
      duckdb.close();
      rmSync(folder, { recursive: true });
    },
  };
}

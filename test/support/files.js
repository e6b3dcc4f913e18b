import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { Stream } from 'lanefold';
import { afterAll } from 'vitest';

/** A folder that lasts for this test file, and a DuckDB that writes to it. */
export async function fileWriter() {
  const folder = mkdtempSync(join(tmpdir(), 'lanefold-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const duckdb = await (await DuckDBInstance.create()).connect();
  let count = 0;
  return {
    folder,
    query: async (sql) => (await duckdb.runAndReadAll(sql)).getRowsJS(),
    async write(select, options = '', extension = 'parquet') {
      const path = join(folder, `${count++}.${extension}`);
      await duckdb.run(`copy (${select}) to '${path}' ${options && `(${options})`}`);
      return path;
    },
    /** A new folder with these files, by path. A link is given as `{ target }`. */
    folderOf(files) {
      const root = join(folder, `made${count++}`);
      mkdirSync(root);
      for (const [path, content] of Object.entries(files)) {
        mkdirSync(dirname(join(root, path)), { recursive: true });
        if (content.target) symlinkSync(content.target, join(root, path));
        else writeFileSync(join(root, path), content);
      }
      return root;
    },
  };
}

/** The rows that a job gets from a reader. */
export const rowsOf = (reader) => Stream.fromBatches(reader).toArray();

/** The columns that iterating over a reader by hand gives. */
export async function columnsByHand(reader) {
  const columns = {};
  for await (const table of reader)
    for (const [name, values] of Object.entries(table)) columns[name] = (columns[name] ?? []).concat([...values]);
  return columns;
}

/** A file in memory, in which `|` stands for a line break. */
export const blobOf = (text) => new Blob([text.replaceAll('|', '\n')]);

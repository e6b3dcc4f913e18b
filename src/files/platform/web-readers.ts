// A page loads a reader of text only once it reads a file. Node imports them at once, as it never retries an import that has failed.

import type { TableReader } from '../../scan/reader.js';
import type * as Csv from '../csv/reader.js';
import type * as Ndjson from '../ndjson/reader.js';

/** The reader of some CSV files. */
export async function csvReader(...args: Parameters<typeof Csv.csvReader>): Promise<TableReader> {
  return (await import('../csv/reader.js')).csvReader(...args);
}

/** The reader of some files of JSON lines. */
export async function ndjsonReader(...args: Parameters<typeof Ndjson.ndjsonReader>): Promise<TableReader> {
  return (await import('../ndjson/reader.js')).ndjsonReader(...args);
}

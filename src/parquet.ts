import type { BatchOf, ColumnNameIn } from './columns/types.js';
import { argumentsOf, requireOptions, wrongType } from './core/arguments.js';
import { PARQUET_FILES } from './files/folders/formats.js';
import { inFolders } from './files/folders/in-folders.js';
import type { FetchOptions } from './files/http/endpoint.js';
import { checkedTexts, checkedTypes } from './files/options.js';
import type { ParquetSettings } from './files/parquet/catalog.js';
import type { ParquetType } from './files/parquet/column-kinds.js';
import { type FileLike, isFileLike, listSources, type NamedSource } from './files/sources.js';
import { readable, type Tables } from './scan/file-source.js';
import type { TableReader } from './scan/reader.js';
import type { Given } from './selectors/selector.js';
import { timeZoneNamed } from './selectors/time-zone.js';

/** What `readParquet` reads. */
export interface ParquetOptions<Name extends string = string> {
  /** The columns to read; by default all, or those that the job uses. */
  columns?: readonly Name[] | undefined;
  /** The numbers of the row groups to read, in this order; by default all. They count on through a list of files. */
  rowGroups?: readonly number[] | undefined;
  /** By name: `'bigint'` for integers, or those that a timestamp or a decimal stores; `'date'` for `Date`s; `'number'` for integers as numbers; and `'string'` for a folder's value as text. */
  types?: Readonly<Record<string, 'bigint' | 'date' | 'number' | 'string' | undefined>> | undefined;
  /** By default values are as a CSV file gives them. With `false`, 64-bit integers are bigints, and dates and timestamps are milliseconds. */
  plain?: boolean | undefined;
  /** The zone of dates, and of timestamps that are not adjusted to UTC; by default `'UTC'`. */
  timeZone?: string | undefined;
  /** What `fetch` is given for a URL, such as headers and credentials. */
  requestInit?: FetchOptions | undefined;
}

/** A file's or a folder's path, a glob, an `http:`, `https:` or `file:` URL, its bytes, or a `Blob`. */
export type ParquetSource = FileLike;

/** One column of one row group. */
export type ParquetColumn = Iterable<unknown> & { readonly length: number };

/** A page that bundles this loads the reader only once it reads a file. */
async function readerOf(sources: readonly NamedSource<FileLike>[], settings: ParquetSettings): Promise<TableReader> {
  return (await import('./files/parquet/reader.js')).parquetReader(sources, settings);
}

/**
 * The tables in a Parquet file, or in a list or a folder of them, one for each row group or for each part of a large one, read as they are asked for. Give them to `Stream.fromBatches`.
 * `Row` is the type of the rows, which is not checked against the file, or else the names of the columns.
 */
export function readParquet<const Row extends string | object = string>(
  source: ParquetSource | readonly ParquetSource[],
  options?: ParquetOptions<ColumnNameIn<Row>>,
): Tables<BatchOf<Given<Row>>>;
export function readParquet(...args: unknown[]): Tables<unknown> {
  const [source, options = {}] = argumentsOf('readParquet', 2, args) as [unknown, ParquetOptions?];
  const sources = listSources(source, 'readParquet', 'a path, a URL, bytes or a Blob', isFileLike, options);
  requireOptions(options, 'readParquet', ['columns', 'rowGroups', 'types', 'plain', 'timeZone', 'requestInit']);
  const { rowGroups, timeZone = 'UTC', plain = true } = options;
  if (typeof plain !== 'boolean') throw wrongType('the plain of readParquet', 'true or false', plain);
  if (rowGroups !== undefined && !Array.isArray(rowGroups))
    throw wrongType('the rowGroups of readParquet', 'an array', rowGroups);
  const settings: ParquetSettings = {
    columns: checkedTexts(options.columns, 'the columns of readParquet', 1),
    rowGroups: rowGroups && [...rowGroups],
    types: checkedTypes<ParquetType>(options.types, 'readParquet', ['bigint', 'date', 'number', 'string']),
    plain,
    timeZone: timeZoneNamed(timeZone, 'readParquet') && timeZone,
  };
  return readable(inFolders({ ...PARQUET_FILES, readerOf }, sources, settings));
}

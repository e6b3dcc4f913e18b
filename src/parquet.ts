import { requireOptions, wrongType } from './core/arguments.js';
import { checkedTexts, checkedTypes } from './files/options.js';
import { parquetReader, tablesOfValues } from './files/parquet/reader.js';
import type { FileLike } from './files/sources.js';
import { isFileLike, listSources } from './files/sources.js';
import { readable } from './run/files/reader.js';
import type { Given } from './selectors/selector.js';

/** What `readParquet` reads. */
export interface ParquetOptions<Name extends string = string> {
  /** The columns to read; by default all, or those that the job uses. */
  columns?: readonly Name[] | undefined;
  /** The numbers of the row groups to read, in this order; by default all. They count on through a list of files. */
  rowGroups?: readonly number[] | undefined;
  /** By name: `'bigint'` for the stored integers of a timestamp or a decimal, and `'date'` for `Date`s. */
  types?: Readonly<Record<string, 'bigint' | 'date' | undefined>> | undefined;
}

/** A file's path, an `http:`, `https:` or `file:` URL, its bytes, or a `Blob`. */
export type ParquetSource = FileLike;

/** One column of one row group. */
export type ParquetColumn = Iterable<unknown> & { readonly length: number };

/** The tables in a Parquet file or a list of them, one for each row group, read as they are asked for. Give them to `Stream.fromBatches`. */
export function readParquet<const Name extends string = string>(
  source: ParquetSource | readonly ParquetSource[],
  options: ParquetOptions<Name> = {},
): AsyncIterable<Record<Given<Name>, ParquetColumn>> {
  const sources = listSources(source, 'readParquet', 'a path, a URL, bytes or a Blob', isFileLike);
  requireOptions(options, 'readParquet', ['columns', 'rowGroups', 'types']);
  const { rowGroups } = options;
  if (rowGroups !== undefined && !Array.isArray(rowGroups))
    throw wrongType('the rowGroups of readParquet', 'an array', rowGroups);
  const settings = {
    columns: checkedTexts(options.columns, 'the columns of readParquet', 1),
    rowGroups: rowGroups && [...rowGroups],
    types: checkedTypes(options.types, 'readParquet', ['bigint', 'date']),
  };
  return readable<Record<string, ParquetColumn>>(parquetReader(sources, settings), (signal) =>
    tablesOfValues(sources, settings, signal),
  );
}

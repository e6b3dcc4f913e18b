import { ndjsonReader } from '#ndjson-reader';
import type { ColumnNameIn, SparseBatchOf } from './columns/types.js';
import { argumentsOf, requireOptions, wrongType } from './core/arguments.js';
import { NDJSON_FILES } from './files/folders/formats.js';
import { inFolders } from './files/folders/in-folders.js';
import type { FetchOptions } from './files/http/endpoint.js';
import type { NdjsonType } from './files/ndjson/range.js';
import { checkedTexts, checkedTypes, requireEncoding } from './files/options.js';
import { listTextSources, type TextSource } from './files/text/byte-stream.js';
import { readable, type Tables } from './scan/file-source.js';
import type { Given } from './selectors/selector.js';
import { timeZoneNamed } from './selectors/time-zone.js';

/** A file's or a folder's path, a glob, an `http:`, `https:` or `file:` URL, bytes, a `Blob`, or a stream of bytes. It may be gzipped. */
export type NdjsonSource = TextSource;

/** A line that cannot be read. */
export interface NdjsonBadRow {
  /** The file, as an error would name it. */
  readonly file: string;
  /** Its number, counted from 1. */
  readonly line: number;
  /** The line as it is written, without its line break. */
  readonly text: string;
  readonly reason: string;
}

/** How `readNdjson` reads. */
export interface NdjsonOptions<Name extends string = string> {
  /** The fields to read; by default all, or those that the job uses. */
  columns?: readonly Name[] | undefined;
  /** The types of some fields, by name. One within another is named with a dot, as in `'user.id'`. */
  types?: Readonly<Record<string, 'number' | 'bigint' | 'string' | 'boolean' | 'date' | undefined>> | undefined;
  /** The IANA zone of times that name none; by default `'UTC'`. */
  timeZone?: string | undefined;
  /** It is told, in order, of each line that cannot be read, which is then left out. By default such a line is an error. */
  onBadRow?: ((row: NdjsonBadRow) => void) | undefined;
  /** A label of `TextDecoder`'s, for a file that has no byte order mark; by default UTF-8. */
  encoding?: string | undefined;
  /** What `fetch` is given for a URL, such as headers and credentials. */
  requestInit?: FetchOptions | undefined;
}

/**
 * The tables in a file with a JSON object on each line, or in a list or a folder of them, read as they are asked for. Give them to
 * `Stream.fromBatches`. `Row` is the type of the rows, which is not checked against the file, or else the names of the fields.
 */
export function readNdjson<const Row extends string | object = string>(
  source: NdjsonSource | readonly NdjsonSource[],
  options?: NdjsonOptions<ColumnNameIn<Row>>,
): Tables<SparseBatchOf<Given<Row>>>;
export function readNdjson(...args: unknown[]): Tables<unknown> {
  const owner = 'readNdjson';
  const [source, options = {}] = argumentsOf(owner, 2, args) as [unknown, NdjsonOptions?];
  const sources = listTextSources(source, owner, options);
  requireOptions(options, owner, ['columns', 'types', 'timeZone', 'onBadRow', 'encoding', 'requestInit']);
  const { timeZone = 'UTC', onBadRow, encoding } = options;
  requireEncoding(encoding, owner);
  if (onBadRow !== undefined && typeof onBadRow !== 'function')
    throw wrongType(`the onBadRow of ${owner}`, 'a function', onBadRow);
  timeZoneNamed(timeZone, owner);
  const settings = {
    columns: checkedTexts(options.columns, `the columns of ${owner}`, 1),
    types: checkedTypes<NdjsonType>(options.types, owner, ['bigint', 'string', 'number', 'boolean', 'date']),
    timeZone,
    onBadRow,
    encoding,
  };
  return readable(inFolders({ ...NDJSON_FILES, readerOf: ndjsonReader }, sources, settings));
}

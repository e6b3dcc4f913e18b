import type { AsyncBuffer, ColumnData, FileMetaData } from 'hyparquet';
import { unknownField } from './columns/frame.js';
import { copyInto, storageNamed, type TypedArray, typedArrayName } from './columns/storage.js';
import { requireCount, requireOptions, wrongType } from './core/arguments.js';
import { failure, messageOf, missingPeer } from './core/errors.js';
import { isUrl } from './core/kinds.js';

/** What `readParquet` reads. */
export interface ParquetOptions<Name extends string = string> {
  /** The columns to read; by default all. */
  columns?: readonly Name[] | undefined;
  /** The numbers of the row groups to read, in this order; by default all. */
  rowGroups?: readonly number[] | undefined;
}

/** A file's path, an `http:`, `https:` or `file:` URL, or its bytes. */
export type ParquetSource = string | URL | ArrayBufferLike | ArrayBufferView;

/** One column of one row group. */
export type ParquetColumn = Iterable<unknown> & { readonly length: number };

type Hyparquet = typeof import('hyparquet');

/** Dates and timestamps become milliseconds since 1970, as Arrow's do, so that the kernels can read them. */
const PARSERS = {
  dateFromDays: (days: number) => days * 86_400_000,
  timestampFromMilliseconds: Number,
  timestampFromMicroseconds: (micros: bigint) => Number(micros / 1000n) + Number(micros % 1000n) / 1e3,
  timestampFromNanoseconds: (nanos: bigint) => Number(nanos / 1_000_000n) + Number(nanos % 1_000_000n) / 1e6,
};

function openFile(hyparquet: Hyparquet, source: ParquetSource): AsyncBuffer | Promise<AsyncBuffer> {
  if (typeof source !== 'string' && !isUrl(source)) {
    const bytes = ArrayBuffer.isView(source)
      ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
      : new Uint8Array(source);
    return { byteLength: bytes.length, slice: (start, end) => bytes.slice(start, end).buffer };
  }
  // hyparquet has this only where there are files; elsewhere a path is a relative URL.
  const { asyncBufferFromFile: fromFile } = { ...hyparquet } as {
    asyncBufferFromFile?: (path: string | URL) => Promise<AsyncBuffer>;
  };
  const place = String(source);
  if (fromFile === undefined || /^(https?|blob):/i.test(place)) return hyparquet.asyncBufferFromUrl({ url: place });
  return fromFile(/^file:/i.test(place) ? new URL(place) : place);
}

/** hyparquet itself reads only Snappy. */
async function compressorsFor({ row_groups }: FileMetaData, names: readonly string[]): Promise<object> {
  const chunks = row_groups.flatMap(({ columns }) =>
    columns.flatMap(({ meta_data }) =>
      meta_data && names.includes(meta_data.path_in_schema[0] as string) ? [meta_data] : [],
    ),
  );
  const codec = chunks.find((chunk) => chunk.codec !== 'UNCOMPRESSED' && chunk.codec !== 'SNAPPY')?.codec;
  if (codec === undefined) return {};
  try {
    return { compressors: (await import('hyparquet-compressors')).compressors };
  } catch (cause) {
    throw missingPeer('hyparquet-compressors', `Reading ${codec} pages`, cause);
  }
}

/** A column's pages, end to end. */
function joined(pages: readonly ColumnData[], rows: number): ParquetColumn {
  const parts = [...pages].sort((a, b) => a.rowStart - b.rowStart).map((page) => page.columnData);
  const storage = storageNamed(typedArrayName(parts[0]));
  if (parts.length === 1) return parts[0] as ParquetColumn;
  if (storage === undefined || parts.some((part) => typedArrayName(part) !== storage.name)) {
    return ([] as unknown[]).concat(
      ...parts.map((part) => (Array.isArray(part) ? part : Array.from(part as ArrayLike<unknown>))),
    );
  }
  const column = new storage.array(rows);
  let at = 0;
  for (const part of parts) {
    copyInto(column, part as TypedArray, at);
    at += part.length;
  }
  return column;
}

async function* tablesOf(
  source: ParquetSource,
  { columns, rowGroups }: ParquetOptions,
): AsyncGenerator<Record<string, ParquetColumn>, void, void> {
  const hyparquet = await import('hyparquet').catch((cause: unknown) => {
    throw missingPeer('hyparquet', 'lanefold/parquet', cause);
  });
  const explain = (cause: unknown): never => {
    const name = typeof source === 'string' || isUrl(source) ? String(source) : 'the buffer';
    throw failure(
      Error,
      'SOURCE',
      `Cannot read ${name} as Parquet (${messageOf(cause)}). Check that it is a whole Parquet file.`,
      { cause },
    );
  };
  const file = await Promise.resolve(openFile(hyparquet, source)).catch(explain);
  const metadata = await hyparquet.parquetMetadataAsync(file).catch(explain);
  const present = hyparquet.parquetSchema(metadata).children.map(({ element }) => element.name);
  const names = [...new Set(columns ?? present)];
  for (const name of names) if (!present.includes(name)) throw unknownField(name, present);
  const starts = [0];
  for (const { num_rows } of metadata.row_groups) starts.push((starts.at(-1) as number) + Number(num_rows));
  for (const group of rowGroups ?? [])
    requireCount(group, 'a row group of readParquet', 0, metadata.row_groups.length - 1);
  const common = { file, metadata, columns: names, parsers: PARSERS, ...(await compressorsFor(metadata, names)) };

  for (const group of rowGroups ?? metadata.row_groups.keys()) {
    const [rowStart, rowEnd] = starts.slice(group) as [number, number];
    const pages: ColumnData[] = [];
    if (rowEnd > rowStart)
      await hyparquet.parquetRead({ ...common, rowStart, rowEnd, onChunk: (page) => pages.push(page) }).catch(explain);
    yield Object.fromEntries(
      names.map((name) => [
        name,
        joined(
          pages.filter((page) => page.columnName === name),
          rowEnd - rowStart,
        ),
      ]),
    );
  }
}

/** The tables in a Parquet file, one for each row group, read as they are asked for. Give them to `Stream.fromBatches`. */
export function readParquet<const Name extends string = string>(
  source: ParquetSource,
  options: ParquetOptions<Name> = {},
): AsyncIterable<Record<Name, ParquetColumn>> {
  const isBytes = ArrayBuffer.isView(source) || /ArrayBuffer]$/.test(Object.prototype.toString.call(source));
  if (!isBytes && typeof source !== 'string' && !isUrl(source))
    throw wrongType('the source of readParquet', 'a path, a URL or bytes', source);
  requireOptions(options, 'readParquet', ['columns', 'rowGroups']);
  for (const [name, list] of Object.entries(options)) {
    if (list !== undefined && !Array.isArray(list)) throw wrongType(`the ${name} of readParquet`, 'an array', list);
  }
  if (options.columns?.length === 0)
    throw wrongType('the columns of readParquet', 'at least one name', options.columns);
  const chosen = { ...options };
  return { [Symbol.asyncIterator]: () => tablesOf(source, chosen) };
}

import type { Expression } from '../../expressions/expression.js';
import { functionsAmong, visibleAmong } from '../../expressions/field-use.js';
import { Obstacle } from '../../expressions/functions/syntax.js';
import { statisticsBy } from '../../expressions/statistics.js';
import type { Decoder } from '../../extents/decoding-memory.js';
import { tablesOfParts } from '../../scan/decoded-frames.js';
import {
  EVERYTHING,
  type FolderColumns,
  type Partition,
  type ScanRequest,
  type TableReader,
} from '../../scan/reader.js';
import { isPoolEmpty, startWorkers } from '../../workers/pool.js';
import { tuning } from '../../workers/tuning.js';
import { requireDemands } from '../guards.js';
import { isFileLike, type NamedSource, sizeOf } from '../sources.js';
import type { CsvType } from '../text/cells.js';
import type { FileNames } from './formats.js';
import { listFiles } from './listing.js';
import { Partitioning } from './partitioning.js';
import { type PartitionColumn, partitionColumn, rangeOfValue, shownValue } from './partitions.js';

/** The options of a reader that bear on the columns of folders. */
interface Settings {
  readonly columns?: readonly string[] | undefined;
  readonly types?: Readonly<Record<string, CsvType | undefined>> | undefined;
  readonly timeZone?: string | undefined;
}

/** A format, and how its files are read. */
interface Format<Source, Own> extends FileNames {
  readerOf(sources: readonly NamedSource<Source>[], settings: Own): TableReader | Promise<TableReader>;
}

/** Whether a filter may pass a row that has these values from its folders. */
function mayPass(filters: readonly Expression[], keys: readonly PartitionColumn[], partition: Partition): boolean {
  const isKey = (name: string): boolean => keys.some((key) => key.name === name);
  if (!statisticsBy((name) => (isKey(name) ? rangeOfValue(partition.get(name)) : undefined)).mayPass(filters))
    return false;
  const row = Object.fromEntries(keys.map((key) => [key.name, shownValue(key, partition)]));
  // A filter that reads nothing but these columns is simply asked, unless a function up to it must see every row.
  for (const { fields, read } of filters) {
    if (functionsAmong(fields).some(({ formula }) => formula instanceof Obstacle)) return true;
    try {
      if (visibleAmong(fields)?.every(isKey) && !read(row)) return false;
    } catch {
      return true;
    }
  }
  return true;
}

/** The columns of folders as a reader sees them. Their values are held against the job's demands once some file turns out to take them. */
function folderColumns(
  names: readonly string[],
  keys: readonly PartitionColumn[],
  { filters, demands }: ScanRequest,
): FolderColumns {
  return {
    names,
    mayPass(partition, has) {
      const taken = keys.filter(({ name }) => !has?.(name));
      if (taken.length === 0 || partition === undefined) return true;
      if (has)
        requireDemands(demands, ([key, inner]) =>
          inner === undefined ? taken.find(({ name }) => name === key)?.facts : undefined,
        );
      return mayPass(filters, taken, partition);
    },
  };
}

/** A reader that takes folders and globs too, with a column for each key in the names of the folders that are called `key=value`. */
export function inFolders<Source, Own extends Settings>(
  format: Format<Source, Own>,
  sources: readonly NamedSource<Source>[],
  settings: Own,
): TableReader {
  const { columns, types = {}, timeZone = 'UTC' } = settings;
  /** It is known before there is anything to decode. */
  let decode: Decoder;

  /** The reader of all the files, and the columns of folders that a job gets. */
  async function open(request: ScanRequest): Promise<[TableReader, PartitionColumn[], FolderColumns]> {
    const files = await listFiles(sources, format);
    const names = [...new Set(files.flatMap(({ cells }) => [...cells.keys()]))];
    const named = [...request.names, ...request.exactNames];
    const keys = names
      .filter(
        (name) => (columns?.includes(name) ?? true) && (request.isWhole || request.fetchesLate || named.includes(name)),
      )
      .map((name) => partitionColumn(name, files, Object.hasOwn(types, name) ? types[name] : undefined, timeZone));
    const partitions = new Map<string, Partition>();
    const all = files.map(({ named }, file) => {
      const text = JSON.stringify(keys.map(({ values }) => values[file] !== null && String(values[file])));
      if (!partitions.has(text)) partitions.set(text, new Map(keys.map(({ name, values }) => [name, values[file]])));
      return { ...named, partition: partitions.get(text) };
    });
    const reader = await format.readerOf(all, settings);
    decode = reader.decode;
    return [reader, keys, folderColumns(names, keys, request)];
  }

  return {
    decode: (...args) => decode(...args),
    runsUsersCode:
      Object.values(settings).some((setting) => typeof setting === 'function') ||
      sources.some(({ source }) => !isFileLike(source)),
    async *parts(request, signal) {
      // A job on a large file will need workers, so they start while it is being opened.
      if (request.readsAll && isPoolEmpty() && sizeOf(sources[0]?.source) > tuning.coldBytes)
        startWorkers(request.threads);
      const [reader, keys, folders] = await open(request);
      const parts = reader.parts({ ...request, folders }, signal);
      yield* keys.length === 0 ? parts : new Partitioning(keys).parts(parts);
    },
    async *tables(signal) {
      const [reader, keys, folders] = await open(EVERYTHING);
      if (reader.tables === undefined) return yield* tablesOfParts(this, signal);
      for await (const { table, rows, partition } of reader.tables(signal, folders)) {
        const lacking = keys.filter(({ name }) => !Object.hasOwn(table, name));
        const constants = lacking.map((key) => [
          key.name,
          Array.from({ length: rows }, () => shownValue(key, partition)),
        ]);
        yield { rows, table: { ...table, ...Object.fromEntries(constants) } };
      }
    },
    async survey(signal, isThorough) {
      const [reader, keys, folders] = await open(EVERYTHING);
      const own = await reader.survey(signal, isThorough, folders);
      const ofKeys = keys.map(({ name, type }) => {
        const field = own.find((known) => known.name === name);
        return { ...field, name, type: field?.type ?? type };
      });
      return [...own.filter(({ name }) => !folders.names.includes(name)), ...ofKeys];
    },
  };
}

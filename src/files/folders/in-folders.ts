import type { Decoder } from '../../columns/decoding-memory.js';
import { EncodedSeries } from '../../columns/encoded-series.js';
import type { ColumnType, Tiles } from '../../columns/extent.js';
import { Frame } from '../../columns/frame.js';
import { Obstacle } from '../../expressions/arrows/tokens.js';
import type { Expression } from '../../expressions/expression.js';
import { functionsAmong, visibleAmong } from '../../expressions/field-use.js';
import { statisticsBy } from '../../expressions/statistics.js';
import { tablesOfParts } from '../../run/files/decoded-frames.js';
import type { FilePart, ScanRequest, TableReader, WholeRows } from '../../run/files/reader.js';
import { EVERYTHING } from '../../run/files/reader.js';
import { isPoolEmpty, startWorkers } from '../../workers/pool.js';
import type { CsvType } from '../csv/cells.js';
import type { NamedSource } from '../sources.js';
import { sizeOf } from '../sources.js';
import type { FileNames } from './formats.js';
import { listFiles } from './listing.js';
import { type PartitionColumn, partitionColumn, rangeOfValue } from './partitions.js';

/** The options of a reader that bear on the columns of folders. */
interface Settings {
  readonly columns?: readonly string[] | undefined;
  readonly types?: Readonly<Record<string, CsvType | undefined>> | undefined;
  readonly timeZone?: string | undefined;
  /** Given where an option counts on through all the files, so that none may be passed over. */
  readonly rowGroups?: unknown;
}

/** A format, and how its files are read. */
interface Format<Source, Own> extends FileNames {
  readonly decode: Decoder;
  readonly mayHaveBigints?: boolean;
  readerOf(sources: readonly NamedSource<Source>[], settings: Own): TableReader;
}

const FEW_FILES = 16;
/** A job on a file of more bytes than this will need workers, so they start while it is being opened. */
const LARGE_FILE = 2 ** 22;

const shown = ({ column }: PartitionColumn, value: unknown): unknown =>
  column.dates && value !== null ? new Date(value as number) : value;

/** Adds the columns of folders to the parts of their files. */
class Partitioning {
  /** Splits tell a change of types by the identity of the list. */
  private readonly types = new WeakMap<readonly ColumnType[], readonly ColumnType[]>();

  constructor(readonly keys: readonly PartitionColumn[]) {}

  private joined({ length, names, columns }: Frame, values: readonly unknown[]): Frame {
    const { keys } = this;
    const own = [...names.keys()].filter((i) => !keys.some(({ name }) => name === names[i]));
    const constants = keys.map((key, i) => new EncodedSeries(length, () => shown(key, values[i])));
    return new Frame(
      length,
      [...own.map((i) => names[i] as string), ...keys.map(({ name }) => name)],
      [...own.map((i) => columns[i] as EncodedSeries), ...constants],
      true,
    );
  }

  private joinedTiles(tiles: Tiles, values: readonly unknown[]): Tiles {
    const next = (): ReturnType<Tiles['next']> => {
      const step = tiles.next();
      return step.done ? step : { value: this.joined(step.value, values) };
    };
    return { next, return: (lines) => tiles.return(lines) };
  }

  private wholeRows(whole: WholeRows, values: readonly unknown[]): WholeRows {
    return {
      takeMemory: whole.takeMemory,
      only: (positions, whereabouts) => this.wholeRows(whole.only(positions, whereabouts), values),
      parts: () => this.parts(whole.parts(), values),
    };
  }

  async *parts(
    parts: AsyncGenerator<FilePart, void, void>,
    known?: readonly unknown[],
  ): AsyncGenerator<FilePart, void, void> {
    const { keys, types } = this;
    for await (const part of parts) {
      const { extent, complete, byScript, whole } = part;
      const constants = known ?? part.partition ?? keys.map(() => null);
      if (!types.has(extent.columns))
        types.set(extent.columns, [...extent.columns, ...keys.map(({ column }) => column)]);
      yield {
        ...part,
        extent: { ...extent, columns: types.get(extent.columns) as readonly ColumnType[], constants },
        complete: complete && ((frame) => this.joined(complete(frame), constants)),
        byScript: byScript && ((place) => this.joinedTiles(byScript(place), constants)),
        whole: whole && this.wholeRows(whole, constants),
      };
    }
  }
}

/** Whether a filter may pass a row of the file at a position. */
function mayPass(filters: readonly Expression[], keys: readonly PartitionColumn[], file: number): boolean {
  const byName = new Map(keys.map((key) => [key.name, key]));
  const rangeOf = (name: string) => (byName.has(name) ? rangeOfValue(byName.get(name)?.values[file]) : undefined);
  if (!statisticsBy(rangeOf).mayPass(filters)) return false;
  const row = Object.fromEntries(keys.map((key) => [key.name, shown(key, key.values[file])]));
  // A filter that reads nothing but these columns is simply asked, unless a function up to it must see every row.
  for (const { fields, read } of filters) {
    const functions = functionsAmong(fields);
    if (functions.some(({ formula }) => formula instanceof Obstacle)) return true;
    const names = visibleAmong(fields);
    try {
      if (names?.every((name) => byName.has(name)) && !read(row)) return false;
    } catch {
      return true;
    }
  }
  return true;
}

/** A reader that takes folders too, with a column for each key in the names of those that are called `key=value`. */
export function inFolders<Source, Own extends Settings>(
  format: Format<Source, Own>,
  sources: readonly NamedSource<Source>[],
  settings: Own,
): TableReader {
  const { columns, types = {}, timeZone = 'UTC' } = settings;

  /** The reader of the files that a job may want, and the columns of folders that it gets. */
  async function open(request: ScanRequest): Promise<[TableReader, PartitionColumn[], ScanRequest]> {
    const files = await listFiles(sources, format);
    const omitted = [...new Set(files.flatMap(({ cells }) => [...cells.keys()]))];
    const isOwn = (name: string): boolean => !omitted.includes(name);
    const named = [...request.names, ...request.exactNames];
    const keys = omitted
      .filter(
        (name) => (columns?.includes(name) ?? true) && (request.isWhole || request.fetchesLate || named.includes(name)),
      )
      .map((name) => partitionColumn(name, files, Object.hasOwn(types, name) ? types[name] : undefined, timeZone));
    const partitions = new Map<string, readonly unknown[]>();
    const all = files.map(({ named }, file) => {
      const values = keys.map((key) => key.values[file]);
      const text = JSON.stringify(values.map((value) => value !== null && String(value)));
      if (!partitions.has(text)) partitions.set(text, values);
      return { ...named, partition: partitions.get(text), isOneOfMany: files.length > FEW_FILES };
    });
    const passing =
      keys.length === 0 || settings.rowGroups ? all : all.filter((_, file) => mayPass(request.filters, keys, file));
    const own = {
      ...settings,
      columns: columns?.filter(isOwn),
      types: Object.fromEntries(Object.entries(types).filter(([name]) => isOwn(name))),
    };
    const isRead = (name: string): boolean => !keys.some((key) => key.name === name);
    const rest = {
      ...request,
      names: request.names.filter(isRead),
      exactNames: request.exactNames.filter(isRead),
      required: request.required.filter(isRead),
      needs: request.needs.filter(({ name }) => isRead(name)),
      omitted,
      passesOverFiles: passing.length < all.length,
    };
    // One file is read even so, to find whether the job names its columns rightly.
    return [format.readerOf(passing.length > 0 ? passing : all.slice(0, 1), own), keys, rest];
  }

  return {
    decode: format.decode,
    mayHaveBigints: format.mayHaveBigints,
    async *parts(request, signal) {
      if (request.readsAll && isPoolEmpty() && sizeOf(sources[0]?.source) > LARGE_FILE) startWorkers(request.threads);
      const [reader, keys, rest] = await open(request);
      const parts = reader.parts(rest, signal);
      yield* keys.length === 0 ? parts : new Partitioning(keys).parts(parts);
    },
    async *tables(signal) {
      const [reader, keys, { omitted }] = await open(EVERYTHING);
      if (reader.tables === undefined) return yield* tablesOfParts(this, signal);
      for await (const { table, rows, partition = [] } of reader.tables(signal, omitted)) {
        const constants = keys.map((key, i) => [
          key.name,
          Array.from({ length: rows }, () => shown(key, partition[i])),
        ]);
        yield { rows, table: { ...table, ...Object.fromEntries(constants) } };
      }
    },
    async survey(signal, isThorough) {
      const [reader, keys, { omitted }] = await open(EVERYTHING);
      const own = (await reader.survey(signal, isThorough)).filter(({ name }) => !omitted.includes(name));
      return [...own, ...keys.map(({ name, type }) => ({ name, type }))];
    },
  };
}

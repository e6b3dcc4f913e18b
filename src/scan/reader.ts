import type { Frame } from '../columns/frame.js';
import type { Way } from '../columns/inner-fields.js';
import { type Demands, NO_DEMANDS, type Path, startsWith } from '../expressions/demands.js';
import type { Expression } from '../expressions/expression.js';
import type { Decoder } from '../extents/decoding-memory.js';
import type { BadRow, Extent, Place, Tiles } from '../extents/extent.js';
import type { Contest } from '../plan/usage.js';

/** The columns that the names of folders give to the files in them. A file's own column of such a name wins. */
export interface FolderColumns {
  readonly names: readonly string[];
  /** Whether any row of a file may pass the job's filters. `has` tells which columns the file itself has, if it could be read. */
  mayPass(partition: Partition | undefined, has?: (name: string) => boolean): boolean;
}

/** The values that its folders give a file, by name. Files with the same values have the very same map. */
export type Partition = ReadonlyMap<string, unknown>;

/** What a job wants of some files. */
export interface ScanRequest {
  /** The fields that it names, which need not all be columns. */
  readonly names: readonly string[];
  /** The fields that its functions read. A function gets a row as it is, so these mean a column only by its very name. */
  readonly exactNames: readonly string[];
  /** Whether a function may read any field. */
  readonly callsOnWhole: boolean;
  /** The columns that every file must have. */
  readonly required: readonly string[];
  /** Whether it sees whole rows, and so every column. */
  readonly isWhole: boolean;
  /** Whether the job picks a few rows, and fetches all their columns once it knows which they are. */
  readonly fetchesLate: boolean;
  /** The struct fields of which the job reads only parts, with the paths to those parts. A reader may give just the parts as columns. */
  readonly inner: ReadonlyMap<string, readonly Way[]>;
  /** A reader leaves such a column out where a file lacks it. It judges types by all the files, but reads only those that may pass. */
  readonly folders: FolderColumns;
  /** The names of the columns whose values it may tell apart, as keys. */
  readonly keys: readonly string[];
  readonly demands: Demands;
  /** A row that fails any of these filters cannot affect the result. */
  readonly filters: readonly Expression[];
  /** If given, a row that is among the best in none of these contests cannot affect the result. */
  readonly contests?: readonly Contest[] | undefined;
  /** Whether it is sure to go through all the rows. */
  readonly readsAll?: boolean;

  /** How many threads share the work. */
  readonly threads: number;
}

/** The request for all that the files have. */
export const EVERYTHING: ScanRequest = {
  names: [],
  exactNames: [],
  callsOnWhole: false,
  required: [],
  isWhole: true,
  fetchesLate: false,
  inner: new Map(),
  folders: { names: [], mayPass: () => true },
  keys: [],
  demands: NO_DEMANDS,
  filters: [],
  threads: 1,
};

/** What decoding a part has shown of where its rows lie. */
export interface Whereabouts {
  readonly spans: readonly Uint32Array[];
  readonly firstLine: number;
}

/** Some rows of a part, which can be had again with all the columns that the job may want. */
export interface WholeRows {
  /** Whether keeping the rows takes memory, so that the rows which have lost should be dropped. */
  readonly takeMemory: boolean;
  /** The rows at some positions, in order. The result does not need the part's bytes. */
  only(positions: Int32Array, whereabouts: Whereabouts): WholeRows;
  /** Parts that give just these rows. */
  parts(): AsyncGenerator<FilePart, void, void>;
}

/** An extent, with what the calling thread knows of it. Whoever takes one releases its bytes. */
export interface FilePart {
  readonly extent: Extent;
  /** The way back to its whole rows, for a job that fetches the winners late. A part that is such a fetch has none. */
  readonly whole?: WholeRows | undefined;
  /** The number of its first line, if it is the first of its file. */
  readonly firstLine?: number | undefined;
  /** The rows of all the parts, if the files tell. */
  readonly totalRows?: number | undefined;
  /** About what share of the input has been read once this part has, if the input's size is known. */
  readonly shareRead?: number | undefined;
  /** Whether the whole input is too little to start a worker for. */
  readonly isSmall: boolean;
  /** Adds the columns that only the calling thread can make to the next rows of the extent. */
  readonly complete?: ((decoded: Frame) => Frame) | undefined;
  /** Given if the decoder or `complete` may throw a `Fallback`. Decodes the rows in JavaScript, with whatever columns they have. */
  readonly byScript?: ((place: Place) => Tiles) | undefined;
  /** The values that its file gets from the names of folders. */
  readonly partition?: Partition | undefined;
  /** For some columns, the true cause of an error about their values. */
  readonly causes?: ReadonlyMap<string, string> | undefined;
  /** What to add to any error about a value. */
  readonly postscript?: (() => string | undefined) | undefined;
  readonly onBadRow?: ((row: BadRow) => void) | undefined;
}

/** A column of some files. */
export interface SchemaField {
  readonly name: string;
  /** `'object'` is for lists, for fields within, and for values of several types. */
  readonly type: 'number' | 'bigint' | 'decimal' | 'string' | 'boolean' | 'date' | 'object';
}

/** A column as a survey reports it. It has no type until it has had a value. */
export interface SurveyedField {
  readonly name: string;
  readonly type: SchemaField['type'] | undefined;
  /** The fields within it, if its values are all structs. */
  readonly members?: readonly SurveyedField[] | undefined;
  /** The name of its type in the file, if no job can read it. */
  readonly unsupported?: string | undefined;
}

/** Some rows as a reader's user gets them. */
export interface ReadTable {
  readonly table: Record<string, unknown>;
  readonly rows: number;
  readonly partition?: Partition | undefined;
}

/** What stands behind `readCsv` and its kin. Each call reads the files anew, and an abort ends whatever it is waiting for. */
export interface TableReader {
  readonly decode: Decoder;
  /** Whether reading may run code of the user's, such as a stream's or `onBadRow`. */
  readonly runsUsersCode?: boolean;

  parts(request: ScanRequest, signal: AbortSignal): AsyncGenerator<FilePart, void, void>;
  /** Its columns. With `isThorough`, their members are found too, and a format whose later rows may bring others is read to its end. */
  survey(signal: AbortSignal, isThorough: boolean, folders?: FolderColumns): Promise<SurveyedField[]>;
  /** Given if the tables that a user iterates over differ from the decoded parts. */
  tables?(signal: AbortSignal, folders?: FolderColumns): AsyncGenerator<ReadTable, void, void>;
}

/** Whether a job orders by the values at a path. Their digits below the millisecond then count, if they are times. */
export function ordersBy({ demands }: ScanRequest, path: Path): boolean {
  return demands.needs.some(
    (needed) => needed.need === 'order' && needed.path.length === path.length && startsWith(needed.path, path),
  );
}

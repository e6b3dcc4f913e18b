import type { Decoder } from '../../columns/decoding-memory.js';
import type { BadRow, Extent, Place, Tiles } from '../../columns/extent.js';
import type { Frame } from '../../columns/frame.js';
import type { Way } from '../../columns/inner-fields.js';
import type { Contest } from '../../engine/usage.js';
import type { Expression, Need } from '../../expressions/expression.js';

/** What a job wants of some files. */
export interface ScanRequest {
  /** The fields that it names, which need not all be columns. */
  readonly names: readonly string[];
  /** The fields that its functions read. A function gets a row as it is, so these mean a column only by its very name. */
  readonly exactNames: readonly string[];
  /** Whether a function may read any field. */
  readonly callsOnWhole: boolean;
  /** Those that every file must have. */
  readonly required: readonly string[];
  /** Whether it sees whole rows, and so every column. */
  readonly isWhole: boolean;
  /** Whether it wants every column of the few rows that it picks, once it knows them. */
  readonly fetchesLate: boolean;
  /** The fields that it only looks into or tests, with the ways to what it reads there. A reader may give those parts in their place. */
  readonly inner: ReadonlyMap<string, readonly Way[]>;
  /** The columns that it has from elsewhere, which even a whole row goes without. */
  readonly omitted: readonly string[];
  /** Whether its filters have ruled out some files, which may be the only ones with a field. */
  readonly passesOverFiles?: boolean;
  /** The names of the columns whose values it may tell apart, as keys. */
  readonly keys: readonly string[];
  /** What it takes some columns for. */
  readonly needs: readonly { readonly name: string; readonly need: Need }[];
  /** It has no use for a row that fails any of these. */
  readonly filters: readonly Expression[];
  /** If given, nor has it for a row that places in none of these. */
  readonly contests?: readonly Contest[] | undefined;
  /** Whether it is sure to go through all the rows. */
  readonly readsAll?: boolean;
  /** Whether workers have folded its parts so far. No decoded columns then wait in memory, so parts may be longer. */
  readonly foldsOnWorkers?: () => boolean;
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
  omitted: [],
  keys: [],
  needs: [],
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
  /** Whether they take memory, so that those that have lost should be let go. */
  readonly takeMemory: boolean;
  /** Those at some positions, in order. Unlike these, they need the part's bytes no more. */
  only(positions: Int32Array, whereabouts: Whereabouts): WholeRows;
  /** Parts that give just these rows. */
  parts(): AsyncGenerator<FilePart, void, void>;
}

/** An extent, with what the calling thread knows of it. Whoever takes one releases its bytes. */
export interface FilePart {
  readonly extent: Extent;
  /** Its rows, for a job that fetches them late. The parts that give those have none. */
  readonly whole?: WholeRows | undefined;
  /** The number of its first line, if it is the first of its file. */
  readonly firstLine?: number | undefined;
  /** The rows of all the parts, if the files tell. */
  readonly totalRows?: number | undefined;
  /** About what share of the input has been read with it, if the size of that is known. */
  readonly shareRead?: number | undefined;
  /** Whether the whole input is too little to start a worker for. */
  readonly isSmall: boolean;
  /** Adds the columns that only the calling thread can make to the next rows of the extent. */
  readonly complete?: ((decoded: Frame) => Frame) | undefined;
  /** Given if its decoder, or `complete`, may throw a `Fallback`: its rows by JavaScript, with whatever columns they turn out to have. */
  readonly byScript?: ((place: Place) => Tiles) | undefined;
  /** As the source that it is of has it. */
  readonly partition?: readonly unknown[] | undefined;
  /** For some columns, the true cause of an error about their values. */
  readonly causes?: ReadonlyMap<string, string> | undefined;
  /** What to add to any error about a value. */
  readonly postscript?: string | undefined;
  readonly onBadRow?: ((row: BadRow) => void) | undefined;
}

/** A column of some files. */
export interface SchemaField {
  readonly name: string;
  /** `'object'` is for lists, for fields within, and for values of several types. */
  readonly type: 'number' | 'bigint' | 'decimal' | 'string' | 'boolean' | 'date' | 'object';
}

/** The same, with no type while it has had no value. */
export interface SurveyedField {
  readonly name: string;
  readonly type: SchemaField['type'] | undefined;
}

/** Some rows as a reader's user gets them. */
export interface ReadTable {
  readonly table: Record<string, unknown>;
  readonly rows: number;
  readonly partition?: readonly unknown[] | undefined;
}

/** What stands behind `readCsv` and its kin. Each call reads the files anew, and an abort ends whatever it is waiting for. */
export interface TableReader {
  readonly decode: Decoder;
  /** Whether a column of ordinary integers may be bigints. */
  readonly mayHaveBigints?: boolean | undefined;
  parts(request: ScanRequest, signal: AbortSignal): AsyncGenerator<FilePart, void, void>;
  /** Its columns. With `isThorough`, a format whose later rows may bring others is read to its end. */
  survey(signal: AbortSignal, isThorough: boolean): Promise<SurveyedField[]>;
  /** Given where its user gets other tables than its parts make. */
  tables?(signal: AbortSignal, omitted: readonly string[]): AsyncGenerator<ReadTable, void, void>;
}

import type { BadRow, Decoder, Extent } from '../../columns/extent.js';
import type { Frame } from '../../columns/frame.js';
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
  /** The names of the columns whose values it may tell apart, as keys. */
  readonly keys: readonly string[];
  /** What it takes some columns for. */
  readonly needs: readonly { readonly name: string; readonly need: Need }[];
  /** It has no use for a row that fails any of these. */
  readonly filters: readonly Expression[];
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
  keys: [],
  needs: [],
  filters: [],
  threads: 1,
};

/** An extent, with what the calling thread knows of it. Whoever takes one releases its bytes. */
export interface FilePart {
  readonly extent: Extent;
  /** The number of its first line, if it is the first of its file. */
  readonly firstLine?: number | undefined;
  /** The rows of all the parts, if the files tell. */
  readonly totalRows?: number | undefined;
  /** About what share of the input has been read with it, if the size of that is known. */
  readonly shareRead?: number | undefined;
  /** Whether the whole input is too little to start a worker for. */
  readonly isSmall: boolean;
  /** Adds the columns that only the calling thread can make to the next rows of the extent. All parts have this, or none. */
  readonly complete?: ((decoded: Frame) => Frame) | undefined;
  /** For some columns, the true cause of an error about their values. */
  readonly causes?: ReadonlyMap<string, string> | undefined;
  /** What to add to any error about a value. */
  readonly postscript?: string | undefined;
  readonly onBadRow?: ((row: BadRow) => void) | undefined;
}

/** What stands behind `readCsv` or `readParquet`. */
export interface TableReader {
  readonly decode: Decoder;
  /** Reads the files anew. An abort ends whatever it is waiting for. */
  parts(request: ScanRequest, signal: AbortSignal): AsyncGenerator<FilePart, void, void>;
}

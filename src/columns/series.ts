import type { Dictionary } from './dictionary.js';
import type { Storage, TypedArray } from './storage.js';

/** How a column's values are laid out for the kernels. */
export interface Layout {
  readonly storage: Storage;
  /** Whether its slices may have a mask. */
  readonly nullable: boolean;
  /** Whether its values are dates, held as their milliseconds. */
  readonly dates?: boolean | undefined;
  /** What its codes stand for, if it holds codes. */
  readonly dictionary?: Dictionary | undefined;
}

/** Values side by side. */
export interface Slice {
  readonly values: TypedArray;
  /** A byte for each value: 0xff if present, 0 if missing. Absent where none is missing. */
  readonly present?: Uint8Array | undefined;
}

/** Any column, as the engine reads it. */
export interface Series {
  readonly length: number;
  readonly layout: Layout;
  /** The whole column, where it lies in one piece. */
  readonly stored?: Slice | undefined;
  /** Whether `stored` lies in the arena, so that its byte offsets are addresses. */
  readonly inArena?: boolean;
  /** The name of its type, if that is one that no job can read. */
  readonly unsupported?: string | undefined;
  at(row: number): unknown;
  /** At most a tile of rows, valid until any column is read again. Throws a `Fallback` for values that do not fit the layout. */
  read(start: number, end: number): Slice;
  /** Checks that it can still be read, and keeps its memory from being freed until the result is called. */
  hold?(label: string): () => void;
}

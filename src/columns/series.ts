import { fineDate } from '../core/fine-times.js';
import type { NumberRange, Storage, TypedArray } from '../memory/storage.js';
import type { Dictionary } from '../text/dictionary.js';
import type { Machine } from '../wasm/machine.js';

/** How a column's values are laid out for the kernels. */
export interface Layout {
  readonly storage: Storage;
  /** Whether its slices may have a mask. */
  readonly nullable: boolean;
  /** Given where its values are known to lie in less than their storage's range. */
  readonly range?: NumberRange | undefined;
  /** Whether its values are dates, held as their milliseconds. */
  readonly dates?: boolean | undefined;
  /** Whether those milliseconds may have a fraction, which counts only for their order. */
  readonly isFine?: boolean | undefined;
  /** Whether its values are dates with no time, each as its midnight in UTC. */
  readonly holdsDays?: boolean | undefined;
  /** Whether a missing value may be `undefined`. Under a missing double then lies what `Number` makes of it. */
  readonly hasUndefined?: boolean | undefined;
  /** Whether it is decoded from a file, and so holds no objects. */
  readonly isDecoded?: boolean | undefined;
  /** Given for the limbs of a decimal column: the scale of its digits, and how many limbs they have. */
  readonly scale?: number | undefined;
  readonly limbCount?: number | undefined;
  /** What its codes stand for, if it holds codes. */
  readonly dictionary?: Dictionary | undefined;
}

/** Values side by side. */
export interface Slice {
  readonly values: TypedArray;
  /** A byte for each value: 0xff if present, 0 if missing. Absent where none is missing. */
  readonly present?: Uint8Array | undefined;
}

/** The values of some rows in WASM memory. */
export interface Vector {
  readonly address: number;
  /** The address of their mask, or 0 if none is missing. */
  readonly present: number;
}

/** How to make the values of a column that lies in no array of its own. */
export type Recipe =
  | { readonly kind: 'range'; readonly first: number | bigint }
  /** The generator's state for the first row, and what is added to that for each further row. */
  | { readonly kind: 'random'; readonly state: bigint; readonly step: bigint }
  | {
      readonly kind: 'field';
      readonly records: Uint8Array;
      readonly offset: number;
      readonly stride: number;
      readonly bigEndian: boolean;
    };

/** Whatever gives values with a layout. */
export interface Coded {
  readonly layout: Layout;
  /** The same with an empty dictionary, for a job that keeps none of its codes. With `mayRepeat`, a value may have several entries in that. */
  renewed?(mayRepeat?: boolean): Coded;
}

/** Any column, as the engine reads it. */
export interface Series extends Coded {
  readonly length: number;
  renewed?(mayRepeat?: boolean): Series;
  /** The whole column, where it lies in one piece. */
  readonly stored?: Slice | undefined;
  /** Given where the kernels make its values. */
  readonly recipe?: Recipe | undefined;
  /** Whether `stored`, or the records of its recipe, lie in the arena, so that byte offsets are addresses. */
  readonly inArena?: boolean;
  /** The name of its type, if that is one that no job can read. */
  readonly unsupported?: string | undefined;
  /** Of a decimal column, whose own values are the nearest numbers: its digits in 64-bit parts, the lowest first and the last signed. */
  readonly limbs?: readonly Series[] | undefined;
  /** Whether a row goes without the field where its value is `undefined`. */
  readonly isSparse?: boolean | undefined;
  /** Given where another column tells which missing values are `undefined`. */
  readonly absence?: Series | undefined;
  /** What a row has for it, where that is not its own value. */
  readonly shown?: ((row: number) => unknown) | undefined;
  /** Of a struct that is never missing: the column of one of its fields. */
  child?(name: string): Series | undefined;
  at(row: number): unknown;
  /** At most a tile of rows, valid until any column is read again. Throws a `Fallback` for values that do not fit the layout. */
  read(start: number, end: number): Slice;
  /**
   * As `read`, but with no copy, or by the kernels into scratch memory; `undefined` if this machine cannot.
   * Given the address of a mask, only the rows that it marks will ever be read.
   */
  load?(machine: Machine, start: number, end: number, wanted?: number): Vector | undefined;
  /** Checks that it can still be read, and keeps its memory from being freed until the result, if there is one, is called. */
  hold?(label: string): (() => void) | undefined;
}

/** Whether a job gets more by a column's name than a row has for it. */
export function isNamedApart({ shown, limbs }: Series): boolean {
  return shown !== undefined || limbs !== undefined;
}

/** The date that a column of dates has for some milliseconds. */
export function dateIn({ isFine }: Pick<Layout, 'isFine'>, time: number): Date {
  return isFine ? fineDate(time) : new Date(time);
}

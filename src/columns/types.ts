import type { Missing } from '../core/missing.js';
import type { BigIntArray, NumberArray, TypedArray } from '../memory/storage.js';
import type { Column } from './column.js';

/** Anything that can be a column of a table: a typed array, a plain array, a `Column` or an Arrow vector. */
export type ColumnLike = Iterable<unknown> & { readonly length: number };

/** A plain object of columns. */
export type TableLike<S> = { readonly [K in keyof S]: ColumnLike } | MadeTable;

/** An Arrow table or record batch, of either library. */
export interface ArrowTableLike {
  readonly numRows: number;
  readonly schema: { readonly fields: readonly unknown[] };
}

/** The type of a column's values. */
export type ValueOf<C> = C extends Iterable<infer T> ? T : never;

// `RowOf` and `Table` are conditional, so that TypeScript forgets their names. A project that exports a table and emits
// declarations would otherwise have to name them, and the package does not export them.

/** The type of a table's rows. */
export type RowOf<S> = [S] extends [unknown]
  ? { -readonly [K in keyof S as Exclude<K, symbol>]: ValueOf<S[K]> }
  : never;

/**
 * A table that the library made: its columns, and an iterator of its rows. It also prints as rows, and gives those to `JSON.stringify`.
 * `isOfTable` is never set. It tells a table from other iterables, so that a copy with more columns is typed by its columns.
 */
export type Table<Columns> = [Columns] extends [unknown]
  ? Columns & { [Symbol.iterator](): IterableIterator<RowOf<Columns>> & { readonly isOfTable: never } }
  : never;

/** Any table that the library made, or a copy of one. */
export type MadeTable = { [Symbol.iterator](): { readonly isOfTable: never } };

/** The column that the library makes for values of type `T`. */
export type ColumnFor<T> = unknown extends T
  ? TypedArray | Column<unknown>
  : [T] extends [number]
    ? NumberArray
    : [T] extends [bigint]
      ? BigIntArray
      : [NonNullable<T>] extends [number]
        ? NumberArray | Column<NonNullable<T> | null>
        : [NonNullable<T>] extends [bigint]
          ? BigIntArray | Column<NonNullable<T> | null>
          : [NonNullable<T>] extends [number | bigint]
            ? TypedArray | Column<NonNullable<T> | null>
            : Column<NonNullable<T> | (T extends Missing ? null : never)>;

/** The column that `share` makes of a `C`. */
export type SharedColumn<C> = C extends TypedArray
  ? OnAnyBuffer<C>
  : C extends readonly number[]
    ? Float64Array
    : ColumnFor<ValueOf<C>>;

/** The same kind of typed array, on a buffer that may be shared. */
export type OnAnyBuffer<C> = C extends { readonly [Symbol.toStringTag]: infer Name }
  ? Extract<TypedArray, { readonly [Symbol.toStringTag]: Name }>
  : never;

/** A table whose columns are not known. */
export type AnyTable = Readonly<Record<string, ColumnLike>>;

/** The table that the library makes of rows of this type. */
export type TableOf<Row> = Table<{ -readonly [Name in keyof Row]-?: ColumnFor<Row[Name]> }>;

/** The names of the columns, given the type of the rows or those names themselves. */
export type ColumnNameIn<Row> = (Row & string) | (Row extends string ? never : keyof Row & string);

/** The tables that a reader gives for such rows. A field that a row may lack is `null` there. */
export type BatchOf<Row> = Table<
  [Row] extends [string]
    ? Record<Row, ColumnLike>
    : {
        -readonly [Name in keyof Row]-?: Iterable<
          Exclude<Row[Name], undefined> | (undefined extends Row[Name] ? null : never)
        > & { readonly length: number };
      }
>;

/** The same for a reader whose rows go without the fields that they lack, and so have the very type that is named. */
export type SparseBatchOf<Row> = Table<
  [Row] extends [string]
    ? Record<Row, ColumnLike>
    : { -readonly [Name in keyof Row]: Iterable<Required<Row>[Name]> & { readonly length: number } }
>;

/** `Source`, but only in a call that names `Row`. */
export type IfNamed<Row, Source> = [Row] extends [never] ? never : Source;

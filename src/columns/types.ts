import type { Missing } from '../core/missing.js';
import type { Column } from './column.js';
import type { BigIntArray, NumberArray, TypedArray } from './storage.js';

/** Anything that can be a column of a table: a typed array, a plain array, a `Column` or an Arrow vector. */
export type ColumnLike = Iterable<unknown> & { readonly length: number };

/** A plain object of columns. */
export type TableLike<S> = { readonly [K in keyof S]: ColumnLike };

/** An Arrow table or record batch, of either library. */
export interface ArrowTableLike {
  readonly numRows: number;
  readonly schema: { readonly fields: readonly unknown[] };
}

/** The type of a column's values. */
export type ValueOf<C> = C extends Iterable<infer T> ? T : never;

/** The type of a table's rows. */
export type RowOf<S> = { -readonly [K in keyof S]: ValueOf<S[K]> };

/** The column that the library makes for values of type `T`. */
export type ColumnFor<T> = unknown extends T
  ? TypedArray | Column<unknown>
  : [T] extends [number]
    ? NumberArray
    : [T] extends [bigint]
      ? BigIntArray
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

import { type Column, SeriesColumn } from './column.js';
import { EncodedSeries } from './encoded-series.js';
import { FLOAT64, INT64, type Storage, type TypedArray, UINT64 } from './storage.js';

function tryTyped(storage: Storage, items: ArrayLike<unknown>): TypedArray | undefined {
  const type = storage.big ? 'bigint' : 'number';
  const typed = new storage.array(items.length);
  for (let row = 0; row < items.length; row++) {
    const item = items[row];
    if (typeof item !== type) return undefined;
    typed[row] = item as number;
    if (typed[row] !== item && !Object.is(typed[row], item)) return undefined;
  }
  return typed;
}

/** Gathers the values of a result column, unboxed for as long as they are numbers. */
export class ColumnBuilder {
  private readonly numbers: Float64Array;
  private items: unknown[] | undefined;

  constructor(length: number) {
    this.numbers = new Float64Array(length);
  }

  /** Sets the values in order. */
  set(row: number, value: unknown): void {
    if (this.items === undefined && typeof value === 'number') this.numbers[row] = value;
    else {
      this.items ??= Array.from(this.numbers.subarray(0, row));
      this.items.push(value);
    }
  }

  /** Sets the next values, from `first` on. */
  setAll(first: number, values: ArrayLike<unknown>): void {
    if (this.items === undefined && values instanceof Float64Array) this.numbers.set(values, first);
    else for (let i = 0; i < values.length; i++) this.set(first + i, values[i]);
  }

  /** A column of results: a `Float64Array` if all are numbers. */
  results(): TypedArray | Column<unknown> {
    return this.items === undefined ? this.numbers : new SeriesColumn(EncodedSeries.of(this.items));
  }

  /** A column of keys: of the source's kind if that holds them, and else of any kind that does. */
  keys(kind: Storage | undefined): TypedArray | Column<unknown> {
    const values = this.items ?? this.numbers;
    const kinds = this.items === undefined ? [kind] : [kind, INT64, UINT64];
    for (const storage of kinds) {
      const typed = storage && storage !== FLOAT64 && tryTyped(storage, values);
      if (typed) return typed;
    }
    return this.results();
  }
}

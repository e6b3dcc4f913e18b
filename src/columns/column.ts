import { printedColumn } from '#printing';
import type { TypedArray } from '../memory/storage.js';
import { CONTENTS, contentsOf } from './cloned-column.js';
import type { InspectArguments } from './node-printing.js';
import { isNamedApart, type Series } from './series.js';

/** A read-only column that no typed array can hold. It is a valid source, and a valid column of a table. */
export interface Column<T> extends Iterable<T> {
  readonly length: number;
  /** The value at `index`, which counts from the end if negative; `undefined` outside the column. */
  at(index: number): T | undefined;
  /** Its values in a new array. */
  toArray(): T[];
  /** The same, so that `JSON.stringify` writes its values. */
  toJSON(): T[];
}

/** The library's own `Column`. */
export class SeriesColumn<T> implements Column<T> {
  readonly length: number;
  readonly #series: Series;

  /** `structuredClone` copies what an enumerable getter gives, and nothing that is private. */
  static readonly #cloned: PropertyDescriptor = {
    enumerable: true,
    get(this: SeriesColumn<unknown>) {
      return contentsOf(this.#series);
    },
  };

  constructor(series: Series) {
    this.#series = series;
    this.length = series.length;
    Object.defineProperty(this, CONTENTS, SeriesColumn.#cloned);
    Object.freeze(this);
  }

  /** What lies behind `value`, if it is one of these. */
  static seriesOf(value: unknown): Series | undefined {
    return typeof value === 'object' && value !== null && #series in value ? value.#series : undefined;
  }

  at(index: number): T | undefined {
    const whole = Math.trunc(index) || 0;
    const row = whole < 0 ? whole + this.length : whole;
    this.#series.hold?.('The column')?.();
    return row >= 0 && row < this.length
      ? ((this.#series.shown ? this.#series.shown(row) : this.#series.at(row)) as T)
      : undefined;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let row = 0; row < this.length; row++) yield this.at(row) as T;
  }

  toArray(): T[] {
    const series = this.#series;
    series.hold?.('The column')?.();
    const values: T[] = [];
    for (let row = 0; row < this.length; row++) values.push((series.shown ? series.shown(row) : series.at(row)) as T);
    return values;
  }

  toJSON(): T[] {
    return this.toArray();
  }

  [Symbol.for('nodejs.util.inspect.custom')](...args: InspectArguments): string {
    return printedColumn(this, ...args);
  }
}

/** A series as users get it: its typed array if that says all, and else a `Column`. */
export function columnOf(series: Series): TypedArray | Column<unknown> {
  const { stored, layout } = series;
  const isPlain = stored && !stored.present && !layout.dictionary && !layout.dates && !isNamedApart(series);
  return isPlain ? stored.values : new SeriesColumn(series);
}

import { watchHeap } from '../core/heap-guard.js';
import type { Missing } from '../core/missing.js';
import { copyInto, FLOAT64, INT64, type Storage, type TypedArray, UINT8, UINT64 } from '../memory/storage.js';
import type { Dictionary } from '../text/dictionary.js';
import { TILE } from '../wasm/machine.js';
import { type Column, columnOf } from './column.js';
import { EncodedSeries } from './encoded-series.js';
import type { Layout, Series, Slice } from './series.js';
import { StoredSeries } from './stored-series.js';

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

/** Makes an array that is about to be filled. */
export type Allocator = (storage: Storage, length: number) => TypedArray;

/** Makes arrays on ordinary memory. */
export const allocateOrdinary: Allocator = (storage, length) => new storage.array(length);

/** For each dictionary that is being filled, its codes for those of one source. */
export type Translations = Map<Dictionary, number[]>;

const MISSING = /* @__PURE__ */ Uint8Array.of(0);
const DOUBLES: Layout = { storage: FLOAT64, nullable: false };

/** Makes a column, from slices of its layout or from any values. It has a mask only once a value is missing. */
export class ColumnBuilder {
  length = 0;
  private readonly values: TypedArray;
  private mask: Uint8Array | undefined;
  /** All the values, once one has been pushed that is no number. */
  private items: unknown[] | undefined;

  constructor(
    readonly capacity: number,
    public layout: Layout = DOUBLES,
    private readonly allocate: Allocator = allocateOrdinary,
  ) {
    this.values = allocate(layout.storage, capacity);
  }

  /** Its arrays, with the room that is not yet filled. */
  get slice(): Slice {
    return { values: this.values, present: this.mask };
  }

  private notePresent(present: Uint8Array | undefined, count: number): void {
    if (this.mask === undefined && present?.includes(0))
      this.mask = (this.allocate(UINT8, this.capacity) as Uint8Array).fill(0xff);
    if (present === undefined) this.mask?.fill(0xff, this.length, this.length + count);
    else this.mask?.set(present, this.length);
    this.length += count;
  }

  /** Appends values that lie as its own do. */
  append({ values, present }: Slice): void {
    copyInto(this.values, values, this.length);
    this.notePresent(present, values.length);
  }

  /** Appends rows of a column with a like layout. Given `translations`, codes become those of its own dictionary. */
  appendRows(series: Series, start: number, end: number, translations?: Translations): this {
    const { dictionary } = this.layout;
    const step = series.stored ? 64 * TILE : TILE;
    for (let row = start; row < end; row += step) {
      const isWhole = row === 0 && end <= step && end === series.stored?.values.length;
      const slice = isWhole ? (series.stored as Slice) : series.read(row, Math.min(end, row + step));
      if (dictionary === undefined || translations === undefined) this.append(slice);
      else this.appendCodes(slice.values, series.layout.dictionary as Dictionary, dictionary, translations);
    }
    return this;
  }

  private appendCodes(theirs: TypedArray, from: Dictionary, to: Dictionary, translations: Translations): void {
    const { values, length } = this;
    const codes = translations.get(to) ?? [];
    translations.set(to, codes);
    for (let i = 0; i < theirs.length; i++) {
      const code = theirs[i] as number;
      codes[code] ??= to.codeOf(from.valueAt(code));
      values[length + i] = codes[code];
    }
    this.length += theirs.length;
  }

  /** Appends any value to a column of doubles. Numbers stay unboxed for as long as all are numbers or `undefined`. */
  push(value: unknown): void {
    if (this.items === undefined && typeof value === 'number') this.values[this.length] = value;
    else if (this.items === undefined && value === undefined) {
      this.mask ??= (this.allocate(UINT8, this.capacity) as Uint8Array).fill(0xff);
      if (!this.layout.hasUndefined) this.layout = { ...this.layout, hasUndefined: true };
      this.mask[this.length] = 0;
      this.values[this.length] = NaN;
    } else {
      this.items ??= Array.from<unknown>(this.values.subarray(0, this.length));
      watchHeap(this.items.push(value), 'a column of results');
    }
    this.length++;
  }

  /** Appends any values to a column of doubles. */
  pushAll(values: ArrayLike<unknown>): void {
    if (this.items === undefined && values instanceof Float64Array) this.append({ values });
    else for (let i = 0; i < values.length; i++) this.push(values[i]);
  }

  /** The place of its next values, if those are doubles. Having filled that, push it. */
  roomFor(count: number): Float64Array | undefined {
    return this.items ? undefined : (this.values.subarray(this.length, this.length + count) as Float64Array);
  }

  /** Appends a missing value. It leaves numbers unboxed. */
  pushMissing(): void {
    this.items?.push(null);
    this.notePresent(MISSING, 1);
  }

  /** The column, once it is full. */
  finish(): Series {
    const { items, mask, layout } = this;
    const missingAt = (row: number): Missing => (Number.isNaN(this.values[row]) ? undefined : null);
    if (items !== undefined)
      return EncodedSeries.of(mask ? items.map((item, row) => (mask[row] === 0 ? missingAt(row) : item)) : items);
    return new StoredSeries({ ...layout, nullable: mask !== undefined }, this.slice);
  }

  /** The column as users get it: a typed array of this kind if that holds the values, and else of any kind that does. */
  finishAs(kind: Storage | undefined): TypedArray | Column<unknown> {
    for (const storage of this.items === undefined ? [kind] : [kind, INT64, UINT64]) {
      const typed = storage && storage !== FLOAT64 && !this.mask && tryTyped(storage, this.items ?? this.values);
      if (typed) return typed;
    }
    return columnOf(this.finish());
  }
}

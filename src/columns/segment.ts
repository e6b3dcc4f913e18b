import { TILE } from '../wasm/machine.js';
import { Dictionary } from './dictionary.js';
import { Frame } from './frame.js';
import { leaseOf } from './lease.js';
import type { Layout, Series } from './series.js';
import { copyInto, type TypedArray, UINT8 } from './storage.js';
import type { Allocator } from './store.js';
import { StoredSeries } from './stored-series.js';

/** The layouts that some columns keep over many batches. Each batch has dictionaries of its own, so these have one for all. */
export class Schema {
  readonly layouts: Layout[];
  readonly isTable: boolean;
  /** If set, no batch may have more columns than this. */
  mostColumns = Infinity;

  /** @param absent The names that no batch may have. */
  constructor(
    readonly names: readonly string[],
    private readonly absent: readonly string[],
    frame: Frame,
  ) {
    this.isTable = frame.isTable;
    this.layouts = names.map((name) => {
      const { layout } = frame.column(name);
      return { ...layout, dictionary: layout.dictionary && new Dictionary() };
    });
  }

  /** Starts a new dictionary for a column if its own is spent. No segment may hold rows meanwhile. */
  renewDictionary(name: string): void {
    const column = this.names.indexOf(name);
    const layout = this.layouts[column] as Layout;
    if (layout.dictionary?.isSpent) this.layouts[column] = { ...layout, dictionary: new Dictionary() };
  }

  /** Whether a batch's columns can take these layouts. */
  admits(frame: Frame): boolean {
    return (
      frame.isTable === this.isTable &&
      frame.names.length <= this.mostColumns &&
      this.absent.every((name) => !frame.find(name)) &&
      this.names.every((name) => frame.find(name)) &&
      this.layouts.every(({ storage, nullable, dates, hasUndefined, dictionary, scale, limbCount }, i) => {
        const { layout } = frame.column(this.names[i] as string);
        return (
          layout.storage === storage &&
          layout.scale === scale &&
          layout.limbCount === limbCount &&
          (nullable || !layout.nullable) &&
          !dictionary === !layout.dictionary &&
          !dates === !layout.dates &&
          !hasUndefined === !layout.hasUndefined
        );
      })
    );
  }
}

/** For each dictionary of a schema, its codes for those of one batch. */
export type Translations = Map<Dictionary, number[]>;

/** Copies of the rows of batches, gathered end to end, so that small batches make whole tiles and producers may reuse their buffers. */
export class Segment {
  length = 0;
  private readonly values: TypedArray[];
  private readonly masks: (Uint8Array | undefined)[] = [];

  constructor(
    private readonly schema: Schema,
    readonly capacity: number,
    private readonly allocate: Allocator,
  ) {
    this.values = schema.layouts.map(({ storage }) => allocate(storage, capacity));
  }

  /** Every array that it took. */
  get arrays(): TypedArray[] {
    return [...this.values, ...this.masks.filter((mask) => mask !== undefined)];
  }

  /** Frees those of its arrays that are shared. */
  release(): void {
    for (const array of this.arrays) leaseOf(array)?.release();
  }

  /** Appends rows, for which there must be room. If a value does not fit its layout, it appends none. */
  append(frame: Frame, start: number, end: number, translations: Translations): void {
    for (let i = 0; i < this.values.length; i++) {
      const series = frame.column(this.schema.names[i] as string);
      const step = series.stored ? end - start : TILE;
      for (let row = start; row < end; row += step)
        this.copy(i, series, row, Math.min(end, row + step), this.length + row - start, translations);
    }
    this.length += end - start;
  }

  private copy(
    column: number,
    series: Series,
    start: number,
    end: number,
    at: number,
    translations: Translations,
  ): void {
    const { values, present } =
      series.stored && end - start === series.length ? series.stored : series.read(start, end);
    const target = this.values[column] as TypedArray;
    const dictionary = this.schema.layouts[column]?.dictionary;
    if (dictionary === undefined) copyInto(target, values, at);
    else {
      const entries = series.layout.dictionary?.values as unknown[];
      const codes = translations.get(dictionary) ?? [];
      translations.set(dictionary, codes);
      for (let i = 0; i < values.length; i++) {
        const code = values[i] as number;
        codes[code] ??= dictionary.codeOf(entries[code]);
        target[at + i] = codes[code];
      }
    }
    if (present !== undefined) this.masks[column] ??= (this.allocate(UINT8, this.capacity) as Uint8Array).fill(0xff);
    if (present !== undefined) this.masks[column]?.set(present, at);
    else this.masks[column]?.fill(0xff, at, at + values.length);
  }

  /** The rows so far. */
  frame(): Frame {
    const { names, layouts, isTable } = this.schema;
    const columns = layouts.map(
      (layout, i) => new StoredSeries(layout, { values: this.values[i] as TypedArray, present: this.masks[i] }),
    );
    return new Frame(this.length, names, columns, isTable);
  }
}

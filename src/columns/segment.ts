import { leaseOf } from '../memory/lease.js';
import type { TypedArray } from '../memory/storage.js';
import { type Allocator, ColumnBuilder, type Translations } from './builder.js';
import { Frame } from './frame.js';
import type { Layout } from './series.js';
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
      return { ...layout, dictionary: layout.dictionary?.emptied() };
    });
  }

  /** Starts a new dictionary for a column if its own is spent. No segment may hold rows meanwhile. */
  renewDictionary(name: string): void {
    const column = this.names.indexOf(name);
    const layout = this.layouts[column] as Layout;
    if (layout.dictionary?.isSpent) this.layouts[column] = { ...layout, dictionary: layout.dictionary.emptied() };
  }

  /** Whether a batch's columns can take these layouts. */
  admits(frame: Frame): boolean {
    return (
      frame.isTable === this.isTable &&
      frame.names.length <= this.mostColumns &&
      this.absent.every((name) => !frame.find(name)) &&
      this.names.every((name) => frame.find(name)) &&
      this.layouts.every(({ storage, nullable, dates, isFine, hasUndefined, dictionary, scale, limbCount }, i) => {
        const { layout } = frame.column(this.names[i] as string);
        return (
          layout.storage === storage &&
          layout.scale === scale &&
          layout.limbCount === limbCount &&
          (nullable || !layout.nullable) &&
          !dictionary === !layout.dictionary &&
          (!dictionary?.holds || dictionary.holds === layout.dictionary?.holds) &&
          (dictionary?.mayRepeatKeys || !layout.dictionary?.mayRepeatKeys) &&
          !dates === !layout.dates &&
          !isFine === !layout.isFine &&
          !hasUndefined === !layout.hasUndefined
        );
      })
    );
  }
}

/** Copies of the rows of batches, gathered end to end, so that small batches make whole tiles and producers may reuse their buffers. */
export class Segment {
  length = 0;
  private readonly columns: ColumnBuilder[];

  constructor(
    private readonly schema: Schema,
    readonly capacity: number,
    allocate: Allocator,
  ) {
    this.columns = schema.layouts.map((layout) => new ColumnBuilder(capacity, layout, allocate));
  }

  /** Every array that it took. */
  get arrays(): TypedArray[] {
    return this.columns.flatMap(({ slice: { values, present } }) => (present ? [values, present] : [values]));
  }

  /** Frees those of its arrays that are shared. */
  release(): void {
    for (const array of this.arrays) leaseOf(array)?.release();
  }

  /** Appends rows, for which there must be room. If a value does not fit its layout, it appends none. */
  append(frame: Frame, start: number, end: number, translations: Translations): void {
    const { names, layouts } = this.schema;
    for (let i = 0; i < names.length; i++) {
      const column = this.columns[i] as ColumnBuilder;
      // The segment may have been emptied since, and its schema may have a new dictionary.
      column.length = this.length;
      column.layout = layouts[i] as Layout;
      column.appendRows(frame.column(names[i] as string), start, end, translations);
    }
    this.length += end - start;
  }

  /** The rows so far. */
  frame(): Frame {
    const { names, layouts, isTable } = this.schema;
    const columns = layouts.map((layout, i) => new StoredSeries(layout, (this.columns[i] as ColumnBuilder).slice));
    return new Frame(this.length, names, columns, isTable);
  }
}

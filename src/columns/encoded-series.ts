import { show } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { isFine } from '../core/fine-times.js';
import { isPlainDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { isValueKey } from '../core/value-keys.js';
import { FLOAT64, INT32, INT64, UINT64 } from '../memory/storage.js';
import { withTileBuffers } from '../memory/tile-buffers.js';
import { LONG_MAX } from '../selectors/family.js';
import { Dictionary } from '../text/dictionary.js';
import type { Layout, Series, Slice } from './series.js';
import { writerFor } from './tile-writer.js';

/** The layout for JavaScript values of which this is the first that is present. */
export function layoutFor(value: unknown): Layout {
  const hasUndefined = true;
  if (typeof value === 'bigint') return { storage: value > LONG_MAX ? UINT64 : INT64, nullable: true, hasUndefined };
  if (typeof value === 'number' || isAbsent(value)) return { storage: FLOAT64, nullable: true, hasUndefined };
  if (isPlainDate(value)) return { storage: FLOAT64, nullable: true, hasUndefined, dates: true, isFine: isFine(value) };
  const dictionary = Object.assign(new Dictionary(), { mayRepeatKeys: isValueKey(value) });
  return { storage: INT32, nullable: false, hasUndefined, dictionary };
}

/** A column of JavaScript values, laid out for the kernels a tile at a time. */
export class EncodedSeries implements Series {
  private items: ArrayLike<unknown> | undefined;

  /** @param chosenLayout If not given, the first present value decides. */
  constructor(
    readonly length: number,
    readonly at: (row: number) => unknown,
    private chosenLayout?: Layout,
    readonly unsupported?: string,
  ) {}

  /** The items of a plain array. */
  static of(items: ArrayLike<unknown>, layout?: Layout): EncodedSeries {
    const series = new EncodedSeries(items.length, (row) => items[row], layout);
    if (Array.isArray(items)) series.items = items;
    return series;
  }

  /** Whether its values may be of several types, as nothing but the first has chosen its layout. */
  get holdsItems(): boolean {
    return this.chosenLayout?.hasUndefined ?? this.chosenLayout === undefined;
  }

  get layout(): Layout {
    if (this.chosenLayout === undefined) {
      let first: unknown;
      for (let row = 0; row < this.length && isAbsent(first); row++) first = this.at(row);
      this.chosenLayout = layoutFor(first);
    }
    return this.chosenLayout;
  }

  /** Other jobs may read this series, so it is left as it is. */
  renewed(): Series {
    const series = new EncodedSeries(this.length, this.at, {
      ...this.layout,
      dictionary: this.layout.dictionary?.emptied(),
    });
    series.items = this.items;
    return series;
  }

  read(start: number, end: number): Slice {
    const { layout, items, at } = this;
    const count = end - start;
    return withTileBuffers(layout.storage, count, (values, present) => {
      const writer = writerFor(layout, values, present);
      let index = 0;
      if (items !== undefined) index = writer.putItems(items, start, 0, count);
      else while (index < count && writer.put(index, at(start + index))) index++;
      if (index === count) return writer.slice(count);
      const row = start + index;
      throw new Fallback(`No one typed array holds both ${show(at(row))} in row ${row} and the values before it.`);
    });
  }
}

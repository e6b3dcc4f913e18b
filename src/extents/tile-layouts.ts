import type { Layout } from '../columns/series.js';
import { TextDictionary } from '../text/text-dictionary.js';
import type { Machine } from '../wasm/machine.js';
import { type ColumnType, layoutOf } from './extent.js';

/** The layouts of the columns that are being decoded, with their dictionaries. Extents that share these give codes that agree. */
export class TileLayouts {
  private readonly byType = new Map<ColumnType, Layout>();

  constructor(private readonly machine: Machine | undefined) {}

  /** The layout of a column. `missing` are the strings that stand for a missing value. */
  of(type: ColumnType, missing?: readonly string[]): Layout {
    if (!this.byType.has(type)) this.byType.set(type, layoutOf(type, this.machine, missing));
    return this.byType.get(type) as Layout;
  }

  /** Frees the dictionary of a column of text, and gives its layout with an empty one. */
  renew(type: ColumnType, mayRepeat: boolean): Layout {
    const layout = this.of(type);
    const text = layout.dictionary as TextDictionary;
    text.free();
    this.byType.set(type, { ...layout, dictionary: text.emptied(mayRepeat) });
    return this.of(type);
  }

  free(): void {
    for (const { dictionary } of this.byType.values()) if (dictionary instanceof TextDictionary) dictionary.free();
  }
}

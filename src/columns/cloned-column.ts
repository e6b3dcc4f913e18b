import { isPlainObject } from '../core/codec.js';
import { isDigits } from '../core/digits.js';
import { Decimal } from '../exact/decimal.js';
import { storageNamed, typedArrayName } from '../memory/storage.js';
import { Dictionary } from '../text/dictionary.js';
import { decimalSeriesOf, digitsAt } from './decimal-series.js';
import { EncodedSeries } from './encoded-series.js';
import type { Series, Slice } from './series.js';
import { StoredSeries } from './stored-series.js';

/** The property in which a clone of a `Column` has its values. */
export const CONTENTS = 'lanefoldColumn';

/** A column as plain data. */
export type ColumnContents =
  | { readonly items: readonly unknown[] }
  | { readonly digits: readonly (bigint | null)[]; readonly scale: number }
  | (Slice & { readonly dates: boolean; readonly hasUndefined: boolean; readonly entries: unknown[] | undefined });

/** What a clone of a column holds. Arrays are copied, as a view would take all of its buffer along. */
export function contentsOf(series: Series): ColumnContents {
  series.hold?.('The column')?.();
  const { stored, limbs, layout, length } = series;
  if (limbs !== undefined) {
    const digits = Array.from({ length }, (_, row) => digitsAt(limbs, row)?.unscaled ?? null);
    return { digits, scale: limbs[0]?.layout.scale as number };
  }
  const entries = layout.dictionary?.values;
  if (stored === undefined || entries?.some((entry) => entry !== null && typeof entry === 'object'))
    return { items: Array.from({ length }, (_, row) => series.at(row)) };
  const { values, present } = stored;
  return {
    values: values.slice(0, length),
    present: present?.slice(0, length),
    dates: layout.dates === true,
    hasUndefined: layout.hasUndefined === true,
    entries: entries?.slice(),
  };
}

/** A clone has no class, so a `Decimal` is made again. */
function restored(item: unknown): unknown {
  return isPlainObject(item) && isDigits(item) && Object.keys(item).length === 2 && item.scale >= 0
    ? new Decimal(item.unscaled, item.scale)
    : item;
}

/** The column that `value` is a clone of, if it is one. A column of another copy of the library shows its contents alike. */
export function seriesOfClone(value: unknown): Series | undefined {
  if (typeof value !== 'object' || value === null || !Object.hasOwn(value, CONTENTS)) return undefined;
  const contents = Reflect.get(value, CONTENTS) as ColumnContents;
  if ('items' in contents) return EncodedSeries.of(contents.items.map(restored));
  if ('digits' in contents) return decimalSeriesOf(contents.digits, contents.scale);
  const { values, present, dates, hasUndefined, entries } = contents;
  const storage = storageNamed(typedArrayName(values));
  const dictionary = entries && new Dictionary(entries).completed();
  return (
    storage &&
    new StoredSeries({ storage, nullable: present !== undefined, dates, hasUndefined, dictionary }, { values, present })
  );
}

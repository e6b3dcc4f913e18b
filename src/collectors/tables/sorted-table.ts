import type { Column } from '../../columns/column.js';
import { SeriesColumn } from '../../columns/column.js';
import { Dictionary } from '../../columns/dictionary.js';
import { EncodedSeries } from '../../columns/encoded-series.js';
import type { Series } from '../../columns/series.js';
import { sortNumbers } from '../../columns/sort-numbers.js';
import type { TypedArray } from '../../columns/storage.js';
import { StoredSeries } from '../../columns/stored-series.js';
import { compareNaturally } from '../../core/order.js';
import type { Routine } from '../../core/routine.js';
import { inBatches } from '../../core/routine.js';

type AnyColumn = TypedArray | Column<unknown>;

/** Each value's place among the different ones, in natural order with missing ones last; and how many places there are. */
function* ranksOf(column: AnyColumn): Routine<[ranks: Uint32Array, places: number]> {
  const ranks = new Uint32Array(column.length);
  if (ArrayBuffer.isView(column)) {
    const sorted = yield* sortNumbers(column.slice());
    yield* inBatches(ranks.length, (start, end) => {
      for (let row = start; row < end; row++) {
        let [low, high] = [0, sorted.length];
        // No comparison with NaN holds, so it must be looked for last.
        const value = column[row] as number;
        if (Number.isNaN(value)) low = high - 1;
        while (low < high - 1) {
          const middle = (low + high) >>> 1;
          if ((sorted[middle] as number) <= value) low = middle;
          else high = middle;
        }
        ranks[row] = low;
      }
    });
    return [ranks, ranks.length];
  }
  const dictionary = new Dictionary();
  yield* inBatches(ranks.length, (start, end) => {
    for (let row = start; row < end; row++) ranks[row] = dictionary.codeOf(column.at(row));
  });
  const { values } = dictionary;
  const codes = [...values.keys()].slice(1).sort((a, b) => compareNaturally(values[a], values[b]));
  const places = new Uint32Array(values.length).fill(codes.length);
  for (const [place, code] of codes.entries()) places[code] = place;
  return [ranks.map((code) => places[code] as number), values.length];
}

/** A stable counting sort of some rows. */
function byRank(order: Uint32Array, ranks: Uint32Array, places: number): Uint32Array {
  const starts = new Uint32Array(places + 1);
  for (let row = 0; row < ranks.length; row++) (starts[(ranks[row] as number) + 1] as number)++;
  for (let place = 1; place < places; place++) (starts[place] as number) += starts[place - 1] as number;
  const sorted = new Uint32Array(order.length);
  for (let i = 0; i < order.length; i++)
    sorted[(starts[ranks[order[i] as number] as number] as number)++] = order[i] as number;
  return sorted;
}

function reordered<Values extends TypedArray>(values: Values, order: Uint32Array): Values {
  const copy = values.slice() as Values;
  for (let row = 0; row < order.length; row++) copy[row] = values[order[row] as number] as number;
  return copy;
}

function inOrder(column: AnyColumn, order: Uint32Array): AnyColumn {
  if (ArrayBuffer.isView(column)) return reordered(column, order);
  const series = SeriesColumn.seriesOf(column) as Series;
  const { stored } = series;
  if (stored === undefined) return new SeriesColumn(EncodedSeries.of(Array.from(order, (row) => series.at(row))));
  const slice = {
    values: reordered(stored.values, order),
    present: stored.present && reordered(stored.present, order),
  };
  return new SeriesColumn(new StoredSeries(series.layout, slice));
}

/** Some columns with their rows in the natural order of the first `keys` of them, missing values last. */
export function* sortedByKeys(columns: readonly AnyColumn[], keys: number): Routine<AnyColumn[]> {
  let order: Uint32Array = new Uint32Array(columns[0]?.length ?? 0).map((_, row) => row);
  for (const column of columns.slice(0, keys).reverse()) {
    order = byRank(order, ...(yield* ranksOf(column)));
    yield;
  }
  const sorted: AnyColumn[] = [];
  for (const column of columns) yield void sorted.push(inOrder(column, order));
  return sorted;
}

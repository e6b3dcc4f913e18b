import type { Column } from '../../columns/column.js';
import type { Series } from '../../columns/series.js';
import { StoredSeries } from '../../columns/stored-series.js';
import { LogCursor } from '../../columns/value-log.js';
import type { Collector } from '../../core/collector.js';
import { locate } from '../../core/errors.js';
import { listBy } from '../../core/list-by.js';
import { isAbsent } from '../../core/missing.js';
import { missingKey } from '../../core/order.js';
import type { Routine } from '../../core/routine.js';
import { type Compare, comparatorOf, type Order, orderingOf, type SortKey } from '../../expressions/comparators.js';
import { selectorOf } from '../../expressions/expression.js';
import { FLOAT64 } from '../../memory/storage.js';
import { using } from '../../plan/usage.js';
import type { WindowInput } from '../../plan/windows.js';
import { type Given, identity } from '../../selectors/selector.js';
import type { RowGroups } from '../../sort/permutation.js';
import { comparingRows, type KeyColumn, ranksBy, ranksOf } from '../../sort/sort-columns.js';
import { ELEMENTS } from './any-windows.js';
import { columnCollector } from './column-collector.js';
import { seriesOfLog, startsOf } from './logs.js';
import type { Grouped } from './per-element.js';
import type { Logged } from './sliding.js';

const NAME = 'ranking';
function* ranksByKeys(
  { length, logOf }: Logged,
  groups: RowGroups | undefined,
  sortKeys: readonly SortKey[],
  inputs: readonly WindowInput[],
): Routine<Float64Array> {
  const keys: KeyColumn[] = [];
  for (const [i, key] of sortKeys.entries())
    keys.push({ ...key, series: yield* seriesOfLog(logOf(inputs[i] as WindowInput)) });
  const ranks = yield* ranksOf(keys, groups);
  if (ranks !== undefined) return ranks;
  for (const { series, missing } of keys)
    for (let row = 0; row < length && missing === undefined; row++)
      if (isAbsent(series.at(row))) throw locate(missingKey(`the missing key of ${NAME}`), row);
  return ranksBy(comparingRows(keys), length, groups?.ids);
}

function ranksByCalls({ length, logOf }: Logged, ids: Int32Array | undefined, order: Compare<unknown>): Float64Array {
  const cursor = new LogCursor(logOf(ELEMENTS));
  const elements = listBy(length, (row) => cursor.at(row));
  return ranksBy((a, b) => order(elements[a], elements[b]), length, ids);
}

/** A column with each element's rank: one more than the number of elements that come strictly before it in `order`. */
export function ranking<T>(order: Order<Given<T>>): Collector<T, unknown, Column<number>>;
/** The same, away from any stream, with the element type taken from the comparator. */
export function ranking<T>(order: Order<T>): Collector<T, unknown, Column<number>>;
export function ranking(given: unknown): Collector<unknown, unknown, Column<number>> {
  const order = comparatorOf(given, `the comparator of ${NAME}`);
  const known = orderingOf(order).keys;
  const keys = known?.every(({ path, isRead }) => path.length <= 1 && !isRead) ? known : undefined;
  const inputs = keys?.map(
    ({ path: [key], family }): WindowInput => ({
      selector: key ? selectorOf(key) : identity,
      family: family === 'Exact' ? undefined : family,
      owner: family === 'Exact' ? NAME : `comparing${family}`,
      isOrdered: true,
    }),
  ) ?? [ELEMENTS];
  function* entriesInPlace(logged: Logged, { ids, count = 1 }: Partial<Grouped> = {}): Routine<Series> {
    const values = keys
      ? yield* ranksByKeys(logged, ids && { ids, starts: yield* startsOf(ids, count) }, keys, inputs)
      : ranksByCalls(logged, ids, order);
    return new StoredSeries({ storage: FLOAT64, nullable: false }, { values });
  }
  return columnCollector(
    { factory: NAME, args: [order] },
    {
      inputs,
      usage: using({ ranksBy: order, keepsElements: keys === undefined }),
      obstacle: keys ? undefined : `The comparator of ${NAME} is a function. Build it with comparing and field names.`,
      givesNumbers: () => true,
      entriesInPlace,
      entries: entriesInPlace,
    },
  );
}

import type { Column } from '../../columns/column.js';
import type { Series } from '../../columns/series.js';
import { FLOAT64 } from '../../columns/storage.js';
import { StoredSeries } from '../../columns/stored-series.js';
import { LogCursor, type ValueLog } from '../../columns/value-log.js';
import type { Collector } from '../../core/collector.js';
import { locate } from '../../core/errors.js';
import { fineTimeOf, isFine } from '../../core/fine-times.js';
import { KeyMap } from '../../core/key-map.js';
import { isDate } from '../../core/kinds.js';
import { listBy } from '../../core/list-by.js';
import { compareNaturally, missingKey } from '../../core/order.js';
import { inBatches, type Routine } from '../../core/routine.js';
import { using } from '../../engine/usage.js';
import type { WindowInput } from '../../engine/windows.js';
import type { Order } from '../../expressions/comparators.js';
import { type Compare, comparatorOf, orderingOf, type SortKey } from '../../expressions/comparators.js';
import { selectorOf } from '../../expressions/expression.js';
import { type Given, identity } from '../../selectors/selector.js';
import { ELEMENTS } from './any-windows.js';
import { type Doubles, doublesOf, inParts, isOfDoubles } from './logs.js';
import { columnCollector } from './per-element.js';
import { type RankKey, type RowGroups, rankBy, ranksWithin, startsOf } from './ranks-within.js';
import type { Logged } from './sliding.js';

const NAME = 'ranking';
const NEGATIVE_ZERO = {};

/** For each of any values, its place among the different ones. */
function* placesOf(log: ValueLog): Routine<Doubles> {
  const [codes, different, cursor] = [new KeyMap<unknown, number>(), [] as unknown[], new LogCursor(log)];
  const [values, present] = [new Float64Array(log.length), new Uint8Array(log.length)];
  const codeAt = (row: number): number => {
    const value = cursor.at(row);
    // Dates of one millisecond are one key, and may yet have an order.
    const key = Object.is(value, -0) ? NEGATIVE_ZERO : isDate(value) && isFine(value) ? [fineTimeOf(value)] : value;
    const code = value === null ? -1 : codes.get(key);
    if (code === undefined) codes.add(key, different.push(value) - 1);
    return code ?? different.length - 1;
  };
  const byDictionary = new Map<unknown, Int32Array>();
  let first = 0;
  for (const { values: own, type } of log.stretches) {
    const dictionary = type?.dictionary;
    // Each entry of a dictionary is looked up once. This has its code plus two.
    const known = dictionary && (byDictionary.get(dictionary) ?? new Int32Array(dictionary.size));
    if (known) byDictionary.set(dictionary, known);
    yield* inBatches(own.length, (start, end) => {
      for (let i = start; i < end; i++) {
        if (known?.[own[i] as number] === 0) known[own[i] as number] = codeAt(first + i) + 2;
        values[first + i] = known ? (known[own[i] as number] as number) - 2 : codeAt(first + i);
      }
    });
    first += own.length;
  }
  const places = new Float64Array(different.length);
  rankBy((a, b) => compareNaturally(different[a], different[b]), [...different.keys()], places);
  for (let row = 0; row < values.length; row++) {
    present[row] = (values[row] as number) < 0 ? 0 : 0xff;
    values[row] = present[row] === 0 ? 0 : (places[values[row] as number] as number);
  }
  return { values, present };
}

/** The keys that a sort key stands for. Where it has missing values, those are ranked first against the others. */
function* keysOf(log: ValueLog, { descending, missing }: SortKey): Routine<RankKey[]> {
  const { values, present } = isOfDoubles(log) ? doublesOf(log) : yield* placesOf(log);
  const gap = present.indexOf(0);
  if (gap < 0) return [{ values, descending }];
  if (missing === undefined) throw locate(missingKey(`the missing key of ${NAME}`), gap);
  const filled = values.slice();
  for (let row = gap; row < filled.length; row++) if (present[row] === 0) filled[row] = 0;
  return [
    { values: new Float64Array(present), descending: missing !== 'first' },
    { values: filled, descending },
  ];
}

/** The rows that tie so far are a group for the next key. Its id is their place in the order. */
function noteTies(ranks: Float64Array, starts: Int32Array, ids: Int32Array, start: number, end: number): void {
  for (let row = start; row < end; row++)
    ids[row] = (starts[ids[row] as number] as number) + (ranks[row] as number) - 1;
}

function addRanks(ranks: Float64Array, earlier: Float64Array, start: number, end: number): void {
  for (let row = start; row < end; row++) (ranks[row] as number) += (earlier[row] as number) - 1;
}

function* ranksByKeys(
  { length, logOf }: Logged,
  given: RowGroups,
  sortKeys: readonly SortKey[],
  inputs: readonly WindowInput[],
): Routine<Float64Array> {
  const keys: RankKey[] = [];
  for (const [i, key] of sortKeys.entries()) keys.push(...(yield* keysOf(logOf(inputs[i] as WindowInput), key)));
  let [groups, total] = [given, undefined as Float64Array | undefined];
  for (const key of keys) {
    const starts = yield* startsOf(groups, length);
    const [ranks, earlier] = [yield* ranksWithin(key, groups.ids, starts), total];
    if (key !== keys.at(-1)) {
      const ids = groups.ids ?? new Int32Array(length);
      yield* inParts(length, (start, end) => noteTies(ranks, starts, ids, start, end));
      groups = { ids, groups: length };
    }
    if (earlier) yield* inParts(length, (start, end) => addRanks(ranks, earlier, start, end));
    total = ranks;
  }
  return total ?? new Float64Array(length).fill(1);
}

function ranksByCalls({ length, logOf }: Logged, { ids }: RowGroups, order: Compare<unknown>): Float64Array {
  const [cursor, ranks] = [new LogCursor(logOf(ELEMENTS)), new Float64Array(length)];
  const elements = listBy(length, (row) => cursor.at(row));
  rankBy((a, b) => order(elements[a], elements[b]), [...elements.keys()], ranks, ids);
  return ranks;
}

/** A column with each element's rank: one more than the number of elements that come strictly before it in `order`. */
export function ranking<T>(order: Order<Given<T>>): Collector<T, unknown, Column<number>>;
/** The same, away from any stream, with the element type taken from the comparator. */
export function ranking<T>(order: Order<T>): Collector<T, unknown, Column<number>>;
export function ranking(given: unknown): Collector<unknown, unknown, Column<number>> {
  const order = comparatorOf(given, `the comparator of ${NAME}`);
  const known = orderingOf(order).keys;
  const keys = known?.every(({ path }) => path.length <= 1) ? known : undefined;
  const inputs = keys?.map(
    ({ path: [key], family }): WindowInput => ({
      selector: key ? selectorOf(key) : identity,
      family: family === 'Exact' ? undefined : family,
      owner: family === 'Exact' ? NAME : `comparing${family}`,
      isOrdered: true,
    }),
  ) ?? [ELEMENTS];
  function* entriesInPlace(logged: Logged, ids: Int32Array | undefined, groups: number): Routine<Series> {
    const values = keys
      ? yield* ranksByKeys(logged, { ids, groups }, keys, inputs)
      : ranksByCalls(logged, { ids, groups }, order);
    return new StoredSeries({ storage: FLOAT64, nullable: false }, { values });
  }
  return columnCollector(
    { factory: NAME, args: [order] },
    {
      inputs,
      usage: using({ ranksBy: order, keepsElements: keys === undefined }),
      obstacle: keys ? undefined : `The comparator of ${NAME} is a function. Build it with comparing and field names.`,
      entriesInPlace,
      entries: (runs) => entriesInPlace(runs, undefined, 1),
    },
  );
}

// Sorts and ranks rows whose keys lie in columns. JavaScript takes short columns, and keys that the kernels cannot compare.
import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame } from '../columns/frame.js';
import type { Series } from '../columns/series.js';
import { Fallback } from '../core/fallback.js';
import { listBy } from '../core/list-by.js';
import { isAbsent } from '../core/missing.js';
import { compareNaturally } from '../core/order.js';
import { inParts, type Routine } from '../core/routine.js';
import { columnOperand } from '../operands/column-operand.js';
import { Workspace } from '../runtime/workspace.js';
import { privateMachine } from '../wasm/loader.js';
import { type Direction, sortedRows } from './keys.js';
import type { Permutation, RowGroups } from './permutation.js';

/** A column whose values have a natural order. */
export interface KeyColumn extends Direction {
  readonly series: Series;
}

/** Compares two rows by their numbers. */
export type CompareRows = (a: number, b: number) => number;

/** Fewer rows than this do not repay the kernels. */
const FEW_ROWS = 32;

/** Any of a list's dates may have a fraction of a millisecond, whatever the first has. */
function withFractions(series: Series): Series {
  const { length, layout } = series;
  const isOfObjects = layout.dates && series.stored === undefined;
  return isOfObjects ? new EncodedSeries(length, (row) => series.at(row), { ...layout, isFine: true }) : series;
}

/** What `read` makes of the sorted rows; `undefined` where JavaScript must compare them. */
function* byKernels<R>(
  keys: readonly KeyColumn[],
  groups: RowGroups | undefined,
  read: (sorted: Permutation, work: Workspace) => Routine<R>,
): Routine<R | undefined> {
  const length = keys[0]?.series.length ?? 0;
  const machine = length < FEW_ROWS ? '' : privateMachine();
  if (typeof machine === 'string') return undefined;
  const names = keys.map((_, i) => String(i));
  const work = new Workspace(
    new Frame(
      length,
      names,
      keys.map(({ series }) => withFractions(series)),
      true,
    ),
  );
  work.machine = machine;
  try {
    const columns = keys.map((key, i) => {
      const operand = columnOperand(work, names[i] as string);
      return { ...key, operand: operand.finer ?? operand };
    });
    return yield* read(yield* sortedRows(work, columns, 0, length, groups), work);
  } catch (error) {
    if (error instanceof Fallback) return undefined;
    throw error;
  } finally {
    work.freeAll();
  }
}

/** Compares rows by some keys. */
export function comparingRows(keys: readonly KeyColumn[]): CompareRows {
  return (first, second) => {
    for (const { series, descending, missing } of keys) {
      const [a, b] = [series.at(first), series.at(second)];
      const lacking = missing ? Number(isAbsent(a)) - Number(isAbsent(b)) : 0;
      if (lacking !== 0) return missing === 'first' ? -lacking : lacking;
      const order = missing && isAbsent(a) ? 0 : compareNaturally(a, b);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  };
}

/** The rows in the order of one or more keys. Rows that tie keep their order. */
export function* orderOf(keys: readonly KeyColumn[]): Routine<Int32Array> {
  const rows = yield* byKernels(keys, undefined, (sorted) => sorted.rows());
  return rows ?? Int32Array.from(listBy(keys[0]?.series.length ?? 0, (row) => row).sort(comparingRows(keys)));
}

function toRanks(places: Uint32Array, ids: Int32Array | undefined, starts: Int32Array, ranks: Float64Array): void {
  if (ids === undefined) for (let i = 0; i < places.length; i++) ranks[i] = (places[i] as number) + 1;
  else
    for (let i = 0; i < places.length; i++) ranks[i] = (places[i] as number) - (starts[ids[i] as number] as number) + 1;
}

/** Each row's rank in its group: one more than the number of rows there that come strictly before it. `undefined` where `ranksBy` must find them. */
export function ranksOf(keys: readonly KeyColumn[], groups: RowGroups | undefined): Routine<Float64Array | undefined> {
  return byKernels(keys, groups, function* (sorted, { machine }) {
    const [places, ranks] = [(yield* sorted.places()) / 4, new Float64Array(sorted.length)];
    yield* inParts(ranks.length, (start, end) =>
      toRanks(
        machine.u32.subarray(places + start, places + end),
        groups?.ids.subarray(start, end),
        groups?.starts as Int32Array,
        ranks.subarray(start, end),
      ),
    );
    return ranks;
  });
}

/** The same by any comparison. */
export function ranksBy(compare: CompareRows, length: number, ids?: Int32Array): Float64Array {
  const groupOf = (row: number | undefined): number => ids?.[row as number] ?? 0;
  const rows = listBy(length, (row) => row).sort((a, b) => groupOf(a) - groupOf(b) || compare(a, b));
  const ranks = new Float64Array(length);
  for (let i = 0, first = 0, rank = 1; i < length; i++) {
    if (i > 0 && groupOf(rows[i - 1]) !== groupOf(rows[i])) [first, rank] = [i, 1];
    else if (i > 0 && compare(rows[i - 1] as number, rows[i] as number) < 0) rank = i - first + 1;
    ranks[rows[i] as number] = rank;
  }
  return ranks;
}

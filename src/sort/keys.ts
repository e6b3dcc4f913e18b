// How operands become the keys of a sort.

import { Fallback } from '../core/fallback.js';
import { listBy } from '../core/list-by.js';
import { compareNaturally } from '../core/order.js';
import type { Routine } from '../core/routine.js';
import { Lane } from '../memory/storage.js';
import { dictionaryOf } from '../operands/column-operand.js';
import { maskWords } from '../operands/masks.js';
import type { Operand } from '../operands/operand.js';
import { textListOf } from '../operands/text-lists.js';
import { Rows } from '../runtime/rows.js';
import { boundAt, boundsOf, MIN } from '../runtime/tile-report.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Dictionary } from '../text/dictionary.js';
import { TILE } from '../wasm/machine.js';
import { Permutation, type RowGroups } from './permutation.js';

/** How one key orders rows. */
export interface Direction {
  readonly descending: boolean;
  /** Where a missing key goes, if it is placed. */
  readonly missing?: 'first' | 'last' | undefined;
}

/** One key of a comparator, compiled. */
export interface SortColumn extends Direction {
  readonly operand: Operand;
}

/** A key takes seven bytes of a text. Texts that agree for longer than this are left to JavaScript. */
const [TEXT_KEY_BYTES, LONGEST_PREFIX] = [7, 448];
const UNPLACED = 'A value to be ordered is missing.';

/** The address of each dictionary entry's rank, leaving out code 0, which is the missing value; `undefined` unless all are valid text. */
function* placesOfTexts(operand: Operand): Routine<number | undefined> {
  const { work } = operand;
  const { machine } = work;
  const { isPlain, bytes, offsets, size } = textListOf(operand)();
  if (!isPlain) return undefined;
  const sorted = new Permutation(work, size - 1);
  yield* sorted.sortBy((_, count) => machine.stage(new BigUint64Array(count)));
  for (let skipped = 0; skipped < LONGEST_PREFIX; skipped += TEXT_KEY_BYTES)
    if (!(yield* sorted.refineBy((some, count) => machine.kernels.takeTextKeys(some, count, bytes, offsets, skipped))))
      return yield* sorted.places();
  return undefined;
}

/** The same for any values. */
function placesOfValues({ machine }: Workspace, dictionary: Dictionary, places: number): number {
  const compare = (a: number, b: number): number => compareNaturally(dictionary.valueAt(a), dictionary.valueAt(b));
  try {
    const codes = listBy(dictionary.size - 1, (i) => i + 1).sort(compare);
    for (let i = 0, place = 0; i < codes.length; i++) {
      if (i > 0 && compare(codes[i - 1] as number, codes[i] as number) < 0) place = i;
      machine.u32[places / 4 + (codes[i] as number) - 1] = place;
    }
    return places;
  } catch {
    throw new Fallback('A comparator cannot compare some of its keys.');
  }
}

/** Sorts some rows of a workspace's frame, from `start` on. It throws a `Fallback` where JavaScript must say what their order is. */
export function* sortedRows(
  work: Workspace,
  columns: readonly SortColumn[],
  start: number,
  length: number,
  groups?: RowGroups,
): Routine<Permutation> {
  const { machine } = work;
  const { kernels } = machine;
  const sorted = new Permutation(work, length, groups);
  const rowsAt = (first: number, count: number): Rows => {
    work.tileStart = start + first;
    work.forgetters.length = 0;
    return Rows.ofTile(work, count);
  };
  const ranksOf = (lane: Lane, values: number, count: number, descending: boolean): number => {
    const ranks = machine.scratch(8 * count);
    kernels.toRanks(lane, values, count, descending, ranks);
    return ranks;
  };

  function* sortByNumbers({ operand, descending, missing }: SortColumn): Routine<void> {
    if (missing && operand.nullable)
      yield* sorted.sortBy((first, count) => {
        const rows = rowsAt(first, count);
        // A word of -1 marks a value.
        return ranksOf(Lane.I32, maskWords(rows, rows.vector(operand).present), count, missing === 'first');
      });
    yield* sorted.sortBy((first, count) => {
      const rows = rowsAt(first, count);
      if (!missing && rows.having(operand).count < count) throw new Fallback(UNPLACED);
      return ranksOf(operand.lane, operand.cleared(rows), count, descending);
    });
  }

  /** The dictionary is whole only once every row's code has been read. */
  function* sortByCodes({ operand, descending, missing }: SortColumn): Routine<void> {
    const codes = work.allocate(4 * length).address;
    for (let first = 0; first < length; first += TILE)
      yield machine.withScratch(() => {
        const count = Math.min(TILE, length - first);
        const { address } = rowsAt(first, count).vector(operand);
        if (!missing && boundAt(machine, Lane.I32, boundsOf(machine, Lane.I32, address, count) + MIN) === 0)
          throw new Fallback(UNPLACED);
        kernels.copyBytes(codes + 4 * first, address, 4 * count);
      });
    const dictionary = dictionaryOf(operand)();
    if (dictionary.size > 64 * length) throw new Fallback('The rows are far fewer than the values of their column.');
    const table = work.allocate(4 * dictionary.size).address;
    const places = (yield* placesOfTexts(operand)) ?? placesOfValues(work, dictionary, table + 4);
    kernels.copyBytes(table + 4, places, 4 * (dictionary.size - 1));
    machine.i32[table / 4] = (missing === 'first') === descending ? dictionary.size : -1;
    yield* sorted.sortBy((first, count) => {
      kernels.lookUpWords(codes + 4 * first, count, table, codes + 4 * first);
      return ranksOf(Lane.I32, codes + 4 * first, count, descending);
    });
  }

  for (const column of columns) yield* column.operand.dictionary ? sortByCodes(column) : sortByNumbers(column);
  return sorted;
}

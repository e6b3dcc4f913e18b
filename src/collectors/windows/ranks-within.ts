import { listBy } from '../../core/list-by.js';
import { compareNumbers } from '../../core/order.js';
import type { Routine } from '../../core/routine.js';
import type { Block } from '../../wasm/heap.js';
import { privateMachine } from '../../wasm/loader.js';
import { type Machine, TILE } from '../../wasm/machine.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { inParts } from './logs.js';
import { countIds } from './moving-values.js';

/** One key of each row, which orders as Java orders doubles. */
export interface RankKey {
  readonly values: Float64Array;
  readonly descending: boolean;
}

/** The group of each row, and how many groups there are. With one, the ids are not needed. */
export interface RowGroups {
  readonly ids: Int32Array | undefined;
  readonly groups: number;
}

/** As assembly/windows/ranks.ts has them: the size of an entry, and that of the ends of one level's cells. */
const [ENTRY, LEVEL_BYTES] = [12, 4096];
const LEVELS = 17;
/** About so many rows are ranked between two pauses. */
const STRETCH = 2 ** 16;

/** Where each group starts once the rows lie group by group, and then where the last ends. */
export function* startsOf({ ids, groups }: RowGroups, length: number): Routine<Int32Array> {
  if (ids === undefined) return Int32Array.of(0, length);
  const starts = new Int32Array(groups + 1);
  yield* inParts(length, (start, end) => countIds(ids.subarray(start, end), starts));
  for (let group = 1; group <= groups; group++) (starts[group] as number) += starts[group - 1] as number;
  return starts;
}

function* byKernels(
  machine: Machine,
  { values, descending }: RankKey,
  ids: Int32Array | undefined,
  starts: Int32Array,
): Routine<Float64Array> {
  const [kernels, { length }, blocks] = [statisticsKernels(machine), values, [] as Block[]];
  const allocate = (bytes: number): number => (blocks[blocks.push(machine.allocate(bytes)) - 1] as Block).address;
  try {
    const largest = starts.reduce((most, start, i) => Math.max(most, start - (starts[i - 1] ?? 0)), 0);
    const [entries, spare, ranks] = [ENTRY * length, ENTRY * largest, 4 * length].map(allocate) as [
      number,
      number,
      number,
    ];
    const [next, levels] = [allocate(starts.byteLength), allocate(LEVELS * LEVEL_BYTES)];
    machine.write(next, starts);
    for (let row = 0; row < length; row += TILE)
      yield machine.withScratch(() => {
        const [some, own] = [values, ids].map((all) => (all ? machine.stage(all.subarray(row, row + TILE)) : 0)) as [
          number,
          number,
        ];
        kernels.placeEntries(some, own, row, Math.min(TILE, length - row), descending, next, entries);
      });

    /** As the kernel of this name, but with pauses. It deals a long cell itself. */
    function* rankCells(
      from: number,
      other: number,
      ends: number,
      cells: number,
      areGroups: boolean,
      rank: number,
      room: number,
    ): Routine<void> {
      const endOf = (cell: number): number => machine.u32[ends / 4 + cell] as number;
      for (let [cell, start] = [0, 0]; cell < cells; start = endOf(cell - 1), yield) {
        const [first, own] = [cell, areGroups ? rank : rank + start];
        while (cell < cells && endOf(cell) - start <= STRETCH) cell++;
        if (cell > first) {
          kernels.rankCells(from, start, ends + 4 * first, ends + 4 * cell, areGroups, own, other, room, ranks);
          continue;
        }
        const [long, count] = [from + ENTRY * start, endOf(cell++) - start];
        const dealt = kernels.dealEntries(long, count, other, room);
        if (dealt === 0) kernels.rankAlike(long, count, own, ranks);
        else yield* rankCells(other, long, room, dealt, false, own, room + LEVEL_BYTES);
      }
    }
    yield* rankCells(entries, spare, next, starts.length - 1, true, 1, levels);
    const results = new Float64Array(length);
    yield* inParts(length, (start, end) =>
      results.set(machine.u32.subarray(ranks / 4 + start, ranks / 4 + end), start),
    );
    return results;
  } finally {
    for (const block of blocks) machine.heap.free(block);
  }
}

/** Writes the ranks of some rows among those of their group. */
export function rankBy(
  compare: (a: number, b: number) => number,
  rows: number[],
  ranks: Float64Array,
  ids?: Int32Array,
): void {
  const groupOf = (row: number | undefined): number => ids?.[row as number] ?? 0;
  rows.sort((a, b) => groupOf(a) - groupOf(b) || compare(a, b));
  for (let i = 0, first = 0, rank = 1; i < rows.length; i++) {
    if (i > 0 && groupOf(rows[i - 1]) !== groupOf(rows[i])) [first, rank] = [i, 1];
    else if (i > 0 && compare(rows[i - 1] as number, rows[i] as number) < 0) rank = i - first + 1;
    ranks[rows[i] as number] = rank;
  }
}

/** Each row's rank by one key within its group. `starts` is what `startsOf` gives. */
export function* ranksWithin(key: RankKey, ids: Int32Array | undefined, starts: Int32Array): Routine<Float64Array> {
  const [machine, { values, descending }] = [privateMachine(), key];
  if (typeof machine !== 'string') return yield* byKernels(machine, key, ids, starts);
  const ranks = new Float64Array(values.length);
  const compare = (a: number, b: number): number =>
    (descending ? -1 : 1) * compareNumbers(values[a] as number, values[b] as number);
  rankBy(
    compare,
    listBy(values.length, (row) => row),
    ranks,
    ids,
  );
  return ranks;
}

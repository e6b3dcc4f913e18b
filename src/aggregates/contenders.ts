import { Lane } from '../columns/storage.js';
import { Detour } from '../core/detour.js';
import { compareNaturally } from '../core/order.js';
import { either, opposite, presentRows } from '../engine/masks.js';
import { dictionaryValues } from '../engine/operand.js';
import { ranked } from '../engine/rank.js';
import type { Rows } from '../engine/rows.js';
import type { Scope } from '../engine/scope.js';
import { Slots } from '../engine/slots.js';
import { isSimple, type SortColumn } from '../engine/sort-keys.js';
import { States } from '../engine/states-step.js';
import { feeding, reshaped, type Step } from '../engine/step.js';
import { boundAt, boundsOf, hasNaN, MAX, MIN } from '../engine/totals.js';
import { SCAN_NANOS_PER_BYTE } from '../engine/workspace.js';
import { type Quota, Shortlisting } from './shortlist.js';

/** A row that may be among the best, with its keys, and its first key's rank if that is a number. */
interface Contender {
  readonly row: number;
  readonly keys: unknown[];
  readonly rank: bigint;
}

function compareKeys(columns: readonly SortColumn[], a: Contender, b: Contender): number {
  for (let i = 0; i < columns.length; i++) {
    const { descending, missing } = columns[i] as SortColumn;
    const [x, y] = [a.keys[i], b.keys[i]];
    if ((x === null || y === null) && missing === undefined)
      throw new Detour('A comparator meets a missing key that it does not place.');
    const order =
      x === null || y === null
        ? (Number(y === null) - Number(x === null)) * (missing === 'first' ? 1 : -1)
        : compareNaturally(x, y) * (descending ? -1 : 1);
    if (order !== 0) return order;
  }
  return 0;
}

const BEST_RANK = 2n ** 64n - 1n;

/** The mask of the rows whose ranks reach `bar`. */
function reaching({ machine, count }: Rows, ranks: number, bar: bigint): number {
  const mask = machine.scratch(count);
  machine.kernels.maskBetween(Lane.U64, ranks, count, machine.stage(BigUint64Array.of(bar, BEST_RANK)), mask);
  return mask;
}

/** A rank that at least `places` of the rows reach, and as a rule few more. */
function rankReachedBy(places: number, { machine, count }: Rows, ranks: number, hands: number): bigint {
  const bests = machine.scratch(8 * hands);
  machine.kernels.bestOfHands(ranks, count, hands, bests);
  const sorted = machine.u64.slice(bests / 8, bests / 8 + hands).sort();
  return sorted[hands - places] as bigint;
}

/**
 * The numbers of the best rows under any comparator of the library's. The kernels turn away each row
 * whose first key cannot reach its group's list, which is nearly all, and JavaScript judges the rest.
 */
export function contendersStep(
  { work, grouped }: Scope,
  columns: readonly SortColumn[],
  greatest: boolean,
  quota: Quota,
): Step<number[]> {
  const { operand: first, descending, missing } = columns[0] as SortColumn;
  const prefersGreater = greatest !== descending;
  const ranks = first.dictionary ? undefined : ranked(first, !prefersGreater);
  const lists = new Shortlisting<Contender>(quota, (a, b) =>
    greatest ? compareKeys(columns, b, a) : compareKeys(columns, a, b),
  );
  const states = new States(work, lists.empty, lists.merge, false);
  const bars = new Slots(work, 8);
  const tiesLose = quota !== 'ties' && isSimple(columns);
  const places = quota === 'ties' ? 1 : quota;
  const hands = 32 + 2 * places;
  for (const { operand } of columns) if (operand.dictionary) dictionaryValues(operand);
  work.cost += ranks === undefined ? 50 : grouped ? 3 : SCAN_NANOS_PER_BYTE * first.bytes;

  /** Without groups, a tile's bounds turn it away whole, at the speed of memory. */
  const isHopeless = (rows: Rows): boolean => {
    const bar = lists.barOf(states.container(0))?.item.keys[0];
    const { address, present } = rows.vector(first);
    if (bar === undefined || bar === null || present !== 0) return false;
    const report = boundsOf(rows.machine, first.lane, address, rows.count);
    const order =
      compareNaturally(boundAt(rows.machine, first.lane, report + (prefersGreater ? MAX : MIN)), bar) *
      (prefersGreater ? 1 : -1);
    return !hasNaN(rows.machine, report) && (order < 0 || (order === 0 && tiesLose));
  };

  const contending = (rows: Rows): Rows => {
    if (ranks === undefined) return rows;
    const { machine, count } = rows;
    const { address, present } = rows.vector(ranks);
    const bar = bars.reserve(rows.groups);
    const mask = grouped ? machine.scratch(count) : reaching(rows, address, machine.u64[bar / 8] as bigint);
    if (grouped) machine.kernels.maskContenders(bar, rows.ids, address, count, mask);
    let kept = rows.keep(present === 0 ? mask : either(rows, mask, opposite(rows, present)));
    // In the first tile, and in sorted data, every row beats the list; but few beat the rest of their tile.
    for (let before = Infinity; !grouped && present === 0 && kept.count > 2 * hands && kept.count < before / 2; ) {
      before = kept.count;
      const keptRanks = kept.vector(ranks).address;
      kept = kept.keep(reaching(kept, keptRanks, rankReachedBy(places, kept, keptRanks, hands)));
    }
    return kept;
  };

  const fold = (all: Rows): void => {
    // Every key is checked in every row, whichever rows turn out to be compared.
    for (const { operand } of columns) if (!operand.isColumn) all.vector(operand);
    const rows = missing ? all : presentRows(all, first);
    if (rows.count === 0 || quota === 0 || (!grouped && ranks !== undefined && isHopeless(rows))) return;
    const kept = contending(rows);
    const { machine, ids } = kept;
    for (let i = 0; i < kept.count; i++) {
      const keys = columns.map(({ operand }) => operand.valueAt(kept, i));
      const group = ids && (machine.u32[ids / 4 + i] as number);
      const list = states.container(group);
      lists.offer(list, {
        row: kept.firstRow + kept.positionOf(i),
        keys,
        rank: (ranks?.valueAt(kept, i) ?? 0n) as bigint,
      });
      const bar = ranks && lists.barOf(list)?.item.rank;
      if (bar !== undefined) machine.u64[bars.addressOf(group) / 8] = tiesLose && bar < BEST_RANK ? bar + 1n : bar;
    }
  };
  return reshaped(feeding(states, fold), (list) => lists.best(list).map(({ row }) => row));
}

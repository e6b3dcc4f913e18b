import { Lane } from '../../columns/storage.js';
import { Fallback } from '../../core/fallback.js';
import { compareNaturally } from '../../core/order.js';
import { groupBounds } from '../../engine/groups/group-bounds.js';
import { GroupLists } from '../../engine/groups/group-lists.js';
import type { Scope } from '../../engine/scope.js';
import type { SortColumn } from '../../engine/sort-keys.js';
import { isSimple } from '../../engine/sort-keys.js';
import { reshaped, type Step } from '../../engine/step.js';
import { entriesOf, keepCodes } from '../../operands/column-operand.js';
import { opposite, presentRows } from '../../operands/masks.js';
import { Operand } from '../../operands/operand.js';
import { ranked, valueOfRank } from '../../operands/rank.js';
import type { Rows } from '../../operands/rows.js';
import { Slots } from '../../operands/slots.js';
import { boundsOf, hasNaN, MAX, MIN } from '../../operands/tile-report.js';
import { SCAN_NANOS_PER_BYTE } from '../../operands/workspace.js';
import type { Quota } from './top-k-list.js';

/** The kernels have a bit for each word. */
const MAX_WORDS = 32;
const BEST_RANK = 2n ** 64n - 1n;

/** One word of an entry of assembly/extremes/top-k.ts. */
interface Word {
  readonly values: Operand;
  /** Given for a dictionary's codes: positive if the first is the better. */
  readonly compare?: (a: number, b: number) => number;
}

/** A rank for each row by whether it has a value. */
function presenceRanks(operand: Operand, missingWins: boolean): Operand {
  return new Operand(operand.work, { lane: Lane.U64, big: true, nullable: false }, (rows) => {
    const { machine, count } = rows;
    const ones = machine.scratch(8 * count);
    const { present } = rows.vector(operand);
    machine.kernels.fillBytes(ones, present === 0 && missingWins ? 0 : 0xff, 8 * count);
    if (present !== 0)
      machine.kernels.clearMissing(8, ones, missingWins ? opposite(rows, present) : present, count, ones);
    return { address: ones, present: 0 };
  });
}

/** A missing key that the comparator does not place loses. */
function wordsOf({ operand, descending, missing }: SortColumn, greatest: boolean, mayBeMissing: boolean): Word[] {
  const missingWins = missing === (greatest ? 'last' : 'first');
  const direction = greatest === descending ? -1 : 1;
  if (!operand.dictionary) {
    const ranks = { values: ranked(operand, direction < 0) };
    return operand.nullable && mayBeMissing ? [{ values: presenceRanks(operand, missingWins) }, ranks] : [ranks];
  }
  keepCodes(operand);
  if (operand.dictionary.isLocal)
    operand.work.facts.localReason = 'A comparator orders the text that a formula chooses.';
  const entries = entriesOf(operand);
  const compare = (a: number, b: number): number => {
    if (a === 0 || b === 0) return (a === 0) === missingWins ? 1 : -1;
    try {
      return direction * Math.sign(compareNaturally(entries()[a], entries()[b]));
    } catch {
      throw new Fallback('A comparator cannot compare some of its keys.');
    }
  };
  return [{ values: ranked(operand, false), compare }];
}

/** The mask of the rows whose ranks reach `threshold`. */
function reaching({ machine, count }: Rows, ranks: number, threshold: bigint): number {
  const mask = machine.scratch(count);
  machine.kernels.maskBetween(Lane.U64, ranks, count, machine.stage(BigUint64Array.of(threshold, BEST_RANK)), mask);
  return mask;
}

/** In the first tile, and in sorted data, every row beats the list; but few beat the rest of their tile. */
function bestOfTile(rows: Rows, ranks: Operand, places: number): Rows {
  const { machine } = rows;
  const stripes = 32 + 2 * places;
  let kept = rows;
  for (let before = Infinity; kept.count > 2 * stripes && kept.count < before / 2; ) {
    before = kept.count;
    const [address, bests] = [ranks.cleared(kept), machine.scratch(8 * stripes)];
    machine.kernels.bestOfStripes(address, kept.count, stripes, bests);
    const sorted = machine.u64.slice(bests / 8, bests / 8 + stripes).sort();
    kept = kept.keep(reaching(kept, address, sorted[stripes - places] as bigint));
  }
  return kept;
}

/** Whether a tile's bounds turn it away whole, which takes no longer than reading it. */
function fallsShort(rows: Rows, key: Operand, prefersLess: boolean, threshold: bigint): boolean {
  const { machine, count } = rows;
  const report = boundsOf(machine, key.lane, rows.vector(key).address, count);
  const bound = report + (prefersLess ? MIN : MAX);
  if (key.lane === Lane.I32) machine.i32[bound / 4] = machine.f64[bound / 8] as number;
  const rank = machine.scratch(8);
  machine.kernels.toRanks(key.lane, bound, 1, prefersLess, rank);
  return !hasNaN(machine, report) && (machine.u64[rank / 8] as bigint) < threshold;
}

/**
 * Each group's best rows, best first, as what `read` makes of their entries. The first word turns away
 * each row that cannot reach its group's list, which is nearly all, and only the rest have their other keys read.
 */
function bestRowsStep<E>(
  { work, grouped }: Scope,
  columns: readonly SortColumn[],
  greatest: boolean,
  quota: Quota,
  read: (entry: number, end: number) => E,
): Step<E[]> {
  const { operand: key, descending, missing } = columns[0] as SortColumn;
  const words = columns.flatMap((column, i) => wordsOf(column, greatest, i > 0 || missing !== undefined));
  if (words.length > MAX_WORDS) throw new Fallback(`A comparator has more than ${MAX_WORDS / 2} keys.`);
  const first = (words[0] as Word).values;
  const entryBytes = 8 * words.length + 8;
  const codes = words.reduce((bits, { compare }, i) => bits | (compare ? 1 << i : 0), 0);
  const order = Int32Array.of(words.length, codes, quota === 'ties' ? 0 : Math.min(quota, 2 ** 31 - 1));
  const compareCodes = (word: number, a: number, b: number): number => words[word]?.compare?.(a, b) as number;
  /** The order, and after it room for one entry. */
  const room = new Slots(work, 16 + entryBytes);
  /** The address of the order, for a kernel that is about to be called. */
  const stageOrder = (): number => {
    work.machine.compareCodes = compareCodes;
    if (room.size === 0) work.machine.write(room.reserve(1), order);
    return room.addressOf(0);
  };
  const lists = new GroupLists(work, (pool, ...rest) =>
    work.machine.kernels.mergeBestRows(pool, stageOrder(), ...rest),
  );
  const thresholds = new Slots(work, 8);
  work.facts.cost += key.dictionary ? 30 : grouped ? 2 : SCAN_NANOS_PER_BYTE * key.bytes;

  if (grouped && quota !== 'ties') work.facts.rankedPerGroup = Math.max(work.facts.rankedPerGroup, quota);

  const candidatesAmong = (rows: Rows): Rows | undefined => {
    const { machine, count } = rows;
    const address = thresholds.reserve(rows.groups);
    if (key.dictionary) return rows;
    if (grouped) {
      const mask = machine.scratch(count);
      machine.kernels.maskCandidates(address, rows.ids, first.cleared(rows), count, mask);
      return rows.keep(mask);
    }
    const threshold = machine.u64[address / 8] as bigint;
    const isRankedByValue = !(missing && key.nullable);
    if (threshold > 0n && isRankedByValue && fallsShort(rows, key, greatest === descending, threshold))
      return undefined;
    return bestOfTile(rows.keep(reaching(rows, first.cleared(rows), threshold)), first, quota === 'ties' ? 1 : quota);
  };

  return {
    commutative: false,
    fold(all) {
      // Every key is checked in every row, whichever rows turn out to be compared.
      for (const { operand } of columns) if (!operand.isColumn) all.vector(operand);
      const present = missing ? all : presentRows(all, key);
      const rows = present.count > 0 && quota !== 0 ? candidatesAmong(present) : undefined;
      if (rows === undefined || rows.count === 0) return;
      const { machine, ids, firstRow, count } = rows;
      const vectors = machine.stage(Uint32Array.from(words, ({ values }) => values.cleared(rows)));
      const [positions, entry, bars] = [rows.positions(), machine.scratch(entryBytes), thresholds.addressOf(0)];
      lists.fold(rows, (pool, heads, start) =>
        machine.kernels.offerRows(
          pool,
          stageOrder(),
          heads,
          bars,
          ids,
          vectors,
          positions,
          firstRow,
          start,
          count,
          entry,
        ),
      );
    },
    save: () => lists.save(),
    absorb: (saved, renumbering) => lists.absorb(saved, renumbering),
    container(group) {
      const { machine } = work;
      const { address, size } = lists.listOf(group);
      if (quota !== 'ties' && size > 2)
        machine.kernels.sortBestRows(stageOrder(), address, size, room.addressOf(0) + 16);
      const best = new Array<E>(size);
      for (let place = 0; place < size; place++) {
        const entry = address + entryBytes * (quota === 'ties' ? place : size - 1 - place);
        best[place] = read(entry, entry + entryBytes);
      }
      return best;
    },
  };
}

/** The best elements, best first. */
export function bestElementsStep(
  scope: Scope,
  columns: readonly SortColumn[],
  greatest: boolean,
  quota: Quota,
  owner: string,
): Step<unknown[]> {
  const { work } = scope;
  const { operand, descending } = columns[0] as SortColumn;
  if (!isSimple(columns) || !scope.areElements(operand)) {
    const elementAt = scope.elementsFor(owner);
    return bestRowsStep(scope, columns, greatest, quota, (_, end) => {
      const { i32 } = work.machine;
      return elementAt((~(i32[end / 4 - 2] as number) >>> 0) + ~(i32[end / 4 - 1] as number) * 2 ** 32);
    });
  }
  // An element that is its own key follows from its rank. Fetching it from the source would miss the cache.
  const prefersLess = greatest === descending;
  if (quota === 1 && scope.grouped)
    return reshaped(groupBounds(operand), (extremes) =>
      extremes ? [operand.typed(extremes[prefersLess ? 0 : 1])] : [],
    );
  const flip = -prefersLess;
  return bestRowsStep(scope, columns, greatest, quota, (entry) => {
    const { i32 } = work.machine;
    return operand.typed(
      valueOfRank(operand.lane, (i32[entry / 4] as number) ^ flip, (i32[entry / 4 + 1] as number) ^ flip),
    );
  });
}

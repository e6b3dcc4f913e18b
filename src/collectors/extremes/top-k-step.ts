import { Fallback } from '../../core/fallback.js';
import type { Routine } from '../../core/routine.js';
import { Lane } from '../../memory/storage.js';
import { presentRows } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { type CodePlaces, placesIn, textListOf } from '../../operands/text-lists.js';
import type { Rows } from '../../runtime/rows.js';
import { type Renumbering, Slots } from '../../runtime/slots.js';
import { boundsOf, hasNaN, MAX, MIN } from '../../runtime/tile-report.js';
import { SCAN_NANOS_PER_BYTE, type Workspace } from '../../runtime/workspace.js';
import type { SortColumn } from '../../sort/keys.js';
import { GroupLists } from '../../steps/groups/group-lists.js';
import type { Scope } from '../../steps/scope.js';
import { reshaped, type Step } from '../../steps/step.js';
import type { PackedText } from '../../text/packed-text.js';
import type { TextList } from '../../text/text-list.js';
import type { Machine } from '../../wasm/machine.js';
import { HeldTexts } from './held-texts.js';
import { type Word, wordsOf } from './rank-words.js';
import type { Quota } from './top-k-list.js';

/** The kernels have a bit for each word. */
const MAX_WORDS = 32;
const ORDER_BYTES = 24;
const BEST_RANK = 2n ** 64n - 1n;

interface Saved {
  readonly texts: PackedText | undefined;
  readonly lists: ReturnType<GroupLists['save']>;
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

/** Whether a tile's bounds show that no row of it reaches the threshold. Finding them takes no longer than reading the tile. */
function fallsShort(rows: Rows, key: Operand, prefersLess: boolean, threshold: bigint): boolean {
  const { machine, count } = rows;
  const report = boundsOf(machine, key.lane, rows.vector(key).address, count);
  const bound = report + (prefersLess ? MIN : MAX);
  if (key.lane === Lane.I32) machine.i32[bound / 4] = machine.f64[bound / 8] as number;
  const rank = machine.scratch(8);
  machine.kernels.toRanks(key.lane, bound, 1, prefersLess, rank);
  return !hasNaN(machine, report) && (machine.u64[rank / 8] as bigint) < threshold;
}

/** The row number of the entry that ends at an address. An entry's last word is the complement of that number. */
function rowIn({ i32 }: Machine, end: number): number {
  return (~(i32[end / 4 - 2] as number) >>> 0) + ~(i32[end / 4 - 1] as number) * 2 ** 32;
}

/**
 * Each group's best rows, best first, as the addresses of their entries. The first word turns away each row that cannot
 * reach its group's list, which is nearly all, and only the rest have their other keys read.
 */
export class BestRows implements Step<number[]> {
  readonly commutative = false;
  private readonly work: Workspace;
  private readonly words: readonly Word[];
  private readonly entryBytes: number;
  private readonly lists: GroupLists;
  private readonly thresholds: Slots;
  private readonly held: HeldTexts;
  /** The order, and after it room for one entry. */
  private readonly room: Slots;
  private readonly reachingByText: ((rows: Rows) => Rows) | undefined;

  constructor(
    private readonly scope: Scope,
    private readonly columns: readonly SortColumn[],
    private readonly greatest: boolean,
    private readonly quota: Quota,
  ) {
    const { work, grouped } = scope;
    const { operand: key } = columns[0] as SortColumn;
    this.work = work;
    this.held = new HeldTexts(work, () => this.ownCodes());
    this.words = columns.flatMap((column, i) =>
      wordsOf(column, greatest, i > 0 || column.missing !== undefined, this.held),
    );
    if (this.words.length > MAX_WORDS) throw new Fallback(`A comparator has more than ${MAX_WORDS / 2} keys.`);
    this.entryBytes = 8 * this.words.length + 8;
    this.room = new Slots(work, ORDER_BYTES + this.entryBytes);
    this.lists = new GroupLists(work, (pool, ...rest) =>
      work.machine.kernels.mergeBestRows(pool, this.order(), ...rest),
    );
    this.thresholds = new Slots(work, 8);
    this.reachingByText = this.words[0]?.coded && this.textFilter(key);
    work.facts.cost += key.dictionary ? 5 : grouped ? 2 : SCAN_NANOS_PER_BYTE * key.bytes;
    if (grouped && quota !== 'ties') work.facts.rankedPerGroup = Math.max(work.facts.rankedPerGroup, quota);
  }

  private readonly compareCodes = (word: number, a: number, b: number): number =>
    this.words[word]?.coded?.compare(a, b) as number;

  /** The address of the order, for a kernel that is about to be called. */
  private order(): number {
    const { words, quota, room } = this;
    const { machine } = this.work;
    machine.compareCodes = this.compareCodes;
    if (room.size === 0) {
      const bitsOf = (test: (word: Word) => unknown): number =>
        words.reduce((bits, word, i) => bits | (test(word) ? 1 << i : 0), 0);
      const coded = [bitsOf((word) => word.coded), bitsOf((word) => word.coded?.prefersLess)];
      machine.write(
        room.reserve(1),
        Int32Array.of(words.length, ...coded, quota === 'ties' ? 0 : Math.min(quota, 2 ** 31 - 1)),
      );
    }
    const address = room.addressOf(0);
    if (machine.u32[address / 4 + 1] !== 0) {
      const { isPlain, bytes, offsets } = this.held.list;
      machine.u32.set([isPlain ? bytes : 0, offsets], address / 4 + 4);
    }
    return address;
  }

  /** Where some entries have codes of held texts. */
  private codesIn(entries: Uint8Array): CodePlaces[] {
    return this.words.flatMap(({ coded }, i) => (coded ? placesIn(entries, 2 * i, this.entryBytes / 4) : []));
  }

  private ownCodes(): CodePlaces[] {
    const { thresholds } = this;
    const bars = this.work.machine.u8.subarray(thresholds.addressOf(0), thresholds.addressOf(thresholds.size));
    return this.codesIn(this.lists.bytes).concat(this.reachingByText ? placesIn(bars, 0, 2) : []);
  }

  private textFilter(key: Operand): (rows: Rows) => Rows {
    const [source, losses] = [textListOf(key), new Slots(this.work, 4)];
    let known: TextList | undefined;
    return (rows) => {
      const { machine, ids, count, groups } = rows;
      const [codes, texts, mask] = [rows.vector(key).address, source(), machine.scratch(count)];
      if (!texts.isPlain || !this.held.list.isPlain) return rows;
      if (texts !== known) losses.clear();
      known = texts;
      const [lost, bars] = [losses.reserve(texts.size), this.thresholds.addressOf(0)];
      machine.kernels.maskTextCandidates(
        this.order(),
        bars,
        ids,
        groups,
        texts.bytes,
        texts.offsets,
        codes,
        lost,
        count,
        mask,
      );
      return rows.keep(mask);
    };
  }

  private reachingInGroups(rows: Rows, first: Operand): Rows {
    const { machine, ids, count } = rows;
    const mask = machine.scratch(count);
    machine.kernels.maskCandidates(this.thresholds.addressOf(0), ids, first.cleared(rows), count, mask);
    return rows.keep(mask);
  }

  private candidatesAmong(rows: Rows): Rows | undefined {
    const { machine } = rows;
    const { operand: key, descending, missing } = this.columns[0] as SortColumn;
    const [first, places] = [(this.words[0] as Word).values, this.quota === 'ties' ? 1 : this.quota];
    const address = this.thresholds.reserve(rows.groups);
    if (this.reachingByText) return this.reachingByText(rows);
    if (this.scope.grouped) {
      const kept = this.reachingInGroups(rows, first);
      if (places > 1 || kept.count < rows.count / 4 || kept.count < rows.groups / 4) return kept;
      // In sorted data every row beats its group's best, but only one also beats the rest of its tile.
      machine.kernels.raiseThresholds(address, kept.ids, first.cleared(kept), kept.count);
      return this.reachingInGroups(kept, first);
    }
    const threshold = machine.u64[address / 8] as bigint;
    const isRankedByValue = !key.dictionary && !(missing && key.nullable);
    if (threshold > 0n && isRankedByValue && fallsShort(rows, key, this.greatest === descending, threshold))
      return undefined;
    return bestOfTile(rows.keep(reaching(rows, first.cleared(rows), threshold)), first, places);
  }

  fold(all: Rows): void {
    const { operand: key, missing } = this.columns[0] as SortColumn;
    // Every key is checked in every row, whichever rows turn out to be compared.
    if (this.work.facts.hasEffects) for (const { operand } of this.columns) if (!operand.isColumn) all.vector(operand);
    const present = missing ? all : presentRows(all, key);
    const rows = present.count > 0 && this.quota !== 0 ? this.candidatesAmong(present) : undefined;
    if (rows === undefined || rows.count === 0) return;
    const { machine, ids, firstRow, count } = rows;
    const vectors = machine.stage(Uint32Array.from(this.words, ({ values }) => values.cleared(rows)));
    const [positions, entry, bars] = [rows.positions(), machine.scratch(this.entryBytes), this.thresholds.addressOf(0)];
    this.lists.fold(rows, (pool, heads, start) =>
      machine.kernels.offerRows(
        pool,
        this.order(),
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
    this.held.tidy();
  }

  save(): Saved {
    // The thresholds stay behind, and must keep no text from being dropped.
    this.thresholds.clear();
    const texts = this.held.save();
    return { texts, lists: this.lists.save() };
  }

  *absorb(saved: unknown, renumbering: Renumbering | undefined): Routine<void> {
    const { texts, lists } = saved as Saved;
    if (texts !== undefined) this.held.absorb(texts, this.codesIn(lists[1]));
    yield* this.lists.absorb(lists, renumbering);
    this.held.tidy();
  }

  container(group: number): number[] {
    const { entryBytes, quota } = this;
    const { address, size } = this.lists.listOf(group);
    if (quota !== 'ties' && size > 2)
      this.work.machine.kernels.sortBestRows(this.order(), address, size, this.room.addressOf(0) + ORDER_BYTES);
    const best = new Array<number>(size);
    for (let place = 0; place < size; place++)
      best[place] = address + entryBytes * (quota === 'ties' ? place : size - 1 - place);
    return best;
  }

  /** One of the keys of a group's only row, as for `keyAt`; `undefined` if the group has none. */
  bestKeyOf(group: number, position: number): unknown {
    const { address, size } = this.lists.listOf(group);
    return size === 0 ? undefined : this.keyAt(address, position);
  }

  /** The number of an entry's row. */
  rowAt(entry: number): number {
    return rowIn(this.work.machine, entry + this.entryBytes);
  }

  /** The rows in all its lists. */
  rows(): number[] {
    const rows: number[] = [];
    for (let group = 0; group < this.lists.size; group++) {
      const { address, size } = this.lists.listOf(group);
      for (let place = 0; place < size; place++) rows.push(this.rowAt(address + place * this.entryBytes));
    }
    return rows;
  }

  /** The value in one word of an entry. A negative position counts from the last. */
  keyAt(entry: number, position: number): unknown {
    const word = position < 0 ? this.words.length + position : position;
    return this.words[word]?.read?.(entry + 8 * word);
  }
}

/** What `read` makes of each group's best rows, best first. */
function reading<E>(step: BestRows, read: (entry: number) => E): Step<E[]> {
  return reshaped(step, (entries) => entries.map(read));
}

/** The best elements, best first. */
export function bestElementsStep(
  scope: Scope,
  columns: readonly SortColumn[],
  greatest: boolean,
  quota: Quota,
  owner: string,
): Step<unknown[]> {
  const [{ operand, descending, missing }, second] = columns as [SortColumn, SortColumn?];
  const isOwnKey =
    second === undefined && !(missing && (operand.nullable || operand.dictionary)) && scope.areElements(operand);
  if (isOwnKey && quota === 1 && !operand.dictionary)
    return scope.planned(
      (aggregate) => aggregate.bounds(operand),
      (bounds, group) => {
        const best = bounds.of(group)?.[greatest === descending ? 0 : 1];
        return best === undefined ? [] : [operand.typed(best)];
      },
    );
  const step = new BestRows(scope, columns, greatest, quota);
  // An element that is its own key follows from its entry. Fetching it from the source would miss the cache.
  if (isOwnKey) return reading(step, (entry) => step.keyAt(entry, 0));
  const elementAt = scope.elementsFor(owner, () => step.rows());
  return reading(step, (entry) => elementAt(step.rowAt(entry)));
}

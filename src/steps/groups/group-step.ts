import { listBy } from '../../core/list-by.js';
import type { Routine } from '../../core/routine.js';
import { Lane } from '../../memory/storage.js';
import { keepCodes } from '../../operands/column-operand.js';
import { adoptEntries, entrySaver } from '../../operands/local-codes.js';
import { MappedEntries } from '../../operands/mapped-entries.js';
import { maskWords } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { type CodePlaces, placesIn } from '../../operands/text-lists.js';
import { valueOfKey } from '../../operands/words.js';
import { startTask } from '../../runtime/finishing-tasks.js';
import type { Rows } from '../../runtime/rows.js';
import { eachSaved, type Renumbering, Slots } from '../../runtime/slots.js';
import type { KeyPartition, Workspace } from '../../runtime/workspace.js';
import type { Entries } from '../../text/dictionary.js';
import type { Grouping, Step } from '../step.js';
import { GroupTable, type SavedTable } from './group-table.js';
import { FirstRows, interleave, rowsOfPartition } from './key-partitions.js';
import { UNPACKING } from './key-words.js';
import { OuterOrder } from './outer-order.js';

/** The groups within one group of the enclosing collector, in order of first encounter. */
export interface Groups {
  readonly size: number;
  /** The id of the group at a position, as the inner step knows it. */
  idAt(position: number): number;
}

interface Saved {
  readonly table: SavedTable;
  /** For each key whose dictionary that thread filled, what its codes stand for. */
  readonly entries: readonly (Entries | undefined)[];
  readonly inner: unknown;
  /** For a partition of the keys. */
  readonly firstRows: Uint8Array | undefined;
}

function wordsIn(key: Operand): number {
  return key.bytes / 4 + Number(key.nullable);
}

/**
 * Splits rows into groups by some keys, and hands them on. Under other groups, the outer id is one
 * more word of the key, so one table serves any depth of nesting.
 */
export class GroupStep<Inner> implements Step<Groups>, Grouping {
  readonly commutative = false;
  readonly work: Workspace;
  /** Whether these groups lie within outer groups. If not, a group's id is its position in the result. */
  readonly nested: boolean;
  readonly grouping: Grouping | undefined;
  private outerOrder: OuterOrder | undefined;
  private readonly table: GroupTable;
  private readonly firstRows: FirstRows;
  private readonly firstWords: number[];
  private readonly entrySavers: readonly ReturnType<typeof entrySaver>[];
  private readonly assign: (rows: Rows) => number;

  /** @param signedZero Whether -0 and 0 are different keys. */
  constructor(
    scope: { readonly work: Workspace; readonly grouped: boolean },
    readonly keys: readonly Operand[],
    readonly inner: Step<Inner>,
    private readonly signedZero = false,
  ) {
    this.work = scope.work;
    this.nested = scope.grouped;
    keys.forEach(keepCodes);
    this.entrySavers = keys.map(entrySaver);
    let width = Number(this.nested);
    this.firstWords = keys.map((key) => {
      width += wordsIn(key);
      return width - wordsIn(key);
    });
    this.table = new GroupTable(this.work, width);
    this.firstRows = new FirstRows(this.work);
    // Threads that number their own strings would not agree on a key's partition.
    this.grouping = this.nested || keys.some((key) => key.dictionary?.isLocal) ? undefined : this;
    this.work.facts.cost += width;
    const [key] = keys;
    const idsOf = (rows: Rows): number => this.idsOf(rows);
    // A key that is computed from a small dictionary needs no vector of values, as each code always leads to the same group.
    const isOfFewEntries = key instanceof MappedEntries && keys.length === 1 && !this.nested && key.hasFixedEntries;
    this.assign = isOfFewEntries ? key.remembering(idsOf) : idsOf;
  }

  get size(): number {
    return this.table.size;
  }

  private get partition(): KeyPartition | undefined {
    return this.nested ? undefined : this.work.partition;
  }

  private appendWords(words: number[], allOnes: number[], key: Operand, rows: Rows): void {
    const { machine, count } = rows;
    const { kernels } = machine;
    const values = key.cleared(rows);
    if (key.lane === Lane.I32) words.push(values);
    else {
      const halves = [machine.scratch(4 * count), machine.scratch(4 * count)] as const;
      if (key.bins) kernels.numberBins(values, count, ...key.bins.numbering, ...halves);
      else if (key.lane === Lane.F64) kernels.splitDoubles(values, count, this.signedZero, ...halves);
      else kernels.splitWords(values, count, ...halves);
      words.push(...halves);
    }
    if (!key.nullable) return;
    const { present } = rows.vector(key);
    const flags = maskWords(rows, present);
    if (present === 0) allOnes.push(flags);
    words.push(flags);
  }

  /** The address of a vector for each word of the rows' keys. */
  private wordsFor(rows: Rows, allOnes: number[] = []): number[] {
    const words = this.nested ? [rows.ids] : [];
    for (const key of this.keys) this.appendWords(words, allOnes, key, rows);
    return words;
  }

  /** The address of each row's group id. */
  idsOf(rows: Rows): number {
    const allOnes: number[] = [];
    return this.table.assign(this.wordsFor(rows, allOnes), rows.count, allOnes);
  }

  /** Forgets its keys. */
  clear(): void {
    this.table.clear();
  }

  fold(all: Rows): void {
    const { partition, table } = this;
    const rows = partition === undefined || all.count === 0 ? all : rowsOfPartition(all, this.wordsFor(all), partition);
    if (rows.count === 0) return;
    const grouped = rows.grouped(this.assign(rows), table.size);
    if (partition !== undefined) this.firstRows.note(grouped);
    this.inner.fold(grouped);
  }

  save(): Saved {
    const { partition, table, inner, firstRows } = this;
    const saved = table.save(partition === undefined && !this.keys.some(({ dictionary }) => dictionary?.isLocal));
    const entries = this.entrySavers.map((save, position) => save(() => this.codesIn(saved, position)));
    return {
      table: saved,
      entries,
      inner: inner.save(),
      firstRows: partition && firstRows.save(),
    };
  }

  *absorb(saved: unknown, outer: Renumbering | undefined): Routine<void> {
    const { table, work } = this;
    const { machine } = work;
    const { table: theirs, entries, inner } = saved as Saved;
    for (const [position, own] of entries.entries())
      if (own !== undefined) yield* adoptEntries(this.keys[position] as Operand, own, this.codesIn(theirs, position));
    const count = theirs.keys.length / table.keys.slotBytes;
    const isSame = table.size === 0 && outer?.isSame !== false;
    const ids = new Slots(work, 4);
    ids.reserveExactly(count);
    if (isSame && table.adopt(theirs)) machine.kernels.countUp(0, count, ids.addressOf(0));
    else {
      table.expected = count;
      yield* eachSaved(work, theirs.keys, table.keys.slotBytes, (address, first, length) => {
        const words = table.unpack(address, length);
        if (outer !== undefined) machine.kernels.lookUpWords(words[0] as number, length, outer.ids, words[0] as number);
        machine.kernels.copyBytes(ids.addressOf(first), table.assign(words, length), 4 * length);
      });
    }
    yield* this.inner.absorb(inner, { ids: ids.addressOf(0), count, groups: table.size, isSame });
    ids.clear();
  }

  private codesIn({ keys }: SavedTable, position: number): CodePlaces[] {
    return [placesIn(keys, this.firstWords[position], this.table.width)];
  }

  *absorbPartitions(saved: readonly unknown[]): Routine<void> {
    const partitions = saved as readonly Saved[];
    const renumberings = yield* interleave(
      this.work,
      partitions.map(({ firstRows }) => firstRows as Uint8Array),
    );
    for (const [i, { table, inner }] of partitions.entries()) {
      yield* this.table.place(table, renumberings[i] as Renumbering);
      yield* this.inner.absorb(inner, renumberings[i]);
    }
  }

  /** The value of key number `position` in a group; `null` if it is missing. */
  keyOf(id: number, position: number): unknown {
    const key = this.keys[position] as Operand;
    const { i32 } = this.work.machine;
    const at = this.table.keys.addressOf(id) / 4 + (this.firstWords[position] as number);
    const low = i32[at] as number;
    if (key.dictionary) return key.dictionary.valueAt(low);
    if (key.nullable && i32[at + key.bytes / 4] === 0) return null;
    return key.typed(key.lane === Lane.I32 ? low : valueOfKey(key, low, i32[at + 1] as number));
  }

  /** Starts on each word of a key, for all the groups. A dictionary's codes are one word. */
  wordsOf(position: number): Routine<Int32Array>[] {
    const { width, keys, size: count } = this.table;
    const [first = 0, end = width] = this.firstWords.slice(position);
    return listBy(end - first, (i) =>
      startTask(this.work, UNPACKING, { address: keys.addressOf(0), width, word: first + i, count }, count),
    );
  }

  /** The groups, arranged by their outer groups. */
  get byOuter(): OuterOrder {
    if (this.outerOrder?.size !== this.table.size) this.outerOrder = new OuterOrder(this.work, this.table);
    return this.outerOrder;
  }

  container(outer: number): Groups {
    if (!this.nested) return { size: this.table.size, idAt: (position) => position };
    const { byOuter } = this;
    const start = byOuter.startOf(outer);
    return { size: byOuter.startOf(outer + 1) - start, idAt: (position) => byOuter.ids[start + position] as number };
  }
}

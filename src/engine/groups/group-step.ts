import type { Dictionary } from '../../columns/dictionary.js';
import { Lane } from '../../columns/storage.js';
import { inBatches, type Routine } from '../../core/routine.js';
import { keepCodes } from '../../operands/column-operand.js';
import { startTask } from '../../operands/finishing-tasks.js';
import { maskWords } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../operands/rows.js';
import type { Renumbering } from '../../operands/slots.js';
import { eachSaved, Slots } from '../../operands/slots.js';
import { valueOfWords } from '../../operands/words.js';
import type { KeyPartition, Workspace } from '../../operands/workspace.js';
import type { Scope } from '../scope.js';
import type { Grouping, Step } from '../step.js';
import { GroupTable, type SavedTable } from './group-table.js';
import { FirstRows, interleave, rowsOfPartition } from './key-partitions.js';
import { UNPACKING } from './key-words.js';

/** The groups within one group of the enclosing collector, in order of first encounter. */
export interface Groups {
  readonly size: number;
  /** The id of the group at a position, as the inner step knows it. */
  idAt(position: number): number;
}

interface Saved {
  readonly table: SavedTable;
  /** For each key whose dictionary that thread filled, what its codes stand for. */
  readonly entries: readonly (readonly unknown[] | undefined)[];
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
  /** Whether it is under other groups. If not, a group's id is its position. */
  readonly nested: boolean;
  readonly grouping: Grouping | undefined;
  private readonly table: GroupTable;
  private readonly firstRows: FirstRows;
  private readonly firstWords: number[];
  private byOuter: { readonly starts: Int32Array; readonly ids: Int32Array } | undefined;

  /** @param signedZero Whether -0 and 0 are different keys. */
  constructor(
    scope: Scope,
    readonly keys: readonly Operand[],
    readonly inner: Step<Inner>,
    private readonly signedZero = false,
  ) {
    this.work = scope.work;
    this.nested = scope.grouped;
    keys.forEach(keepCodes);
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
    let values = key.cleared(rows);
    if (key.lane === Lane.F64) {
      const canonical = machine.scratch(8 * count);
      kernels.canonicalDoubles(values, count, this.signedZero, canonical);
      values = canonical;
    }
    if (key.lane === Lane.I32) words.push(values);
    else {
      const halves = [machine.scratch(4 * count), machine.scratch(4 * count)] as const;
      kernels.splitWords(values, count, ...halves);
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

  fold(all: Rows): void {
    const { partition, table } = this;
    const rows = partition === undefined || all.count === 0 ? all : rowsOfPartition(all, this.wordsFor(all), partition);
    if (rows.count === 0) return;
    const allOnes: number[] = [];
    const grouped = rows.grouped(table.assign(this.wordsFor(rows, allOnes), rows.count, allOnes), table.size);
    if (partition !== undefined) this.firstRows.note(grouped);
    this.inner.fold(grouped);
  }

  save(): Saved {
    const { partition, table, inner, firstRows } = this;
    const entries = this.keys.map(({ dictionary }) => (dictionary?.isLocal ? dictionary.values : undefined));
    return {
      table: table.save(partition === undefined && !entries.some(Boolean)),
      entries,
      inner: inner.save(),
      firstRows: partition && firstRows.save(),
    };
  }

  *absorb(saved: unknown, outer: Renumbering | undefined): Routine<void> {
    const { table, work } = this;
    const { machine } = work;
    const { table: theirs, entries, inner } = saved as Saved;
    const ourCodes = yield* this.codesFor(entries);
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
        for (const [word, codes] of ourCodes)
          machine.kernels.lookUpWords(words[word] as number, length, codes.addressOf(0), words[word] as number);
        machine.kernels.copyBytes(ids.addressOf(first), table.assign(words, length), 4 * length);
      });
    }
    yield* this.inner.absorb(inner, { ids: ids.addressOf(0), count, groups: table.size, isSame });
    ids.clear();
    for (const codes of ourCodes.values()) codes.clear();
  }

  /** Our code for each of another thread's, by the word of the key that holds them. */
  private *codesFor(entries: Saved['entries']): Routine<Map<number, Slots>> {
    const byWord = new Map<number, Slots>();
    for (const [position, values] of entries.entries()) {
      if (values === undefined) continue;
      const dictionary = this.keys[position]?.dictionary as Dictionary;
      const codes = new Slots(this.work, 4);
      const first = codes.reserveExactly(values.length) / 4;
      yield* inBatches(values.length, (start, end) => {
        for (let code = start; code < end; code++)
          this.work.machine.u32[first + code] = dictionary.codeOf(values[code]);
      });
      byWord.set(this.firstWords[position] as number, codes);
    }
    return byWord;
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
    if (key.dictionary) return key.dictionary.values[low];
    if (key.nullable && i32[at + key.bytes / 4] === 0) return null;
    return key.typed(key.lane === Lane.I32 ? low : valueOfWords(key.lane, low, i32[at + 1] as number));
  }

  /** Starts on the words of a key of one word, such as a dictionary's codes, for all the groups. */
  wordsOf(position: number): Routine<Int32Array> {
    const { width, keys, size: count } = this.table;
    const word = this.firstWords[position] as number;
    return startTask(this.work, UNPACKING, { address: keys.addressOf(0), width, word, count }, count);
  }

  container(outer: number): Groups {
    if (!this.nested) return { size: this.table.size, idAt: (position) => position };
    this.byOuter ??= this.sortByOuter();
    const { starts, ids } = this.byOuter;
    const start = starts[outer] ?? 0;
    return { size: (starts[outer + 1] ?? start) - start, idAt: (position) => ids[start + position] as number };
  }

  /** A counting sort, which keeps the order of first encounter within each outer group. */
  private sortByOuter(): { starts: Int32Array; ids: Int32Array } {
    const { size, keys } = this.table;
    const { i32 } = this.work.machine;
    const outerOf = new Int32Array(size);
    let last = 0;
    for (let id = 0; id < size; id++) {
      outerOf[id] = i32[keys.addressOf(id) / 4] as number;
      last = Math.max(last, outerOf[id] as number);
    }
    const starts = new Int32Array(last + 2);
    for (let id = 0; id < size; id++) (starts[(outerOf[id] as number) + 1] as number)++;
    for (let outer = 1; outer < starts.length; outer++) (starts[outer] as number) += starts[outer - 1] as number;
    const next = starts.slice();
    const ids = new Int32Array(size);
    for (let id = 0; id < size; id++) ids[(next[outerOf[id] as number] as number)++] = id;
    return { starts, ids };
  }
}

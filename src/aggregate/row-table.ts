// The table of assembly/aggregate/, in which a group is one row of memory, and the sparse table of what overflows it.

import { BATCH, type Routine } from '../core/routine.js';
import { Lane } from '../memory/storage.js';
import { LATTICE_BYTES, type Lattices } from '../runtime/lattices.js';
import { gather, type Rows } from '../runtime/rows.js';
import { eachSaved, type Renumbering, Slots } from '../runtime/slots.js';
import type { Workspace } from '../runtime/workspace.js';
import { TILE } from '../wasm/machine.js';

/** What a field holds, numbered as in assembly/aggregate/table.ts. The kind of the sums of some powers is the highest of those. */
export const Kind = {
  Idle: 0,
  Sum: 1,
  Squares: 2,
  Fourths: 4,
  Product: 5,
  IntSum: 6,
  Count: 7,
  Bounds: 8,
  IntBounds: 9,
} as const;

/** For each kind, the words in each of its sums, or in its count or bounds. */
const WORDS: readonly (readonly number[])[] = [[], [2], [2, 3], [2, 3, 5], [2, 3, 5, 6], [4], [1], [1], [2], [1]];

// The layouts of assembly/aggregate/table.ts and overflow.ts. The first two are in 32-bit words.
const [TABLE_WORDS, FIELD_WORDS] = [8, 10];
const [HEADS, ENTRY_BYTES, MISFITS] = [4, 6, 3];
const [ROOM_BYTES, ENTRY_HEADER, BLOCK, DIGIT_BITS, NOT_FINITE] = [8192, 24, 128, 50, 2 ** 20];

/** The offsets of the two lists of `Leftovers`, in assembly/lattices/lattice.ts, and its size. */
const [LEFTOVER_IDS, LEFTOVER_ROWS, LEFTOVER_BYTES] = [64, 128 + 4 * TILE, 2048 + 6 * TILE];

/** A field of the rows. */
export class Field {
  offset = 0;
  /** The exponent of each input's unit. Those of doubles are chosen by the first values. */
  units: readonly number[] | undefined;
  /** How many values have not fitted those, since the last tile in which few did not. */
  misfits = 0;
  /** The addresses of its inputs for the rows in hand, and of their mask. */
  first = 0;
  second = 0;
  present = 0;

  constructor(
    readonly index: number,
    public kind: number,
    readonly lanes: readonly Lane[],
  ) {}

  get words(): number {
    return (WORDS[this.kind] as number[]).reduce((sum, words) => sum + words, 0);
  }

  get holdsSums(): boolean {
    return this.kind !== Kind.Idle && this.kind <= Kind.IntSum;
  }
}

/** The unit of an entry, given those of a field's inputs. */
const unitOf = (units: readonly number[] = []): number => (units[0] ?? 0) + (units[1] ?? 0);

/** Is told of a sum in parts. */
export interface SumVisitor {
  /** A whole number of units of 2^exponent. Place 0 is the lowest. */
  digit(digit: number, exponent: number, place: number): void;
  /** A value that was not finite. */
  special(value: number): void;
}

interface Saved {
  readonly units: readonly Field['units'][];
  readonly rows: Uint8Array;
  readonly entries: Uint8Array;
}

/** The fields of all groups. They are added while a job is compiled, and laid out when it first needs them. */
export class RowTable {
  readonly fields: Field[] = [];
  private laidOut: Slots | undefined;
  private readonly header: Slots;
  private readonly heads: Slots;
  private readonly entries: Slots;
  /** The bytes of `entries` that are in use. No entry has the offset 0. */
  private entryBytes = 8;

  constructor(readonly work: Workspace) {
    [this.header, this.heads, this.entries] = [new Slots(work, 1), new Slots(work, 4), new Slots(work, 1)];
  }

  add(kind: number, lanes: readonly Lane[]): Field {
    return this.fields[this.fields.push(new Field(this.fields.length, kind, lanes)) - 1] as Field;
  }

  private get rows(): Slots {
    if (this.laidOut !== undefined) return this.laidOut;
    let bytes = 0;
    for (const field of this.fields) {
      field.offset = bytes;
      bytes += 8 * field.words;
    }
    this.laidOut = new Slots(this.work, bytes);
    return this.laidOut;
  }

  /** Whether no group has a row. */
  get isEmpty(): boolean {
    return !this.laidOut?.size;
  }

  /** The address of a field in a group's row; 0 if that has none. */
  addressOf({ offset }: Field, group: number): number {
    return this.laidOut !== undefined && group < this.laidOut.size ? this.laidOut.addressOf(group) + offset : 0;
  }

  /** The address of the table's description for the kernels, which is brought up to date. Only the `active` fields get rows. */
  describe(active: readonly Field[] = this.fields): number {
    const { rows, fields, heads } = this;
    // The room that follows starts on a line of the cache.
    const bytes = (4 * (TABLE_WORDS + FIELD_WORDS * fields.length) + 63) & -64;
    const table = this.header.reserve(bytes + ROOM_BYTES);
    const { i32 } = this.work.machine;
    let at = table / 4;
    i32[at++] = rows.addressOf(0);
    i32[at++] = rows.slotBytes;
    i32[at++] = rows.size;
    i32[at++] = fields.length;
    i32[at++] = heads.addressOf(0);
    i32[at++] = this.entries.addressOf(0);
    i32[at++] = this.entryBytes;
    i32[at++] = table + bytes;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index] as Field;
      i32[at++] = active === fields || active.includes(field) ? field.kind : Kind.Idle;
      i32[at++] = field.offset;
      i32[at++] = field.present;
      i32[at++] = 0;
      for (let input = 0; input < 2; input++) {
        i32[at++] = field.lanes[input] ?? 0;
        i32[at++] = field.units?.[input] ?? 0;
        i32[at++] = input === 0 ? field.first : field.second;
      }
    }
    return table;
  }

  private reserve(groups: number): void {
    this.rows.reserve(groups);
    if (this.heads.size > 0) this.heads.reserve(groups);
  }

  /** Calls a kernel that may make entries of so many bytes. The table must have been described. */
  private overflowing<R>(bytes: number, kernel: (table: number) => R): R {
    const table = this.header.addressOf(0);
    const heads = this.heads.reserve(this.rows.size);
    const entries = this.entries.reserve(this.entryBytes + bytes);
    this.work.machine.u32[table / 4 + HEADS] = heads;
    this.work.machine.u32[table / 4 + HEADS + 1] = entries;
    const result = kernel(table);
    this.entryBytes = this.work.machine.u32[table / 4 + ENTRY_BYTES] as number;
    return result;
  }

  /** The most bytes in an entry for each field. */
  private get bytesOfEntries(): number {
    return this.rows.slotBytes + (ENTRY_HEADER + 8 * Kind.Fourths) * this.fields.length;
  }

  /** Runs a kernel over some rows, and settles each block at which it stops. */
  private settling(
    ids: number,
    start: number,
    end: number,
    hasValues: boolean,
    kernel: (start: number) => number,
  ): void {
    const { settle } = this.work.machine.kernels;
    for (let row = kernel(start); row < end; row = kernel(row + BLOCK))
      this.overflowing(2 * BLOCK * this.bytesOfEntries, (table) => settle(table, ids, row, end, hasValues));
  }

  /** Moves a field of some rows, here or from another thread, to the entries of the groups that `ids` names. */
  private spill(field: Field, unit: number, rows: number, ids: number, count: number): void {
    const { spillRows } = this.work.machine.kernels;
    this.describe();
    this.overflowing(count * this.bytesOfEntries, (table) => spillRows(table, field.index, unit, rows, ids, count));
  }

  /** New units empty the field in every row, so they are chosen only once the misfits have cost as much. */
  private chooseUnits(field: Field, start: number, end: number): void {
    const { rows, work } = this;
    const [{ machine }, values] = [work, [field.first, field.second]];
    const units = field.lanes.map((lane, i) =>
      lane === Lane.F64 ? machine.kernels.unitFor(field.kind, values[i] as number, field.present, start, end) : 0,
    );
    const isChanged = field.units?.some((unit, i) => unit !== units[i]);
    for (let first = 0; isChanged && first < rows.size; first += BATCH)
      machine.withScratch(() => {
        const [count, ids] = [Math.min(BATCH, rows.size - first), machine.scratch(4 * BATCH)];
        machine.kernels.countUp(first, count, ids);
        this.spill(field, unitOf(field.units), rows.addressOf(first), ids, count);
      });
    [field.units, field.misfits] = [units, 0];
  }

  private needsUnits({ holdsSums, units, misfits }: Field): boolean {
    return holdsSums && (units === undefined || misfits > this.rows.size);
  }

  /**
   * Folds the rows of some lattices into a field. The field has the address of what the kernels read, which may be doubles in place of
   * integers or singles in place of doubles, and `valuesOf` gives that of its own input. Rows that do not fit go the way of any others.
   */
  foldLattices(
    field: Field,
    { address, end, kernels }: Lattices,
    { count, groups }: Rows,
    areSingles: boolean,
    valuesOf: () => number,
  ): void {
    const { machine } = this.work;
    const { foldLattices, spillLattice } = kernels;
    const [read, leftovers] = [field.first, machine.scratch(LEFTOVER_BYTES)];
    this.reserve(groups);
    if (this.needsUnits(field)) {
      field.first = valuesOf();
      this.chooseUnits(field, 0, count);
      field.first = read;
    }
    const table = this.describe();
    machine.u32[leftovers / 4] = 0;
    for (let from = address; ; from += LATTICE_BYTES) {
      from = foldLattices(table, field.index, areSingles, from, end, leftovers) >>> 0;
      if (from === end) break;
      const strips = machine.u32[from / 4 + 1] as number;
      this.overflowing(4 * strips * this.bytesOfEntries, () => spillLattice(table, field.index, from));
    }
    const left = machine.u32[leftovers / 4] as number;
    if (left === 0) return;
    [field.first, field.present] = [gather(machine, 8, valuesOf(), leftovers + LEFTOVER_ROWS, left), 0];
    this.fold([field], leftovers + LEFTOVER_IDS, groups, 0, left);
  }

  /** Empties every group. The fields keep their units. */
  clear(): void {
    if (this.laidOut) this.laidOut.size = 0;
    this.heads.clear();
    this.entries.clear();
    this.entryBytes = 8;
  }

  /** Folds the rows from `start` up to `end` into some fields of the groups that `ids` names, of which there are so many. */
  fold(active: readonly Field[], ids: number, groups: number, start: number, end: number): void {
    if (start >= end) return;
    const { machine } = this.work;
    this.reserve(groups);
    for (const field of active) if (this.needsUnits(field)) this.chooseUnits(field, start, end);
    const table = this.describe(active);
    const { foldRows } = machine.kernels;
    this.settling(ids, start, end, true, (row) => foldRows(table, ids, row, end));
    for (const field of active) {
      const misfits = machine.u32[table / 4 + TABLE_WORDS + FIELD_WORDS * field.index + MISFITS] as number;
      field.misfits = misfits > (end - start) / 8 ? field.misfits + misfits : 0;
    }
  }

  save(): Saved | undefined {
    if (this.isEmpty) return undefined;
    const entries = this.entries.save(Math.min(this.entries.size, this.entryBytes));
    return { units: this.fields.map(({ units }) => units), rows: this.rows.save(), entries };
  }

  /** Merges in the table that another thread saved. */
  *absorb(saved: Saved, { ids, groups, isSame }: Renumbering): Routine<void> {
    const { work, rows, fields } = this;
    const { mergeRows, mergeEntries } = work.machine.kernels;
    for (const field of fields) field.units ??= saved.units[field.index];
    const unlike = fields.filter(({ index, units }) => saved.units[index]?.some((unit, i) => unit !== units?.[i]));
    if (isSame && rows.size === 0) rows.adopt(saved.rows);
    else {
      for (let size = rows.size; size < groups; size += 16 * BATCH)
        yield this.reserve(Math.min(groups, size + 16 * BATCH));
      yield* eachSaved(work, saved.rows, rows.slotBytes, (others, first, count) => {
        const ours = ids + 4 * first;
        for (const field of unlike) this.spill(field, unitOf(saved.units[field.index]), others, ours, count);
        const table = this.describe();
        this.settling(ours, 0, count, false, (row) => mergeRows(table, ours, row, count, others));
      });
    }
    const theirs = new Slots(work, 1);
    theirs.adopt(saved.entries);
    for (let [from, end] = [theirs.addressOf(8), theirs.addressOf(theirs.size)]; from < end; yield) {
      const stop = Math.min(end, from + 64 * BATCH);
      this.describe();
      from = this.overflowing(stop - from + this.bytesOfEntries, (table) => mergeEntries(table, from, stop, ids)) >>> 0;
    }
    theirs.clear();
  }

  /** The number of values in a group's field of sums. */
  countOf(field: Field, group: number): number {
    const { i32, u32 } = this.work.machine;
    const address = this.addressOf(field, group);
    if (address === 0) return 0;
    // The counter is the last word of the first sum. Its digit has a sign, so the count is rounded.
    let count = ((i32[address / 4 + 2 * (WORDS[field.kind]?.[0] as number) - 1] as number) + 2 ** 18) >>> 19;
    for (let next = group < this.heads.size ? (u32[this.heads.addressOf(group) / 4] as number) : 0; next !== 0; ) {
      const entry = this.entries.addressOf(next);
      if (u32[entry / 4 + 2] === field.index) count += this.work.machine.countAt(entry + 16);
      next = u32[entry / 4] as number;
    }
    return count;
  }

  /** Shows one sum of a group to a visitor, and gives the number of its values. The terms of a field of powers count from 0. */
  visitSum({ index, kind }: Field, term: number, group: number, visitor: SumVisitor): number {
    if (this.isEmpty) return 0;
    const { machine } = this.work;
    const words = WORDS[kind] as number[];
    let before = 0;
    for (let i = 0; i < term; i++) before += (words[i] as number) + 1;
    const integerAt = (at: number): number => (machine.u32[at] as number) + (machine.i32[at + 1] as number) * 2 ** 32;
    let count = 0;
    for (let entry = machine.kernels.readTotal(this.describe(), index, group) >>> 2; ; ) {
      const next = machine.u32[entry] as number;
      const unit = machine.i32[entry + 3] as number;
      if (machine.u32[entry + 2] === index) {
        count += integerAt(entry + 4);
        if (unit >= NOT_FINITE) visitor.special(((unit - NOT_FINITE - 1) * Infinity) ** (term + 1));
        else
          for (let place = words[term] as number; place >= 0; place--) {
            const digit = integerAt(entry + ENTRY_HEADER / 4 + 2 * (before + place));
            if (digit !== 0) visitor.digit(digit, unit * (term + 1) + DIGIT_BITS * place, place);
          }
      }
      if (next === 0) return count;
      entry = this.entries.addressOf(next) / 4;
    }
  }
}

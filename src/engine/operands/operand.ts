import type { Dictionary } from '../../columns/dictionary.js';
import type { Layout, Slice } from '../../columns/series.js';
import { Lane } from '../../columns/storage.js';
import type { Machine } from '../../wasm/machine.js';
import type { Rows } from '../rows.js';
import type { ColumnUse, Workspace } from '../workspace.js';

/** The values of some rows in WASM memory. */
export interface Vector {
  readonly address: number;
  /** The address of their mask, or 0 if none is missing. */
  readonly present: number;
}

/** What an operand's values are. */
export interface ValueType {
  readonly lane: Lane;
  /** Whether JavaScript sees them as bigints. */
  readonly big: boolean;
  readonly nullable: boolean;
  /** Whether JavaScript sees them as dates. */
  readonly dates?: boolean | undefined;
  readonly dictionary?: Dictionary | undefined;
}

/** A selector compiled for the kernels: a column, or values computed from one. */
export class Operand implements ValueType {
  readonly id: number;
  readonly lane: Lane;
  readonly big: boolean;
  readonly nullable: boolean;
  readonly dictionary: Dictionary | undefined;
  readonly dates: boolean;
  readonly bytes: number;
  private derived: Map<string, Operand> | undefined;

  /** @param isColumn Whether `compute` takes only a whole tile. */
  constructor(
    readonly work: Workspace,
    type: ValueType,
    readonly compute: (rows: Rows) => Vector,
    readonly isColumn = false,
  ) {
    this.id = work.operandCount++;
    this.lane = type.lane;
    this.big = type.big;
    this.nullable = type.nullable;
    this.dictionary = type.dictionary;
    this.dates = type.dates === true;
    this.bytes = type.lane === Lane.I32 ? 4 : 8;
  }

  /** Values computed from these, missing where these are. Steps that ask for the same `name` share the work. */
  derive(name: string, type: Pick<ValueType, 'lane' | 'big'>, compute: (rows: Rows) => number): Operand {
    this.derived ??= new Map();
    let operand = this.derived.get(name);
    if (operand === undefined) {
      const load = (rows: Rows): Vector => ({ address: compute(rows), present: rows.vector(this).present });
      operand = new Operand(this.work, { lane: type.lane, big: type.big, nullable: this.nullable }, load);
      this.derived.set(name, operand);
    }
    return operand;
  }

  /** The same values, for rows that are known to have them. */
  wherePresent(): Operand {
    const { lane, big, dates, dictionary } = this;
    return new Operand(this.work, { lane, big, dates, dictionary, nullable: false }, (rows) => ({
      address: rows.vector(this).address,
      present: 0,
    }));
  }

  /** The value of one of some rows as JavaScript sees it; `null` if it is missing. */
  valueAt(rows: Rows, index: number): unknown {
    const { address, present } = rows.vector(this);
    const { machine } = rows;
    if (present !== 0 && machine.u8[present + index] === 0) return null;
    const view = [machine.i32, machine.i64, machine.u64, machine.f64][this.lane] as ArrayLike<number | bigint>;
    const value = view[address / this.bytes + index];
    return this.dictionary ? this.dictionary.values[value as number] : value;
  }

  /** One of its values as JavaScript sees it, whatever the lane makes of it. */
  typed(value: number | bigint): number | bigint | Date {
    if (this.dates) return new Date(value as number);
    return this.big ? BigInt(value) : Number(value);
  }

  /** The address of its values, with zero in place of whatever lies under a missing one. */
  cleared(rows: Rows): number {
    const { address, present } = rows.vector(this);
    if (present === 0) return address;
    const target = rows.machine.scratch(this.bytes * rows.count);
    rows.machine.kernels.clearMissing(this.bytes, address, present, rows.count, target);
    return target;
  }
}

/** What the kernels see of a column with this layout. */
export function typeOf({ storage, nullable, dates, dictionary }: Layout): ValueType {
  return { lane: storage.lane, big: storage.big, nullable, dates, dictionary };
}

/** Copies a slice into scratch memory. */
export function stageSlice(machine: Machine, { values, present }: Slice): Vector {
  return { address: machine.stage(values), present: present === undefined ? 0 : machine.stage(present) };
}

function loadColumn({ series, operand }: ColumnUse, { machine, work, count }: Rows): Vector {
  const { storage } = series.layout;
  const start = work.tileStart;
  let vector: Vector;
  if (series.inArena && machine.isShared) {
    const { values, present } = series.stored as Slice;
    vector = {
      address: values.byteOffset + start * storage.bytes,
      present: present === undefined ? 0 : present.byteOffset + start,
    };
  } else vector = stageSlice(machine, series.read(start, start + count));
  if (storage.code === storage.lane) return vector;
  const widened = machine.scratch(operand.bytes * count);
  machine.kernels.widen(storage.code, vector.address, count, widened);
  return { address: widened, present: vector.present };
}

/** The operand that reads a column of the job's frame. */
export function columnOperand(work: Workspace, name: string): Operand {
  const known = work.columns.get(name);
  if (known !== undefined) return known.operand;
  const series = work.frame.column(name);
  const operand = new Operand(work, typeOf(series.layout), (rows) => loadColumn(use, rows), true);
  const use: ColumnUse = { operand, series, needsDictionary: false, keepsCodes: false };
  work.columns.set(name, use);
  return operand;
}

function useOf({ work, dictionary }: Operand): ColumnUse | undefined {
  if (dictionary === undefined) return undefined;
  for (const use of work.columns.values()) if (use.operand.dictionary === dictionary) return use;
  return undefined;
}

/** Says that a state holds the codes of `operand`, if it has any. */
export function keepCodes(operand: Operand): void {
  const use = useOf(operand);
  if (use !== undefined) use.keepsCodes = true;
}

/**
 * A function that gives what the codes of `operand` stand for, on whichever thread the job runs. The list
 * grows as rows are read; unless a state keeps the codes, a new list may take its place between tiles.
 */
export function entriesOf(operand: Operand): () => readonly unknown[] {
  const use = useOf(operand);
  if (use !== undefined) use.needsDictionary = true;
  return () => ((use?.series.layout ?? operand).dictionary as Dictionary).values;
}

import { both } from '../operands/masks.js';
import type { Operand } from '../operands/operand.js';
import { gather, type Rows } from '../runtime/rows.js';
import type { Machine } from '../wasm/machine.js';
import type { Field, RowTable } from './row-table.js';

/** The values of some operands in the rows that count, side by side. */
export interface Packed {
  readonly count: number;
  readonly values: readonly number[];
}

/** The mask of the rows that have all of some operands, or 0 if all do. */
export function maskOfAll(rows: Rows, required: readonly Operand[]): number {
  let mask = 0;
  for (const operand of required) mask = both(rows, mask, operand.presentIn(rows));
  return mask;
}

/** Neighbouring rows of one group, which the kernels can fold as if there were no groups. */
export class Run {
  readonly machine: Machine;

  constructor(
    readonly rows: Rows,
    readonly group: number,
    readonly start = 0,
    readonly count = rows.count,
    /** The mask of the rows that count, or 0. */
    private readonly mask = 0,
  ) {
    this.machine = rows.machine;
  }

  /** The address of an operand's values. */
  valuesOf(operand: Operand): number {
    return this.rows.vector(operand).address + operand.bytes * this.start;
  }

  /** The mask of the run's rows in which no required operand is missing, or 0 if that is all of them. */
  maskOf(required: readonly Operand[]): number {
    const mask = both(this.rows, this.mask, maskOfAll(this.rows, required));
    return mask && mask + this.start;
  }

  /** How many of its rows a mask marks. */
  countOf(mask = this.maskOf([])): number {
    return mask === 0 ? this.count : this.machine.kernels.countSet(mask, this.count);
  }

  /** An operand's values, with one of those that count in place of each that does not. That has the same bounds, and is quicker than packing. */
  filled(input: Operand): Packed {
    const { machine, count } = this;
    const [mask, values] = [this.maskOf([input]), this.valuesOf(input)];
    if (mask === 0) return { count, values: [values] };
    const first = machine.u8.subarray(mask, mask + count).indexOf(0xff);
    const filled = machine.scratch(input.bytes * count);
    if (first >= 0) machine.kernels.fillMissing(input.bytes, values, mask, count, values + input.bytes * first, filled);
    return { count: first < 0 ? 0 : count, values: [filled] };
  }

  packed(inputs: readonly Operand[], required: readonly Operand[]): Packed {
    const { machine } = this;
    const mask = this.maskOf(required);
    const picked = mask && machine.scratch(2 * this.count);
    const count = mask === 0 ? this.count : machine.kernels.pickRows(mask, this.count, picked);
    const pack = (input: Operand): number =>
      count === this.count ? this.valuesOf(input) : gather(machine, input.bytes, this.valuesOf(input), picked, count);
    return { count, values: inputs.map(pack) };
  }

  /** Folds packed values from `start` up to `end` into the group's row after all. */
  foldIntoRow(
    { table, field }: { table: RowTable; field: Field },
    values: readonly number[],
    start: number,
    end: number,
  ): void {
    const ids = this.machine.scratch(4 * (end - start));
    this.machine.kernels.fillIds(this.group, end - start, ids);
    field.first = values[0] as number;
    field.second = values[1] ?? 0;
    field.present = 0;
    table.fold([field], ids - 4 * start, this.group + 1, start, end);
  }
}

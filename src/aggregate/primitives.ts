// What figures are made of. Each primitive has a field in the rows of groups, and a quicker way for a run of rows with one group.

import { listBy } from '../core/list-by.js';
import { compareNumbers } from '../core/order.js';
import { powerOfTwo } from '../exact/dyadic.js';
import {
  addDouble,
  addDyadic,
  type CountedSum,
  type ExactSum,
  emptyCountedSum,
  mergeCountedSums,
} from '../exact/exact-sum.js';
import { Lane } from '../memory/storage.js';
import { asDoubles } from '../operands/conversions.js';
import { both } from '../operands/masks.js';
import type { Operand } from '../operands/operand.js';
import { ranked, singleOfRank, valueOfRank } from '../operands/rank.js';
import type { Lattices } from '../runtime/lattices.js';
import type { Rows } from '../runtime/rows.js';
import { boundAt, boundsOf, hasNaN, MAX, MIN } from '../runtime/tile-report.js';
import { type Field, Kind, type RowTable } from './row-table.js';
import { maskOfAll, type Packed, type Run } from './run.js';
import { RunSum } from './run-sum.js';

/** A count, some sums or a pair of bounds for each group. `Total` is what its runs have come to. */
export abstract class Primitive<Total = unknown> {
  readonly field: Field;
  /** By group. Without groups, all rows are runs of group 0. */
  readonly totals = new Map<number, Total>();

  /** @param required The operands that a row must have, to count. */
  constructor(
    readonly table: RowTable,
    kind: number,
    readonly inputs: readonly Operand[],
    readonly required: readonly Operand[],
  ) {
    this.field = table.add(
      kind,
      inputs.map(({ lane }) => lane),
    );
  }

  /** Gives the field the addresses of its inputs and its mask, for those of some rows that `mask` marks. */
  prepare(rows: Rows, mask: number, inputs: readonly Operand[] = this.inputs): void {
    const { field } = this;
    field.first = inputs[0] ? rows.vector(inputs[0]).address : 0;
    field.second = inputs[1] ? rows.vector(inputs[1]).address : 0;
    field.present = both(rows, mask, maskOfAll(rows, this.required));
  }

  /** Whether a kernel folds lattices into its field. */
  get takesLattices(): boolean {
    return true;
  }

  /** Folds the rows of some lattices that a mask marks. */
  foldLattices(rows: Rows, lattices: Lattices, mask: number): void {
    const { field, inputs } = this;
    if (field.kind === Kind.Idle) return;
    const [input] = inputs;
    const read =
      input && (field.kind === Kind.Squares ? asDoubles(input) : (field.kind === Kind.Sum && input.singles) || input);
    this.prepare(rows, mask, read ? [read] : []);
    this.table.foldLattices(
      field,
      lattices,
      rows,
      read === input?.singles,
      () => rows.vector(input as Operand).address,
    );
  }

  /** Takes in a total of one group's runs. */
  abstract add(group: number, total: Total): void;

  /** Brings `totals` up to date. */
  flush(): void {}
}

/** The number of rows. */
export class Count extends Primitive<number> {
  /** A sum that takes every row also counts the rows. The count then needs no field, which keeps a group's row short. */
  lender: Sums | undefined;
  constructor(table: RowTable) {
    super(table, Kind.Count, [], []);
  }

  borrowFrom(sums: Sums): void {
    this.lender ??= sums;
    this.field.kind = Kind.Idle;
  }

  add(group: number, count: number): void {
    this.totals.set(group, (this.totals.get(group) ?? 0) + count);
  }

  of(group: number): number {
    if (this.lender !== undefined) return this.lender.countOf(group);
    const address = this.table.addressOf(this.field, group);
    const inRuns = this.totals.size === 0 ? 0 : (this.totals.get(group) ?? 0);
    return inRuns + (address && this.table.work.machine.countAt(address));
  }
}

/** The least and the greatest value in Java's total order, where NaN is above all. */
export type Extremes = readonly [least: number | bigint, greatest: number | bigint];

function united(a: Extremes | undefined, b: Extremes | undefined): Extremes | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  return [compareNumbers(a[0], b[0]) <= 0 ? a[0] : b[0], compareNumbers(a[1], b[1]) >= 0 ? a[1] : b[1]];
}

/** The extremes of some values. */
export class Bounds extends Primitive<Extremes> {
  constructor(
    table: RowTable,
    readonly values: Operand,
    /** Whether the values are the ranks of singles. */
    readonly areSingles: boolean,
  ) {
    super(table, values.lane === Lane.I32 ? Kind.IntBounds : Kind.Bounds, [values], [values]);
  }

  override prepare(rows: Rows, mask: number, inputs?: readonly Operand[]): void {
    const { values } = this;
    super.prepare(rows, mask, inputs ?? [values.lane === Lane.I32 ? values : ranked(values, false)]);
  }

  override get takesLattices(): boolean {
    return this.values.lane === Lane.I32 || this.values.lane === Lane.F64;
  }

  /** The bounds of a group's runs so far, or the infinities, crossed, unless those are numbers. */
  soFar(group: number): Extremes {
    const known = this.totals.get(group);
    return known === undefined || Number.isNaN(known[1]) ? [Infinity, -Infinity] : known;
  }

  add(group: number, extremes: Extremes): void {
    this.totals.set(group, united(this.totals.get(group), extremes) as Extremes);
  }

  /** `report` is given if summing the run's values has found their bounds. */
  foldRun(run: Run, { count, values }: Packed = run.filled(this.values), report = 0): void {
    const { machine, group } = run;
    const { lane } = this.values;
    if (count === 0) return;
    const found = report || boundsOf(machine, lane, values[0] as number, count);
    const least = boundAt(machine, lane, found + MIN);
    const greatest = boundAt(machine, lane, found + MAX);
    this.add(group, hasNaN(machine, found) ? [least > greatest ? NaN : least, NaN] : [least, greatest]);
  }

  private inRow(group: number): Extremes | undefined {
    const at = this.table.addressOf(this.field, group) / 4;
    if (at === 0) return undefined;
    const { lane, work } = this.values;
    const { i32 } = work.machine;
    const a = i32[at] as number;
    const b = i32[at + 1] as number;
    if (lane === Lane.I32) return (a | b) === 0 ? undefined : [a ^ 0x7fffffff, b ^ 0x80000000];
    const c = i32[at + 2] as number;
    const d = i32[at + 3] as number;
    return (a | b | c | d) === 0 ? undefined : [valueOfRank(lane, ~a, ~b), valueOfRank(lane, c, d)];
  }

  /** A group's extremes; `undefined` if it has no values. */
  of(group: number): Extremes | undefined {
    const found = this.totals.size === 0 ? this.inRow(group) : united(this.inRow(group), this.totals.get(group));
    return found && this.areSingles ? [singleOfRank(found[0] as number), singleOfRank(found[1] as number)] : found;
  }
}

/** Parts of a sum within these powers of two are added as doubles. */
const ORDINARY_EXPONENT = 900;

/** The exact sums of the powers of one input up to some degree, or of the products of two. Each is a term. */
export class Sums extends Primitive<CountedSum[]> {
  degree = 1;
  private readonly summers: RunSum[] = [];

  constructor(table: RowTable, inputs: readonly Operand[], required: readonly Operand[]) {
    const isNarrow = inputs[0]?.lane === Lane.I32;
    super(table, inputs.length > 1 ? Kind.Product : isNarrow ? Kind.IntSum : Kind.Sum, inputs, required);
  }

  override get takesLattices(): boolean {
    const [input, second] = this.inputs as [Operand, Operand?];
    return second === undefined && (this.degree === 1 || (this.degree === 2 && input.bytes === 8 && !input.big));
  }

  raiseTo(degree: number): void {
    if (degree > this.degree) this.degree = this.field.kind = degree;
  }

  /** The total of one term over a group's runs. Whatever no kernel can hold may be added to it. */
  totalOf(group: number, term = 0): CountedSum {
    if (!this.totals.has(group)) this.totals.set(group, listBy(this.degree, emptyCountedSum));
    return this.totals.get(group)?.[term] as CountedSum;
  }

  /** What adds a run's values to that total. */
  summer(group: number, term = 0): RunSum {
    this.summers[term] ??= new RunSum(this.table.work);
    return this.summers[term].into(this.totalOf(group, term));
  }

  add(group: number, totals: CountedSum[]): void {
    for (const [term, total] of totals.entries()) mergeCountedSums(this.totalOf(group, term), total);
  }

  override flush(): void {
    for (const summer of this.summers) summer?.flush();
  }

  countOf(group: number): number {
    return this.table.countOf(this.field, group) + (this.totals.get(group)?.[0]?.count ?? 0);
  }

  /** A copy of one term of a group, with the number of its values. Given `fine`, the two lowest digits go into `fine` instead. */
  of(group: number, term = 0, fine?: ExactSum): CountedSum {
    const total = emptyCountedSum();
    total.count = this.table.visitSum(this.field, term, group, {
      digit(digit, exponent, place) {
        const sum = fine !== undefined && place < 2 ? fine : total;
        if (Math.abs(exponent) < ORDINARY_EXPONENT) addDouble(sum, digit * powerOfTwo(exponent));
        else addDyadic(sum, { mantissa: BigInt(digit), exponent });
      },
      special: (value) => addDouble(total, value),
    });
    if (!this.totals.has(group)) return total;
    this.flush();
    return mergeCountedSums(total, this.totalOf(group, term));
  }
}

// Figures declare the primitives that they need. Figures that get the same rows share each primitive.

import type { Routine } from '../core/routine.js';
import { Lane } from '../memory/storage.js';
import { asDoubles } from '../operands/conversions.js';
import type { Operand } from '../operands/operand.js';
import { rankedSingles } from '../operands/rank.js';
import type { Rows } from '../runtime/rows.js';
import { keepingIds, ourId, type Renumbering } from '../runtime/slots.js';
import { SCAN_NANOS_PER_BYTE, type Workspace } from '../runtime/workspace.js';
import { Bounds, Count, type Primitive, Sums } from './primitives.js';
import { RowTable } from './row-table.js';
import { Run } from './run.js';
import { foldProducts } from './run-products.js';

/** The inputs of all its primitives are in scratch memory at once, so a figure after so many starts another aggregate. */
const MOST_PRIMITIVES = 12;
/** So many neighbouring rows of one group repay the kernels for runs. */
const LONG_RUN = 2048;

interface Saved {
  readonly table: ReturnType<RowTable['save']>;
  readonly totals: readonly ReadonlyMap<number, unknown>[];
}

const areSame = (a: readonly Operand[], b: readonly Operand[]): boolean =>
  a.length === b.length && a.every((operand, i) => operand === b[i]);

/** Whether a long run may start at a row, as the row at its other end has the same group. */
function hasRun({ machine: { u32 }, ids }: Rows, start: number): boolean {
  return u32[ids / 4 + start] === u32[ids / 4 + start + LONG_RUN - 1];
}

/** The primitives of all the figures that get the same rows. */
export class Aggregate {
  /** How many functions the job called when this was made. */
  readonly calls: number;
  private readonly table: RowTable;
  private readonly primitives: Primitive[] = [];
  private passes: ((run: Run) => void)[] | undefined;

  constructor(
    private readonly work: Workspace,
    readonly isGrouped: boolean,
  ) {
    this.table = new RowTable(work);
    this.calls = work.facts.calls.length;
  }

  get isFull(): boolean {
    return this.primitives.length >= MOST_PRIMITIVES;
  }

  private add<Added extends Primitive>(primitive: Added): Added {
    const bytes = primitive.inputs[0]?.bytes ?? 0;
    this.work.facts.cost += this.isGrouped ? 1 : SCAN_NANOS_PER_BYTE * bytes;
    this.work.facts.primitives++;
    this.primitives.push(primitive);
    // The counter of a product only tells when its field is full: a row whose second factor does not fit is counted twice there.
    const lender = this.known(Sums, ({ inputs, required }) => inputs.length === 1 && required.length === 0);
    if (lender && this.isGrouped) this.known(Count, () => true)?.borrowFrom(lender);
    return primitive;
  }

  private known<Found extends Primitive>(
    Type: abstract new (...args: never[]) => Found,
    test: (found: Found) => boolean,
  ): Found | undefined {
    return this.primitives.find((primitive): primitive is Found => primitive instanceof Type && test(primitive));
  }

  count(): Count {
    return this.known(Count, () => true) ?? this.add(new Count(this.table));
  }

  bounds(given: Operand): Bounds {
    // The numbers of a Uint32Array have a lane of 64 bits, for which SIMD has no minimum.
    const wide = this.isGrouped && given.lane === Lane.I64 && !given.big ? asDoubles(given) : given;
    const values = given.singles ? rankedSingles(given.singles) : wide;
    return (
      this.known(Bounds, (known) => known.values === values) ??
      this.add(new Bounds(this.table, values, given.singles !== undefined))
    );
  }

  /** The sums of the products of two inputs, or of one input's powers up to `degree`. A row counts only if no operand in `having` is missing. */
  sums(inputs: readonly Operand[], degree = 1, having: readonly Operand[] = inputs): Sums {
    const required = [...new Set(having)].filter(({ nullable }) => nullable).sort((a, b) => a.id - b.id);
    const sums =
      this.known(Sums, (known) => areSame(known.inputs, inputs) && areSame(known.required, required)) ??
      this.add(new Sums(this.table, inputs, required));
    this.work.facts.cost +=
      (this.isGrouped ? 1 : 0.5) * (Math.max(0, degree ** 2 - sums.degree ** 2) + inputs.length - 1);
    sums.raiseTo(degree);
    return sums;
  }

  /** The passes over a run. One pass finds products with their factors' sums and squares, and another a sum with its bounds. */
  private planPasses(): ((run: Run) => void)[] {
    const left = new Set(this.primitives);
    const take = <Found extends Primitive>(found: Found | undefined): Found | undefined =>
      found && left.delete(found) ? found : undefined;
    const passes: ((run: Run) => void)[] = [];
    const all = this.primitives.filter((primitive) => primitive instanceof Sums);
    for (const product of all.filter(({ inputs }) => inputs.length > 1)) {
      const isOf = (input: Operand) => (sums: Sums) =>
        sums.degree <= 2 && areSame(sums.inputs, [input]) && areSame(sums.required, product.required);
      const pass = { product: take(product), powers: product.inputs.map((input) => take(all.find(isOf(input)))) };
      passes.push((run) => foldProducts(run, pass));
    }
    for (const sums of all) {
      if (!take(sums)) continue;
      const [values] = sums.inputs as [Operand];
      const isAlone = sums.degree === 1 && sums.required.every((operand) => operand === values);
      const bounds = isAlone ? take(this.known(Bounds, (known) => known.values === values)) : undefined;
      passes.push((run) =>
        sums.degree === 2 ? foldProducts(run, { product: undefined, powers: [sums] }) : foldPowers(run, sums, bounds),
      );
    }
    for (const other of left)
      passes.push((run) => (other instanceof Bounds ? other.foldRun(run) : other.add(run.group, run.countOf())));
    return passes;
  }

  private foldRun(run: Run): void {
    this.passes ??= this.planPasses();
    // What a pass packs is not needed after it.
    run.rows.inTurn(this.passes, (pass) => pass(run));
  }

  private foldIntoRows(rows: Rows, start: number, end: number, mask = 0): void {
    if (start === end) return;
    for (const primitive of this.primitives) primitive.prepare(rows, mask);
    this.table.fold(this.table.fields, rows.ids, rows.groups, start, end);
  }

  fold(rows: Rows): void {
    if (rows.count === 0) return;
    // A function is called, and a value is checked, in the order of the collectors and for every row.
    if (this.work.facts.hasEffects)
      for (const { inputs } of this.primitives) for (const input of inputs) rows.vector(input);
    const { rows: all, mask } = rows.unpacked ?? { rows, mask: 0 };
    if (!this.isGrouped) this.foldRun(new Run(all, 0, 0, all.count, mask));
    else if (!this.foldsLattices(all, mask)) this.foldGroups(rows);
  }

  /** Folds rows whose groups follow from their places, if the kernels can. A filter would spoil the places, so it goes along as a mask. */
  private foldsLattices(rows: Rows, mask: number): boolean {
    const { lattices } = rows;
    if (lattices === undefined) return false;
    if (lattices.runs) for (const run of lattices.runs) this.foldRun(new Run(rows, ...run, mask));
    else if (this.primitives.every(({ takesLattices }) => takesLattices))
      rows.inTurn(this.primitives, (primitive) => primitive.foldLattices(rows, lattices, mask));
    else return false;
    return true;
  }

  /** Empties every group. */
  clear(): void {
    this.table.clear();
    for (const primitive of this.primitives) {
      primitive.flush();
      primitive.totals.clear();
    }
  }

  private foldGroups(rows: Rows): void {
    const { machine, unpacked } = rows;
    if (unpacked && !unpacked.rows.lattices && !hasRun(unpacked.rows, 0)) {
      this.foldIntoRows(unpacked.rows, 0, unpacked.rows.count, unpacked.mask);
      return;
    }
    const { ids, count } = rows;
    let folded = 0;
    for (let start = 0; start + LONG_RUN <= count; ) {
      const group = machine.u32[ids / 4 + start] as number;
      const end = hasRun(rows, start) ? machine.kernels.endOfRun(ids, start, count) : start;
      if (end - start >= LONG_RUN) {
        this.foldIntoRows(rows, folded, start);
        this.foldRun(new Run(rows, group, start, end - start));
        start = folded = end;
      } else start += LONG_RUN / 2;
    }
    this.foldIntoRows(rows, folded, count);
  }

  save(): Saved {
    for (const primitive of this.primitives) primitive.flush();
    return { table: this.table.save(), totals: this.primitives.map(({ totals }) => totals) };
  }

  *absorb(saved: unknown, renumbering: Renumbering | undefined): Routine<void> {
    const { table, totals } = saved as Saved;
    if (table !== undefined) yield* this.table.absorb(table, renumbering ?? keepingIds(this.work, 1));
    for (const [i, primitive] of this.primitives.entries())
      for (const [group, total] of totals[i] ?? []) primitive.add(ourId(this.work, renumbering, group), total);
  }
}

/** Folds a run into plain sums, with their bounds if those are given; or into sums of cubes, which have no quicker way than their row. */
function foldPowers(run: Run, sums: Sums, bounds: Bounds | undefined): void {
  const { inputs, required, degree } = sums;
  const input = inputs[0] as Operand;
  const mask = run.maskOf(required);
  if (degree === 1 && (mask !== 0 || input.singles)) {
    const summer = sums.summer(run.group);
    if (input.singles) summer.addSingles(run.valuesOf(input.singles), mask, run.count, run.countOf(mask));
    else summer.addWithGaps(input, run.valuesOf(input), mask, run.count, run.countOf(mask));
    bounds?.foldRun(run);
    return;
  }
  const packed = run.packed(inputs, required);
  if (degree > 1) run.foldIntoRow(sums, packed.values, 0, packed.count);
  else {
    const report = sums
      .summer(run.group)
      .add(input.lane, packed.values[0] as number, packed.count, bounds?.soFar(run.group));
    bounds?.foldRun(run, packed, report);
  }
}

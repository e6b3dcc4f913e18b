// The step of gridding.

import type { ColumnKinds } from '../../core/bytes.js';
import type { Routine } from '../../core/routine.js';
import { Lane } from '../../memory/storage.js';
import { both, notNegative } from '../../operands/masks.js';
import { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import { Slots } from '../../runtime/slots.js';
import type { AnySelector } from '../../selectors/selector.js';
import type { Scope } from '../../steps/scope.js';
import type { Fork } from '../../steps/step.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { bucketed } from '../histogram/bucketing.js';
import type { Edges } from '../histogram/edges.js';
import { absorbInOrder, type CellStep, cellsInGroups, finishInOrder } from './cell-steps.js';
import { type CellCollectors, type Cells, noCells } from './cells.js';

/** One axis of a grid. */
export interface GridLine {
  readonly by: AnySelector;
  readonly edges: Edges;
}

/** Each row's cell, which is missing if it is in no bin of some axis. */
function cellsOf(scope: Scope, axes: readonly GridLine[]): Operand {
  const buckets = axes.map(({ by, edges }) => bucketed(scope.numbers(by, 'Exact', 'gridding', true), edges));
  scope.work.facts.cost += 0.7 * axes.length;
  scope.work.facts.hasConditions = true;
  return new Operand(scope.work, { lane: Lane.I32, big: false, nullable: true }, (rows) => {
    const { machine, count } = rows;
    const address = machine.scratch(4 * count);
    let [present, areInside] = [0, true];
    for (const [i, { edges }] of axes.entries()) {
      const vector = rows.vector(buckets[i] as Operand);
      areInside = statisticsKernels(machine).addAxis(vector.address, count, edges.length - 1, i === 0, address);
      present = both(rows, present, vector.present);
    }
    return { address, present: areInside ? present : both(rows, present, notNegative(rows, address)) };
  });
}

/** A grid whose cells are the groups of the inner step. */
class GridStep implements CellStep {
  readonly commutative: boolean;
  private readonly inner: Fork<unknown[]>;
  /** The cell of each row, while the rows are few beside the cells. A container is then made of only those. */
  private met: Slots | undefined;

  constructor(
    scope: Scope,
    private readonly collectors: CellCollectors,
    private readonly cells: Operand,
    private readonly total: number,
  ) {
    this.inner = collectors.inner.compile(scope.inGroups()) as Fork<unknown[]>;
    this.commutative = this.inner.commutative;
    this.met = new Slots(scope.work, 4);
  }

  fold(all: Rows): void {
    const { machine } = all;
    const rows = all.grouped(this.cells.cleared(all), this.total).having(this.cells);
    const [{ count }, { met }] = [rows, this];
    if (count === 0) return;
    if (met && met.size + count > this.total / 2) this.forgetMet();
    else if (met)
      machine.kernels.copyBytes(met.reserve(met.size + count) + 4 * (met.size - count), rows.ids, 4 * count);
    this.inner.fold(rows);
  }

  private forgetMet(): void {
    this.met?.clear();
    this.met = undefined;
  }

  save(): unknown {
    return this.inner.save();
  }

  absorb(saved: unknown): Routine<void> {
    this.forgetMet();
    return absorbInOrder(this.cells.work, this.inner, saved, 0, this.total, this.total);
  }

  container(): Cells {
    const [cells, { met }] = [noCells(), this];
    const first = (met?.addressOf(0) ?? 0) / 4;
    const ids = met ? new Set(this.cells.work.machine.i32.subarray(first, first + met.size)) : Array(this.total).keys();
    for (const id of ids) this.collectors.put(cells.states, id, this.inner.container(id));
    return cells;
  }

  finish(_: number, kinds: ColumnKinds): Routine<unknown> {
    return finishInOrder(this.collectors, this.inner, this.total, kinds);
  }
}

/** The step that gives each row the cell of its bins, of which there are `total`. */
export function gridStep(scope: Scope, axes: readonly GridLine[], total: number, collectors: CellCollectors): CellStep {
  const cells = cellsOf(scope, axes);
  return scope.grouped
    ? cellsInGroups(scope, collectors, cells, () => total)
    : new GridStep(scope, collectors, cells, total);
}

// Cells on the kernels. Without groups around them, a cell's number is its group's id, and nothing is looked up.

import type { ColumnKinds } from '../../core/bytes.js';
import type { Routine } from '../../core/routine.js';
import type { Operand } from '../../operands/operand.js';
import { type Definition, finishingEach, type GroupRange, resultsOf } from '../../plan/definition.js';
import { Slots } from '../../runtime/slots.js';
import type { Workspace } from '../../runtime/workspace.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import type { Scope } from '../../steps/scope.js';
import { type Fork, feeding, type Step } from '../../steps/step.js';
import { type CellCollectors, type Cells, noCells } from './cells.js';

/** A step of cells, which can give its result with no container for each cell. */
export interface CellStep extends Step<Cells> {
  finish(outer: number, kinds: ColumnKinds): Routine<unknown>;
}

/** The `finishGroups` of a collector of cells. */
export const finishCells: Definition<Cells>['finishGroups'] = /* @__PURE__ */ finishingEach((step, outer, kinds) =>
  (step as CellStep).finish(outer, kinds),
);

/** Cells are finished so many at a time. */
export const CELLS_AT_ONCE = 4096;

/** Writes ids in their order, and gives them. */
export function idsFrom(first: number, ids: Int32Array): Int32Array {
  for (let i = 0; i < ids.length; i++) ids[i] = first + i;
  return ids;
}

/** The result of `count` cells. `idsAt` gives the groups of some of them, of which the inner step has `total`. */
function finishCellsOf(
  collectors: CellCollectors,
  inner: Fork<unknown[]>,
  count: number,
  range: Pick<GroupRange, 'total' | 'kinds'>,
  idsAt: (first: number, count: number) => Int32Array,
): Routine<unknown> {
  return collectors.result(count, function* (column, branch, position) {
    const step = inner.branches[position] as Step<unknown>;
    for (let first = 0; first < count; first += CELLS_AT_ONCE) {
      const ids = idsAt(first, Math.min(CELLS_AT_ONCE, count - first));
      yield column.pushAll(yield* resultsOf(branch, step, { ...range, ids, room: column.roomFor(ids.length) }));
    }
  });
}

/** The result for a step whose groups are all the cells, in order. */
export function finishInOrder(
  collectors: CellCollectors,
  inner: Fork<unknown[]>,
  total: number,
  kinds: ColumnKinds,
): Routine<unknown> {
  const ids = new Int32Array(Math.min(total, CELLS_AT_ONCE));
  return finishCellsOf(collectors, inner, total, { total, kinds }, (first, count) =>
    idsFrom(first, ids.subarray(0, count)),
  );
}

/** Merges in what another thread saved for `count` cells, whose ids here start at `first`. */
export function* absorbInOrder(
  work: Workspace,
  inner: Step<unknown>,
  saved: unknown,
  first: number,
  count: number,
  groups: number,
): Routine<void> {
  const ids = new Slots(work, 4);
  work.machine.kernels.countUp(first, count, ids.reserveExactly(count));
  yield* inner.absorb(saved, { ids: ids.addressOf(0), count, groups, isSame: first === 0 });
  ids.clear();
}

/**
 * The step of cells within groups. Most groups may have few of the cells, so there a cell is one more word of the key.
 * A row in no cell is missing in `cells`. `endOf` gives the place after a group's last element, and `countOf` the number of cells for that.
 */
export function cellsInGroups(
  scope: Scope,
  collectors: CellCollectors,
  cells: Operand,
  countOf: (end: number) => number,
  endOf: (outer: number) => number = () => 0,
): CellStep {
  const inner = collectors.inner.compile(scope.inGroups()) as Fork<unknown[]>;
  const groups = new GroupStep(scope, [cells.wherePresent()], inner);
  const container = (outer: number): Cells => {
    const [own, { size, idAt }] = [{ ...noCells(), end: endOf(outer) }, groups.container(outer)];
    for (let i = 0; i < size; i++)
      collectors.put(own.states, groups.keyOf(idAt(i), 0) as number, inner.container(idAt(i)));
    return own;
  };
  function finish(outer: number, kinds: ColumnKinds): Routine<unknown> {
    const [count, { size, idAt }] = [countOf(endOf(outer)), groups.container(outer)];
    // The id after the last is that of a group with no rows.
    const ids = new Int32Array(count).fill(groups.size);
    for (let i = 0; i < size; i++) ids[groups.keyOf(idAt(i), 0) as number] = idAt(i);
    return finishCellsOf(collectors, inner, count, { total: groups.size + 1, kinds }, (first, length) =>
      ids.subarray(first, first + length),
    );
  }
  return { ...feeding(groups, (rows) => groups.fold(rows.having(cells))), container, finish };
}

// The different values of one selector, or the different lists that several give together, as groups on the kernels.

import { presentRows } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import type { KeyOperands, Scope } from '../../steps/scope.js';
import type { Step } from '../../steps/step.js';

/** A group for each different value, within the groups of a scope. */
export interface ValueGroups<A> {
  readonly step: GroupStep<A>;
  /** Folds the rows whose values are not missing. */
  fold(rows: Rows): void;
  valueAt(id: number): unknown;
}

/** The groups of the values of some keys. */
export function valueGroups<A>(
  scope: Scope,
  { operands: keys, isList, keyOf }: KeyOperands,
  inner: Step<A>,
): ValueGroups<A> {
  const [only] = keys as [Operand];
  const step = new GroupStep(scope, isList ? keys : [only.wherePresent()], inner);
  return {
    step,
    fold: (rows) => step.fold(isList ? rows : presentRows(rows, only)),
    valueAt: (id) => keyOf(step, id),
  };
}

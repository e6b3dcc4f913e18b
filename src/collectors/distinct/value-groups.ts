// The different values of one selector, or the different lists that several give together, as groups on the kernels.

import { keyList } from '../../core/value-keys.js';
import { presentRows } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import type { Keys } from '../../selectors/keys.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import type { Scope } from '../../steps/scope.js';
import type { Step } from '../../steps/step.js';

/** The operands of some keys. */
export function keyOperands(scope: Scope, { selectors, owner }: Keys): Operand[] {
  return selectors.map((selector) => scope.keys(selector, owner, false));
}

/** A group for each different value, within the groups of a scope. */
export interface ValueGroups<A> {
  readonly step: GroupStep<A>;
  /** Folds the rows whose values are not missing. */
  fold(rows: Rows): void;
  valueAt(id: number): unknown;
}

/** The groups of the values of one operand, or with `isList` of the lists that some give. */
export function valueGroups<A>(
  scope: Scope,
  keys: readonly Operand[],
  isList: boolean,
  inner: Step<A>,
): ValueGroups<A> {
  const [only] = keys as [Operand];
  const step = new GroupStep(scope, isList ? keys : [only.wherePresent()], inner);
  return {
    step,
    fold: (rows) => step.fold(isList ? rows : presentRows(rows, only)),
    valueAt: (id) => (isList ? keyList(keys.map((_, i) => step.keyOf(id, i))) : step.keyOf(id, 0)),
  };
}

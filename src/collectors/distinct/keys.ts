// What the collectors of different values tell apart: the values of one selector, or the lists that several give together.

import { wrongType } from '../../core/arguments.js';
import { keyList } from '../../core/value-keys.js';
import { presentRows } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import { type AnySelector, type Reader, readerOf } from '../../selectors/selector.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import type { Scope } from '../../steps/scope.js';
import type { Step } from '../../steps/step.js';

/** One selector or a list of them, checked. */
export interface Keys {
  readonly owner: string;
  /** As a plan has it. */
  readonly given: AnySelector | readonly AnySelector[];
  readonly selectors: readonly AnySelector[];
  readonly isList: boolean;
  /** An element's value. A list is never missing, whatever its items are. */
  readonly read: Reader;
}

/** The keys that `owner` is given. */
export function keysOf(given: unknown, owner: string): Keys {
  const isList = Array.isArray(given);
  const selectors = (isList ? [...given] : [given]) as AnySelector[];
  if (selectors.length === 0) throw wrongType(`the keys of ${owner}`, 'at least one key', given);
  const readers = selectors.map((selector) => readerOf(selector, `the selector of ${owner}`));
  const read: Reader = isList ? (element) => keyList(readers.map((own) => own(element))) : (readers[0] as Reader);
  return { owner, given: isList ? selectors : (given as AnySelector), selectors, isList, read };
}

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

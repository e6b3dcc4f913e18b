import { isDate } from '../core/kinds.js';
import { isNumeric } from '../core/order.js';
import { RELATIONS, type Relation } from '../selectors/relations.js';

/** What the statistics of some rows say of one column, in the values that a job gets. */
export interface ColumnRange {
  /** No value is less than `least` or greater than `greatest`, but some may be NaN. */
  readonly bounds?: readonly [least: Bound, greatest: Bound] | undefined;
  readonly mayBeMissing: boolean;
  readonly mayBePresent: boolean;
}

/** A least or a greatest value. */
export type Bound = number | bigint | string;

/** Whether some value within the bounds may stand so to a constant. Values of another type are left to raise their error. */
export function mayHold(range: ColumnRange | undefined, relation: Relation, given: unknown): boolean {
  if (range?.bounds === undefined) return range?.mayBePresent ?? true;
  const [least, greatest] = range.bounds;
  const constant = (isDate(given) && typeof least === 'number' ? given.getTime() : given) as Bound;
  const isComparable =
    typeof least === 'string' ? typeof constant === 'string' : isNumeric(constant) && !Number.isNaN(constant);
  if (!isComparable || relation === '!=') return true;
  if (relation === '==') return least <= constant && constant <= greatest;
  return RELATIONS[relation].holds((relation[0] === '<' ? least : greatest) as number, constant as number);
}

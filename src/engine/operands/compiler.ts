import { isDate } from '../../core/kinds.js';
import { planOf } from '../../core/plan.js';
import { Obstacle } from '../../selectors/arrows/tokens.js';
import type { Family } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import type { Rows } from '../rows.js';
import type { Workspace } from '../workspace.js';
import type { Operand } from './operand.js';

/** A predicate compiled for the kernels. */
export interface Condition {
  /** Equal names mean equal masks. */
  readonly name: string;
  /** The address of the mask of the rows that pass, which must not be changed; or 0 if all do. */
  readonly mask: (rows: Rows) => number;
}

/** What JavaScript sees where a selector's value is missing. `coerced` is either, and under it lies its `Number`. */
export type MissingKind = 'null' | 'undefined' | 'coerced' | 'either';

/** Thrown where the kernels cannot compute a selector, which is then called for each row. The reason completes "it …". */
export class NotComputable extends Obstacle {}

/** What compiling a formula needs of its place in a job. */
export interface Compiler {
  readonly work: Workspace;
  /** The values of a selector or a number. Throws `NotComputable` if it would have to be called. */
  value(selector: unknown): Operand;
  /** The numbers that `owner` takes. */
  numbers(selector: AnySelector, family: Family, owner: string, takesDates?: boolean): Operand;
  /** `place` names the predicate for `explain`, should it have to be called. */
  condition(predicate: unknown, place: string): Condition;
  missingKind(selector: unknown): MissingKind;
  /** Whether `selector` names a field that the rows do not have. The job then holds only for frames that lack it. */
  lacks(selector: unknown): boolean;
}

/** The value of an operand that is a number or `constant(…)`, in a box. */
export function constantIn(operand: unknown): { readonly value: unknown } | undefined {
  const plan = planOf(operand);
  return typeof operand === 'number'
    ? { value: operand }
    : plan?.factory === 'constant'
      ? { value: plan.args[0] }
      : undefined;
}

/** Text that is the same only for equal constants. */
export function nameOfConstant(work: Workspace, value: unknown): string {
  if (Array.isArray(value) && value.length <= 64) return `[${value.map((item) => nameOfConstant(work, item))}]`;
  if (typeof value === 'string') return JSON.stringify(value);
  if (isDate(value)) return `date ${value.getTime()}`;
  return Object(value) === value || typeof value === 'symbol'
    ? `#${work.operandCount++}`
    : `${typeof value} ${Object.is(value, -0) ? '-0' : value}`;
}

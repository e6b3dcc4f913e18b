import { isDate } from '../core/kinds.js';
import type { Rows } from '../runtime/rows.js';
import type { Workspace } from '../runtime/workspace.js';

/** A predicate compiled for the kernels. */
export interface Condition {
  /** Equal names mean equal masks. */
  readonly name: string;
  /** The address of the mask of the rows that pass, which must not be changed; or 0 if all do. */
  readonly mask: (rows: Rows) => number;
}

/**
 * What JavaScript sees where a value is missing: always `null`, always `undefined`, or `either`. `coerced` is `either`
 * for doubles whose lane then holds what `Number` makes of the missing value, 0 or NaN.
 */
export type MissingKind = 'null' | 'undefined' | 'coerced' | 'either';

/** Thrown where the kernels cannot compute a selector, which is then called for each row. The reason completes "it …". */
export class NotComputable {
  constructor(readonly reason: string) {}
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

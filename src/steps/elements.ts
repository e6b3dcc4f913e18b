import { VALUES } from '../columns/frame.js';
import type { Series } from '../columns/series.js';
import { FLOAT64 } from '../memory/storage.js';
import { columnOperand } from '../operands/column-operand.js';
import type { MissingKind } from '../operands/condition.js';
import type { Operand } from '../operands/operand.js';
import type { Workspace } from '../runtime/workspace.js';

/** What a collector's elements are, at its place in the job. */
export interface Elements {
  /** The frame's rows; values that the kernels hold; or whatever a user's function made, for the tile in hand alone. */
  readonly kind: 'rows' | 'values' | 'made';
  /** The element in a row of the frame. It is absent for numbers that a user's function gave. */
  readonly at?: ((row: number) => unknown) | undefined;
  /** Whether they are the frame's own. */
  readonly isSource?: boolean;
  /** Given for values. */
  readonly operand?: () => Operand;
  readonly missing?: () => MissingKind;
  /** The name of the column, where the elements are one column's values unchanged. */
  readonly column?: string | undefined;
}

/** What JavaScript sees where a column has no value. */
export function missingKindIn({ layout }: Series): MissingKind {
  return !layout.hasUndefined ? 'null' : layout.storage === FLOAT64 ? 'coerced' : 'either';
}

/** The elements of a job's frame. */
export function elementsOf(work: Workspace): Elements {
  const at = (row: number): unknown => work.frame.elementAt(row);
  if (work.frame.isTable) return { kind: 'rows', at, isSource: true };
  const missing = (): MissingKind => missingKindIn(work.frame.column(VALUES));
  return { kind: 'values', at, isSource: true, column: VALUES, operand: () => columnOperand(work, VALUES), missing };
}

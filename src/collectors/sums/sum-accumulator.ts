import type { Lane } from '../../columns/storage.js';
import type { Step } from '../../engine/step.js';
import type { ExactSum } from '../../exact/exact-sum.js';
import type { Rows } from '../../operands/rows.js';
import type { CountedSum } from './counted-sum.js';

/** An exact sum for each group, kept by the kernels. The collector that owns it says what to add. */
export interface SumAccumulator extends Omit<Step<CountedSum>, 'fold'> {
  /** Adds and counts one value for each row. None is missing. */
  add(rows: Rows, lane: Lane, values: number): void;
  /** Where to add, for a group, what no kernel can hold. */
  extra(group: number): ExactSum;
}

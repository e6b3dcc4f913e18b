import type { Lane } from '../../columns/storage.js';
import type { Annotation } from '../../core/annotation.js';
import { annotation } from '../../core/annotation.js';
import type { Extremes } from '../../engine/groups/group-bounds.js';
import type { Step } from '../../engine/step.js';
import type { ExactSum } from '../../exact/exact-sum.js';
import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../operands/rows.js';
import type { Workspace } from '../../operands/workspace.js';
import type { Machine } from '../../wasm/machine.js';
import type { CountedSum } from './counted-sum.js';

/** The size of a sum slot in assembly/sums/sum-slot.ts: two doubles that add up to the sum, and the count. */
export const SUM_BYTES = 24;

/** An exact sum for each group, kept by the kernels. The collector that owns it says what to add. */
export interface SumAccumulator extends Omit<Step<CountedSum>, 'fold'> {
  /** Adds and counts one value for each row. None is missing. */
  add(rows: Rows, lane: Lane, values: number): void;
  /** Where to add, for a group, what no kernel can hold. */
  extra(group: number): ExactSum;
  /** Under groups: the addresses of some lists of sum slots, which add up to the totals of groups in a row. */
  partsOf?(first: number, count: number): number[];
  /** Under groups: those whose totals have a part that is in none of those lists. */
  readonly outsiders?: ReadonlyMap<number, unknown>;
}

/** What sums and bounds need under groups. */
export interface GroupSums {
  accumulatorFor(work: Workspace): SumAccumulator;
  boundsOf(operand: Operand): Step<Extremes | undefined>;
  roundSums(machine: Machine, slots: number, count: number, target: number): void;
  roundMeans(machine: Machine, slots: number, count: number, target: number): void;
}

/** Those of a job that has groups. The collector that makes the groups brings them, so a program without any does not load them. */
export const groupSums: Annotation<GroupSums> = /* @__PURE__ */ annotation();

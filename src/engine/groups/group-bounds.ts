import { Lane } from '../../columns/storage.js';
import type { Operand } from '../../operands/operand.js';
import { ranked, valueOfRank } from '../../operands/rank.js';
import { groupSumKernels } from '../../wasm/group-sum-kernels.js';
import { slotStep } from '../slot-step.js';
import type { Step } from '../step.js';

/** The least and the greatest value in Java's total order, where NaN is above all. */
export type Extremes = readonly [least: number | bigint, greatest: number | bigint];

/** The extremes of the values of `operand` in each group; `undefined` where it has none. */
export function groupBounds(operand: Operand): Step<Extremes | undefined> {
  const { work, lane } = operand;
  const isNarrow = lane === Lane.I32;
  const source = isNarrow ? operand : ranked(operand, false);
  return slotStep(work, {
    slotBytes: isNarrow ? 8 : 16,
    commutative: true,
    fold(slots, rows) {
      const kept = rows.having(operand);
      groupSumKernels(kept.machine).boundGroups(isNarrow, slots, kept.ids, kept.vector(source).address, kept.count);
    },
    merge: (slots, ids, others, count) =>
      groupSumKernels(work.machine).mergeBounds(isNarrow, slots, ids, others, count),
    read(slot): Extremes | undefined {
      const { i32 } = work.machine;
      const [a, b] = [i32[slot / 4] as number, i32[slot / 4 + 1] as number];
      if (isNarrow) return (a | b) === 0 ? undefined : [a ^ 0x7fffffff, b ^ 0x80000000];
      const [c, d] = [i32[slot / 4 + 2] as number, i32[slot / 4 + 3] as number];
      return (a | b | c | d) === 0 ? undefined : [valueOfRank(lane, ~a, ~b), valueOfRank(lane, c, d)];
    },
  });
}

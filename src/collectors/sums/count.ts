import { Lane } from '../../columns/storage.js';
import type { Fold } from '../../engine/definition.js';
import { type BulkFinisher, withBulk } from '../../engine/groups/group-results.js';
import type { Scope } from '../../engine/scope.js';
import { slotStep } from '../../engine/slot-step.js';
import { type Step, UngroupedStep } from '../../engine/step.js';
import { using } from '../../engine/usage.js';

/** How many elements there were. */
export interface Count {
  count: number;
}

function merge(left: Count, right: Count): Count {
  left.count += right.count;
  return left;
}

/** The step that counts rows. */
export function countStep({ grouped, work }: Scope): Step<Count> {
  if (!grouped) return new UngroupedStep({ count: 0 }, (state, rows) => merge(state, rows), merge, true);
  return slotStep(work, {
    slotBytes: 8,
    commutative: true,
    fold: (slots, { machine, ids, count }) => machine.kernels.countGroups(slots, ids, count),
    merge: (slots, ids, others, count) => work.machine.kernels.mergeCounts(slots, ids, others, count),
    read: (slot) => ({ count: work.machine.countAt(slot) }),
  });
}

/** The finisher that gives the count. */
export const countOf: BulkFinisher<Count> = withBulk(
  (state) => state.count,
  ({ machine }, slots, count, target) => machine.kernels.toDoubles(Lane.I64, slots, count, target),
);

/** Counts elements, missing ones too. */
export const countFold: Fold<Count> = {
  supplier: () => ({ count: 0 }),
  accumulator(state) {
    state.count++;
  },
  combiner: merge,
  usage: /* @__PURE__ */ using({}),
  codec: { write: (out, state) => out.count(state.count), read: (input) => ({ count: input.count() }) },
  compile: countStep,
};

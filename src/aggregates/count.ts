import type { Fold } from '../engine/definition.js';
import type { Scope } from '../engine/scope.js';
import { type SlotKernels, slotStep } from '../engine/slots.js';
import { type Step, WholeStep } from '../engine/step.js';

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
  if (!grouped) return new WholeStep({ count: 0 }, (state, rows) => merge(state, rows), merge, true);
  const layout: SlotKernels<Count> = {
    slotBytes: 8,
    commutative: true,
    merge: (slots, ids, others, count) => work.machine.kernels.mergeCounts(slots, ids, others, count),
    read: (slot) => ({ count: work.machine.countAt(slot) }),
  };
  return slotStep(work, layout, (slots, { machine, ids, count }) => machine.kernels.countGroups(slots, ids, count));
}

/** Counts elements, missing ones too. */
export const countFold: Fold<Count> = {
  supplier: () => ({ count: 0 }),
  accumulator(state) {
    state.count++;
  },
  combiner: merge,
  fields: [],
  codec: { write: (out, state) => out.count(state.count), read: (input) => ({ count: input.count() }) },
  compile: countStep,
};

import { FEW_GROUPS } from '../../aggregate/figures-in-bulk.js';
import { countsInBulk } from '../../aggregate/plain-figures.js';
import type { Count as RowCount } from '../../aggregate/primitives.js';
import { atOnce, type Routine } from '../../core/routine.js';
import type { Fold, GroupRange } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Scope } from '../../steps/scope.js';
import type { PlannedStep, Step } from '../../steps/step.js';

/** How many elements there were. */
export interface Count {
  count: number;
}

function merge(left: Count, right: Count): Count {
  left.count += right.count;
  return left;
}

/** The step that counts rows. */
export function countStep(scope: Scope): PlannedStep<Count, RowCount> {
  return scope.planned(
    (aggregate) => aggregate.count(),
    (count, group) => ({ count: count.of(group) }),
  );
}

/** The counts of some groups of that step. */
export function countsIn(step: Step<Count>, { ids, room }: GroupRange): Routine<ArrayLike<number>> {
  const { parts } = step as PlannedStep<Count, RowCount>;
  return atOnce(() =>
    ids.length < FEW_GROUPS ? Array.from(ids, (id) => parts.of(id)) : countsInBulk(parts, ids, room),
  );
}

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

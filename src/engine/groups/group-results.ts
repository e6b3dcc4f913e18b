// Finishing the groups of a step: one by one, or a range at a time, with no container for each.

import type { ColumnKinds } from '../../core/bytes.js';
import { listBy } from '../../core/list-by.js';
import { BATCH, listInTimedBatches, type Routine } from '../../core/routine.js';
import type { Workspace } from '../../operands/workspace.js';
import type { Definition, GroupRange } from '../definition.js';
import type { Step } from '../step.js';
import type { GroupStep } from './group-step.js';
import type { Groups } from './key-step.js';

/** Finishes the slots that a step's `slotsOf` gave, as doubles at `target`. It may leave NaN for a group, which is then finished by itself. */
export type FinishSlots = (work: Workspace, slots: number, count: number, target: number) => void;

/** A finisher that has a kernel for many groups. */
export type BulkFinisher<A, R = number> = ((container: A) => R) & {
  readonly inBulk: FinishSlots;
  /** Given if its result is no number: the result for a safe integer that the kernel gives. */
  readonly ofInteger?: ((integer: number) => R) | undefined;
};

/** Puts the two ways to finish together. A collector that wraps the finisher in another thereby drops the second. */
export function withBulk<A, R = number>(
  finisher: (container: A) => R,
  inBulk: FinishSlots,
  ofInteger?: (integer: number) => R,
): BulkFinisher<A, R> {
  return Object.assign(finisher, { inBulk, ofInteger });
}

/** Fewer groups than this do not repay an array for the kernel's results. */
const FEW_GROUPS = 16;

function byKernel<A, R>({ finisher }: Definition<A, R>, step: Step<A>, range: GroupRange): ArrayLike<R> | undefined {
  const { inBulk, ofInteger } = finisher as Partial<BulkFinisher<A, R>>;
  const { slotsOf } = step;
  if (inBulk === undefined || slotsOf === undefined || range.total < FEW_GROUPS) return undefined;
  const { work, first, count } = range;
  const { machine } = work;
  return machine.withScratch(() => {
    const target = machine.scratch(8 * count);
    inBulk(work, slotsOf(first, count), count, target);
    const results = new Float64Array(machine.read(target, 8 * count).buffer);
    if (ofInteger !== undefined)
      return listBy(count, (i) =>
        Number.isSafeInteger(results[i]) ? ofInteger(results[i] as number) : finisher(step.container(first + i)),
      );
    for (let i = machine.kernels.findNaN(target, count); i < count; i++)
      if (Number.isNaN(results[i])) results[i] = finisher(step.container(first + i)) as number;
    return results as ArrayLike<unknown> as ArrayLike<R>;
  });
}

function* oneByOne<A, R>(
  definition: Definition<A, R>,
  step: Step<A>,
  groups: Groups,
  total: number,
  kinds: ColumnKinds,
): Routine<R[]> {
  // A few groups may each hold many more; for many groups a generator each would cost too much.
  if (definition.finishStep === undefined || total > BATCH)
    return yield* listInTimedBatches(groups.size, (position) =>
      definition.finisher(step.container(groups.idAt(position)), kinds),
    );
  const results: R[] = [];
  for (let position = 0; position < groups.size; position++)
    yield void results.push(yield* definition.finishStep(step, groups.idAt(position), kinds));
  return results;
}

/** The results for a range of the groups of a step that `definition` compiled. */
function* finishRange<A, R>(definition: Definition<A, R>, step: Step<A>, range: GroupRange): Routine<ArrayLike<R>> {
  const { first, count, total, kinds } = range;
  return (
    byKernel(definition, step, range) ??
    (definition.finishRange && (yield* definition.finishRange(step, range))) ??
    (yield* oneByOne(definition, step, { size: count, idAt: (position) => first + position }, total, kinds))
  );
}

/** Finishes some groups of `owner`, and gives `take` their results a batch at a time. `step` is what `definition` compiled under them. */
export function* finishGroups<A, R>(
  owner: GroupStep<unknown>,
  { size: total, idAt }: Groups,
  definition: Definition<A, R>,
  step: Step<A>,
  kinds: ColumnKinds,
  take: (results: ArrayLike<R>, first: number) => void,
): Routine<void> {
  for (let first = 0; first < total; first += BATCH) {
    const count = Math.min(BATCH, total - first);
    const range: GroupRange = {
      work: owner.work,
      first,
      count,
      total,
      kinds,
      resultsOf: (inner, innerStep) => finishRange(inner, innerStep, range),
    };
    const finishing = owner.nested
      ? oneByOne(definition, step, { size: count, idAt: (position) => idAt(first + position) }, total, kinds)
      : range.resultsOf(definition, step);
    yield take(yield* finishing, first);
  }
}

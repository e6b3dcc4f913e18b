import { Lane } from '../../memory/storage.js';
import { presentRows } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import type { Scope } from '../../steps/scope.js';
import type { Step } from '../../steps/step.js';
import { feeding } from '../../steps/step.js';
import { countStep } from '../sums/count.js';

/** The different values in one group, in order of first encounter. */
export interface Counted {
  readonly size: number;
  valueAt(position: number): unknown;
  countAt(position: number): number;
}

/** Counts each different value in each group, as groups within groups, so that only those in use take memory. Missing ones are skipped. */
export function countedGroups(scope: Scope, values: Operand): Step<Counted> {
  const counts = countStep(scope.inGroups());
  const step = new GroupStep(scope, [values.wherePresent()], counts);

  const areWords = values.lane === Lane.I32 && !values.dictionary && !values.big;
  let sorted: { readonly counts: Float64Array; readonly words: Int32Array | undefined } | undefined;
  const countsOf = (ids: Int32Array): Float64Array => {
    const all = new Float64Array(ids.length);
    for (let i = 0; i < ids.length; i++) all[i] = counts.parts.of(ids[i] as number);
    return all;
  };
  const whole = (): Counted => ({
    size: step.size,
    valueAt: (id) => step.keyOf(id, 0),
    countAt: (id) => counts.parts.of(id),
  });
  return {
    ...feeding(step, (rows) => {
      sorted = undefined;
      step.fold(presentRows(rows, values));
    }),
    absorb(saved, renumbering) {
      sorted = undefined;
      return step.absorb(saved, renumbering);
    },
    container(group) {
      if (!step.nested) return whole();
      const { byOuter } = step;
      sorted ??= { counts: countsOf(byOuter.ids), words: areWords ? byOuter.firstWords() : undefined };
      const [{ counts: inOrder, words }, start] = [sorted, byOuter.startOf(group)];
      return {
        size: byOuter.startOf(group + 1) - start,
        valueAt: (position) =>
          words ? words[start + position] : step.keyOf(byOuter.ids[start + position] as number, 0),
        countAt: (position) => inOrder[start + position] as number,
      };
    },
  };
}

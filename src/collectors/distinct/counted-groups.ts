import { Lane } from '../../memory/storage.js';
import type { KeyOperands, Scope } from '../../steps/scope.js';
import { feeding, type Step } from '../../steps/step.js';
import { countStep } from '../sums/count.js';
import { valueGroups } from './value-groups.js';

/** The different values in one group, in order of first encounter. */
export interface Counted {
  readonly size: number;
  valueAt(position: number): unknown;
  countAt(position: number): number;
}

/** Counts each different value in each group, as groups within groups, so that only those in use take memory. Missing ones are skipped. */
export function countedGroups(scope: Scope, keys: KeyOperands): Step<Counted> {
  const counts = countStep(scope.inGroups());
  const { step, fold, valueAt } = valueGroups(scope, keys, counts);
  const areWords =
    !keys.isList && keys.operands.every(({ lane, dictionary, big }) => lane === Lane.I32 && !dictionary && !big);
  let sorted: { readonly counts: Float64Array; readonly words: Int32Array | undefined } | undefined;
  const countsOf = (ids: Int32Array): Float64Array => {
    const all = new Float64Array(ids.length);
    for (let i = 0; i < ids.length; i++) all[i] = counts.parts.of(ids[i] as number);
    return all;
  };
  const whole = (): Counted => ({
    size: step.size,
    valueAt: valueAt,
    countAt: (id) => counts.parts.of(id),
  });
  return {
    ...feeding(step, (rows) => {
      sorted = undefined;
      fold(rows);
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
        valueAt: (position) => (words ? words[start + position] : valueAt(byOuter.ids[start + position] as number)),
        countAt: (position) => inOrder[start + position] as number,
      };
    },
  };
}

import type { Routine } from '../../core/routine.js';
import { type Storage, storageNamed, type TypedArray } from '../../memory/storage.js';
import { type Finishing, startTask, type TaskKind } from '../../runtime/finishing-tasks.js';
import type { Places, ValuesStep } from '../../steps/values-step.js';
import { quantilesOf, quantilesOfFew } from './interpolation.js';

/** A task takes groups until it has about this many values, or this many groups. */
const TASK_VALUES = 2 ** 18;
const TASK_GROUPS = 2 ** 14;

/** Finds the quantiles of each of some groups, and lists them group by group. */
export const SELECTING: TaskKind<readonly [Places, ps: readonly number[]], Float64Array<ArrayBuffer>> = {
  name: 'selecting',
  *perform(machine, [{ storage, groups, extents }, ps]) {
    const { array } = storageNamed(storage) as Storage;
    const results = new Float64Array(groups * ps.length);
    const stride = extents.length / groups;
    for (let group = 0; group < groups; group++) {
      const { buffer } = machine.u8;
      const parts: TypedArray[] = [];
      for (let at = group * stride; at < (group + 1) * stride; at += 2)
        if (extents[at + 1] !== 0) parts.push(new array(buffer, extents[at] as number, extents[at + 1] as number));
      const quick = quantilesOfFew(parts, ps);
      results.set(quick ?? (yield* quantilesOf(parts, ps, { machine })), group * ps.length);
      if (quick === undefined || group % 256 === 0) yield;
    }
    return results;
  },
  bufferOf: ({ buffer }) => buffer,
};

/** The quantiles of all the groups of a step whose values lie in the arena, group by group. Workers find them. */
export function* quantilesOfGroups(
  finishing: Finishing,
  step: ValuesStep,
  groups: number,
  ps: readonly number[],
): Routine<Float64Array> {
  const tasks: [first: number, task: Routine<Float64Array>][] = [];
  for (let first = 0; first < groups; yield) {
    const places = step.placesOf(first, Math.min(TASK_GROUPS, groups - first), TASK_VALUES);
    // A group costs about as much as a hundred values do.
    tasks.push([first, startTask(finishing, SELECTING, [places, ps], places.values + 100 * places.groups)]);
    first += places.groups;
  }
  const all = new Float64Array(groups * ps.length);
  for (const [first, task] of tasks) all.set(yield* task, first * ps.length);
  return all;
}

import { type Storage, storageNamed, type TypedArray } from '../../columns/storage.js';
import type { Routine } from '../../core/routine.js';
import type { Places, ValuesStep } from '../../engine/values-step.js';
import type { Finishing, TaskKind } from '../../operands/finishing-tasks.js';
import { startTask } from '../../operands/finishing-tasks.js';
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

/** The quantiles of all the groups of a step, which workers find while the calling thread takes them in order. */
export class GroupQuantiles {
  private readonly tasks: Routine<Float64Array>[] = [];
  private found: Float64Array = new Float64Array();
  private taken = 0;

  private constructor(private readonly width: number) {}

  /** Starts on them, unless no worker could read the values. */
  static *start(
    finishing: Finishing,
    step: ValuesStep,
    groups: number,
    ps: readonly number[],
  ): Routine<GroupQuantiles | undefined> {
    if (finishing.delegate === undefined || ps.length === 0 || !step.moveToArena()) return undefined;
    const all = new GroupQuantiles(ps.length);
    for (let first = 0; first < groups; yield) {
      const places = step.placesOf(first, Math.min(TASK_GROUPS, groups - first), TASK_VALUES);
      // A group costs about as much as a hundred values do.
      all.tasks.push(startTask(finishing, SELECTING, [places, ps], places.values + 100 * places.groups));
      first += places.groups;
    }
    all.tasks.reverse();
    return all;
  }

  /** What `finish` makes of the quantiles of each of the next `count` groups. */
  *next<R>(count: number, finish: (quantiles: number[]) => R): Routine<R[]> {
    const results: R[] = [];
    while (results.length < count) {
      if (this.taken === this.found.length)
        [this.found, this.taken] = [yield* this.tasks.pop() as Routine<Float64Array>, 0];
      const quantiles: number[] = [];
      while (quantiles.length < this.width) quantiles.push(this.found[this.taken++] as number);
      results.push(finish(quantiles));
    }
    return results;
  }
}

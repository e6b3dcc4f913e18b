import type { ColumnKinds } from '../core/bytes.js';
import { BATCH, type Routine } from '../core/routine.js';
import type { GroupStep, Groups } from '../steps/groups/group-step.js';
import type { Step } from '../steps/step.js';
import { type Definition, resultsOf } from './definition.js';

/** Takes the results of some groups, with their ids and the position of each one's outer group in the range being finished. */
export type TakeResults<R> = (results: ArrayLike<R>, ids: Int32Array, outers: Int32Array) => void;

/** Finishes the groups within some outer groups of `owner`, in order. `step` is what `definition` compiled under them. */
export function* finishGroups<A, R>(
  owner: GroupStep<unknown>,
  outers: Iterable<number>,
  definition: Definition<A, R>,
  step: Step<A>,
  kinds: ColumnKinds,
  take: TakeResults<R>,
): Routine<void> {
  const capacity = Math.min(BATCH, owner.size);
  const [ids, places] = [new Int32Array(capacity), new Int32Array(capacity)];
  let [count, place] = [0, 0];
  function* flush(): Routine<void> {
    const some = ids.subarray(0, count);
    count = 0;
    yield take(yield* resultsOf(definition, step, { ids: some, total: owner.size, kinds }), some, places);
  }
  const fill = ({ size, idAt }: Groups, start: number): number => {
    const end = Math.min(size, start + capacity - count);
    places.fill(place, count, count + end - start);
    for (let position = start; position < end; position++) ids[count++] = idAt(position);
    return end;
  };
  for (const outer of outers) {
    const groups = owner.container(outer);
    for (let position = 0; position < groups.size; ) {
      position = fill(groups, position);
      if (count === capacity) yield* flush();
    }
    place++;
  }
  if (count > 0) yield* flush();
}

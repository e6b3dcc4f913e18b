import { GroupStep } from '../../engine/groups/group-step.js';
import { keepingIds } from '../../engine/groups/renumbering.js';
import type { Scope } from '../../engine/scope.js';
import { feeding, type Step } from '../../engine/step.js';
import type { Operand } from '../../operands/operand.js';
import { countStep } from '../sums/count.js';

/** Buckets with their counts, in no particular order. */
export type BucketEntries = Iterable<readonly [bucket: number, count: number]>;

/** A fine sketch has so many buckets that a list of their entries would outweigh it. */
function* entries(size: number, entryAt: (position: number) => [number, number]): BucketEntries {
  for (let position = 0; position < size; position++) yield entryAt(position);
}

/**
 * Counts the rows in each bucket of each group, as groups within groups, so that only buckets in use
 * take memory. `range`, if finite, says that buckets run from 0 to below it.
 */
export function bucketCounts<A>(
  scope: Scope,
  buckets: Operand,
  range: number,
  build: (entries: BucketEntries) => A,
): Step<A> {
  const counts = countStep(scope.inGroups());
  if (!scope.grouped && range < Infinity) {
    // The buckets serve as group ids as they are.
    const fold: Step<A>['fold'] = (rows) => {
      const kept = rows.having(buckets);
      counts.fold(kept.grouped(kept.vector(buckets).address, range));
    };
    return {
      ...feeding(counts, fold),
      absorb: (saved) => counts.absorb(saved, keepingIds(scope.work, range)),
      container: () => build(entries(range, (bucket) => [bucket, counts.container(bucket).count])),
    };
  }
  const step = new GroupStep(scope, [buckets.wherePresent()], counts);
  return {
    ...feeding(step, (rows) => step.fold(rows.having(buckets))),
    commutative: true,
    container(group) {
      const { size, idAt } = step.container(group);
      return build(entries(size, (i) => [step.keyOf(idAt(i), 0) as number, counts.container(idAt(i)).count]));
    },
  };
}

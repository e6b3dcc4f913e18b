import type { Operand } from '../../operands/operand.js';
import type { Rows } from '../../runtime/rows.js';
import { keepingIds } from '../../runtime/slots.js';
import { keyedBy, type Scope } from '../../steps/scope.js';
import { slotStep } from '../../steps/slot-step.js';
import { feeding, reshaped, type Step } from '../../steps/step.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';
import { countedGroups } from '../distinct/counted-groups.js';
import { countStep } from '../sums/count.js';

/** Under groups, each has a count for every bucket while there are no more than this. */
const MOST_DENSE_BUCKETS = 64;

/** The address of each row's cell, where a group has `range` of them in a row. */
function cellsOf({ machine, count }: Rows, ids: number, buckets: number, range: number): number {
  const cells = machine.scratch(4 * count);
  machine.kernels.copyBytes(cells, ids, 4 * count);
  machine.kernels.addCellDigit(buckets, count, 0, range, false, cells);
  return cells;
}

function denseCounts({ work }: Scope, buckets: Operand, range: number): Step<number[]> {
  return slotStep(work, {
    slotBytes: 8 * range,
    commutative: true,
    fold(slots, all) {
      const rows = all.having(buckets);
      rows.machine.kernels.countGroups(slots, cellsOf(rows, rows.ids, rows.vector(buckets).address, range), rows.count);
    },
    merge: (slots, ids, others, count) =>
      statisticsKernels(work.machine).mergeBuckets(slots, range, ids, others, count),
    read(slot) {
      const counts = new Array<number>(range);
      for (let bucket = 0; bucket < range; bucket++) counts[bucket] = work.machine.countAt(slot + 8 * bucket);
      return counts;
    },
  });
}

/** Counts the rows in each bucket of each group. Buckets run from 0 to below `range`. */
export function bucketCounts(scope: Scope, buckets: Operand, range: number): Step<number[]> {
  if (scope.grouped && range <= MOST_DENSE_BUCKETS) return denseCounts(scope, buckets, range);
  if (scope.grouped) {
    const step = reshaped(countedGroups(scope, keyedBy(buckets)), ({ size, valueAt, countAt }) => {
      const counts = new Array<number>(range).fill(0);
      for (let i = 0; i < size; i++) counts[valueAt(i) as number] = countAt(i);
      return counts;
    });
    return { ...step, commutative: true };
  }
  // The buckets serve as group ids as they are.
  const counts = countStep(scope.inGroups());
  const fold = (rows: Rows): void => {
    const kept = rows.having(buckets);
    counts.fold(kept.grouped(kept.vector(buckets).address, range));
  };
  return {
    ...feeding(counts, fold),
    absorb: (saved) => counts.absorb(saved, keepingIds(scope.work, range)),
    container: () => Array.from({ length: range }, (_, bucket) => counts.container(bucket).count),
  };
}

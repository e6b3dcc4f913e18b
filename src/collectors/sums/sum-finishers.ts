import { type BulkFinisher, type FinishSlots, withBulk } from '../../engine/groups/group-results.js';
import { roundMean, roundSum } from '../../exact/rounding.js';
import { type CountedSum, intSum, longSum } from './counted-sum.js';
import { groupSums } from './sum-accumulator.js';

/** The sum, rounded once. */
export const doubleSumOf: BulkFinisher<CountedSum> = withBulk(
  (total) => roundSum(total),
  (work, ...slots) => groupSums.get(work)?.roundSums(work.machine, ...slots),
);

/** The sum of 32-bit integers. No slot that is finished in bulk comes near 2^53. */
export const intSumOf: BulkFinisher<CountedSum> = withBulk((total) => intSum(total, 'summingLong'), doubleSumOf.inBulk);

/** The finisher that gives what `make` makes of a sum of integers. */
export function ofLongSum<R>(make: (sum: bigint) => R): BulkFinisher<CountedSum, R> {
  return withBulk(
    (total) => make(longSum(total)),
    doubleSumOf.inBulk,
    (sum) => make(BigInt(sum)),
  );
}

const meansInBulk: FinishSlots = (work, ...slots) => groupSums.get(work)?.roundMeans(work.machine, ...slots);

/** The mean, rounded once; 0 for no values. */
export const meanOf: BulkFinisher<CountedSum> = /* @__PURE__ */ withBulk(
  (total) => roundMean(total, total.count),
  meansInBulk,
);

/** The same, but NaN for no values. */
export const meanOrNaN: BulkFinisher<CountedSum> = /* @__PURE__ */ withBulk(
  (total) => (total.count === 0 ? NaN : meanOf(total)),
  meansInBulk,
);

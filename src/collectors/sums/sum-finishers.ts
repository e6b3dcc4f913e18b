import { type BulkFinisher, withBulk } from '../../engine/groups/bulk-finisher.js';
import { quickMean, roundMean, roundSum } from '../../exact/rounding.js';
import { type CountedSum, intSum } from './counted-sum.js';

// A slot is three doubles: the high part, the low part and the count.

/** The sum, rounded once. */
export const doubleSumOf: BulkFinisher<CountedSum> = withBulk(
  (total) => roundSum(total),
  ({ f64 }, slots, results) => {
    for (let i = 0, at = slots / 8; i < results.length; i++, at += 3)
      results[i] = (f64[at] as number) + (f64[at + 1] as number) + 0;
  },
);

/** The sum of 32-bit integers. No slot that is finished in bulk comes near 2^53. */
export const intSumOf: BulkFinisher<CountedSum> = withBulk((total) => intSum(total, 'summingLong'), doubleSumOf.inBulk);

/** The mean, rounded once. */
export const meanOf: BulkFinisher<CountedSum> = withBulk(
  (total) => roundMean(total, total.count),
  ({ f64 }, slots, results) => {
    for (let i = 0, at = slots / 8; i < results.length; i++, at += 3)
      results[i] = quickMean(f64[at] as number, f64[at + 1] as number, f64[at + 2] as number);
  },
);

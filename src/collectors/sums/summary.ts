import type { Extremes } from '../../aggregate/primitives.js';
import { corrupt } from '../../core/bytes.js';
import { anyValue } from '../../core/codec.js';
import { compareNumbers, isNumeric } from '../../core/order.js';
import { addNumber, type CountedSum, emptyCountedSum, mergeCountedSums } from '../../exact/exact-sum.js';
import type { Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { type Family, numberReader } from '../../selectors/family.js';
import type { AnySelector } from '../../selectors/selector.js';
import { countedSumCodec } from './counted-sum.js';

/** A count, an exact sum, and the bounds. */
export interface Summary {
  readonly total: CountedSum;
  /** Both are NaN if any value is, and they are the infinities, crossed, if there is none. */
  min: number | bigint;
  max: number | bigint;
}

/** The summary of nothing. */
export function emptySummary(): Summary {
  return { total: emptyCountedSum(), min: Infinity, max: -Infinity };
}

function widen(bounds: Summary, min: number | bigint, max: number | bigint): void {
  if (typeof min === 'number' && typeof bounds.min === 'number') bounds.min = Math.min(bounds.min, min);
  else if (Number.isNaN(min) || (!Number.isNaN(bounds.min) && compareNumbers(min, bounds.min) < 0)) bounds.min = min;
  if (typeof max === 'number' && typeof bounds.max === 'number') bounds.max = Math.max(bounds.max, max);
  else if (compareNumbers(max, bounds.max) > 0) bounds.max = max;
}

/** Adds one value. */
export function addToSummary(summary: Summary, value: number | bigint): void {
  summary.total.count++;
  addNumber(summary.total, value);
  if (!(value > summary.min && value < summary.max)) widen(summary, value, value);
}

/** Adds `right` to `left`. */
export function mergeSummaries(left: Summary, right: Summary): Summary {
  mergeCountedSums(left.total, right.total);
  widen(left, right.min, right.max);
  return left;
}

/** The summary of a group, from its total and its extremes. */
export function summaryFrom(total: CountedSum, extremes: Extremes | undefined): Summary {
  return extremes ? { total, min: extremes[Number.isNaN(extremes[1]) ? 1 : 0], max: extremes[1] } : emptySummary();
}

/** Counts, sums and bounds the numbers that `owner` takes. */
export function summaryFold(selector: AnySelector, family: Family, owner: string): Fold<Summary> {
  const read = numberReader(selector, family, owner);
  const totals = countedSumCodec(family);
  /** One form for a bound, whichever lane or element it came from. */
  const canonical = (bound: number | bigint): number | bigint => (family === 'Long' ? BigInt(bound) : Number(bound));
  return {
    supplier: emptySummary,
    accumulator(summary, element) {
      const value = read(element);
      if (value !== undefined) addToSummary(summary, value);
    },
    combiner: mergeSummaries,
    usage: using({ inputs: [selector] }),
    codec: {
      write(out, { total, min, max }) {
        totals.write(out, total);
        if (total.count > 0) for (const bound of [min, max]) anyValue.write(out, canonical(bound));
      },
      read(input) {
        const total = totals.read(input);
        const [min, max] = total.count > 0 ? [anyValue.read(input), anyValue.read(input)] : [Infinity, -Infinity];
        const fits =
          isNumeric(min) &&
          isNumeric(max) &&
          (total.count === 0 || [min, max].every((bound) => (typeof bound === 'bigint') === (family === 'Long')));
        if (!fits) throw corrupt('a bound is of the wrong type');
        return { total, min, max };
      },
    },
    compile(scope) {
      const operand = scope.numbers(selector, family, owner);
      return scope.planned(
        (aggregate) => [aggregate.sums([operand]), aggregate.bounds(operand)] as const,
        ([sums, bounds], group) => summaryFrom(sums.of(group), bounds.of(group)),
      );
    },
  };
}

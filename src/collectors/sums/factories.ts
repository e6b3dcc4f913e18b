import type { Collector } from '../../core/collector.js';
import { characteristicsOf, define, type Fold } from '../../engine/definition.js';
import { reshaped } from '../../engine/step.js';
import type { JavaFamily } from '../../selectors/family.js';
import { type AnySelector, identity, type Numeric, type Selector } from '../../selectors/selector.js';
import { countFold, countOf } from './count.js';
import { type CountedSum, longSum } from './counted-sum.js';
import { doubleSumOf, intSumOf, meanOf } from './sum-finishers.js';
import { sumFold } from './sum-fold.js';
import { mergeSummaries, type Summary, summaryFold } from './summary.js';
import {
  DoubleSummaryStatistics,
  IntSummaryStatistics,
  LongSummaryStatistics,
  type SummaryStatistics,
  summaryOf,
} from './summary-statistics.js';

/** A factory of collectors of one number from each element. Missing values are skipped. */
export interface NumericFactory<R> {
  /** Takes the elements themselves. */
  (): Collector<Numeric, unknown, R>;
  /** Takes a field, or what a function gives. */
  <T>(selector: Selector<T, Numeric>): Collector<T, unknown, R>;
}

/** Counts the elements, missing ones too. */
export function counting(): Collector<unknown, unknown, number> {
  return define('counting', [], countFold, countOf);
}

function totalling<R>(verb: string, family: JavaFamily, finish: (total: CountedSum) => R): NumericFactory<R> {
  const name = verb + family;
  return (selector: AnySelector = identity) => define(name, [selector], sumFold(selector, family, name), finish);
}

/** The exact sum of 32-bit integers; 0 for none. Past 2^53 it throws a `RangeError`. */
export const summingInt: NumericFactory<number> = totalling('summing', 'Int', intSumOf);
/** The exact sum of 64-bit integers, which never wraps; 0n for none. */
export const summingLong: NumericFactory<bigint> = totalling('summing', 'Long', longSum);
/** The exact sum of doubles, rounded once; 0 for none. */
export const summingDouble: NumericFactory<number> = totalling('summing', 'Double', doubleSumOf);

/** The exact mean of 32-bit integers, rounded once; 0 for none. */
export const averagingInt: NumericFactory<number> = totalling('averaging', 'Int', meanOf);
/** The exact mean of 64-bit integers, rounded once; 0 for none. */
export const averagingLong: NumericFactory<number> = totalling('averaging', 'Long', meanOf);
/** The exact mean of doubles, rounded once; 0 for none. */
export const averagingDouble: NumericFactory<number> = totalling('averaging', 'Double', meanOf);

/** As in Java, the container is the result. */
function summarizing<S extends SummaryStatistics<unknown>>(
  family: JavaFamily,
  Statistics: new () => S,
): NumericFactory<S> {
  const name = `summarizing${family}`;
  const wrap = (summary: Summary): S => {
    const statistics = new Statistics();
    mergeSummaries(summaryOf(statistics), summary);
    return statistics;
  };
  return (selector: AnySelector = identity) => {
    const { accumulator, fields, codec, compile } = summaryFold(selector, family, name);
    const fold: Fold<S> = {
      supplier: () => new Statistics(),
      accumulator: (statistics, element) => accumulator(summaryOf(statistics), element),
      combiner: (left, right) => left.combine(right),
      fields,
      codec: {
        write: (out, statistics) => codec.write(out, summaryOf(statistics)),
        read: (input) => wrap(codec.read(input)),
      },
      compile: (scope) => reshaped(compile(scope), wrap),
    };
    return define(name, [selector], fold, (statistics) => statistics, characteristicsOf('IDENTITY_FINISH'));
  };
}

/** The count, sum, bounds and mean of 32-bit integers. */
export const summarizingInt: NumericFactory<IntSummaryStatistics> = summarizing('Int', IntSummaryStatistics);
/** The count, sum, bounds and mean of 64-bit integers. */
export const summarizingLong: NumericFactory<LongSummaryStatistics> = summarizing('Long', LongSummaryStatistics);
/** The count, exact sum, bounds and mean of doubles. */
export const summarizingDouble: NumericFactory<DoubleSummaryStatistics> = summarizing(
  'Double',
  DoubleSummaryStatistics,
);

import type { Collector } from '../../core/collector.js';
import type { ExactSum, Moments } from '../../exact/exact-sum.js';
import { roundMean, roundSum } from '../../exact/rounding.js';
import { isMissing, not } from '../../expressions/predicates.js';
import { builtIn, characteristicsOf, define, definitionOf, type Fold } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { Statistic, type SumsWindowed } from '../../plan/windows.js';
import type { Family, JavaFamily } from '../../selectors/family.js';
import { type AnySelector, identity, type Numeric, readerOf, type Selector } from '../../selectors/selector.js';
import { reshaped } from '../../steps/step.js';
import { filteringAs } from '../composition/composition.js';
import { countFold, countsIn } from './count.js';
import { intSum } from './counted-sum.js';
import { defineTotal, MEAN, ofLongSum, SUM, sumFold, type Totalling } from './sum-fold.js';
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

function countingPresent(selector: AnySelector): Collector<unknown, unknown, number> {
  readerOf(selector, 'the selector of counting');
  const filtered = definitionOf(filteringAs('counting', not(isMissing(selector as Selector<unknown>)), counting()), '');
  return builtIn({
    ...filtered,
    plan: { factory: 'counting', args: [selector] },
    // A test for missing values takes any name, and a misspelt one must be an error here.
    usage: using({ inputs: [selector] }),
  });
}

/** Counts the elements, missing ones too. */
export function counting(): Collector<unknown, unknown, number>;
/** Counts the values that are not missing. To count the elements that pass a test, use `filtering`. */
export function counting<T>(selector: Selector<T>): Collector<T, unknown, number>;
export function counting(selector?: AnySelector): Collector<unknown, unknown, number> {
  if (selector !== undefined) return countingPresent(selector);
  return define(
    'counting',
    [],
    { windows: { method: 'count' }, ...countFold },
    ({ count }) => count,
    undefined,
    countsIn,
    true,
  );
}

/** How a result follows from a window's sum or mean. */
type Moving = Omit<SumsWindowed, 'finish'>;

/** Past 2^53, only the exact sum can give an integer's digits, or say that no number holds it. */
const INTEGER_SUM: Moving = { statistic: Statistic.Sum, convert: (sum) => (Math.abs(sum) < 2 ** 53 ? sum : NaN) };
const MOVING_MEAN: Moving = { statistic: Statistic.Mean };
const AVERAGE: Moving = { statistic: Statistic.Mean, whenEmpty: 0 };

const AVERAGING: Totalling<number> = { finisher: (total) => roundMean(total, total.count), figure: MEAN };

function totalling<R extends number | bigint>(
  name: string,
  family: Family,
  finishing: Totalling<R>,
  moving: Moving,
): NumericFactory<R> {
  const finish = ({ count, sums }: Moments): R => finishing.finisher({ ...(sums[0]?.[0] as ExactSum), count });
  const windowed = { ...moving, finish };
  return (selector: AnySelector = identity) => {
    const fold = sumFold(selector, family, name);
    return defineTotal(
      name,
      [selector],
      Object.assign(fold, { windows: { method: 'sums', input: { selector, family, owner: name }, windowed } as const }),
      finishing,
    );
  };
}

/** The exact sum of 32-bit integers; 0 for none. Past 2^53 it throws a `RangeError`. */
export const summingInt: NumericFactory<number> = totalling(
  'summingInt',
  'Int',
  { finisher: (total) => intSum(total, 'summingLong'), figure: SUM, greatest: Number.MAX_SAFE_INTEGER },
  INTEGER_SUM,
);
/** The exact sum of 64-bit integers, which never wraps; 0n for none. */
export const summingLong: NumericFactory<bigint> = totalling(
  'summingLong',
  'Long',
  ofLongSum((sum) => sum),
  {
    ...INTEGER_SUM,
    givesBigints: true,
  },
);
/** The exact sum of doubles, rounded once; 0 for none. */
export const summingDouble: NumericFactory<number> = totalling(
  'summingDouble',
  'Double',
  { finisher: roundSum, figure: SUM },
  {
    statistic: Statistic.Sum,
  },
);

/** The exact mean of 32-bit integers, rounded once; 0 for none. */
export const averagingInt: NumericFactory<number> = /* @__PURE__ */ totalling(
  'averagingInt',
  'Int',
  AVERAGING,
  AVERAGE,
);
/** The exact mean of 64-bit integers, rounded once; 0 for none. */
export const averagingLong: NumericFactory<number> = /* @__PURE__ */ totalling(
  'averagingLong',
  'Long',
  AVERAGING,
  AVERAGE,
);
/** The exact mean of doubles, rounded once; 0 for none. */
export const averagingDouble: NumericFactory<number> = /* @__PURE__ */ totalling(
  'averagingDouble',
  'Double',
  AVERAGING,
  AVERAGE,
);

/** The exact mean of any numbers and bigints, rounded once; NaN for none. */
export const mean: NumericFactory<number> = /* @__PURE__ */ totalling(
  'mean',
  'Exact',
  { finisher: (total) => (total.count === 0 ? NaN : roundMean(total, total.count)), figure: MEAN },
  MOVING_MEAN,
);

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
    const { accumulator, usage, codec, compile } = summaryFold(selector, family, name);
    const fold: Fold<S> = {
      supplier: () => new Statistics(),
      accumulator: (statistics, element) => accumulator(summaryOf(statistics), element),
      combiner: (left, right) => left.combine(right),
      usage,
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

// Each terminal operation is a collector, so all run by the same planner.
import { collectingAndThen } from '../collectors/composition/composition.js';
import {
  summarizingDouble,
  summarizingInt,
  summarizingLong,
  summingDouble,
  summingInt,
  summingLong,
} from '../collectors/sums/factories.js';
import type { SummaryStatistics } from '../collectors/sums/summary-statistics.js';
import { requireFunction } from '../core/arguments.js';
import { type AnyCollector, Collector } from '../core/collector.js';
import type { JavaFamily } from '../selectors/family.js';
import { requireOneParameter } from '../selectors/parameters.js';

type Binary = (a: unknown, b: unknown) => unknown;

/** The three-argument `collect`, whose combiner adds the right container to the left. */
export function mutating(supplier: () => unknown, accumulator: Binary, combiner: Binary): AnyCollector {
  requireFunction(combiner, 'the combiner of collect');
  return Collector.of(supplier, accumulator, (left, right) => {
    combiner(left, right);
    return left;
  });
}

/** The three-argument `reduce`. */
export function folding(identity: unknown, accumulator: Binary, combiner: Binary): AnyCollector {
  requireFunction(accumulator, 'the accumulator of reduce');
  requireFunction(combiner, 'the combiner of reduce');
  return Collector.of(
    () => ({ value: identity }),
    (box, element) => {
      box.value = accumulator(box.value, element);
    },
    (left, right) => ({ value: combiner(left.value, right.value) }),
    (box) => box.value,
  );
}

/** Calls `action` for each element. It runs on the calling thread, and so always in encounter order. */
export function visiting(action: (element: unknown) => unknown, owner: string): AnyCollector {
  requireFunction(action, `the action of ${owner}`);
  requireOneParameter(action, `the action of ${owner}`);
  const nothing = (): undefined => undefined;
  return Collector.of(nothing, (_, element) => void action(element), nothing, 'CONCURRENT', 'UNORDERED');
}

const SUMS = { Int: summingInt, Long: summingLong, Double: summingDouble };
const SUMMARIES = { Int: summarizingInt, Long: summarizingLong, Double: summarizingDouble };

/** The sum of a stream of numbers. One that has no family is taken as doubles. */
export function summing(family: JavaFamily = 'Double'): AnyCollector {
  return SUMS[family]() as AnyCollector;
}

/** The summary of a stream of numbers. */
export function summarizing(family: JavaFamily = 'Double'): AnyCollector<SummaryStatistics<unknown>> {
  return SUMMARIES[family]() as AnyCollector<SummaryStatistics<unknown>>;
}

/** One figure of that summary, or `undefined` if it has no values. */
export function figure(family: JavaFamily | undefined, name: 'min' | 'max' | 'average'): AnyCollector {
  return collectingAndThen(summarizing(family), (summary) => (summary.count === 0 ? undefined : summary[name]));
}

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

/** The figures of a stream of numbers. All but the sum are found by its summary. */
export type FigureName = 'sum' | 'summary' | 'min' | 'max' | 'average';

function collectorOf(name: FigureName, family: JavaFamily): AnyCollector {
  if (name === 'sum') return SUMS[family]() as AnyCollector;
  const summarizing = SUMMARIES[family]() as AnyCollector<SummaryStatistics<unknown>>;
  if (name === 'summary') return summarizing;
  return collectingAndThen(summarizing, (summary) => (summary.count === 0 ? undefined : summary[name]));
}

const figures = new Map<string, AnyCollector>();

/** The collector of one such figure. A stream that has no family is taken as doubles. */
export function figure(name: FigureName, family: JavaFamily = 'Double'): AnyCollector {
  if (!figures.has(name + family)) figures.set(name + family, collectorOf(name, family));
  return figures.get(name + family) as AnyCollector;
}

import type { Collector } from '../../core/collector.js';
import type { Fold } from '../../engine/definition.js';
import { define, definitionOf } from '../../engine/definition.js';
import { forkedFold } from '../../engine/folds.js';
import type { Test } from '../../expressions/predicates.js';
import type { Given, IfKnown } from '../../selectors/selector.js';
import { filteringAs } from '../composition/composition.js';
import type { Count } from './count.js';
import { countFold } from './count.js';
import { counting } from './factories.js';

/** The share of the elements that pass; NaN for none. */
export function proportion<T>(predicate: Test<Given<T>>): Collector<T, unknown, number>;
/** The same, away from any stream, with the element type taken from the predicate. */
export function proportion<T>(predicate: Test<T> & IfKnown<T>): Collector<T, unknown, number>;
export function proportion(predicate: Test<unknown>): Collector<unknown, unknown, number> {
  const passing = definitionOf(filteringAs('proportion', predicate, counting()), '');
  return define('proportion', [passing.plan?.args[0]], forkedFold([passing, countFold as Fold<unknown>]), (counts) => {
    const [passed, all] = counts as [Count, Count];
    return passed.count / all.count;
  });
}

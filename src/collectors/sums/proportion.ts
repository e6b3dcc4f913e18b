import type { Collector } from '../../core/collector.js';
import type { Routine } from '../../core/routine.js';
import type { Test } from '../../expressions/predicates.js';
import { builtIn, characteristicsOf, definitionOf } from '../../plan/definition.js';
import { forkedFold } from '../../plan/folds.js';
import { type Given, type IfKnown, identity } from '../../selectors/selector.js';
import { filteringAs, resultsOfBranches } from '../composition/composition.js';
import type { Count } from './count.js';
import { counting } from './factories.js';

function sharesOf(passed: ArrayLike<number>, all: ArrayLike<number>): Float64Array {
  const shares = passed instanceof Float64Array ? passed : new Float64Array(passed);
  for (let i = 0; i < shares.length; i++) (shares[i] as number) /= all[i] as number;
  return shares;
}

/** The share of the elements that pass; NaN for none. */
export function proportion<T>(predicate: Test<Given<T>>): Collector<T, unknown, number>;
/** The same, away from any stream, with the element type taken from the predicate. */
export function proportion<T>(predicate: Test<T> & IfKnown<T>): Collector<T, unknown, number>;
export function proportion(predicate: Test<unknown>): Collector<unknown, unknown, number> {
  const passing = definitionOf(filteringAs('proportion', predicate, counting()), '');
  const branches = [passing, definitionOf(counting(), '')];
  return builtIn({
    plan: { factory: 'proportion', args: [passing.plan?.args[0]] },
    characteristics: characteristicsOf(),
    ...forkedFold(branches),
    finisher: ([passed, all]) => (passed as Count).count / (all as Count).count,
    ofFigure: identity as (figure: unknown) => number,
    *finishGroups(step, range): Routine<Float64Array> {
      const counts = yield* resultsOfBranches(branches, step, range);
      const [passed, all] = counts as [ArrayLike<number>, ArrayLike<number>];
      return sharesOf(passed, all);
    },
  });
}

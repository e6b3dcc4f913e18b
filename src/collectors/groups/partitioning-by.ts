import type { Collector } from '../../core/collector.js';
import { listBy } from '../../core/list-by.js';
import { predicateOf, type Test } from '../../expressions/predicates.js';
import { negation } from '../../operands/connectives.js';
import { opposite } from '../../operands/masks.js';
import { builtIn, definitionOf, type Fold, inherited, MOVING, type Nest } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Given, IfKnown } from '../../selectors/selector.js';
import { type Fork, feeding, fork, reshaped, type Step } from '../../steps/step.js';
import { resultsOfBranches } from '../composition/composition.js';
import { toList } from '../containers/collections.js';
import { finishValues } from '../containers/map-like.js';

/** A `Map` that has a result for `false` and one for `true`. */
export interface Partition<R> extends Map<boolean, R> {
  get(key: boolean): R;
}

/** A `Map` with a list for `false` and one for `true`, both always there. */
export function partitioningBy<T>(predicate: Test<Given<T>>): Collector<T, unknown, Partition<T[]>>;
/** The same, away from any stream, with the element type taken from the predicate. */
export function partitioningBy<T>(predicate: Test<T>): Collector<T, unknown, Partition<T[]>>;
/** A `Map` with a result of `downstream` for `false` and one for `true`, both always there. */
export function partitioningBy<T, R>(
  predicate: Test<Given<T>>,
  downstream: Collector<Given<T>, unknown, R>,
): Collector<T, unknown, Partition<R>>;
/** The same, away from any stream, with the element type taken from the arguments. */
export function partitioningBy<T, R>(
  predicate: Test<T>,
  downstream: Collector<T, unknown, R> & IfKnown<T>,
): Collector<T, unknown, Partition<R>>;
export function partitioningBy(
  test: unknown,
  downstream: Collector<unknown, unknown, unknown> = toList(),
): Collector<unknown, unknown, unknown> {
  const place = 'the predicate of partitioningBy';
  const predicate = predicateOf(test, place);
  const inner = definitionOf(downstream, 'the downstream of partitioningBy');
  const sides = (make: (side: boolean) => unknown): Map<boolean, unknown> =>
    new Map<boolean, unknown>().set(false, make(false)).set(true, make(true));
  const nest: Nest<Map<boolean, unknown>> = {
    inners: [inner],
    combine: (left, right, join) => sides((side) => join.merge(inner, left.get(side), right.get(side))),
    pairs(left, right, visit) {
      for (const [side, container] of right) visit(inner, left?.get(side), container);
    },
  };
  const fold: Fold<Map<boolean, unknown>> = {
    nest,
    supplier: () => sides(() => inner.supplier()),
    accumulator: (map, element) => inner.accumulator(map.get(Boolean(predicate(element))), element),
    combiner: (left, right) => nest.combine(left, right, MOVING),
    usage: using({ inputs: [predicate], downstreams: [inner] }),
    codec: {
      write(out, map) {
        for (const container of map.values()) inner.codec.write(out, container);
      },
      read: (input) => sides(() => inner.codec.read(input)),
    },
    compile(scope): Fork<Map<boolean, unknown>> {
      const condition = scope.condition(predicate, place);
      const [failing, passing] = [
        inner.compile(scope.where(negation(condition))),
        inner.compile(scope.where(condition)),
      ];
      const step = feeding(fork([failing, passing]), (rows) => {
        const mask = condition.mask(rows);
        failing.fold(rows.keep(opposite(rows, mask)));
        passing.fold(rows.keep(mask));
      });
      return {
        branches: [failing, passing],
        ...reshaped(step, (containers) => sides((side) => containers[Number(side)])),
      };
    },
  };
  return builtIn({
    plan: { factory: 'partitioningBy', args: [predicate, downstream] },
    ...fold,
    characteristics: inherited(inner, 'IDENTITY_FINISH'),
    finisher: (map, kinds) => finishValues(map, inner, kinds),
    *finishGroups(step, range) {
      const results = yield* resultsOfBranches([inner, inner], step as Step<never>, range);
      return listBy(range.ids.length, (position) => sides((side) => results[Number(side)]?.[position]));
    },
  });
}

import { anyValue, listOf } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { listBy } from '../../core/list-by.js';
import { ownKey } from '../../core/value-keys.js';
import { restoring } from '../../expressions/plan.js';
import { builtIn, characteristicsOf, eachResult } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { keysOf } from '../../selectors/keys.js';
import { identity, type LooseSelector, type Selector, type TakenBy } from '../../selectors/selector.js';
import { feeding, fork, type Step } from '../../steps/step.js';
import { Dictionary } from '../../text/dictionary.js';
import { valueGroups } from './value-groups.js';

interface DistinctStep extends Step<Dictionary> {
  countIn(group: number): number;
}

const items = listOf(anyValue);

function addAll(seen: Dictionary, values: readonly unknown[]): Dictionary {
  for (const value of values) seen.codeOf(value);
  return seen;
}

/** The exact number of values that would be different keys of groups. Missing values are skipped. */
export function countingDistinct<T>(selector?: Selector<T>): Collector<T, unknown, number>;
/** The number of different lists that several keys give together. A missing value counts as an item like any other. */
export function countingDistinct<T, const S extends readonly LooseSelector<T>[]>(
  keys: S,
): Collector<T & TakenBy<S[number]>, unknown, number>;
export function countingDistinct(selector: unknown = identity): Collector<unknown, unknown, number> {
  const name = 'countingDistinct';
  const keys = keysOf(selector, name);
  const { read } = keys;
  return builtIn<unknown, Dictionary, number>({
    plan: { factory: name, args: [keys.given] },
    characteristics: characteristicsOf(),
    supplier: () => Dictionary.ofKeys(ownKey),
    accumulator: (seen, element) => void seen.codeOf(read(element)),
    combiner: (left, right) => addAll(left, right.values),
    finisher: (seen) => seen.values.length - 1,
    finisherOnlyReads: true,
    usage: using({ keys: keys.selectors }),
    codec: {
      write: (out, seen) => items.write(out, seen.values.slice(1)),
      read: (input) => addAll(Dictionary.ofKeys(ownKey), items.read(input).map(restoring(selector, input))),
    },
    // Each value is a group with nothing in it.
    compile(scope): DistinctStep {
      const { step, fold, valueAt } = valueGroups(scope, scope.keyOperands(keys), fork([]));
      const container = (group: number): Dictionary => {
        const { size, idAt } = step.container(group);
        return addAll(
          Dictionary.ofKeys(ownKey),
          listBy(size, (i) => valueAt(idAt(i))),
        );
      };
      return {
        ...feeding(step, fold),
        commutative: true,
        container,
        countIn: (group) => step.container(group).size,
      };
    },
    finishGroups: (step, range) => eachResult(range, (step as DistinctStep).countIn),
  });
}

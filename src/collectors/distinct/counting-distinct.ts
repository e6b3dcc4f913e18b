import { anyValue, listOf } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { listBy } from '../../core/list-by.js';
import { ownKey } from '../../core/value-keys.js';
import { restoring } from '../../expressions/plan.js';
import { presentRows } from '../../operands/masks.js';
import { builtIn, characteristicsOf, eachResult } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { type AnySelector, identity, readerOf, type Selector } from '../../selectors/selector.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import { feeding, fork, type Step } from '../../steps/step.js';
import { Dictionary } from '../../text/dictionary.js';

interface DistinctStep extends Step<Dictionary> {
  countIn(group: number): number;
}

const items = listOf(anyValue);

function addAll(seen: Dictionary, values: readonly unknown[]): Dictionary {
  for (const value of values) seen.codeOf(value);
  return seen;
}

/** The exact number of values that would be different keys of groups. Missing values are skipped. */
export function countingDistinct<T>(selector: Selector<T> = identity): Collector<T, unknown, number> {
  const name = 'countingDistinct';
  const read = readerOf(selector, `the selector of ${name}`);
  return builtIn<T, Dictionary, number>({
    plan: { factory: name, args: [selector] },
    characteristics: characteristicsOf(),
    supplier: () => Dictionary.ofKeys(ownKey),
    accumulator: (seen, element) => void seen.codeOf(read(element)),
    combiner: (left, right) => addAll(left, right.values),
    finisher: (seen) => seen.values.length - 1,
    finisherOnlyReads: true,
    usage: using({ keys: [selector as AnySelector] }),
    codec: {
      write: (out, seen) => items.write(out, seen.values.slice(1)),
      read: (input) => addAll(Dictionary.ofKeys(ownKey), items.read(input).map(restoring(selector, input))),
    },
    // Each value is a group with nothing in it.
    compile(scope): DistinctStep {
      const values = scope.keys(selector as AnySelector, name, false);
      const step = new GroupStep(scope, [values.wherePresent()], fork([]));
      const container = (group: number): Dictionary => {
        const { size, idAt } = step.container(group);
        return addAll(
          Dictionary.ofKeys(ownKey),
          listBy(size, (i) => step.keyOf(idAt(i), 0)),
        );
      };
      return {
        ...feeding(step, (rows) => step.fold(presentRows(rows, values))),
        commutative: true,
        container,
        countIn: (group) => step.container(group).size,
      };
    },
    finishGroups: (step, range) => eachResult(range, (step as DistinctStep).countIn),
  });
}

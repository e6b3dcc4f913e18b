import { requireCount } from '../../core/arguments.js';
import { anyValue } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { ownKey } from '../../core/value-keys.js';
import { builtIn, characteristicsOf, eachResult } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { keysOf } from '../../selectors/keys.js';
import { identity, type LooseSelector, type Picked, type Picker, type TakenBy } from '../../selectors/selector.js';
import { reshaped, type Step } from '../../steps/step.js';
import { Dictionary } from '../../text/dictionary.js';
import { TopKSelector } from '../extremes/top-k-list.js';
import type { KeyList } from '../groups/grouping-by.js';
import { type Counted, countedGroups } from './counted-groups.js';

/** Each different value, in order of first encounter, and how often it came, by its code. */
interface Frequencies {
  readonly seen: Dictionary;
  readonly counts: number[];
}

interface FrequencyStep extends Step<Frequencies> {
  readonly counted: Step<Counted>;
}

function empty(): Frequencies {
  return { seen: Dictionary.ofKeys(ownKey), counts: [0] };
}

function add(frequencies: Frequencies, value: unknown, count: number): Frequencies {
  const { seen, counts } = frequencies;
  const code = seen.codeOf(value);
  counts[code] = (counts[code] ?? 0) + count;
  return frequencies;
}

function commonest(n: number, { size, valueAt, countAt }: Counted): [unknown, number][] {
  const selector = new TopKSelector<number>(n, (a, b) => countAt(b) - countAt(a));
  const list = selector.empty();
  for (let position = 0, least = 0; position < size; position++) {
    if (countAt(position) <= least) continue;
    selector.offer(list, position);
    if (n > 0 && list.settled === n) least = countAt(list.items[n - 1] as number);
  }
  return selector.best(list).map((position) => [valueAt(position), countAt(position)]);
}

/** The `n` commonest values with their counts, commonest first, and on a tie the first met. Missing values are skipped. */
export function mostFrequent<T>(n: number): Collector<T, unknown, [value: NonNullable<T>, count: number][]>;
/** The same for a field, or for what a function gives. */
export function mostFrequent<T, F extends string, V = never>(
  n: number,
  selector: Picker<T, F, V>,
): Collector<T, unknown, [value: NonNullable<Picked<T, F, V>>, count: number][]>;
/** The same for the lists that several keys give together, each a frozen array. */
export function mostFrequent<T, const S extends readonly LooseSelector<T>[]>(
  n: number,
  keys: S,
): Collector<T & TakenBy<S[number]>, unknown, [keys: KeyList<T, S>, count: number][]>;
export function mostFrequent(
  n: number,
  selector: unknown = identity,
): Collector<unknown, unknown, [unknown, number][]> {
  const name = 'mostFrequent';
  requireCount(n, `the n of ${name}`);
  const keys = keysOf(selector, name);
  const { read } = keys;
  return builtIn<unknown, Frequencies, [unknown, number][]>({
    plan: { factory: name, args: [n, keys.given] },
    characteristics: characteristicsOf(),
    supplier: empty,
    accumulator: (frequencies, element) => void add(frequencies, read(element), 1),
    combiner: (left, { seen, counts }) =>
      counts.reduce((all, count, code) => add(all, seen.valueAt(code), count), left),
    finisher: ({ seen, counts }) =>
      commonest(n, {
        size: seen.size - 1,
        valueAt: (position) => ownKey(seen.valueAt(position + 1)),
        countAt: (position) => counts[position + 1] as number,
      }),
    finisherOnlyReads: true,
    usage: using({ keys: keys.selectors }),
    codec: {
      write(out, { seen, counts }) {
        out.count(seen.size - 1);
        for (let code = 1; code < seen.size; code++) {
          anyValue.write(out, seen.valueAt(code));
          out.count(counts[code] as number);
        }
      },
      read(input) {
        const frequencies = empty();
        for (let left = input.length(); left > 0; left--) add(frequencies, anyValue.read(input), input.count());
        return frequencies;
      },
    },
    compile(scope): FrequencyStep {
      const counted = countedGroups(scope, scope.keyOperands(keys));
      const step = reshaped(counted, ({ size, valueAt, countAt }) => {
        const frequencies = empty();
        for (let i = 0; i < size; i++) add(frequencies, valueAt(i), countAt(i));
        return frequencies;
      });
      return Object.assign(step, { counted });
    },
    finishGroups: (step, range) =>
      eachResult(range, (group) => commonest(n, (step as FrequencyStep).counted.container(group))),
  });
}

import { isIterable, wrongType } from './core/arguments.js';
import { type AnyCollector, type Collector, requireCollector } from './core/collector.js';
import { messageOf } from './core/errors.js';
import { areEquivalent, describe } from './laws/equivalence.js';
import { cuts, type Split, samples, shrink } from './laws/splits.js';
import { builtInDefinition } from './plan/definition.js';

/** A law that a collector breaks. */
export interface Violation {
  readonly law: 'identity' | 'associativity' | 'fresh-container' | 'identity-finish' | 'unordered';
  /** The smallest failing split that was found, and what it gave. */
  readonly message: string;
}

/** A law: each way of collecting a split must give what collecting it in one piece does. */
interface Law {
  readonly name: Violation['law'];
  readonly splits: (elements: readonly unknown[]) => Iterable<Split<unknown>>;
  /** Each is named as the message will have it. */
  readonly ways: Record<string, (collector: AnyCollector, split: Split<unknown>) => unknown>;
}

function fold(collector: AnyCollector, elements: readonly unknown[]): unknown {
  const container = collector.supplier();
  for (const element of elements) collector.accumulator(container, element);
  return container;
}

function fromLeft(collector: AnyCollector, split: Split<unknown>): unknown {
  return collector.finisher(
    split.map((part) => fold(collector, part)).reduce((left, right) => collector.combiner(left, right)),
  );
}

function fromRight(collector: AnyCollector, split: Split<unknown>): unknown {
  return collector.finisher(
    split.map((part) => fold(collector, part)).reduceRight((right, left) => collector.combiner(left, right)),
  );
}

const IDENTITY: Law = {
  name: 'identity',
  splits: (all) => [
    [[], all],
    [all, []],
  ],
  ways: { Combining: fromLeft },
};
const ASSOCIATIVITY: Law = {
  name: 'associativity',
  splits: cuts,
  ways: { Combining: fromLeft, 'Combining, from the right,': fromRight },
};
const IDENTITY_FINISH: Law = {
  name: 'identity-finish',
  splits: (all) => [[all]],
  ways: { 'Skipping the finisher on': (collector, split) => fold(collector, split.flat()) },
};
const UNORDERED: Law = {
  name: 'unordered',
  splits: cuts,
  ways: {
    'Reversing the order of the parts': (collector, split) =>
      collector.finisher(fold(collector, [...split].reverse().flat())),
  },
};

/** What is wrong with how a split is collected, if anything. */
function faultIn(collector: AnyCollector, law: Law, split: Split<unknown>): string | undefined {
  const expected = collector.finisher(fold(collector, split.flat()));
  for (const [way, collect] of Object.entries(law.ways)) {
    const fault = (outcome: string): string =>
      `${way} ${split.map(describe).join(' | ')} ${outcome}, but collecting in one piece gives ${describe(expected)}.`;
    try {
      const actual = collect(collector, split);
      if (!areEquivalent(actual, expected, collector.characteristics.has('UNORDERED')))
        return fault(`gives ${describe(actual)}`);
    } catch (error) {
      return fault(`throws "${messageOf(error)}"`);
    }
  }
  return undefined;
}

/** A collector need not take every part of its input, as one that needs two values does not. */
function faultInPart(collector: AnyCollector, law: Law, split: Split<unknown>): string | undefined {
  try {
    return faultIn(collector, law, split);
  } catch {
    return undefined;
  }
}

function check(collector: AnyCollector, law: Law, elements: readonly unknown[]): Violation[] {
  const fails = (split: Split<unknown>): boolean => faultInPart(collector, law, split) !== undefined;
  for (const sample of samples(elements)) {
    for (const split of law.splits(sample)) {
      if (fails(split))
        return [
          {
            law: law.name,
            message:
              faultInPart(collector, law, shrink(split, fails)) ?? 'The collector gives different results each time.',
          },
        ];
    }
  }
  return [];
}

/** Whether two containers are one object, or filling one shows in another. */
function sharingIn(collector: AnyCollector, elements: readonly unknown[]): string | undefined {
  const [first, second] = [collector.supplier(), collector.supplier()];
  if (first === second && Object(first) === first && !Object.isFrozen(first))
    return 'The supplier returns the same object each time, so [] | [] would share it.';
  const before = describe(second);
  for (const [i, element] of elements.entries()) {
    collector.accumulator(first, element);
    if (describe(second) !== before)
      return `Accumulating ${describe(elements.slice(0, i + 1))} | [] changes the empty container too, to ${describe(second)}.`;
  }
  return undefined;
}

/**
 * Tries a collector on many splits of `elements`, and gives each law that it breaks; none if it is
 * lawful. An error in collecting all the elements in one piece passes through.
 */
export function checkCollector<T>(collector: Collector<T, unknown, unknown>, elements: Iterable<T>): Violation[] {
  requireCollector(collector, 'the collector of checkCollector');
  if (!isIterable(elements)) throw wrongType('the elements of checkCollector', 'an iterable', elements);
  const all = [...elements];
  const sharing = sharingIn(collector, all);
  // With a shared container every other law fails too, to no purpose.
  if (sharing !== undefined) return [{ law: 'fresh-container', message: sharing }];
  collector.finisher(fold(collector, all));

  const { characteristics } = collector;
  // The …Concurrent collectors are UNORDERED whatever their downstream: it is their user who gives up order.
  const traits = builtInDefinition(collector)?.usage.traits;
  const givesUpOrder = characteristics.has('CONCURRENT') && traits?.includes('imported') === false;
  const laws = [IDENTITY, ASSOCIATIVITY];
  if (characteristics.has('IDENTITY_FINISH')) laws.push(IDENTITY_FINISH);
  if (characteristics.has('UNORDERED') && !givesUpOrder) laws.push(UNORDERED);
  return laws.flatMap((law) => check(collector, law, all));
}

import { isIterable, requireFunction, wrongType } from '../../core/arguments.js';
import { keyIn } from '../../core/by-value.js';
import { anyValue, listOf } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { elementFailure } from '../../core/errors.js';
import { watchHeap } from '../../core/heap-guard.js';
import { MAP_CAPACITY, tooManyKeys } from '../../core/key-map.js';
import { isDate, isSet } from '../../core/kinds.js';
import { isAbsent } from '../../core/missing.js';
import { unmodifiable } from '../../core/unmodifiable.js';
import { isValueKey, ownKey, ownValue } from '../../core/value-keys.js';
import { characteristicsOf, define, type Fold, noKernel } from '../../plan/definition.js';
import { LocalPart } from '../../plan/portable.js';
import { type Declaration, using } from '../../plan/usage.js';
import { identity } from '../../selectors/selector.js';
import type { Scope } from '../../steps/scope.js';
import { reshaped, type Step } from '../../steps/step.js';
import { listStep, setStep } from './listing.js';

/** What a collection factory may return. */
export type Collection<T> = Iterable<T> & ({ add(element: T): unknown } | { push(element: T): unknown });

const items = /* @__PURE__ */ listOf(anyValue);

/** Adds each element to a collection. */
function collectionFold<C extends Iterable<unknown>>(
  owner: string,
  supplier: () => C,
  add: (collection: C, element: unknown) => void,
  declaration: Declaration = {},
  elementsStep?: (scope: Scope, owner: string) => Step<unknown[]>,
): Fold<C> {
  const addAll = (collection: C, elements: Iterable<unknown>): C => {
    for (const element of elements) add(collection, element);
    return collection;
  };
  return {
    supplier,
    accumulator: add,
    combiner: addAll,
    detached(collection) {
      const [own, isChangeable] = declaration.keys && isSet(collection) ? [ownKey, isValueKey] : [ownValue, isDate];
      for (const element of collection)
        if (isChangeable(element)) return addAll(supplier(), Array.from(collection, own));
      return collection;
    },
    usage: using({ keepsElements: !declaration.picksElements, ...declaration }),
    codec: {
      write: (out, collection) => items.write(out, [...collection]),
      read: (input) => addAll(supplier(), items.read(input).map(input.restoreElement)),
    },
    compile: elementsStep
      ? (scope) => reshaped(elementsStep(scope, owner), (elements) => addAll(supplier(), elements))
      : noKernel(owner),
  };
}

/** The error for a missing value where Java allows no null. */
export function missingValue(owner: string, what: string): Error {
  return elementFailure(
    TypeError,
    'MISSING_VALUE',
    (where) => `${owner} takes no missing ${what}, but got one${where}. Filter those out first.`,
  );
}

function present(owner: string, element: unknown): unknown {
  if (isAbsent(element)) throw missingValue(owner, 'element');
  return element;
}

function addToSet(set: Set<unknown>, element: unknown): void {
  const key = keyIn(set, element);
  if (set.size === MAP_CAPACITY && !set.has(key)) throw tooManyKeys('toSet');
  set.add(key);
}

/** An array of the elements, in encounter order. */
export function toList<T>(): Collector<T, unknown, T[]> {
  const fold = collectionFold(
    'toList',
    (): unknown[] => [],
    (list, element) => watchHeap(list.push(element), 'toList'),
    { picksElements: true },
  );
  const compile = (scope: Scope): Step<unknown[]> => listStep(scope, 'toList');
  return define('toList', [], { ...fold, compile }, (list) => list as T[], characteristicsOf('IDENTITY_FINISH'));
}

/** A frozen array of the elements, in encounter order. A missing element is a `TypeError`. */
export function toUnmodifiableList<T>(): Collector<T, unknown, readonly T[]> {
  const name = 'toUnmodifiableList';
  const fold = collectionFold(
    name,
    (): unknown[] => [],
    (list, element) => watchHeap(list.push(present(name, element)), name),
  );
  return define(name, [], fold, (list) => unmodifiable(list as T[]));
}

/** A `Set` of the elements. */
export function toSet<T>(): Collector<T, unknown, Set<T>> {
  const fold = collectionFold('toSet', () => new Set<unknown>(), addToSet, { keys: [identity] }, setStep);
  return define('toSet', [], fold, (set) => set as Set<T>, characteristicsOf('UNORDERED', 'IDENTITY_FINISH'));
}

/** A `Set` of the elements that rejects every change. A missing element is a `TypeError`. */
export function toUnmodifiableSet<T>(): Collector<T, unknown, ReadonlySet<T>> {
  const name = 'toUnmodifiableSet';
  const fold = collectionFold(
    name,
    () => new Set<unknown>(),
    (set, element) => addToSet(set, present(name, element)),
    { keys: [identity] },
  );
  return define(name, [], fold, (set) => unmodifiable(set as Set<T>), characteristicsOf('UNORDERED'));
}

/** The array that `factory` makes, with the elements added in encounter order. */
export function toCollection<T>(factory: () => never[]): Collector<T, unknown, T[]>;
/** The set that `factory` makes, with the elements added in encounter order. */
export function toCollection<T, C>(
  factory: () => C & (Set<unknown> extends C ? unknown : never),
): Collector<T, unknown, Set<T>>;
/** The collection that `factory` makes, with the elements added in encounter order by its `add` or `push`. */
export function toCollection<T, C extends Collection<T>>(factory: () => C & Collection<T>): Collector<T, unknown, C>;
export function toCollection(factory: () => unknown): Collector<unknown, unknown, unknown> {
  requireFunction(factory, 'the factory of toCollection');
  type Either = Iterable<unknown> & { add?(element: unknown): unknown; push?(element: unknown): unknown };
  const supplier = (): Either => {
    const collection = factory() as Either;
    if (isIterable(collection) && typeof (collection.add ?? collection.push) === 'function') return collection;
    throw wrongType('what the factory of toCollection returns', 'an iterable with add or push', collection);
  };
  const fold = collectionFold(
    'toCollection',
    supplier,
    (collection, element) => {
      if (collection.add === undefined) collection.push?.(element);
      else collection.add(isValueKey(element) && isSet(collection) ? keyIn(collection, element) : element);
    },
    { keys: [identity], traits: ['foreign container'] },
  );
  const args = [new LocalPart('the factory of toCollection')];
  return define('toCollection', args, fold, (collection) => collection, characteristicsOf('IDENTITY_FINISH'));
}

/** The strings in encounter order, with `delimiter` between them and `prefix` and `suffix` around all. */
export function joining(
  delimiter = '',
  prefix = '',
  suffix = '',
): Collector<string | null | undefined, unknown, string> {
  for (const [role, text] of Object.entries({ delimiter, prefix, suffix })) {
    if (typeof text !== 'string') throw wrongType(`the ${role} of joining`, 'a string', text);
  }
  // Java writes a missing string as "null".
  const fold = collectionFold(
    'joining',
    (): string[] => [],
    (parts, element) => void parts.push(String(element ?? null)),
    {},
    listStep,
  );
  return define('joining', [delimiter, prefix, suffix], fold, (parts) => prefix + parts.join(delimiter) + suffix);
}

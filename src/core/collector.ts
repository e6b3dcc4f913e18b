import { requireFunction, wrongType } from './arguments.js';
import { failure } from './errors.js';
import { isThenable } from './kinds.js';

/** A promise that a collector makes about itself, as in Java. */
export type Characteristic = 'CONCURRENT' | 'UNORDERED' | 'IDENTITY_FINISH';

/** Folds elements `T` into a container `A`, and turns that into a result `R`. */
export interface Collector<in T, A, out R> {
  /** Makes a new, empty container. */
  supplier(): A;
  /** Adds one element to a container. */
  accumulator(container: A, element: T): void;
  /** Joins two containers, the earlier first. It may change and return either. */
  combiner(left: A, right: A): A;
  /** Turns a container into the result. */
  finisher(container: A): R;
  readonly characteristics: ReadonlySet<Characteristic>;
}

/** A collector whose types are checked elsewhere. */
export type AnyCollector<R = unknown> = Collector<unknown, unknown, R>;

const CHARACTERISTICS: readonly unknown[] = ['CONCURRENT', 'UNORDERED', 'IDENTITY_FINISH'];

/** Makes a collector whose container is its result. */
function of<T, A>(
  supplier: () => A,
  accumulator: (container: A, element: T) => void,
  combiner: (left: A, right: A) => A,
  ...characteristics: Characteristic[]
): Collector<T, A, A>;
/** Makes a collector with a finisher. */
function of<T, A, R = A>(
  supplier: () => A,
  accumulator: (container: A, element: T) => void,
  combiner: (left: A, right: A) => A,
  finisher: ((container: A) => R) | undefined,
  ...characteristics: Characteristic[]
): Collector<T, A, R>;
function of<T, A>(
  supplier: () => A,
  accumulator: (container: A, element: T) => void,
  combiner: (left: A, right: A) => A,
  ...rest: unknown[]
): Collector<T, A, unknown> {
  requireFunction(supplier, 'the supplier of a collector');
  requireFunction(accumulator, 'the accumulator of a collector');
  requireFunction(combiner, 'the combiner of a collector');
  const finisher =
    typeof rest[0] === 'function' || rest[0] === undefined ? (rest.shift() as (container: A) => unknown) : undefined;
  for (const characteristic of rest) {
    if (!CHARACTERISTICS.includes(characteristic))
      throw wrongType('a characteristic', `one of ${CHARACTERISTICS.join(', ')}`, characteristic);
  }
  const characteristics = new Set(rest as Characteristic[]);
  if (finisher === undefined) {
    characteristics.add('IDENTITY_FINISH');
    truthful.add(characteristics);
  }
  return { supplier, accumulator, combiner, finisher: finisher ?? ((container) => container), characteristics };
}

/** Builds collectors from their functions. */
export const Collector: { readonly of: typeof of } = { of };

/** Sets of characteristics that the library chose for a finisher of its own. */
const truthful = new WeakSet<object>();

/** Marks characteristics as the library's own; see `skipsFinisher`. */
export function ownCharacteristics(characteristics: ReadonlySet<Characteristic>): ReadonlySet<Characteristic> {
  truthful.add(characteristics);
  return characteristics;
}

/**
 * Whether the user declared `IDENTITY_FINISH`. Where the library did, the finisher is harmless to
 * run, and a copy such as `{ ...toList(), finisher }` must have its new one run.
 */
export function skipsFinisher({ characteristics }: Collector<never, unknown, unknown>): boolean {
  return characteristics.has('IDENTITY_FINISH') && !truthful.has(characteristics);
}

/** Throws unless `value` has a collector's four functions and its characteristics. */
export function requireCollector(value: unknown, role: string): asserts value is Collector<unknown, unknown, unknown> {
  const parts = value as Partial<Collector<unknown, unknown, unknown>> | undefined;
  const functions = [
    parts?.supplier,
    parts?.accumulator,
    parts?.combiner,
    parts?.finisher,
    parts?.characteristics?.has,
  ];
  if (functions.every((part) => typeof part === 'function')) return;
  let expected = 'a collector (supplier, accumulator, combiner, finisher and a set of characteristics)';
  if (typeof value === 'function') expected = 'a collector (call the factory, as in counting())';
  else if (isThenable(value)) expected = 'a collector (await the promise first)';
  else if (
    functions.slice(0, 3).every((part) => typeof part === 'function') &&
    typeof parts?.characteristics === 'function'
  )
    throw javaShape(role);
  throw wrongType(role, expected, value);
}

/** The error for a collector whose methods return its functions. */
export function javaShape(role: string): Error {
  return failure(
    TypeError,
    'ARGUMENT',
    `Expected a collector as ${role}, but got one in Java's shape, whose supplier() and accumulator() return functions. ` +
      'Here supplier() returns the container, accumulator(container, element) adds to it, and characteristics is a Set. ' +
      'Use Collector.of(c.supplier(), c.accumulator(), c.combiner(), c.finisher()).',
  );
}

import { annotation } from '../core/annotation.js';
import { limitArguments, wrongType } from '../core/arguments.js';
import { isAbsent, type Missing } from '../core/missing.js';
import { compareNaturally, compareNumbers, missingKey } from '../core/order.js';
import { type Family, type JavaFamily, numberReader } from '../selectors/family.js';
import type {
  AnySelector,
  Field,
  Given,
  Identity,
  Numeric,
  Picked,
  Picker,
  Reader,
  Selector,
} from '../selectors/selector.js';
import { identity, readerOf } from '../selectors/selector.js';
import { applying, ELEMENT, type Expression, mappedFields, type Operation } from './expression.js';
import { readComparator } from './functions/read-comparator.js';
import { formula } from './functions/read-function.js';
import { Obstacle } from './functions/syntax.js';
import { chainedArguments, expressionOf, planned, planOf } from './plan.js';

/** Any comparison function, as `Array.prototype.sort` takes. */
export type Compare<T> = (a: T, b: T) => number;

/** What stands where an order is wanted: a comparison function; or a key, which is a field name or a function of one parameter. */
export type Order<T> = Compare<T> | Given<Field<T>> | KeyFunction<T>;

// TypeScript gives an arrow's parameters no types if the members of a union disagree. It passes over one whose overloads it cannot join.
interface KeyFunction<T> {
  (element: T): unknown;
  <_Unused>(element: T): unknown;
}

/** A comparison function with Java's methods for building on it. */
export interface Comparator<in T> {
  (a: T, b: T): number;
  /** The opposite order. */
  reversed(): Comparator<T>;
  /** Breaks ties by a field, a function of exactly one parameter that gives a key, or a comparator. */
  thenComparing<U extends T = T>(next: Field<U> | ((a: U, b: U) => unknown)): Comparator<U>;
  /** Breaks ties by a key in the given order. */
  thenComparing<F extends string, V, U extends T = T>(
    key: Picker<U, F, V>,
    order: Order<Given<Picked<U, F, V>>>,
  ): Comparator<U>;
  /** Breaks ties by a 32-bit integer key. */
  thenComparingInt<U extends T = T>(key: Selector<U, Numeric>): Comparator<U>;
  /** Breaks ties by a 64-bit integer key. */
  thenComparingLong<U extends T = T>(key: Selector<U, Numeric>): Comparator<U>;
  /** Breaks ties by a double key. */
  thenComparingDouble<U extends T = T>(key: Selector<U, Numeric>): Comparator<U>;
}

/** One key of an order, as the kernels need to know it. */
export interface SortKey {
  /** The expressions that lead from the element to the key, one after the other. The element itself needs none. */
  readonly path: readonly Expression[];
  /** `Exact` stands for the natural order. */
  readonly family: Family;
  readonly descending: boolean;
  /** Where a missing key goes, if it is placed. */
  readonly missing?: 'first' | 'last' | undefined;
  /** Whether it was read from a user's comparator. It then gives that order only in the kernels, which refuse the values for which it would not. */
  readonly isRead?: boolean;
}

/** What the collectors know of a comparator. */
export interface Ordering {
  /** Whether the collectors that pick extremes pass this element over. */
  readonly skips: Reader<boolean>;
  /** Compares as the comparator does, but puts a missing key that it does not place last if `end` is 1, and first if -1. */
  readonly contest: (a: unknown, b: unknown, end: number) => number;
  /** Its keys, unless a part of it is a user's comparison function that cannot be read. */
  readonly keys: readonly SortKey[] | undefined;
}

/** The ordering of a comparison whose key is the element. */
function onElements(compare: Compare<unknown>, keys?: readonly SortKey[]): Ordering {
  const contest: Ordering['contest'] = (a, b, end) =>
    isAbsent(a) || isAbsent(b) ? (Number(isAbsent(a)) - Number(isAbsent(b))) * end : compare(a, b);
  return { skips: isAbsent, contest, keys };
}

/** More keys than any kernel takes. Listing no more keeps a long chain linear. */
const MOST_KEYS = 64;

const NATURAL_KEYS: readonly SortKey[] = [{ path: [], family: 'Exact', descending: false }];
const orderings = /* @__PURE__ */ annotation<Ordering>();

const keysByReading = new WeakMap<object, SortKey[]>();

/** The keys of a user's comparator, if it can be read. */
function keysReadFrom(comparator: Compare<unknown>): SortKey[] | undefined {
  const { keys } = readComparator(comparator);
  if (keys instanceof Obstacle) return undefined;
  if (!keysByReading.has(keys))
    keysByReading.set(
      keys,
      keys.map(({ syntax, descending }) => ({
        path: [expressionOf(formula(syntax))],
        family: 'Exact',
        descending,
        isRead: true,
      })),
    );
  return keysByReading.get(keys);
}

/** What is known of a comparator. */
export function orderingOf(comparator: Compare<never>): Ordering {
  return (
    orderings.get(comparator) ??
    onElements(comparator as Compare<unknown>, keysReadFrom(comparator as Compare<unknown>))
  );
}

type AnyComparator = Comparator<unknown>;

const isKey = (order: unknown): order is AnySelector =>
  typeof order === 'string' || (typeof order === 'function' && order.length === 1);

/** An order as a comparison function. `role` names the argument in the error for anything else. */
export function comparatorOf(order: unknown, role: string): Compare<unknown> {
  if (isKey(order)) return comparingKey(order, naturalOrder());
  if (typeof order !== 'function') throw wrongType(role, 'a comparator, a field name or a function', order);
  return order as Compare<unknown>;
}

const METHODS = {
  reversed(this: AnyComparator) {
    return reverseOrder(this);
  },
  thenComparing(this: AnyComparator, next: AnySelector | Compare<unknown>, order?: unknown) {
    return chaining(
      this,
      order === undefined
        ? comparatorOf(next, 'the argument of thenComparing')
        : comparingKey(next as AnySelector, order),
    );
  },
  thenComparingInt(this: AnyComparator, key: AnySelector) {
    return chaining(this, comparingNumber(key, 'Int'));
  },
  thenComparingLong(this: AnyComparator, key: AnySelector) {
    return chaining(this, comparingNumber(key, 'Long'));
  },
  thenComparingDouble(this: AnyComparator, key: AnySelector) {
    return chaining(this, comparingNumber(key, 'Double'));
  },
};

const methods = /* @__PURE__ */ limitArguments(METHODS, {
  reversed: 0,
  thenComparing: 2,
  thenComparingInt: 1,
  thenComparingLong: 1,
  thenComparingDouble: 1,
});

/** A comparator as an expression has its keys as operands. It compares two elements, so it has no value for one. */
const ORDER: Operation = { name: 'a comparator', reader: () => identity };
const CHAIN: Operation = { ...ORDER, isChain: true };

/** What a comparator reads of an element. A user's own that cannot be read may read all of it. */
export function orderExpression(comparator: unknown): Expression {
  const own = planOf(comparator)?.expression;
  const keys = own ? undefined : orderingOf(comparator as Compare<unknown>).keys;
  return (
    own ??
    (keys
      ? applying(
          ORDER,
          keys.flatMap(({ path }) => path),
        )
      : ELEMENT)
  );
}

function build(
  compare: Compare<unknown>,
  factory: string,
  args: readonly unknown[],
  operands: readonly Expression[],
  ordering: Ordering,
  operation = ORDER,
): AnyComparator {
  orderings.set(compare, ordering);
  return planned(factory, args, applying(operation, operands), Object.assign(compare, methods));
}

/** The first comparator, with ties broken by each of the others in turn. */
export function chaining(...args: Compare<unknown>[]): AnyComparator {
  const parts = args.map(orderingOf);
  const keys = parts.every((part) => part.keys) ? parts.flatMap((part) => part.keys as SortKey[]) : undefined;
  let links: readonly Compare<unknown>[] | undefined;
  let contests: readonly Ordering['contest'][] | undefined;
  const linked = (): readonly Compare<unknown>[] => chainedArguments(CHAIN, args) as Compare<unknown>[];
  const compare = (a: unknown, b: unknown): number => {
    links ??= linked();
    let order = 0;
    for (let i = 0; !order && i < links.length; i++) order = (links[i] as Compare<unknown>)(a, b);
    return order;
  };
  const contest: Ordering['contest'] = (a, b, end) => {
    contests ??= linked().map((link) => orderingOf(link).contest);
    let order = 0;
    for (let i = 0; !order && i < contests.length; i++) order = (contests[i] as Ordering['contest'])(a, b, end);
    return order;
  };
  const ordering = { skips: (parts[0] as Ordering).skips, contest, keys: keys?.slice(0, MOST_KEYS) };
  return build(compare, 'chaining', args, args.map(orderExpression), ordering, CHAIN);
}

function describeKey(selector: AnySelector): string {
  return typeof selector === 'string' ? `a missing value of field '${selector}'` : 'a missing key';
}

function pathOf(selector: AnySelector): Expression[] {
  return selector === identity ? [] : [expressionOf(selector)];
}

function comparingNumber(selector: AnySelector, family: JavaFamily): AnyComparator {
  const read = numberReader(selector, family, `comparing${family}`);
  const { contest } = onElements(compareNumbers as Compare<unknown>);
  const compare = (a: unknown, b: unknown): number => {
    const first = read(a);
    const second = read(b);
    if (first === undefined || second === undefined) throw missingKey(describeKey(selector));
    return compareNumbers(first, second);
  };
  return build(compare, `comparing${family}`, [selector], [expressionOf(selector)], {
    skips: (element) => read(element) === undefined,
    contest: (a, b, end) => contest(read(a), read(b), end),
    keys: [{ path: pathOf(selector), family, descending: false }],
  });
}

function comparingKey(selector: AnySelector, given: unknown): AnyComparator {
  const read = readerOf(selector, 'the key of comparing');
  const order = comparatorOf(given, 'the order of comparing');
  const { skips, contest, keys } = orderingOf(order);
  const [key, isNatural] = [expressionOf(selector), keys === NATURAL_KEYS];
  const compare = (a: unknown, b: unknown): number => {
    const first = read(a);
    const second = read(b);
    if (isNatural && (isAbsent(first) || isAbsent(second))) throw missingKey(describeKey(selector));
    return order(first, second);
  };
  return build(
    compare,
    'comparing',
    [selector, order],
    [
      selector === identity
        ? orderExpression(order)
        : { ...key, fields: mappedFields(key.fields, orderExpression(order).fields, key) },
    ],
    {
      skips: (element) => skips(read(element)),
      contest: (a, b, end) => contest(read(a), read(b), end),
      keys: keys?.map((key) => ({ ...key, path: [...pathOf(selector), ...key.path] })),
    },
  );
}

/** Orders by a key, naturally. */
export function comparing<T>(key?: Selector<T>): Comparator<T>;
/** Orders by a key, in the given order. */
export function comparing<T, F extends string, V>(
  key: Picker<T, F, V>,
  order: Order<Given<Picked<T, F, V>>>,
): Comparator<T>;
export function comparing(key: AnySelector = identity, order: unknown = naturalOrder()): AnyComparator {
  return comparingKey(key, order);
}

/** The forms of `comparingInt` and its kin. */
export interface NumberComparing {
  /** Orders by a field, or by what a function gives. */
  <T>(key: Selector<T, Numeric>): Comparator<T>;
  /** Orders by the elements themselves. */
  <T>(key?: Selector<T, Numeric> | Identity): Comparator<T>;
}

/** Orders by a 32-bit integer key. */
export const comparingInt: NumberComparing = (key: unknown = identity) => comparingNumber(key as AnySelector, 'Int');

/** Orders by a 64-bit integer key. */
export const comparingLong: NumberComparing = (key: unknown = identity) => comparingNumber(key as AnySelector, 'Long');

/** Orders by a double key, in Java's total order: -0 below +0, and NaN greatest. */
export const comparingDouble: NumberComparing = (key: unknown = identity) =>
  comparingNumber(key as AnySelector, 'Double');

/** The natural order of numbers, bigints, strings, booleans, dates and objects with `compareTo`. */
export function naturalOrder<T>(): Comparator<T> {
  return build(
    (a, b) => compareNaturally(a, b),
    'naturalOrder',
    [],
    [ELEMENT],
    onElements(compareNaturally, NATURAL_KEYS),
  );
}

const OTHER_END = { first: 'last', last: 'first' } as const;

/** The reverse of the natural order, or of `order`. */
export function reverseOrder<T>(given: Order<T> = naturalOrder<T>()): Comparator<T> {
  const order = comparatorOf(given, 'the order of reverseOrder');
  const { skips, contest, keys } = orderingOf(order);
  return build((a, b) => order(b, a), 'reverseOrder', [order], [orderExpression(order)], {
    skips,
    contest: (a, b, end) => contest(b, a, -end),
    keys: keys?.map((key) => ({ ...key, descending: !key.descending, missing: key.missing && OTHER_END[key.missing] })),
  });
}

function placingNulls(missing: 'first' | 'last', given: unknown): AnyComparator {
  const factory = missing === 'first' ? 'nullsFirst' : 'nullsLast';
  // Whoever gives a key means the missing values of that key too.
  const order = isKey(given)
    ? comparingKey(given, placingNulls(missing, naturalOrder()))
    : isAbsent(given)
      ? undefined
      : comparatorOf(given, `the order of ${factory}`);
  const present = order ?? (() => 0);
  const { skips, contest, keys } = orderingOf(present);
  const direction = missing === 'first' ? 1 : -1;
  const compare = (a: unknown, b: unknown): number => {
    if (isAbsent(a)) return isAbsent(b) ? 0 : -direction;
    return isAbsent(b) ? direction : present(a, b);
  };
  // Only a missing element is placed, so a key further down its path is not.
  const onElement = keys?.every((key) => key.path.length === 0);
  const onFields = keys?.every((key) => key.path[0]?.kind === 'field');
  return build(compare, factory, [order ?? null], order ? [orderExpression(order)] : [], {
    skips: (element) => !isAbsent(element) && skips(element),
    contest: (a, b, end) => (isAbsent(a) || isAbsent(b) ? compare(a, b) : contest(a, b, end)),
    keys: onElement ? keys?.map((key) => ({ ...key, missing })) : onFields ? keys : undefined,
  });
}

/** Puts missing values first and orders the rest by `order`; without one they are all equal. */
export function nullsFirst<T>(order?: Order<NonNullable<T>> | null): Comparator<T | Missing> {
  return placingNulls('first', order);
}

/** Puts missing values last and orders the rest by `order`; without one they are all equal. */
export function nullsLast<T>(order?: Order<NonNullable<T>> | null): Comparator<T | Missing> {
  return placingNulls('last', order);
}

/** Orders the `[key, value]` entries of a map by key. */
export function comparingByKey<K, V = unknown>(order: Order<K> = naturalOrder<K>()): Comparator<readonly [K, V]> {
  return comparingKey('0', order);
}

/** Orders the `[key, value]` entries of a map by value. */
export function comparingByValue<V, K = unknown>(order: Order<V> = naturalOrder<V>()): Comparator<readonly [K, V]> {
  return comparingKey('1', order);
}

/** An operator that gives one of its two arguments. */
export interface Picking<T> {
  <U extends T>(a: U, b: U): U;
  // TypeScript infers `T` from where the operator is used only through a signature that is not generic.
  (a: T, b: T): T;
}

/** An operator that gives the lesser of two values, and the first on a tie. */
export function minOf<T>(order: Order<T>): Picking<T> {
  const comparator = comparatorOf(order, 'the comparator of minOf');
  return planned('minOf', [comparator], applying(ORDER, []), <U extends T>(a: U, b: U) =>
    comparator(a, b) <= 0 ? a : b,
  );
}

/** An operator that gives the greater of two values, and the first on a tie. */
export function maxOf<T>(order: Order<T>): Picking<T> {
  const comparator = comparatorOf(order, 'the comparator of maxOf');
  return planned('maxOf', [comparator], applying(ORDER, []), <U extends T>(a: U, b: U) =>
    comparator(a, b) >= 0 ? a : b,
  );
}

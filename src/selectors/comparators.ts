import { requireFunction } from '../core/arguments.js';
import { isAbsent, type Missing } from '../core/missing.js';
import { compareNaturally, compareNumbers, missingKey } from '../core/order.js';
import { type FieldUse, fieldsOf, linksOf, planOf, withPlan } from '../core/plan.js';
import { type Family, type JavaFamily, numberReader } from './family.js';
import {
  type AnySelector,
  type Field,
  type Given,
  type Identity,
  identity,
  type Numeric,
  type Picked,
  type Picker,
  type Reader,
  readerOf,
  type Selector,
} from './selector.js';

/** Any comparison function, as `Array.prototype.sort` takes. */
export type Compare<T> = (a: T, b: T) => number;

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
    order: Compare<Given<Picked<U, F, V>>>,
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
  /** The selectors that lead from the element to the key, one after the other. */
  readonly path: readonly AnySelector[];
  /** `Exact` stands for the natural order. */
  readonly family: Family;
  readonly descending: boolean;
  /** Where a missing key goes, if it is placed. */
  readonly missing?: 'first' | 'last' | undefined;
}

/** What the collectors know of a comparator. */
export interface Ordering {
  /** Whether the collectors that pick extremes pass this element over. */
  readonly skips: Reader<boolean>;
  /** Compares as the comparator does, but puts a missing key that it does not place last if `end` is 1, and first if -1. */
  readonly contest: (a: unknown, b: unknown, end: number) => number;
  /** Its keys, unless a part of it is a user's comparison function. */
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

const orderings = new WeakMap<object, Ordering>();

/** What is known of a comparator. Of a user's own, only that its key is the element. */
export function orderingOf(comparator: Compare<never>): Ordering {
  return orderings.get(comparator) ?? onElements(comparator as Compare<unknown>);
}

type AnyComparator = Comparator<unknown>;

const methods = {
  reversed(this: AnyComparator) {
    return reverseOrder(this);
  },
  thenComparing(this: AnyComparator, next: AnySelector | Compare<unknown>, order?: Compare<unknown>) {
    const isKey = order !== undefined || typeof next !== 'function' || next.length === 1;
    return chaining(
      this,
      isKey ? comparingKey(next as AnySelector, order ?? naturalOrder()) : (next as Compare<unknown>),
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

function build(
  compare: Compare<unknown>,
  factory: string,
  args: readonly unknown[],
  fields: readonly FieldUse[],
  ordering: Ordering,
): AnyComparator {
  orderings.set(compare, ordering);
  return withPlan(Object.assign(compare, methods), factory, args, fields) as unknown as AnyComparator;
}

/** The first comparator, with ties broken by each of the others in turn. */
export function chaining(...args: Compare<unknown>[]): AnyComparator {
  const parts = args.map(orderingOf);
  const keys = parts.every((part) => part.keys) ? parts.flatMap((part) => part.keys as SortKey[]) : undefined;
  let links: readonly Compare<unknown>[] | undefined;
  let contests: readonly Ordering['contest'][] | undefined;
  const linked = (): readonly Compare<unknown>[] => linksOf({ factory: 'chaining', args }) as Compare<unknown>[];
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
  return build(compare, 'chaining', args, fieldsOf(...args), ordering);
}

function describeKey(selector: AnySelector): string {
  return typeof selector === 'string' ? `a missing value of field '${selector}'` : 'a missing key';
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
  return build(compare, `comparing${family}`, [selector], fieldsOf(selector), {
    skips: (element) => read(element) === undefined,
    contest: (a, b, end) => contest(read(a), read(b), end),
    keys: [{ path: [selector], family, descending: false }],
  });
}

function comparingKey(selector: AnySelector, order: Compare<unknown>): AnyComparator {
  const read = readerOf(selector, 'the key of comparing');
  requireFunction(order, 'the order of comparing');
  const { skips, contest, keys } = orderingOf(order);
  const isNatural = planOf(order)?.factory === 'naturalOrder';
  const compare = (a: unknown, b: unknown): number => {
    const first = read(a);
    const second = read(b);
    if (isNatural && (isAbsent(first) || isAbsent(second))) throw missingKey(describeKey(selector));
    return order(first, second);
  };
  return build(compare, 'comparing', [selector, order], selector === identity ? fieldsOf(order) : fieldsOf(selector), {
    skips: (element) => skips(read(element)),
    contest: (a, b, end) => contest(read(a), read(b), end),
    keys: keys?.map((key) => ({ ...key, path: [selector, ...key.path] })),
  });
}

/** Orders by a key, naturally. */
export function comparing<T>(key?: Selector<T>): Comparator<T>;
/** Orders by a key, in the given order. */
export function comparing<T, F extends string, V>(
  key: Picker<T, F, V>,
  order: Compare<Given<Picked<T, F, V>>>,
): Comparator<T>;
export function comparing(key: AnySelector = identity, order: Compare<unknown> = naturalOrder()): AnyComparator {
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
  const keys = [{ path: [], family: 'Exact', descending: false } as const];
  return build((a, b) => compareNaturally(a, b), 'naturalOrder', [], [], onElements(compareNaturally, keys));
}

const OTHER_END = { first: 'last', last: 'first' } as const;

/** The reverse of the natural order, or of `order`. */
export function reverseOrder<T>(order: Compare<T> = naturalOrder()): Comparator<T> {
  requireFunction(order, 'the order of reverseOrder');
  const { skips, contest, keys } = orderingOf(order);
  return build((a, b) => order(b as T, a as T), 'reverseOrder', [order], fieldsOf(order), {
    skips,
    contest: (a, b, end) => contest(b, a, -end),
    keys: keys?.map((key) => ({ ...key, descending: !key.descending, missing: key.missing && OTHER_END[key.missing] })),
  });
}

function placingNulls(missing: 'first' | 'last', order: Compare<never> | Missing): AnyComparator {
  const factory = missing === 'first' ? 'nullsFirst' : 'nullsLast';
  if (!isAbsent(order)) requireFunction(order, `the order of ${factory}`);
  const present = (order ?? (() => 0)) as Compare<unknown>;
  const { skips, contest, keys } = orderingOf(present);
  const direction = missing === 'first' ? 1 : -1;
  const compare = (a: unknown, b: unknown): number => {
    if (isAbsent(a)) return isAbsent(b) ? 0 : -direction;
    return isAbsent(b) ? direction : present(a, b);
  };
  // Only a missing element is placed, so a key further down its path is not.
  const onElement = keys?.every((key) => key.path.every((selector) => selector === identity));
  const onFields = keys?.every((key) => typeof key.path[0] === 'string');
  return build(compare, factory, [order ?? null], fieldsOf(order), {
    skips: (element) => !isAbsent(element) && skips(element),
    contest: (a, b, end) => (isAbsent(a) || isAbsent(b) ? compare(a, b) : contest(a, b, end)),
    keys: onElement ? keys?.map((key) => ({ ...key, missing })) : onFields ? keys : undefined,
  });
}

/** Puts missing values first and orders the rest by `order`; without one they are all equal. */
export function nullsFirst<T>(order?: Compare<NonNullable<T>> | null): Comparator<T | Missing> {
  return placingNulls('first', order);
}

/** Puts missing values last and orders the rest by `order`; without one they are all equal. */
export function nullsLast<T>(order?: Compare<NonNullable<T>> | null): Comparator<T | Missing> {
  return placingNulls('last', order);
}

/** Orders the `[key, value]` entries of a map by key. */
export function comparingByKey<K, V = unknown>(order: Compare<K> = naturalOrder()): Comparator<readonly [K, V]> {
  return comparingKey('0', order as Compare<unknown>);
}

/** Orders the `[key, value]` entries of a map by value. */
export function comparingByValue<V, K = unknown>(order: Compare<V> = naturalOrder()): Comparator<readonly [K, V]> {
  return comparingKey('1', order as Compare<unknown>);
}

/** An operator that gives one of its two arguments. */
export interface Picking<T> {
  <U extends T>(a: U, b: U): U;
  // TypeScript infers `T` from where the operator is used only through a signature that is not generic.
  (a: T, b: T): T;
}

/** An operator that gives the lesser of two values, and the first on a tie. */
export function minOf<T>(comparator: Compare<T>): Picking<T> {
  requireFunction(comparator, 'the comparator of minOf');
  return withPlan(<U extends T>(a: U, b: U) => (comparator(a, b) <= 0 ? a : b), 'minOf', [comparator], []);
}

/** An operator that gives the greater of two values, and the first on a tie. */
export function maxOf<T>(comparator: Compare<T>): Picking<T> {
  requireFunction(comparator, 'the comparator of maxOf');
  return withPlan(<U extends T>(a: U, b: U) => (comparator(a, b) >= 0 ? a : b), 'maxOf', [comparator], []);
}

import { annotation } from '../core/annotation.js';
import { requireFunction } from '../core/arguments.js';
import { isAbsent, type Missing } from '../core/missing.js';
import { compareNaturally, compareNumbers, missingKey } from '../core/order.js';
import type { Family, JavaFamily } from '../selectors/family.js';
import { numberReader } from '../selectors/family.js';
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
import type { Expression, Operation } from './expression.js';
import { applying, ELEMENT } from './expression.js';
import { chainedArguments, expressionOf, planned, planOf } from './plan.js';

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
  /** The expressions that lead from the element to the key, one after the other. The element itself needs none. */
  readonly path: readonly Expression[];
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

const NATURAL_KEYS: readonly SortKey[] = [{ path: [], family: 'Exact', descending: false }];
const orderings = /* @__PURE__ */ annotation<Ordering>();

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

/** A comparator as an expression has its keys as operands. It compares two elements, so it has no value for one. */
const ORDER: Operation = { name: 'a comparator', reader: () => identity };
const CHAIN: Operation = { ...ORDER, isChain: true };

/** What a comparator reads of an element. A user's own may read all of it. */
export function orderExpression(comparator: unknown): Expression {
  return planOf(comparator)?.expression ?? ELEMENT;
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

function comparingKey(selector: AnySelector, order: Compare<unknown>): AnyComparator {
  const read = readerOf(selector, 'the key of comparing');
  requireFunction(order, 'the order of comparing');
  const { skips, contest, keys } = orderingOf(order);
  const isNatural = keys === NATURAL_KEYS;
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
    [selector === identity ? orderExpression(order) : expressionOf(selector)],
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
export function reverseOrder<T>(order: Compare<T> = naturalOrder()): Comparator<T> {
  requireFunction(order, 'the order of reverseOrder');
  const { skips, contest, keys } = orderingOf(order);
  return build((a, b) => order(b as T, a as T), 'reverseOrder', [order], [orderExpression(order)], {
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
  const onElement = keys?.every((key) => key.path.length === 0);
  const onFields = keys?.every((key) => key.path[0]?.kind === 'field');
  return build(compare, factory, [order ?? null], order ? [orderExpression(order)] : [], {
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
  return planned('minOf', [comparator], applying(ORDER, []), <U extends T>(a: U, b: U) =>
    comparator(a, b) <= 0 ? a : b,
  );
}

/** An operator that gives the greater of two values, and the first on a tie. */
export function maxOf<T>(comparator: Compare<T>): Picking<T> {
  requireFunction(comparator, 'the comparator of maxOf');
  return planned('maxOf', [comparator], applying(ORDER, []), <U extends T>(a: U, b: U) =>
    comparator(a, b) >= 0 ? a : b,
  );
}

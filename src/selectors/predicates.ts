import { isIterable, wrongType } from '../core/arguments.js';
import { elementFailure, show } from '../core/errors.js';
import { isDate } from '../core/kinds.js';
import { isAbsent, type Missing } from '../core/missing.js';
import { compareNaturally, isNumeric } from '../core/order.js';
import { fieldsOf, linksOf, optionalFieldsOf, planOf, withPlan } from '../core/plan.js';
import { type Decimal, isDigits, nearestNumber } from '../exact/decimal.js';
import { type AnySelector, type Field, type Given, identity, originOf, readerOf, type Selector } from './selector.js';

/** A test of one element. */
export type Predicate<T> = (element: T) => boolean;

/** What stands where a predicate is wanted: one, or the name of a boolean field. */
export type Test<T> = ((element: T) => unknown) | Given<Field<T, boolean | Missing>>;

/** What a predicate compares with. */
export type Constant = number | bigint | string | boolean | Date | Missing;

/** The values that can be compared with the constant `V`. */
export type ComparableWith<V> =
  | Missing
  | (V extends bigint
      ? number | bigint | Decimal
      : V extends number
        ? number | bigint | Decimal | Date
        : V extends Date
          ? number | Date
          : V extends string
            ? string
            : V extends boolean
              ? boolean
              : V extends Missing
                ? unknown
                : V);

/** The forms of `gt` and its kin. */
export interface Comparison {
  /** Compares a field, or whatever a selector picks, with what a formula gives. */
  <T>(field: Selector<T, Constant>, value: (element: T) => Constant): Predicate<T>;
  /** Compares a field, or whatever a selector picks, with `value`. */
  <T, V extends Constant>(field: Selector<T, ComparableWith<Given<V>>>, value: V): Predicate<T>;
  /** Compares the element itself with `value`. */
  <V extends Constant>(value: V): Predicate<ComparableWith<V>>;
}

/** A predicate that tests one value picked from the element. */
export interface ValueTest {
  readonly selector: AnySelector;
  readonly test: (value: unknown) => boolean;
}

const valueTests = new WeakMap<object, ValueTest>();

/** What a predicate of this module tests, unless it is `and`, `or` or `not`. */
export function valueTestOf(predicate: object): ValueTest | undefined {
  return valueTests.get(predicate);
}

function testing(
  factory: string,
  selector: unknown,
  constants: readonly unknown[],
  test: (value: unknown) => boolean,
): Predicate<unknown> {
  const read = readerOf(selector, `the field of ${factory}`);
  const predicate = (element: unknown): boolean => test(read(element));
  valueTests.set(predicate, { selector: selector as AnySelector, test });
  return withPlan(
    predicate,
    factory,
    [selector, ...constants],
    (factory === 'isMissing' ? optionalFieldsOf : fieldsOf)(selector),
  );
}

/** The predicate that the name of a boolean field stands for. A missing value does not pass. */
export function isTrue(name: string): Predicate<unknown> {
  return testing('isTrue', name, [], (value) => {
    if (typeof value === 'boolean' || isAbsent(value)) return value === true;
    const cure = `Compare it, as in neq('${name}', 0).`;
    throw elementFailure(
      TypeError,
      'VALUE_TYPE',
      (where) =>
        `A field that stands as a predicate must hold booleans, but ${originOf(name)} ${show(value)}${where}. ${cure}`,
    );
  });
}

/** A test as a function. `role` names the argument in the error for anything else. */
export function predicateOf(test: unknown, role: string): Predicate<unknown> {
  if (typeof test === 'string') return isTrue(test);
  if (typeof test !== 'function') throw wrongType(role, 'a function or the name of a boolean field', test);
  return test as Predicate<unknown>;
}

/** A date stands for its time beside a date or a number of milliseconds, and a `Decimal` for its nearest number beside a number. */
function comparedAs(value: unknown, other: unknown): unknown {
  if (typeof value !== 'object') return value;
  if (isDigits(value)) return isNumeric(other) ? nearestNumber(value) : value;
  return isDate(value) && (typeof other === 'number' || isDate(other)) ? value.getTime() : value;
}

/** The sign of `value - constant`, or NaN where the comparison is to be false. */
function sign(value: unknown, constant: unknown, factory: string, selector: unknown): number {
  const a = comparedAs(value, constant);
  const b = comparedAs(constant, value);
  if (isNumeric(a) && isNumeric(b)) return a < b ? -1 : a > b ? 1 : a >= b ? 0 : NaN;
  if (isAbsent(value) || isAbsent(constant)) return NaN;
  if (typeof value === typeof constant) return compareNaturally(value, constant);
  const found = `${originOf(selector as AnySelector)} ${show(value)}`;
  const cure = 'Nothing is coerced: compare values of one type.';
  throw elementFailure(
    TypeError,
    'VALUE_TYPE',
    (where) => `${factory} compares with ${show(constant)}, but ${found}${where}. ${cure}`,
  );
}

/** One form for a bigint and the number that equals it. */
function equalityKey(value: unknown): unknown {
  return typeof value === 'bigint' && Number.isFinite(Number(value)) && BigInt(Number(value)) === value
    ? Number(value)
    : value;
}

function equals(value: unknown, constant: unknown): boolean {
  return equalityKey(comparedAs(value, constant)) === equalityKey(comparedAs(constant, value));
}

function comparison(
  factory: string,
  holds: (value: unknown, constant: unknown, selector: unknown) => boolean,
): Comparison {
  return (...args: unknown[]): Predicate<unknown> => {
    if (args.length === 0) throw wrongType(`the argument of ${factory}`, 'a value to compare with', undefined);
    const [selector, constant] = args.length === 1 ? [identity, args[0]] : args;
    if (typeof constant === 'function') {
      const read = readerOf(selector, `the field of ${factory}`);
      const compare = (element: unknown): boolean => {
        const value = read(element);
        // A field that holds functions is compared with this one, which is then no selector.
        const other =
          typeof value === 'function' || (isAbsent(value) && !planOf(constant)) ? constant : constant(element);
        return !isAbsent(value) && !isAbsent(other) && holds(value, other, selector);
      };
      return withPlan(compare, factory, [selector, constant], fieldsOf(selector, constant));
    }
    return testing(
      factory,
      selector,
      [constant],
      (value) => !isAbsent(value) && !isAbsent(constant) && holds(value, constant, selector),
    );
  };
}

/** True where the value is greater. */
export const gt: Comparison = /* @__PURE__ */ comparison('gt', (a, b, selector) => sign(a, b, 'gt', selector) > 0);
/** True where the value is greater or equal. */
export const gte: Comparison = /* @__PURE__ */ comparison('gte', (a, b, selector) => sign(a, b, 'gte', selector) >= 0);
/** True where the value is less. */
export const lt: Comparison = /* @__PURE__ */ comparison('lt', (a, b, selector) => sign(a, b, 'lt', selector) < 0);
/** True where the value is less or equal. */
export const lte: Comparison = /* @__PURE__ */ comparison('lte', (a, b, selector) => sign(a, b, 'lte', selector) <= 0);
/** True where the value is equal. 1 equals 1n, and NaN equals nothing. */
export const eq: Comparison = /* @__PURE__ */ comparison('eq', equals);
/** True where the value is present and not equal. */
export const neq: Comparison = /* @__PURE__ */ comparison('neq', (a, b) => !equals(a, b));

/** True where the value lies from `low` to `high`, inclusive. */
export function between<T, V extends Constant>(
  field: Selector<T, ComparableWith<Given<V>>>,
  low: V,
  high: ComparableWith<Given<V>>,
): Predicate<T> {
  return testing(
    'between',
    field,
    [low, high],
    (value) => sign(value, low, 'between', field) >= 0 && sign(value, high, 'between', field) <= 0,
  );
}

/** True where the value is present and among `values`. As with `includes`, NaN is found. */
export function isIn<T, V extends Constant>(
  field: Selector<T, ComparableWith<Given<V>>>,
  values: Iterable<V>,
): Predicate<T> {
  if (!isIterable(values) || typeof values === 'string')
    throw wrongType('the values of isIn', 'an array or a set', values);
  const list = [...values];
  const members = new Set(list.map(equalityKey));
  const instants = new Set(
    list.flatMap((value) => (isDate(value) || typeof value === 'number' ? [Number(value)] : [])),
  );
  const has = (value: unknown): boolean =>
    isDate(value)
      ? instants.has(value.getTime())
      : members.has(equalityKey(value)) ||
        (isDigits(value) && members.has(nearestNumber(value))) ||
        (typeof value === 'number' && instants.has(value));
  return testing('isIn', field, [list], (value) => !isAbsent(value) && has(value));
}

/** True where the value is `null`, `undefined` or an Arrow null, and where the source lacks the field. */
export function isMissing<T>(field: Selector<T> = identity): Predicate<T> {
  return testing('isMissing', field, [], isAbsent);
}

/** True where the value is a bigint, a `Decimal`, or a number other than NaN. */
export function isNumber<T>(field: Selector<T> = identity): Predicate<T> {
  return testing('isNumber', field, [], (value) => (isNumeric(value) && !Number.isNaN(value)) || isDigits(value));
}

/** A predicate that stops at the first part that gives `decisive`. */
function chain(factory: string, tests: readonly unknown[], decisive: boolean): Predicate<unknown> {
  const args = tests.map((test) => predicateOf(test, `a predicate of ${factory}`));
  let links: readonly Predicate<unknown>[] | undefined;
  const passes = (element: unknown): boolean => {
    links ??= linksOf({ factory, args }) as Predicate<unknown>[];
    for (const link of links) if (Boolean(link(element)) === decisive) return decisive;
    return !decisive;
  };
  return withPlan(passes, factory, args, fieldsOf(...args));
}

/** True where all are. It stops at the first that is false. */
export function and<T>(...predicates: Test<T>[]): Predicate<T> {
  return chain('and', predicates, false);
}

/** True where any is. It stops at the first that is true. */
export function or<T>(...predicates: Test<T>[]): Predicate<T> {
  return chain('or', predicates, true);
}

/** True where `predicate` is false, and so also where it compares a missing value. */
export function not<T>(predicate: Test<T>): Predicate<T> {
  const passes = predicateOf(predicate, 'a predicate of not');
  return withPlan((element: unknown) => !passes(element), 'not', [passes], fieldsOf(passes));
}

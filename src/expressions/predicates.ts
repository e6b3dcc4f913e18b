import { isIterable, wrongType } from '../core/arguments.js';
import type { Missing } from '../core/missing.js';
import type { Decimal } from '../exact/decimal.js';
import { RELATIONS, type Relation } from '../selectors/relations.js';
import { type Field, type Given, identity, readerOf, type Selector } from '../selectors/selector.js';
import { applying, type Operation } from './expression.js';
import {
  comparingWith,
  IS_MISSING,
  IS_NUMBER,
  lyingBetween,
  membership,
  relating,
  truthOf,
} from './operations/comparisons.js';
import { AND, NOT, OR } from './operations/connectives.js';
import { expressionOf, planned } from './plan.js';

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

/** The predicate that the name of a boolean field stands for. A missing value does not pass. */
export function isTrue(name: string): Predicate<unknown> {
  return planned('isTrue', [name], applying(truthOf(name), [expressionOf(name, 'the field of isTrue')]));
}

/** A test as a function. `role` names the argument in the error for anything else. */
export function predicateOf(test: unknown, role: string): Predicate<unknown> {
  if (typeof test === 'string') return isTrue(test);
  if (typeof test !== 'function') throw wrongType(role, 'a function or the name of a boolean field', test);
  return readerOf(test, role) as Predicate<unknown>;
}

function comparison(relation: Relation): Comparison {
  const { name } = RELATIONS[relation];
  return (...args: unknown[]): Predicate<unknown> => {
    if (args.length === 0) throw wrongType(`the argument of ${name}`, 'a value to compare with', undefined);
    const [selector, other] = args.length === 1 ? [identity, args[0]] : args;
    const subject = expressionOf(selector, `the field of ${name}`);
    const expression =
      typeof other === 'function'
        ? applying(relating(relation), [subject, expressionOf(other)])
        : comparingWith(relation, subject, other);
    return planned(name, [selector, other], expression);
  };
}

/** True where the value is greater. */
export const gt: Comparison = /* @__PURE__ */ comparison('>');
/** True where the value is greater or equal. */
export const gte: Comparison = /* @__PURE__ */ comparison('>=');
/** True where the value is less. */
export const lt: Comparison = /* @__PURE__ */ comparison('<');
/** True where the value is less or equal. */
export const lte: Comparison = /* @__PURE__ */ comparison('<=');
/** True where the value is equal. 1 equals 1n, and NaN equals nothing. */
export const eq: Comparison = /* @__PURE__ */ comparison('==');
/** True where the value is present and not equal. */
export const neq: Comparison = /* @__PURE__ */ comparison('!=');

/** True where the value lies from `low` to `high`, inclusive. */
export function between<T, V extends Constant>(
  field: Selector<T, ComparableWith<Given<V>>>,
  low: V,
  high: ComparableWith<Given<V>>,
): Predicate<T> {
  return planned('between', [field, low, high], lyingBetween(expressionOf(field, 'the field of between'), low, high));
}

/** True where the value is present and among `values`. As with `includes`, NaN is found. */
export function isIn<T, V extends Constant>(
  field: Selector<T, ComparableWith<Given<V>>>,
  values: Iterable<V>,
): Predicate<T> {
  if (!isIterable(values) || typeof values === 'string')
    throw wrongType('the values of isIn', 'an array or a set', values);
  const list = [...values];
  return planned('isIn', [field, list], applying(membership(list), [expressionOf(field, 'the field of isIn')]));
}

/** True where the value is `null`, `undefined` or an Arrow null, and where the source lacks the field. */
export function isMissing<T>(field: Selector<T> = identity): Predicate<T> {
  return planned('isMissing', [field], applying(IS_MISSING, [expressionOf(field, 'the field of isMissing')]));
}

/** True where the value is a bigint, a `Decimal`, or a number other than NaN. */
export function isNumber<T>(field: Selector<T> = identity): Predicate<T> {
  return planned('isNumber', [field], applying(IS_NUMBER, [expressionOf(field, 'the field of isNumber')]));
}

function connecting<T>(operation: Operation, tests: readonly unknown[]): Predicate<T> {
  const args = tests.map((test) => predicateOf(test, `a predicate of ${operation.name}`));
  return planned(
    operation.name,
    args,
    applying(
      operation,
      args.map((predicate) => expressionOf(predicate)),
    ),
  );
}

/** True where all are. It stops at the first that is false. */
export function and<T>(...predicates: Test<T>[]): Predicate<T> {
  return connecting(AND, predicates);
}

/** True where any is. It stops at the first that is true. */
export function or<T>(...predicates: Test<T>[]): Predicate<T> {
  return connecting(OR, predicates);
}

/** True where `predicate` is false, and so also where it compares a missing value. */
export function not<T>(predicate: Test<T>): Predicate<T> {
  return connecting(NOT, [predicate]);
}

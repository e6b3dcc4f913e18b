import type { Link } from '../columns/inner-fields.js';
import { wrongType } from '../core/arguments.js';
import { failure } from '../core/errors.js';
import type { Missing } from '../core/missing.js';
import type { Field, Given, Numeric, Selected, Selector } from '../selectors/selector.js';
import { applying, constantExpression, fieldExpression } from './expression.js';
import { ARITHMETIC, type Arithmetic } from './operations/arithmetic.js';
import { COALESCE, WHEN } from './operations/choices.js';
import { innerField } from './operations/inner-field.js';
import { expressionOf, operandExpression, planned } from './plan.js';
import { predicateOf, type Test } from './predicates.js';

/** What arithmetic takes: a selector of numbers, bigints or dates, or a number. */
export type Term<T> = Selector<T, Numeric | Date> | number;

/** A selector that computes a number, or `null` where an operand is missing. */
export type Formula<T> = (element: T) => number | null;

function calculating(operation: Arithmetic, terms: readonly unknown[]): Formula<unknown> {
  const {
    name,
    arity: [least, most],
  } = operation;
  if (terms.length < least || terms.length > most) {
    const wanted = least === 1 ? 'one operand' : most > least ? 'two or more operands' : 'two operands';
    throw failure(TypeError, 'ARGUMENT', `${name} takes ${wanted}, but got ${terms.length}.`);
  }
  const operands = terms.map((term) => operandExpression(term, name, 'a field name, a function or a number'));
  return planned(name, terms, applying(operation, operands));
}

/** The type of what some operands give: a number is itself, and a selector is what it picks. */
export type Chosen<T, Operands> = Operands extends number ? number : Selected<T, Operands>;

/** The sum of the operands, added from left to right. */
export function plus<T>(a: Term<T>, b: Term<T>, ...more: Term<T>[]): Formula<T>;
export function plus(...terms: unknown[]): Formula<unknown> {
  return calculating(ARITHMETIC.plus, terms);
}

/** `a - b`. */
export function minus<T>(a: Term<T>, b: Term<T>): Formula<T>;
export function minus(...terms: unknown[]): Formula<unknown> {
  return calculating(ARITHMETIC.minus, terms);
}

/** The product of the operands, multiplied from left to right. */
export function times<T>(a: Term<T>, b: Term<T>, ...more: Term<T>[]): Formula<T>;
export function times(...terms: unknown[]): Formula<unknown> {
  return calculating(ARITHMETIC.times, terms);
}

/** `a / b`. */
export function dividedBy<T>(a: Term<T>, b: Term<T>): Formula<T>;
export function dividedBy(...terms: unknown[]): Formula<unknown> {
  return calculating(ARITHMETIC.dividedBy, terms);
}

/** `a % b`, which has the sign of `a`. */
export function remainder<T>(a: Term<T>, b: Term<T>): Formula<T>;
export function remainder(...terms: unknown[]): Formula<unknown> {
  return calculating(ARITHMETIC.remainder, terms);
}

/** As `Math.abs`. */
export function abs<T>(a: Term<T>): Formula<T> {
  return calculating(ARITHMETIC.abs, [a]);
}

/** As `Math.floor`. */
export function floor<T>(a: Term<T>): Formula<T> {
  return calculating(ARITHMETIC.floor, [a]);
}

/** As `Math.sqrt`. */
export function sqrt<T>(a: Term<T>): Formula<T> {
  return calculating(ARITHMETIC.sqrt, [a]);
}

/** The type at the end of some names, from a `V` on; `null` where one on the way may be missing. */
export type Within<V, Names extends readonly string[]> = Names extends readonly [
  infer Name,
  ...infer Rest extends string[],
]
  ? Within<Selected<V, Name>, Rest>
  : Exclude<V, undefined> | (undefined extends V ? null : never);

/** The names that may follow one another from a `V` on, given those that were written. */
export type NamesWithin<V, Names extends readonly string[]> = Names extends readonly [
  infer Name,
  ...infer Rest extends string[],
]
  ? [Field<V>, ...NamesWithin<Selected<V, Name>, Rest>]
  : [];

/** A field within a field, or `null` if any on the way is missing. Where its type is not known, it is taken to be the one that is wanted. */
export function field<
  T,
  const F extends Field<T>,
  const Inner extends readonly [string, ...string[]],
  Wanted = unknown,
>(
  name: F,
  ...inner: Inner & Given<NamesWithin<Selected<Given<T>, Given<F>>, Inner>>
): (element: T) => unknown extends Within<Selected<T, F>, Inner> ? Wanted : Given<Within<Selected<T, F>, Inner>>;
/** A field as a function. As the value of `gt` and its kin, it compares one field with another. */
export function field<T, const F extends Field<T>>(name: F): (element: T) => Selected<T, F>;
export function field(name: string, ...inner: readonly unknown[]): (element: unknown) => unknown {
  const names = [name, ...inner];
  for (const part of names)
    if (typeof part !== 'string') throw wrongType('the argument of field', 'a field name', part);
  const links = inner.map((part): Link => [part as string, true]);
  return planned('field', names, links.length === 0 ? fieldExpression(name) : innerField(name, links, true));
}

/** Gives `value` for every element. A string needs it, as it would otherwise name a field. */
export function constant<const V>(value: V): (element: unknown) => V {
  return planned('constant', [value], constantExpression(value));
}

const ANY_OPERAND = 'a field name, a function or a number (put any other value in constant)';

/** What `then` gives where the predicate passes, and else what `otherwise` gives. Only that one is read. */
export function when<T, const A extends Selector<T> | number, const B extends Selector<T> | number>(
  predicate: Test<T>,
  then: A,
  otherwise: B,
): (element: T) => Chosen<T, A | B> {
  const passes = predicateOf(predicate, 'the predicate of when');
  const [first, second] = [
    operandExpression(then, 'when', ANY_OPERAND),
    operandExpression(otherwise, 'when', ANY_OPERAND),
  ];
  return planned('when', [passes, then, otherwise], applying(WHEN, [expressionOf(passes), first, second]));
}

/** What `coalesce` gives: a missing value only if its last operand may. */
export type Coalesced<T, Operands extends readonly unknown[]> =
  | NonNullable<Chosen<T, Operands[number]>>
  | (Operands extends readonly [...unknown[], infer Last]
      ? [Chosen<T, Last> & Missing] extends [never]
        ? never
        : null
      : null);

/** The first of some operands that is not missing, or else `null`. A field that the source lacks is missing. */
export function coalesce<T, const Operands extends readonly (Selector<T> | number)[]>(
  ...operands: Operands
): (element: T) => Coalesced<T, Operands> {
  if (operands.length === 0) throw wrongType('the operands of coalesce', 'at least one selector', undefined);
  const choices = operands.map((operand) => operandExpression(operand, 'coalesce', ANY_OPERAND));
  return planned('coalesce', operands, applying(COALESCE, choices));
}

import { wrongType } from '../core/arguments.js';
import { isAbsent, type Missing } from '../core/missing.js';
import { fieldsOf, optionalFieldsOf, withPlan } from '../core/plan.js';
import { calculating, type Formula, type Term } from './arithmetic.js';
import { predicateOf, type Test } from './predicates.js';
import { type Field, type Reader, readerOf, type Selected, type Selector } from './selector.js';

/** The type of what some operands give: a number is itself, and a selector is what it picks. */
export type Chosen<T, Operands> = Operands extends number ? number : Selected<T, Operands>;

/** The sum of the operands, added from left to right. */
export function plus<T>(a: Term<T>, b: Term<T>, ...more: Term<T>[]): Formula<T>;
export function plus(...terms: unknown[]): Formula<unknown> {
  return calculating('plus', terms);
}

/** `a - b`. */
export function minus<T>(a: Term<T>, b: Term<T>): Formula<T>;
export function minus(...terms: unknown[]): Formula<unknown> {
  return calculating('minus', terms);
}

/** The product of the operands, multiplied from left to right. */
export function times<T>(a: Term<T>, b: Term<T>, ...more: Term<T>[]): Formula<T>;
export function times(...terms: unknown[]): Formula<unknown> {
  return calculating('times', terms);
}

/** `a / b`. */
export function dividedBy<T>(a: Term<T>, b: Term<T>): Formula<T>;
export function dividedBy(...terms: unknown[]): Formula<unknown> {
  return calculating('dividedBy', terms);
}

/** `a % b`, which has the sign of `a`. */
export function remainder<T>(a: Term<T>, b: Term<T>): Formula<T>;
export function remainder(...terms: unknown[]): Formula<unknown> {
  return calculating('remainder', terms);
}

/** As `Math.abs`. */
export function abs<T>(a: Term<T>): Formula<T> {
  return calculating('abs', [a]);
}

/** As `Math.floor`. */
export function floor<T>(a: Term<T>): Formula<T> {
  return calculating('floor', [a]);
}

/** As `Math.sqrt`. */
export function sqrt<T>(a: Term<T>): Formula<T> {
  return calculating('sqrt', [a]);
}

/** A field as a function. As the value of `gt` and its kin, it compares one field with another. */
export function field<T, const F extends Field<T>>(name: F): (element: T) => Selected<T, F> {
  if (typeof name !== 'string') throw wrongType('the argument of field', 'a field name', name);
  return withPlan(readerOf(name, '') as (element: T) => Selected<T, F>, 'field', [name], [name]);
}

/** Gives `value` for every element. A string needs it, as it would otherwise name a field. */
export function constant<const V>(value: V): (element: unknown) => V {
  return withPlan(() => value, 'constant', [value], []);
}

function operandReader(operand: unknown, owner: string): Reader {
  if (typeof operand === 'number') return () => operand;
  if (typeof operand === 'string' || typeof operand === 'function') return readerOf(operand, owner);
  throw wrongType(
    `an operand of ${owner}`,
    'a field name, a function or a number (put any other value in constant)',
    operand,
  );
}

/** What `then` gives where the predicate passes, and else what `otherwise` gives. Only that one is read. */
export function when<T, const A extends Selector<T> | number, const B extends Selector<T> | number>(
  predicate: Test<T>,
  then: A,
  otherwise: B,
): (element: T) => Chosen<T, A | B> {
  const passes = predicateOf(predicate, 'the predicate of when');
  const [first, second] = [operandReader(then, 'when'), operandReader(otherwise, 'when')];
  const choose = (element: T): Chosen<T, A | B> => (passes(element) ? first : second)(element) as Chosen<T, A | B>;
  return withPlan(choose, 'when', [passes, then, otherwise], fieldsOf(passes, then, otherwise));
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
  const readers = operands.map((operand) => operandReader(operand, 'coalesce'));
  const first = (element: T): unknown => {
    for (const read of readers) {
      const value = read(element);
      if (!isAbsent(value)) return value;
    }
    return null;
  };
  return withPlan(first as (element: T) => Coalesced<T, Operands>, 'coalesce', operands, optionalFieldsOf(...operands));
}

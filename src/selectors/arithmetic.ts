import { wrongType } from '../core/arguments.js';
import { elementFailure, failure, show } from '../core/errors.js';
import { fieldsOf, withPlan } from '../core/plan.js';
import { numberReader } from './family.js';
import { type AnySelector, type Numeric, originOf, type Reader, type Selector } from './selector.js';

/** What arithmetic takes: a selector of numbers, bigints or dates, or a number. */
export type Term<T> = Selector<T, Numeric | Date> | number;

/** A selector that computes a number, or `null` where an operand is missing. */
export type Formula<T> = (element: T) => number | null;

/** The operators of formulas, in the order of the kernels. Those that are not public serve users' functions. */
export const OPERATORS = {
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  times: (a, b) => a * b,
  dividedBy: (a, b) => a / b,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  remainder: (a, b) => a % b,
  abs: (a) => Math.abs(a),
  floor: (a) => Math.floor(a),
  ceil: (a) => Math.ceil(a),
  trunc: (a) => Math.trunc(a),
  sqrt: (a) => Math.sqrt(a),
  negate: (a) => -a,
} satisfies Record<string, (a: number, b: number) => number>;

/** The name of one of them. */
export type Operator = keyof typeof OPERATORS;

/** The greatest bigint that arithmetic takes. */
export const GREATEST_TERM: number = 2 ** 53;

function termReader(term: unknown, owner: string): Reader<number | undefined> {
  if (typeof term === 'number') return () => term;
  if (typeof term !== 'string' && typeof term !== 'function')
    throw wrongType(`an operand of ${owner}`, 'a field name, a function or a number', term);
  const read = numberReader(term as AnySelector, 'Exact', owner, true);
  return (element) => {
    const value = read(element);
    if (typeof value !== 'bigint') return value;
    if (value >= -GREATEST_TERM && value <= GREATEST_TERM) return Number(value);
    const found = `${originOf(term as AnySelector)} ${show(value)}`;
    const cure = 'Compute with bigints in a function of your own.';
    throw elementFailure(
      RangeError,
      'VALUE_RANGE',
      (where) => `${owner} computes on doubles, but ${found}${where}, which is past 2^53. ${cure}`,
    );
  };
}

/** The formula that applies an operator to some terms, from left to right. */
export function calculating(name: Operator, terms: readonly unknown[]): Formula<unknown> {
  const apply: (a: number, b: number) => number = OPERATORS[name];
  const isUnary = apply.length === 1;
  const takesMore = ['plus', 'times', 'min', 'max'].includes(name);
  if (takesMore ? terms.length < 2 : terms.length !== apply.length) {
    const wanted = isUnary ? 'one operand' : takesMore ? 'two or more operands' : 'two operands';
    throw failure(TypeError, 'ARGUMENT', `${name} takes ${wanted}, but got ${terms.length}.`);
  }
  const readers = terms.map((term) => termReader(term, name));
  const calculate = (element: unknown): number | null => {
    let result = readers[0]?.(element);
    // Every operand is read, so that a bad one is an error whether or not another is missing.
    for (let i = 1; i < readers.length; i++) {
      const next = readers[i]?.(element);
      result = result === undefined || next === undefined ? undefined : apply(result, next);
    }
    return result === undefined ? null : isUnary ? apply(result, 0) : result;
  };
  return withPlan(calculate, name, terms, fieldsOf(...terms));
}

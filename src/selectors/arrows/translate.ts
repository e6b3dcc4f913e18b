import { calculating, type Operator } from '../arithmetic.js';
import { constant, field, when } from '../formulas.js';
import { not } from '../predicates.js';
import { identity, type Reader } from '../selector.js';
import { COMPARISONS, compares, logical, toNumber } from './coercions.js';
import type { Expression } from './parser.js';
import { Obstacle } from './tokens.js';

/** The operator of formulas for each of JavaScript's. */
export const ARITHMETIC: Record<string, Operator> = {
  '+': 'plus',
  '-': 'minus',
  '*': 'times',
  '/': 'dividedBy',
  '%': 'remainder',
  'unary -': 'negate',
  ...Object.fromEntries(['abs', 'floor', 'ceil', 'trunc', 'sqrt', 'min', 'max'].map((name) => [`Math.${name}`, name])),
};

/** Makes the selector for one expression from those of its operands. */
function operationOf(operator: string, operands: Reader[]): Reader {
  const [a, b, c] = operands as [Reader, Reader, Reader];
  const arithmetic = ARITHMETIC[operator];
  if (arithmetic !== undefined)
    return calculating(
      arithmetic,
      operands.map((operand) => toNumber(operand, operator !== '+')),
    );
  if (operator === 'unary +') return toNumber(a, true);
  if (operator === 'unary !') return not(a);
  if (operator === '?:') return when(a, b, c);
  if (operator[0] === '!') return not(compares(operator.replace('!', '='), a, b));
  return (operator in COMPARISONS ? compares : logical)(operator, a, b);
}

/** The formula that an expression spells. `watch` may put a selector of its own in place of each part's. */
export function translate(expression: Expression, watch?: (part: Expression, selector: Reader) => Reader): Reader {
  let selector: Reader;
  if (expression.kind === 'outer') throw new Obstacle(`reads the outer variable ${expression.name}`);
  if (expression.kind === 'operation')
    selector = operationOf(
      expression.operator,
      expression.operands.map((operand) => translate(operand, watch)),
    );
  else if (expression.kind === 'element') selector = identity;
  else selector = 'value' in expression ? constant(expression.value) : field(expression.name);
  return watch?.(expression, selector) ?? selector;
}

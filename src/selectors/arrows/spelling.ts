import { show } from '../../core/errors.js';
import { isAbsent } from '../../core/missing.js';
import type { Expression } from './parser.js';
import { Obstacle } from './tokens.js';
import { ARITHMETIC } from './translate.js';

const PREDICATES: Record<string, string> = {
  '<': 'lt',
  '<=': 'lte',
  '>': 'gt',
  '>=': 'gte',
  '===': 'eq',
  '==': 'eq',
  '!==': 'neq',
  '!=': 'neq',
};
const CONNECTIVES: Record<string, string> = { '&&': 'and', '||': 'or', 'unary !': 'not' };
const PUBLIC = ['plus', 'minus', 'times', 'dividedBy', 'remainder', 'abs', 'floor', 'sqrt'];

function refuse(): never {
  throw new Obstacle('has no public formula');
}

function literal(value: unknown): string {
  return typeof value === 'string' ? `'${JSON.stringify(value).slice(1, -1).replaceAll("'", "\\'")}'` : show(value);
}

function isTest(expression: Expression): boolean {
  if (expression.kind !== 'operation') return false;
  const { operator, operands } = expression;
  return operator in PREDICATES || operator === 'unary !' || (operator in CONNECTIVES && operands.every(isTest));
}

/** As an operand, in which an outer variable is taken to be a number if `isNumber`. */
function operand(expression: Expression, isNumber = false): string {
  if (expression.kind === 'element') return 'identity';
  if (expression.kind === 'field') return literal(expression.name);
  if (expression.kind === 'outer') return isNumber ? expression.name : `constant(${expression.name})`;
  if (expression.kind !== 'operation') {
    const value = 'value' in expression ? expression.value : undefined;
    return typeof value === 'number' ? literal(value) : `constant(${literal(value)})`;
  }
  const { operator, operands } = expression;
  const [a, b, c] = operands as [Expression, Expression, Expression];
  if (isTest(expression)) return test(expression);
  if (operator === '?:') return `when(${test(a)}, ${operand(b)}, ${operand(c)})`;
  if (operator === '??') return `coalesce(${operand(a)}, ${operand(b)})`;
  const name = ARITHMETIC[operator] ?? '';
  return PUBLIC.includes(name) ? `${name}(${operands.map((term) => operand(term, true)).join(', ')})` : refuse();
}

function test(expression: Expression): string {
  if (expression.kind !== 'operation' || !isTest(expression)) return refuse();
  const { operator, operands } = expression;
  if (operator in CONNECTIVES) return `${CONNECTIVES[operator]}(${operands.map(test).join(', ')})`;
  const [a, b] = operands as [Expression, Expression];
  const left = 'value' in a && typeof a.value === 'number' ? `constant(${literal(a.value)})` : operand(a);
  if ('value' in b && isAbsent(b.value))
    return operator === '==' ? `isMissing(${left})` : operator === '!=' ? `not(isMissing(${left}))` : refuse();
  const right = 'value' in b ? literal(b.value) : b.kind === 'field' ? `field(${operand(b)})` : operand(b, true);
  return `${PREDICATES[operator]}(${left}, ${right})`;
}

/** How to write an expression with the public formulas, which take outer variables as values; `undefined` if they cannot. */
export function spellingOf(expression: Expression): string | undefined {
  try {
    return operand(expression);
  } catch (error) {
    if (error instanceof Obstacle) return undefined;
    throw error;
  }
}

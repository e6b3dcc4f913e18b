import { show } from '../../core/errors.js';
import { isAbsent } from '../../core/missing.js';
import type { Spelling } from '../expression.js';
import { spelled } from '../operations/spelled.js';
import type { FieldAccess } from './fields-read.js';
import type { Syntax } from './parser.js';
import { Obstacle } from './tokens.js';

const formulaOf = (operator: string): NonNullable<Spelling['formula']> | [] => spelled(operator)?.formula ?? [];

function refuse(): never {
  throw new Obstacle('has no public formula');
}

function literal(value: unknown): string {
  return typeof value === 'string' ? `'${JSON.stringify(value).slice(1, -1).replaceAll("'", "\\'")}'` : show(value);
}

function isTest(expression: Syntax): boolean {
  if (expression.kind !== 'operation') return false;
  const { operator, operands } = expression;
  const [, takes] = formulaOf(operator);
  return takes === 'comparands' || (takes === 'tests' && (operands.length === 1 || operands.every(isTest)));
}

/** As an operand, in which an outer variable is taken to be a number if `isNumber`. */
function operand(expression: Syntax, isNumber = false): string {
  if (expression.kind === 'element') return 'identity';
  if (expression.kind === 'field') return expression.links ? refuse() : literal(expression.name);
  if (expression.kind === 'outer') return isNumber ? expression.name : `constant(${expression.name})`;
  if (expression.kind !== 'operation') {
    const value = 'value' in expression ? expression.value : undefined;
    return typeof value === 'number' ? literal(value) : `constant(${literal(value)})`;
  }
  const { operator, operands } = expression;
  if (isTest(expression)) return test(expression);
  const [name, takes] = formulaOf(operator);
  if (takes !== 'numbers' && takes !== 'values') return refuse();
  const parts = operands.map((part, i) =>
    i === 0 && operator === '?:' ? test(part) : operand(part, takes === 'numbers'),
  );
  return `${name}(${parts.join(', ')})`;
}

function test(expression: Syntax): string {
  if (expression.kind !== 'operation' || !isTest(expression)) return refuse();
  const { operator, operands } = expression;
  const [name, takes] = formulaOf(operator);
  if (takes === 'tests') return `${name}(${operands.map(test).join(', ')})`;
  const [a, b] = operands as [Syntax, Syntax];
  const left = 'value' in a && typeof a.value === 'number' ? `constant(${literal(a.value)})` : operand(a);
  if ('value' in b && isAbsent(b.value))
    return operator === '==' ? `isMissing(${left})` : operator === '!=' ? `not(isMissing(${left}))` : refuse();
  const right = 'value' in b ? literal(b.value) : b.kind === 'field' ? `field(${operand(b)})` : operand(b, true);
  return `${name}(${left}, ${right})`;
}

/** How to write an expression with the public formulas, which take outer variables as values; `undefined` if they cannot. */
export function spellingOf(expression: Syntax): string | undefined {
  try {
    return operand(expression);
  } catch (error) {
    if (error instanceof Obstacle) return undefined;
    throw error;
  }
}

/** How to have a function called less, if it reads one field and something from outside. It is empty otherwise. */
export function lookupAdvice({ formula, fields = [], written }: FieldAccess & { readonly formula: unknown }): string {
  const [name] = fields;
  if (!(formula instanceof Obstacle && formula.isOuter) || fields.length !== 1 || written?.length !== 0) return '';
  const call = `lookup(${literal(name)},`;
  return ` If its result depends on that one field alone, ${call} (value) => …) calls a function once for each different value, and ${call} table) takes a Map or an object to the workers.`;
}

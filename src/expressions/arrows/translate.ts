import type { Reader } from '../../selectors/selector.js';
import type { Expression } from '../expression.js';
import { constantExpression, ELEMENT, fieldExpression } from '../expression.js';
import { innerField } from '../operations/inner-field.js';
import { spelled } from '../operations/spelled.js';
import type { Syntax } from './parser.js';
import { Obstacle } from './tokens.js';

function expressionFor(syntax: Syntax, translateInner: (inner: Syntax) => Expression): Expression {
  if (syntax.kind === 'outer') throw new Obstacle(`reads the outer variable ${syntax.name}`, true);
  if (syntax.kind === 'element') return ELEMENT;
  if (syntax.kind === 'field' && syntax.links) return innerField(syntax.name, syntax.links);
  if (syntax.kind !== 'operation')
    return 'value' in syntax ? constantExpression(syntax.value) : fieldExpression(syntax.name);
  const spelling = spelled(syntax.operator);
  if (spelling === undefined) throw new Obstacle(`uses ${syntax.operator}`);
  return spelling.build(syntax.operands.map(translateInner));
}

/** The expression that some syntax spells. `watch` may put a function of its own in place of each part's. */
export function translate(syntax: Syntax, watch?: (part: Syntax, read: Reader) => Reader): Expression {
  const expression = expressionFor(syntax, (inner) => translate(inner, watch));
  return watch ? { ...expression, read: watch(syntax, expression.read) } : expression;
}

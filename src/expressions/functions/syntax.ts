// What a function computes, as plain data. A worker is sent this, and builds the same expression from it.

import type { Link } from '../../columns/inner-fields.js';
import type { Reader } from '../../selectors/selector.js';
import { constantExpression, ELEMENT, type Expression, fieldExpression } from '../expression.js';
import { innerField } from '../operations/inner-field.js';
import { spelled } from '../operations/spelled.js';

/** Why a function is not the formula that it may seem to be. It completes "it …", and holds none of the function's values. */
export class Obstacle {
  /** @param isOuter Whether it lies only in outer values that are not at hand. */
  constructor(
    readonly reason: string,
    readonly isOuter = false,
  ) {}
}

/** A constant. */
export interface Literal {
  readonly kind: 'literal';
  readonly value: unknown;
  /** Set for a property's name that the source shows. */
  readonly isInSource?: boolean;
}

/** A part of a formula. A part that is used twice is one object. */
export type Syntax =
  | Literal
  | { readonly kind: 'element' }
  | { readonly kind: 'field'; readonly name: string; readonly links?: readonly Link[] }
  /** A value that is not at hand. */
  | { readonly kind: 'unknown' }
  | { readonly kind: 'operation'; readonly operator: string; readonly operands: readonly Syntax[] };

/** The syntax of a constant. */
export const literal = (value: unknown): Literal => ({ kind: 'literal', value });

/** Some syntax and all that is in it, each part once. */
export function partsOf(syntax: Syntax): Syntax[] {
  const parts = new Set([syntax]);
  for (const part of parts) if (part.kind === 'operation') for (const operand of part.operands) parts.add(operand);
  return [...parts];
}

/** Whether all of some syntax is at hand. */
export const isKnown = (syntax: Syntax): boolean => partsOf(syntax).every(({ kind }) => kind !== 'unknown');

function expressionFor(syntax: Syntax, translateInner: (inner: Syntax) => Expression): Expression {
  if (syntax.kind === 'literal') return constantExpression(syntax.value);
  if (syntax.kind === 'field')
    return syntax.links ? innerField(syntax.name, syntax.links) : fieldExpression(syntax.name);
  if (syntax.kind !== 'operation') return ELEMENT;
  return spelled(syntax.operator)?.build(syntax.operands.map(translateInner)) as Expression;
}

/** The expression that some known syntax spells. `watch` may put a function of its own in place of each part's. */
export function translate(whole: Syntax, watch?: (part: Syntax, read: Reader) => Reader): Expression {
  const translated = new Map<Syntax, Expression>();
  const translatePart = (part: Syntax): Expression => {
    if (!translated.has(part)) {
      const expression = expressionFor(part, translatePart);
      translated.set(part, watch ? { ...expression, read: watch(part, expression.read) } : expression);
    }
    return translated.get(part) as Expression;
  };
  return translatePart(whole);
}

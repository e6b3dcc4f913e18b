import { annotation } from '../core/annotation.js';
import { wrongType } from '../core/arguments.js';
import type { ByteReader } from '../core/bytes.js';
import { linksOf, requireDepth } from '../core/nesting.js';
import { type AnySelector, identity, readerOf } from '../selectors/selector.js';
import type { Expression, FieldUse, Operation } from './expression.js';
import { constantExpression, ELEMENT, fieldExpression, operationOf, unite } from './expression.js';

/** Calling `factory` with `args` builds a like collector, selector, predicate or comparator. That is how one travels. */
export interface FactoryCall {
  readonly factory: string;
  readonly args: readonly unknown[];
  /** Given where a record leaves some options out, so that it opens with or without them. */
  readonly recordedArgs?: readonly unknown[];
}

/** What is known of a function that the library built. */
export interface Plan extends FactoryCall {
  readonly expression: Expression;
  /** How deep it nests, where a chain counts once. */
  readonly depth: number;
  /** How deep it nests as it was written. */
  readonly height: number;
}

const plans = /* @__PURE__ */ annotation<Plan>();

/** The plan of a function, if the library built it. */
export function planOf(built: unknown): Plan | undefined {
  if (built === identity) return IDENTITY;
  return typeof built === 'function' ? plans.get(built) : undefined;
}

const IDENTITY: Plan = { factory: 'identity', args: [], expression: ELEMENT, depth: 1, height: 1 };

/** The function of an expression, with its plan recorded. The caller says what type it has. */
export function planned<Built>(
  factory: string,
  args: readonly unknown[],
  expression: Expression,
  built: object = expression.read,
): Built {
  const operation = operationOf(expression);
  let [depth, height] = [1, 1];
  for (const arg of args) {
    const part = planOf(arg);
    if (part === undefined) continue;
    depth = Math.max(depth, part.depth + Number(!operation?.isChain || operationOf(part.expression) !== operation));
    height = Math.max(height, part.height + 1);
  }
  plans.set(built, { factory, args, expression, depth: requireDepth(depth), height });
  return built as Built;
}

/** A selector, or an expression already. */
export type Selecting = AnySelector | Expression;

/** The expression of a selector. `role` names the argument in the error for anything else. */
export function expressionOf(selector: unknown, role?: string): Expression {
  if (typeof selector === 'string') return fieldExpression(selector);
  if (role === undefined && typeof selector === 'object') return selector as Expression;
  const read = readerOf(selector, role ?? '');
  return planOf(read)?.expression ?? { kind: 'function', read, fields: [{ kind: 'function', compute: read }] };
}

/** The expression of an operand of `owner`, which may also be a number. */
export function operandExpression(operand: unknown, owner: string, expected: string): Expression {
  if (typeof operand === 'number') return constantExpression(operand);
  if (typeof operand === 'string' || typeof operand === 'function')
    return expressionOf(operand, `an operand of ${owner}`);
  throw wrongType(`an operand of ${owner}`, expected, operand);
}

/** The field that a selector does no more than read, if there is one. */
export function fieldNamedBy(selector: Selecting): string | undefined {
  const expression = expressionOf(selector);
  return expression.kind === 'field' ? expression.name : undefined;
}

/** What these selectors, predicates or comparators read. */
export function fieldsOf(...readers: readonly unknown[]): readonly FieldUse[] {
  let fields: readonly FieldUse[] = [];
  for (const reader of readers)
    fields = unite(fields, typeof reader === 'string' ? [reader] : expressionOf(reader).fields);
  return fields;
}

/** A function that turns what `selector` gave when a record was saved into what it gives now. */
export function restoring(selector: unknown, input: ByteReader): (saved: unknown) => unknown {
  if (selector === identity) return input.restoreElement;
  const plan = planOf(selector);
  return (plan && operationOf(plan.expression)?.restore) ?? identity;
}

/** The arguments of a chain of one operation's factory, however its calls are nested. */
export function chainedArguments(operation: Operation, args: readonly unknown[]): readonly unknown[] {
  return linksOf(args, (part) => {
    const plan = planOf(part);
    return plan && operationOf(plan.expression) === operation ? plan.args : undefined;
  });
}

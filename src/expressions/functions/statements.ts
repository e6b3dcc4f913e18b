// Runs the statements of a function that is read. Each branch of an `if` goes on to the function's end, so no variable has two values.

import type { AnyNode, Expression, ForOfStatement, Pattern, Statement, SwitchStatement } from 'acorn';
import type { FunctionNode } from '../../core/function-tree.js';
import { nameIn } from './access.js';
import { builtInNameOf, itemsOf, propertyOf } from './outer-values.js';
import { blockScope, functionScope, type Scope, type Variable } from './scopes.js';
import { literal, Obstacle, partsOf, type Syntax } from './syntax.js';
import { NOTHING, type Value, Values } from './values.js';

/** A loop over a list up to this long is run once for each item. */
const MOST_UNROLLED = 32;

/** Gives the function's result from some point on. */
export type Rest = () => Value;

/** What follows a `break` and a `continue`. */
interface Jumps {
  readonly BreakStatement?: Rest;
  readonly ContinueStatement?: Rest;
}

/** The fields in the message, if a value is the result of a branch that only throws. */
function thrownBy(value: Value): Syntax[] | undefined {
  const [test, ...fields] = value.kind === 'operation' && value.operator === 'throw if' ? value.operands : [];
  return test?.kind === 'literal' ? fields : undefined;
}

/** The obstacle of a kind of node that is not read. */
export function obstacleIn({ type }: AnyNode): Obstacle {
  if (/^(For|While|DoWhile)/.test(type)) return new Obstacle('has a loop');
  return new Obstacle(`has a kind of code that is not read: ${type.replace(/\B[A-Z]/g, ' $&').toLowerCase()}`);
}

/** Runs functions' bodies. A subclass gives the values of their expressions. */
export abstract class Statements extends Values {
  /** The functions that are running. */
  protected readonly stack: object[] = [];
  /** Each variable that has been set, with the value that it had before. */
  private readonly trail: (readonly [Variable, Value | undefined])[] = [];

  protected abstract value(node: AnyNode, scope: Scope): Value;
  protected abstract property(owner: Value, key: Syntax, scope: Scope): Value;

  protected syntax(node: AnyNode, scope: Scope): Syntax {
    return this.syntaxOf(this.value(node, scope));
  }

  protected enter(identity: object, node: FunctionNode, args: readonly Value[], outer: Scope): Value {
    if (this.stack.includes(identity)) throw new Obstacle('is recursive, or calls a function that is');
    if (node.async || node.generator) throw new Obstacle('is async, or a generator');
    const [{ params, body }, scope] = [node, functionScope(node, outer)];
    this.stack.push(identity);
    const result = this.apart(() => {
      const bound = params.flatMap((parameter, i) => this.bind(parameter, args[i] ?? NOTHING, scope));
      const value = body.type === 'BlockStatement' ? this.run([body], scope, () => NOTHING) : this.value(body, scope);
      return this.afterAll([...args, ...bound], value);
    });
    this.stack.pop();
    return result;
  }

  protected afterAll(firsts: readonly Value[], last: Value): Value {
    return firsts.reduceRight((rest, first) => this.after(first, rest), last);
  }

  /** Follows one way through a function, and then gives the variables their values again. */
  private apart(rest: Rest): Value {
    const start = this.trail.length;
    const result = rest();
    for (const [variable, value] of this.trail.splice(start).reverse()) variable.value = value;
    return result;
  }

  private set(variable: Variable, value: Value): Value {
    this.trail.push([variable, variable.value]);
    variable.value = value;
    return value;
  }

  /** Declares the variables of a pattern, and gives all that is computed for them. */
  private bind(pattern: Pattern, value: Value, scope: Scope): Value[] {
    if (pattern.type === 'Identifier') return [this.set(scope.variables.get(pattern.name) as Variable, value)];
    if (pattern.type === 'AssignmentPattern') {
      const isUnset = value.kind === 'element' ? literal(false) : this.operation('===', this.tested(value), NOTHING);
      return this.bind(
        pattern.left,
        this.branch(isUnset, this.lazily(pattern.right, scope), () => value),
        scope,
      );
    }
    if (pattern.type !== 'ObjectPattern' || pattern.properties.length === 0) throw obstacleIn(pattern);
    return pattern.properties.flatMap((property) => {
      if (property.type !== 'Property') throw obstacleIn(property);
      const key = property.computed
        ? this.syntax(property.key, scope)
        : { ...literal(nameIn(property)), isInSource: true };
      return this.bind(property.value, this.property(value, key, scope), scope);
    });
  }

  protected branch(condition: Value, then: Rest, otherwise: Rest): Value {
    const test = this.tested(condition);
    if (this.isSettled(test)) return test.value ? then() : otherwise();
    const [ifSo, ifNot] = [this.apart(then), this.apart(otherwise)];
    const [thrownIfSo, thrownIfNot] = [thrownBy(ifSo), thrownBy(ifNot)];
    if (thrownIfSo) return this.after(this.operation('throw if', test, ...thrownIfSo), ifNot);
    if (thrownIfNot)
      return this.after(this.operation('throw if', this.operation('unary !', test), ...thrownIfNot), ifSo);
    return this.choice(test, this.syntaxOf(ifSo), this.syntaxOf(ifNot));
  }

  /** An expression that only some rows reach. */
  protected lazily(node: Expression, scope: Scope): Rest {
    return () => {
      const start = this.trail.length;
      const value = this.value(node, scope);
      if (this.trail.length > start) throw new Obstacle('sets a variable within a part of an expression');
      return value;
    };
  }

  /** The result from some statements on. `next` follows them. */
  private run([node, ...later]: readonly Statement[], scope: Scope, next: Rest, jumps: Jumps = {}): Value {
    if (node === undefined) return next();
    const rest: Rest = () => this.run(later, scope, next, jumps);
    const from = (inner: Statement | null | undefined): Rest =>
      inner ? () => this.run([inner], scope, rest, jumps) : rest;
    switch (node.type) {
      case 'EmptyStatement':
        return rest();
      case 'ReturnStatement':
        return node.argument ? this.value(node.argument, scope) : NOTHING;
      case 'BlockStatement':
        return this.run(node.body, blockScope(node.body, scope), rest, jumps);
      case 'IfStatement':
        return this.branch(this.value(node.test, scope), from(node.consequent), from(node.alternate));
      case 'SwitchStatement':
        return this.runSwitch(node, scope, rest, jumps);
      case 'ForOfStatement':
        return this.runLoop(node, scope, rest);
      case 'ThrowStatement': {
        // The function is tried on made-up elements, so making its error must have no effect.
        const { argument: error } = node;
        if (
          error.type !== 'NewExpression' ||
          error.callee.type !== 'Identifier' ||
          !/^(Type|Range)?Error$/.test(error.callee.name)
        )
          break;
        // A row that the function is called with must have the fields that its message shows.
        const shown = error.arguments.flatMap((part) => partsOf(this.syntax(part, scope)));
        return {
          kind: 'operation',
          operator: 'throw if',
          operands: [literal(true), ...shown.filter(({ kind }) => kind === 'field' || kind === 'element')],
        };
      }
      case 'ExpressionStatement':
        return this.perform(node.expression, scope, rest);
      case 'VariableDeclaration': {
        const given = node.declarations.filter(({ init }) => init || node.kind !== 'var');
        if (node.kind.endsWith('using')) break;
        const bound = given.flatMap(({ id, init }) => {
          const value = init ? this.value(init, scope) : NOTHING;
          return [value, ...this.bind(id, value, scope)];
        });
        return this.afterAll(bound, rest());
      }
      case 'BreakStatement':
      case 'ContinueStatement':
        if (!node.label) return (jumps[node.type] as Rest)();
    }
    throw obstacleIn(node);
  }

  /** The items of a short list; `undefined` if the list is not at hand. */
  protected unrolled(list: Value): Value[] | undefined {
    if (list.kind === 'unknown') return undefined;
    if (list.kind !== 'held') throw new Obstacle('has a loop');
    const length =
      builtInNameOf(propertyOf(list.value, Symbol.iterator, list.name)) === 'List#values'
        ? itemsOf(list)?.length
        : undefined;
    if (length === undefined || length > MOST_UNROLLED)
      throw new Obstacle(`has a loop over ${list.name}, which is no array of up to ${MOST_UNROLLED} items`);
    // An empty list may yet be one that changes.
    const size = this.member(list, literal('length'));
    return size.kind === 'unknown' ? undefined : Array.from({ length }, (_, i) => this.member(list, literal(i)));
  }

  private runLoop({ left, right, body }: ForOfStatement, outer: Scope, rest: Rest): Value {
    if (left.type !== 'VariableDeclaration') throw new Obstacle('has a loop');
    const items = this.unrolled(this.value(right, outer)) ?? [{ kind: 'unknown' }];
    const from = (i: number): Value => {
      if (i === items.length) return rest();
      const [scope, next] = [blockScope([left], outer), () => from(i + 1)];
      this.bind(left.declarations[0]?.id as Pattern, items[i] as Value, scope);
      return this.run([body], scope, next, { BreakStatement: rest, ContinueStatement: next });
    };
    return from(0);
  }

  private runSwitch({ discriminant, cases }: SwitchStatement, outer: Scope, rest: Rest, jumps: Jumps): Value {
    const subject = this.syntax(discriminant, outer);
    const bodyFrom = (i: number): Statement[] => (i < 0 ? [] : cases.slice(i).flatMap(({ consequent }) => consequent));
    const scope = blockScope(bodyFrom(0), outer);
    const enterAt = (i: number): Value => this.run(bodyFrom(i), scope, rest, { ...jumps, BreakStatement: rest });
    const tryFrom = (i: number): Value => {
      if (i === cases.length) return enterAt(cases.findIndex(({ test }) => !test));
      const test = cases[i]?.test;
      if (!test) return tryFrom(i + 1);
      return this.branch(
        this.operation('===', subject, this.syntax(test, scope)),
        () => enterAt(i),
        () => tryFrom(i + 1),
      );
    };
    return this.after(subject, tryFrom(0));
  }

  /** An expression whose value is not used. Minifiers write an `if` so. */
  private perform(node: Expression, scope: Scope, rest: Rest): Value {
    const from =
      (inner: Expression): Rest =>
      () =>
        this.perform(inner, scope, rest);
    if (node.type === 'ConditionalExpression')
      return this.branch(this.value(node.test, scope), from(node.consequent), from(node.alternate));
    if (node.type === 'UpdateExpression') {
      const step = (): Value =>
        this.operation('-', this.syntax(node.argument, scope), literal(node.operator === '++' ? -1 : 1));
      return this.after(this.assign(node.argument, scope, step), rest());
    }
    if (node.type === 'SequenceExpression')
      return node.expressions.reduceRight<Rest>((next, inner) => () => this.perform(inner, scope, next), rest)();
    if (node.type !== 'LogicalExpression' || node.operator === '??') return this.after(this.value(node, scope), rest());
    const test = this.value(node.left, scope);
    return node.operator === '&&'
      ? this.branch(test, from(node.right), rest)
      : this.branch(test, rest, from(node.right));
  }

  protected assign(target: AnyNode, scope: Scope, compute: () => Value): Value {
    const variable = target.type === 'Identifier' ? scope.variables.get(target.name) : undefined;
    if (variable?.value === undefined || variable.isConstant || variable.call !== scope.call)
      throw new Obstacle('has an effect');
    return this.set(variable, compute());
  }
}

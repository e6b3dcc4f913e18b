// Runs a function's tree on an element that is only a name. Variables are replaced by their values, and the functions that it calls by their bodies.

import type { AnyNode, CallExpression, Expression, NewExpression, Pattern, Statement, SwitchStatement } from 'acorn';
import {
  type FunctionNode,
  type FunctionTree,
  isFunctionNode,
  type Place,
  textOf,
  treeOf,
} from '../../core/function-tree.js';
import { isAbsent } from '../../core/missing.js';
import { nameIn } from './access.js';
import { builtInNameOf, type Held, itemsOf } from './outer-values.js';
import { isKnown, literal, Obstacle, type Syntax } from './syntax.js';
import { NOTHING, type Value, Values } from './values.js';

/** Each branch of an `if` runs all the statements after it, so a function with many could take any time. */
const MOST_STEPS = 8000;
/** `some`, `every` and `findIndex` of a list up to this long become a test for each item. */
const MOST_UNROLLED = 32;

/** One call of a function. */
interface Call {
  /** The user's function whose text this is, or lies in. */
  readonly compute: object;
  readonly tree: FunctionTree;
  readonly self: Value | undefined;
}

interface Variable {
  /** Absent until it is declared. */
  value: Value | undefined;
  readonly isConstant: boolean;
  readonly call: Call;
}

interface Scope {
  readonly variables: ReadonlyMap<string, Variable>;
  readonly call: Call;
}

/** Gives the function's result from some point on. */
type Rest = () => Value;

/** The variables that a pattern binds. */
function namesIn(pattern: AnyNode): string[] {
  if (pattern.type === 'Identifier') return [pattern.name];
  if (pattern.type === 'AssignmentPattern') return namesIn(pattern.left);
  if (pattern.type !== 'ObjectPattern') throw new Obstacle('destructures a list, or takes the rest of something');
  return pattern.properties.flatMap((property) => namesIn(property.type === 'Property' ? property.value : property));
}

const declaredBy = (node: AnyNode, isVar: boolean): string[] =>
  node.type === 'VariableDeclaration' && (node.kind === 'var') === isVar
    ? node.declarations.flatMap(({ id }) => namesIn(id))
    : [];

const ownerOf = ({ node, parent }: Place): AnyNode => (isFunctionNode(node) ? node : ownerOf(parent as Place));

function withVariables({ variables, call }: Scope, names: readonly string[], value?: Value, isConstant = false): Scope {
  if (names.length === 0) return { variables, call };
  return {
    variables: new Map([...variables, ...names.map((name) => [name, { value, isConstant, call }] as const)]),
    call,
  };
}

/** The scope of a block with these statements. */
const blockScope = (statements: readonly Statement[], outer: Scope): Scope =>
  statements.reduce(
    (scope, node) => withVariables(scope, declaredBy(node, false), undefined, 'kind' in node && node.kind === 'const'),
    outer,
  );

function obstacleIn({ type }: AnyNode): Obstacle {
  if (/^(For|While|DoWhile)/.test(type)) return new Obstacle('has a loop');
  return new Obstacle(`has a kind of code that is not read: ${type.replace(/\B[A-Z]/g, ' $&').toLowerCase()}`);
}

/** Finds what one function computes. Whatever it cannot follow is an `Obstacle`. */
export class Evaluator extends Values {
  private steps = 0;
  /** The functions that are running. */
  private readonly stack: object[] = [];
  /** Each variable that has been set, with the value that it had before. */
  private readonly trail: (readonly [Variable, Value | undefined])[] = [];

  /** What a function of the user's, or a built-in one, gives for some arguments. */
  invoke(callee: Value, args: readonly Value[], self?: Value): Value {
    if (callee.kind === 'unknown') return callee;
    if (callee.kind === 'closure') return callee.call(args);
    if (callee.kind !== 'held' || typeof callee.value !== 'function')
      throw new Obstacle('calls a value that it computes');
    const { value: compute, origin } = callee;
    const name = builtInNameOf(compute) ?? (origin === 'assumed' ? callee.name : undefined);
    if (name?.includes('#') && self?.kind === 'held') return this.search(self, name, args);
    if (name !== undefined) return this.assuming(origin, this.builtInCall(name, args));
    const tree = treeOf(textOf(compute));
    if (tree === undefined)
      throw new Obstacle(`${this.stack.length > 0 ? `calls ${callee.name}, which ` : ''}is native, bound or very long`);
    const call = { compute, tree, self: tree.root.type === 'FunctionExpression' ? self : undefined };
    return this.enter(compute, tree.root, args, { variables: new Map(), call });
  }

  private search(list: Held, method: string, [first = NOTHING, ...others]: readonly Value[]): Value {
    if (others.length > 0) throw new Obstacle(`gives a method of ${list.name} a second argument`);
    if (/get|has|includes/.test(method)) return this.searched(list, method, first);
    const length = itemsOf(list)?.length ?? Infinity;
    if (length > MOST_UNROLLED)
      throw new Obstacle(`searches more than ${MOST_UNROLLED} items of ${list.name} with a function`);
    const [isEvery, isIndex] = [method.endsWith('every'), method.endsWith('Index')];
    const from = (i: number): Value => {
      if (i === length) return literal(isIndex ? -1 : isEvery);
      const test = this.invoke(first, [this.member(list, literal(i)), literal(i), list]);
      const [found, further] = [() => literal(isIndex ? i : !isEvery), () => from(i + 1)];
      return isEvery ? this.branch(test, further, found) : this.branch(test, found, further);
    };
    return from(0);
  }

  private enter(identity: object, node: FunctionNode, args: readonly Value[], outer: Scope): Value {
    if (this.stack.includes(identity)) throw new Obstacle('is recursive, or calls a function that is');
    if (node.async || node.generator) throw new Obstacle('is async, or a generator');
    const { params, body, id } = node;
    const hoisted = outer.call.tree.places.flatMap((place) =>
      place.node.type === 'VariableDeclaration' && ownerOf(place) === node ? declaredBy(place.node, true) : [],
    );
    // A host does not show a function expression's own name, so a variable that is never set hides any other.
    const named = withVariables(outer, [...(id ? [id.name] : []), 'arguments']);
    const scope = withVariables(withVariables(named, hoisted, NOTHING), params.flatMap(namesIn));
    this.stack.push(identity);
    const result = this.apart(() => {
      const bound = params.flatMap((parameter, i) => this.bind(parameter, args[i] ?? NOTHING, scope));
      const value = body.type === 'BlockStatement' ? this.run([body], scope, () => NOTHING) : this.value(body, scope);
      return this.afterAll([...args, ...bound], value);
    });
    this.stack.pop();
    return result;
  }

  private afterAll(firsts: readonly Value[], last: Value): Value {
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
      return this.bind(property.value, this.follow(value, [{ key: () => key }], scope), scope);
    });
  }

  private branch(condition: Value, then: Rest, otherwise: Rest): Value {
    const test = this.tested(condition);
    if (this.isSettled(test)) return test.value ? then() : otherwise();
    return this.choice(test, this.syntaxOf(this.apart(then)), this.syntaxOf(this.apart(otherwise)));
  }

  /** An expression that only some rows reach. */
  private lazily(node: Expression, scope: Scope): Rest {
    return () => {
      const start = this.trail.length;
      const value = this.value(node, scope);
      if (this.trail.length > start) throw new Obstacle('sets a variable within a part of an expression');
      return value;
    };
  }

  /** The result from some statements on. `next` follows them, and `broken` a `break` among them. */
  private run([node, ...later]: readonly Statement[], scope: Scope, next: Rest, broken?: Rest): Value {
    if (node === undefined) return next();
    const rest: Rest = () => this.run(later, scope, next, broken);
    const from = (inner: Statement | null | undefined): Rest =>
      inner ? () => this.run([inner], scope, rest, broken) : rest;
    switch (node.type) {
      case 'EmptyStatement':
        return rest();
      case 'ReturnStatement':
        return node.argument ? this.value(node.argument, scope) : NOTHING;
      case 'BlockStatement':
        return this.run(node.body, blockScope(node.body, scope), rest, broken);
      case 'IfStatement':
        return this.branch(this.value(node.test, scope), from(node.consequent), from(node.alternate));
      case 'SwitchStatement':
        return this.runSwitch(node, scope, rest);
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
        if (broken && !node.label) return broken();
    }
    throw obstacleIn(node);
  }

  private runSwitch({ discriminant, cases }: SwitchStatement, outer: Scope, rest: Rest): Value {
    const subject = this.syntax(discriminant, outer);
    const bodyFrom = (i: number): Statement[] => (i < 0 ? [] : cases.slice(i).flatMap(({ consequent }) => consequent));
    const scope = blockScope(bodyFrom(0), outer);
    const enterAt = (i: number): Value => this.run(bodyFrom(i), scope, rest, rest);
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
    if (node.type === 'SequenceExpression')
      return node.expressions.reduceRight<Rest>((next, inner) => () => this.perform(inner, scope, next), rest)();
    if (node.type !== 'LogicalExpression' || node.operator === '??') return this.after(this.value(node, scope), rest());
    const test = this.value(node.left, scope);
    return node.operator === '&&'
      ? this.branch(test, from(node.right), rest)
      : this.branch(test, rest, from(node.right));
  }

  private syntax(node: AnyNode, scope: Scope): Syntax {
    return this.syntaxOf(this.value(node, scope));
  }

  private constants(nodes: readonly (AnyNode | null)[], scope: Scope): unknown[] | undefined {
    const parts = nodes.map((node) => (node ? this.syntax(node, scope) : { kind: 'element' as const }));
    if (!parts.every(isKnown)) return undefined;
    if (parts.every((part) => part.kind === 'literal')) return parts.map(({ value }) => value);
    throw new Obstacle('makes an object');
  }

  private made(value: object | undefined, name: string): Value {
    return value ? { kind: 'held', value, name, origin: 'own' } : { kind: 'unknown' };
  }

  private assign(target: AnyNode, scope: Scope, compute: () => Value): Value {
    const variable = target.type === 'Identifier' ? scope.variables.get(target.name) : undefined;
    if (variable?.value === undefined || variable.isConstant || variable.call !== scope.call)
      throw new Obstacle('has an effect');
    return this.set(variable, compute());
  }

  private logical(operator: string, left: Value, right: Rest): Value {
    const test = this.tested(left);
    if (!this.isSettled(test))
      return this.operation(operator, operator === '&&' ? test : this.syntaxOf(left), this.syntaxOf(right()));
    return (operator === '??' ? isAbsent(test.value) : Boolean(test.value) === (operator === '&&')) ? right() : left;
  }

  private binary(operator: string, left: Value, right: Value): Syntax {
    const isAbsence = (value: Value): boolean => value.kind === 'literal' && isAbsent(value.value);
    const isTest = /^[=!]=/.test(operator) && (isAbsence(left) || isAbsence(right));
    return this.operation(operator, ...[left, right].map((side) => (isTest ? this.tested(side) : this.syntaxOf(side))));
  }

  private construct({ callee, arguments: given }: NewExpression, scope: Scope): Value {
    const [maker, ...args] = [callee, ...given].map((node) => this.value(node, scope)) as [Value, ...Value[]];
    const [name, first] = [maker.kind === 'held' && builtInNameOf(maker.value), args[0]];
    if (maker.kind === 'unknown') return maker;
    if (maker.kind !== 'held' || first === undefined) throw new Obstacle('makes an object, or reads the clock');
    if (name === 'Set' && first.kind === 'held' && first.origin === 'own' && Array.isArray(first.value))
      return this.made(new Set(first.value), 'a set');
    if (name !== 'Date') throw new Obstacle('makes an object');
    // A date that is written in parts or as text may lie in the machine's zone.
    const isLocal = args.length > 1 || (first.kind === 'literal' && typeof first.value === 'string');
    if (isLocal && !this.surroundings) return this.timeZone();
    return this.assuming(maker.origin, this.builtInCall('new Date', args));
  }

  private value(node: AnyNode, scope: Scope): Value {
    if (++this.steps > MOST_STEPS) throw new Obstacle('has too many branches');
    switch (node.type) {
      case 'Literal':
        if (node.regex?.flags.includes('y')) throw new Obstacle('has a global or sticky pattern');
        // The parser may run in another realm, whose patterns are no instances of this one's.
        return literal(node.regex ? new RegExp(node.regex.pattern, node.regex.flags) : node.value);
      case 'Identifier': {
        const variable = scope.variables.get(node.name);
        if (variable === undefined) return this.outerVariable(scope.call.compute, node.name);
        if (variable.value !== undefined) return variable.value;
        throw new Obstacle(
          node.name === scope.call.tree.root.id?.name
            ? 'is recursive, or calls a function that is'
            : `reads ${node.name}`,
        );
      }
      case 'ThisExpression':
        if (scope.call.self) return scope.call.self;
        throw new Obstacle('reads this, which no host shows; a constant that holds the same value would be found');
      case 'TemplateLiteral': {
        const texts = node.quasis.map(({ value }) => literal(value.cooked));
        const parts = node.expressions.flatMap((part, i) => [this.syntax(part, scope), texts[i + 1] as Syntax]);
        return this.operation('template', texts[0] as Syntax, ...parts);
      }
      case 'UnaryExpression': {
        if (node.operator === 'delete') throw new Obstacle('has an effect');
        const operand = this.value(node.argument, scope);
        if (node.operator === 'void') return this.after(operand, NOTHING);
        return this.operation(
          `unary ${node.operator}`,
          node.operator === '!' ? this.tested(operand) : this.syntaxOf(operand),
        );
      }
      case 'BinaryExpression':
        return this.binary(node.operator, this.value(node.left, scope), this.value(node.right, scope));
      case 'LogicalExpression':
        return this.logical(node.operator, this.value(node.left, scope), this.lazily(node.right, scope));
      case 'ConditionalExpression':
        return this.branch(
          this.value(node.test, scope),
          this.lazily(node.consequent, scope),
          this.lazily(node.alternate, scope),
        );
      case 'SequenceExpression': {
        const values = node.expressions.map((part) => this.value(part, scope));
        return this.afterAll(values.slice(0, -1), values.at(-1) as Value);
      }
      case 'AssignmentExpression': {
        const operator = node.operator.slice(0, -1);
        return this.assign(node.left, scope, () => {
          if (operator === '') return this.value(node.right, scope);
          const [old, right] = [this.value(node.left, scope), this.lazily(node.right, scope)];
          return /^(&&|\|\||\?\?)$/.test(operator)
            ? this.logical(operator, old, right)
            : this.binary(operator, old, right());
        });
      }
      case 'UpdateExpression':
        throw new Obstacle('has an effect');
      case 'ArrayExpression':
        return this.made(this.constants(node.elements, scope), 'a list');
      case 'ObjectExpression': {
        const names = node.properties.map((property) => (property.type === 'Property' ? nameIn(property) : undefined));
        if (names.includes(undefined) || names.includes('__proto__')) throw new Obstacle('makes an object');
        const values = this.constants(
          node.properties.map((property) => ('value' in property ? property.value : null)),
          scope,
        );
        return this.made(values && Object.fromEntries(values.map((value, i) => [names[i], value])), 'an object');
      }
      case 'ArrowFunctionExpression':
      case 'FunctionExpression': {
        const self = node.type === 'FunctionExpression' ? undefined : scope.call.self;
        return {
          kind: 'closure',
          call: (args) => this.enter(node, node, args, { ...scope, call: { ...scope.call, self } }),
        };
      }
      case 'NewExpression':
        return this.construct(node, scope);
      case 'ChainExpression':
        return this.chain(node.expression, [], scope);
      case 'MemberExpression':
      case 'CallExpression':
        return this.chain(node, [], scope);
    }
    throw obstacleIn(node);
  }

  /** The value of a node with some links after it. */
  private chain(node: AnyNode, links: readonly ChainLink[], scope: Scope): Value {
    if (node.type === 'MemberExpression') {
      const key = (): Syntax => {
        if (node.property.type === 'PrivateIdentifier') throw obstacleIn(node.property);
        return node.computed ? this.syntax(node.property, scope) : { ...literal(nameIn(node)), isInSource: true };
      };
      return this.chain(node.object, [{ key, isOptional: node.optional }, ...links], scope);
    }
    if (node.type !== 'CallExpression') return this.follow(this.value(node, scope), links, scope);
    if (node.optional) throw new Obstacle('calls with ?.');
    if (node.callee.type !== 'MemberExpression') return this.chain(node.callee, [{ call: node }, ...links], scope);

    return this.chain(node.callee, [{ call: node, isMethod: true }, ...links], scope);
  }

  /** Follows the links of a chain from a value. `mayHaveStopped` is set once the value is a field that `?.` in this chain leads to. */
  private follow(owner: Value, [link, ...later]: readonly ChainLink[], scope: Scope, mayHaveStopped = false): Value {
    if (link === undefined || owner.kind === 'unknown') return owner;
    const argumentsOf = (call: CallExpression): Value[] => call.arguments.map((node) => this.value(node, scope));
    if (link.key === undefined)
      return this.follow(this.invoke(owner, argumentsOf(link.call as CallExpression)), later, scope);
    const method = later[0]?.isMethod ? later[0].call : undefined;
    const key = link.key();
    const isInner = owner.kind === 'field' && !method && !(key.kind === 'literal' && key.value === 'length');
    const takesOptional =
      isInner || (!method && (owner.kind === 'element' || (owner.kind === 'entry' && later.length === 0)));
    if (link.isOptional && !takesOptional) {
      const rest: Rest = () => this.follow(owner, [{ key: () => key }, ...later], scope);
      return this.branch(this.operation('==', this.tested(owner), literal(null)), () => NOTHING, rest);
    }
    // A field's value does not tell whether one of its links has ended the chain.
    const hasOptional = owner.kind === 'field' && owner.links?.some(([, isOptional]) => isOptional);
    if (hasOptional && !link.isOptional && isInner !== mayHaveStopped)
      throw new Obstacle('reads on from what ?. has given');
    if (!method)
      return this.follow(
        this.member(owner, key, link.isOptional),
        later,
        scope,
        isInner && (mayHaveStopped || link.isOptional),
      );
    return this.follow(this.method(owner, key, argumentsOf(method)), later.slice(1), scope);
  }

  private method(owner: Value, key: Syntax, args: readonly Value[]): Value {
    if (owner.kind === 'held') return this.invoke(this.member(owner, key), args, owner);
    if (key.kind !== 'literal') throw new Obstacle('calls a method whose name it computes');
    if (key.value !== 'test' || owner.kind !== 'literal' || !(owner.value instanceof RegExp))
      return this.builtInCall(`.${key.value}`, [owner, ...args]);
    if (owner.value.global) throw new Obstacle('has a global or sticky pattern');
    return this.builtInCall('pattern test', [...args, owner]);
  }
}

/** A member, or a call, of what comes before it in a chain. */
interface ChainLink {
  readonly key?: () => Syntax;
  readonly isOptional?: boolean;
  readonly call?: CallExpression;
  /** Whether the link before it names the function. */
  readonly isMethod?: boolean;
}

// Runs a function's tree on an element that is only a name. Variables are replaced by their values, and the functions that it calls by their bodies.

import type { AnyNode, CallExpression, NewExpression } from 'acorn';
import { textOf, treeOf } from '../../core/function-tree.js';
import { isAbsent } from '../../core/missing.js';
import { nameIn } from './access.js';
import { builtInNameOf, type Held } from './outer-values.js';
import type { Scope } from './scopes.js';
import { obstacleIn, type Rest, Statements } from './statements.js';
import { isKnown, literal, Obstacle, type Syntax } from './syntax.js';
import { NOTHING, type Value } from './values.js';

/** Each branch of an `if` runs all the statements after it, so a function with many could take any time. */
const MOST_STEPS = 8000;

/** Finds what one function computes. Whatever it cannot follow is an `Obstacle`. */
export class Evaluator extends Statements {
  private steps = 0;

  /** What a function of the user's, or a built-in one, gives for some arguments. */
  invoke(callee: Value, args: readonly Value[], self?: Value): Value {
    if (callee.kind === 'unknown') return callee;
    if (callee.kind === 'closure') return callee.call(args);
    if (callee.kind !== 'held' || typeof callee.value !== 'function')
      throw new Obstacle('calls a value that it computes');
    const { value: compute, origin } = callee;
    const name = builtInNameOf(compute) ?? (origin === 'assumed' ? callee.name : undefined);
    if (name === 'Object.hasOwn' && args.length === 2) return this.binary('in', args[1] as Value, args[0] as Value);
    if (name?.includes('#') && self?.kind === 'held') return this.search(self, name, args);
    if (name !== undefined) return this.assuming(origin, this.builtInCall(name, args));
    const source = textOf(compute);
    const tree = treeOf(source);
    const flaw = source.endsWith('[native code] }')
      ? 'built in or bound, and so has no source'
      : 'a class, or very long';
    if (tree === undefined)
      throw new Obstacle(`${this.stack.length > 0 ? `calls ${callee.name}, which ` : ''}is ${flaw}`);
    const call = { compute, tree, self: tree.root.type === 'FunctionExpression' ? self : undefined };
    return this.enter(compute, tree.root, args, { variables: new Map(), call });
  }

  private search(list: Held, method: string, [first = NOTHING, ...others]: readonly Value[]): Value {
    if (others.length > 0) throw new Obstacle(`gives a method of ${list.name} a second argument`);
    if (/get|has|includes/.test(method)) return this.searched(list, method, first);
    if (method.endsWith('indexOf')) return this.logical('??', this.searched(list, method, first), () => literal(-1));
    if (method.endsWith('values')) throw new Obstacle('makes an iterator');
    const items = this.unrolled(list) ?? [{ kind: 'unknown' }];
    const [isEvery, isIndex] = [method.endsWith('every'), method.endsWith('Index')];
    const from = (i: number): Value => {
      if (i === items.length) return literal(isIndex ? -1 : isEvery);
      const test = this.invoke(first, [items[i] as Value, literal(i), list]);
      const [found, further] = [() => literal(isIndex ? i : !isEvery), () => from(i + 1)];
      return isEvery ? this.branch(test, further, found) : this.branch(test, found, further);
    };
    return from(0);
  }

  /** An array of some items; or given their names, an object. */
  private composite(nodes: readonly (AnyNode | null)[], scope: Scope, names?: readonly string[]): Value {
    if (nodes.includes(null)) throw new Obstacle('makes an object');
    const parts = nodes.map((node) => this.syntax(node as AnyNode, scope));
    if (!parts.every(isKnown)) return { kind: 'unknown' };
    const values = parts.flatMap((part) => (part.kind === 'literal' ? [part.value] : []));
    if (values.length === parts.length)
      return names
        ? this.made(Object.fromEntries(values.map((value, i) => [names[i], value])), 'an object')
        : this.made(values, 'a list');
    if (names) throw new Obstacle('makes an object');
    return this.operation('list', ...parts);
  }

  private made(value: object, name: string): Value {
    return { kind: 'held', value, name, origin: 'own' };
  }

  private logical(operator: string, left: Value, right: Rest): Value {
    const test = this.tested(left);
    if (!this.isSettled(test))
      return this.operation(operator, operator === '&&' ? test : this.syntaxOf(left), this.syntaxOf(right()));
    return (operator === '??' ? isAbsent(test.value) : Boolean(test.value) === (operator === '&&')) ? right() : left;
  }

  private binary(operator: string, left: Value, right: Value): Syntax {
    if (operator === 'in' && right.kind === 'unknown') return right;
    if (operator === 'in' && right.kind === 'held') return this.syntaxOf(this.searched(right, '[]#has', left));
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

  protected value(node: AnyNode, scope: Scope): Value {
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
        return this.composite(node.elements, scope);
      case 'ObjectExpression': {
        const names = node.properties.map((property) => (property.type === 'Property' ? nameIn(property) : undefined));
        if (names.includes(undefined) || names.includes('__proto__')) throw new Obstacle('makes an object');
        const values = node.properties.map((property) => ('value' in property ? property.value : null));
        return this.composite(values, scope, names as string[]);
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

  protected property(owner: Value, key: Syntax, scope: Scope): Value {
    return this.follow(owner, [{ key: () => key }], scope);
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
    return this.chain(
      node.callee,
      [{ call: node, isMethod: node.callee.type === 'MemberExpression' }, ...links],
      scope,
    );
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
    if (key.kind !== 'literal' || !key.isInSource) throw new Obstacle('calls a method whose name it computes');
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

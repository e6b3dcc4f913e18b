import type { Link } from '../../columns/inner-fields.js';
import { spelled } from '../operations/spelled.js';
import { Obstacle, Tokens } from './tokens.js';

/** What the source of a function says. A `global` is `undefined`, `NaN`, `Infinity` or a constant of `Math`, unless a variable of that name hides it. */
export type Syntax =
  | { readonly kind: 'element' }
  | { readonly kind: 'field' | 'outer'; readonly name: string; readonly links?: readonly Link[] }
  | { readonly kind: 'literal' | 'global'; readonly value: unknown }
  | { readonly kind: 'operation'; readonly operator: string; readonly operands: readonly Syntax[] };

/** A longer source is not read, and its function is called. */
export const LONGEST_SOURCE = 4000;
/** Nor is one read whose operations nest deeper than this. */
const DEEPEST_EXPRESSION = 40;

const MOST_OPTIONAL_LINKS = 4;

/** The binary operators, those that bind least first. */
const LEVELS = [
  ['??', '||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['===', '!==', '==', '!='],
  ['<', '<=', '>', '>='],
  ['<<', '>>', '>>>'],
  ['+', '-'],
  ['*', '/', '%'],
];
const WORDS = new Map<string, Syntax>([
  ['true', { kind: 'literal', value: true }],
  ['false', { kind: 'literal', value: false }],
  ['null', { kind: 'literal', value: null }],
  ['undefined', { kind: 'global', value: undefined }],
  ['NaN', { kind: 'global', value: NaN }],
  ['Infinity', { kind: 'global', value: Infinity }],
]);
const KEYWORDS = ['this', 'arguments', 'new', 'typeof', 'delete', 'function', 'class', 'await', 'yield', 'super'];

class Parser {
  private readonly tokens: Tokens;
  /** What the names in the parameter stand for. */
  private readonly bound = new Map<string, Syntax>();
  private readonly unused = new Set<string>();
  private readonly heights = new Map<Syntax, number>();
  private nesting = 0;
  private optionalLinks = 0;

  constructor(source: string) {
    this.tokens = new Tokens(source);
  }

  private unexpected(): Obstacle {
    const { text } = this.tokens.current;
    if (['=', '++', '--'].includes(text)) return new Obstacle('has an effect');
    return new Obstacle(text === '(' ? 'calls a function' : `uses ${text}`);
  }

  private expect(text: string, reason?: string): void {
    if (!this.tokens.skip(text)) throw reason === undefined ? this.unexpected() : new Obstacle(reason);
  }

  private name(reason: string): string {
    if (this.tokens.current.kind !== 'name') throw new Obstacle(reason);
    return this.tokens.next().text;
  }

  private parameter(): void {
    const { tokens } = this;
    const reason = 'does not take exactly one parameter, plain or destructured by field names';
    if (!tokens.skip('{')) this.bound.set(this.name(reason), { kind: 'element' });
    else {
      do {
        const { kind, text, value } = tokens.next();
        if (kind === 'sign') throw new Obstacle(reason);
        const name = kind === 'name' ? text : String(value);
        const local = tokens.skip(':') ? this.name(reason) : name;
        this.bound.set(local, { kind: 'field', name });
        this.unused.add(local);
      } while (tokens.skip(',') && tokens.current.text !== '}');
      this.expect('}', reason);
    }
    tokens.skip(',');
    this.expect(')', reason);
  }

  /** An arrow, a function or a method. */
  whole(): Syntax {
    const { tokens } = this;
    if (tokens.current.text === 'async') throw new Obstacle('is async');
    tokens.skip('function');
    const first = tokens.current.kind === 'name' ? tokens.next().text : undefined;
    if (first !== undefined && tokens.current.text === '=>') this.bound.set(first, { kind: 'element' });
    else {
      this.expect('(');
      this.parameter();
    }
    tokens.skip('=>');
    const reason = 'has more than one expression or one return';
    const isBlock = tokens.skip('{');
    if (isBlock && (!tokens.skip('return') || tokens.current.startsLine)) throw new Obstacle(reason);
    const body = this.expression();
    if (isBlock) {
      tokens.skip(';');
      this.expect('}');
    }
    this.expect('');
    // Destructuring a missing element throws, whether or not the name is used.
    if (this.unused.size > 0) throw new Obstacle('destructures a field that it does not use');
    return body;
  }

  private operation(operator: string, ...operands: Syntax[]): Syntax {
    const operation: Syntax = { kind: 'operation', operator, operands };
    const height = 1 + Math.max(...operands.map((operand) => this.heights.get(operand) ?? 0));
    if (height > DEEPEST_EXPRESSION) throw new Obstacle(`nests more than ${DEEPEST_EXPRESSION} deep`);
    this.heights.set(operation, height);
    return operation;
  }

  private nested(read: () => Syntax): Syntax {
    if (++this.nesting > 2 * DEEPEST_EXPRESSION) throw new Obstacle(`nests more than ${DEEPEST_EXPRESSION} deep`);
    const inner = read();
    this.nesting--;
    return inner;
  }

  private expression(): Syntax {
    return this.nested(() => {
      const test = this.binary(0);
      if (!this.tokens.skip('?')) return test;
      const then = this.expression();
      this.expect(':');
      return this.operation('?:', test, then, this.expression());
    });
  }

  private binary(level: number): Syntax {
    const operators = LEVELS[level];
    if (operators === undefined) return this.unary();
    let left = this.binary(level + 1);
    while (operators.includes(this.tokens.current.text))
      left = this.operation(this.tokens.next().text, left, this.binary(level + 1));
    return left;
  }

  private unary(): Syntax {
    if (!['-', '+', '!', '~', 'void'].includes(this.tokens.current.text)) {
      const base = this.primary();
      return this.tokens.skip('**')
        ? this.operation(
            '**',
            base,
            this.nested(() => this.unary()),
          )
        : base;
    }
    const { text } = this.tokens.next();
    const operand = this.nested(() => this.unary());
    // Minifiers write true as !0, and undefined as void 0.
    if (operand.kind === 'literal' && text !== '+' && text !== '~') {
      const { value } = operand;
      return { kind: 'literal', value: text === '!' ? !value : text === '-' ? -(value as number) : undefined };
    }
    if (text === 'void') throw new Obstacle('uses void');
    return this.operation(`unary ${text}`, operand);
  }

  /** The link in `.name`, `?.name` or `['name']`, if that follows. */
  private link(isOuter = false): Link | undefined {
    const { tokens } = this;
    const isOptional = tokens.skip('?.');
    const isDotted = isOptional || tokens.skip('.');
    if (!tokens.skip('[')) return isDotted ? [this.name('calls a function'), isOptional] : undefined;
    if (tokens.current.kind !== 'literal') throw new Obstacle('reads a field whose name it computes', isOuter);
    const name = String(tokens.next().value);
    this.expect(']');
    return [name, isOptional];
  }

  /** The arguments of a call of `name`, after its opening bracket. */
  private argumentsOf(name: string, [least, most]: readonly [number, number]): Syntax[] {
    const { tokens } = this;
    const operands: Syntax[] = [];
    while (tokens.current.text !== ')') {
      operands.push(this.expression());
      if (!tokens.skip(',')) break;
    }
    this.expect(')');
    if (operands.length < least || operands.length > most)
      throw new Obstacle(`gives ${name} an odd number of arguments`);
    return operands;
  }

  /** A string's property or method, whose name has been read. */
  private member(owner: Syntax, name: string): Syntax {
    const spelling = spelled(`.${name}`);
    const isCall = this.tokens.skip('(');
    if (spelling === undefined || isCall !== (spelling.arity !== undefined))
      throw new Obstacle(isCall ? `calls ${name}` : `reads ${name} of a value that it computes`, isCall);
    const args = spelling.arity ? this.argumentsOf(name, spelling.arity) : [];
    if (args.some(({ kind }) => kind !== 'literal'))
      throw new Obstacle(`gives ${name} an argument that is no literal`, true);
    return this.operation(spelling.text, owner, ...args);
  }

  /** A value with the fields, properties and methods that follow it. */
  private members(owner: Syntax, link = this.link()): Syntax {
    if (link === undefined) return owner;
    const [name, isOptional] = link;
    const isCall = this.tokens.current.text === '(';
    if (owner.kind === 'element' && !isCall) return this.nested(() => this.members({ kind: 'field', name }));
    const links = owner.kind === 'field' ? (owner.links ?? []) : undefined;
    if (owner.kind === 'field' && !isCall && name !== 'length')
      return this.nested(() => this.members({ ...owner, links: [...(links ?? []), link] }));
    // The value's field would not tell which of the links before it gave nothing.
    if (!isOptional && links?.some(([, mayStop]) => mayStop)) throw new Obstacle(`reads ${name} after ?.`);
    const rest = this.nested(() => this.members(this.member(owner, name)));
    if (!isOptional) return rest;
    // Each such link has all that is before it twice.
    if (owner.kind === 'operation' && ++this.optionalLinks > MOST_OPTIONAL_LINKS)
      throw new Obstacle('has a long chain of ?.');
    const isMissing = this.operation('==', owner, { kind: 'literal', value: null });
    return this.operation('?:', isMissing, { kind: 'literal', value: undefined }, rest);
  }

  private patternTest(): Syntax {
    const pattern = this.tokens.pattern();
    if (pattern.global || pattern.sticky) throw new Obstacle('has a global or sticky pattern');
    const reason = 'uses a pattern for more than test';
    if (this.link()?.[0] !== 'test') throw new Obstacle(reason);
    this.expect('(', reason);
    return this.operation('pattern test', ...this.argumentsOf('test', [1, 1]), { kind: 'literal', value: pattern });
  }

  /** A name that the function does not bind, with its fields, and its arguments if it is called. */
  private outer(first: string): Syntax {
    const path = [first];
    for (let link = this.link(true); link !== undefined; link = this.link(true)) path.push(link[0]);
    const name = path.join('.');
    if (!this.tokens.skip('('))
      return /^Math\.[A-Z][A-Z\d_]*$/.test(name) && path.length === 2 && (path[1] as string) in Math
        ? { kind: 'global', value: Reflect.get(Math, path[1] as string) }
        : { kind: 'outer', name };
    const arity = spelled(name)?.arity;
    if (arity === undefined) throw new Obstacle(`calls ${name}`, true);
    return this.operation(name, ...this.argumentsOf(name, arity));
  }

  private primary(): Syntax {
    const { tokens } = this;
    const { kind, text, value } = tokens.current;
    if (tokens.skip('(')) {
      const inner = this.expression();
      this.expect(')');
      const link = this.link();
      // Brackets end what ?. passes over.
      if (link && inner.kind === 'field' && inner.links)
        throw new Obstacle(`reads ${link[0]} of a value that it computes`);
      return this.members(inner, link);
    }
    if (text === '/') return this.patternTest();
    if (kind === 'sign' || KEYWORDS.includes(text)) throw this.unexpected();
    tokens.next();
    if (kind === 'literal') return { kind, value };
    this.unused.delete(text);
    const known = this.bound.get(text) ?? WORDS.get(text);
    return known === undefined ? this.outer(text) : this.members(known);
  }
}

/** What a function with this source computes. Throws an `Obstacle` if it does anything else. */
export function parse(source: string): Syntax {
  if (source.length > LONGEST_SOURCE) throw new Obstacle(`is longer than ${LONGEST_SOURCE} characters`);
  if (source.includes('[native code]')) throw new Obstacle('is native or bound, and so has no source');
  return new Parser(source).whole();
}

/** An expression and all that is in it. */
export function partsOf(expression: Syntax): Syntax[] {
  return [expression, ...(expression.kind === 'operation' ? expression.operands.flatMap(partsOf) : [])];
}

// The values that a function's expressions have while it is read, and their properties and built-in methods.

import type { Link } from '../../columns/inner-fields.js';
import { isAbsent } from '../../core/missing.js';
import { packedValues } from '../../operands/tables.js';
import { machineTimeZone } from '../../selectors/time-zone.js';
import { indexOfKeys, type KeyIndex } from '../../text/key-index.js';
import { spelled } from '../operations/spelled.js';
import { Composer } from './composer.js';
import {
  type Contents,
  constantFor,
  contentsFor,
  copyOfPlainDate,
  type Held,
  propertiesOf,
  propertyOf,
} from './outer-values.js';
import { isKnown, literal, Obstacle, type Syntax } from './syntax.js';

/** What a job knows of the world around its functions. Without this, a function is read from its source alone. */
export interface Surroundings {
  /** The variables that a function can see, where the host shows them: the object that holds one of some name. */
  readonly holderOf: ((compute: object, name: string) => object | undefined) | undefined;
  /** Whether values that code could change may be taken as they are now. */
  readonly isStill: boolean;
  /** Taking a larger table would take longer than calling the function. */
  readonly mostEntries: number;
}

/** An entry of a table of objects. Only its properties, or whether it is there, can become syntax. */
export interface Entry {
  readonly kind: 'entry';
  readonly key: Syntax;
  readonly index: KeyIndex;
  readonly values: ArrayLike<unknown>;
  readonly name: string;
  /** Whether a key that the table lacks is an error, as a property has been read from its entry. */
  readonly isRequired: boolean;
}

/** An arrow or a function within the one that is read. */
export interface Closure {
  readonly kind: 'closure';
  call(args: readonly Value[]): Value;
}

/** What an expression gives. */
export type Value = Syntax | Held | Entry | Closure;

/** The value `undefined`, however it is reached. */
export const NOTHING: Syntax = /* @__PURE__ */ literal(undefined);
const UNKNOWN: Syntax = { kind: 'unknown' };

const GLOBALS =
  'Math Number String Boolean Date Set Object isNaN isFinite parseInt parseFloat undefined NaN Infinity'.split(' ');

const isObject = (value: unknown): value is object =>
  typeof value === 'object' ? value !== null : typeof value === 'function' || typeof value === 'symbol';

/** Makes and examines the values of one function that is read, with the functions that it calls. */
export class Values extends Composer {
  /** Set once something that it needs is not at hand. It completes "it …". */
  lack: string | undefined;
  /** Whether it has lacked something, or has taken a name for the global one. */
  looksOutside = false;
  private readonly indexes = new Map<object, Map<string, readonly [KeyIndex, Contents]>>();

  constructor(protected readonly surroundings: Surroundings | undefined) {
    super();
  }

  /** Stands for what is not at hand, so that the rest of the function can still be examined. */
  lacking(what: string): Syntax {
    this.lack ??= what;
    this.looksOutside = true;
    return UNKNOWN;
  }

  private isChangeable({ value, origin }: Held, isFrozenEnough: boolean): boolean {
    return origin === undefined && !this.surroundings?.isStill && !(isFrozenEnough && Object.isFrozen(value));
  }

  /** A value of the host's, which the source calls `name`. */
  held(value: unknown, name: string, origin?: Held['origin']): Value {
    if (typeof value === 'symbol') throw new Obstacle(`reads ${name}, which is a symbol`);
    const constant = isObject(value) ? constantFor(value) : value;
    if (isObject(value) && constant === undefined) return { kind: 'held', value, name, origin };
    if (isObject(value) && this.isChangeable({ kind: 'held', value, name, origin }, false))
      return this.lacking(`reads ${name}`);
    return this.assuming(origin, literal(constant));
  }

  /** Notes that some syntax rests on a global, if that is only assumed. */
  protected assuming(origin: Held['origin'], syntax: Syntax): Syntax {
    if (origin === 'assumed') this.assumed.add(syntax);
    return syntax;
  }

  /** A variable that a function does not declare. */
  protected outerVariable(compute: object, name: string): Value {
    const holder = this.surroundings?.holderOf?.(compute, name);
    this.looksOutside ||= holder === undefined;
    if (holder === undefined)
      return GLOBALS.includes(name)
        ? this.held(Reflect.get(globalThis, name), name, 'assumed')
        : this.lacking(`reads the outer variable ${name}`);
    const value = propertyOf(holder, name, 'the scope around it');
    // Some hosts show a variable that is not yet set as undefined, though reading it throws.
    if (value === undefined && name !== 'undefined')
      throw new Obstacle(`reads the outer variable ${name}, which has no value`);
    return this.held(value, name);
  }

  /** A value as a part of a formula. */
  syntaxOf(value: Value): Syntax {
    if (value.kind === 'held')
      throw new Obstacle(value.origin === 'own' ? 'makes an object' : `takes all of ${value.name}`);
    if (value.kind === 'closure') throw new Obstacle('makes a function');
    if (value.kind === 'entry') throw new Obstacle(`takes a whole object from ${value.name}`);
    return value;
  }

  /** Syntax that is true, `null` or `undefined` just where a value is. */
  protected tested(value: Value): Syntax {
    if (value.kind === 'held' || value.kind === 'closure') return literal(true);
    if (value.kind !== 'entry') return value;
    return this.entry({ ...value, values: Array.from(value.values, (item) => isObject(item) || item) }) as Syntax;
  }

  /** `rest`, after `first` has been computed for its errors. */
  protected after(first: Value, rest: Value): Value {
    const computed = first.kind === 'entry' && !first.isRequired ? first.key : this.tested(first);
    if (computed.kind !== 'field' && computed.kind !== 'operation') return rest;
    return rest.kind === 'entry'
      ? { ...rest, key: this.sequence(computed, rest.key) }
      : this.sequence(computed, this.syntaxOf(rest));
  }

  private entry(entry: Entry): Value {
    const { key, index, isRequired } = entry;
    const values = packedValues(entry.values, (value) => (isObject(value) ? copyOfPlainDate(value) : value));
    return values ? this.operation('entry', key, literal({ index, values, isRequired })) : entry;
  }

  /** The index of a collection's keys, made once however often the function searches it. */
  private indexed(held: Held, use: string, contents: () => Contents): readonly [KeyIndex, Contents] {
    const known = this.indexes.get(held.value) ?? new Map<string, readonly [KeyIndex, Contents]>();
    if (!known.has(use)) {
      const size = propertyOf(held.value, /^(Map|Set)/.test(use) ? 'size' : 'length', held.name);
      // Copying a typed array takes next to no time.
      const isSlow = use !== '[]' || !ArrayBuffer.isView(held.value);
      if (isSlow && typeof size === 'number' && size > (this.surroundings?.mostEntries ?? Infinity))
        throw new Obstacle(
          `reads ${held.name}, which has so many entries that calling may be quicker; given takes a table of any size`,
        );
      const own = contents();
      if (own.keys?.some(isObject)) throw new Obstacle(`reads ${held.name}, whose keys are objects`);
      known.set(use, [indexOfKeys(own.rules, own.keys ?? own.values.length), own]);
    }
    this.indexes.set(held.value, known);
    return known.get(use) as readonly [KeyIndex, Contents];
  }

  /** What a collection's built-in method gives for a key. `[]` gives the property of that name, and `[]#has` whether there is one. */
  protected searched(held: Held, method: string, sought: Value): Value {
    const key = this.syntaxOf(sought);
    if (this.isChangeable(held, Array.isArray(held.value) || method.startsWith('[]')))
      return this.lacking(`reads ${held.name}`);
    const [index, { values }] = this.indexed(held, method.replace(/#.*/, ''), () =>
      method.startsWith('[]') ? propertiesOf(held) : contentsFor(method, held),
    );
    if (/#(has|includes)/.test(method)) return this.operation('has', key, literal(index));
    const found = this.entry({ kind: 'entry', key, index, values, name: held.name, isRequired: false });
    // A frozen table may still hold objects that change.
    const mayTake = held.origin || this.surroundings?.isStill || !Array.prototype.some.call(values, isObject);
    return mayTake ? found : this.lacking(`reads ${held.name}`);
  }

  /** `owner[key]`. An optional link is followed only from a field or an entry. */
  protected member(owner: Value, key: Syntax, isOptional = false): Value {
    if (owner.kind === 'unknown' || !isKnown(key)) return UNKNOWN;
    if (owner.kind === 'held' && key.kind !== 'literal') return this.searched(owner, '[]', key);
    if (key.kind !== 'literal') throw new Obstacle('reads a field whose name it computes');
    const name = String(key.value);
    if (owner.kind === 'element') return { kind: 'field', name };
    if (owner.kind === 'field' && name !== 'length')
      return { ...owner, links: [...(owner.links ?? []), [name, isOptional] as Link] };
    if (owner.kind === 'held') {
      if (this.isChangeable(owner, name !== 'size')) return this.lacking(`reads ${owner.name}`);
      // A computed name may be a value of the user's, which no message is to show.
      const path = key.isInSource ? `${owner.name}.${name}` : `${owner.name}[…]`;
      return this.held(propertyOf(owner.value, name, owner.name), path, owner.origin);
    }
    if (owner.kind === 'entry') {
      const values = Array.from(owner.values, (item) => {
        if (isObject(item)) return propertyOf(item, name, `an entry of ${owner.name}`);
        if (!isOptional || !isAbsent(item))
          throw new Obstacle(`reads ${owner.name}, of which only some entries are objects`);
        return undefined;
      });
      return this.entry({ ...owner, values, isRequired: owner.isRequired || !isOptional });
    }
    const text = this.syntaxOf(owner);
    if (name === 'length') return this.operation('.length', text);
    if (/^\d+$/.test(name)) return this.operation('[]', text, key);
    throw new Obstacle('reads a property of a value that it computes');
  }

  /** The machine's time zone, which may differ from one job to the next. */
  protected timeZone(): Syntax {
    if (this.surroundings === undefined) return this.lacking("reads the machine's time zone");
    const name = machineTimeZone();
    if (name === undefined) throw new Obstacle("reads the machine's time zone, which has no name");
    return literal(name);
  }

  /** A call of a built-in function or method, whose operands are the value that it is a method of, if any, and the arguments. */
  protected builtInCall(name: string, given: readonly Value[]): Syntax {
    const operands = given.map((operand) => this.syntaxOf(operand));
    const [spelling, count] = [spelled(name), given.length - Number(name.startsWith('.'))];
    const shown = name.replace(/^\./, '');
    if (spelling?.arity === undefined) throw new Obstacle(`calls ${shown}`);
    if (count < spelling.arity[0] || count > spelling.arity[1])
      throw new Obstacle(`gives ${shown} an odd number of arguments`);
    if (spelling.takesTimeZone) operands.push(this.timeZone());
    const constants = spelling.takesConstants ? operands.slice(1) : [];
    if (!constants.every(isKnown)) return UNKNOWN;
    if (constants.some(({ kind }) => kind !== 'literal'))
      throw new Obstacle(`gives ${shown} an argument that differs from row to row`);
    return this.operation(name, ...operands);
  }
}

// What may be taken from the objects around a function. Nothing here runs a user's code: a getter or a proxy is an obstacle.

import { isProxy } from '#scopes';
import { isPlainDate } from '../../core/kinds.js';
import { typedArrayName } from '../../memory/storage.js';
import type { KeyRules } from '../../text/key-index.js';
import { Obstacle } from './syntax.js';

/** An object or a function from outside, or an array or object that the function makes of constants. */
export interface Held {
  readonly kind: 'held';
  readonly value: object;
  /** How the source names it. */
  readonly name: string;
  /** `assumed` if it is only taken for the global of its name; `own` if the function made it, so that nothing else can change it. */
  readonly origin?: 'assumed' | 'own' | undefined;
}

/** The keys of a collection, and the value of each. A list has only values, at the keys from 0 up. */
export interface Contents {
  readonly rules: KeyRules;
  readonly keys: readonly unknown[] | undefined;
  readonly values: ArrayLike<unknown>;
}

const TYPED_ARRAY: object = Object.getPrototypeOf(Int8Array.prototype);
const getterOf = (holder: object, name: string): unknown => Object.getOwnPropertyDescriptor(holder, name)?.get;
const SIZE_GETTERS = /* @__PURE__ */ (() => [
  getterOf(Map.prototype, 'size'),
  getterOf(Set.prototype, 'size'),
  getterOf(TYPED_ARRAY, 'length'),
])();

const methodsOf = (owner: string, holder: object, names: readonly string[]): [unknown, string][] =>
  names.map((name) => [Object.getOwnPropertyDescriptor(holder, name)?.value, owner + name]);

/** The names of the built-in functions that can be read, as they were when the library loaded. */
const BUILT_INS = /* @__PURE__ */ (() =>
  new Map([
    ...methodsOf('Math.', Math, Object.getOwnPropertyNames(Math)),
    ...methodsOf('Number.', Number, ['isNaN', 'isFinite', 'isInteger', 'isSafeInteger']),
    ...methodsOf('', globalThis, 'Number String Boolean Date Set isNaN isFinite parseInt parseFloat'.split(' ')),
    ...methodsOf('Date.', Date, ['UTC']),
    ...methodsOf('Object.', Object, ['hasOwn']),
    ...methodsOf('Map#', Map.prototype, ['get', 'has']),
    ...methodsOf('Set#', Set.prototype, ['has']),
    ...[Array.prototype, TYPED_ARRAY].flatMap((list) =>
      methodsOf('List#', list, ['includes', 'indexOf', 'values', 'some', 'every', 'findIndex']),
    ),
  ]))();

/** The name of a built-in function, such as `Math.abs` or `Map#get`; `undefined` for any other. */
export const builtInNameOf = (value: unknown): string | undefined =>
  typeof value === 'function' ? BUILT_INS.get(value) : undefined;

/** The property of an object that is no getter, or `undefined` if there is none. `owner` names the object. */
export function propertyOf(object: object, name: string | symbol, owner: string): unknown {
  for (let holder: object | null = object; holder !== null; holder = Object.getPrototypeOf(holder)) {
    if (isProxy(holder)) throw new Obstacle(`reads ${owner}, which is a proxy`);
    const property = Object.getOwnPropertyDescriptor(holder, name);
    if (property === undefined) continue;
    if ('value' in property) return property.value;
    if (!SIZE_GETTERS.includes(property.get)) throw new Obstacle(`reads a getter of ${owner}`);
    return property.get?.call(object);
  }
  return undefined;
}

/** A copy of a date that is no more than that; `undefined` for any other object. */
export function copyOfPlainDate(value: object): Date | undefined {
  return !isProxy(value) && isPlainDate(value) && Reflect.ownKeys(value).length === 0
    ? new Date(value.getTime())
    : undefined;
}

/** A copy of a date or a pattern that a formula can hold as a constant; `undefined` for any other object. */
export function constantFor(value: object): Date | RegExp | undefined {
  if (isProxy(value) || isPlainDate(value)) return copyOfPlainDate(value);
  const isPattern = Object.getPrototypeOf(value) === RegExp.prototype && Reflect.ownKeys(value).length === 1;
  // Those flags make a pattern keep its position from one test to the next.
  return isPattern && !/[gy]/.test((value as RegExp).flags) ? new RegExp(value as RegExp) : undefined;
}

/** The items of an array or a typed array; `undefined` for any other object. */
export function itemsOf({ value, name }: Held): ArrayLike<unknown> | undefined {
  if (isProxy(value)) throw new Obstacle(`reads ${name}, which is a proxy`);
  if (typedArrayName(value) !== undefined && !Object.hasOwn(value, 'length')) return value as ArrayLike<unknown>;
  if (!Array.isArray(value)) return undefined;
  // An array's keys are its indexes, then its length, and then any others.
  const keys = Reflect.ownKeys(value);
  if (keys.length !== value.length + 1 || keys.at(-1) !== 'length')
    throw new Obstacle(`reads ${name}, which has holes or properties of its own`);
  return Array.from({ length: value.length }, (_, i) => propertyOf(value, keys[i] as string, name));
}

/** What `held[key]` can give. */
export function propertiesOf(held: Held): Contents {
  const { value, name } = held;
  const items = itemsOf(held);
  if (items !== undefined) return { rules: 'property', keys: undefined, values: items };
  if (![null, Object.prototype].includes(Object.getPrototypeOf(value)))
    throw new Obstacle(`reads a computed property of ${name}, which is no plain object`);
  const keys = Object.getOwnPropertyNames(value);
  return { rules: 'property', keys, values: keys.map((key) => propertyOf(value, key, name)) };
}

/** What a built-in method of a collection searches. */
export function contentsFor(method: string, held: Held): Contents {
  const { value } = held;

  if (method.startsWith('List#')) {
    const items = itemsOf(held);
    if (items === undefined) throw new Obstacle(`takes ${held.name} for an array`);
    const keys = Array.from(items);
    return { rules: 'strict', keys, values: keys.map((key, position) => (Number.isNaN(key) ? -1 : position)) };
  }
  try {
    if (method.startsWith('Set#')) return { rules: 'strict', keys: [...Set.prototype.values.call(value)], values: [] };
    return {
      rules: 'strict',
      keys: [...Map.prototype.keys.call(value)],
      values: [...Map.prototype.values.call(value)],
    };
  } catch {
    throw new Obstacle(`takes ${held.name} for a Map or a Set`);
  }
}

// Maps and sets tell objects apart by identity, so each collection is given only the first key of each value.
import { KeyMap } from './key-map.js';
import { isMap, isSet } from './kinds.js';
import { isValueKey } from './value-keys.js';

const firstKeys = new WeakMap<object, KeyMap<unknown, unknown>>();

type Method = (this: object, key: unknown, value?: unknown) => unknown;

function findingByValue(name: string, adds: boolean): [string, PropertyDescriptor] {
  const value: Method = function (key, item) {
    const known = adds ? keyIn(this, key) : isValueKey(key) ? (indexOf(this).get(key) ?? key) : key;
    return (Object.getPrototypeOf(this)[name] as Method).call(this, known, item);
  };
  return [name, { value, configurable: true, writable: true }];
}

const METHODS = /* @__PURE__ */ ['get', 'has', 'delete', 'set', 'add'].map((name) =>
  findingByValue(name, name === 'set' || name === 'add'),
);

/** A subclass has its own idea of its methods. */
function isNative(collection: object): collection is Map<unknown, unknown> | Set<unknown> {
  return (
    (isMap(collection) || isSet(collection)) && Object.hasOwn(Object.getPrototypeOf(collection), Symbol.toStringTag)
  );
}

function indexOf(collection: object): KeyMap<unknown, unknown> {
  let index = firstKeys.get(collection);
  if (index !== undefined) return index;
  index = new KeyMap();
  firstKeys.set(collection, index);
  if (isNative(collection)) for (const key of findKeysByValue(collection).keys()) keyIn(collection, key);
  return index;
}

/** Makes a plain map or set find its keys by value. The methods are not enumerable, so it still equals, prints and clones as a plain one. */
export function findKeysByValue<Collection extends object>(collection: Collection): Collection {
  for (const [name, method] of METHODS) if (name in collection) Reflect.defineProperty(collection, name, method);
  return collection;
}

/** The key that stands for `key` in a map or a set: the first of its value, or else what `made` gives for it. */
export function keyIn(collection: object, key: unknown, made?: (key: never) => unknown): unknown {
  if (!isValueKey(key)) return key;
  const index = indexOf(collection);
  let first = index.get(key);
  if (first === undefined) {
    first = made ? made(key as never) : key;
    index.add(first, first);
  }
  return first;
}

/** Sets a key as it is, even beside an equal one. `keyIn` must have seen it. */
export function setApart(map: { set(key: unknown, value: unknown): unknown }, key: unknown, value: unknown): void {
  if (isValueKey(key) && isNative(map)) Map.prototype.set.call(map, key, value);
  else map.set(key, value);
}

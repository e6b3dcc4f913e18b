// Maps and sets tell dates apart by identity, so each collection is given only the first date of each time.
import { KeyMap, ListMap } from './key-map.js';
import { isDate, isMap, isSet } from './kinds.js';

const firstKeys = new WeakMap<object, KeyMap<unknown, unknown> | undefined>();

/** The same for the maps whose keys are lists. An index is made when it is first needed. */
const firstLists = new WeakMap<object, ListMap<readonly unknown[]> | undefined>();

type Method = (this: object, key: unknown, value?: unknown) => unknown;

function findingByValue(name: string, adds: boolean): [string, PropertyDescriptor] {
  const value: Method = function (key, item) {
    const known =
      Array.isArray(key) && firstLists.has(this)
        ? listKeyIn(this, key, adds)
        : adds
          ? keyIn(this, key)
          : (indexFor(this, key)?.get(key) ?? key);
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

/** The methods are not enumerable, so the collection still equals, prints and clones as a plain one. */
function startIndex(collection: object): KeyMap<unknown, unknown> {
  const index = new KeyMap<unknown, unknown>();
  firstKeys.set(collection, index);
  if (!isNative(collection)) return index;
  for (const key of collection.keys()) keyIn(collection, key);
  overrideMethods(collection);
  return index;
}

function overrideMethods(collection: object): void {
  for (const [name, method] of METHODS) if (name in collection) Reflect.defineProperty(collection, name, method);
}

function indexFor(collection: object, key: unknown): KeyMap<unknown, unknown> | undefined {
  return firstKeys.get(collection) ?? (isDate(key) && firstKeys.has(collection) ? startIndex(collection) : undefined);
}

/** Makes a plain map whose dates all differ find them by value. Its index is made when it is first needed. */
export function findDatesByValue<M extends object>(map: M): M {
  firstKeys.set(map, undefined);
  overrideMethods(map);
  return map;
}

/** Makes a plain map find lists by their items. */
export function findListsByValue<M extends object>(map: M): M {
  if (firstLists.has(map)) return map;
  firstLists.set(map, undefined);
  if (isNative(map)) overrideMethods(map);
  return map;
}

/** The frozen list that stands for some keys in such a map. Unless it `adds` one, it gives `keys` where there is none. */
export function listKeyIn(map: object, keys: readonly unknown[], adds = true): readonly unknown[] {
  let index = firstLists.get(map);
  if (index === undefined) {
    index = new ListMap();
    firstLists.set(map, index);
    for (const key of isNative(map) ? map.keys() : []) if (Array.isArray(key)) index.add(key, key);
  }
  const known = index.get(keys);
  if (known !== undefined || !adds) return known ?? keys;
  const list = Object.freeze(keys.map((key) => (key === 0 ? 0 : (key ?? null))));
  index.add(list, list);
  return list;
}

/** The key that stands for `key` in a map or a set. From its first date on, a plain one finds dates by value. */
export function keyIn(collection: object, key: unknown): unknown {
  if (!isDate(key)) return key;
  const index = firstKeys.get(collection) ?? startIndex(collection);
  const first = index.get(key);
  if (first === undefined) index.add(key, key);
  return first ?? key;
}

/** Sets a key as it is, even beside an equal date. */
export function setApart(map: { set(key: unknown, value: unknown): unknown }, key: unknown, value: unknown): void {
  if (keyIn(map, key) !== key && isNative(map)) Map.prototype.set.call(map, key, value);
  else map.set(key, value);
}

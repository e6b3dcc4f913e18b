import { requireFunction, wrongType } from '../core/arguments.js';
import { anyValue, type Codec } from '../core/codec.js';
import { MAP_CAPACITY, tooManyKeys } from '../core/key-map.js';
import { isMap } from '../core/kinds.js';
import type { Missing } from '../core/selector.js';

/** What a map factory may return. Its own idea of equal keys holds. */
export interface MapLike<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
  has(key: K): boolean;
  entries(): Iterable<readonly [K, V]>;
}

/** A key as maps hold it: `null` stands for either missing value. */
export type Key<K> = K extends Missing ? null : K;

/** A map whose types are checked elsewhere. */
export type AnyMap = MapLike<unknown, unknown> & { delete?(key: unknown): unknown };

/** A supplier of `Map`s, or of what a user's factory makes, checked. */
export function mapSupplier(owner: string, factory?: unknown): () => AnyMap {
  if (factory === undefined) return () => new Map();
  requireFunction(factory, `the map factory of ${owner}`);
  return () => {
    const map = (factory as () => Partial<AnyMap> | undefined)();
    if ([map?.get, map?.set, map?.has, map?.entries].every((method) => typeof method === 'function'))
      return map as AnyMap;
    throw wrongType(`what the map factory of ${owner} returns`, 'an object with get, set, has and entries', map);
  };
}

/** Adds a key that the map does not have. */
export function addEntry(map: AnyMap, key: unknown, value: unknown, owner: string): void {
  if (isMap(map) && map.size === MAP_CAPACITY) throw tooManyKeys(owner);
  map.set(key, value);
}

/** How entries are put into a map, whether or not it has their key. */
export type Put = (map: AnyMap, key: unknown, value: unknown) => void;

/** The combiner of maps whose entries go in by `put`. */
export function mapCombiner(put: Put): (left: AnyMap, right: AnyMap) => AnyMap {
  return (left, right) => {
    for (const [key, value] of right.entries()) put(left, key, value);
    return left;
  };
}

/** The number of entries, then each key with its value. */
export function mapCodec(supplier: () => AnyMap, values: Codec<unknown>, put: Put): Codec<AnyMap> {
  return {
    write(out, map) {
      const entries = [...map.entries()];
      out.count(entries.length);
      for (const [key, value] of entries) {
        anyValue.write(out, key);
        values.write(out, value);
      }
    },
    read(input) {
      const map = supplier();
      for (let left = input.length(); left > 0; left--) put(map, anyValue.read(input), values.read(input));
      return map;
    },
  };
}

import { requireFunction, wrongType } from '../../core/arguments.js';
import { keyIn, setApart } from '../../core/by-value.js';
import type { ColumnKinds } from '../../core/bytes.js';
import { anyValue, type Codec } from '../../core/codec.js';
import { watchHeap } from '../../core/heap-guard.js';
import { MAP_CAPACITY, tooManyKeys } from '../../core/key-map.js';
import { isMap } from '../../core/kinds.js';
import type { Missing } from '../../core/missing.js';
import { restoring } from '../../expressions/plan.js';
import type { Definition } from '../../plan/definition.js';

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
  if (isMap(map)) watchHeap(map.size, owner);
  setApart(map, key, value);
}

/** How entries are put into a map, whether or not it has their key. */
export type Put = (map: AnyMap, key: unknown, value: unknown) => void;

/** How the entries of one map are put into another. */
export type PutAll = (map: AnyMap, entries: Iterable<readonly [unknown, unknown]>) => AnyMap;

/** Puts entries in one by one. */
export function puttingEach(put: Put): PutAll {
  return (map, entries) => {
    for (const [key, value] of entries) put(map, keyIn(map, key), value);
    return map;
  };
}

/** The number of entries, then each key that `selector` gave with its value. */
export function mapCodec(
  supplier: () => AnyMap,
  selector: unknown,
  values: Codec<unknown>,
  putAll: PutAll,
): Codec<AnyMap> {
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
      const restore = restoring(selector, input);
      const entry = (): [unknown, unknown] => [restore(anyValue.read(input)), values.read(input)];
      return putAll(supplier(), Array.from({ length: input.length() }, entry));
    },
  };
}

/** Replaces each container in a map by its result. */
export function finishValues(map: AnyMap, inner: Definition, kinds: ColumnKinds | undefined): AnyMap {
  // Only a Map is known to allow changes while it is iterated.
  for (const [key, container] of isMap(map) ? map : [...map.entries()]) {
    const result = inner.finisher(container, kinds);
    if (result !== container) setApart(map, key, result);
  }
  return map;
}

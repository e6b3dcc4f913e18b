import { requireFunction } from '../../core/arguments.js';
import { keyIn } from '../../core/by-value.js';
import { anyValue } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { elementFailure, failure, show } from '../../core/errors.js';
import { isDate } from '../../core/kinds.js';
import { isAbsent, type Missing } from '../../core/missing.js';
import { unmodifiable } from '../../core/unmodifiable.js';
import { isValueKey, keptKey, ownKey, ownValue } from '../../core/value-keys.js';
import { planOf } from '../../expressions/plan.js';
import { characteristicsOf, define, type Fold, noKernel } from '../../plan/definition.js';
import { LocalPart } from '../../plan/portable.js';
import { using } from '../../plan/usage.js';
import { type AnySelector, type Given, type Picked, type Picker, readerOf } from '../../selectors/selector.js';
import { missingValue } from './collections.js';
import {
  type AnyMap,
  addEntry,
  type Key,
  type MapLike,
  mapCodec,
  mapSupplier,
  type Put,
  type PutAll,
  puttingEach,
} from './map-like.js';

/** The values that a selector gives a map, which holds no missing one. */
export type MapValue<T, F extends string, V> = Widened<NonNullable<Picked<T, F, V>>>;

/** A merger may give any value of the type, so `() => 1` must not make a map of ones. */
type Widened<V> = V extends number ? number : V extends bigint ? bigint : V extends boolean ? boolean : V;

/** Merges the values of one key, the earlier first. A missing result removes the key. */
export type Merger<V> = (earlier: V, later: V) => V | Missing;

/** The forms of `toMap` and `toConcurrentMap`. */
export interface MapFactory {
  /** Without a merger, a key that comes twice is an error. */
  <T, KeyField extends string, K, F extends string, V>(
    key: Picker<T, KeyField, K>,
    value: Picker<T, F, V>,
    merger?: Merger<Given<MapValue<T, F, V>>>,
  ): Collector<T, unknown, Map<Key<Picked<T, KeyField, K>>, MapValue<T, F, V>>>;
  /** Fills the map that `factory` makes. */
  <
    T,
    KeyField extends string,
    K,
    F extends string,
    V,
    M extends MapLike<Key<Picked<T, KeyField, K>>, MapValue<T, F, V>>,
  >(
    key: Picker<T, KeyField, K>,
    value: Picker<T, F, V>,
    merger: Merger<Given<MapValue<T, F, V>>>,
    factory: () => M,
  ): Collector<T, unknown, M>;
}

function duplicateKey(owner: string, key: unknown, earlier: unknown, later: unknown): Error {
  const found = `Duplicate key ${show(key)} (values ${show(earlier)} and ${show(later)})`;
  return elementFailure(
    Error,
    'DUPLICATE_KEY',
    (where) => `${found}${where}. Give ${owner} a merger, or use groupingBy.`,
  );
}

function putting(owner: string, merger: Merger<unknown> | undefined): Put {
  return (map, key, value) => {
    if (!map.has(key)) return addEntry(map, key, value, owner);
    if (merger === undefined) throw duplicateKey(owner, key, map.get(key), value);
    const merged = merger(map.get(key), value);
    if (!isAbsent(merged)) map.set(key, merged);
    else if (map.delete) map.delete(key);
    else
      throw failure(
        TypeError,
        'ARGUMENT',
        `The merger of ${owner} removes the key ${show(key)}, but the map has no delete. Give it one.`,
      );
  };
}

/** A record may hold equal dates or arrays as different keys. With no merger to join them, each keeps its entry. */
function puttingNew(owner: string): PutAll {
  return (map, entries) => {
    const all = [...entries];
    for (const [key, value] of all) {
      const known = keyIn(map, key, keptKey);
      if (map.has(known)) throw duplicateKey(owner, key, map.get(known), value);
    }
    for (const [key, value] of all) {
      if (!isValueKey(key) && map.has(key)) throw duplicateKey(owner, key, map.get(key), value);
      addEntry(map, key, value, owner);
    }
    return map;
  };
}

function mapCollector<R>(
  owner: string,
  args: readonly unknown[],
  finish: (map: AnyMap) => R,
  characteristics: ReturnType<typeof characteristicsOf>,
): Collector<unknown, unknown, R> {
  const [key, value, merger, factory] = args;
  const readKey = readerOf(key, `the key of ${owner}`);
  const readValue = readerOf(value, `the value of ${owner}`);
  if (merger !== undefined) requireFunction(merger, `the merger of ${owner}`);
  const supplier = mapSupplier(owner, factory);
  const put = putting(owner, merger as Merger<unknown> | undefined);
  const putAll = merger === undefined ? puttingNew(owner) : puttingEach(put);
  // Java's HashMap takes a null key; its concurrent and unmodifiable maps do not.
  const takesMissingKey = owner === 'toMap' || factory !== undefined;
  const fold: Fold<AnyMap> = {
    supplier,
    accumulator(map, element) {
      const entryKey = readKey(element) ?? null;
      const entryValue = readValue(element);
      if (entryKey === null && !takesMissingKey) throw missingValue(owner, 'key');
      if (isAbsent(entryValue)) throw missingValue(owner, `value (here for the key ${show(entryKey)})`);
      put(map, keyIn(map, entryKey), entryValue);
    },
    combiner: (left, right) => putAll(left, right.entries()),
    detached(map) {
      const entries = [...map.entries()];
      const isChangeable = entries.some(([key, value]) => isValueKey(key) || isDate(value));
      return isChangeable
        ? putAll(
            supplier(),
            entries.map(([key, value]) => [ownKey(key), ownValue(value)]),
          )
        : map;
    },
    conflicts: {
      isBetweenEquals: merger === undefined,
      prepare(left, right) {
        const [keys, changed] = [Array.from(right.entries(), ([key]) => keyIn(left, key)), supplier()];
        for (const key of keys) if (left.has(key)) changed.set(keyIn(changed, key), left.get(key));
        putAll(changed, right.entries());
        if (merger === undefined) return () => putAll(left, right.entries());
        return () => {
          for (const key of keys) {
            const value = changed.get(keyIn(changed, key));
            if (value === undefined) left.delete?.(key);
            else left.set(key, value);
          }
          return left;
        };
      },
    },
    usage: using({
      keys: [key as AnySelector],
      inputs: [value as AnySelector],
      traits: factory ? ['foreign container'] : merger && !planOf(merger) ? ['shows partitions'] : [],
    }),
    codec: mapCodec(supplier, key, anyValue, putAll),
    compile: noKernel(owner),
  };
  return define(
    owner,
    [key, value, merger, factory && new LocalPart(`the map factory of ${owner}`)],
    fold,
    finish,
    characteristics,
  );
}

/** A `Map` with an entry for each element, in first-encounter order. A missing value is a `TypeError`. */
export const toMap: MapFactory = (...args: unknown[]) =>
  mapCollector('toMap', args, (map) => map as never, characteristicsOf('IDENTITY_FINISH'));

/** As `toMap`, but it promises no order, and a parallel stream fills one map. */
export const toConcurrentMap: MapFactory = (...args: unknown[]) =>
  mapCollector(
    'toConcurrentMap',
    args,
    (map) => map as never,
    characteristicsOf('CONCURRENT', 'UNORDERED', 'IDENTITY_FINISH'),
  );

/** As `toMap`, but the `Map` rejects every change, and a missing key is a `TypeError` too. */
export function toUnmodifiableMap<T, KeyField extends string, K, F extends string, V>(
  key: Picker<T, KeyField, K>,
  value: Picker<T, F, V>,
  merger?: Merger<Given<MapValue<T, F, V>>>,
): Collector<T, unknown, ReadonlyMap<NonNullable<Picked<T, KeyField, K>>, MapValue<T, F, V>>> {
  return mapCollector(
    'toUnmodifiableMap',
    [key, value, merger],
    (map) => unmodifiable(map) as never,
    characteristicsOf(),
  );
}

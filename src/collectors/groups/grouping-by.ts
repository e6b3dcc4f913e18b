import { findKeysByValue, keyIn } from '../../core/by-value.js';
import { corrupt } from '../../core/bytes.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { watchHeap } from '../../core/heap-guard.js';
import { MAP_CAPACITY, tooManyKeys } from '../../core/key-map.js';
import { listBy } from '../../core/list-by.js';
import type { Routine } from '../../core/routine.js';
import { isValueKey, keptKey, keyList, ownKey } from '../../core/value-keys.js';
import type { GroupRange, Join, Nest } from '../../plan/definition.js';
import { builtIn, characteristicsOf, type Definition, definitionOf, MOVING } from '../../plan/definition.js';
import { finishGroups } from '../../plan/group-results.js';
import { LocalPart } from '../../plan/portable.js';
import { using } from '../../plan/usage.js';
import { keysOf } from '../../selectors/keys.js';
import type { LooseSelector, Selected, Selector, TakenBy } from '../../selectors/selector.js';
import { type Given, type IfKnown, identity, type Picked, type Picker } from '../../selectors/selector.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import type { KeyOperands } from '../../steps/scope.js';
import { feeding, type Step } from '../../steps/step.js';
import { toList } from '../containers/collections.js';
import {
  type AnyMap,
  addEntry,
  finishValues,
  type Key,
  type MapLike,
  mapCodec,
  mapSupplier,
  type PutAll,
} from '../containers/map-like.js';

/** The key that some selectors give together. */
export type KeyList<T, S extends readonly unknown[]> = { readonly [I in keyof S]: Key<Selected<T, S[I]>> };

/** The forms of `groupingBy` and `groupingByConcurrent`. */
export interface GroupingFactory {
  /** Lists each group's elements. */
  <T, F extends string, V>(classifier: Picker<T, F, V>): Collector<T, unknown, Map<Key<Picked<T, F, V>>, T[]>>;
  /** Collects each group's elements with `downstream`. */
  <T, F extends string, V, R>(
    classifier: Picker<T, F, V>,
    downstream: Collector<Given<T>, unknown, R>,
  ): Collector<T, unknown, Map<Key<Picked<T, F, V>>, R>>;
  /** Groups by several keys, and lists each group's elements. Each key of the map is a frozen array. */
  <T, const S extends readonly LooseSelector<T>[]>(
    classifiers: S,
  ): Collector<T & TakenBy<S[number]>, unknown, Map<KeyList<T, S>, (T & TakenBy<S[number]>)[]>>;
  /** Groups by several keys, and collects each group's elements with `downstream`. */
  <T, const S extends readonly LooseSelector<T>[], R>(
    classifiers: S,
    downstream: Collector<Given<T & TakenBy<S[number]>>, unknown, R>,
  ): Collector<T & TakenBy<S[number]>, unknown, Map<KeyList<T, S>, R>>;
  /** Groups by several keys into the map that `factory` makes. */
  <T, const S extends readonly Selector<T>[], R, M extends MapLike<KeyList<T, S>, R>>(
    classifiers: S,
    factory: () => M,
    downstream: Collector<Given<T>, unknown, R>,
  ): Collector<T, unknown, M>;
  /** Collects each group's elements, away from any stream, with the element type taken from `downstream`. */
  <T, F extends string, V, R>(
    // The guard is on this parameter because TypeScript 7 explains only the last overload, which should name a wrong field.
    classifier: Picker<T, F, V> & IfKnown<T>,
    downstream: Collector<T, unknown, R>,
  ): Collector<T, unknown, Map<Key<Picked<T, F, V>>, R>>;
  /** Fills the map that `factory` makes, whose own idea of equal keys decides the groups. */
  <T, F extends string, V, R, M extends MapLike<Key<Picked<T, F, V>>, R>>(
    classifier: Picker<T, F, V>,
    factory: () => M,
    downstream: Collector<Given<T>, unknown, R>,
  ): Collector<T, unknown, M>;
}

interface MapStep extends Step<AnyMap> {
  readonly groups: GroupStep<unknown>;
  readonly keyOf: KeyOperands['keyOf'];
}

function grouping(owner: string, concurrent: boolean, args: readonly unknown[]): Collector<unknown, unknown, never> {
  // Only the list of a new group is frozen, by `standIn`.
  const keys = keysOf(args[0], owner, 'classifier', identity);
  const { given: classifier, selectors, isList, read: classify } = keys;
  const factory = args.length > 2 ? args[1] : undefined;
  const downstream = (args.length > 1 ? args.at(-1) : toList()) as Collector<never, unknown, unknown>;

  const supplier = mapSupplier(owner, factory);
  const standIn = (map: AnyMap, key: unknown, join?: Join): unknown =>
    keyIn(map, key, join?.key ?? (isList ? keyList : keptKey));

  const inner = definitionOf(downstream, `the downstream of ${owner}`);
  const ownMap = factory !== undefined;
  // A user's map may replace a key by an equal one when it is set, and a group must keep its first.
  const firstKeys = ownMap ? new WeakMap<object, unknown>() : undefined;
  const remember = (container: unknown, key: unknown): unknown => {
    if (Object(container) === container) firstKeys?.set(container as object, key);
    return container;
  };
  const put = (map: AnyMap, key: unknown, container: unknown, join: Join = MOVING): void => {
    if (!map.has(key)) {
      addEntry(map, key, remember(join.adopt(inner, container), key), owner);
      return;
    }
    const earlier = map.get(key);
    const firstKey = firstKeys?.has(earlier as object) ? firstKeys.get(earlier as object) : key;
    const merged = join.merge(inner, earlier, container);
    if (merged !== earlier) map.set(firstKey, remember(merged, firstKey));
  };

  const putAll: PutAll = (map, entries) => {
    for (const [key, container] of entries) {
      if (isList && (!Array.isArray(key) || key.length !== selectors.length))
        throw corrupt('a key is not a list of the right length');
      put(map, standIn(map, key), container);
    }
    return map;
  };

  const nest: Nest<AnyMap> = {
    inners: [inner],
    combine(left, right, join) {
      for (const [key, container] of right.entries()) put(left, standIn(left, key, join), container, join);
      return left;
    },
    pairs(left, right, visit) {
      for (const [key, container] of right.entries()) visit(inner, left?.get(keyIn(left, key, ownKey)), container);
    },
  };

  const containerOf = (step: GroupStep<unknown>, keyOf: MapStep['keyOf'], outer: number): AnyMap => {
    const map = supplier();
    const groups = step.container(outer);
    for (let position = 0; position < groups.size; position++) {
      const id = groups.idAt(position);
      const key = standIn(map, keyOf(step, id));
      // The kernels kept these rows apart, so the order in which they came is lost.
      if (!step.inner.commutative && map.has(key))
        throw new Fallback(`The map of ${owner} takes different keys as equal, and its downstream depends on order.`);
      put(map, key, step.inner.container(id));
    }
    return map;
  };

  function* finishMaps(step: Step<AnyMap>, { ids: outers, kinds }: GroupRange): Routine<AnyMap[]> {
    const { groups, keyOf } = step as MapStep;
    if (outers.some((outer) => groups.container(outer).size > MAP_CAPACITY)) throw tooManyKeys(owner);
    const [maps, withValueKeys] = [listBy(outers.length, () => new Map()), new Set<Map<unknown, unknown>>()];
    let entries = 0;
    yield* finishGroups(groups, outers, inner, groups.inner, kinds, (results, ids, places) => {
      for (let i = 0; i < ids.length; i++) {
        const [map, key] = [maps[places[i] as number] as Map<unknown, unknown>, keyOf(groups, ids[i] as number)];
        if (isValueKey(key)) withValueKeys.add(map);
        watchHeap(++entries, owner);
        map.set(key, results[i]);
      }
    });
    return maps.map((map) => (withValueKeys.has(map) ? findKeysByValue(map) : map));
  }

  const definition: Definition<AnyMap, AnyMap> = {
    plan: {
      factory: owner,
      args: ownMap ? [classifier, new LocalPart(`the map factory of ${owner}`), downstream] : [classifier, downstream],
    },
    characteristics: characteristicsOf(
      concurrent && 'CONCURRENT',
      concurrent && 'UNORDERED',
      inner.characteristics.has('IDENTITY_FINISH') && 'IDENTITY_FINISH',
    ),
    supplier,
    accumulator(map, element) {
      const key = standIn(map, classify(element) ?? null);
      let container = map.get(key);
      if (container === undefined && !map.has(key)) {
        container = remember(inner.supplier(), key);
        addEntry(map, key, container, owner);
      }
      inner.accumulator(container, element);
    },
    combiner: (left, right) => nest.combine(left, right, MOVING),
    nest,
    finisher: (map, kinds) => finishValues(map, inner, kinds),
    usage: using({ keys: selectors, downstreams: [inner], traits: ownMap ? ['foreign container'] : [] }),
    codec: mapCodec(supplier, classifier, inner.codec, putAll),
    compile(scope): MapStep {
      scope.work.facts.mayStartOver ||= ownMap;
      const { operands, isList: areArrays, keyOf } = scope.keyOperands(keys, ownMap && !isList);
      const groups = new GroupStep(scope, operands, inner.compile(scope.inGroups()), ownMap && !areArrays);
      return {
        groups,
        keyOf,
        ...feeding(groups, (rows) => groups.fold(rows)),
        container: (outer) => containerOf(groups, keyOf, outer),
      };
    },
    finishGroups: ownMap ? undefined : finishMaps,
  };
  return builtIn(definition) as Collector<unknown, unknown, never>;
}

/** A `Map` from each key to its group's result, in first-encounter order. A missing key is the group `null`. */
export const groupingBy: GroupingFactory = (...args: unknown[]) => grouping('groupingBy', false, args);

/** As `groupingBy`, but it promises no order, and a parallel stream that calls functions fills one map. */
export const groupingByConcurrent: GroupingFactory = (...args: unknown[]) =>
  grouping('groupingByConcurrent', true, args);

import { keyIn } from '../../core/by-value.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { MAP_CAPACITY, tooManyKeys } from '../../core/key-map.js';
import { fieldsOf, unite } from '../../core/plan.js';
import type { Work } from '../../core/work.js';
import { builtIn, characteristicsOf, type Definition, definitionOf, finishEach } from '../../engine/definition.js';
import { GroupStep } from '../../engine/groups/group-step.js';
import { LocalPart } from '../../engine/portable.js';
import { feeding, type Step } from '../../engine/step.js';
import {
  type AnySelector,
  type Given,
  type IfKnown,
  type Picked,
  type Picker,
  readerOf,
} from '../../selectors/selector.js';
import { toList } from '../containers/collections.js';
import {
  type AnyMap,
  addEntry,
  finishValues,
  type Key,
  type MapLike,
  mapCodec,
  mapSupplier,
  type Put,
  puttingEach,
} from '../containers/map-like.js';

/** The forms of `groupingBy` and `groupingByConcurrent`. */
export interface GroupingFactory {
  /** Lists each group's elements. */
  <T, F extends string, V>(classifier: Picker<T, F, V>): Collector<T, unknown, Map<Key<Picked<T, F, V>>, T[]>>;
  /** Collects each group's elements with `downstream`. */
  <T, F extends string, V, R>(
    classifier: Picker<T, F, V>,
    downstream: Collector<Given<T>, unknown, R>,
  ): Collector<T, unknown, Map<Key<Picked<T, F, V>>, R>>;
  /** The same, away from any stream, with the element type taken from `downstream`. */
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
}

function grouping(owner: string, concurrent: boolean, args: readonly unknown[]): Collector<unknown, unknown, never> {
  const classifier = args[0] as AnySelector;
  const factory = args.length > 2 ? args[1] : undefined;
  const downstream = (args.length > 1 ? args.at(-1) : toList()) as Collector<never, unknown, unknown>;
  const classify = readerOf(classifier, `the classifier of ${owner}`);
  const supplier = mapSupplier(owner, factory);
  const inner = definitionOf(downstream, `the downstream of ${owner}`);
  const ownMap = factory !== undefined;
  // A user's map may replace a key by an equal one when it is set, and a group must keep its first.
  const firstKeys = ownMap ? new WeakMap<object, unknown>() : undefined;
  const remember = (container: unknown, key: unknown): unknown => {
    if (Object(container) === container) firstKeys?.set(container as object, key);
    return container;
  };
  const put: Put = (map, key, container) => {
    if (!map.has(key)) return addEntry(map, key, remember(container, key), owner);
    const earlier = map.get(key);
    const firstKey = firstKeys?.has(earlier as object) ? firstKeys.get(earlier as object) : key;
    map.set(firstKey, remember(inner.combiner(earlier, container), firstKey));
  };
  const putAll = puttingEach(put);

  const containerOf = (step: GroupStep<unknown>, outer: number): AnyMap => {
    const map = supplier();
    const groups = step.container(outer);
    for (let position = 0; position < groups.size; position++) {
      const id = groups.idAt(position);
      const key = keyIn(map, step.keyOf(id, 0));
      // The kernels kept these rows apart, so the order in which they came is lost.
      if (!step.inner.commutative && map.has(key))
        throw new Fallback(`The map of ${owner} takes different keys as equal, and its downstream depends on order.`);
      put(map, key, step.inner.container(id));
    }
    return map;
  };

  function* finishMap(step: Step<AnyMap>, outer: number): Work<AnyMap> {
    const { groups: groupStep } = step as MapStep;
    const groups = groupStep.container(outer);
    if (groups.size > MAP_CAPACITY) throw tooManyKeys(owner);
    const map = new Map();
    yield* finishEach(inner, groupStep.inner, groups, (result, position) =>
      map.set(keyIn(map, groupStep.keyOf(groups.idAt(position), 0)), result),
    );
    return map;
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
      const key = keyIn(map, classify(element) ?? null);
      let container = map.get(key);
      if (container === undefined && !map.has(key)) {
        container = remember(inner.supplier(), key);
        addEntry(map, key, container, owner);
      }
      inner.accumulator(container, element);
    },
    combiner: (left, right) => putAll(left, right.entries()),
    finisher: (map) => finishValues(map, inner),
    fields: unite(fieldsOf(classifier), inner.fields),
    codec: mapCodec(supplier, classifier, inner.codec, putAll),
    compile(scope): MapStep {
      scope.work.mayStartOver ||= ownMap;
      const groups = new GroupStep(
        scope,
        [scope.keys(classifier, owner, ownMap)],
        inner.compile(scope.inGroups()),
        ownMap,
      );
      return {
        ...feeding(groups, (rows) => groups.fold(rows)),
        container: (outer) => containerOf(groups, outer),
        groups,
      };
    },
  };
  return builtIn(ownMap ? definition : { ...definition, finishStep: finishMap }) as Collector<unknown, unknown, never>;
}

/** A `Map` from each key to its group's result, in first-encounter order. A missing key is the group `null`. */
export const groupingBy: GroupingFactory = (...args: unknown[]) => grouping('groupingBy', false, args);

/** As `groupingBy`, but it promises no order, and a parallel stream that calls functions fills one map. */
export const groupingByConcurrent: GroupingFactory = (...args: unknown[]) =>
  grouping('groupingByConcurrent', true, args);

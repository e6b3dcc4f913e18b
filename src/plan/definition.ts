import type { ColumnKinds } from '../core/bytes.js';
import { anyValue, type Codec, isPlainObject } from '../core/codec.js';
import {
  type Characteristic,
  type Collector,
  javaShape,
  ownCharacteristics,
  requireCollector,
  skipsFinisher,
} from '../core/collector.js';
import { Fallback } from '../core/fallback.js';
import { requireDepth } from '../core/nesting.js';
import { BATCH, complete, listInTimedBatches, type Routine } from '../core/routine.js';
import { unmodifiable } from '../core/unmodifiable.js';
import { type FactoryCall, planOf } from '../expressions/plan.js';
import type { StandIns } from '../runtime/facts.js';
import { identity } from '../selectors/selector.js';
import type { Scope } from '../steps/scope.js';
import type { Step } from '../steps/step.js';
import { apart, countsPlaces } from './places.js';
import { type Usage, using } from './usage.js';
import type { Windows } from './windows.js';

/** A mergeable state `A`, reached in two ways that must agree: element by element, and through the kernels. */
export interface Fold<A> {
  supplier(): A;
  accumulator(container: A, element: unknown): void;
  combiner(left: A, right: A): A;
  /** What it does with its elements. */
  readonly usage: Usage;
  readonly codec: Codec<A>;
  /** Given if a moving window's results can be updated from row to row. They are results of the whole collector, finisher included. */
  readonly windows?: Windows | undefined;
  /** Given if the container holds the containers of other collectors. */
  readonly nest?: Nest<A> | undefined;
  /** Given where two containers may be fine apart, and yet fail to combine. */
  readonly conflicts?: Conflicts<A> | undefined;
  /** Given if the container may hold a caller's dates or keys. Returns an equal container with copies of them. */
  readonly detached?: Method<[container: A], A> | undefined;
  /** Throws a `Fallback` if the kernels cannot serve it. */
  compile(scope: Scope): Step<A>;
}

/** What is done with each inner container of the right side, when two outer ones are combined. */
export interface Join {
  /** Gives what replaces the left side's container in the same place. */
  merge(inner: Fold<unknown>, left: unknown, right: unknown): unknown;
  /** Returns the inner container that the left side gets for a key which only the right side has. */
  adopt(inner: Fold<unknown>, right: unknown): unknown;
  /** Given where the key of such a place must be copied too. */
  readonly key?: <Key>(key: Key) => Key;
}

/** The join of a combiner, which may use up its right side. */
export const MOVING: Join = { merge: (inner, left, right) => inner.combiner(left, right), adopt: (_, right) => right };

/** How a container holds others. A combiner of any other container keeps nothing of its right side that can change. */
export interface Nest<A> {
  readonly inners: readonly Fold<unknown>[];
  /** The combiner, with another join. */
  combine(left: A, right: A, join: Join): A;
  /** Visits each inner container of `right`, with the corresponding container of `left` if there is one. Neither side is changed. */
  pairs(left: A | undefined, right: A, visit: (inner: Fold<unknown>, left: unknown, right: unknown) => void): void;
  /** Given if there is a quicker way than a deep copy to get a container that may be finished while the original goes on. */
  snapshot?(container: A): A;
  /**
   * Given where finishing combines inner containers that combining leaves apart. It visits pairs of those, which must not conflict,
   * and changes neither.
   */
  neighbours?(
    left: A | undefined,
    right: A,
    visit: (inner: Fold<unknown>, left: unknown, right: unknown) => void,
  ): void;
  /** Given where finishing sorts its keys: the conflicts of each, whose `prepare` only checks. */
  readonly sortedKeys?: readonly Conflicts<A>[] | undefined;
  /** Given where it keeps only what is recent. */
  advance?(container: A, instant: number): void;
}

/** How containers are combined where that may fail, and must then leave them as they were. */
export interface Conflicts<A> {
  /** Does the part of combining that may throw, without changing either side. The returned function does the rest. */
  prepare(left: A, right: A): () => A;
  /** Given where only keys of different types conflict: the container's key, or `undefined`. */
  keyIn?(container: A): unknown;
  /** Whether containers may conflict though their keys are of one type. */
  readonly isBetweenEquals?: boolean;
}

/** The conflicts of a container that is a few fields, and so is cheap to combine as a copy. */
export function onCopy<A extends object>(combiner: (left: A, right: A) => A): Conflicts<A> {
  return {
    prepare(left, right) {
      const combined = combiner({ ...left }, right);
      return () => combined;
    },
  };
}

/** Some of a step's groups, which are to be finished. Without groups there is only group 0. */
export interface GroupRange {
  readonly ids: Int32Array;
  /** How many groups the step has in all. */
  readonly total: number;
  readonly kinds: ColumnKinds;
  /** Whether to give the figures that `ofFigure` takes, and not the results. */
  readonly wantsFigures?: boolean;
  /** A place for each group's number, which a finisher may fill and give back. */
  readonly room?: Float64Array | undefined;
}

/** The type of a method, whose parameters let a definition of any container stand for one of `unknown`. */
type Method<Args extends unknown[], Result> = { call(...args: Args): Result }['call'];

/** All that the engine knows of a collector. */
export interface Definition<A = unknown, R = unknown> extends Fold<A> {
  /** Absent for a user's own collector. */
  readonly plan: FactoryCall | undefined;
  readonly characteristics: ReadonlySet<Characteristic>;
  /** Given for one job's copy of a definition: what stands for its functions there. */
  readonly standIns?: StandIns | undefined;
  /** How many collectors, predicates and comparators nest in it. `builtIn` counts them. */
  depth?: number;
  /** Fills a new container with as many of an array's first items as it can take at once, and gives their number. */
  takeItems?: ((container: unknown, items: readonly unknown[]) => Routine<number>) | undefined;
  finisher(container: A, kinds?: ColumnKinds): R;
  /** Whether the finisher leaves the container as it is, and gives a result that later elements cannot change. */
  readonly finisherOnlyReads?: boolean | undefined;
  /** Given if the result follows from one number, or from the lack of one. Any thread can find that, while users' finishers stay behind. */
  readonly ofFigure?: Method<[figure: unknown], R> | undefined;
  /** Finishes many groups of the collector's step without making their containers. It may return `undefined` to use containers after all. */
  finishGroups?: Method<[step: Step<A>, range: GroupRange], Routine<ArrayLike<R>> | undefined> | undefined;
}

/** The results for some groups of a step that `definition` compiled. */
export function resultsOf<A, R>(definition: Definition<A, R>, step: Step<A>, range: GroupRange): Routine<ArrayLike<R>> {
  return (
    definition.finishGroups?.(step, range) ??
    eachResult(range, (group) => definition.finisher(step.container(group), range.kinds))
  );
}

/** What `finish` gives for each group of a range. */
export function eachResult<R>({ ids }: GroupRange, finish: (group: number) => R): Routine<R[]> {
  return listInTimedBatches(ids.length, (position) => finish(ids[position] as number));
}

/** The `finishGroups` of a collector for which one group may be long work. Many groups are short, and go by their containers. */
export function finishingEach<A, R>(
  finish: (step: Step<A>, group: number, kinds: ColumnKinds) => Routine<R>,
): NonNullable<Definition<A, R>['finishGroups']> {
  function* finishAll(step: Step<A>, { ids, kinds }: GroupRange): Routine<R[]> {
    const results: R[] = [];
    for (const group of ids) yield void results.push(yield* finish(step, group, kinds));
    return results;
  }
  return (step, range) => (range.total > BATCH ? undefined : finishAll(step, range));
}

/** The two finishers of a collector whose finishing is long work: one that does it at once, and one that may pause. */
export function finishingBy<A, R>(
  finish: (container: A, kinds?: ColumnKinds) => Routine<R>,
): Pick<Definition<A, R>, 'finisher' | 'finishGroups'> {
  return {
    finisher: (container, kinds) => complete(finish(container, kinds)),
    finishGroups: finishingEach((step, group, kinds) => finish(step.container(group), kinds)),
  };
}

/** A `compile` for what runs only on its plain functions. */
export function noKernel(owner: string): () => never {
  return () => {
    throw new Fallback(
      `${owner} has no kernel, as it works on JavaScript values. The numeric, grouping and filtering collectors do.`,
    );
  };
}

/** An imported module may return a built-in collector of another copy of the library, whose codec is found by this key. */
export const CODEC: unique symbol = Symbol.for('lanefold.codec');

/** A copy made by spreading has the four functions but not the private field, and so is the user's own. */
class BuiltIn<A, R> implements Collector<unknown, A, R> {
  readonly supplier: () => A;
  readonly accumulator: (container: A, element: unknown) => void;
  readonly combiner: (left: A, right: A) => A;
  readonly finisher: (container: A) => R;
  readonly characteristics: ReadonlySet<Characteristic>;
  readonly #definition: Definition<A, R>;

  constructor(definition: Definition<A, R>) {
    this.supplier = definition.supplier;
    ({ accumulator: this.accumulator, combiner: this.combiner } = countsPlaces(definition)
      ? apart(definition)
      : definition);
    this.finisher = (container) => definition.finisher(container);
    this.characteristics = definition.characteristics;
    this.#definition = definition;
    Object.freeze(this);
  }

  get [CODEC](): Codec<A> {
    return this.#definition.codec;
  }

  static definitionOf(value: unknown): Definition | undefined {
    return typeof value === 'object' && value !== null && #definition in value ? value.#definition : undefined;
  }
}

/** The public face of a definition. */
export function builtIn<T, A, R>(definition: Definition<A, R>): Collector<T, unknown, R> {
  const { plan, depth = 0 } = definition;
  // Every property is there, even if undefined: V8 takes microseconds to add one to an object that was made by spreading.
  const whole: Required<Definition<A, R>> = {
    plan,
    // A definition that was made by spreading another inherits the other's depth.
    depth: requireDepth(1 + Math.max(depth, depthAmong(plan?.args ?? [], true))),
    characteristics: definition.characteristics,
    supplier: definition.supplier,
    accumulator: definition.accumulator,
    combiner: definition.combiner,
    finisher: definition.finisher,
    usage: definition.usage,
    codec: definition.codec,
    compile: definition.compile,
    windows: definition.windows,
    nest: definition.nest,
    conflicts: definition.conflicts,
    detached: definition.detached,
    finisherOnlyReads: definition.finisherOnlyReads,
    takeItems: definition.takeItems,
    standIns: undefined,
    ofFigure: definition.ofFigure,
    finishGroups: definition.finishGroups,
  };
  return new BuiltIn(whole);
}

/** The greatest depth among a factory's arguments, which may be lists or records of selectors and collectors. */
function depthAmong(parts: readonly unknown[], opens: boolean): number {
  let depth = 0;
  for (const part of parts) {
    const own = (planOf(part) ?? BuiltIn.definitionOf(part))?.depth;
    const holdsParts = opens && own === undefined && (Array.isArray(part) || isPlainObject(part));
    depth = Math.max(depth, holdsParts ? depthAmong(Object.values(part), false) : (own ?? 0));
  }
  return depth;
}

/** The definition of `value`, if it is a built-in collector. */
export const builtInDefinition: (value: unknown) => Definition | undefined = BuiltIn.definitionOf;

/** The definition of any collector. `role` names the argument in the error for anything else. */
export function definitionOf<R>(collector: Collector<never, unknown, R>, role: string): Definition<unknown, R> {
  const known = builtInDefinition(collector);
  if (known !== undefined) return known as Definition<unknown, R>;
  requireCollector(collector, role);
  return {
    plan: undefined,
    usage: using({ keepsElements: true, traits: ['foreign container', 'foreign functions'] }),
    codec: anyValue,
    characteristics: collector.characteristics,
    supplier() {
      const container = collector.supplier();
      // A container may be a function, but then the accumulator takes it.
      if (typeof container === 'function' && collector.accumulator.length === 0 && collector.combiner.length === 0) {
        if (typeof (collector.accumulator as () => unknown)() === 'function') throw javaShape(role);
      }
      return container;
    },
    accumulator: (container, element) => collector.accumulator(container, element),
    combiner: (left, right) => collector.combiner(left, right),
    finisher: skipsFinisher(collector)
      ? (container) => container as R
      : (container) => collector.finisher(container) as R,
    compile() {
      throw new Fallback(
        'A collector of your own is made of functions, which cannot cross threads. Load it with importCollector to run it on workers.',
      );
    },
  };
}

const characteristicSets = new Map<string, ReadonlySet<Characteristic>>();

/** The one, unmodifiable set of these characteristics. */
export function characteristicsOf(...names: readonly (Characteristic | false)[]): ReadonlySet<Characteristic> {
  const present = names.filter((name) => name !== false);
  const key = present.join();
  let set = characteristicSets.get(key);
  if (set === undefined) {
    set = ownCharacteristics(unmodifiable(new Set(present)));
    characteristicSets.set(key, set);
  }
  return set;
}

/** Those of a downstream collector's characteristics that `kept` names. */
export function inherited(
  { characteristics }: Definition,
  ...kept: readonly Characteristic[]
): ReadonlySet<Characteristic> {
  return characteristicsOf(...kept.filter((name) => characteristics.has(name)));
}

/** A collector that fills `inner`'s container, but finishes it with `finisher`, which must only read it. */
export function finishedBy<T, R>(
  inner: Definition,
  finisher: (container: unknown, kinds?: ColumnKinds) => R,
): Collector<T, unknown, R> {
  return builtIn({
    ...inner,
    characteristics: inherited(inner, 'CONCURRENT', 'UNORDERED'),
    finisher,
    finisherOnlyReads: true,
    ofFigure: undefined,
    finishGroups: undefined,
    windows: undefined,
  });
}

const NONE = characteristicsOf();

/** A built-in collector that is a fold and a finisher. `factory` and `args` are its plan. If it `isFigure`, its result is one number. */
export function define<T, A, R>(
  factory: string,
  args: readonly unknown[],
  fold: Fold<A>,
  finisher: (container: A) => R,
  characteristics: ReadonlySet<Characteristic> = NONE,
  finishGroups?: Definition<A, R>['finishGroups'],
  isFigure = false,
): Collector<T, unknown, R> {
  const { supplier, accumulator, combiner, usage, codec, compile, windows, nest, conflicts, detached } = fold;
  return builtIn({
    plan: { factory, args },
    supplier,
    accumulator,
    combiner,
    usage,
    codec,
    compile,
    windows,
    nest,
    conflicts,
    detached,
    finisher,
    characteristics,
    finishGroups,
    ofFigure: isFigure ? (identity as (figure: unknown) => R) : undefined,
  });
}

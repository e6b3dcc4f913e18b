import { ColumnBuilder } from '../../columns/builder.js';
import { type Column, SeriesColumn } from '../../columns/column.js';
import { Picks, picked } from '../../columns/picked.js';
import type { Series } from '../../columns/series.js';
import { logCodec, ValueLog } from '../../columns/value-log.js';
import { type ColumnKinds, corrupt } from '../../core/bytes.js';
import type { Collector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { isAbsent } from '../../core/missing.js';
import { complete, type Routine } from '../../core/routine.js';
import { constant } from '../../expressions/formulas.js';
import {
  builtIn,
  characteristicsOf,
  type Definition,
  definitionOf,
  type Fold,
  MOVING,
  type Nest,
} from '../../plan/definition.js';
import { forkedFold } from '../../plan/folds.js';
import { finishGroups } from '../../plan/group-results.js';
import { using } from '../../plan/usage.js';
import { type AnySelector, type Given, type IfKnown, readerOf, type Selector } from '../../selectors/selector.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import { type Fork, feeding, fork, type Step } from '../../steps/step.js';
import { groupsCodec, groupsIn, groupsNest, KeyGroups } from '../groups/key-groups.js';
import { type IdLogStep, idLogStep, idsIn, logOfIds } from './id-log.js';
import { entriesByWorkers } from './on-workers.js';
import {
  columnCollectors,
  type KeepingFold,
  type Kept,
  keepingFold,
  type Within,
  withinGroups,
} from './per-element.js';

const NAME = 'over';

/** The groups, each element's position among them, and what is kept of the elements in their order. */
interface Partitioned {
  readonly groups: KeyGroups;
  readonly ids: ValueLog;
  readonly kept: Kept;
}

interface OverStep extends Step<Partitioned> {
  readonly groups: GroupStep<unknown[]>;
  readonly states: Fork<unknown[]>;
  readonly ids: IdLogStep;
  readonly kept: Step<Kept>;
}

function overNest(states: Fold<unknown[]>, keeping: KeepingFold): Nest<Partitioned> {
  const ofGroups = groupsNest(states);
  return {
    inners: ofGroups.inners,
    combine(left, right, join) {
      ofGroups.combine(left.groups, right.groups, join);
      const positions = right.groups.keys.map((keys) => left.groups.positionOf(keys));
      left.ids.concat(logOfIds([idsIn(right.ids).map((id) => positions[id] as number)]));
      keeping.combiner(left.kept, right.kept);
      return left;
    },
    pairs: (left, right, visit) => ofGroups.pairs(left?.groups, right.groups, visit),
  };
}

function overFold(keys: readonly AnySelector[], states: Fold<unknown[]>, keeping: KeepingFold): Fold<Partitioned> {
  const readers = keys.map((key) => readerOf(key, `a key of ${NAME}`));
  const [nest, ofGroups] = [overNest(states, keeping), groupsCodec(keys, states, () => keys.map(() => undefined))];
  return {
    supplier: () => ({ groups: new KeyGroups(), ids: new ValueLog(), kept: keeping.supplier() }),
    accumulator({ groups, ids, kept }, element) {
      const position = groups.positionOf(readers.map((read) => read(element) ?? null));
      groups.states[position] ??= states.supplier();
      states.accumulator(groups.states[position], element);
      keeping.accumulator(kept, element);
      ids.push(position);
    },
    combiner: (left, right) => nest.combine(left, right, MOVING),
    nest,
    usage: using({ keys, downstreams: [states, keeping] }),
    codec: {
      write(out, { groups, ids, kept }) {
        ofGroups.write(out, groups);
        logCodec.write(out, ids);
        keeping.codec.write(out, kept);
      },
      read(input) {
        const [groups, ids, kept] = [ofGroups.read(input), logCodec.read(input), keeping.codec.read(input)];
        const positions = groups.savedPositions as number[];
        const isPosition = (id: unknown): boolean => Number.isInteger(id) && (id as number) in positions;
        if (ids.length !== kept.length || !ids.stretches.every(({ values }) => (values as unknown[]).every(isPosition)))
          throw corrupt('an element is in no group');
        return { groups, ids: logOfIds([idsIn(ids).map((id) => positions[id] as number)]), kept };
      },
    },
    compile(scope): OverStep {
      if (scope.grouped) throw new Fallback(`${NAME} has no kernel under other groups. Give it their keys instead.`);
      const operands = keys.map((key) => scope.keys(key, NAME, false));
      const [inner, ids] = [states.compile(scope.inGroups()) as Fork<unknown[]>, idLogStep(scope.work)];
      const both = fork([inner, ids]);
      const groups = new GroupStep(scope, operands, { ...both, container: (group) => inner.container(group) });
      const kept = keeping.compile(scope);
      const all = fork([groups, kept]);
      return {
        ...feeding(all, (rows) => all.fold(rows)),
        container: () => ({ groups: groupsIn(groups, 0, states), ids: ids.container(0), kept: kept.container(0) }),
        groups,
        states: inner,
        ids,
        kept,
      };
    },
  };
}

function pushResult(column: ColumnBuilder, result: unknown): void {
  if (isAbsent(result)) column.pushMissing();
  else column.push(result);
}

/** How the entries are found: from a container, or straight from the step. */
interface Finishers {
  finisher(container: Partitioned, kinds?: ColumnKinds): Series;
  finishStep(step: OverStep, kinds: ColumnKinds): Routine<Series>;
}

/** The finishers of a collector that gives each element its group's result. */
function spreading(inner: Definition): Finishers {
  return {
    finisher({ groups, ids }, kinds) {
      const results = new ColumnBuilder(groups.states.length);
      for (const [container] of groups.states) pushResult(results, inner.finisher(container, kinds));
      return complete(picked(results.finish(), new Picks(idsIn(ids))));
    },
    *finishStep({ groups, states, ids }, kinds) {
      const results = new ColumnBuilder(groups.size);
      yield* finishGroups(groups, [0], inner, states.branches[0] as Step<unknown>, kinds, (some) => {
        for (let i = 0; i < some.length; i++) pushResult(results, some[i]);
      });
      return yield* picked(results.finish(), new Picks(ids.ids()));
    },
  };
}

/** The finishers of a collector that gives each element its entry within its group. */
function partitioning(within: Within, keeping: KeepingFold): Finishers {
  const { perElement } = within;
  return {
    finisher: ({ groups, ids, kept }) =>
      complete(withinGroups(perElement, keeping.logged(kept), { ids: idsIn(ids), count: groups.states.length })),
    *finishStep({ groups: { work, size: count }, ids, kept }) {
      const all = keeping.logged(kept.container(0));
      const shared = yield* entriesByWorkers(within, all, work, { ids: ids.view(), count });
      return shared ?? (yield* withinGroups(perElement, all, { ids: ids.ids(), count }));
    },
  };
}

/** What `over` gives for a collector's result: a column as it is, and anything else as a column. */
export type OverResult<R> = [R] extends [Column<unknown>]
  ? R
  : Column<NonNullable<R> | (undefined extends R ? null : R & null)>;

/**
 * A column with an entry for each element, in the order of the stream. For `rolling`, `lagging` and `ranking` that is its entry within its
 * group, and for any other collector its group's result. With no keys, all the elements are one group.
 */
export function over<T, R>(
  keys: Selector<Given<T>> | readonly Selector<Given<T>>[],
  collector: Collector<Given<T>, unknown, R>,
): Collector<T, unknown, OverResult<R>>;
/** The same, away from any stream, with the element type taken from the arguments. */
export function over<T, R>(
  keys: Selector<T> | readonly Selector<T>[],
  collector: Collector<T, unknown, R> & IfKnown<T>,
): Collector<T, unknown, OverResult<R>>;
export function over(
  given: unknown,
  collector: Collector<unknown, unknown, unknown>,
): Collector<unknown, unknown, unknown> {
  const inner = definitionOf(collector, `the collector of ${NAME}`);
  const { within } = columnCollectors.get(collector) ?? {};
  const own = (Array.isArray(given) ? [...given] : [given]) as AnySelector[];
  const keys = [...own, ...(within?.keys ?? [])];
  const keeping = keepingFold(within?.perElement ?? { inputs: [], usage: using({}) });
  const { finisher, finishStep } = within ? partitioning(within, keeping) : spreading(inner);
  const built = builtIn<unknown, Partitioned, unknown>({
    plan: { factory: NAME, args: [own, collector] },
    characteristics: characteristicsOf(),
    ...overFold(keys.length > 0 ? keys : [constant(0)], forkedFold(within ? [] : [inner]), keeping),
    finisher: (container, kinds) => new SeriesColumn(finisher(container, kinds)),
    *finishGroups(step, { kinds }) {
      return [new SeriesColumn(yield* finishStep(step as OverStep, kinds))];
    },
  });
  columnCollectors.set(built, { within: within && { ...within, keys } });
  return built;
}

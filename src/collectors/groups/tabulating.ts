import { ColumnBuilder } from '../../columns/builder.js';
import { type Column, columnOf } from '../../columns/column.js';
import { seriesOf } from '../../columns/frame.js';
import { Picks, picked } from '../../columns/picked.js';
import type { Series } from '../../columns/series.js';
import { kindBehind } from '../../columns/source-kinds.js';
import { madeTable } from '../../columns/table.js';
import type { ColumnFor, ColumnLike, Table } from '../../columns/types.js';
import { requireOptions, wrongType } from '../../core/arguments.js';
import type { ColumnKinds } from '../../core/bytes.js';
import type { Collector } from '../../core/collector.js';
import { failure } from '../../core/errors.js';
import { compareNaturally } from '../../core/order.js';
import { complete, type Routine } from '../../core/routine.js';
import { namesAmong } from '../../expressions/field-use.js';
import { expressionOf } from '../../expressions/plan.js';
import type { Storage, TypedArray } from '../../memory/storage.js';
import type { Conflicts } from '../../plan/definition.js';
import { builtIn, characteristicsOf, type Definition, finishingEach, MOVING } from '../../plan/definition.js';
import { forkedFold } from '../../plan/folds.js';
import { keyColumn, resultColumn } from '../../plan/result-columns.js';
import { using } from '../../plan/usage.js';
import type { LooseSelector, TakenBy } from '../../selectors/selector.js';
import { type AnySelector, type Given, type Reader, readerOf, type Selected } from '../../selectors/selector.js';
import { orderOf } from '../../sort/sort-columns.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import { type Fork, feeding, type Step } from '../../steps/step.js';
import { type Named, namedDefinitions } from '../composition/composition.js';
import { groupsCodec, groupsIn, groupsNest, KeyGroups } from './key-groups.js';

/** The table that `tabulating` gives: a column for each key and for each result. */
export type Tabulation<Keys, Results> = Table<
  { -readonly [Name in keyof Keys]: ColumnFor<Keys[Name]> } & {
    -readonly [Name in keyof Results]: [Results[Name]] extends [number] ? Float64Array : Column<Results[Name]>;
  }
>;

/** The options of `tabulating`. */
export interface TabulatingOptions {
  /** Puts the rows in the natural order of their keys, with missing ones last. */
  sorted?: boolean | undefined;
}

interface TableStep extends Step<KeyGroups> {
  readonly groups: GroupStep<unknown[]>;
}

/** A key column is named after the field that it reads; one that reads none is `key`. */
function nameOfKey(selector: unknown): string {
  return namesAmong(expressionOf(selector, 'a key of tabulating').fields)[0] ?? 'key';
}

function namedKeys(keyFields: unknown): [name: string, selector: AnySelector][] {
  if (typeof keyFields === 'object' && keyFields !== null && !Array.isArray(keyFields))
    return Object.entries(keyFields);
  return (Array.isArray(keyFields) ? keyFields : [keyFields]).map((selector: AnySelector) => [
    nameOfKey(selector),
    selector,
  ]);
}

/** The conflicts of one of the keys that a table is sorted by. Keys that have no order together would spoil every later result. */
function sortedKey(position: number): Conflicts<KeyGroups> {
  const keyIn = ({ keys }: KeyGroups): unknown => keys.find((key) => key[position] !== null)?.[position];
  return {
    keyIn,
    prepare(left, right) {
      const first = keyIn(left) ?? keyIn(right);
      for (const { [position]: key } of right.keys) if (key !== null && key !== first) compareNaturally(first, key);
      return () => left;
    },
  };
}

/** Some columns with their rows in the natural order of the first `keys` of them, missing values last. */
function* sortedByKeys(columns: readonly ColumnLike[], keys: number): Routine<ColumnLike[]> {
  const all = columns.map((column) => seriesOf(column) as Series);
  const order = yield* orderOf(all.slice(0, keys).map((series) => ({ series, descending: false, missing: 'last' })));
  const [sorted, picks] = [[] as ColumnLike[], new Picks(order)];
  for (const series of all) sorted.push(columnOf(yield* picked(series, picks)));
  return sorted;
}

/** The keys of a table: a selector, a list of them, or an object that names them. */
export type TableKeys<T> = LooseSelector<T> | readonly LooseSelector<T>[] | Readonly<Record<string, LooseSelector<T>>>;

/** The selectors among some keys. */
type SelectorsIn<Keys> = Keys extends AnySelector
  ? Keys
  : Keys extends readonly unknown[]
    ? Keys[number]
    : Keys[keyof Keys];

/** Any collectors. Away from any stream, they tell that the elements are `Own`. */
type Taking<Own> = Readonly<Record<string, Collector<Own, unknown, unknown> | object>>;

/** The type of the elements: the stream's, or away from any, what the keys or else the collectors take. */
type ElementOf<T, Keys, Own> = unknown extends T & TakenBy<SelectorsIn<Keys>> ? Own : T & TakenBy<SelectorsIn<Keys>>;

/** The values of some keys, by the names of their columns. Those that are not named or fields are known only at run time. */
type KeyValues<T, Keys> = [Keys] extends [string | readonly string[]]
  ? { [Name in SelectorsIn<Keys> & string]: Selected<T, Name> }
  : [Keys] extends [AnySelector | readonly unknown[]]
    ? Record<string, unknown>
    : { [Name in keyof Keys]: Selected<T, Keys[Name]> };

/**
 * A table with a row for each group, in first-encounter order, and a column for each key and each collector. A key's column is named
 * after its field, or else `key`; give the keys as an object to name them yourself.
 */
export function tabulating<T, const Keys extends TableKeys<T>, Results, Own = unknown>(
  keys: Keys,
  collectors: Named<Given<ElementOf<T, Keys, Own>>, Results> & Taking<Own>,
  options?: TabulatingOptions,
): Collector<T & ElementOf<T, Keys, Own>, unknown, Tabulation<KeyValues<ElementOf<T, Keys, Own>, Keys>, Results>>;
export function tabulating(
  keyFields: unknown,
  collectors: unknown,
  options: TabulatingOptions = {},
): Collector<unknown, unknown, unknown> {
  requireOptions(options, 'tabulating', ['sorted']);
  const { sorted = false } = options;
  if (typeof sorted !== 'boolean') throw wrongType('the sorted of tabulating', 'a boolean', sorted);
  const keys = namedKeys(keyFields);
  const [resultNames, branches] = namedDefinitions(collectors, 'tabulating');
  const names = [...keys.map(([name]) => name), ...resultNames];
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (keys.length === 0)
    throw wrongType('the keys of tabulating', 'at least one field (without keys, use combining)', keyFields);
  if (repeated !== undefined)
    throw failure(TypeError, 'ARGUMENT', `tabulating would make two columns named '${repeated}'. Rename one.`);

  const selectors = keys.map(([, selector]) => selector);
  const readers = selectors.map((selector) => readerOf(selector, 'a key of tabulating'));
  const inner = forkedFold(branches);
  const sortedKeys = sorted ? selectors.map((_, position) => sortedKey(position)) : [];
  const nest = { ...groupsNest(inner), sortedKeys };
  const sourceKinds = (kinds: ColumnKinds | undefined): (Storage | undefined)[] =>
    selectors.map((selector) => kindBehind(selector, kinds));
  const kindsOf = (groups: KeyGroups, kinds: ColumnKinds | undefined): (Storage | undefined)[] =>
    groups.kinds ?? sourceKinds(kinds);
  // The order is the finisher's concern alone, so it is not in the plan, and a record opens with or without it.
  function* table(columns: readonly (TypedArray | Column<unknown>)[]): Routine<unknown> {
    const ordered = sorted ? yield* sortedByKeys(columns, keys.length) : columns;
    return madeTable(ordered.map((column, i) => [names[i] as string, column]));
  }

  const definition: Definition<KeyGroups> = {
    plan: {
      factory: 'tabulating',
      args: [
        Array.isArray(keyFields) ? [...keyFields] : typeof keyFields === 'object' ? { ...keyFields } : [keyFields],
        { ...(collectors as object) },
      ],
    },
    characteristics: characteristicsOf(),
    supplier: () => new KeyGroups(),
    accumulator(groups, element) {
      const position = groups.positionOf(readers.map((read: Reader) => read(element) ?? null));
      groups.states[position] ??= inner.supplier();
      inner.accumulator(groups.states[position], element);
    },
    combiner: (left, right) => nest.combine(left, right, MOVING),
    nest,
    finisher(groups, kinds) {
      const columns = names.map(() => new ColumnBuilder(groups.keys.length));
      for (const [row, state] of groups.states.entries()) {
        const values = [
          ...(groups.keys[row] as unknown[]),
          ...branches.map((branch, i) => branch.finisher(state[i], kinds)),
        ];
        for (const [i, value] of values.entries()) columns[i]?.push(value);
      }
      const ofKeys = kindsOf(groups, kinds);
      return complete(
        table(columns.map((column, i) => (i < keys.length ? column.finishAs(ofKeys[i]) : columnOf(column.finish())))),
      );
    },
    usage: using({ keys: selectors, downstreams: [inner], sortsKeys: sorted }),
    codec: groupsCodec(selectors, inner, kindsOf),
    compile(scope): TableStep {
      const step = new GroupStep(
        scope,
        selectors.map((selector) => scope.keys(selector, 'tabulating', false)),
        inner.compile(scope.inGroups()),
      );
      for (const [i, conflicts] of sortedKeys.entries())
        scope.work.facts.rankedKeys.push([conflicts, scope.kernelOperand(selectors[i] as AnySelector)]);
      const container = (outer: number): KeyGroups => groupsIn(step, outer, inner);
      return { groups: step, ...feeding(step, (rows) => step.fold(rows)), container };
    },
    // Column by column, straight from the kernels' tables: no group's container outlives its result.
    finishGroups: finishingEach(function* (tableStep, outer, kinds): Routine<unknown> {
      const step = (tableStep as TableStep).groups;
      const groups = step.container(outer);
      const columns: (TypedArray | Column<unknown>)[] = [];
      // Workers may be making the keys' columns meanwhile.
      const ofKeys = sourceKinds(kinds).map((kind, i) => keyColumn(step, groups, i, kind));
      for (const [i, branch] of branches.entries())
        columns.push(
          yield* resultColumn(step, outer, branch, (step.inner as Fork<unknown[]>).branches[i] as Step<unknown>, kinds),
        );
      for (const [i, making] of ofKeys.entries()) columns.splice(i, 0, yield* making);
      return yield* table(columns);
    }),
  };
  return builtIn(definition);
}

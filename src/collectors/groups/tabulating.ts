import { ColumnBuilder } from '../../columns/builder.js';
import type { Column } from '../../columns/column.js';
import { VALUES } from '../../columns/frame.js';
import { sourceKindOf } from '../../columns/source-kinds.js';
import { type Storage, storageNamed } from '../../columns/storage.js';
import type { ColumnFor } from '../../columns/types.js';
import { wrongType } from '../../core/arguments.js';
import { anyValue, type Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { failure } from '../../core/errors.js';
import { KeyMap } from '../../core/key-map.js';
import { fieldsOf, nameOfField, unite } from '../../core/plan.js';
import type { Work } from '../../core/work.js';
import { builtIn, characteristicsOf, type Definition, type Fold } from '../../engine/definition.js';
import { forkedFold } from '../../engine/folds.js';
import { GroupStep } from '../../engine/groups/group-step.js';
import { keyColumn, resultColumn } from '../../engine/groups/result-columns.js';
import { type Fork, feeding, type Step } from '../../engine/step.js';
import { restoring } from '../../selectors/binning.js';
import {
  type AnySelector,
  type Field,
  type Given,
  identity,
  type Reader,
  readerOf,
  type Selected,
  type Selector,
} from '../../selectors/selector.js';
import { type Named, namedDefinitions } from '../composition/composition.js';

/** The table that `tabulating` gives: a column for each key and for each result. */
export type Tabulation<Keys, Results> = { -readonly [Name in keyof Keys]: ColumnFor<Keys[Name]> } & {
  -readonly [Name in keyof Results]: [Results[Name]] extends [number] ? Float64Array : Column<Results[Name]>;
};

/** A level of the index holds the next level, or at the last key the group's position. */
type Level = KeyMap<unknown, Level | number>;

/** Groups in order of first encounter. */
class Groups {
  readonly keys: unknown[][] = [];
  readonly states: unknown[][] = [];
  /** The kinds of the key columns, once a record has told them. */
  kinds: (Storage | undefined)[] | undefined;
  private readonly index: Level = new KeyMap();

  /** The position of the group with these keys. If it is new, that is the end, and its state is yet to be set. */
  positionOf(keys: unknown[]): number {
    let level = this.index;
    for (let i = 0; i < keys.length - 1; i++) {
      let next = level.get(keys[i]) as Level | undefined;
      if (next === undefined) {
        next = new KeyMap();
        level.add(keys[i], next);
      }
      level = next;
    }
    const known = level.get(keys.at(-1));
    if (known !== undefined) return known as number;
    level.add(keys.at(-1), this.keys.length);
    return this.keys.push(keys.map((key) => (key === 0 ? 0 : key))) - 1;
  }

  put(keys: unknown[], state: unknown[], inner: Fold<unknown[]>): void {
    const position = this.positionOf(keys);
    const earlier = this.states[position];
    this.states[position] = earlier === undefined ? state : inner.combiner(earlier, state);
  }
}

interface TableStep extends Step<Groups> {
  readonly groups: GroupStep<unknown[]>;
}

/** A key column is named after the field that it reads; one that reads none is `key`. */
function nameOfKey(selector: unknown): string {
  const [first] = fieldsOf(selector);
  return first === undefined ? 'key' : nameOfField(first);
}

function namedKeys(keyFields: unknown): [name: string, selector: AnySelector][] {
  if (typeof keyFields === 'object' && keyFields !== null && !Array.isArray(keyFields))
    return Object.entries(keyFields);
  return (Array.isArray(keyFields) ? keyFields : [keyFields]).map((selector: AnySelector) => [
    nameOfKey(selector),
    selector,
  ]);
}

function groupsCodec(
  selectors: readonly AnySelector[],
  inner: Fold<unknown[]>,
  kindsOf: (groups: Groups) => (Storage | undefined)[],
): Codec<Groups> {
  return {
    write(out, groups) {
      for (const kind of kindsOf(groups)) out.string(kind?.name ?? '');
      out.count(groups.keys.length);
      for (const [position, keys] of groups.keys.entries()) {
        for (const key of keys) anyValue.write(out, key);
        inner.codec.write(out, groups.states[position] as unknown[]);
      }
    },
    read(input) {
      const groups = new Groups();
      groups.kinds = selectors.map(() => storageNamed(input.string()));
      const restorers = selectors.map((selector) => restoring(selector, input));
      for (let left = input.length(); left > 0; left--) {
        groups.put(
          restorers.map((restore) => restore(anyValue.read(input))),
          inner.codec.read(input),
          inner,
        );
      }
      return groups;
    },
  };
}

/** A table with a row for each group, in first-encounter order, and a column for each key field and each collector. */
export function tabulating<T, const F extends Field<T>, Results>(
  keyFields: F | readonly F[],
  collectors: Named<T, Results>,
): Collector<T, unknown, Tabulation<{ [Name in F]: Selected<T, Name> }, Results>>;
/** The same, with a name for each key, which may then be any selector. */
export function tabulating<T, const Keys extends Record<string, Selector<T>>, Results>(
  keys: Keys,
  collectors: Named<T, Results>,
): Collector<T, unknown, Tabulation<{ [Name in keyof Keys]: Selected<T, Keys[Name]> }, Results>>;
/** The same, with any selectors as the keys. Such a column is named after its field, or else `key`. */
export function tabulating<T, Results>(
  keyFields: Selector<Given<T>> | readonly Selector<Given<T>>[],
  collectors: Named<T, Results>,
): Collector<T, unknown, Tabulation<Record<string, unknown>, Results>>;
export function tabulating(keyFields: unknown, collectors: unknown): Collector<unknown, unknown, unknown> {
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
  const sourceKinds = (): (Storage | undefined)[] =>
    selectors.map((selector) =>
      typeof selector === 'string' ? sourceKindOf(selector) : selector === identity ? sourceKindOf(VALUES) : undefined,
    );
  const kindsOf = (groups: Groups): (Storage | undefined)[] => groups.kinds ?? sourceKinds();
  const table = (columns: readonly unknown[]): unknown =>
    Object.fromEntries(columns.map((column, i) => [names[i], column]));

  const definition: Definition<Groups> = {
    plan: {
      factory: 'tabulating',
      args: [
        Array.isArray(keyFields) ? [...keyFields] : typeof keyFields === 'object' ? { ...keyFields } : [keyFields],
        { ...(collectors as object) },
      ],
    },
    characteristics: characteristicsOf(),
    supplier: () => new Groups(),
    accumulator(groups, element) {
      const position = groups.positionOf(readers.map((read: Reader) => read(element) ?? null));
      groups.states[position] ??= inner.supplier();
      inner.accumulator(groups.states[position], element);
    },
    combiner(left, right) {
      for (const [position, groupKeys] of right.keys.entries())
        left.put(groupKeys, right.states[position] as unknown[], inner);
      if (right.kinds)
        left.kinds = right.kinds.map((kind, i) =>
          left.kinds === undefined || left.kinds[i] === kind ? kind : undefined,
        );
      return left;
    },
    finisher(groups) {
      const columns = names.map(() => new ColumnBuilder(groups.keys.length));
      for (const [row, state] of groups.states.entries()) {
        const values = [...(groups.keys[row] as unknown[]), ...branches.map((branch, i) => branch.finisher(state[i]))];
        for (const [i, value] of values.entries()) columns[i]?.set(row, value);
      }
      const kinds = kindsOf(groups);
      return table(columns.map((column, i) => (i < keys.length ? column.keys(kinds[i]) : column.results())));
    },
    fields: unite(fieldsOf(...selectors), inner.fields),
    codec: groupsCodec(selectors, inner, kindsOf),
    compile(scope): TableStep {
      const step = new GroupStep(
        scope,
        selectors.map((selector) => scope.keys(selector, 'tabulating', false)),
        inner.compile(scope.inGroups()),
      );
      const container = (outer: number): Groups => {
        const groups = new Groups();
        const { size, idAt } = step.container(outer);
        for (let row = 0; row < size; row++)
          groups.put(
            keys.map((_, i) => step.keyOf(idAt(row), i)),
            step.inner.container(idAt(row)),
            inner,
          );
        return groups;
      };
      return { ...feeding(step, (rows) => step.fold(rows)), container, groups: step };
    },
    // Column by column, straight from the kernels' tables: no object for a group outlives its row.
    *finishStep(tableStep, outer): Work<unknown> {
      const step = (tableStep as TableStep).groups;
      const groups = step.container(outer);
      const columns: unknown[] = [];
      for (const [i, kind] of sourceKinds().entries()) columns.push(yield* keyColumn(step, groups, i, kind));
      for (const [i, branch] of branches.entries())
        columns.push(
          yield* resultColumn(step, groups, branch, (step.inner as Fork<unknown[]>).branches[i] as Step<unknown>),
        );
      return table(columns);
    },
  };
  return builtIn(definition);
}

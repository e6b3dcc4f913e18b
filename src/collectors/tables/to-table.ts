import type { Column } from '../../columns/column.js';
import { columnOfLog } from '../../columns/log-column.js';
import { kindBehind } from '../../columns/source-kinds.js';
import { madeTable } from '../../columns/table.js';
import type { ColumnFor, Table, TableOf } from '../../columns/types.js';
import { logCodec, ValueLog } from '../../columns/value-log.js';
import { wrongType } from '../../core/arguments.js';
import { type ColumnKinds, corrupt } from '../../core/bytes.js';
import { isPlainObject } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { elementFailure, show } from '../../core/errors.js';
import { compareNaturally } from '../../core/order.js';
import type { Routine } from '../../core/routine.js';
import { type Storage, storageNamed } from '../../memory/storage.js';
import { builtIn, characteristicsOf, definitionOf, finishingBy } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import { namedValueOf } from '../../selectors/named-values.js';
import type { AnySelector, Field, Given, LooseSelector, Reader, Selected, TakenBy } from '../../selectors/selector.js';
import { identity, readerOf } from '../../selectors/selector.js';
import { logStep } from '../../steps/log-step.js';
import { requireKernelOperand, type Scope } from '../../steps/scope.js';
import { fork, reshaped, type Step } from '../../steps/step.js';
import { forking } from '../composition/composition.js';
import { columnCollectors } from '../windows/per-element.js';
import { stretchesOfObjects } from './from-objects.js';

const isObject = (element: unknown): element is object => typeof element === 'object' && element !== null;

/** The columns so far, in the order in which they were first met. */
class TableLog {
  rows = 0;
  readonly names: string[] = [];
  readonly logs: ValueLog[] = [];
  private readonly byName = new Map<string, ValueLog>();
  /** The kinds of the source's columns, once a record has told them. */
  kinds: Map<string, Storage | undefined> | undefined;

  constructor(names: readonly string[]) {
    for (const name of names) this.logOf(name);
  }

  /** The log of a column, which has a value for each row so far. */
  logOf(name: string): ValueLog {
    let log = this.byName.get(name);
    if (log === undefined) {
      log = new ValueLog();
      this.byName.set(name, log);
      this.names.push(name);
      this.logs.push(log);
    }
    log.padTo(this.rows);
    return log;
  }

  addFields(element: unknown): void {
    if (!isObject(element))
      throw elementFailure(
        TypeError,
        'VALUE_TYPE',
        (where) =>
          `toTable needs objects, but the element${where} is ${show(element)}. Name a column for it, as in toTable({ value: identity }).`,
      );
    const { names, logs, rows } = this;
    let position = 0;
    for (const name in element) {
      const usual = logs[position];
      const log = names[position++] === name && usual?.length === rows ? usual : this.logOf(name);
      log.push(namedValueOf(element, name)?.value ?? (element as Record<string, unknown>)[name]);
    }
    this.rows++;
  }

  append(other: TableLog): this {
    for (const name of other.names) this.logOf(name).concat(other.logOf(name));
    for (const [name, kind] of other.kinds ?? []) {
      this.kinds ??= new Map();
      this.kinds.set(name, !this.kinds.has(name) || this.kinds.get(name) === kind ? kind : undefined);
    }
    this.rows += other.rows;
    return this;
  }
}

type Chosen = readonly (readonly [name: string, selector: AnySelector])[];

function chosenBy(columns: unknown): Chosen | undefined {
  if (columns === undefined) return undefined;
  if (isPlainObject(columns) && Object.keys(columns).length > 0)
    return Object.entries(columns as Record<string, AnySelector>);
  if (Array.isArray(columns) && columns.length > 0 && columns.every((name) => typeof name === 'string'))
    return [...new Set<string>(columns)].map((name) => [name, name]);
  throw wrongType(
    'the columns of toTable',
    "some field names, or an object such as { total: times('price', 'quantity') }",
    columns,
  );
}

function tableStep(scope: Scope, chosen: Chosen | undefined): Step<TableLog> {
  const columns = chosen ?? scope.everyField().map((name) => [name, name] as const);
  const steps = columns.map(([name, selector]) =>
    logStep(scope, requireKernelOperand(scope, selector, `'${name}' in toTable`)),
  );
  // A worker may have the fields in another order.
  const order = [...columns.keys()].sort((a, b) => compareNaturally(columns[a]?.[0], columns[b]?.[0]));
  return reshaped(fork(order.map((position) => steps[position] as Step<ValueLog>)), (logs) => {
    const rows = logs[0]?.length ?? 0;
    // Where no row arrives, nothing shows what fields the rows have.
    const table = new TableLog(chosen || rows > 0 ? columns.map(([name]) => name) : []);
    for (const [i, log] of rows > 0 ? logs.entries() : [])
      table.logOf(columns[order[i] as number]?.[0] as string).append(log.stretches);
    table.rows = rows;
    return table;
  });
}

/** The elements as a table, with a column for each field that any of them has. */
export function toTable<T>(): Collector<T, unknown, TableOf<T>>;
/** The elements as a table with a column for each selector, and for each `over`, `rolling`, `lagging` or `ranking`. */
export function toTable<
  T,
  const Columns extends Record<string, LooseSelector<T> | Collector<Given<T>, unknown, Column<unknown>>>,
>(
  columns: Columns,
): Collector<
  T & TakenBy<Columns[keyof Columns]>,
  unknown,
  Table<{ -readonly [Name in keyof Columns]: ColumnOf<T, Columns[Name]> }>
>;
/** The elements as a table of these fields. */
export function toTable<T, const F extends Field<T>>(
  columns: readonly F[],
): Collector<T, unknown, TableOf<{ [Name in F]: Selected<T, Name> }>>;
export function toTable(columns?: unknown): Collector<unknown, unknown, unknown> {
  const chosen = chosenBy(columns);
  return chosen?.some(([, column]) => typeof column === 'object' && column !== null)
    ? withCollectors(chosen)
    : ofSelectors(chosen);
}

/** The column that a selector or a collector gives a table. */
type ColumnOf<T, Maker> = Maker extends { finisher(container: never): infer R } ? R : ColumnFor<Selected<T, Maker>>;

/** A table of which collectors make some columns, beside the one table that all its selectors make. */
function withCollectors(chosen: Chosen): Collector<unknown, unknown, unknown> {
  const made = chosen.filter(([, column]) => typeof column === 'object');
  for (const [name, column] of made)
    if (columnCollectors.get(column as object) === undefined)
      throw wrongType(
        `'${name}' in toTable`,
        "a selector, or over, rolling, lagging or ranking (to give each row a collector's result, put that in over)",
        column,
      );
  const selected = ofSelectors(chosen.filter((column) => !made.includes(column)));
  const branches = [selected, ...made.map(([, column]) => column)].map((part) => definitionOf(part as never, ''));
  return forking('toTable', [Object.fromEntries(chosen)], branches, ([table, ...columns]) =>
    madeTable(
      chosen.map((column) => [
        column[0],
        columns[made.indexOf(column)] ?? (table as Record<string, unknown>)[column[0]],
      ]),
    ),
  );
}

function ofSelectors(chosen: Chosen | undefined): Collector<unknown, unknown, unknown> {
  const selectors = new Map(chosen);
  const names = [...selectors.keys()];
  const readers = names.map((name) => readerOf(selectors.get(name), `'${name}' in toTable`));
  const kindOf = (table: TableLog, name: string, kinds: ColumnKinds | undefined): Storage | undefined =>
    table.kinds ? table.kinds.get(name) : kindBehind(selectors.get(name) ?? name, kinds);

  function* takeItems(container: unknown, items: readonly unknown[]): Routine<number> {
    const table = container as TableLog;
    const fields = chosen ? ([...selectors.values()] as string[]) : isObject(items[0]) ? Object.keys(items[0]) : [];
    const stretches = yield* stretchesOfObjects(items, fields, chosen === undefined);
    for (const [i, stretch] of (stretches ?? []).entries())
      table.logOf((chosen ? names : fields)[i] as string).append([stretch]);
    table.rows = stretches?.[0]?.values.length ?? 0;
    return table.rows;
  }

  function* finish(table: TableLog, kinds?: ColumnKinds): Routine<unknown> {
    const entries: [string, unknown][] = [];
    for (const name of table.names)
      entries.push([name, yield* columnOfLog(table.logOf(name), kindOf(table, name, kinds))]);
    return madeTable(entries);
  }

  return builtIn<unknown, TableLog, unknown>({
    plan: { factory: 'toTable', args: chosen ? [Object.fromEntries(chosen)] : [] },
    characteristics: characteristicsOf(),
    supplier: () => new TableLog(names),
    accumulator(table, element) {
      if (chosen === undefined) return table.addFields(element);
      for (let i = 0; i < readers.length; i++) (table.logs[i] as ValueLog).push((readers[i] as Reader)(element));
      table.rows++;
    },
    takeItems:
      chosen?.length === 0 || chosen?.some(([, selector]) => typeof selector !== 'string') ? undefined : takeItems,
    combiner: (left, right) => left.append(right),
    ...finishingBy(finish),
    usage: using({ inputs: chosen ? [...selectors.values()] : [identity] }),
    codec: {
      write(out, table) {
        out.count(table.names.length);
        for (const name of table.names) {
          out.string(name);
          out.string(kindOf(table, name, out.kinds)?.name ?? '');
          logCodec.write(out, table.logOf(name));
        }
      },
      read(input) {
        const table = new TableLog(names);
        table.kinds = new Map();
        for (let left = input.length(); left > 0; left--) {
          const name = input.string();
          table.kinds.set(name, storageNamed(input.string()));
          table.logOf(name).append(logCodec.read(input).stretches);
        }
        table.rows = table.logs[0]?.length ?? 0;
        if (table.logs.some(({ length }) => length !== table.rows)) throw corrupt("a table's columns differ in length");
        return table;
      },
    },
    compile: (scope) => tableStep(scope, chosen),
  });
}

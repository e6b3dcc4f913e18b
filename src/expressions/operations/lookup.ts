import { wrongType } from '../../core/arguments.js';
import { isPlainObject } from '../../core/codec.js';
import { elementFailure, show } from '../../core/errors.js';
import { isMap, isPlainDate, isSet } from '../../core/kinds.js';
import { isAbsent, type Missing } from '../../core/missing.js';
import { ownKey } from '../../core/value-keys.js';
import { typedArrayName } from '../../memory/storage.js';
import { type EntrySource, MappedEntries, type NumberedValues } from '../../operands/mapped-entries.js';
import { Operand } from '../../operands/operand.js';
import type { PackedTable, TableValues } from '../../operands/tables.js';
import { entriesFor, packedValues, typeHolding, valueIn } from '../../operands/tables.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { Given, Numeric, Picked, Picker, Reader, Selector } from '../../selectors/selector.js';
import { identity, readerOf } from '../../selectors/selector.js';
import { indexOfKeys, positionIn } from '../../text/key-index.js';
import type { Demand, Expression, One, Operation } from '../expression.js';
import { applying, chained, comparingDemand } from '../expression.js';
import { expressionOf, planned } from '../plan.js';

/** A function of a column with up to this many values is worth turning into a table for workers. */
const MOST_TABLED = 4096;

/** A table, or a function that stands for one. */
interface Table {
  /** The entry for a value; `undefined` if there is none. */
  readonly find: Reader;
  /** Its keys and values, unless it is a function. */
  readonly packed?: () => LookupTable;
  readonly demand?: Demand | undefined;
  /** Says what keeps the job on the calling thread, given the entries that are looked up. */
  note(work: Workspace, entries?: EntrySource): void;
}

/** A table as plain data. One that stands for a function is as untyped as that. */
interface LookupTable extends PackedTable {
  readonly isUntyped: boolean;
}

/** The list of the values of several selectors. */
const KEY_LIST: Operation = {
  name: 'a list of keys',
  reader: (operands) => (element) => operands.map(({ read }) => read(element)),
};

/** @param requiredBy Given if a key that the table lacks is an error: whose. */
function finding(table: Table, requiredBy?: string): Operation<One> {
  const find = (key: unknown): unknown => {
    const entry = table.find(key);
    if (entry !== undefined || requiredBy === undefined || isAbsent(key)) return entry ?? null;
    const cure = 'Add it to the table; or wrap the lookup in coalesce, with the value that such a key is to have.';
    throw elementFailure(
      RangeError,
      'MISSING_VALUE',
      (where) => `A lookup in ${requiredBy} has no entry for ${show(key)}${where}. ${cure}`,
    );
  };
  return {
    name: 'lookup',
    onlyFinds: true,
    ...(table.packed && { packed: table.packed }),
    demands: ([key]) => [key, table.demand],
    requiringKeys: (owner) => finding(table, owner),
    reader:
      ([{ read }]) =>
      (element) =>
        find(read(element)),
    value(compiler, [operand]) {
      const { work } = compiler;
      const list =
        operand.kind === 'operation' &&
        operand.operation === KEY_LIST &&
        operand.operands.map((key) => compiler.value(key));
      const [keys, packed] = [list || compiler.value(operand), table.packed?.()];

      work.facts.hasChecks ||= requiredBy !== undefined;
      if (packed && !packed.isUntyped && requiredBy === undefined && keys instanceof Operand) {
        table.note(work);
        return entriesFor(
          keys,
          packed,
          (key) => positionIn(packed.index, key),
          () => compiler.entriesOf(keys),
        );
      }
      const entries = compiler.entriesOf(keys);
      table.note(work, entries);
      return new MappedEntries(
        entries,
        find,
        packed && !packed.isUntyped ? typeHolding(packed.values) : { holds: undefined },
      );
    },
  };
}

function lookingUp(selector: unknown, table: Table): Expression {
  const keyOf = (key: unknown): Expression => expressionOf(key, 'the selector of lookup');
  return applying(finding(table), [
    Array.isArray(selector) ? applying(KEY_LIST, selector.map(keyOf)) : keyOf(selector),
  ]);
}

/** The same formula, in which a key that a lookup lacks is an error of `owner`, but where a missing value is provided for. */
export function requiringKeys(formula: Expression, owner: string): Expression {
  if (formula.kind !== 'operation' || formula.operation.takesAbsentFields) return formula;
  const { operation } = formula;
  const given = operation.isChain ? chained(operation, formula.operands) : formula.operands;
  const operands = given.map((operand) => requiringKeys(operand, owner));
  const isSame = !operation.requiringKeys && operands.every((operand, i) => operand === given[i]);
  return isSame ? formula : applying(operation.requiringKeys?.(owner) ?? operation, operands);
}

const isData = (value: unknown): boolean =>
  (Object(value) !== value && typeof value !== 'symbol') || isPlainDate(value);

function findIn({ index, values, isUntyped }: LookupTable, key: unknown): unknown {
  const position = positionIn(index, key);
  // A function that gives nothing has no entry.
  return position === index.size ? undefined : (valueIn(values, position) ?? (isUntyped ? undefined : null));
}

/** What `lookup` makes of a table: its keys and its values as lists, which is how a record holds it. */
export function lookupEntries(
  selector: unknown,
  ofMap: unknown,
  keys: unknown,
  values: unknown,
  isUntyped = false,
): Reader {
  if (!Array.isArray(keys) || !Array.isArray(values) || keys.length !== values.length)
    throw wrongType('the entries of lookup', 'two lists of one length', keys);
  let known: LookupTable | undefined;
  const packed = (): LookupTable =>
    (known ??= {
      index: indexOfKeys(ofMap ? 'group' : 'own property', keys),
      values: packedValues(values, identity) as TableValues,
      isUntyped,
    });
  const note = ({ facts }: Workspace): void => {
    const { index, values: own } = packed();
    if (index.identities.size > 0 || ('codes' in own && !own.distinct.every(isData)))
      facts.localReason = 'The table of lookup holds objects, of which a worker would have only copies.';
  };
  const demand = Array.isArray(selector) ? undefined : comparingDemand('lookup', ofMap ? 'key' : 'property', keys);
  return planned(
    'lookupEntries',
    [selector, ofMap, keys, values, isUntyped],
    lookingUp(selector, { find: (key) => findIn(packed(), key), note, packed, demand }),
  );
}

/** On a worker, the lookup in a table that the calling thread has built. */
export function lookupIn(selector: unknown, table: LookupTable): Reader {
  return planned(
    'lookupIn',
    [selector],
    lookingUp(selector, { find: (key) => findIn(table, key), note() {}, packed: () => table }),
  );
}

/** The lookup of what `find` gives for each of some entries; `undefined` if that throws or is no plain data. */
function tabled(selector: unknown, find: Reader, entries: NumberedValues): Reader | undefined {
  const keys = Array.from({ length: entries.size }, (_, code) => entries.valueAt(code));
  try {
    const values = keys.map(find);
    return [...keys, ...values].every(isData) ? lookupEntries(selector, true, keys, values, true) : undefined;
  } catch {
    return undefined;
  }
}

function lookupBy(selector: unknown, compute: Reader): Reader {
  const find = (value: unknown): unknown => (isAbsent(value) ? undefined : (compute(value) ?? undefined));
  const note = ({ facts }: Workspace, entries?: EntrySource): void => {
    const { isFixed, current } = entries as EntrySource;
    const isTabled = isFixed && typeof selector === 'string' && current().size <= MOST_TABLED;
    facts.hasChecks = true;
    facts.tabledLookups.set(built, () => (isTabled ? tabled(selector, find, current()) : undefined));
  };
  const built: Reader = planned('lookup', [selector, compute], lookingUp(selector, { find, note }));
  return built;
}

/** What a function gives for a value, or `null` for a missing one. It must depend on the value alone, as it may be called just once for each different one. */
export function lookup<T, F extends string, V = never, R = unknown>(
  selector: Picker<T, F, V>,
  compute: (value: NonNullable<Given<Picked<T, F, V>>>) => R,
): (element: T) => NonNullable<R> | null;
/** The same, away from any stream, with the field's type taken from the function. */
export function lookup<const F extends string, V, R>(
  field: F,
  compute: (value: V) => R,
): (element: { readonly [Name in F]?: V | Missing }) => NonNullable<R> | null;
/** The entry of a `Map` for a value, or `null`. Keys compare as those of groups do, but a bigint and the number that equals it find each other. */
export function lookup<T, R>(
  selector: Selector<T>,
  table: ReadonlyMap<unknown, R>,
): (element: T) => NonNullable<R> | null;
/** The entry for several keys, in a `Map` that `groupingBy` made of them; or `null`. */
export function lookup<T, R>(
  selectors: readonly Selector<T>[],
  table: ReadonlyMap<readonly unknown[], R>,
): (element: T) => NonNullable<R> | null;
/** The item of an array or a typed array at an index, or `null`. */
export function lookup<T, R>(
  selector: Selector<T, Numeric>,
  table: ArrayLike<R> & Iterable<R> & object,
): (element: T) => NonNullable<R> | null;
/** The own property of a plain object for a value, or `null`. */
export function lookup<T, Table extends object>(
  selector: Selector<T>,
  table: Table & { readonly [Symbol.iterator]?: never; readonly call?: string | number | boolean | null },
): (element: T) => NonNullable<Table[keyof Table]> | null;
export function lookup(selector: unknown, table: unknown): Reader {
  if (Array.isArray(selector)) {
    const fits = (key: unknown): boolean => Array.isArray(key) && key.length === selector.length;
    if (selector.length === 0) throw wrongType('the selectors of lookup', 'at least one key', selector);
    if (!isMap(table) || ![...table.keys()].every(fits))
      throw wrongType(
        'the table of lookup',
        `a Map whose keys are arrays of ${selector.length}, as groupingBy makes of such a list`,
        table,
      );
    return lookupEntries([...selector], true, [...table.keys()].map(ownKey), [...table.values()]);
  }
  if (typeof table === 'function') return lookupBy(selector, readerOf(table, 'the table of lookup'));
  if (isMap(table)) return lookupEntries(selector, true, [...table.keys()], [...table.values()]);
  if (isPlainObject(table)) return lookupEntries(selector, false, Object.keys(table), Object.values(table));
  if (Array.isArray(table) || typedArrayName(table))
    return lookupEntries(selector, true, [...(table as unknown[]).keys()], [...(table as unknown[])]);
  const expected = `a Map, a plain object, an array or a function${isSet(table) ? ' (to test for membership, use isIn)' : ''}`;
  throw wrongType('the table of lookup', expected, table);
}

import { wrongType } from '../../core/arguments.js';
import { isPlainObject } from '../../core/codec.js';
import { elementFailure, show } from '../../core/errors.js';
import { KeyMap } from '../../core/key-map.js';
import { isMap, isPlainDate, isSet } from '../../core/kinds.js';
import type { Missing } from '../../core/missing.js';
import { isAbsent } from '../../core/missing.js';
import { Lane } from '../../memory/storage.js';
import type { EntrySource, NumberedValues, ResultType } from '../../operands/mapped-entries.js';
import { MappedEntries } from '../../operands/mapped-entries.js';
import type { Given, Picked, Picker, Reader, Selector } from '../../selectors/selector.js';
import { readerOf } from '../../selectors/selector.js';
import type { Demand, Expression, One, Operation } from '../expression.js';
import { applying, chained, comparingDemand } from '../expression.js';
import { expressionOf, planned } from '../plan.js';

/** The lane or the kind of code that holds all of some values. */
function typeHolding(values: readonly unknown[]): ResultType {
  const areAll = (test: (value: unknown) => boolean): boolean =>
    values.every((value) => isAbsent(value) || test(value));
  if (areAll((value) => typeof value === 'string')) return { holds: 'string' };
  if (areAll((value) => typeof value === 'boolean')) return { holds: 'boolean' };
  if (areAll((value) => typeof value === 'number')) return { lane: Lane.F64, big: false, nullable: true };
  const isLong = (value: unknown): boolean => typeof value === 'bigint' && BigInt.asIntN(64, value) === value;
  if (areAll(isLong)) return { lane: Lane.I64, big: true, nullable: true };
  return areAll(isPlainDate) ? { lane: Lane.F64, big: false, nullable: true, dates: true } : { holds: undefined };
}

/** A function of a column with up to this many values is worth turning into a table for workers. */
const MOST_TABLED = 4096;

/** A table, or a function that stands for one. */
interface Table {
  /** The entry for a value; `undefined` if there is none. */
  readonly find: Reader;
  readonly type: ResultType;
  readonly demand?: Demand | undefined;
  /** Says what keeps the job on the calling thread, given the entries that are looked up. */
  note(entries: EntrySource): void;
}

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
    demands: ([key]) => [key, table.demand],
    requiringKeys: (owner) => finding(table, owner),
    reader:
      ([{ read }]) =>
      (element) =>
        find(read(element)),
    value(compiler, [operand]) {
      const entries = compiler.entriesOf(compiler.value(operand));
      table.note(entries);
      compiler.work.facts.hasChecks ||= requiredBy !== undefined;
      return new MappedEntries(entries, find, table.type);
    },
  };
}

const lookingUp = (selector: unknown, table: Table): Expression =>
  applying(finding(table), [expressionOf(selector, 'the selector of lookup')]);

/** The same formula, in which a key that a lookup lacks is an error of `owner`, but where a missing value is provided for. */
export function requiringKeys(formula: Expression, owner: string): Expression {
  if (formula.kind !== 'operation' || formula.operation.takesAbsentFields) return formula;
  const { operation } = formula;
  const given = operation.isChain ? chained(operation, formula.operands) : formula.operands;
  const operands = given.map((operand) => requiringKeys(operand, owner));
  const isSame = !operation.requiringKeys && operands.every((operand, i) => operand === given[i]);
  return isSame ? formula : applying(operation.requiringKeys?.(owner) ?? operation, operands);
}

/** The number that equals a bigint, or the bigint that equals a number; `undefined` if there is none. */
function twinOf(value: unknown): unknown {
  if (typeof value === 'number') return Number.isInteger(value) ? BigInt(value) : undefined;
  return typeof value === 'bigint' && Number.isFinite(Number(value)) && BigInt(Number(value)) === value
    ? Number(value)
    : undefined;
}

/** Finds the positions of a `Map`'s keys. */
function mapFinder(keys: readonly unknown[]): (value: unknown) => number | undefined {
  const positions = new KeyMap<unknown, number>();
  for (const [position, key] of keys.entries())
    if (positions.get(key ?? null) === undefined) positions.add(key ?? null, position);
  const types = new Set(keys.map((key) => typeof key));
  return (value) => {
    const position = positions.get(value ?? null);
    const mayHaveTwin = position === undefined && types.has(typeof value === 'number' ? 'bigint' : 'number');
    return position ?? (mayHaveTwin ? positions.get(twinOf(value)) : undefined);
  };
}

/** Finds the positions of an object's own properties. A missing value, or an object, names none. */
function propertyFinder(keys: readonly unknown[]): (value: unknown) => number | undefined {
  const positions = new Map(keys.map((key, position) => [key, position]));
  return (value) => (isAbsent(value) || Object(value) === value ? undefined : positions.get(String(value)));
}

const isData = (value: unknown): boolean =>
  (Object(value) !== value && typeof value !== 'symbol') || isPlainDate(value);

/** What `lookup` makes of a table: its keys and its values as lists, which is how it travels. One that stands for a function is as untyped as that. */
export function lookupEntries(
  selector: unknown,
  ofMap: unknown,
  keys: unknown,
  values: unknown,
  isUntyped = false,
): Reader {
  if (!Array.isArray(keys) || !Array.isArray(values) || keys.length !== values.length)
    throw wrongType('the entries of lookup', 'two lists of one length', keys);
  let positionOf: ReturnType<typeof mapFinder> | undefined;
  const find = (value: unknown): unknown => {
    positionOf ??= ofMap ? mapFinder(keys) : propertyFinder(keys);
    const position = positionOf(value);
    // A function that gives nothing has no entry.
    return position === undefined ? undefined : (values[position] ?? (isUntyped ? undefined : null));
  };
  const isPortable = keys.every(isData) && values.every(isData);
  const note = ({ work }: EntrySource): void => {
    if (!isPortable)
      work.facts.localReason = 'The table of lookup holds objects, of which a worker would have only copies.';
  };
  return planned(
    'lookupEntries',
    [selector, ofMap, keys, values, isUntyped],
    lookingUp(selector, {
      find,
      note,
      type: isUntyped ? { holds: undefined } : typeHolding(values),
      demand: comparingDemand('lookup', ofMap ? 'key' : 'property', keys),
    }),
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
  const note = ({ work: { facts }, isFixed, current }: EntrySource): void => {
    const isTabled = isFixed && typeof selector === 'string' && current().size <= MOST_TABLED;
    facts.hasChecks = true;
    facts.standIns.set(built, () => (isTabled ? tabled(selector, find, current()) : undefined));
  };
  const built: Reader = planned(
    'lookup',
    [selector, compute],
    lookingUp(selector, { find, note, type: { holds: undefined } }),
  );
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
/** The own property of a plain object for a value, or `null`. */
export function lookup<T, Table extends object>(
  selector: Selector<T>,
  table: Table & { readonly [Symbol.iterator]?: never; readonly call?: string | number | boolean | null },
): (element: T) => NonNullable<Table[keyof Table]> | null;
export function lookup(selector: unknown, table: unknown): Reader {
  if (typeof table === 'function') return lookupBy(selector, readerOf(table, 'the table of lookup'));
  if (isMap(table)) return lookupEntries(selector, true, [...table.keys()], [...table.values()]);
  if (isPlainObject(table)) return lookupEntries(selector, false, Object.keys(table), Object.values(table));
  const expected = `a Map, a plain object or a function${isSet(table) || Array.isArray(table) ? ' (to test for membership, use isIn)' : ''}`;
  throw wrongType('the table of lookup', expected, table);
}

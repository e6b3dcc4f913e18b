// The entries of a user's table for each row's key: found by the kernels for numbers, and once for each different key otherwise.

import type { Vector } from '../columns/series.js';
import { isPlainDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { Lane, type TypedArray } from '../memory/storage.js';
import type { Rows } from '../runtime/rows.js';
import { Slots } from '../runtime/slots.js';
import type { Workspace } from '../runtime/workspace.js';
import { identity, type Reader } from '../selectors/selector.js';
import { BIGINT_TAG, type KeyIndex, NUMBER_TAG } from '../text/key-index.js';
import { filledWith } from './constants.js';
import { asDoubles, required } from './conversions.js';
import type { EntryKernel, EntrySource } from './mapped-entries.js';
import { entriesIn, MappedEntries, type ResultType, UNKNOWN } from './mapped-entries.js';
import { blended, constantMask } from './masks.js';
import { Operand } from './operand.js';
import { onBytes } from './text-search.js';

/** The values of a table, by position, as plain data. The place after the last stands for a key that the table lacks. */
export type TableValues =
  | { readonly numbers: Int32Array | Float64Array }
  /** Code 0 is `undefined`. */
  | { readonly codes: Int32Array; readonly distinct: readonly unknown[] };

/** Packs what `copyOf` makes of each of some values. It is `undefined` if that gives nothing for one which is present. */
export function packedValues(values: ArrayLike<unknown>, copyOf: Reader): TableValues | undefined {
  const { length } = values;
  let [areNumbers, areInts] = [true, true];
  for (let i = 0; areNumbers && i < length; i++) {
    const value = values[i];
    areNumbers = typeof value === 'number';
    areInts &&= areNumbers && Object.is((value as number) | 0, value);
  }
  if (areNumbers) {
    const numbers = new (areInts ? Int32Array : Float64Array)(length + 1);
    numbers.set(values as ArrayLike<number>);
    return { numbers };
  }
  const [codes, distinct, known] = [new Int32Array(length + 1), [undefined] as unknown[], new Map<unknown, number>()];
  for (let i = 0; i < length; i++) {
    const value = values[i];
    if (value === undefined) continue;
    // A Map would take -0 for 0.
    if (Object.is(value, -0) || !known.has(value)) {
      const code = distinct.push(copyOf(value)) - 1;
      if (distinct[code] === undefined) return undefined;
      codes[i] = code;
      if (!Object.is(value, -0)) known.set(value, code);
    } else codes[i] = known.get(value) as number;
  }
  return { codes, distinct };
}

/** The value at a position. */
export function valueIn(values: TableValues, position: number): unknown {
  if ('codes' in values) return values.distinct[values.codes[position] as number];
  return position < values.numbers.length - 1 ? values.numbers[position] : undefined;
}

/** The lane or the kind of code that holds all of a table's values. */
export function typeHolding(values: TableValues): ResultType {
  const areAll = (test: (value: unknown) => boolean): boolean =>
    'codes' in values && values.distinct.every((value) => isAbsent(value) || test(value));
  if (areAll((value) => typeof value === 'string')) return { holds: 'string' };
  if (areAll((value) => typeof value === 'boolean')) return { holds: 'boolean' };
  if ('numbers' in values || areAll((value) => typeof value === 'number'))
    return { lane: Lane.F64, big: false, nullable: true };
  const isLong = (value: unknown): boolean => typeof value === 'bigint' && BigInt.asIntN(64, value) === value;
  if (areAll(isLong)) return { lane: Lane.I64, big: true, nullable: true };
  return areAll(isPlainDate) ? { lane: Lane.F64, big: false, nullable: true, dates: true } : { holds: undefined };
}

/** A function that gives the address of an array's copy in WASM memory, which is made when the first rows need it. */
function resident(work: Workspace, array: TypedArray): () => number {
  const copy = new Slots(work, array.BYTES_PER_ELEMENT);
  return () => {
    if (copy.size === 0) work.machine.write(copy.reserveExactly(array.length), array);
    return copy.addressOf(0);
  };
}

const hashBitsOf = (slots: Int32Array): number => Math.log2(slots.length / 4);

/** The kernel that finds the positions of strings which are still bytes; or with `asFlags`, whether they have any. */
export function textFinder(
  keys: Operand,
  { rules, size, slots, units }: KeyIndex,
  asFlags: boolean,
): EntryKernel | undefined {
  if (keys.dictionary?.holds !== 'string' || slots === undefined || !units?.length) return undefined;
  const [table, text] = [resident(keys.work, slots), resident(keys.work, units)];
  // A name that is not found as it is may yet be a number's, or be inherited.
  const lacking = rules.endsWith('property') ? UNKNOWN : asFlags ? 0 : size;
  return onBytes(keys, ({ machine, bytes, offsets, size: end }, first, words) =>
    machine.kernels.findTexts(bytes, offsets, first, end, table(), hashBitsOf(slots), text(), asFlags, lacking, words),
  );
}

/** Gives the address of the positions of some rows' keys, and whether the table is sure to have them all. */
type Search = (rows: Rows) => [address: number, hasAll: unknown];

function searchOfIntegers(keys: Operand, { size, least, positions }: KeyIndex): Search {
  const [doubles, table] = [
    keys.lane === Lane.I32 ? undefined : asDoubles(keys),
    positions && resident(keys.work, positions),
  ];
  return (rows) => {
    const { machine, count } = rows;
    const [{ kernels }, target] = [machine, machine.scratch(4 * count)];
    if (doubles) kernels.toIndexes(rows.vector(doubles).address, count, target);
    const hasAll = kernels.findWords(
      doubles ? target : rows.vector(keys).address,
      count,
      least,
      (positions?.length ?? size + 1) - 1,
      target,
    );
    if (table) kernels.lookUpWords(target, count, table(), target);
    return [target, hasAll && !table];
  };
}

function searchByHash(keys: Operand, size: number, slots: Int32Array): Search {
  const [[wide, tag], table] = [
    keys.big ? [keys, BIGINT_TAG] : [asDoubles(keys), NUMBER_TAG],
    resident(keys.work, slots),
  ];
  keys.work.facts.cost += 4;
  return (rows) => {
    const [{ machine, count }, { address }] = [rows, rows.vector(wide)];
    const target = machine.scratch(4 * count);
    machine.kernels.findHashed(address, count, tag, table(), hashBitsOf(slots), size, target);
    return [target, false];
  };
}

/** For keys that the kernels do not search for, `find` is asked once for each different one. */
function searchOfEntries(entries: EntrySource, find: Reader<number>, kernel: EntryKernel | undefined): Search {
  const found = new MappedEntries(entries, find, { lane: Lane.I32, big: false, nullable: false }, kernel);
  return (rows) => [rows.vector(found).address, false];
}

/** Whether the kernels find every key that these numbers or bigints equal. */
function isSearchable({ dictionary, dates, big, lane }: Operand, { rules, types, slots }: KeyIndex): boolean {
  if (dictionary || dates) return false;
  if (!big) return rules !== 'group' || !types.has('bigint');
  return (
    lane === Lane.I64 && slots !== undefined && (rules === 'strict' || (rules === 'group' && !types.has('number')))
  );
}

/**
 * The position of each row's key, which is missing, and the table's size, where the table lacks that.
 * `find` gives the position of any key, and is given `null` for a missing one.
 */
export function positionsOf(
  keys: Operand,
  index: KeyIndex,
  find: Reader<number>,
  entriesOf: () => EntrySource,
): Operand {
  const { work, lane, range } = keys;
  const { size, slots, positions, least } = index;
  const isByKernels = isSearchable(keys, index) && find(null) === size;
  const isDense = isByKernels && !slots && !positions && least === 0;
  if (isDense && lane === Lane.I32 && !keys.nullable && range && range.least >= 0 && range.greatest < size) return keys;
  const kernel = textFinder(keys, index, false);
  const search = !isByKernels
    ? searchOfEntries(kernel ? entriesIn(keys, false) : entriesOf(), find, kernel)
    : slots
      ? searchByHash(keys, size, slots)
      : searchOfIntegers(keys, index);
  const type = { lane: Lane.I32, big: false };
  const [lacking, bounds] = [filledWith(work, type, size), BigInt64Array.of(0n, BigInt(size - 1))];
  return new Operand(work, { ...type, nullable: true }, (rows) => {
    const { machine, count } = rows;
    const [[found, hasAll], present] = [search(rows), isByKernels ? rows.vector(keys).present : 0];
    if (hasAll && present === 0) return { address: found, present };
    const address = present === 0 ? found : blended(rows, 4, present, found, rows.vector(lacking).address);
    const isFound = size === 0 ? constantMask(rows, 0) : machine.scratch(count);
    if (size > 0) machine.kernels.maskBetween(Lane.I32, address, count, machine.stage(bounds), isFound);
    return { address, present: isFound };
  });
}

function valuesAt(positions: Operand, values: TableValues): Operand {
  const { work, nullable } = positions;
  const array = 'codes' in values ? values.codes : values.numbers;
  const [table, isWide] = [resident(work, array), array.BYTES_PER_ELEMENT === 8];
  const gather = (rows: Rows): Vector => {
    const [{ address, present }, { machine, count }] = [rows.vector(positions), rows];
    const target = machine.scratch(array.BYTES_PER_ELEMENT * count);
    (isWide ? machine.kernels.lookUpLongs : machine.kernels.lookUpWords)(address, count, table(), target);
    return { address: target, present };
  };
  work.facts.cost += 0.5;
  if ('numbers' in values)
    return new Operand(work, { lane: isWide ? Lane.F64 : Lane.I32, big: false, nullable }, gather);
  const entries = { size: values.distinct.length, valueAt: (code: number) => values.distinct[code] };
  return new MappedEntries(
    { work, isFixed: true, codesOf: (rows) => gather(rows).address, current: () => entries },
    identity,
    typeHolding(values),
  );
}

/** A table as plain data. */
export interface PackedTable {
  readonly index: KeyIndex;
  readonly values: TableValues;
  /** Whether a key that it lacks is an error. */
  readonly isRequired?: boolean;
}

/** The value at a position of a table. */
export function entryAt({ index, values, isRequired }: PackedTable, position: number): unknown {
  if (isRequired && position === index.size) throw new TypeError('A property is read from an entry that is not there.');
  return valueIn(values, position);
}

/** Strings that are looked up in so small a table have few different values themselves, as a rule. */
const FEW_KEYS = 256;

/** The table's value for each row's key. `find` and `entriesOf` are as for `positionsOf`. */
export function entriesFor(
  keys: Operand,
  table: PackedTable,
  find: Reader<number>,
  entriesOf: () => EntrySource,
): Operand {
  // A row's code then leads straight to its value, with no position between.
  if (keys.dictionary && table.index.size <= FEW_KEYS)
    return new MappedEntries(entriesOf(), (key) => entryAt(table, find(key)), typeHolding(table.values));
  const positions = positionsOf(keys, table.index, find, entriesOf);
  return valuesAt(table.isRequired ? required(positions) : positions, table.values);
}

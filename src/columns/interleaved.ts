import { argumentsOf, requireCount, requireOptions, wrongType } from '../core/arguments.js';
import { isPlainObject } from '../core/codec.js';
import { failure, show } from '../core/errors.js';
import {
  type Storage,
  storageMadeBy,
  storageNamed,
  type TypedArray,
  typedArrayName,
  UINT8,
} from '../memory/storage.js';
import { type Column, SeriesColumn } from './column.js';
import { MadeSeries } from './made-series.js';
import { StoredSeries } from './stored-series.js';
import { madeTable } from './table.js';
import type { Table, ValueOf } from './types.js';

const NAME = 'interleaved';

/** The constructor of a typed array, such as `Float32Array`. */
export interface FieldType {
  readonly prototype: TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

/** A field of binary records: its type, if it follows the field before it, or else its type and the offset of its first byte. */
export type RecordField = FieldType | { readonly type: FieldType; readonly offset: number };

/** The options of `interleaved` for binary records. */
export interface RecordOptions {
  /** The length of a record in bytes. By default it ends where its last field does. */
  stride?: number | undefined;
  /** Whether each field has its most significant byte first. */
  bigEndian?: boolean | undefined;
}

type ValueOfField<F> = ValueOf<
  (F extends { readonly type: infer Type } ? Type : F) extends { prototype: infer A } ? A : never
>;

type PlacedField = readonly [name: string, storage: Storage, offset: number];

function fieldsOfNames(array: unknown, names: readonly unknown[]): PlacedField[] {
  const storage = storageNamed(typedArrayName(array));
  if (storage === undefined)
    throw wrongType(
      `the array of ${NAME}`,
      'a typed array (for a buffer, give each field a type, as in { x: Float32Array })',
      array,
    );
  return names.map((name, i) => {
    if (typeof name !== 'string') throw wrongType(`a name in ${NAME}`, 'a string', name);
    if (names.indexOf(name) < i)
      throw failure(TypeError, 'ARGUMENT', `${NAME} is given the name ${show(name)} twice. Rename one.`);
    return [name, storage, i * storage.bytes];
  });
}

function fieldsOfTypes(types: Record<string, unknown>): PlacedField[] {
  const isOrdered = Object.keys(types).length === 1 || Object.values(types).every(isPlainObject);
  let end = 0;
  return Object.entries(types).map(([name, field]) => {
    const role = `the field '${name}' of ${NAME}`;
    if (!isOrdered && /^(0|[1-9]\d*)$/.test(name))
      throw failure(
        TypeError,
        'ARGUMENT',
        `JavaScript puts the name '${name}' before others, so the order of the fields of ${NAME} is lost. Give each field as { type, offset }.`,
      );
    if (isPlainObject(field)) requireOptions(field, role, ['type', 'offset']);
    const { type, offset = end } = isPlainObject(field) ? field : { type: field };
    const storage = storageMadeBy(type, `the type of ${role}`);
    requireCount(offset, `the offset of ${role}`);
    end = offset + storage.bytes;
    return [name, storage, offset];
  });
}

function bytesOf(source: unknown): Uint8Array {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (/ArrayBuffer\]$/.test(Object.prototype.toString.call(source)))
    return new Uint8Array(source as ArrayBuffer, 0, (source as ArrayBuffer).byteLength);
  throw wrongType(`the bytes of ${NAME}`, 'a buffer, a typed array or a DataView', source);
}

/** The length of a record, which every field must lie within. */
function strideOf(fields: readonly PlacedField[], given: unknown): number {
  const ends = fields.map(([, { bytes }, offset]) => offset + bytes);
  const end = ends.reduce((a, b) => Math.max(a, b));
  if (given === undefined) return end;
  requireCount(given, `the stride of ${NAME}`, 1);
  if (end <= given) return given;
  const [name] = fields[ends.indexOf(end)] as PlacedField;
  const message = `The field '${name}' of ${NAME} ends at byte ${end}, which is past the stride of ${given}. Give the stride in bytes, or correct the field.`;
  throw failure(RangeError, 'ARGUMENT', message);
}

/** A table whose rows are each `names.length` neighbouring values of a typed array. It copies nothing, so later writes show. */
export function interleaved<A extends TypedArray, const Name extends string>(
  array: A,
  names: readonly Name[],
): Table<Record<Name, Column<ValueOf<A>>>>;
/** A table whose rows are binary records, at any alignment. It copies nothing, so later writes show. */
export function interleaved<const Fields extends Record<string, RecordField>>(
  bytes: ArrayBufferLike | ArrayBufferView,
  fields: Fields,
  options?: RecordOptions,
): Table<{ -readonly [Name in keyof Fields]: Column<ValueOfField<Fields[Name]>> }>;
export function interleaved(...args: unknown[]): unknown {
  const hasNames = Array.isArray(args[1]);
  const [source, layout, options = {}] = argumentsOf(NAME, hasNames ? 2 : 3, args) as [
    unknown,
    unknown,
    RecordOptions?,
  ];
  if (!(hasNames || isPlainObject(layout)) || Object.keys(layout as object).length === 0)
    throw wrongType(`the fields of ${NAME}`, "names, as in ['x', 'y'], or types, as in { x: Float32Array }", layout);
  requireOptions(options, NAME, ['stride', 'bigEndian']);
  const { bigEndian = false } = options;
  if (typeof bigEndian !== 'boolean') throw wrongType(`the bigEndian of ${NAME}`, 'a boolean', bigEndian);
  const fields = hasNames
    ? fieldsOfNames(source, layout as unknown[])
    : fieldsOfTypes(layout as Record<string, unknown>);
  const stride = strideOf(fields, options.stride);
  const stored = (values: TypedArray): StoredSeries =>
    new StoredSeries({ storage: UINT8, nullable: false }, { values });
  // The array that was given is what `release` knows, and what shows that its buffer is detached.
  const given = typedArrayName(source) === undefined ? undefined : stored(source as TypedArray);
  given?.hold(`The array of ${NAME}`)?.();
  const records = bytesOf(source);
  const owner = given ?? stored(records);
  if (records.length % stride !== 0) {
    const [unit, bytes] = hasNames ? ['values', stride / fields.length] : ['bytes', 1];
    const [length, row] = [records.length / bytes, stride / bytes];
    const message = `${NAME} is given ${length} ${unit}, which are ${Math.floor(length / row)} rows of ${row} and ${length % row} more. Check the fields, or cut off what is no row with subarray.`;
    throw failure(RangeError, 'COLUMN_LENGTH', message);
  }
  const columnOf = ([, storage, offset]: PlacedField): Column<unknown> =>
    new SeriesColumn(
      new MadeSeries(
        records.length / stride,
        { storage, nullable: false },
        { kind: 'field', records, offset, stride, bigEndian },
        owner.inArena,
        (label) => owner.hold(label),
      ),
    );
  return madeTable(fields.map((field) => [field[0], columnOf(field)]));
}

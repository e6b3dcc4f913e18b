import type { SchemaElement, SchemaTree } from 'hyparquet';
import { limbLayout, limbName } from '../../columns/decimal-series.js';
import type { TimeUnit } from '../../columns/instants.js';
import type { ColumnType } from '../../extents/extent.js';
import { FLOAT64, INT32, INT64, UINT64 } from '../../memory/storage.js';
import { requireIntact } from './errors.js';
import type { Conversion } from './row-group.js';

/** What the option `types` of `readParquet` can ask for. */
export type ParquetType = 'bigint' | 'date' | 'number' | 'string';

/** What a column's values are in JavaScript. */
export type ValueKind = 'number' | 'bigint' | 'string' | 'boolean' | 'date' | 'object' | 'null';

/** How a column of one file is read. */
export interface ColumnKind {
  readonly value: ValueKind;
  /** Whether it holds whole numbers, which a bigint can stand for. */
  readonly isInteger?: boolean;
  /** Given for dates and timestamps, unless their stored integers are wanted. */
  readonly unit?: TimeUnit;
  /** Given for decimals, unless their stored integers are wanted. */
  readonly scale?: number;
  /** The columns that the kernels make of it, if they can: its limbs if it is a decimal, and else one. */
  readonly decoded?: readonly { readonly type: ColumnType; readonly conversion: Conversion }[] | undefined;
}

/** Whether a column of integers has no sign. */
export function isUnsigned({ converted_type: old, logical_type: type }: SchemaElement): boolean {
  return old?.startsWith('UINT_') === true || (type?.type === 'INTEGER' && !type.isSigned);
}

/** What a date or a timestamp counts; `undefined` for another column. */
export function unitOf({ type: stored, converted_type: old, logical_type: type }: SchemaElement): TimeUnit | undefined {
  if (stored === 'INT96') return 'nanosecond';
  if (stored === 'INT32') return old === 'DATE' || type?.type === 'DATE' ? 'day' : undefined;
  const unit = type?.type === 'TIMESTAMP' ? type.unit : old?.match(/^TIMESTAMP_(.*)/)?.[1];
  const units = { MILLIS: 'millisecond', MICROS: 'microsecond', NANOS: 'nanosecond' } as const;
  return stored === 'INT64' ? units[unit as keyof typeof units] : undefined;
}

/** Whether a column has dates, or times on some clock, which are instants only in a time zone. */
export function isOnTheClock(element: SchemaElement): boolean {
  const { logical_type: type } = element;
  return unitOf(element) === 'day' || (type?.type === 'TIMESTAMP' && !type.isAdjustedToUTC);
}

/** The scale of a decimal column; `undefined` for another. */
export function scaleOf({ converted_type: old, logical_type: type, scale = 0 }: SchemaElement): number | undefined {
  const found = type?.type === 'DECIMAL' ? type.scale : old === 'DECIMAL' ? scale : undefined;
  requireIntact(found === undefined || (Number.isInteger(found) && Math.abs(found) <= 1000), 'it has a false scale');
  return found;
}

/** How many digits the values of a decimal column may have. */
export function precisionOf({ logical_type: type, precision = Infinity }: SchemaElement): number {
  return type?.type === 'DECIMAL' ? type.precision : precision;
}

/** What the options say of one column of one file. */
export interface ColumnOptions {
  readonly wanted: ParquetType | undefined;
  readonly isPlain: boolean;
  readonly timeZone: string | undefined;
  /** Whether the statistics show integers past 2^53 in a stored column, which then has bigints. */
  hasLargeIntegers(leaf: SchemaTree): boolean;
  /** Whether a time keeps its digits below the millisecond. */
  readonly isFine: boolean;
  /** The message for an integer that no number holds, or a time that no `Date` does. */
  refusal(type: 'number' | 'date'): string;
}

const WIDTHS: Readonly<Record<string, number | undefined>> = { INT32: 4, FLOAT: 4, INT64: 8, DOUBLE: 8 };

function decimalKind(
  name: string,
  element: SchemaElement,
  nullable: boolean,
  scale: number,
  asBigint: boolean,
): ColumnKind {
  const isBigEndian = element.type === 'FIXED_LEN_BYTE_ARRAY';
  const width = (isBigEndian ? element.type_length : WIDTHS[`${element.type}`]) ?? 0;
  const count = precisionOf(element) <= 18 ? 1 : Math.ceil(width / 8);
  const limbs = Array.from({ length: Math.min(4, count) }, (_, limb) => {
    const { storage, ...traits } = limbLayout(limb, count, scale, nullable);
    const type = asBigint
      ? { name, storage: storage.name, nullable }
      : { ...traits, name: limbName(name, limb), storage: storage.name };
    return { type, conversion: { kind: 'limb' as const, width, limb, isBigEndian } };
  });
  const decoded = width > 0 && count <= (asBigint ? 1 : 4) ? limbs : undefined;
  return asBigint ? { value: 'bigint', isInteger: true, decoded } : { value: 'number', scale, decoded };
}

/** The type that the options ask a stored column to be read as, if it can be. */
export function wantedOf(
  leaf: SchemaTree,
  { wanted, isPlain, hasLargeIntegers }: ColumnOptions,
): ParquetType | undefined {
  if (wanted !== undefined || !isPlain) return wanted;
  return unitOf(leaf.element) !== undefined ? 'date' : hasLargeIntegers(leaf) ? undefined : 'number';
}

function flatKind(name: string, tree: SchemaTree, nullable: boolean, options: ColumnOptions): ColumnKind {
  const [{ element }, { timeZone: zone, refusal }] = [tree, options];
  const { type, converted_type: old, logical_type: logical } = element;
  const width = WIDTHS[`${type}`];
  const plain = (storage: string, conversion: Conversion, traits?: Partial<ColumnType>): ColumnKind['decoded'] => [
    { type: { name, storage, nullable, ...traits }, conversion },
  ];
  const coded = (kind: 'boolean' | 'text'): ColumnKind['decoded'] =>
    plain(INT32.name, { kind }, { nullable: false, codes: kind === 'text' ? 'string' : kind });
  const [unit, scale] = [unitOf(element), scaleOf(element)];
  const wanted = wantedOf(tree, options);
  if (scale !== undefined) return decimalKind(name, element, nullable, scale, wanted === 'bigint');
  if (unit !== undefined && wanted === 'bigint')
    return {
      value: 'bigint',
      isInteger: true,
      decoded: width ? plain(INT64.name, { kind: 'limb', width }) : undefined,
    };
  if (unit !== undefined) {
    const dates = wanted === 'date';
    const timeZone = isOnTheClock(element) ? zone : undefined;
    const decoded = width
      ? plain(
          FLOAT64.name,
          { kind: 'instant', width, unit, timeZone, refusal: refusal('date') },
          { dates, isFine: dates && options.isFine && /^(micro|nano)/.test(unit) },
        )
      : undefined;
    return { value: dates ? 'date' : 'number', unit, decoded };
  }
  if (logical?.type === 'NULL') return { value: 'null' };
  if (type === 'BOOLEAN') return { value: 'boolean', decoded: coded('boolean') };
  if (type === 'INT64' && wanted === 'number') {
    const conversion = {
      kind: 'number',
      width: 8,
      isUnsigned: isUnsigned(element),
      refusal: refusal('number'),
    } as const;
    return { value: 'number', isInteger: true, decoded: plain(FLOAT64.name, conversion) };
  }
  if (width !== undefined) {
    const isInteger = type === 'INT32' || type === 'INT64';
    const integers = isUnsigned(element) ? ['Uint32Array', UINT64.name] : [INT32.name, INT64.name];
    const storage = (isInteger ? integers : ['Float32Array', FLOAT64.name])[width / 4 - 1] as string;
    return {
      value: type === 'INT64' ? 'bigint' : 'number',
      isInteger,
      decoded: plain(storage, { kind: 'copy', width }),
    };
  }
  if (logical?.type === 'FLOAT16') return { value: 'number' };
  if (logical?.type === 'UUID') return { value: 'string' };
  const isText = type === 'BYTE_ARRAY' && !/JSON|BSON|GEO/.test(`${old} ${logical?.type}`);
  return isText ? { value: 'string', decoded: coded('text') } : { value: 'object' };
}

/** Whether a column has one value or none in each row. */
export function isFlat({ children, element }: SchemaTree): boolean {
  return children.length === 0 && element.repetition_type !== 'REPEATED';
}

/** Whether a column has named fields within it, and is no list or map. */
export function isStruct({ children, element }: SchemaTree): boolean {
  return (
    children.length > 0 && element.repetition_type !== 'REPEATED' && !(element.converted_type ?? element.logical_type)
  );
}

/** How a column is read. */
export function kindOf(name: string, tree: SchemaTree, nullable: boolean, options: ColumnOptions): ColumnKind {
  return isFlat(tree) ? flatKind(name, tree, nullable, options) : { value: 'object' };
}

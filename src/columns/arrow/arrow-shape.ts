// What apache-arrow and flechette have in common. Neither is imported: both are known by shape.
import type { TypedArray } from '../../memory/storage.js';

/** An Arrow data type. `typeId` is the number that Arrow's Schema.fbs gives it. */
export interface ArrowType {
  readonly typeId: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly bitWidth?: number;
  /** Of a date, 0 for days and 1 for milliseconds; of a timestamp, 0 for seconds up to 3 for nanoseconds. */
  readonly unit?: number;
  /** The type of a dictionary's values. */
  readonly dictionary?: ArrowType;
  /** The fields of a struct. */
  readonly children?: readonly { readonly name: string }[] | null;
}

/** apache-arrow's `Data`, or flechette's `Batch`. */
export interface ArrowChunk {
  readonly length: number;
  readonly type: ArrowType;
  readonly nullCount: number;
  readonly values: TypedArray;
  /** Where a slice starts in apache-arrow's bitmaps. Its other buffers are cut to the slice. */
  readonly offset?: number;
  readonly nullBitmap?: Uint8Array | undefined;
  readonly validity?: Uint8Array | null;
  /** Where each string starts, in apache-arrow and in flechette. */
  readonly valueOffsets?: Int32Array | BigInt64Array;
  readonly offsets?: Int32Array | BigInt64Array;
  /** The buffers that views point into, in apache-arrow and in flechette. */
  readonly variadicBuffers?: readonly Uint8Array[];
  readonly data?: readonly Uint8Array[];
  /** The values that a dictionary-encoded chunk indexes. */
  readonly dictionary?: ArrowVector;
  /** The chunks of a struct's fields. */
  readonly children?: readonly ArrowChunk[];
}

/** apache-arrow's `Vector`, or flechette's `Column`. */
export interface ArrowVector {
  readonly length: number;
  readonly type: ArrowType;
  readonly data: readonly ArrowChunk[];
  get(index: number): unknown;
}

/** A `Table` or a `RecordBatch`. */
export interface ArrowTable {
  readonly numRows: number;
  /** Only flechette tells the byte order, where 1 is big-endian. */
  readonly schema: { readonly fields: readonly { readonly name: string }[]; readonly endianness?: number };
  getChildAt(index: number): unknown;
}

/** Whether `value` is an Arrow vector. */
export function isArrowVector(value: unknown): value is ArrowVector {
  const vector = value as Partial<ArrowVector> | undefined;
  return Array.isArray(vector?.data) && typeof vector.get === 'function' && typeof vector.type?.typeId === 'number';
}

/** Whether `value` is an Arrow table or record batch. */
export function isArrowTable(value: unknown): value is ArrowTable {
  const table = value as Partial<ArrowTable> | undefined;
  return (
    typeof table?.getChildAt === 'function' && Array.isArray(table.schema?.fields) && typeof table.numRows === 'number'
  );
}

import { TILE } from '../../wasm/machine.js';
import { ChunkedSeries } from '../chunked-series.js';
import { Dictionary } from '../dictionary.js';
import { EncodedSeries, layoutFor } from '../encoded-series.js';
import type { Layout, Series, Slice } from '../series.js';
import { FLOAT64, INT32, INT64, storageNamed, typedArrayName, UINT8 } from '../storage.js';
import { requireAttached, StoredSeries } from '../stored-series.js';
import { withTileBuffers } from '../tile-buffers.js';
import type { ArrowChunk, ArrowType, ArrowVector } from './arrow-shape.js';

// In the order of Arrow's type ids.
const TYPE_NAMES = (
  'None Null Int Float Binary Utf8 Bool Decimal Date Time Timestamp Interval List Struct Union FixedSizeBinary ' +
  'FixedSizeList Map Duration LargeBinary LargeUtf8 LargeList RunEndEncoded BinaryView Utf8View ListView LargeListView'
).split(' ');
const TEXT = ['Utf8', 'LargeUtf8', 'Utf8View'];
const SUPPORTED = ['Null', 'Int', 'Float', 'Bool', 'Date', 'Timestamp', ...TEXT];

/** The name of the type of the values, through any dictionary. */
function valueTypeName(type: ArrowType): string {
  return type.dictionary ? valueTypeName(type.dictionary) : (TYPE_NAMES[type.typeId] ?? `type ${type.typeId}`);
}

/** The mask bytes of each four bits of a bitmap. */
const NIBBLE_MASKS = /* @__PURE__ */ Uint32Array.from(
  { length: 16 },
  (_, bits) => (((bits * 0x204081) & 0x01010101) * 255) >>> 0,
);

/** Writes a byte of `mask` for each bit, and up to seven more after it. */
function expand(bitmap: Uint8Array, firstBit: number, mask: Uint8Array): Uint8Array {
  const words = new Uint32Array(mask.buffer, mask.byteOffset, TILE / 4);
  const shift = firstBit % 8;
  for (let word = 0, byte = (firstBit - shift) / 8; 4 * word < mask.length; word += 2, byte++) {
    const bits = ((bitmap[byte] as number) | ((bitmap[byte + 1] ?? 0) << 8)) >> shift;
    words[word] = NIBBLE_MASKS[bits & 15] as number;
    words[word + 1] = NIBBLE_MASKS[(bits >> 4) & 15] as number;
  }
  return mask;
}

function bitmapOf(chunk: ArrowChunk): Uint8Array | undefined {
  const bitmap = chunk.nullBitmap ?? chunk.validity;
  return chunk.nullCount !== 0 && bitmap?.length ? bitmap : undefined;
}

/** A chunk's values buffer under its validity bitmap. */
class MaskedChunk implements Series {
  readonly length: number;
  private readonly bitmap: Uint8Array | undefined;

  constructor(
    readonly layout: Layout,
    private readonly chunk: ArrowChunk,
  ) {
    this.length = chunk.length;
    this.bitmap = bitmapOf(chunk);
  }

  at(row: number): unknown {
    const bit = (this.chunk.offset ?? 0) + row;
    const isPresent = this.bitmap === undefined || ((this.bitmap[Math.floor(bit / 8)] as number) >> (bit % 8)) & 1;
    return isPresent ? this.chunk.values[row] : null;
  }

  read(start: number, end: number): Slice {
    const { values, offset = 0 } = this.chunk;
    requireAttached(values, end, 'An Arrow vector');
    const { bitmap } = this;
    return {
      values: values.subarray(start, end),
      present: bitmap && withTileBuffers(UINT8, end - start, (_, mask) => expand(bitmap, offset + start, mask)),
    };
  }

  hold(label: string): () => void {
    requireAttached(this.chunk.values, this.length, label);
    return () => {};
  }
}

/** A dictionary-encoded chunk. Each chunk may have a dictionary of its own, so indices are translated to the column's codes. */
function codedChunk(layout: Layout, indices: MaskedChunk, entries: Series, translations: Int32Array): Series {
  const dictionary = layout.dictionary as Dictionary;
  const translate = (index: number): number => {
    translations[index] ||= dictionary.codeOf(entries.at(index));
    return translations[index] ?? 0;
  };
  return {
    length: indices.length,
    layout,
    hold: (label) => indices.hold(label),
    at(row) {
      const index = indices.at(row);
      return index === null ? null : dictionary.values[translate(Number(index))];
    },
    read: (start, end) =>
      withTileBuffers(INT32, end - start, (codes) => {
        const { values, present } = indices.read(start, end);
        for (let i = 0; i < codes.length; i++) codes[i] = present?.[i] === 0 ? 0 : translate(Number(values[i]));
        return { values: codes };
      }),
  };
}

/** For each unit of a timestamp, how many make a millisecond. */
const PER_MILLISECOND = [0n, 1n, 1000n, 1_000_000n];

/** A chunk of dates or timestamps as milliseconds. apache-arrow's own getter throws past 2^53. */
function instantChunk(chunk: ArrowChunk, isDay: boolean, unit: number): Series {
  const stored = new MaskedChunk({ storage: INT64, nullable: true }, chunk);
  const divisor = PER_MILLISECOND[unit] as bigint;
  return new EncodedSeries(
    chunk.length,
    (row) => {
      const value = stored.at(row) as number | bigint | null;
      if (value === null) return null;
      if (isDay || unit === 0) return Number(value) * (isDay ? 86_400_000 : 1000);
      return Number((value as bigint) / divisor) + Number((value as bigint) % divisor) / Number(divisor);
    },
    { storage: FLOAT64, nullable: true },
  );
}

function isSameType(a: ArrowType | undefined, b: ArrowType | undefined): boolean {
  if (a === b || a === undefined || b === undefined) return a === b;
  return (
    a.typeId === b.typeId && a.precision === b.precision && a.unit === b.unit && isSameType(a.dictionary, b.dictionary)
  );
}

/** apache-arrow joins vectors of any types, and gives the whole the type of the first. */
function mixedSeries(vector: ArrowVector, chunks: readonly ArrowChunk[]): Series {
  const Vector = vector.constructor as new (chunks: ArrowChunk[]) => ArrowVector;
  const parts = chunks.map((chunk) => arrowSeries(new Vector([chunk])));
  const whole = new ChunkedSeries((parts[0] as Series).layout, parts);
  return new EncodedSeries(
    vector.length,
    (row) => whole.at(row),
    undefined,
    parts.find((part) => part.unsupported)?.unsupported,
  );
}

function dictionarySeries(vector: ArrowVector, chunks: readonly ArrowChunk[], isText: boolean): Series {
  const layout: Layout = { storage: INT32, nullable: false, dictionary: new Dictionary() };
  const known = new Map<ArrowVector, { entries: Series; translations: Int32Array }>();
  const parts = chunks.map((chunk) => {
    const source = chunk.dictionary as ArrowVector;
    const { entries, translations } = known.get(source) ?? {
      entries: arrowSeries(source),
      translations: new Int32Array(source.length),
    };
    known.set(source, { entries, translations });
    const indices = new MaskedChunk(layout, chunk);
    if (isText) return codedChunk(layout, indices, entries, translations);
    return new EncodedSeries(chunk.length, (row) =>
      indices.at(row) === null ? null : entries.at(Number(indices.at(row))),
    );
  });
  const whole = new ChunkedSeries(layout, parts);
  return isText ? whole : new EncodedSeries(vector.length, (row) => whole.at(row));
}

/** An Arrow vector as a column. */
export function arrowSeries(vector: ArrowVector): Series {
  const { type, length } = vector;
  const name = valueTypeName(type);
  const ownValue = (row: number): unknown => vector.get(row);
  const chunks = vector.data.filter((chunk) => chunk.length > 0);
  const isLike = (chunk: ArrowChunk): boolean =>
    isSameType(chunk.type ?? type, type) &&
    (type.dictionary !== undefined || typedArrayName(chunk.values) === typedArrayName(chunks[0]?.values));
  if (vector.data.length > 1 && !chunks.every(isLike)) return mixedSeries(vector, chunks);
  if (!SUPPORTED.includes(name)) return new EncodedSeries(length, ownValue, layoutFor(name), name);

  if (type.dictionary && chunks.every((chunk) => chunk.dictionary))
    return dictionarySeries(vector, chunks, TEXT.includes(name));
  if (name === 'Date' || name === 'Timestamp') {
    const parts = chunks.map((chunk) =>
      instantChunk(chunk, name === 'Date' && type.unit === 0, name === 'Date' ? 1 : (type.unit as number)),
    );
    const whole = new ChunkedSeries({ storage: FLOAT64, nullable: true }, parts);
    return new EncodedSeries(length, (row) => whole.at(row));
  }
  const isRaw = !type.dictionary && (name === 'Int' || (name === 'Float' && type.precision !== 0));
  const storage = isRaw ? storageNamed(typedArrayName((chunks[0] ?? vector.data[0])?.values)) : undefined;
  if (storage === undefined) return new EncodedSeries(length, ownValue);

  const layout = { storage, nullable: chunks.some((chunk) => bitmapOf(chunk) !== undefined) };
  const parts = chunks.map((chunk) => new MaskedChunk(layout, chunk));
  if (parts.length === 1 && !layout.nullable) return new StoredSeries(layout, (parts[0] as Series).read(0, length));
  return new ChunkedSeries(layout, parts);
}

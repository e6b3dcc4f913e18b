import { TILE } from '../wasm/machine.js';
import type { ArrowChunk, ArrowType, ArrowVector } from './arrow-shape.js';
import { ChunkedSeries } from './chunked-series.js';
import { Dictionary } from './dictionary.js';
import { EncodedSeries, layoutFor } from './encoded-series.js';
import type { Layout, Series, Slice } from './series.js';
import { INT32, storageNamed, typedArrayName } from './storage.js';
import { requireAttached, StoredSeries } from './stored-series.js';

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

/** Tile buffers that all the chunks of one vector use in turn. */
class Buffers {
  private mask: Uint32Array | undefined;
  private codes: Int32Array | undefined;

  expand(bitmap: Uint8Array, firstBit: number, count: number): Uint8Array {
    this.mask ??= new Uint32Array(TILE / 4);
    const { mask } = this;
    const shift = firstBit % 8;
    for (let word = 0, byte = (firstBit - shift) / 8; 4 * word < count; word += 2, byte++) {
      const bits = ((bitmap[byte] as number) | ((bitmap[byte + 1] ?? 0) << 8)) >> shift;
      mask[word] = NIBBLE_MASKS[bits & 15] as number;
      mask[word + 1] = NIBBLE_MASKS[(bits >> 4) & 15] as number;
    }
    return new Uint8Array(mask.buffer, 0, count);
  }

  codesFor(count: number): Int32Array {
    this.codes ??= new Int32Array(TILE);
    return this.codes.subarray(0, count);
  }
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
    private readonly buffers: Buffers,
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
    return {
      values: values.subarray(start, end),
      present: this.bitmap && this.buffers.expand(this.bitmap, offset + start, end - start),
    };
  }

  hold(label: string): () => void {
    requireAttached(this.chunk.values, this.length, label);
    return () => {};
  }
}

/** A dictionary-encoded chunk. Each chunk may have a dictionary of its own, so indices are translated to the column's codes. */
function codedChunk(
  layout: Layout,
  indices: MaskedChunk,
  entries: Series,
  translations: Int32Array,
  buffers: Buffers,
): Series {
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
    read(start, end) {
      const { values, present } = indices.read(start, end);
      const codes = buffers.codesFor(end - start);
      for (let i = 0; i < codes.length; i++) codes[i] = present?.[i] === 0 ? 0 : translate(Number(values[i]));
      return { values: codes };
    },
  };
}

function dictionarySeries(vector: ArrowVector, chunks: readonly ArrowChunk[], isText: boolean): Series {
  const layout: Layout = { storage: INT32, nullable: false, dictionary: new Dictionary() };
  const buffers = new Buffers();
  const known = new Map<ArrowVector, { entries: Series; translations: Int32Array }>();
  const parts = chunks.map((chunk) => {
    const source = chunk.dictionary as ArrowVector;
    const { entries, translations } = known.get(source) ?? {
      entries: arrowSeries(source),
      translations: new Int32Array(source.length),
    };
    known.set(source, { entries, translations });
    const indices = new MaskedChunk(layout, chunk, buffers);
    if (isText) return codedChunk(layout, indices, entries, translations, buffers);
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
  if (!SUPPORTED.includes(name)) return new EncodedSeries(length, ownValue, layoutFor(name), name);

  const chunks = vector.data.filter((chunk) => chunk.length > 0);
  if (type.dictionary && chunks.every((chunk) => chunk.dictionary))
    return dictionarySeries(vector, chunks, TEXT.includes(name));
  if (name === 'Date' || name === 'Timestamp') {
    return new EncodedSeries(length, (row) => (vector.get(row) as Date | number | null)?.valueOf() ?? null);
  }
  const isRaw = !type.dictionary && (name === 'Int' || (name === 'Float' && type.precision !== 0));
  const storage = isRaw ? storageNamed(typedArrayName((chunks[0] ?? vector.data[0])?.values)) : undefined;
  if (storage === undefined) return new EncodedSeries(length, ownValue);

  const layout = { storage, nullable: chunks.some((chunk) => bitmapOf(chunk) !== undefined) };
  const buffers = new Buffers();
  const parts = chunks.map((chunk) => new MaskedChunk(layout, chunk, buffers));
  if (parts.length === 1 && !layout.nullable) return new StoredSeries(layout, (parts[0] as Series).read(0, length));
  return new ChunkedSeries(layout, parts);
}

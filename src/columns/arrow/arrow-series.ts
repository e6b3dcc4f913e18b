import { FLOAT64, INT32, type Storage, storageNamed, typedArrayName } from '../../memory/storage.js';
import { withTileBuffers } from '../../memory/tile-buffers.js';
import { Dictionary } from '../../text/dictionary.js';
import { ChunkedSeries } from '../chunked-series.js';
import { EncodedSeries, layoutFor } from '../encoded-series.js';
import type { TimeUnit } from '../instants.js';
import type { Layout, Series } from '../series.js';
import { requireAttached, StoredSeries } from '../stored-series.js';
import type { ArrowChunk, ArrowType, ArrowVector } from './arrow-shape.js';
import { BooleanChunk, bitmapOf, booleanLayout, InstantChunk, NumberChunk } from './chunks.js';
import { arrowDecimals } from './decimals.js';
import { TextSeries } from './text.js';

// In the order of Arrow's type ids.
const TYPE_NAMES = (
  'None Null Int Float Binary Utf8 Bool Decimal Date Time Timestamp Interval List Struct Union FixedSizeBinary ' +
  'FixedSizeList Map Duration LargeBinary LargeUtf8 LargeList RunEndEncoded BinaryView Utf8View ListView LargeListView'
).split(' ');
const TEXT = ['Utf8', 'LargeUtf8', 'Utf8View'];
const SUPPORTED = ['Null', 'Int', 'Float', 'Bool', 'Date', 'Timestamp', ...TEXT];
/** Rows have what the vector's library gives for these, which may differ from what they hold. */
const SHOWN = ['Decimal', 'Duration', 'Time'];

/** The name of the type of the values, through any dictionary. */
function valueTypeName(type: ArrowType): string {
  return type.dictionary ? valueTypeName(type.dictionary) : (TYPE_NAMES[type.typeId] ?? `type ${type.typeId}`);
}

/** A dictionary-encoded chunk. Each chunk may have a dictionary of its own, so indices are translated to the column's codes. */
function codedChunk(layout: Layout, indices: NumberChunk, entries: Series, translations: Int32Array): Series {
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

/** In the order of Arrow's units. */
const TIME_UNITS: readonly TimeUnit[] = ['second', 'millisecond', 'microsecond', 'nanosecond'];

/** The layout of the values buffer of some chunks. */
function storedLayout(chunks: readonly ArrowChunk[], storage: Storage): Layout {
  return { storage, nullable: chunks.some((chunk) => bitmapOf(chunk) !== undefined) };
}

function isSameType(a: ArrowType | undefined, b: ArrowType | undefined): boolean {
  if (a === b || a === undefined || b === undefined) return a === b;
  return (
    a.typeId === b.typeId &&
    (a.scale === undefined ? a.precision === b.precision : a.scale === b.scale) &&
    a.bitWidth === b.bitWidth &&
    a.unit === b.unit &&
    isSameType(a.dictionary, b.dictionary)
  );
}

/** apache-arrow joins vectors of any types, and gives the whole the type of the first. */
function mixedSeries(vector: ArrowVector, chunks: readonly ArrowChunk[]): Series {
  const Vector = vector.constructor as new (chunks: ArrowChunk[]) => ArrowVector;
  const parts = chunks.map((chunk) => arrowSeries(new Vector([chunk])));
  if (parts.some((part) => part.limbs))
    return new EncodedSeries(
      vector.length,
      (row) => vector.get(row),
      layoutFor(''),
      'Decimal of several scales or widths',
    );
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
    const indices = new NumberChunk(
      storedLayout([chunk], storageNamed(typedArrayName(chunk.values)) as Storage),
      chunk,
    );
    if (isText) return codedChunk(layout, indices, entries, translations);
    return new EncodedSeries(chunk.length, (row) =>
      indices.at(row) === null ? null : entries.at(Number(indices.at(row))),
    );
  });
  const whole = new ChunkedSeries(layout, parts);
  return isText ? whole : new EncodedSeries(vector.length, (row) => whole.at(row));
}

function numberSeries({ length, data }: ArrowVector, chunks: readonly ArrowChunk[]): Series | undefined {
  const storage = data.length === 0 ? FLOAT64 : storageNamed(typedArrayName((chunks[0] ?? data[0])?.values));
  if (storage === undefined) return undefined;
  const layout = storedLayout(chunks, storage);
  if (chunks.length !== 1 || layout.nullable)
    return new ChunkedSeries(
      layout,
      chunks.map((chunk) => new NumberChunk(layout, chunk)),
    );
  const { values } = chunks[0] as ArrowChunk;
  requireAttached(values, length, 'An Arrow vector');
  return new StoredSeries(layout, { values: values.subarray(0, length) });
}

function shownBy(vector: ArrowVector, series: Series): (row: number) => unknown {
  return (row) => {
    try {
      return vector.get(row);
    } catch {
      // flechette gives numbers, and throws where none is exact.
      return series.at(row);
    }
  };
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
  if (!type.dictionary && SHOWN.includes(name)) {
    const series = name === 'Decimal' ? arrowDecimals(type, chunks) : (numberSeries(vector, chunks) as Series);
    const isAsHeld = name !== 'Decimal' && !(series.layout.storage.big && chunks[0] && 'validity' in chunks[0]);
    return isAsHeld ? series : Object.assign(series, { shown: shownBy(vector, series) });
  }
  if (!SUPPORTED.includes(name))
    return Object.assign(
      new EncodedSeries(length, ownValue, layoutFor(name), name),
      name === 'Struct' && {
        child(inner: string): Series | undefined {
          const index = type.children?.findIndex((field) => field.name === inner) ?? -1;
          const parts = chunks.map((chunk) => !chunk.nullCount && chunk.children?.[index]);
          const Vector = vector.constructor as new (chunks: unknown[]) => ArrowVector;
          return parts[0] && parts.every((part, i) => part && part.length === chunks[i]?.length)
            ? arrowSeries(new Vector(parts))
            : undefined;
        },
      },
    );

  if (type.dictionary && chunks.every((chunk) => chunk.dictionary))
    return dictionarySeries(vector, chunks, TEXT.includes(name));
  const decoded = (layout: Layout, make: (chunk: ArrowChunk) => Series): Series =>
    new ChunkedSeries(layout, chunks.map(make));
  if (!type.dictionary && TEXT.includes(name)) return new TextSeries(chunks, name === 'Utf8View');
  if (!type.dictionary && name === 'Bool') {
    const layout = booleanLayout();
    return decoded(layout, (chunk) => new BooleanChunk(layout, chunk));
  }
  if (!type.dictionary && (name === 'Date' || name === 'Timestamp')) {
    const unit =
      name === 'Timestamp' ? (TIME_UNITS[type.unit as number] as TimeUnit) : type.unit === 0 ? 'day' : 'millisecond';
    const layout = { ...storedLayout(chunks, FLOAT64), holdsDays: unit === 'day' };
    return decoded(layout, (chunk) => new InstantChunk(layout, chunk, unit));
  }
  const isRaw = !type.dictionary && (name === 'Int' || (name === 'Float' && type.precision !== 0));
  return (isRaw ? numberSeries(vector, chunks) : undefined) ?? new EncodedSeries(length, ownValue);
}

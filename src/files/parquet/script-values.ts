// A column as JavaScript values: for iterating by hand, for types that no kernel reads, and where WASM is refused.

import type { DecodedArray, SchemaTree } from 'hyparquet';
import { ColumnBuilder } from '../../columns/builder.js';
import { millisecondsOf } from '../../columns/instants.js';
import { failure } from '../../core/errors.js';
import { fineDate } from '../../core/fine-times.js';
import { nearestNumber } from '../../exact/decimal.js';
import { storageNamed, type TypedArray, typedArrayName } from '../../memory/storage.js';
import { LAST_INSTANT, timeZoneNamed } from '../../selectors/time-zone.js';
import { losslessTextOf } from '../../text/utf8.js';
import { type ColumnOptions, isOnTheClock, isUnsigned, scaleOf, unitOf, wantedOf } from './column-kinds.js';
import { requireIntact } from './errors.js';
import type { ParquetField } from './footer.js';
import { assembleLists, assembleNested, convert, DEFAULT_PARSERS, getMaxDefinitionLevel, PARSERS } from './library.js';
import type { ParquetFile, ReadChunk } from './parquet-file.js';
import { hasIndices, type Page } from './row-group.js';
import { type OpenPage, openPage } from './script-pages.js';
import { RunReader } from './script-runs.js';

/** The values of a column in one row group. */
export type Values = readonly unknown[] | TypedArray;

type Decoder = Parameters<typeof convert>[1];

/** The integer that a value stores. */
function storedInteger(value: unknown): bigint {
  if (typeof value !== 'object') return BigInt(value as number);
  const bytes = value as Uint8Array;
  return BigInt.asIntN(
    8 * bytes.length,
    bytes.reduce((upper, byte) => (upper << 8n) | BigInt(byte), 0n),
  );
}

/** The date of some milliseconds. Databases write infinity as a time that no `Date` holds. */
export function dateOf(time: number, options: ColumnOptions): Date {
  if (Math.abs(time) > LAST_INSTANT) throw failure(RangeError, 'VALUE_RANGE', options.refusal('date'));
  return options.isFine ? fineDate(time) : new Date(Math.floor(time));
}

function converterFor(
  path: SchemaTree[],
  asStored: boolean,
  options: ColumnOptions,
): (stored: DecodedArray) => DecodedArray {
  const { isPlain, timeZone, refusal } = options;
  const { element } = path.at(-1) as SchemaTree;
  const [scale, unit] = [scaleOf(element), unitOf(element)];
  const each = (convert: (value: unknown) => unknown) => (stored: DecodedArray) =>
    Array.from(stored as unknown[], convert);
  if (asStored && element.type !== 'INT96') return each(storedInteger);
  if (scale !== undefined) return each((value) => nearestNumber({ unscaled: storedInteger(value), scale }));
  const zone = timeZone !== undefined && isOnTheClock(element) ? timeZoneNamed(timeZone, '') : undefined;
  // The dates at the top of a file are made with their column.
  const shown = (times: number[]): DecodedArray =>
    isPlain && path.length > 2 ? times.map((time) => dateOf(time, options)) : times;
  if (unit === undefined && element.type === 'INT64' && wantedOf(path.at(-1) as SchemaTree, options) === 'number')
    return (stored) =>
      Float64Array.from(stored as bigint[], (signed) => {
        const value = isUnsigned(element) ? BigInt.asUintN(64, signed) : signed;
        if (value > 2 ** 53 || value < -(2 ** 53)) throw failure(RangeError, 'VALUE_RANGE', refusal('number'));
        return Number(value);
      });
  if (unit !== undefined && element.type !== 'INT96')
    return (stored) => {
      const times = Float64Array.from(stored as number[], (value) => millisecondsOf(value, unit));
      zone?.placeAll(times);
      return shown(Array.from(times));
    };
  const parsers = {
    ...DEFAULT_PARSERS,
    ...PARSERS,
    ...(asStored && { timestampFromNanoseconds: BigInt }),
    stringFromBytes: (bytes: Uint8Array) => bytes && losslessTextOf(bytes),
  };
  const converted = (stored: DecodedArray): DecodedArray =>
    convert(stored, { element, schemaPath: path, parsers } as Decoder);
  return unit === undefined ? converted : (stored) => shown(converted(stored) as number[]);
}

function joinedPages(parts: readonly DecodedArray[]): Values {
  if (parts.length === 1) return parts[0] as Values;
  const storage = storageNamed(typedArrayName(parts[0]));
  if (storage === undefined || parts.some((part) => typedArrayName(part) !== storage.name))
    return parts.flatMap((part) => (Array.isArray(part) ? part : Array.from(part as ArrayLike<unknown>)));
  const column = new ColumnBuilder(
    parts.reduce((rows, { length }) => rows + length, 0),
    { storage, nullable: false },
  );
  for (const values of parts) column.append({ values: values as TypedArray });
  return column.slice.values;
}

/** The values of one stored column, some rows at a time. A few bytes may stand for millions of rows. */
class LeafReader {
  private readonly convert: (stored: DecodedArray) => DecodedArray;
  private readonly deepest: number;
  private dictionary: DecodedArray = [];
  private nextPage = 0;
  private page!: OpenPage;
  private isIndexed = false;
  /** The levels that the page still has, and how many of its values have been taken. */
  private left = 0;
  private taken = 0;

  constructor(
    private readonly file: ParquetFile,
    private readonly chunk: ReadChunk,
    readonly path: SchemaTree[],
    asStored: boolean,
    options: ColumnOptions,
  ) {
    this.convert = converterFor(path, asStored, options);
    this.deepest = getMaxDefinitionLevel(path);
  }

  private hasMore(): boolean {
    const { bytes, pages } = this.chunk;
    while (this.left === 0 && this.nextPage < pages.length) {
      const page = pages[this.nextPage++] as Page;
      this.page = openPage(this.file.codecs, page, bytes, this.path);
      if (page.isDictionary) this.dictionary = this.convert(this.page.values as DecodedArray);
      else [this.left, this.taken, this.isIndexed] = [page.count, 0, hasIndices(page)];
    }
    return this.left > 0;
  }

  private nextValues(count: number): DecodedArray {
    const { values } = this.page;
    if (!(values instanceof RunReader)) {
      this.taken += count;
      return this.convert(count === values.length ? values : values.slice(this.taken - count, this.taken));
    }
    const entries = this.isIndexed ? this.dictionary : [false, true];
    const found: unknown[] = [];
    while (found.length < count) {
      const index = values.next();
      requireIntact(index < entries.length, 'an index is outside its dictionary');
      found.push(entries[index]);
    }
    return found;
  }

  /** The next rows. A list may go on from one page to the next, so a row ends only where another starts. */
  take(rows: number): Values {
    const [repetitions, definitions, parts]: [number[], number[], DecodedArray[]] = [[], [], []];
    for (let started = 0; (started < rows || this.page?.repetitions) && this.hasMore(); ) {
      const { page } = this;
      let present = 0;
      if (page.definitions === undefined) {
        present = Math.min(this.left, rows - started);
        started += present;
        this.left -= present;
      }
      for (; page.definitions !== undefined && this.left > 0; this.left--) {
        if ((page.repetitions?.peek() ?? 0) === 0 && started++ === rows) break;
        if (page.repetitions !== undefined) repetitions.push(page.repetitions.next());
        const level = page.definitions.next();
        definitions.push(level);
        if (level === this.deepest) present++;
      }
      parts.push(this.nextValues(present));
      if (started > rows) break;
    }
    const values = joinedPages(parts) as DecodedArray;
    return (
      definitions.length === 0 ? values : assembleLists([], definitions, repetitions, values, this.path)
    ) as Values;
  }
}

/** The type of a field, or of one within it, that cannot be read. */
export function unsupportedIn({ leaves }: ParquetField): string | undefined {
  return leaves
    .map(({ path }) => path.at(-1)?.element.converted_type)
    .find((type) => type === 'INTERVAL' || type === 'BSON');
}

/** A function that gives the next rows of a field, as hyparquet has them. With `asStored`, a decimal or a timestamp gives its stored integers. */
export function fieldReader(
  file: ParquetFile,
  field: ParquetField,
  chunks: readonly ReadChunk[],
  asStored: boolean,
  options: ColumnOptions,
): (rows: number) => Values {
  const { tree, leaves, name } = field;
  const unsupported = unsupportedIn(field);
  if (unsupported !== undefined) {
    const message = `Column '${name}' of ${file.name} has the Parquet type ${unsupported}, which is not supported. Name the others in the option columns.`;
    throw failure(TypeError, 'COLUMN_TYPE', message);
  }
  const readers = file.decoding(field, () =>
    leaves.map(({ path }, i) => new LeafReader(file, chunks[i] as ReadChunk, path, asStored, options)),
  );
  return (rows) =>
    file.decoding(field, () => {
      const columns = new Map(
        readers.map((reader) => [(reader.path.at(-1) as SchemaTree).path.join('.'), reader.take(rows) as DecodedArray]),
      );
      if (tree.children.length > 0) assembleNested(columns, tree, { ...DEFAULT_PARSERS, ...PARSERS });
      const values = columns.get(name);
      requireIntact(values?.length === rows, 'it has the wrong number of rows');
      return values as Values;
    });
}

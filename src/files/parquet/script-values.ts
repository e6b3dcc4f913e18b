import type { DecodedArray, Encoding, SchemaTree } from 'hyparquet';
import { millisecondsOf } from '../../columns/instants.js';
import type { TypedArray } from '../../columns/storage.js';
import { copyInto, storageNamed, typedArrayName } from '../../columns/storage.js';
import { losslessTextOf } from '../../columns/utf8.js';
import { failure } from '../../core/errors.js';
import { nearestNumber } from '../../exact/decimal.js';
import { scaleOf, unitOf } from './column-kinds.js';
import { requireIntact } from './errors.js';
import type { Hyparquet } from './library.js';
import { PARSERS } from './library.js';
import type { ParquetField, ParquetFile, ReadChunk } from './parquet-file.js';
import { hasIndices } from './row-group.js';
import { openPage } from './script-pages.js';

// A column as JavaScript values: for iterating by hand, for types that no kernel reads, and where WASM is refused.

/** The values of a column in one row group. */
export type Values = readonly unknown[] | TypedArray;

type Decoder = Parameters<Hyparquet['convert']>[1];

/** The integer that a value stores. */
function storedInteger(value: unknown): bigint {
  if (typeof value !== 'object') return BigInt(value as number);
  const bytes = value as Uint8Array;
  return BigInt.asIntN(
    8 * bytes.length,
    bytes.reduce((upper, byte) => (upper << 8n) | BigInt(byte), 0n),
  );
}

function converterFor(
  hyparquet: Hyparquet,
  path: SchemaTree[],
  asStored: boolean,
): (stored: DecodedArray) => DecodedArray {
  const { element } = path.at(-1) as SchemaTree;
  const [scale, unit] = [scaleOf(element), unitOf(element)];
  const each = (convert: (value: unknown) => unknown) => (stored: DecodedArray) =>
    Array.from(stored as unknown[], convert);
  if (asStored && element.type !== 'INT96') return each(storedInteger);
  if (scale !== undefined) return each((value) => nearestNumber({ unscaled: storedInteger(value), scale }));
  if (unit !== undefined && element.type !== 'INT96') return each((value) => millisecondsOf(value as number, unit));
  const parsers = {
    ...hyparquet.DEFAULT_PARSERS,
    ...PARSERS,
    ...(asStored && { timestampFromNanoseconds: BigInt }),
    stringFromBytes: (bytes: Uint8Array) => bytes && losslessTextOf(bytes),
  };
  return (stored) => hyparquet.convert(stored, { element, schemaPath: path, parsers } as Decoder);
}

function joinedPages(parts: readonly DecodedArray[]): Values {
  if (parts.length === 1) return parts[0] as Values;
  const storage = storageNamed(typedArrayName(parts[0]));
  if (storage === undefined || parts.some((part) => typedArrayName(part) !== storage.name))
    return parts.flatMap((part) => (Array.isArray(part) ? part : Array.from(part as ArrayLike<unknown>)));
  const column = new storage.array(parts.reduce((rows, { length }) => rows + length, 0));
  let at = 0;
  for (const part of parts) {
    copyInto(column, part as TypedArray, at);
    at += part.length;
  }
  return column;
}

function leafValues(
  { hyparquet, codecs }: ParquetFile,
  { bytes, pages }: ReadChunk,
  path: SchemaTree[],
  asStored: boolean,
): Values {
  const convert = converterFor(hyparquet, path, asStored);
  const parts: DecodedArray[] = [];
  let dictionary: DecodedArray = [];
  for (const page of pages) {
    const { repetitions, definitions, values: stored } = openPage(hyparquet, codecs, page, bytes, path);
    if (page.isDictionary) dictionary = convert(stored);
    if (page.isDictionary || page.count === 0) continue;
    if (hasIndices(page))
      requireIntact(
        (stored as number[]).every((index) => index >= 0 && index < dictionary.length),
        'an index is outside its dictionary',
      );
    const values = hasIndices(page)
      ? hyparquet.convertWithDictionary(stored, dictionary, page.encoding as Encoding, {} as Decoder)
      : convert(stored);
    // A list may go on from one page to the next.
    const output = definitions.length > 0 && parts.length > 0 ? (parts.pop() as unknown[]) : [];
    parts.push(hyparquet.assembleLists(output, definitions, repetitions, values, path));
  }
  return joinedPages(parts);
}

/** The values of a field, as hyparquet gives them. With `asStored`, a decimal or a timestamp gives its stored integers. */
export function valuesOfField(
  file: ParquetFile,
  field: ParquetField,
  chunks: readonly ReadChunk[],
  rows: number,
  asStored: boolean,
): Values {
  const { hyparquet } = file;
  const { tree, leaves, name } = field;
  const unsupported = leaves
    .map(({ path }) => path.at(-1)?.element.converted_type)
    .find((type) => type === 'INTERVAL' || type === 'BSON');
  if (unsupported !== undefined) {
    const message = `Column '${name}' of ${file.name} has the Parquet type ${unsupported}, which is not supported. Name the others in the option columns.`;
    throw failure(TypeError, 'COLUMN_TYPE', message);
  }
  return file.decoding(field, () => {
    const columns = new Map(
      leaves.map(({ path }, i) => [
        (path.at(-1) as SchemaTree).path.join('.'),
        leafValues(file, chunks[i] as ReadChunk, path, asStored) as DecodedArray,
      ]),
    );
    if (tree.children.length > 0) hyparquet.assembleNested(columns, tree, { ...hyparquet.DEFAULT_PARSERS, ...PARSERS });
    const values = columns.get(name);
    requireIntact(values?.length === rows, 'it has the wrong number of rows');
    return values as Values;
  });
}

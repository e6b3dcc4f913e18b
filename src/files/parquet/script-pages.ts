import type { DecodedArray, Encoding, SchemaTree } from 'hyparquet';
import type { Codecs } from './codecs.js';
import { isUnsigned } from './column-kinds.js';
import { requireIntact } from './errors.js';
import type { Hyparquet } from './library.js';
import { cursorOn } from './library.js';
import type { Page } from './row-group.js';

// hyparquet decodes what the kernels do not. It trusts the counts in a page, so they are checked before it sees them.

type Decoder = Parameters<Hyparquet['readDataPage']>[2];

/** A page, decoded but not converted. */
export interface OpenPage {
  readonly repetitions: number[];
  readonly definitions: number[];
  /** The definition levels, as they are stored. */
  readonly definitionBytes: Uint8Array;
  /** Those that are present; or their indices in the dictionary. */
  readonly values: DecodedArray;
}

const NO_BYTES = new Uint8Array();
/** Writers pad a run of packed values by at most this many. */
const PADDING = 1024;

function checkRuns(hyparquet: Hyparquet, bytes: Uint8Array, width: number, count: number): void {
  requireIntact(width <= 32, 'a page has a false bit width');
  const cursor = cursorOn(bytes);
  for (let left = count; left > 0; ) {
    const header = hyparquet.readVarInt(cursor);
    const length = header & 1 ? 8 * (header >>> 1) : header >>> 1;
    requireIntact(header >= 0 && length <= left + PADDING, 'a run is longer than its page');
    cursor.offset += header & 1 ? (length * width) / 8 : Math.ceil(width / 8);
    left -= length;
  }
}

function checkValues(
  hyparquet: Hyparquet,
  bytes: Uint8Array,
  { encoding }: Page,
  count: number,
  decoder: Decoder,
): void {
  const bits =
    { BOOLEAN: 1, INT64: 64, DOUBLE: 64, FIXED_LEN_BYTE_ARRAY: 8 * (decoder.element.type_length ?? 0) }[
      decoder.type as string
    ] ?? 32;
  if (encoding === 'PLAIN' || encoding === 'BYTE_STREAM_SPLIT')
    requireIntact(count * bits <= 8 * bytes.length, 'a page has too few values');
  else if (encoding === 'RLE') checkRuns(hyparquet, bytes.subarray(4), 1, count);
  else if (encoding.endsWith('_DICTIONARY') && bytes[0] !== 0)
    checkRuns(hyparquet, bytes.subarray(1), bytes[0] as number, count);
  else if (encoding.startsWith('DELTA')) {
    const cursor = cursorOn(bytes);
    const [block, parts] = [hyparquet.readVarInt(cursor), hyparquet.readVarInt(cursor)];
    requireIntact(parts > 0 && parts <= 2 ** 16 && block > 0 && block % (8 * parts) === 0, 'a page has false blocks');
    if (encoding !== 'DELTA_BYTE_ARRAY') return;
    const prefixes = new Int32Array(count);
    hyparquet.deltaBinaryUnpack(cursorOn(bytes), count, prefixes);
    requireIntact(
      prefixes.every((length) => length >= 0 && length <= bytes.length),
      'a string has a false length',
    );
  }
}

function valuesOf(
  hyparquet: Hyparquet,
  bytes: Uint8Array,
  page: Page,
  count: number,
  path: readonly SchemaTree[],
): DecodedArray {
  if (count === 0) return [];
  const { element } = path.at(-1) as SchemaTree;
  // hyparquet loses the top bit of a first value that a writer gave as unsigned, unless it reads 64 bits.
  const isWidened = element.type === 'INT32' && page.encoding === 'DELTA_BINARY_PACKED' && isUnsigned(element);
  const decoder = { type: isWidened ? 'INT64' : element.type, element, schemaPath: path.slice(0, 1) } as Decoder;
  checkValues(hyparquet, bytes, page, count, decoder);
  const header = { num_values: count, encoding: page.encoding as Encoding } as Parameters<Hyparquet['readDataPage']>[1];
  const { dataPage } = hyparquet.readDataPage(bytes, header, decoder);
  if (isWidened) return Int32Array.from(dataPage as BigInt64Array, (value) => Number(BigInt.asIntN(32, value)));
  return dataPage.length > count ? dataPage.slice(0, count) : dataPage;
}

/** Decodes a page of the leaf column at the end of `path`. */
export function openPage(
  hyparquet: Hyparquet,
  codecs: Codecs,
  page: Page,
  bytes: Uint8Array,
  path: SchemaTree[],
): OpenPage {
  let body = codecs.bodyOf(page, bytes);
  let levelsStart = page.start;
  const nextLevels = (most: number, stored: number | undefined): [levels: number[], bytes: Uint8Array] => {
    let runs = bytes.subarray(levelsStart, levelsStart + (stored ?? 0));
    levelsStart += runs.length;
    if (most === 0 || page.isDictionary) return [[], NO_BYTES];
    if (stored === undefined) {
      const end = 4 + cursorOn(body).view.getUint32(0, true);
      [runs, body] = [body.subarray(4, end), body.subarray(end)];
    }
    const width = 32 - Math.clz32(most);
    checkRuns(hyparquet, runs, width, page.count);
    const levels = new Array<number>(page.count);
    hyparquet.readRleBitPackedHybrid(cursorOn(runs), width, levels, runs.length);
    levels.length = page.count;
    return [levels, runs];
  };
  const deepest = hyparquet.getMaxDefinitionLevel(path);
  const [repetitions] = nextLevels(hyparquet.getMaxRepetitionLevel(path), page.levels?.[0]);
  const [definitions, definitionBytes] = nextLevels(deepest, page.levels?.[1]);
  let present = page.count;
  for (const level of definitions) if (level !== deepest) present--;
  return { repetitions, definitions, definitionBytes, values: valuesOf(hyparquet, body, page, present, path) };
}

/** Some values in the plain encoding. */
export function plainBytesOf(values: DecodedArray, hasLengths: boolean): Uint8Array {
  if (!Array.isArray(values)) return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  const prefix = hasLengths ? 4 : 0;
  const strings = values as Uint8Array[];
  const bytes = new Uint8Array(strings.reduce((size, { length }) => size + prefix + length, 0));
  const cursor = cursorOn(bytes);
  for (const string of strings) {
    if (hasLengths) cursor.view.setUint32(cursor.offset, string.length, true);
    bytes.set(string, cursor.offset + prefix);
    cursor.offset += prefix + string.length;
  }
  return bytes;
}

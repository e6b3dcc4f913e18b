// hyparquet decodes what the kernels do not. It trusts the counts in a page, so they are checked before it sees them.

import type { DecodedArray, Encoding, SchemaTree } from 'hyparquet';
import type { Codecs } from './codecs.js';
import { isUnsigned } from './column-kinds.js';
import { requireIntact } from './errors.js';
import {
  cursorOn,
  deltaBinaryUnpack,
  getMaxDefinitionLevel,
  getMaxRepetitionLevel,
  readDataPage,
  readVarInt,
} from './library.js';
import { hasIndices, type Page } from './row-group.js';
import { RunReader } from './script-runs.js';

type Decoder = Parameters<typeof readDataPage>[2];

/** A page whose values can be taken in turn. */
export interface OpenPage {
  /** Absent where every level is 0. */
  readonly repetitions: RunReader | undefined;
  readonly definitions: RunReader | undefined;
  /** The definition levels, as they are stored. */
  readonly definitionBytes: Uint8Array;
  /** Those that are present, not converted; or runs of booleans, or of indices in the dictionary. */
  readonly values: DecodedArray | RunReader;
}

const NO_BYTES = new Uint8Array();

function checkValues(bytes: Uint8Array, { encoding }: Page, count: number, decoder: Decoder): void {
  const bits =
    { BOOLEAN: 1, INT64: 64, DOUBLE: 64, FIXED_LEN_BYTE_ARRAY: 8 * (decoder.element.type_length ?? 0) }[
      decoder.type as string
    ] ?? 32;
  if (encoding === 'PLAIN' || encoding === 'BYTE_STREAM_SPLIT')
    requireIntact(count * bits <= 8 * bytes.length, 'a page has too few values');
  else if (encoding.startsWith('DELTA')) {
    const cursor = cursorOn(bytes);
    const [block, parts] = [readVarInt(cursor), readVarInt(cursor)];
    requireIntact(parts > 0 && parts <= 2 ** 16 && block > 0 && block % (8 * parts) === 0, 'a page has false blocks');
    if (encoding !== 'DELTA_BYTE_ARRAY') return;
    const prefixes = new Int32Array(count);
    deltaBinaryUnpack(cursorOn(bytes), count, prefixes);
    requireIntact(
      prefixes.every((length) => length >= 0 && length <= bytes.length),
      'a string has a false length',
    );
  }
}

function valuesOf(bytes: Uint8Array, page: Page, count: number, path: readonly SchemaTree[]): OpenPage['values'] {
  if (count === 0) return [];
  if (hasIndices(page)) return new RunReader(bytes.subarray(1), bytes[0] ?? 0);
  const { element } = path.at(-1) as SchemaTree;
  if (page.encoding === 'RLE') {
    requireIntact(element.type === 'BOOLEAN', 'a page has a false encoding');
    return new RunReader(bytes.subarray(4), 1);
  }
  // hyparquet loses the top bit of a first value that a writer gave as unsigned, unless it reads 64 bits.
  const isWidened = element.type === 'INT32' && page.encoding === 'DELTA_BINARY_PACKED' && isUnsigned(element);
  const decoder = { type: isWidened ? 'INT64' : element.type, element, schemaPath: path.slice(0, 1) } as Decoder;
  checkValues(bytes, page, count, decoder);
  const header = { num_values: count, encoding: page.encoding as Encoding } as Parameters<typeof readDataPage>[1];
  const { dataPage } = readDataPage(bytes, header, decoder);
  if (isWidened) return Int32Array.from(dataPage as BigInt64Array, (value) => Number(BigInt.asIntN(32, value)));
  return dataPage.length > count ? dataPage.slice(0, count) : dataPage;
}

/** Decodes a page of the leaf column at the end of `path`. */
export function openPage(codecs: Codecs, page: Page, bytes: Uint8Array, path: SchemaTree[]): OpenPage {
  let body = codecs.bodyOf(page, bytes);
  let levelsStart = page.start;
  const nextLevels = (most: number, stored: number | undefined): Uint8Array | undefined => {
    let runs = bytes.subarray(levelsStart, levelsStart + (stored ?? 0));
    levelsStart += runs.length;
    if (most === 0 || page.isDictionary) return undefined;
    if (stored === undefined) {
      requireIntact(body.length >= 4, 'a page has too few levels');
      const end = 4 + cursorOn(body).view.getUint32(0, true);
      [runs, body] = [body.subarray(4, end), body.subarray(end)];
    }
    return runs;
  };
  const levelsIn = (runs: Uint8Array | undefined, most: number): RunReader | undefined =>
    runs && new RunReader(runs, 32 - Math.clz32(most));
  const [repeats, deepest] = [getMaxRepetitionLevel(path), getMaxDefinitionLevel(path)];
  const repetitions = levelsIn(nextLevels(repeats, page.levels?.[0]), repeats);
  const definitionBytes = nextLevels(deepest, page.levels?.[1]);
  const present = levelsIn(definitionBytes, deepest)?.countOf(deepest, page.count) ?? page.count;
  return {
    repetitions,
    definitions: levelsIn(definitionBytes, deepest),
    definitionBytes: definitionBytes ?? NO_BYTES,
    values: valuesOf(body, page, present, path),
  };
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

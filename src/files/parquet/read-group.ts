import { allocateShared } from '../../memory/arena.js';
import { leaseCovering } from '../../memory/lease.js';
import { UINT8 } from '../../memory/storage.js';
import type { ParquetField } from './footer.js';
import type { ParquetFile, ReadChunk } from './parquet-file.js';
import { bodyStartOf, hasIndices, type Page } from './row-group.js';
import { openPage, plainBytesOf } from './script-pages.js';
import type { RunReader } from './script-runs.js';
import type { Located } from './table-column.js';

/** The encodings that the kernels read, besides dictionary indices. RLE is for booleans. */
const isCommon = (page: Page): boolean => hasIndices(page) || page.encoding === 'PLAIN' || page.encoding === 'RLE';

/** A page, with the parts that make its bytes. */
type PageBytes = readonly [page: Page, parts: readonly Uint8Array[]];

/** A page as workers can read it. Rare codecs and encodings are undone here, so that all that follows is the same. */
function portable(file: ParquetFile, { leaves }: ParquetField, page: Page, bytes: Uint8Array): PageBytes {
  const { codecs } = file;
  const codec = 'UNCOMPRESSED';
  if (isCommon(page) && codecs.isPortable(page)) return [page, [bytes.subarray(page.start, page.end)]];
  if (isCommon(page))
    return [
      { ...page, codec, checksum: undefined },
      [bytes.subarray(page.start, bodyStartOf(page)), codecs.bodyOf(page, bytes)],
    ];
  const { path } = leaves[0] as ParquetField['leaves'][number];
  const { definitionBytes, values } = openPage(codecs, page, bytes, path);
  const body = plainBytesOf(values as Exclude<typeof values, RunReader>, path.at(-1)?.element.type === 'BYTE_ARRAY');
  return [
    { ...page, codec, checksum: undefined, encoding: 'PLAIN', levels: [0, definitionBytes.length], size: body.length },
    [definitionBytes, body],
  ];
}

function allocateBytes(length: number): Uint8Array {
  return allocateShared(UINT8, length, false) as Uint8Array;
}

/** New bytes that hold some pages end to end, and where those then lie. */
function packed(chunks: readonly (readonly PageBytes[])[]): [Uint8Array, Page[][]] {
  const bytes = allocateBytes(
    chunks
      .flat()
      .flatMap(([, parts]) => parts)
      .reduce((sum, { length }) => sum + length, 0),
  );
  let end = 0;
  const place = ([page, parts]: PageBytes): Page => {
    const start = end;
    for (const part of parts) {
      bytes.set(part, end);
      end += part.length;
    }
    return { ...page, start, end };
  };
  return [bytes, chunks.map((pages) => pages.map(place))];
}

/** Reads flat columns of some row groups into memory that workers read in place. Whoever gets the bytes releases them. */
export async function readForKernels(
  file: ParquetFile,
  groups: readonly number[],
  fields: readonly ParquetField[],
): Promise<[Uint8Array, Page[][]]> {
  const wanted = groups.flatMap((group) => fields.map((field) => [group, field] as const));
  // The pages of a column go on from one group to the next, as a dictionary page replaces the one before.
  const byField = (pages: Page[][]): Page[][] =>
    fields.map((_, i) => groups.flatMap((__, turn) => pages[turn * fields.length + i] as Page[]));
  let read: Uint8Array = new Uint8Array();
  let isKept = false;
  try {
    const chunks = (await file.readChunks(wanted, (length) => (read = allocateBytes(length)))).flat();
    isKept = chunks.every(({ pages }) => pages.every((page) => isCommon(page) && file.codecs.isPortable(page)));
    const moved = ({ bytes, pages }: ReadChunk): Page[] => {
      const offset = bytes.byteOffset - read.byteOffset;
      return pages.map((page) => ({ ...page, start: page.start + offset, end: page.end + offset }));
    };
    if (isKept) return [read, byField(chunks.map(moved))];
    const [all, placed] = packed(
      chunks.map(({ bytes, pages }, i) => {
        const field = fields[i % fields.length] as ParquetField;
        return file.decoding(field, () => pages.map((page) => portable(file, field, page, bytes)));
      }),
    );
    return [all, byField(placed)];
  } finally {
    if (!isKept) leaseCovering(read)?.release();
  }
}

/** Reads the chunks of some columns for the calling thread. One that the file lacks has none. */
export async function readForScript(
  { file, group }: Located,
  names: readonly string[],
): Promise<(ReadChunk[] | undefined)[]> {
  const fields = names.flatMap((name) => file.field(name) ?? []);
  const chunks = await file.readChunks(
    fields.map((field) => [group, field]),
    (length) => new Uint8Array(length),
  );
  return names.map((name) => (file.fields.has(name) ? chunks.shift() : undefined));
}

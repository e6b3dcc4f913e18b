import { requireIntact } from './errors.js';
import type { ChunkFacts } from './footer.js';
import { cursorOn, parquetHeader } from './library.js';
import type { Page } from './row-group.js';
import { skip, Type } from './thrift.js';

/** Where a column chunk lies in its file. */
export function extentOfChunk(chunk: ChunkFacts, fileSize: number): [start: number, length: number] {
  const [first, dictionary] = [Number(chunk.data_page_offset), Number(chunk.dictionary_page_offset ?? 0)];
  const start = dictionary > 0 && (dictionary < first || first === 0) ? dictionary : first;
  const length = Number(chunk.total_compressed_size);
  requireIntact(start >= 0 && length >= 0 && start + length <= fileSize, 'it lies outside the file');
  return [start, length];
}

const isCount = (count: number): boolean => Number.isInteger(count) && count >= 0;

/** The pages in the bytes of a column chunk. Every length is checked here, before anything is allocated by it. */
export function listPages(bytes: Uint8Array, chunk: ChunkFacts): Page[] {
  const cursor = cursorOn(bytes);
  const pages: Page[] = [];
  for (let left = Number(chunk.num_values); left !== 0; ) {
    skip({ ...cursor }, Type.Struct);
    const header = parquetHeader(cursor);
    const { type, compressed_page_size: stored, uncompressed_page_size: unpacked } = header;
    const start = cursor.offset;
    cursor.offset += stored;
    requireIntact(isCount(stored) && cursor.offset <= bytes.length, 'a page is longer than its column');
    if (type === 'INDEX_PAGE') continue;
    const isDictionary = type === 'DICTIONARY_PAGE';
    const second = type === 'DATA_PAGE_V2' ? header.data_page_header_v2 : undefined;
    const details = isDictionary
      ? header.dictionary_page_header
      : type === 'DATA_PAGE'
        ? header.data_page_header
        : second;
    requireIntact(typeof details?.encoding === 'string', 'a page has no valid header');
    const levels = second && ([second.repetition_levels_byte_length, second.definition_levels_byte_length] as const);
    const levelBytes = levels ? levels[0] + levels[1] : 0;
    requireIntact((levels ?? []).every(isCount) && levelBytes <= stored, "a page's levels are longer than it is");
    const size = unpacked - levelBytes;
    const codec = size === 0 || second?.is_compressed === false ? 'UNCOMPRESSED' : chunk.codec;
    const most =
      codec === 'UNCOMPRESSED' ? stored : Math.max(Number(chunk.total_uncompressed_size), 64 * stored, 2 ** 20);
    requireIntact(isCount(size) && unpacked <= most, 'a page has a false size');
    const count = details.num_values;
    const mostValues = isDictionary ? size * (chunk.type === 'BOOLEAN' ? 8 : 1) : left;
    requireIntact(isCount(count) && count <= mostValues, 'a page has a false number of values');
    const end = codec === 'UNCOMPRESSED' ? start + unpacked : cursor.offset;
    pages.push({
      isDictionary,
      encoding: isDictionary ? 'PLAIN' : details.encoding,
      count,
      levels,
      start,
      end,
      codec,
      size,
      checksum: header.crc === undefined || end !== cursor.offset ? undefined : header.crc >>> 0,
    });
    if (!isDictionary) left -= count;
  }
  return pages;
}

// The inner files of hyparquet are no public interface, so the build bundles them from one pinned release.
import { millisecondsOf } from '../../columns/instants.js';

export { assembleLists, assembleNested } from 'hyparquet/src/assemble.js';
export { parquetHeader } from 'hyparquet/src/column.js';
export { CompressionCodecs, ParquetTypes } from 'hyparquet/src/constants.js';
export { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
export { decompressPage, readDataPage } from 'hyparquet/src/datapage.js';
export { deltaBinaryUnpack } from 'hyparquet/src/delta.js';
export { convertMetadata, parquetMetadata, parquetSchema } from 'hyparquet/src/metadata.js';
export { getMaxDefinitionLevel, getMaxRepetitionLevel } from 'hyparquet/src/schema.js';
export { deserializeTCompactProtocol, readVarInt, readZigZagBigInt } from 'hyparquet/src/thrift.js';

/** A position in some bytes, as hyparquet's functions take it. */
export function cursorOn({ buffer, byteOffset, length }: Uint8Array): { view: DataView; offset: number } {
  return { view: new DataView(buffer, byteOffset, length), offset: 0 };
}

/** Dates and timestamps become milliseconds since 1970, as Arrow's do, so that the kernels can read them. */
export const PARSERS = {
  dateFromDays: (days: number): number => millisecondsOf(days, 'day'),
  timestampFromMilliseconds: (stored: bigint): number => millisecondsOf(stored, 'millisecond'),
  timestampFromMicroseconds: (stored: bigint): number => millisecondsOf(stored, 'microsecond'),
  timestampFromNanoseconds: (stored: bigint): number => millisecondsOf(stored, 'nanosecond'),
};

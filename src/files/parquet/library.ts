import { millisecondsOf } from '../../columns/instants.js';
import { missingPeer } from '../../core/errors.js';

/** The parts of hyparquet that are used. */
export type Hyparquet = typeof import('hyparquet/src/assemble.js') &
  typeof import('hyparquet/src/column.js') &
  typeof import('hyparquet/src/convert.js') &
  typeof import('hyparquet/src/datapage.js') &
  typeof import('hyparquet/src/delta.js') &
  typeof import('hyparquet/src/encoding.js') &
  typeof import('hyparquet/src/metadata.js') &
  typeof import('hyparquet/src/schema.js') &
  typeof import('hyparquet/src/thrift.js');

let loaded: Hyparquet | undefined;

/** Loads hyparquet, which is an optional peer. */
export async function loadHyparquet(): Promise<Hyparquet> {
  try {
    loaded ??= Object.assign(
      {},
      ...(await Promise.all([
        import('hyparquet/src/assemble.js'),
        import('hyparquet/src/column.js'),
        import('hyparquet/src/convert.js'),
        import('hyparquet/src/datapage.js'),
        import('hyparquet/src/delta.js'),
        import('hyparquet/src/encoding.js'),
        import('hyparquet/src/metadata.js'),
        import('hyparquet/src/schema.js'),
        import('hyparquet/src/thrift.js'),
      ])),
    ) as Hyparquet;
    return loaded;
  } catch (cause) {
    throw missingPeer('hyparquet', 'lanefold/parquet', cause);
  }
}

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

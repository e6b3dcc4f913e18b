// webpack fails on an optional peer that is absent, so the build for browsers bundles this one, in a chunk of its own.
import type { Compressors } from 'hyparquet';
import { decompressBrotli, decompressLz4, decompressLz4Raw } from 'hyparquet-compressors';

/** The decompressors of Brotli and LZ4. */
export async function loadRareCodecs(): Promise<Compressors> {
  return { BROTLI: decompressBrotli, LZ4: decompressLz4, LZ4_RAW: decompressLz4Raw };
}

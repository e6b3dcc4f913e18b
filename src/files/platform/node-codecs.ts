import type { Compressors } from 'hyparquet';

/** The decompressors of Brotli and LZ4, from an optional peer. */
export async function loadRareCodecs(): Promise<Compressors> {
  return (await import('hyparquet-compressors')).compressors;
}

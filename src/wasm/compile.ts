import { bytesOfHex } from '../core/bytes.js';

/** A module as the build embeds it. */
export interface EmbeddedModule {
  readonly hex: string;
  /** The byte whose flag says whether its memory is shared. */
  readonly sharedFlagOffset: number;
}

/** Compiles an embedded module for a memory that is shared, or is not. */
export function compile({ hex, sharedFlagOffset }: EmbeddedModule, shared: boolean): WebAssembly.Module {
  const bytes = bytesOfHex(hex);
  if (shared) (bytes[sharedFlagOffset] as number) |= 2;
  return new WebAssembly.Module(bytes);
}

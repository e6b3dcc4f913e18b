/** A module as the build embeds it. Hexadecimal is longer than base 64, but shorter once gzipped. */
export interface EmbeddedModule {
  readonly hex: string;
  /** The one byte in which its build for a shared memory differs. */
  readonly sharedFlagOffset: number;
}

/** Compiles an embedded module for a memory that is shared, or is not. */
export function compile({ hex, sharedFlagOffset }: EmbeddedModule, shared: boolean): WebAssembly.Module {
  const digit = (at: number): number => (hex.charCodeAt(at) & 15) + 9 * (hex.charCodeAt(at) >> 6);
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = 16 * digit(2 * i) + digit(2 * i + 1);
  if (shared) (bytes[sharedFlagOffset] as number) |= 2;
  return new WebAssembly.Module(bytes);
}

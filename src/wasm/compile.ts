/**
 * A module as the build embeds it. A common byte is one character and any other two, which gzips as well as the bytes themselves.
 * Hexadecimal takes a tenth more, and base 64 more still.
 */
export interface EmbeddedModule {
  readonly text: string;
  /** The bytes that are one character. The others follow them in their own order. */
  readonly commonest: readonly number[];
  /** The byte whose flag says whether its memory is shared. */
  readonly sharedFlagOffset: number;
}

/** The characters of the text are 85 in a row, of which the last three start the pairs. scripts/build.js writes them. */
const [FIRST_CHARACTER, CHARACTERS, SINGLES] = [40, 85, 82];

/** Compiles an embedded module for a memory that is shared, or is not. */
export function compile({ text, commonest, sharedFlagOffset }: EmbeddedModule, shared: boolean): WebAssembly.Module {
  const ranked = [...new Set([...commonest, ...Array(256).keys()])];
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let at = 0; at < text.length; ) {
    const digit = text.charCodeAt(at++) - FIRST_CHARACTER;
    const rank =
      digit < SINGLES ? digit : SINGLES + (digit - SINGLES) * CHARACTERS + text.charCodeAt(at++) - FIRST_CHARACTER;
    bytes[length++] = ranked[rank] as number;
  }
  if (shared) (bytes[sharedFlagOffset] as number) |= 2;
  return new WebAssembly.Module(bytes.subarray(0, length));
}

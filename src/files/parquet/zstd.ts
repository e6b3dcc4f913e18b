// zstddec has a WASM memory of its own, so damaged data can harm nothing but that.

import { messageOf } from '../../core/errors.js';
import { Fallback } from '../../core/fallback.js';
import { requireIntact } from './errors.js';

interface Exports {
  readonly memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  free(address: number): void;
  ZSTD_decompress(output: number, capacity: number, input: number, length: number): number;
}

/**
 * The build has its memory start at this size, as growing would detach its buffer and so slow the application's own
 * loops. A memory never shrinks, so one that a large page has grown is let go.
 */
const MEMORY_BYTES = 2 ** 26;

/** An instance, with the room that its last page took from `malloc`. */
let kept: { readonly library: Exports; readonly room: number } | undefined;

/** The instance that is kept, or a new one. It throws a `Fallback` if there is no address space for its memory. */
export function zstdLibrary(module: WebAssembly.Module): Exports {
  const imports = { env: { emscripten_notify_memory_growth() {} } };
  try {
    kept ??= { library: new WebAssembly.Instance(module, imports).exports as unknown as Exports, room: 0 };
    return kept.library;
  } catch (error) {
    throw new Fallback(`The decompressor of zstd cannot start (${messageOf(error)}).`);
  }
}

/** Decompresses a page of zstd. The result lasts until the next call. */
export function inflateZstd(module: WebAssembly.Module, input: Uint8Array, size: number): Uint8Array {
  const library = zstdLibrary(module);
  library.free(kept?.room ?? 0);
  // One that fails may be left in any state, so it is kept only afterwards.
  kept = undefined;
  // Shared memory is copied a word at a time only where both sides are aligned alike.
  const shift = input.byteOffset % 8;
  const outputOffset = 8 * Math.ceil((shift + input.length) / 8);
  const room = library.malloc(outputOffset + size);
  requireIntact(room !== 0, 'a page is too large');
  new Uint8Array(library.memory.buffer).set(input, room + shift);
  requireIntact(
    library.ZSTD_decompress(room + outputOffset, size, room + shift, input.length) === size,
    'a page is not valid ZSTD',
  );
  const { buffer } = library.memory;
  if (buffer.byteLength <= MEMORY_BYTES) kept = { library, room };
  return new Uint8Array(buffer, room + outputOffset, size);
}

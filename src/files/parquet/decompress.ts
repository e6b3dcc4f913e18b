import { PAGE, SLACK } from '../../wasm/heap.js';
import { requireIntact } from './errors.js';

// hysnappy and zstddec each have a WASM memory of their own, so damaged data can harm nothing but that.

interface Exports {
  readonly memory: WebAssembly.Memory;
  uncompress(input: number, length: number, output: number): number;
  malloc(bytes: number): number;
  free(address: number): void;
  ZSTD_decompress(output: number, capacity: number, input: number, length: number): number;
}

/** hysnappy's stack and tables lie below this address. */
const SNAPPY_HEAP = 68_000;
/**
 * The build has each memory start at this size, as growing would detach its buffer and so slow the application's own
 * loops. A memory never shrinks, so one that a large page has grown is let go.
 */
const DECOMPRESSOR_BYTES = 2 ** 26;

/** An instance, with the room that its last page took from `malloc`. */
interface Decompressor {
  readonly library: Exports;
  room: number;
}

const instances = new Map<string, Decompressor>();

/** The length that Snappy's data starts with. */
function snappyLengthOf(input: Uint8Array): number {
  let length = 0;
  for (let i = 0, byte = 128; byte >= 128 && i < 5; i++) {
    byte = input[i] ?? 0;
    length += (byte & 127) * 128 ** i;
  }
  return length;
}

/**
 * Where the pieces of some Snappy data lie, if it holds nothing but literals. Noisy doubles do not compress, and
 * hysnappy would copy them a byte at a time.
 */
export function literalsIn(input: Uint8Array, size: number): (readonly [start: number, length: number])[] | undefined {
  const literals: [number, number][] = [];
  let [at, total] = [input.findIndex((byte) => byte < 128) + 1, 0];
  // This tag is that of a literal with two bytes of length, as the blocks of 64 KB have.
  for (; input[at] === 0xf4 && at + 2 < input.length; ) {
    const length = 1 + (input[at + 1] as number) + 256 * (input[at + 2] as number);
    literals.push([at + 3, length]);
    at += 3 + length;
    total += length;
  }
  const tag = input[at] ?? 3;
  if (tag % 4 === 0 && tag <= 0xf0) {
    const [start, length] = tag < 0xf0 ? [at + 1, 1 + tag / 4] : [at + 2, 1 + (input[at + 1] ?? 0)];
    literals.push([start, length]);
    [at, total] = [start + length, total + length];
  }
  return at === input.length && total === size ? literals : undefined;
}

function run(codec: string, decompressor: Decompressor, input: Uint8Array, size: number): Uint8Array {
  const { library } = decompressor;
  const { memory } = library;
  // Shared memory is copied a word at a time only where both sides are aligned alike.
  const shift = input.byteOffset % 8;
  const outputOffset = 8 * Math.ceil((shift + input.length) / 8);
  if (codec === 'ZSTD') {
    library.free(decompressor.room);
    decompressor.room = library.malloc(outputOffset + size);
  }
  const base = codec === 'ZSTD' ? decompressor.room : SNAPPY_HEAP;
  requireIntact(base !== 0, 'a page is too large');
  const lacking = base + outputOffset + size + SLACK - memory.buffer.byteLength;
  if (codec !== 'ZSTD' && lacking > 0) memory.grow(Math.ceil(lacking / PAGE));
  new Uint8Array(memory.buffer).set(input, base + shift);
  const isWhole =
    codec === 'ZSTD'
      ? library.ZSTD_decompress(base + outputOffset, size, base + shift, input.length) === size
      : snappyLengthOf(input) === size && library.uncompress(base + shift, input.length, base + outputOffset) === 0;
  requireIntact(isWhole, `a page is not valid ${codec}`);
  return new Uint8Array(memory.buffer, base + outputOffset, size);
}

/** Decompresses a page of Snappy or zstd. The result lasts until the next call. */
export function decompress(codec: string, module: WebAssembly.Module, input: Uint8Array, size: number): Uint8Array {
  const imports = { env: { emscripten_notify_memory_growth() {} } };
  const decompressor = instances.get(codec) ?? {
    library: new WebAssembly.Instance(module, imports).exports as unknown as Exports,
    room: 0,
  };
  // One that fails may be left in any state, so it is kept only afterwards.
  instances.delete(codec);
  const output = run(codec, decompressor, input, size);
  if (output.buffer.byteLength <= DECOMPRESSOR_BYTES) instances.set(codec, decompressor);
  return output;
}

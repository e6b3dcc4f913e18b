// What the readers take from a browser. node.ts has the same for Node, and the build puts one behind `#platform`.

import { joinBytes } from '../../core/bytes.js';
import { nextTurn } from '../../workers/next-turn.js';
import type { Folder, OpenFile } from '../random-access.js';

/** As `fetch`. A browser does not show whether a body that was compressed on the way is whole. */
export function fetchWhole(url: string, options: RequestInit): Promise<Response> {
  return fetch(url, options);
}

/** One member of some gzip data, as it is inflated. */
class Member {
  /** The bytes that it has given. */
  size = 0;
  private readonly stream = new DecompressionStream('gzip');
  private readonly writer = this.stream.writable.getWriter();
  private readonly reader = this.stream.readable.getReader();
  private reading: Promise<ReadableStreamReadResult<Uint8Array>> | undefined;

  /** What these bytes inflate to; without any, what is left. */
  async *inflate(bytes?: Uint8Array<ArrayBuffer>): AsyncGenerator<Uint8Array, void, void> {
    const drained = (bytes ? this.writer.write(bytes) : this.writer.close()).then(nextTurn);
    for (;;) {
      this.reading ??= this.reader.read();
      const { value } = (await Promise.race([this.reading, drained])) ?? {};
      if (value === undefined) return await drained;
      this.reading = undefined;
      this.size += value.length;
      yield value;
    }
  }
}

const HEADER = [0x1f, 0x8b, 8];
/** A member ends with its size, in this many bytes. */
const SIZE_BYTES = 4;

/**
 * The bytes that some gzip data stands for. A browser inflates only one member, so the next starts wherever a header
 * follows the size so far.
 */
export async function* gunzipped(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  _chunkBytes: number,
): AsyncGenerator<Uint8Array, void, void> {
  let member = new Member();
  // The last few bytes wait for the next chunk, as a header or the size before it may lie across the border.
  let held = new Uint8Array();
  for await (const chunk of chunks) {
    let bytes = joinBytes([held, chunk]);
    for (let at = bytes.indexOf(0x1f, SIZE_BYTES); at >= 0; at = bytes.indexOf(0x1f, at + 1)) {
      if (HEADER.some((byte, i) => bytes[at + i] !== byte) || at < SIZE_BYTES) continue;
      const size = new DataView(bytes.buffer, bytes.byteOffset).getUint32(at - SIZE_BYTES, true);
      yield* member.inflate(bytes.subarray(0, at));
      [bytes, at] = [bytes.subarray(at), 0];
      if (size !== member.size % 2 ** 32) continue;
      yield* member.inflate();
      member = new Member();
    }
    const passed = Math.max(0, bytes.length - SIZE_BYTES - HEADER.length + 1);
    if (passed > 0) yield* member.inflate(bytes.subarray(0, passed));
    held = bytes.slice(passed);
  }
  yield* member.inflate(held);
  yield* member.inflate();
}

/** A browser has no folders. */
export async function listFolder(_place: string): Promise<Folder | undefined> {
  return undefined;
}

/** Nor has it files, so a path is a relative URL. */
export const openFile: ((path: string | URL, isOrdinary: boolean) => Promise<OpenFile>) | undefined = undefined;

/** See `openFile`. */
export function sizeOfFile(_place: string): number {
  return 0;
}

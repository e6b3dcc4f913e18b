import { wrongType } from '../../core/arguments.js';
import type { Producer } from '../../run/sources/batch-source.js';
import { producerOf } from '../../run/sources/batch-source.js';
import { lengthOf, request } from '../http.js';
import type { FileLike } from '../sources.js';
import { bytesOf, isFileLike, isPlace, isRemote, openLocal, openRandomAccess } from '../sources.js';

/** Chunks of bytes, as a Node stream, a web stream or an async generator gives them. */
export type ByteChunks =
  AsyncIterable<Uint8Array | string> | { getReader(): { read(): Promise<{ value?: Uint8Array | undefined }> } };

/** Reads some bytes into `target` and gives their number, which is 0 only at the end. */
type Read = (target: Uint8Array) => Promise<number>;

const CHUNK = 2 ** 16;
const spentStreams = new WeakSet<object>();

function reading(chunks: Producer): Read {
  let rest: Uint8Array = new Uint8Array();
  return async (target) => {
    while (rest.length === 0) {
      const { done, value } = await chunks.next();
      if (done) return 0;
      const bytes = typeof value === 'string' ? new TextEncoder().encode(value) : bytesOf(value);
      if (bytes === undefined) throw wrongType('a chunk of the stream that readCsv reads', 'bytes', value);
      rest = bytes;
    }
    const count = Math.min(rest.length, target.length);
    target.set(rest.subarray(0, count));
    rest = rest.subarray(count);
    return count;
  };
}

/** Bytes in order, which can be looked at ahead and put back. */
export class ByteStream {
  /** How many it has taken from its input. */
  private taken = 0;
  private readonly putBack: Uint8Array[] = [];
  private hasEnded = false;

  /** @param size How long its input is, or by now seems to be. */
  constructor(
    private readonly input: Read,
    private readonly size: (taken: number) => number | undefined,
    readonly close: () => Promise<unknown>,
  ) {}

  /** How many bytes have been read, and not put back. */
  get position(): number {
    return this.putBack.reduce((position, { length }) => position - length, this.taken);
  }

  /** About how many bytes there are in all. */
  get length(): number | undefined {
    return this.hasEnded ? this.taken : this.size(this.taken);
  }

  /** Fills `target` if there are that many bytes left, and gives their number. */
  async read(target: Uint8Array): Promise<number> {
    let filled = 0;
    while (filled < target.length && this.putBack.length > 0) {
      const bytes = this.putBack.pop() as Uint8Array;
      const count = Math.min(bytes.length, target.length - filled);
      target.set(bytes.subarray(0, count), filled);
      this.unread(bytes.subarray(count));
      filled += count;
    }
    while (filled < target.length && !this.hasEnded) {
      const count = await this.input(target.subarray(filled));
      this.hasEnded = count === 0;
      this.taken += count;
      filled += count;
    }
    return filled;
  }

  /** Puts bytes back, to be read next. It keeps the very array. */
  unread(bytes: Uint8Array): void {
    if (bytes.length > 0) this.putBack.push(bytes);
  }

  /** The next `count` bytes, or as many as there are, which stay to be read. */
  async peek(count: number): Promise<Uint8Array> {
    const room = new Uint8Array(count);
    const bytes = room.subarray(0, await this.read(room));
    this.unread(bytes);
    return bytes;
  }

  /** The stream of what `transform` makes of these bytes. */
  through(transform: (chunks: AsyncGenerator<Uint8Array<ArrayBuffer>>) => Producer): ByteStream {
    async function* chunksOf(stream: ByteStream): AsyncGenerator<Uint8Array<ArrayBuffer>> {
      for (let chunk = new Uint8Array(CHUNK), count = CHUNK; count === CHUNK; chunk = new Uint8Array(CHUNK)) {
        count = await stream.read(chunk);
        if (count > 0) yield chunk.subarray(0, count);
      }
    }
    const chunks = transform(chunksOf(this));
    const size = (taken: number): number | undefined =>
      this.length && (taken * this.length) / Math.max(1, this.position);
    return new ByteStream(reading(chunks), size, () => Promise.allSettled([this.close(), chunks.return?.()]));
  }
}

function streamOfChunks(source: ByteChunks, size: number | undefined, signal: AbortSignal): ByteStream {
  if (spentStreams.has(source))
    throw new Error('It has been read already. Make a new stream for each job, or give a path or a Blob.');
  spentStreams.add(source);
  const chunks = producerOf(source as AsyncIterable<unknown>);
  const close = async (): Promise<void> => {
    signal.removeEventListener('abort', close);
    // A producer that is waiting may never answer.
    void (async () => chunks.return?.())().catch(() => {});
    (source as { destroy?(): void }).destroy?.();
  };
  signal.addEventListener('abort', close);
  return new ByteStream(reading(chunks), () => size, close);
}

/** Opens a source for reading from its start. */
export async function openByteStream(source: FileLike | ByteChunks, signal: AbortSignal): Promise<ByteStream> {
  if (!isFileLike(source)) return streamOfChunks(source, undefined, signal);
  if (isPlace(source) && isRemote(source)) {
    const response = await request(String(source), { signal }, (answer) => answer);
    return streamOfChunks((response.body ?? new Blob([]).stream()) as ByteChunks, lengthOf(response), signal);
  }
  if (isPlace(source)) {
    const file = await openLocal(source);
    return new ByteStream(
      (target) => file.read(target),
      () => file.size,
      () => file.close(),
    );
  }
  const { size, read, close } = await openRandomAccess(source, signal);
  let position = 0;
  const next: Read = async (target) => {
    const count = Math.min(target.length, size - position);
    await read(target.subarray(0, count), position);
    position += count;
    return count;
  };
  return new ByteStream(next, () => size, close);
}

import { isAsyncSource, wrongType } from '../../core/arguments.js';
import { type Producer, producerOf } from '../../run/sources/batch-source.js';
import { Download } from '../http/download.js';
import { openPathInOrder } from '../local-file.js';
import type { OrderedInput } from '../random-access.js';
import type { FileLike, NamedSource } from '../sources.js';
import { bytesOf, endpointOf, isFileLike, isPlace, listSources, openRandomAccess } from '../sources.js';

/** Chunks of bytes, as a Node stream, a web stream or an async generator gives them. */
export type ByteChunks =
  AsyncIterable<Uint8Array | string> | { getReader(): { read(): Promise<{ value?: Uint8Array | undefined }> } };

/** Whatever a file of text can be read from. */
export type TextSource = FileLike | ByteChunks;

/** The checked sources of a reader of text. */
export function listTextSources(given: unknown, owner: string, options: unknown): NamedSource<TextSource>[] {
  const isSource = (source: unknown): source is TextSource => isFileLike(source) || isAsyncSource(source);
  return listSources(given, owner, 'a path, a URL, bytes, a Blob or a stream of bytes', isSource, options);
}

/** Inflating takes a turn of the event loop for each chunk, so they are large. */
export const CHUNK: number = 2 ** 20;
const spentStreams = new WeakSet<object>();

function reading(chunks: Producer): OrderedInput['read'] {
  let rest: Uint8Array = new Uint8Array();
  return async (target) => {
    while (rest.length === 0) {
      const { done, value } = await chunks.next();
      if (done) return 0;
      const bytes = typeof value === 'string' ? new TextEncoder().encode(value) : bytesOf(value);
      if (bytes === undefined) throw wrongType('a chunk of the stream that is read', 'bytes', value);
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
  /** Whether it has taken all of its input. */
  hasEnded = false;

  /** @param isDerived Whether its input is made from other bytes, so that the size of that is only an estimate. */
  constructor(
    readonly input: OrderedInput,
    readonly isDerived = false,
  ) {}

  /** How many bytes have been read, and not put back. */
  get position(): number {
    return this.putBack.reduce((position, { length }) => position - length, this.taken);
  }

  /** About how many bytes there are in all. */
  get length(): number | undefined {
    return this.hasEnded ? this.taken : this.input.size(this.taken);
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
      const count = await this.input.read(target.subarray(filled));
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
    const next = this.putBack.at(-1);
    if (next !== undefined && next.length >= count) return next.subarray(0, count);
    if (this.hasEnded && next === undefined) return new Uint8Array();
    const room = new Uint8Array(count);
    const bytes = room.subarray(0, await this.read(room));
    this.unread(bytes);
    return bytes;
  }

  /** The stream of what `transform` makes of these bytes. */
  through(transform: (chunks: AsyncGenerator<Uint8Array<ArrayBuffer>>) => Producer): ByteStream {
    async function* chunksOf(stream: ByteStream): AsyncGenerator<Uint8Array<ArrayBuffer>> {
      for (let size = CHUNK / 16; ; size = Math.min(CHUNK, 2 * size)) {
        const chunk = new Uint8Array(size);
        const count = await stream.read(chunk);
        if (count > 0) yield chunk.subarray(0, count);
        if (count < size) return;
      }
    }
    const chunks = transform(chunksOf(this));
    const size = (taken: number): number | undefined =>
      this.length && (taken * this.length) / Math.max(1, this.position);
    const close = (): Promise<unknown> => Promise.allSettled([this.close(), chunks.return?.()]);
    return new ByteStream({ ...this.input, read: reading(chunks), size, close }, true);
  }

  close(): Promise<unknown> {
    return this.input.close();
  }
}

function inputOfChunks(source: ByteChunks, signal: AbortSignal): OrderedInput {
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
  return { read: reading(chunks), size: () => undefined, close, reopening: 'impossible' };
}

function inputOfDownload(download: Download): OrderedInput {
  const next = async (): Promise<IteratorResult<unknown>> => {
    const value = await download.next();
    return { done: value === undefined, value };
  };
  const size = (): number | undefined => download.first?.total ?? download.first?.length;
  return { read: reading({ next }), size, close: async () => download.close(), reopening: 'download' };
}

async function openInput(named: NamedSource<FileLike | ByteChunks>, signal: AbortSignal): Promise<OrderedInput> {
  const { source } = named;
  if (!isFileLike(source)) return inputOfChunks(source, signal);
  if (isPlace(source)) {
    const endpoint = endpointOf({ ...named, source }, signal);
    return endpoint ? inputOfDownload(new Download(endpoint)) : openPathInOrder(source, named);
  }
  const access = await openRandomAccess({ ...named, source }, signal);
  let position = 0;
  const read = async (target: Uint8Array): Promise<number> => {
    const count = Math.min(target.length, access.size - position);
    await access.read(target.subarray(0, count), position);
    position += count;
    return count;
  };
  return { read, size: () => access.size, close: access.close, reopening: 'cheap' };
}

/** Opens a source for reading from its start. */
export async function openByteStream(
  named: NamedSource<FileLike | ByteChunks>,
  signal: AbortSignal,
): Promise<ByteStream> {
  return new ByteStream(await openInput(named, signal));
}

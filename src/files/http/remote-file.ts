import { joinBytes } from '../../core/bytes.js';
import { lowerBound } from '../../core/lower-bound.js';
import type { ByteRange, RandomAccess } from '../random-access.js';
import type { Answer } from './answer.js';
import { changedFile, Download } from './download.js';
import { type Endpoint, NoAnswer } from './endpoint.js';

/** A request costs more than this many bytes that are not wanted. */
const JOINED_GAP = 2 ** 16;
const LONGEST_JOINED = 2 ** 22;
/** As many as a browser opens to one host. */
const MOST_OPEN = 6;
/** The bytes that are first asked for, to learn whether the server takes ranges. */
const PROBE = 4;

/** Ranges that lie near each other, and are fetched as one. */
interface Span {
  readonly start: number;
  end: number;
  /** How many of its wanted bytes have not been read. */
  unread: number;
  bytes?: Promise<Uint8Array> | undefined;
}

async function readAll(download: Download, target: Uint8Array): Promise<Uint8Array> {
  try {
    for (let filled = 0, bytes = await download.next(); bytes !== undefined; bytes = await download.next()) {
      target.set(bytes, filled);
      filled += bytes.length;
    }
    return target;
  } finally {
    download.close();
  }
}

/** A file on a server that takes ranges. */
class RemoteFile implements RandomAccess {
  private spans: Span[] = [];
  private starts: number[] = [];
  private open = 0;
  private readonly waiting: (() => void)[] = [];
  private failure: unknown;
  /** The first bytes that were read, which stand for the version where the server names none. */
  private witness: { readonly position: number; readonly bytes: Uint8Array } | undefined;

  constructor(
    private readonly endpoint: Endpoint,
    readonly size: number,
    private readonly first: Answer,
  ) {}

  private async fetch(target: Uint8Array, position: number): Promise<Uint8Array> {
    if (this.open < MOST_OPEN) this.open++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      if (this.failure !== undefined) throw this.failure;
      return await readAll(new Download(this.endpoint, position, position + target.length, this.first), target);
    } catch (error) {
      this.failure ??= error;
      throw error;
    } finally {
      const next = this.waiting.shift();
      if (next === undefined) this.open--;
      next?.();
    }
  }

  expect(ranges: readonly ByteRange[]): void {
    const spans: Span[] = [];
    for (const [start, length] of [...ranges].sort(([a], [b]) => a - b)) {
      const last = spans.at(-1);
      if (
        last !== undefined &&
        start >= last.end &&
        start - last.end <= JOINED_GAP &&
        start + length - last.start <= LONGEST_JOINED
      ) {
        last.end = start + length;
        last.unread += length;
      } else spans.push({ start, end: start + length, unread: length });
    }
    this.spans = spans;
    this.starts = spans.map(({ start }) => start);
  }

  async read(target: Uint8Array, position: number): Promise<void> {
    const span = this.spans[lowerBound(this.starts, position + 1) - 1];
    if (target.length === 0) return;
    if (
      span === undefined ||
      position >= span.end ||
      (position === span.start && position + target.length >= span.end)
    ) {
      await this.fetch(target, position);
      this.witness ??= { position, bytes: target.slice() };
      return;
    }
    const count = Math.min(target.length, span.end - position);
    const bytes = span.bytes ?? this.fetch(new Uint8Array(span.end - span.start), span.start);
    span.unread -= count;
    span.bytes = span.unread > 0 ? bytes : undefined;
    target.set((await bytes).subarray(position - span.start, position - span.start + count));
    await this.read(target.subarray(count), position + count);
  }

  /** Each answer's tag has been compared. A weak one may hide a change, as may a date within its second. */
  async requireUnchanged(): Promise<void> {
    if (this.first.strong === 'tag' || this.witness === undefined) return;
    const { position, bytes } = this.witness;
    const now = await this.fetch(new Uint8Array(bytes.length), position);
    if (now.some((byte, i) => byte !== bytes[i])) throw changedFile();
  }

  async close(): Promise<void> {}
}

/** The length of a file on a server that has answered a first range; `undefined` unless its ranges are of the file's own bytes. */
async function sizeBehind(endpoint: Endpoint, probe: Answer): Promise<number | undefined> {
  let length = 0;
  try {
    for (let bytes = await probe.next(); bytes !== undefined; bytes = await probe.next()) length += bytes.length;
  } catch {
    return undefined;
  } finally {
    probe.close();
  }
  if (probe.isEncoded || length === 0 || length > PROBE) return undefined;
  if (probe.total !== undefined) return probe.total;
  // Another origin tells only the length of a body. That of HEAD may be of a compressed one, but a range is never compressed.
  const all = await endpoint.persisting(() => endpoint.ask('0-'));
  all.close();
  if (all.length === undefined || length < PROBE) return undefined;
  // A server may send less than it was asked for, so the last byte must prove to be the last.
  const last = await endpoint.persisting(() => endpoint.ask(`${(all.length as number) - 1}-${all.length}`));
  last.close();
  return last.length === 1 ? all.length : undefined;
}

/** Opens a file on a server for reading by ranges; or downloads it whole, where the server takes none. */
export async function openUrl(endpoint: Endpoint): Promise<RandomAccess | Uint8Array> {
  const probe = await endpoint
    .persisting(() => endpoint.ask(`0-${PROBE - 1}`))
    .catch((error: unknown) =>
      // A browser fails a request for a range that is answered with a compressed whole, or that CORS does not allow.
      error instanceof NoAnswer ? endpoint.ask(undefined) : Promise.reject(error),
    );
  const size = probe.isPartial ? await sizeBehind(endpoint, probe) : undefined;
  if (size !== undefined) return new RemoteFile(endpoint, size, probe);
  let unread = probe.isPartial ? undefined : probe;
  return endpoint.persisting(async () => {
    const download = unread ? new Download(endpoint).adopt(unread) : new Download(endpoint);
    unread = undefined;
    const chunks: Uint8Array[] = [];
    for (let bytes = await download.next(); bytes !== undefined; bytes = await download.next()) chunks.push(bytes);
    return joinBytes(chunks);
  });
}

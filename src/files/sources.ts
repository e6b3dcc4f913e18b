import { host } from '#host';
import { wrongType } from '../core/arguments.js';
import { failure, messageOf } from '../core/errors.js';
import { isUrl } from '../core/kinds.js';
import type { OpenFile } from '../workers/host.js';
import { openUrl } from './http.js';
import type { RandomAccess } from './random-access.js';

/** A file's path, an `http:`, `https:` or `file:` URL, its bytes, or a `Blob` such as a `File`. */
export type FileLike = string | URL | ArrayBufferLike | ArrayBufferView | BlobLike;

/** A `Blob` or a `File`, of any platform. */
export interface BlobLike {
  readonly size: number;
  slice(start: number, end: number): { arrayBuffer(): Promise<ArrayBuffer> };
}

function isBlob(source: unknown): source is BlobLike {
  return /^\[object (Blob|File)]$/.test(Object.prototype.toString.call(source));
}

/** The bytes of a buffer or a view; `undefined` for anything else. */
export function bytesOf(source: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  return /ArrayBuffer]$/.test(Object.prototype.toString.call(source))
    ? new Uint8Array(source as ArrayBuffer)
    : undefined;
}

/** Whether a source is a path or a URL. */
export function isPlace(source: unknown): source is string | URL {
  return typeof source === 'string' || isUrl(source);
}

/** Whether a source can be read at any position, and more than once. */
export function isFileLike(source: unknown): source is FileLike {
  return isPlace(source) || isBlob(source) || bytesOf(source) !== undefined;
}

/** Whether a path or a URL is to be fetched. */
export function isRemote(place: string | URL): boolean {
  return host.openFile === undefined || /^(https?|blob|data):/i.test(String(place));
}

/** One of a reader's sources, with what messages call it. */
export interface NamedSource<Source> {
  readonly source: Source;
  readonly name: string;
}

/** The checked sources of a reader, which is given one or a list. */
export function listSources<Source>(
  given: unknown,
  owner: string,
  expected: string,
  accepts: (source: unknown) => source is Source,
): NamedSource<Source>[] {
  const sources: readonly unknown[] = Array.isArray(given) ? given : [given];
  if (sources.length === 0) throw wrongType(`the source of ${owner}`, 'at least one file', given);
  return sources.map((source, i) => {
    if (!accepts(source)) throw wrongType(`the source of ${owner}`, expected, source);
    const kind = isBlob(source) ? 'blob' : bytesOf(source) ? 'buffer' : 'stream';
    // The query of a URL may be a signature, which has no place in a log.
    const place = isPlace(source) && (isRemote(source) ? String(source).replace(/\?.*/s, '') : String(source));
    const own = place ? place.slice(0, 500) : (source as { name?: unknown }).name;
    return { source, name: typeof own === 'string' ? own : sources.length > 1 ? `${kind} ${i}` : `the ${kind}` };
  });
}

const CURES: Readonly<Record<string, string>> = {
  ENOENT: 'There is no such file. Check the path, which counts from the working directory.',
  EISDIR: 'It is a folder. Give a list of the files in it.',
  EACCES: 'This process has no permission to read it.',
};

/** The error for a source that could not be read at all. One of the library's own is left as it is. */
export function unreadable(name: string, cause: unknown): Error {
  const code = `${(cause as { code?: unknown } | undefined)?.code}`;
  if (code.startsWith('ERR_LANEFOLD')) return cause as Error;
  const why = name.includes('\n') ? 'A string is a path. For text itself, give new Blob([text]).' : CURES[code];
  return failure(Error, 'SOURCE', `Cannot read ${name}. ${why ?? messageOf(cause)}`, { cause });
}

/** Opens a file on this machine. */
export function openLocal(place: string | URL): Promise<OpenFile> {
  const path = String(place);
  return host.openFile?.(/^file:/i.test(path) ? new URL(path) : path) as Promise<OpenFile>;
}

async function openPath(place: string | URL): Promise<RandomAccess> {
  const file = await openLocal(place);
  const { size } = file;
  if (size === undefined) {
    await file.read(new Uint8Array(1), 0).finally(() => file.close());
    throw new Error('It is no ordinary file, and this format is read from its end. Save it as one first.');
  }
  return {
    size,
    close: () => file.close(),
    async read(target, position) {
      for (let filled = 0; filled < target.length; ) {
        const count = await file.read(target.subarray(filled), position + filled);
        if (count === 0) throw new Error('It got shorter while it was being read.');
        filled += count;
      }
    },
  };
}

/** Opens a source for reading at any position. */
export async function openRandomAccess(source: FileLike, signal: AbortSignal): Promise<RandomAccess> {
  if (isPlace(source)) return isRemote(source) ? openUrl(String(source), signal) : openPath(source);
  const bytes = bytesOf(source);
  return {
    size: bytes?.length ?? (source as BlobLike).size,
    async close() {},
    async read(target, position) {
      const end = position + target.length;
      const part =
        bytes?.subarray(position, end) ?? new Uint8Array(await (source as BlobLike).slice(position, end).arrayBuffer());
      if (part.length < target.length) throw new Error('It got shorter while it was being read.');
      target.set(part);
    },
  };
}

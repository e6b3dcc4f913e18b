import { openFile, sizeOfFile } from '#platform';
import { wrongType } from '../core/arguments.js';
import { failure, messageOf } from '../core/errors.js';
import { isAbort, isUrl } from '../core/kinds.js';
import type { Partition } from '../scan/reader.js';
import { Endpoint, type FetchOptions, withoutSecrets } from './http/endpoint.js';
import { openUrl } from './http/remote-file.js';
import { openPath } from './local-file.js';
import { checkedRequestInit } from './options.js';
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

const SCHEME = /^([a-z][\w+.-]+):\/\//i;
const OBJECT_STORES = /^(s3[an]?|gc?s|az|azure|abfss?|wasbs?|r2|hdfs|hf|s?ftp)$/i;

/** Whether a path or a URL is to be fetched. */
export function isRemote(place: string | URL): boolean {
  return openFile === undefined || /^(https?|blob|data):/i.test(String(place));
}

/** One of a reader's sources, with what messages call it. */
export interface NamedSource<Source> {
  readonly source: Source;
  readonly name: string;
  /** How to fetch it, if it is on a server. */
  readonly requestInit: FetchOptions;

  readonly partition?: Partition | undefined;
}

/** The checked sources of a reader, which is given one or a list. */
export function listSources<Source>(
  given: unknown,
  owner: string,
  expected: string,
  accepts: (source: unknown) => source is Source,
  options: unknown,
): NamedSource<Source>[] {
  const requestInit = checkedRequestInit((options as { requestInit?: unknown } | undefined)?.requestInit, owner);
  const sources: readonly unknown[] = Array.isArray(given) ? given : [given];
  if (sources.length === 0) throw wrongType(`the source of ${owner}`, 'at least one file', given);
  return sources.map((source, i) => {
    if (!accepts(source)) throw wrongType(`the source of ${owner}`, expected, source);
    const kind = isBlob(source) ? 'blob' : bytesOf(source) ? 'buffer' : 'stream';
    const isUrlLike = isPlace(source) && (isRemote(source) || SCHEME.test(String(source)));
    const place = isPlace(source) && (isUrlLike ? withoutSecrets(String(source)) : String(source));
    const own = place ? place.slice(0, 500) : (source as { name?: unknown }).name;
    return {
      source,
      requestInit,
      name: typeof own === 'string' ? own : sources.length > 1 ? `${kind} ${i}` : `the ${kind}`,
    };
  });
}

const CURES: Readonly<Record<string, string>> = {
  ENOENT: 'There is no such file. Check the path, which counts from the working directory.',
  ENXIO: 'It is a socket, which cannot be opened by its path. For standard input, give process.stdin.',
  EACCES: 'This process has no permission to read it.',
};

/** The error for a source that could not be read at all. One of the library's own is left as it is. */
export function unreadable(name: string, cause: unknown): Error {
  const code = `${(cause as { code?: unknown } | undefined)?.code}`;
  if (code.startsWith('ERR_LANEFOLD') || isAbort(cause)) return cause as Error;

  const why = name.includes('\n') ? 'A string is a path. For text itself, give new Blob([text]).' : CURES[code];
  return failure(Error, 'SOURCE', `Cannot read ${name}. ${why ?? messageOf(cause)}`, { cause });
}

/** The server that a path or a URL names; `undefined` for a file on this machine. */
export function endpointOf(
  { source, requestInit }: NamedSource<string | URL>,
  signal: AbortSignal,
): Endpoint | undefined {
  const [, scheme = 'file'] = SCHEME.exec(String(source)) ?? [];
  if (isRemote(source) ? OBJECT_STORES.test(scheme) : scheme.toLowerCase() !== 'file')
    throw new Error(
      `lanefold reads no ${scheme}: URLs. Give an https: URL of the file, such as a presigned one, or download it first.`,
    );
  return isRemote(source) ? new Endpoint(String(source), requestInit, signal) : undefined;
}

function inMemory(source: Uint8Array | BlobLike): RandomAccess {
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

/** Opens a source for reading at any position. */
export async function openRandomAccess(named: NamedSource<FileLike>, signal: AbortSignal): Promise<RandomAccess> {
  const { source } = named;
  if (!isPlace(source)) return inMemory(bytesOf(source) ?? (source as BlobLike));
  const endpoint = endpointOf({ ...named, source }, signal);
  const opened = await (endpoint ? openUrl(endpoint) : openPath(source));
  return 'read' in opened ? opened : { ...inMemory(opened), isDownloaded: true };
}

/** The bytes of a source, if they are known at once; and else 0. */
export function sizeOf(source: unknown): number {
  if (isPlace(source)) return isRemote(source) ? 0 : sizeOfFile(String(source));
  return isBlob(source) ? source.size : (bytesOf(source)?.length ?? 0);
}

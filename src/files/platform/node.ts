// What the readers take from Node. web.ts has the same for browsers, and the build puts one behind `#platform`.
import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import { builtIn } from '../../core/node-modules.js';

export { openFile, sizeOfFile } from './node-files.js';
export { listFolder } from './node-folders.js';

/** How many chunks zlib may be ahead of their reader. */
const CHUNKS_AHEAD = 8;

/** The chunks of a stream. Its own iterator would stop it whenever one waits, and copy those that pile up. */
async function* readAhead(stream: Readable): AsyncGenerator<Uint8Array, void, void> {
  const waiting: Uint8Array[] = [];
  let outcome: { readonly error?: unknown } | undefined;
  let wake = (): void => {};
  const settle = (ending: { readonly error?: unknown }): void => {
    outcome ??= ending;
    wake();
  };
  stream.on('data', (chunk: Uint8Array) => {
    if (waiting.push(chunk) >= CHUNKS_AHEAD) stream.pause();
    wake();
  });
  stream.on('error', (error) => settle({ error })).on('end', () => settle({}));
  while (waiting.length > 0 || outcome === undefined) {
    const chunk = waiting.shift();
    stream.resume();
    if (chunk !== undefined) yield chunk;
    else
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
  }
  if ('error' in outcome) throw outcome.error;
}

/** The bytes that some gzip data stands for, in chunks of up to `chunkBytes`. It throws unless every member is whole. */
export async function* gunzipped(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  chunkBytes: number,
): AsyncGenerator<Uint8Array, void, void> {
  const gunzip = builtIn('node:zlib').createGunzip({ chunkSize: Math.max(64, chunkBytes) });
  const closed = new Promise((resolve) => gunzip.once('close', resolve));
  const feeding = (async () => {
    let given = 0;
    for await (const chunk of chunks) {
      const isTaking = gunzip.bytesWritten === given;
      if (isTaking) await Promise.race([new Promise((resolve) => gunzip.write(chunk, resolve)), closed]);
      // zlib stops in silence at a zero after a member. That is padding only if nothing but zeros follows.
      if (gunzip.destroyed && !gunzip.readableEnded) return;
      if (chunk.subarray(Math.max(0, gunzip.bytesWritten - given)).some((byte) => byte !== 0))
        throw new Error('a member is followed by bytes that are none');
      given += chunk.length;
    }
    gunzip.end();
  })();
  feeding.catch((error: Error) => gunzip.destroy(error));
  try {
    yield* readAhead(gunzip);
    await feeding;
  } finally {
    gunzip.destroy();
  }
}

/** The answer to a GET as it comes over the network, still compressed. */
function encodedAnswer(url: string, headers: Headers, signal: AbortSignal): Promise<IncomingMessage> {
  const { get } = builtIn(url.startsWith('https:') ? 'node:https' : 'node:http');
  const all: Record<string, string> = { 'accept-encoding': 'gzip', 'user-agent': 'node' };
  headers.forEach((value, name) => {
    all[name] = value;
  });
  return new Promise((resolve, reject) => get(url, { headers: all, signal }, resolve).on('error', reject));
}

function decodedBody(message: IncomingMessage): AsyncIterable<Uint8Array> | undefined {
  const zlib = builtIn('node:zlib');
  const encoding = message.headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'identity') return message;
  if (encoding.endsWith('gzip') && !encoding.includes(',')) return gunzipped(message, 2 ** 18);
  const decoder =
    encoding === 'br' ? zlib.createBrotliDecompress() : encoding === 'deflate' ? zlib.createInflate() : undefined;
  message.on('error', (error) => decoder?.destroy(error));
  return decoder && message.pipe(decoder);
}

/**
 * As `fetch`, but a body fails unless it is whole. Node's own takes compressed data that is cut short for all of it,
 * so such a body is asked for again, and inflated here. Where only `fetch` reaches the server, as through a proxy,
 * it is asked for uncompressed.
 */
export async function fetchWhole(
  url: string,
  options: RequestInit & { headers: Headers; signal: AbortSignal },
): Promise<Response> {
  const response = await fetch(url, options);
  if (response.status !== 200 || (response.headers.get('content-encoding') ?? 'identity') === 'identity')
    return response;
  await response.body?.cancel();
  const headers = new Headers(options.headers);
  // Credentials never follow a redirection elsewhere.
  const isElsewhere = response.redirected && new URL(response.url).origin !== new URL(url).origin;
  const isPlain =
    (options.method ?? 'GET').toUpperCase() === 'GET' && !('dispatcher' in options) && response.url !== '';
  const message = isPlain
    ? await encodedAnswer(response.url, isElsewhere ? new Headers() : headers, options.signal).catch(() => undefined)
    : undefined;
  const chunks = message?.statusCode === 200 ? decodedBody(message)?.[Symbol.asyncIterator]() : undefined;
  if (message === undefined || chunks === undefined) {
    message?.destroy();
    headers.set('accept-encoding', 'identity');
    return fetch(url, { ...options, headers });
  }
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  return new Response(body, {
    headers: Object.entries(message.headers).map(([name, value]): [string, string] => [name, `${value}`]),
  });
}

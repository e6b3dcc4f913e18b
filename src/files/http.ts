import { messageOf } from '../core/errors.js';
import type { RandomAccess } from './random-access.js';

const ATTEMPTS = 4;
const FIRST_DELAY_MS = 100;
/** The answers that say to try again. */
const PASSING = [408, 429, 500, 502, 503, 504];

/** An answer that is no success. */
class Refusal extends Error {
  constructor(readonly response: Response) {
    const cure = PASSING.includes(response.status)
      ? `, ${ATTEMPTS} times. Try again later.`
      : '. Check the URL, and who may read it.';
    super(`The server answered ${`${response.status} ${response.statusText}`.trim()}${cure}`);
  }
}

/** What `take` makes of a good answer. It asks again, a few times, after a failure that may pass. */
export async function request<Result>(
  url: string,
  init: RequestInit & { readonly signal: AbortSignal },
  take: (response: Response) => Result | Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      const response = await fetch(url, init);
      if (response.ok) return await take(response);
      await response.body?.cancel();
      throw new Refusal(response);
    } catch (error) {
      const isRefusal = error instanceof Refusal;
      if (init.signal.aborted || (isRefusal && (attempt === ATTEMPTS || !PASSING.includes(error.response.status))))
        throw error;
      if (attempt === ATTEMPTS) {
        const why = messageOf((error as Error).cause ?? error);
        throw new Error(`The request failed (${why}). Check the URL, the network and, in a browser, CORS.`, {
          cause: error,
        });
      }
    }
    await new Promise((resolve) => setTimeout(resolve, FIRST_DELAY_MS * 3 ** (attempt - 1)));
  }
}

/** The length of a body, unless the server gives that of a compressed one. */
export function lengthOf({ headers }: Response): number | undefined {
  return headers.has('content-encoding') ? undefined : Number(headers.get('content-length')) || undefined;
}

/** Opens a URL for reading by ranges. A server that takes none sends the whole file, once. */
export async function openUrl(url: string, signal: AbortSignal): Promise<RandomAccess> {
  let whole: Uint8Array | undefined;
  const fetchRange = (range: string): Promise<{ bytes: Uint8Array; total: number }> =>
    request(url, { signal, headers: range ? { range: `bytes=${range}` } : {} }, async (response) => {
      const bytes = new Uint8Array(await response.arrayBuffer());
      if (response.status !== 206) whole = bytes;
      return { bytes, total: whole?.length ?? Number(response.headers.get('content-range')?.split('/')[1]) };
    });
  // Signed URLs often allow GET alone.
  const told = await fetch(url, { signal, method: 'HEAD' }).then(
    (response) => (response.ok ? lengthOf(response) : undefined),
    () => undefined,
  );
  const size = told ?? ((await fetchRange('0-0')).total || (await fetchRange('')).total);
  return {
    size,
    async close() {},
    async read(target, position) {
      if (target.length === 0) return;
      const end = position + target.length;
      const sent = whole ? undefined : await fetchRange(`${position}-${end - 1}`);
      const bytes = whole?.subarray(position, end) ?? (sent?.bytes as Uint8Array);
      if (bytes.length !== target.length)
        throw new Error('The server sent other bytes than were asked for. Has the file changed?');
      target.set(bytes);
    },
  };
}

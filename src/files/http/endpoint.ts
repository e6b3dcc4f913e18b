import { fetchWhole } from '#platform';
import { messageOf } from '../../core/errors.js';
import { type Answer, answerOf } from './answer.js';

const ATTEMPTS = 4;
const FIRST_DELAY_MS = 100;
/** A server that asks for a longer wait than this is not waited for. */
const LONGEST_WAIT_MS = 60_000;
/** The answers that say to try again. */
const PASSING = [408, 429, 500, 502, 503, 504];

/** What `fetch` is given besides a URL. */
export type FetchOptions = NonNullable<Parameters<typeof fetch>[1]>;

/** A failure that asking again cannot mend. */
export class Refusal extends Error {}

/** A failure that may pass, with the wait that the server asks for. */
class Setback extends Error {
  constructor(
    message: string,
    readonly waitMs = 0,
  ) {
    super(message);
  }
}

/** A request that got no answer at all. */
export class NoAnswer extends Setback {}

/** A URL without the parts that may be secret: its user, password, query and fragment. */
export function withoutSecrets(url: string): string {
  if (/^data:/i.test(url)) return 'the data URL';
  // A password that was not percent-encoded may hold any sign. A colon before digits alone starts a port.
  return url.replace(/(?<=^[\w+.-]*:?\/\/)(?:[^/:?#[]*:(?!\d+(?:[/?#]|$)).*@|[^/?#]*@)/s, '').replace(/[?#].*/s, '');
}

function refusalOf({ status, statusText, headers }: Response): Error {
  const answer = `The server answered ${`${status} ${statusText.replace(/[^ -~]/g, '')}`.trim()}`;
  if (status >= 200 && status < 300)
    return new Refusal(`${answer}, and so did not send the file. Ask again once it is ready, or check the URL.`);
  if (status === 401 || status === 403)
    return new Refusal(
      `${answer}. Check the URL, and who may read it. Headers and credentials go in the option requestInit.`,
    );
  if (!PASSING.includes(status)) return new Refusal(`${answer}. Check the URL, and who may read it.`);
  const asked = headers.get('retry-after') ?? '0';
  const waitMs = /^\d+$/.test(asked) ? 1000 * Number(asked) : Date.parse(asked) - Date.now() || 0;
  if (waitMs <= LONGEST_WAIT_MS) return new Setback(`${answer}, ${ATTEMPTS} times. Try again later.`, waitMs);
  return new Refusal(`${answer}, and asks for a wait of ${Math.round(waitMs / 1000)} seconds. Try again then.`);
}

/** A file on a server. No error from here holds the secrets in its URL or its headers. */
export class Endpoint {
  private readonly url: string;
  private readonly headers: Headers;
  /** The requests that are open. Each has a signal of its own, as `fetch` leaves its listener on a shared one. */
  private readonly open = new Set<AbortController>();
  private readonly signals: readonly AbortSignal[];

  constructor(
    given: string,
    private readonly options: FetchOptions,
    signal: AbortSignal,
  ) {
    this.headers = new Headers(options.headers);
    this.signals = options.signal ? [signal, options.signal] : [signal];
    let url: URL;
    try {
      url = new URL(given, globalThis.document?.baseURI ?? globalThis.location?.href);
    } catch {
      throw new Refusal('It is no valid URL. Check it, and percent-encode any sign in a password.');
    }
    // fetch refuses a URL that has a password.
    if ((url.username || url.password) && !this.headers.has('authorization')) {
      const bytes = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex) =>
        String.fromCharCode(Number.parseInt(hex, 16)),
      );
      this.headers.set('authorization', `Basic ${btoa(bytes)}`);
    }
    url.username = url.password = '';
    this.url = url.href;
  }

  private readonly abortAll = (): void => {
    for (const request of this.open) this.end(request);
  };

  private start(): AbortController {
    this.throwIfAborted();
    if (this.open.size === 0) for (const signal of this.signals) signal.addEventListener('abort', this.abortAll);
    const request = new AbortController();
    this.open.add(request);
    return request;
  }

  private end(request: AbortController): void {
    request.abort();
    this.open.delete(request);
    if (this.open.size === 0) for (const signal of this.signals) signal.removeEventListener('abort', this.abortAll);
  }

  private throwIfAborted(): void {
    for (const signal of this.signals) signal.throwIfAborted();
  }

  /** What a failure of the network says, with no URL in it. */
  private describe(error: unknown): string {
    const cause = (error as Error | undefined)?.cause ?? error;
    const text = messageOf(cause) || `${(cause as { code?: string }).code}`;
    return text.replace(/\S*(?:\/\/|\?)\S+/g, withoutSecrets);
  }

  /** The error for a body that ended before its end. */
  brokenOff(error: unknown): Error {
    this.throwIfAborted();
    return error instanceof Refusal
      ? error
      : new Setback(`The download broke off (${this.describe(error)}). Try again, and check the network.`);
  }

  /** Asks once for the file or for a range of it. Whoever gets the answer closes it. */
  async ask(range: string | undefined): Promise<Answer> {
    const request = this.start();
    const close = (): void => this.end(request);
    const headers = new Headers(this.headers);
    if (range !== undefined) headers.set('range', `bytes=${range}`);
    const options = { ...this.options, headers, signal: request.signal };
    try {
      const response = await fetchWhole(this.url, options);
      const isEmpty = response.status === 416 && /^0-/.test(range ?? '');
      if (isEmpty || [200, 203, 206].includes(response.status)) return answerOf(response, isEmpty, close);
      throw refusalOf(response);
    } catch (error) {
      close();
      this.throwIfAborted();
      if (error instanceof Refusal || error instanceof Setback) throw error;
      throw new NoAnswer(
        `The request failed (${this.describe(error)}). Check the URL, the network and, in a browser, CORS.`,
      );
    }
  }

  /** Waits before the next try, or throws `error` if it is final or this was the last attempt. */
  async recover(error: unknown, attempt: number): Promise<void> {
    if (!(error instanceof Setback) || attempt >= ATTEMPTS) throw error;
    const wait = this.start();
    await new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.max(error.waitMs, FIRST_DELAY_MS * 3 ** (attempt - 1)));
      wait.signal.addEventListener('abort', () => resolve(clearTimeout(timer)));
    });
    this.end(wait);
    this.throwIfAborted();
  }

  /** What `task` gives. It is run again, a few times, after a failure that may pass. */
  async persisting<Result>(task: () => Promise<Result>): Promise<Result> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await task();
      } catch (error) {
        await this.recover(error, attempt);
      }
    }
  }
}

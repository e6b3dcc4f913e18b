import { failure, messageOf } from '../core/errors.js';
import { afterListening } from '../workers/next-turn.js';

/** How long Redis may take to accept a connection. */
export const CONNECT_MS = 3000;

/** What to do about a queue whose keys Redis Cluster would spread over its nodes. */
export const HASH_TAG_CURE = "Put the queue's name in braces, as in '{lanefold}', so that its keys share a node.";

/** What Redis says when it refuses, and what that means. */
const REFUSALS: readonly (readonly [said: RegExp, cause: string, cure: string])[] = [
  [
    /WRONGPASS|NOAUTH|\bAUTH\b/,
    'Redis refused the password',
    'Give the right username and password in the connection option.',
  ],
  [/\bOOM\b/, 'Redis is full', 'Raise its maxmemory, free some of it, or use fewer, larger shards.'],
  [/CROSSSLOT|same slot|non local key/, 'Redis Cluster needs a hash tag', HASH_TAG_CURE],
  [/\bMOVED\b/, 'This Redis is one node of a cluster', "Give ioredis's Cluster client as the connection."],
  [/READONLY/, 'This Redis is a replica', 'Connect to its primary.'],
  [/NOPERM/, 'The Redis user may not do all that BullMQ does', 'Allow it scripts, and the keys that start with bull:.'],
];

/** A transaction's error holds those of its commands, and a connection's those of each address that it tried. */
function rootOf(error: unknown): unknown {
  const { errors, previousErrors, lastNodeError } = Object(error);
  return previousErrors?.[0] ?? errors?.[0] ?? lastNodeError ?? error;
}

function refusalIn(error: unknown): (typeof REFUSALS)[number] | undefined {
  return REFUSALS.find(([said]) => said.test(messageOf(error)));
}

/** The error for a command that Redis answered with one; `undefined` if it did not answer. */
export function refusalOf(error: unknown): Error | undefined {
  const cause = rootOf(error);
  const [, problem, cure] = refusalIn(cause) ?? [];
  if (problem === undefined && Object(cause).name !== 'ReplyError') return undefined;
  const message = `${problem ?? 'Redis refused a command'} (${messageOf(cause)}). ${cure ?? 'See its log.'}`;
  return failure(Error, 'CLUSTER', message, { cause });
}

/** BullMQ waits for Redis without end. This gives up, and says why. */
export class Watchdog {
  /** Whether Redis has failed to answer. */
  hasExpired = false;
  private lastError: unknown;

  /** Notes an error that a BullMQ object emits. A closed connection follows a refusal, and says less. */
  readonly hear = (error: unknown): void => {
    if (refusalIn(this.lastError) === undefined) this.lastError = rootOf(error);
  };

  async within<R>(ms: number, request: Promise<R>): Promise<R> {
    let stopWaiting = (): void => {};
    const expiry = new Promise<never>((_, reject) => {
      stopWaiting = afterListening(ms, () => {
        this.hasExpired = true;
        reject(this.lastError ?? new Error(`no answer in ${ms} ms`));
      });
    });
    try {
      return await Promise.race([request, expiry]);
    } catch (cause) {
      const refusal = refusalOf(cause);
      if (refusal !== undefined) throw refusal;
      this.hasExpired = true;
      const message = `Cannot reach Redis (${messageOf(rootOf(cause))}). Check that it is running, and the connection option.`;
      throw refusalOf(this.lastError) ?? failure(Error, 'CLUSTER', message, { cause });
    } finally {
      stopWaiting();
    }
  }
}

/** Closes BullMQ objects. Closing politely waits for Redis, so where that is gone their connections are cut. */
export async function closeAll(
  clients: readonly { close(): Promise<void>; disconnect(): Promise<void> }[],
  watchdog: Watchdog,
): Promise<void> {
  const closing = Promise.allSettled(clients.map((client) => client.close()));
  await Promise.allSettled([watchdog.within(watchdog.hasExpired ? 100 : CONNECT_MS, closing)]);
  if (watchdog.hasExpired) void Promise.allSettled(clients.map((client) => client.disconnect()));
}

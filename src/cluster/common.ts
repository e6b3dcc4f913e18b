import { createRequire } from 'node:module';
import { wrongType } from '../core/arguments.js';
import { failure, messageOf, missingPeer } from '../core/errors.js';

/** Where the jobs go. */
export interface QueueOptions {
  /** What BullMQ takes as a connection: options such as `{ host, port }`, or a client. */
  connection: object;
  /** The name of the queue, without a colon. */
  queue: string;
}

/** The data of a shard's job. */
export interface ShardJob {
  /** The collector's plan, in base 64. */
  readonly plan: string;
  readonly index: number;
  readonly shard: unknown;
}

/** What a shard's job returns. */
export interface ShardResult {
  readonly index: number;
  /** Its record, in base 64. */
  readonly record: string;
}

/** Checks the options that both ends take, and loads BullMQ. */
export function loadBullMQ({ connection, queue }: QueueOptions, owner: string): typeof import('bullmq') {
  if (typeof connection !== 'object' || connection === null)
    throw wrongType(`the connection of ${owner}`, 'options such as { host, port }, or a client', connection);
  if (typeof queue !== 'string' || !/^[^:]+$/.test(queue))
    throw wrongType(`the queue of ${owner}`, 'a name without a colon', queue);
  const load = (name: string): unknown => {
    try {
      return createRequire(import.meta.url)(name);
    } catch (cause) {
      throw missingPeer(name, 'lanefold/bullmq', cause);
    }
  };
  const bullmq = load('bullmq') as typeof import('bullmq');
  // BullMQ makes its connections with ioredis, unless it is handed a client.
  if (!('duplicate' in connection)) load('ioredis');
  return bullmq;
}

/** How long Redis may take to accept a connection. */
export const CONNECT_MS = 3000;

/** BullMQ waits for Redis without end. This gives up, and says why. */
export class Watchdog {
  /** Whether Redis has failed to answer. */
  hasBarked = false;
  private lastError: unknown;

  /** Notes an error that a BullMQ object emits. */
  readonly hear = (error: unknown): void => {
    this.lastError = (error as Partial<AggregateError>).errors?.[0] ?? error;
  };

  async within<R>(ms: number, request: Promise<R>): Promise<R> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const expiry = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(this.lastError ?? new Error(`no answer in ${ms} ms`)), ms);
    });
    try {
      return await Promise.race([request, expiry]);
    } catch (cause) {
      this.hasBarked = true;
      throw failure(
        Error,
        'CLUSTER',
        `Cannot reach Redis (${messageOf(cause)}). Check that it is running, and the connection option.`,
        { cause },
      );
    } finally {
      clearTimeout(timer);
    }
  }
}

/** Closes BullMQ objects. Closing politely waits for Redis, so where that is gone their connections are cut. */
export async function closeAll(
  clients: readonly { close(): Promise<void>; disconnect(): Promise<void> }[],
  watchdog: Watchdog,
): Promise<void> {
  const closing = Promise.allSettled(clients.map((client) => client.close()));
  await Promise.allSettled([watchdog.within(watchdog.hasBarked ? 100 : CONNECT_MS, closing)]);
  if (watchdog.hasBarked) void Promise.allSettled(clients.map((client) => client.disconnect()));
}

import { createRequire } from 'node:module';
import { wrongType } from '../core/arguments.js';
import { failure, missingPeer } from '../core/errors.js';
import { HASH_TAG_CURE } from './watchdog.js';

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
  /** Whether its record may go to the job's `RecordStore`. A worker that does not know this returns it. */
  readonly hasStore?: boolean;
}

/** What a shard's job returns. */
export interface ShardResult {
  readonly index: number;
  /** Its record, in base 64, unless that is in the store. */
  readonly record?: string;
}

/** Checks the options that both ends take, and loads BullMQ. */
export function loadBullMQ({ connection, queue }: QueueOptions, owner: string): typeof import('bullmq') {
  if (typeof connection !== 'object' || connection === null)
    throw wrongType(`the connection of ${owner}`, 'options such as { host, port }, or a client', connection);
  if (typeof queue !== 'string' || !/^[^:]+$/.test(queue))
    throw wrongType(`the queue of ${owner}`, 'a name without a colon', queue);
  const { keyPrefix, options, isCluster } = connection as {
    keyPrefix?: string;
    options?: { keyPrefix?: string };
    isCluster?: boolean;
  };
  if (keyPrefix || options?.keyPrefix) {
    const cure = "Leave it out of the connection, and start the queue's name with it instead.";
    throw failure(
      TypeError,
      'ARGUMENT',
      `The connection of ${owner} has a keyPrefix, which BullMQ cannot work with. ${cure}`,
    );
  }
  if (isCluster && !/\{[^}]+\}/.test(queue))
    throw failure(TypeError, 'ARGUMENT', `On Redis Cluster, the queue of ${owner} needs a hash tag. ${HASH_TAG_CURE}`);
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

import type { IRedisClient } from 'bullmq';

/** The records of a caller that was killed go after this long. */
const LIFE_MS = 3_600_000;

const SCRIPTS = {
  lanefoldKeepOpen: "redis.call('HSET', KEYS[1], 'open', 1) return redis.call('PEXPIRE', KEYS[1], ARGV[1])",
  // A shard that outlives its job must leave nothing.
  lanefoldPut: "if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HSET', KEYS[1], ARGV[1], ARGV[2]) end",
};

const prepared = new WeakSet<object>();

/** One job's records, in a hash beside its parent. What a shard returns, BullMQ would also copy to the queue's event log. */
export class RecordStore {
  private constructor(
    readonly client: IRedisClient,
    private readonly key: string,
  ) {}

  /** The store for the job with this key; `undefined` where BullMQ runs on something other than Redis. */
  static async of(owner: { getBackend(): unknown }, parentKey: string): Promise<RecordStore | undefined> {
    const client = await (owner.getBackend() as { client?: Promise<IRedisClient> }).client;
    if (typeof client?.defineCommand !== 'function') return undefined;
    if (!prepared.has(client))
      for (const [name, lua] of Object.entries(SCRIPTS)) client.defineCommand(name, { numberOfKeys: 1, lua });
    prepared.add(client);
    return new RecordStore(client, `${parentKey}:records`);
  }

  /** Opens it, or puts off its expiry. A full Redis refuses, which is how the caller learns that its workers are stuck. */
  keepOpen(): Promise<unknown> {
    return this.client.runCommand('lanefoldKeepOpen', [this.key, LIFE_MS]);
  }

  put(index: number, record: string): Promise<unknown> {
    return this.client.runCommand('lanefoldPut', [this.key, index, record]);
  }

  get(start: number, end: number): Promise<(string | null)[]> {
    return this.client.hmget(this.key, ...Array.from({ length: end - start }, (_, i) => String(start + i)));
  }

  remove(): Promise<unknown> {
    return this.client.del(this.key);
  }
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Redis from 'ioredis';
import * as L from 'lanefold';
import { collectOnCluster, startClusterWorker } from 'lanefold/bullmq';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { errorOf, expectError } from '../support/paths.js';
import { freePort, hasRedis, startRedis } from '../support/redis.js';

async function redisWith(settings = [], more = {}) {
  const redis = await startRedis(settings);
  const client = new Redis({ ...redis.connection, ...more });
  onTestFinished(() => {
    client.disconnect();
    redis.stop();
  });
  return { client, options: { connection: redis.connection, queue: 'q' } };
}

function serve(options, load) {
  const worker = startClusterWorker({ ...options, load });
  onTestFinished(() => worker.close());
  return worker;
}

const jobKeys = async (client) =>
  (await client.keys('*')).filter((key) => !/^bull:q:(meta|id|events|marker|stalled-check|stalled)$/.test(key));
const stat = async (client, name) => Number((await client.info()).match(new RegExp(`${name}:(\\d+)`))[1]);
const ramp = (length) => Float64Array.from({ length }, (_, i) => i + 0.5);
const sum = L.summingDouble();

describe.skipIf(!hasRedis)('with Redis', () => {
  test('a job that fills Redis says so and leaves nothing, and the next one runs', async () => {
    const { client, options } = await redisWith(['--maxmemory', '6mb', '--maxmemory-policy', 'noeviction']);
    serve(options, ramp);
    await expectError(
      () => collectOnCluster(Array(40).fill(40_000), L.median(), options),
      Error,
      'CLUSTER',
      'Redis is full',
      'maxmemory',
    );
    await vi.waitFor(async () => expect(await jobKeys(client)).toEqual([]), 10_000);
    expect(await collectOnCluster([2, 2], sum, options)).toBe(4);
  });

  test('a Redis that others fill, before a job or during it, keeps none of its keys', async () => {
    const { client, options } = await redisWith();
    const fill = () => client.config('SET', 'maxmemory', '1');
    const running = errorOf(() => collectOnCluster([1, 2, 3], sum, { ...options, onProgress: fill }));
    expect((await running).message).toContain('Redis is full');
    await expectError(() => collectOnCluster([1], sum, options), Error, 'CLUSTER', 'Redis is full');
    expect(await jobKeys(client)).toEqual([]);
  });

  test('a wrong password and a keyPrefix are named, at both ends', async () => {
    const { options } = await redisWith(['--requirepass', 'right'], { password: 'right' });
    const wrong = { ...options, connection: { ...options.connection, password: 'wrong' } };
    vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    await Promise.all(
      [
        () => collectOnCluster([1], sum, wrong),
        () => collectOnCluster([1], sum, options),
        () => serve(wrong, ramp).ready,
      ].map((action) => expectError(action, Error, 'CLUSTER', 'refused the password')),
    );
    const prefixed = { ...options, connection: { ...options.connection, keyPrefix: 'app:' } };
    await expectError(() => collectOnCluster([1], sum, prefixed), TypeError, 'ARGUMENT', 'keyPrefix');
    await expectError(() => serve(prefixed, ramp), TypeError, 'ARGUMENT', 'keyPrefix');
  });

  test('Redis Cluster asks for a hash tag, and then runs the job', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'lanefold-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const settings = ['--cluster-enabled', 'yes', '--dir', folder, '--cluster-announce-ip', '127.0.0.1'];
    const { client, options } = await redisWith([...settings, '--cluster-port', await freePort()]);
    await client.cluster('ADDSLOTSRANGE', 0, 16383);
    await vi.waitFor(async () => expect(await client.cluster('INFO')).toContain('cluster_state:ok'), 10_000);
    const connection = new Redis.Cluster([options.connection]);
    onTestFinished(() => connection.disconnect());
    await expectError(() => collectOnCluster([1], sum, { connection, queue: 'q' }), TypeError, 'ARGUMENT', 'hash tag');
    await expectError(() => collectOnCluster([1], sum, options), Error, 'CLUSTER', 'hash tag');
    serve({ connection, queue: '{q}' }, ramp);
    expect(await collectOnCluster([2, 4], sum, { connection, queue: '{q}' })).toBe(10);
  });

  test('a caller whose event loop is held for longer than Redis may take still runs its job', async () => {
    const { options } = await redisWith();
    serve(options, ramp);
    const running = collectOnCluster([2], sum, options);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3200);
    expect(await running).toBe(2);
  });

  test('a worker that started before Redis finishes its shard when it is closed', async () => {
    const port = await freePort();
    const options = { connection: { host: '127.0.0.1', port }, queue: 'q' };
    vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    let closing;
    const worker = startClusterWorker({
      ...options,
      async load(length) {
        closing = worker.close();
        await new Promise((resolve) => setTimeout(resolve, 200));
        return ramp(length);
      },
    });
    await errorOf(() => worker.ready);
    onTestFinished((await startRedis([], port)).stop);
    expect(await collectOnCluster([2], sum, { ...options, signal: AbortSignal.timeout(40_000) })).toBe(2);
    await closing;
  });

  test('whatever load throws is the cause, and a default ioredis client serves', async () => {
    const { client, options } = await redisWith();
    const thrown = ['No such file', undefined, { status: 404 }];
    serve({ ...options, connection: client }, (i) => Promise.reject(thrown[i]));
    for (const [i, cause] of ['The cause: No such file', 'load threw undefined', 'load threw {"status":404}'].entries())
      await expectError(() => collectOnCluster([i], sum, { ...options, connection: client }), Error, 'CLUSTER', cause);
  });

  test('Redis holds each record once, and sends it once', async () => {
    const { client, options } = await redisWith();
    serve(options, ramp);
    const shards = Array(20).fill(25_000);
    const bytes = (20 * 25_000 * 8 * 4) / 3;
    const [memory, sent] = [await stat(client, 'used_memory'), await stat(client, 'total_net_output_bytes')];
    expect(await collectOnCluster(shards, L.median(), options)).toBe(12_500);
    expect((await stat(client, 'total_net_output_bytes')) - sent).toBeLessThan(1.2 * bytes);
    // The peak also counts the page of records that is on its way out.
    expect((await stat(client, 'used_memory_peak')) - memory).toBeLessThan(1.9 * bytes);
  });
});

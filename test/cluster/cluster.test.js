import { execFile, fork, spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { promisify } from 'node:util';
import { Queue } from 'bullmq';
import Redis from 'ioredis';
import * as L from 'lanefold';
import { collectOnCluster, startClusterWorker } from 'lanefold/bullmq';
import { readParquet } from 'lanefold/parquet';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { ByteWriter } from '../../src/core/bytes.js';
import { anyValue } from '../../src/core/codec.js';
import { EVERY_COLLECTOR, ROWS } from '../support/every-collector.js';
import { fileWriter } from '../support/files.js';
import { errorOf, expectError, plain } from '../support/paths.js';
import { freePort, hasRedis, startRedis } from '../support/redis.js';
import { tableOf } from './shards.js';

const { write } = await fileWriter();
const collector = L.groupingBy(
  'key',
  L.combining({
    all: L.describing('value'),
    at: L.indexOfMax('value'),
    top: L.greatest(2, L.comparingDouble('value')),
  }),
);
const locally = async (seeds) => plain(await L.Stream.fromBatches(seeds.map(tableOf)).collect(collector));

test('a collector that cannot travel, or a shard that is not JSON, is refused before Redis is asked', async () => {
  const options = { connection: { host: '127.0.0.1', port: await freePort() }, queue: 'q' };
  await expectError(
    () =>
      collectOnCluster(
        [1],
        L.groupingBy(
          'k',
          L.summingInt((row) => row.n),
        ),
        options,
      ),
    TypeError,
    'NOT_PORTABLE',
    'the argument of summingInt',
  );
  await expectError(
    () =>
      collectOnCluster(
        [1],
        L.toCollection(() => []),
        options,
      ),
    TypeError,
    'NOT_PORTABLE',
    'the factory of toCollection',
  );
  await expectError(() => collectOnCluster([1, { id: 2n }], L.counting(), options), TypeError, 'ARGUMENT', 'shard 1');
  expect(await collectOnCluster([], L.counting(), options)).toBe(0);
});

test('an unreachable Redis is named at both ends, and keeps no process alive', async () => {
  const script = `
    import { counting } from 'lanefold';
    import { collectOnCluster, startClusterWorker } from 'lanefold/bullmq';
    const options = { connection: { host: '127.0.0.1', port: ${await freePort()} }, queue: 'q' };
    const worker = startClusterWorker({ ...options, load: () => [] });
    for (const { reason } of await Promise.allSettled([collectOnCluster([1], counting(), options), worker.ready])) console.log(reason.code, reason.message);
    await worker.close();`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
    timeout: 30_000,
  });
  expect(stdout.match(/ERR_LANEFOLD_CLUSTER Cannot reach Redis.*ECONNREFUSED/g)).toHaveLength(2);
});

describe.skipIf(!hasRedis)('with Redis', () => {
  let redis;
  let client;
  beforeAll(async () => {
    redis = await startRedis();
    client = new Redis(redis.connection);
  });
  afterAll(() => {
    client.disconnect();
    redis.stop();
  });

  const options = (queue, more) => ({ connection: redis.connection, queue, ...more });
  const serve = (queue, load) => {
    const worker = startClusterWorker(options(queue, { load }));
    onTestFinished(() => worker.close());
  };
  /** All but the keys that a queue has for as long as it exists. */
  const jobKeys = async (queue) =>
    (await client.keys(`*${queue}*`)).filter(
      (key) => !new RegExp(`^bull:${queue}:(meta|id|events|marker|stalled-check|stalled)$`).test(key),
    );

  async function workerProcess(queue, hangAt = -1) {
    const child = fork(new URL('worker-process.js', import.meta.url), [redis.connection.port, queue, hangAt], {
      execArgv: ['--import', 'tsx'],
    });
    onTestFinished(() => child.kill('SIGKILL'));
    const messages = on(child, 'message');
    await messages.next();
    return { child, messages };
  }

  test('a worker killed in the middle of a shard changes no bit, and no key is left', async () => {
    const seeds = [1, 2, 3, 4, 5, 6];
    const doomed = await workerProcess('killed', 2);
    const progress = [];
    const running = collectOnCluster(
      seeds,
      collector,
      options('killed', { onProgress: (report) => progress.push(report) }),
    );
    for await (const [seed] of doomed.messages) if (seed === 2) break;
    await workerProcess('killed');
    doomed.child.kill('SIGKILL');
    expect(plain(await running)).toEqual(await locally(seeds));
    expect(progress.at(-1)).toEqual({ done: 6, total: 6 });
    expect(await jobKeys('killed')).toEqual([]);
    expect(await client.xlen('bull:killed:events')).toBe(0);
  });

  test('a reader that load gives reads only the columns of the job', async () => {
    // No one can read the interval.
    const path = await write(
      "select 'k' || i % 3 as key, i / 7 as value, interval 1 day as span from range(9000) t(i)",
      'row_group_size 2048',
    );
    serve('files', (group) => readParquet(path, { rowGroups: [group] }));
    const means = L.groupingBy('key', L.averagingDouble('value'));
    expect(await collectOnCluster([0, 1, 2, 3, 4], means, options('files'))).toEqual(
      await L.Stream.fromBatches(readParquet(path)).collect(means),
    );
  });

  test('every collector that can travel gives what it gives here', async () => {
    serve('every', ([start, end]) => ROWS.slice(start, end));
    const { toCollection: _, ...travelling } = EVERY_COLLECTOR;
    const all = L.combining(travelling);
    expect(
      plain(
        await collectOnCluster(
          [
            [0, 5],
            [5, 5],
            [5, 12],
          ],
          all,
          options('every'),
        ),
      ),
    ).toEqual(plain(L.Stream.from(ROWS).collect(all)));
  });

  test('load may give a table, batches or rows, and a shard that is run again counts once', async () => {
    let failures = 0;
    const loads = {
      1: () => tableOf(1),
      2: () => [tableOf(2)].values(),
      3: async () => L.Stream.from(tableOf(3)).toArray(),
      *4() {
        yield tableOf(4);
        if (failures++ < 2) throw new Error('Not yet.');
      },
    };
    serve('shapes', (seed) => loads[seed]());
    expect(plain(await collectOnCluster([4, 3, 2, 1], collector, options('shapes')))).toEqual(
      await locally([4, 3, 2, 1]),
    );
    expect(failures).toBe(3);
  });

  test('a shard that keeps failing fails the job with its name and cause', async () => {
    serve('failing', ({ file }) => (file === 'b' ? Promise.reject(new Error('The disk is gone.')) : tableOf(1)));
    await expectError(
      () => collectOnCluster([{ file: 'a' }, { file: 'b' }], collector, options('failing')),
      Error,
      'CLUSTER',
      'Shard 1, {"file":"b"}',
      'The disk is gone.',
    );
    expect(await jobKeys('failing')).toEqual([]);
  });

  test('an abort takes its shards out of the queue, and one that is running removes itself', async () => {
    const controller = new AbortController();
    const loaded = [];
    let resume;
    serve('aborted', async (seed) => {
      loaded.push(seed);
      await new Promise((resolve) => {
        resume = resolve;
        controller.abort('enough');
      });
      return tableOf(seed);
    });
    expect(
      await errorOf(() => collectOnCluster([1, 2, 3], collector, options('aborted', { signal: controller.signal }))),
    ).toBe('enough');
    resume();
    await vi.waitFor(async () => expect(await jobKeys('aborted')).toEqual([]), 10_000);
    expect(loaded).toEqual([1]);
  });

  test.each([
    [['call', 'importCollector', 'data:text/javascript,export const x = 1', 'x']],
    [['call', 'constructor']],
    [['call', 'summingInt', 7]],
    [['call', 'gt', 'x', 1]],
  ])('the plan %j is refused on arrival, and nothing is loaded', async (data) => {
    const load = vi.fn();
    serve('plans', load);
    const queue = new Queue('plans', { connection: redis.connection });
    onTestFinished(() => queue.close());
    const out = new ByteWriter();
    anyValue.write(out, data);
    const { id } = await queue.add('shard', { plan: Buffer.from(out.finish()).toString('base64'), index: 0, shard: 1 });
    await vi.waitFor(async () => expect((await queue.getJob(id)).failedReason).toContain('plan is not valid'), 10_000);
    expect(load).not.toHaveBeenCalled();
  });

  test('the example runs over the row groups of the flights', async () => {
    const env = {
      ...process.env,
      REDIS_URL: `redis://127.0.0.1:${redis.connection.port}`,
      NO_COLOR: '1',
      FORCE_COLOR: '0',
    };
    const worker = spawn(process.execPath, ['--import', 'tsx', 'examples/cluster/worker.ts'], { env });
    onTestFinished(() => worker.kill('SIGKILL'));
    const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', 'examples/cluster/collect.ts'], {
      env,
    });
    expect(stdout).toMatch(/count: 166341,\s+sum: 1542589,/);
    worker.kill('SIGINT');
    expect(await once(worker, 'exit')).toEqual([0, null]);
  });
});

// Each optional peer, at the lowest version of its range and at a recent one, beside the packed library.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { fileWriter } from '../support/files.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { projectWithTarball, ROOT, run } from './installed.js';

const { peerDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const LOWEST = Object.fromEntries(
  Object.entries(peerDependencies).map(([name, range]) => [name, range.match(/[\d.]+/)[0]]),
);
const RECENT = { bullmq: '6.9.0', 'hyparquet-compressors': '1.1.2', ioredis: '6.2.0' };
const { write } = await fileWriter();

describe.each([
  ['lowest', LOWEST],
  ['recent', RECENT],
])('with the %s peers', (_, versions) => {
  let project;
  const node = (script, ...args) =>
    run(project, process.execPath, '--input-type=module', '-e', `import * as L from 'lanefold'; ${script}`, ...args);

  beforeAll(async () => {
    project = await projectWithTarball();
    await run(project, 'npm', 'install', ...Object.keys(peerDependencies).map((name) => `${name}@${versions[name]}`));
  });
  afterAll(() => rmSync(project, { recursive: true }));

  test.each(['brotli', 'lz4_raw'])('Parquet in %s is read', async (codec) => {
    const script = `import { readParquet } from 'lanefold/parquet';
      console.log(await L.Stream.fromBatches(readParquet(process.argv[1])).collect(L.summingInt('x')));`;
    expect(await node(script, await write('select i::int as x from range(5000) t(i)', `compression ${codec}`))).toBe(
      '12497500',
    );
  });

  test.skipIf(!hasRedis)('a cluster collects', async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const script = `import { collectOnCluster, startClusterWorker } from 'lanefold/bullmq';
      const options = { connection: JSON.parse(process.argv[1]), queue: 'q' };
      const worker = startClusterWorker({ ...options, load: (shard) => ({ x: Int32Array.of(shard, 10) }) });
      console.log(await collectOnCluster([1, 2, 3], L.summingInt('x'), options));
      await worker.close();`;
    expect(await node(script, JSON.stringify(redis.connection))).toBe('36');
  });
});

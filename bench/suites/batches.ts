import { execFileSync } from 'node:child_process';
import * as d3 from 'd3-array';
import {
  approximateQuantiles,
  averagingDouble,
  counting,
  describing,
  groupingBy,
  Stream,
  summingDouble,
  toRecord,
} from 'lanefold';
import { collectOnCluster, startClusterWorker } from 'lanefold/bullmq';
import { hasRedis, startRedis } from '../../test/support/redis.js';
import { DOUBLES, integers } from '../data.js';

/** Runs a script in a process of its own, and gives the JSON that it prints. */
export function inNewProcess(script) {
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', script], {
      cwd: new URL('..', import.meta.url),
      encoding: 'utf8',
    }),
  );
}

function streaming(rows) {
  const { ms, megabytes } = inNewProcess(`
    import { averagingDouble, groupingBy, Stream } from 'lanefold';
    import { DOUBLES, integers } from './data.js';
    import { peakMegabytes } from './peak-memory.js';
    const batch = { k: integers(6, 0, 99, 100_000), x: DOUBLES.prices(100_000) };
    async function* batches() {
      for (let row = 0; row < ${rows}; row += 100_000) yield batch;
    }
    const start = performance.now();
    await Stream.fromBatches(batches()).collect(groupingBy('k', averagingDouble('x')));
    console.log(JSON.stringify({ ms: performance.now() - start, megabytes: peakMegabytes() }));`);
  return `${ms.toFixed(0)} ms, ${((1e6 * ms) / rows).toFixed(2)} ns a row, ${megabytes.toFixed(0)} MB resident at most`;
}

async function clusterOverhead() {
  const { connection, stop } = await startRedis();
  const worker = startClusterWorker({ connection, queue: 'bench', load: () => Float64Array.of(1) });
  const figures = {};
  for (const shards of [1, 10, 1000]) {
    const start = performance.now();
    await collectOnCluster(Array(shards).fill(0), counting(), { connection, queue: 'bench' });
    figures[`${shards} shards`] = `${((performance.now() - start) / shards).toFixed(2)} ms a shard`;
  }
  await worker.close();
  stop();
  return figures;
}

export default async function batches(harness) {
  for (const [size, targets] of [
    [65_536, { 'lanefold, one array': 0.8 }],
    [100, { 'd3-array fsum (exact)': 1 }],
  ]) {
    const name = `summingDouble (batches of ${size})`;
    if (!harness.wants(name)) continue;
    const values = DOUBLES.prices();
    const parts = d3.range(0, values.length, size).map((start) => values.subarray(start, start + size));
    const contenders = {
      lanefold: () => Stream.fromBatches(parts).collect(summingDouble()),
      'lanefold, async source': () =>
        Stream.fromBatches(
          (async function* () {
            yield* parts;
          })(),
        ).collect(summingDouble()),
      'lanefold, one array': () => Stream.from(values).collect(summingDouble()),
      'd3-array fsum (exact)': () => d3.fsum(values),
    };
    await harness.race(name, contenders, { targets });
  }
  const [long, sizes, overhead] = [
    '100 groups (a long stream of batches)',
    'record sizes (cluster)',
    'overhead on loopback (cluster)',
  ];
  if (harness.wants(long)) harness.note(long, { '10^8 rows': streaming(1e8), '10^9 rows': streaming(1e9) });
  if (harness.wants(sizes)) {
    const table = { k: integers(6, 0, 999, 2 ** 22), x: DOUBLES.prices(2 ** 22) };
    const collectors = {
      describing: describing('x'),
      approximateQuantiles: approximateQuantiles([0.5], 'x'),
      '1,000 averages': groupingBy('k', averagingDouble('x')),
    };
    harness.note(
      sizes,
      Object.fromEntries(
        Object.entries(collectors).map(([name, collector]) => [
          name,
          `${Stream.from(table).collect(toRecord(collector)).length} bytes`,
        ]),
      ),
    );
  }
  if (harness.wants(overhead))
    harness.note(overhead, hasRedis ? await clusterOverhead() : { 'left out': 'there is no redis-server on the PATH' });
}

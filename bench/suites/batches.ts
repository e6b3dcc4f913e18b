import * as d3 from 'd3-array';
import type { Collector } from 'lanefold';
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
import { alone } from '../alone.js';
import { inNewProcess } from '../compiled.js';
import { DOUBLES, integers } from '../data.js';
import type { Harness } from '../harness.js';

function streaming(rows: number): string {
  const { ms, megabytes } = inNewProcess<{ ms: number; megabytes: number }>('long-stream', rows);
  return `${ms.toFixed(0)} ms, ${((1e6 * ms) / rows).toFixed(2)} ns a row, ${megabytes.toFixed(0)} MB resident at most`;
}

async function clusterOverhead(): Promise<Record<string, string>> {
  const { connection, stop } = await startRedis();
  const worker = startClusterWorker({ connection, queue: 'bench', load: () => Float64Array.of(1) });
  const figures: Record<string, string> = {};
  for (const shards of [1, 10, 1000]) {
    const start = performance.now();
    await collectOnCluster(Array(shards).fill(0), counting(), { connection, queue: 'bench' });
    figures[`${shards} ${shards === 1 ? 'shard' : 'shards'}`] =
      `${((performance.now() - start) / shards).toFixed(2)} ms a shard`;
  }
  await worker.close();
  stop();
  return figures;
}

export default async function batches(harness: Harness): Promise<void> {
  for (const [size, targets] of [
    [65_536, { 'lanefold, one array': 0.8 }],
    [100, { 'd3-array fsum (exact)': 1 }],
  ] as const) {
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
      'd3-array fsum (exact)': alone('d3ExactSum', values),
    };
    await harness.race(name, { ...contenders, targets });
  }
  const [long, sizes, overhead] = [
    '100 groups (a long stream of batches)',
    'record sizes (cluster)',
    'overhead on loopback (cluster)',
  ];
  if (harness.wants(long)) harness.note(long, { '10^8 rows': streaming(1e8), '10^9 rows': streaming(1e9) });
  if (harness.wants(sizes)) {
    const table = { k: integers(6, 0, 999, 2 ** 22), x: DOUBLES.prices(2 ** 22) };
    const collectors: Record<string, Collector<{ k: number; x: number }, unknown, unknown>> = {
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

// Holds the pool under load. It fails on a wrong answer, growing memory or busy idleness, and reports stalls of the event loop.
// npm run soak -- [a factor on the amount of work]
import assert from 'node:assert/strict';

import { statSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Collector } from 'lanefold';
import { averagingDouble, groupingBy, median, release, Stream, share, summarizingDouble, tabulating } from 'lanefold';
import { inNewProcess } from './compiled.js';
import { DOUBLES, integers, ROWS, seeded } from './data.js';
import { nameAmong, uniform, written } from './files.js';
import { GROWING } from './growth.js';

const scale = Number(process.argv[2] ?? 1);
const ones = share(new Float64Array(ROWS).fill(1));

const random = seeded(30);
const sizes = Array.from({ length: 1000 * scale }, () => Math.floor(ROWS ** random()));
assert.deepEqual(await Promise.all(sizes.map((size) => Stream.from(ones).limit(size).parallel().sum())), sizes);
console.log(`${sizes.length} concurrent jobs: each got its own answer`);

const batch = { k: integers(6, 0, 99, 2 ** 18), x: new Float64Array(2 ** 18).fill(2) };
async function residentAfter(rounds: number): Promise<number> {
  for (let round = 0; round < rounds; round++) {
    const shared = share(batch);
    assert.equal(
      (
        await Stream.from(shared)
          .parallel()
          .collect(groupingBy('k', averagingDouble('x')))
      ).get(7),
      2,
    );
    release(shared);
  }
  globalThis.gc?.();
  return process.memoryUsage().rss / 1e6;
}
const [warm, late] = [await residentAfter(2000 * scale), await residentAfter(8000 * scale)];
console.log(
  `share, collect and release: ${warm.toFixed(0)} MB after ${2000 * scale} rounds, ${late.toFixed(0)} MB after ${10_000 * scale}`,
);
assert.ok(late - warm < 40, 'Memory grows.');

await sleep(500);
const before = process.cpuUsage();
await sleep(1000);
const { user, system } = process.cpuUsage(before);
console.log(`idle for a second: ${((user + system) / 1000).toFixed(1)} ms of CPU`);
assert.ok(user + system < 50_000, 'Idle workers use CPU.');

const table = share({ few: integers(6, 0, 99), many: integers(7, 0, 999_999), x: DOUBLES.prices() });
const JOBS: Record<string, Collector<Record<keyof typeof table & string, number>, unknown, unknown>> = {
  summarizingDouble: summarizingDouble('x'),
  '100 groups': groupingBy('few', averagingDouble('x')),
  median: median('x'),
  'a million groups, tabulating': tabulating(['many'], { mean: averagingDouble('x') }),
  'a million groups, groupingBy': groupingBy('many', averagingDouble('x')),
};
for (const [name, collector] of Object.entries(JOBS)) {
  await Stream.from(table).parallel().collect(collector);
  globalThis.gc?.();
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  for (let run = 0; run < 5; run++) await Promise.all([sleep(5), Stream.from(table).parallel().collect(collector)]);
  delays.disable();
  console.log(
    `${name}: the event loop was held for at most ${(delays.max / 1e6).toFixed(1)} ms${delays.max > 20e6 ? ' (over the 20 ms target)' : ''}`,
  );
}

for (const [name, [limit]] of Object.entries(GROWING)) {
  const { ms, held, megabytes } = inNewProcess<{ ms: number; held?: number; megabytes: number }>('growing-job', name);
  const stall = held === undefined ? '' : `; the event loop was held for at most ${held.toFixed(0)} ms`;
  console.log(`${name}: ${ms.toFixed(0)} ms, and ${megabytes.toFixed(0)} MB beyond the input${stall}`);
  assert.ok(megabytes < limit, `It may take ${limit} MB.`);
}

// 16 million rows of this make a CSV file of a gigabyte.
const COLUMNS = `${nameAmong(100)} as k, md5(i::text) as id, ${uniform(1)} as x`;
// Distinct strings add the workers' garbage, which does not grow with the file.
for (const [name, limit] of Object.entries({ 't.csv': 300, 't.ndjson': 300, 't.parquet': 350 })) {
  for (const rows of [1.6e6, 1.6e7]) {
    const file = await written(name, rows, COLUMNS, name.endsWith('json') ? '(format json)' : '');
    const size = `${name} of ${(statSync(file.path).size / 1e6).toFixed(0)} MB`;
    try {
      for (const job of ['averages', 'distinct strings']) {
        const { ms, megabytes } = inNewProcess<{ ms: number; megabytes: number }>('file-job', file.path, job);
        console.log(`${size}, ${job}: ${ms.toFixed(0)} ms, and ${megabytes.toFixed(0)} MB resident`);
        assert.ok(megabytes < limit, `It may take ${limit} MB.`);
      }
    } finally {
      file.close();
    }
  }
}

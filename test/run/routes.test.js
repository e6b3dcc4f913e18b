// What `explain` says of a job, against what its run really did.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { expect, test, vi } from 'vitest';
import { KernelJob } from '../../src/jobs/kernel-job.js';
import { WorkerGroup } from '../../src/workers/pool.js';
import { tuning } from '../../src/workers/tuning.js';
import { fileWriter } from '../support/files.js';
import { elementsOf, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';
import { planner, randomTable } from '../support/random-plans.js';

useWorkersEagerly(700);
Object.assign(tuning, { rangeBytes: 2 ** 17, smallFileValues: 0 });

const { Stream } = L;
const { folder, write } = await fileWriter();
const roll = dice(seeded(1));
const table = randomTable({ ...roll, pick: (choices) => (choices.includes(9000) ? 9000 : roll.pick(choices)) });
const rows = elementsOf(table);
const csv = join(folder, 'table.csv');
writeFileSync(csv, [Object.keys(table), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join(''));
const parquet = await write(
  `select * replace (unsigned::ubigint as unsigned) from read_csv('${csv}', types = {unsigned: 'varchar'}), range(12)`,
  'row_group_size 20000',
);
const shared = L.share(table);
const parallel = (stream) => stream.parallel({ threads: 2 });

const SOURCES = {
  'columns, sequentially': () => Stream.from(table),
  columns: () => parallel(Stream.from(table)),
  'shared columns': () => parallel(Stream.from(shared)),
  'an array': () => parallel(Stream.from(rows)),
  'an iterator': () => parallel(Stream.from(rows.values())),
  batches: () => parallel(Stream.fromBatches([table, table])),
  'a CSV file': () => parallel(Stream.fromBatches(readCsv(csv))),
  'a Parquet file': () => parallel(Stream.fromBatches(readParquet(parquet))),
};

/** Whether the kernels folded any rows of a job, and whether workers did. */
async function observed(job) {
  const seen = { kernels: false, workers: false };
  const { perform } = WorkerGroup.prototype;
  const spies = [
    vi.spyOn(KernelJob.prototype, 'fold'),
    vi.spyOn(WorkerGroup.prototype, 'perform').mockImplementation(function (place, prepare) {
      return perform.call(this, place, () => {
        const parcel = prepare();
        const [{ plan, isScript }] = parcel;
        seen.workers ||= plan !== undefined;
        seen.kernels ||= plan !== undefined && !isScript;
        return parcel;
      });
    }),
  ];
  try {
    await job();
    return { ...seen, kernels: seen.kernels || spies[0].mock.calls.length > 0 };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

async function expectTrueExplanation(stream, collector, label) {
  const { engine, workers, reason } = stream().explain(collector);
  const run = await observed(() => stream().collect(collector));
  expect({ kernels: engine === 'wasm', workers: workers > 0 }, `${label}: ${reason}`).toEqual(run);
  if (engine === 'js') expect(reason, label).toBeTypeOf('string');
}

test.each(Array.from({ length: 30 }, (_, seed) => seed))('plan %i runs as it is explained', async (seed) => {
  const roll = dice(seeded(seed));
  const plan = planner(roll, seed % 3 === 0)(roll.int(0, 2));
  // A filter may rule out every row group of a Parquet file, and then nothing runs. A count beside it needs them all.
  const counted = L.teeing(plan, L.counting(), (result) => result);
  for (const [name, stream] of Object.entries(SOURCES))
    await expectTrueExplanation(stream, name === 'a Parquet file' ? counted : plan, name);
});

const outer = { rate: 2 };

test.each([
  ['a map factory', L.groupingBy('tiny', () => new Map(), L.counting())],
  ['a key that is called', L.groupingBy((row) => Number(row.tiny) * Reflect.get(outer, 'rate'), L.counting())],
  ['a frozen list', L.mapping('tiny', L.toUnmodifiableList())],
])('a job with %s runs as it is explained, and says why', async (_, collector) => {
  for (const [name, stream] of Object.entries(SOURCES)) await expectTrueExplanation(stream, collector, name);
  expect(SOURCES['a CSV file']().explain(collector)).toMatchObject({ workers: 0, reason: expect.any(String) });
});

test('a stage that runs in JavaScript is in the reason', () => {
  const { reason } = Stream.from(shared.dense).distinct().explain(L.toList());
  expect(reason).toContain('JavaScript');
});

test.each([
  ['rows that win', L.maxBy(L.comparing('price'))],
  ['a list', L.mapping('price', L.toList())],
])('a job that keeps %s runs as it is explained, which for a file is on workers', async (_, collector) => {
  for (const [name, stream] of Object.entries(SOURCES)) await expectTrueExplanation(stream, collector, name);
  expect(SOURCES['a CSV file']().explain(collector).workers).toBeGreaterThan(0);
});

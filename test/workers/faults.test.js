import { existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { collectingAndThen, configure, counting, groupingBy, median, release, Stream, share, shutdown } from 'lanefold';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { arenaMachine } from '../../src/wasm/loader.js';
import { tuning } from '../../src/workers/tuning.js';
import { expectError } from '../support/paths.js';

const ROWS = 2 ** 21;
const table = { k: new Int32Array(ROWS).map((_, row) => row % 2) };
const shared = share(table);
const collector = groupingBy('k', counting());
const HALVES = new Map([
  [0, ROWS / 2],
  [1, ROWS / 2],
]);

const useFaultyWorkers = (query) =>
  configure({ workerUrl: new URL(`faulty-worker.fixture.js?${new URLSearchParams(query)}`, import.meta.url) });
const pagesOfWorkers = () => arenaMachine().heap.owners.filter((owner) => owner > 1).length;
const pagesInUse = () => arenaMachine().heap.owners.filter((owner) => owner > 0).length;

const { manyGroups } = tuning;
afterEach(() => {
  configure({ workerUrl: undefined });
  Object.assign(tuning, { manyGroups });
});

describe.each([
  ['exit', 'code 9'],
  ['trap', 'unreachable'],
])("at a worker's %s", (fault, cause) => {
  test.each([
    ['shared columns', () => Stream.from(shared)],
    ['shares of the keys', () => Stream.from(shared), 0],
    ['pieces', () => Stream.from(table)],
    ['batches', () => Stream.fromBatches([table].values())],
  ])('its part of %s is redone, and counted once', async (_, stream, groups = manyGroups) => {
    tuning.manyGroups = groups;
    const marker = join(mkdtempSync(join(tmpdir(), 'lanefold-')), 'struck');
    useFaultyWorkers({ fault, marker });
    expect(await stream().parallel({ threads: 2 }).collect(collector)).toEqual(HALVES);
    expect(existsSync(marker)).toBe(true);
  });

  test('that keeps happening, the job rejects with the cause, and no memory is lost', async () => {
    useFaultyWorkers({ fault });
    await expectError(() => Stream.from(shared).parallel({ threads: 1 }).collect(collector), Error, 'WORKER', cause);
    await shutdown();
    expect(pagesOfWorkers()).toBe(0);
  });
});

test('rounds of share, collect and release leave the arena as it was', async () => {
  const round = async () => {
    const copy = share({ k: table.k.subarray(0, 2 ** 19) });
    await Stream.from(copy).parallel({ threads: 2 }).collect(collector);
    release(copy);
  };
  await round();
  const before = [pagesInUse(), arenaMachine().space.memory.buffer.byteLength];
  for (let rounds = 0; rounds < 300; rounds++) await round();
  expect([pagesInUse(), arenaMachine().space.memory.buffer.byteLength]).toEqual(before);
});

test('data that is released after an abort is freed only once the workers have left it', async () => {
  const copy = share(table);
  const controller = new AbortController();
  const running = Stream.from(copy).parallel({ signal: controller.signal }).collect(collector);
  const ownerOfCopy = () => arenaMachine().heap.owners[copy.k.byteOffset / 65_536];
  controller.abort('enough');
  release(copy);
  await expect(running).rejects.toBe('enough');
  expect(ownerOfCopy()).toBe(1);
  await vi.waitFor(() => expect(ownerOfCopy()).not.toBe(1), 20_000);
});

test('the states that workers leave in the arena are freed, also after an abort', async () => {
  const pagesOfJobs = () => arenaMachine().heap.owners.filter((owner) => owner >= 2 ** 29).length;
  let whileFinishing = 0;
  const watching = collectingAndThen(groupingBy('k', median('k')), (middles) => {
    whileFinishing = pagesOfJobs();
    return middles.get(1);
  });
  expect(await Stream.from(shared).parallel().collect(watching)).toBe(1);
  expect([whileFinishing > 100, pagesOfJobs()]).toEqual([true, 0]);
  const controller = new AbortController();
  const running = Stream.from(shared)
    .parallel({ signal: controller.signal, onProgress: () => controller.abort(0) })
    .collect(watching);
  await expect(running).rejects.toBe(0);
  await vi.waitFor(() => expect(pagesOfJobs()).toBe(0), 20_000);
});

test('idle workers retire, and the next job starts new ones', async () => {
  tuning.idleMs = 200;
  for (let job = 0; job < 2; job++) {
    expect(await Stream.from(shared).parallel({ threads: 2 }).collect(collector)).toEqual(HALVES);
    expect(pagesOfWorkers()).toBeGreaterThan(0);
    await vi.waitFor(() => expect(pagesOfWorkers()).toBe(0), 20_000);
  }
});

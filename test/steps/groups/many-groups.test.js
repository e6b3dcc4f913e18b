// Tables that are large enough to be handed over in the arena, finished in bulk, and shared out by key.
import * as L from 'lanefold';
import { expect, test, vi } from 'vitest';
import { GroupStep } from '../../../src/steps/groups/group-step.js';
import { arenaMachine } from '../../../src/wasm/loader.js';
import {
  byHand,
  elementsOf,
  expectError,
  resultsByPath,
  useWorkersEagerly,
  withKeysShared,
} from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(8192);

const ROWS = 70_000;
const { random, int, chance } = dice(seeded(22));
const column = (Kind, make, length = ROWS) => Kind.from({ length }, (_, row) => make(row));
const x = column(Float64Array, (row) => (chance(0.001) ? 1e-40 : row < ROWS / 2 ? random() : 1e3 * random()));
const n = column(Int32Array, () => int(-(2 ** 31), 2 ** 31 - 1));
const columnsOf = (table) => Object.values(table).map((values) => JSON.stringify([...values]));

test.each([
  ['dense', Int32Array, () => int(0, 20_000)],
  ['sparse', Int32Array, () => Math.imul(int(0, 20_000), 0x2545f491)],
  ['rising and falling', Int32Array, (row) => (row % 2 ? 1 : -1) * (row >> 2)],
  ['fractional', Float64Array, () => int(0, 20_000) / 7],
])('%s keys give one table on every path', async (_, Kind, make) => {
  const table = { k: column(Kind, make), x, n };
  const collector = L.tabulating(['k'], {
    count: L.counting(),
    mean: L.averagingDouble('x'),
    sum: L.filtering(L.gt('n', 0), L.summingInt('n')),
    top: L.mapping('x', L.greatest(2, L.comparingDouble())),
    first: L.indexOfMin('n'),
    middle: L.median('x'),
  });
  const expected = columnsOf(byHand(collector, elementsOf(table)));
  const results = await resultsByPath(table, collector, { objects: false, records: false });
  for (const [path, result] of Object.entries(results))
    expect(
      columnsOf(result).map((text, i) => text === expected[i]),
      path,
    ).not.toContain(false);
});

test.each([2, 3, 4, 6])('keys of %d words stay apart when their hashes are the same', (width) => {
  // Among 2^19 hashes of 32 bits, about 32 pairs are. Only the last two words tell them apart.
  const twice = (values) => Int32Array.from({ length: 2 ** 20 }, (_, row) => values[row % 2 ** 19]);
  const words = [...Array(width - 2).fill(() => 7), () => int(0, 2 ** 30), (row) => row];
  const table = Object.fromEntries(words.map((make, i) => [`w${i}`, twice(column(Int32Array, make, 2 ** 19))]));
  const { count } = L.Stream.from(table).collect(L.tabulating(Object.keys(table), { count: L.counting() }));
  expect([count.length, count.every((rows) => rows === 2)]).toEqual([2 ** 19, true]);
});

test('workers share out the keys when groups crowd in early, and the rows otherwise', async () => {
  const absorbPartitions = vi.spyOn(GroupStep.prototype, 'absorbPartitions');
  const pagesOfJobs = () => arenaMachine().heap.owners.filter((owner) => owner >= 2 ** 29).length;
  const distinct = async (make) => {
    const keys = L.share(column(Int32Array, make, 2 ** 21));
    const count = await L.Stream.from(keys).parallel({ threads: 2 }).collect(L.countingDistinct());
    L.release(keys);
    return [count, absorbPartitions.mock.calls.length];
  };
  expect(await distinct((row) => row >> 2)).toEqual([2 ** 19, 0]);
  expect(await distinct((row) => row % 2 ** 19)).toEqual([2 ** 19, 1]);
  absorbPartitions.mockRestore();
  await vi.waitFor(() => expect(pagesOfJobs()).toBe(0), 20_000);
});

test('with the keys shared out, the error is still that of the first bad row', async () => {
  const k = column(Int32Array, (row) => row % 8);
  for (let key = 0; key < 8; key++) {
    const first = 20_000 + key;
    const table = L.share({ k, v: column(Float64Array, (row) => (row === first || row > 50_000 ? 0.5 : 1)) });
    const job = () =>
      L.Stream.from(table)
        .parallel({ threads: 3 })
        .collect(L.groupingBy('k', L.summingInt('v')));
    await expectError(() => withKeysShared(job), RangeError, 'VALUE_RANGE', `row ${first}`);
    L.release(table);
  }
});

test('with the keys shared out, progress only rises, and an abort ends the job', async () => {
  const table = L.share({ k: column(Int32Array, (row) => Math.imul(row, 0x2545f491), 2 ** 22) });
  const run = (options) =>
    L.Stream.from(table)
      .parallel({ threads: 2, ...options })
      .collect(L.countingDistinct('k'));
  const reports = [];
  expect(await run({ onProgress: ({ done }) => reports.push(done) })).toBe(2 ** 22);
  expect([reports.at(-1), reports]).toEqual([2 ** 22, [...reports].sort((a, b) => a - b)]);
  const controller = new AbortController();
  const onProgress = ({ done }) => done > 2 ** 20 && controller.abort('enough');
  await expect(run({ signal: controller.signal, onProgress })).rejects.toBe('enough');
  L.release(table);
});

test('the two sides of a partition under groups keep sums of their own', async () => {
  const table = { key: column(Int32Array, () => int(0, 50)), x, n };
  for (const side of [L.summingDouble('x'), L.maximum('x')]) {
    const collector = L.groupingBy('key', L.partitioningBy(L.gt('n', 0), side));
    const expected = byHand(collector, elementsOf(table));
    for (const [path, result] of Object.entries(await resultsByPath(table, collector)))
      expect(result, path).toEqual(expected);
  }
});

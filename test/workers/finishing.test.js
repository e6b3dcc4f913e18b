import { Worker } from 'node:worker_threads';
import * as L from 'lanefold';
import { expect, test, vi } from 'vitest';
import { useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(20_000);

const ROWS = 100_000;
const { random } = dice(seeded(8));
const table = {
  k: Int32Array.from({ length: ROWS }, () => 20_000 * random() ** 2),
  x: Float64Array.from({ length: ROWS }, () => Math.floor(1e6 * random()) / 4),
};

function middleOf(values) {
  const sorted = Float64Array.from(values).sort();
  return sorted.length === 0 ? NaN : (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The result on workers, and the kinds of finishing task that they answered. A task that fails is redone without a word. */
async function onWorkers(collector, source = table) {
  vi.restoreAllMocks();
  const posts = vi.spyOn(Worker.prototype, 'postMessage');
  const events = vi.spyOn(Worker.prototype, 'emit');
  const shared = L.share(source);
  const result = await L.Stream.from(shared).parallel({ threads: 3 }).collect(collector);
  L.release(shared);
  const answered = new Set(events.mock.calls.filter(([, reply]) => reply?.outcome?.saved).map(([, { id }]) => id));
  const tasks = posts.mock.calls.map(([request]) => request).filter(({ task }) => task?.finishing);
  expect(tasks.filter(({ id }) => !answered.has(id))).toEqual([]);
  return [result, [...new Set(tasks.map(({ task }) => task.finishing))].sort()];
}

test('workers sift the values of a median', async () => {
  expect(await onWorkers(L.median('x'))).toEqual([middleOf(table.x), ['sifting']]);
});

test('workers find the quantiles of many groups, under any collectors, and copy out their keys', async () => {
  const groups = new Map();
  for (const [row, key] of table.k.entries()) groups.set(key, [...(groups.get(key) ?? []), table.x[row]]);
  const each = (finish) => [...groups.values()].map(finish);
  const [result, kinds] = await onWorkers(
    L.tabulating('k', {
      large: L.filtering(L.gt('x', 200_000), L.median('x')),
      ends: L.quantiles([0, 1], 'x'),
      shifted: L.teeing(
        L.collectingAndThen(L.median('x'), (middle) => -middle),
        L.counting(),
        (a, b) => a + b,
      ),
      saved: L.toRecord(L.median('x')),
    }),
  );
  expect(kinds).toEqual(['selecting', 'unpacking']);
  expect([...result.k]).toEqual([...groups.keys()]);
  expect([...result.large]).toEqual(each((values) => middleOf(values.filter((x) => x > 200_000))));
  expect([...result.ends]).toEqual(each((values) => [Math.min(...values), Math.max(...values)]));
  expect([...result.shifted]).toEqual(each((values) => values.length - middleOf(values)));
  expect(L.mergeRecords(L.median('x'), [result.saved.at(0)])).toBe(each(middleOf)[0]);
});

test('workers find moving sums in overlapping stretches, those too that the kernel cannot prove', async () => {
  const length = 1_400_000;
  const odd = [NaN, Infinity, 1e200, 1e-200];
  const x = Float64Array.from({ length }, () => (random() < 1e-4 ? odd[Math.floor(4 * random())] : random()));
  const gaps = Array.from(x.subarray(0, 600_000), (value, row) =>
    row % 262_144 > 262_000 || row % 7 === 0 ? null : value,
  );
  const big = BigInt64Array.from({ length: 600_000 }, (_, row) => (row % 262_140 === 0 ? 2n ** 60n : BigInt(row)));
  for (const [source, size, collector] of [
    [{ x }, 100, L.mean('x')],
    [{ x: gaps }, 30, L.standardDeviation('x')],
    [{ x: big }, 70_000, L.summingLong('x')],
  ]) {
    const moving = L.rolling(size, collector);
    const [column, kinds] = await onWorkers(moving, source);
    expect(kinds).toEqual(source.x === big ? [] : ['entries']);
    expect(column.toArray()).toEqual(L.Stream.from(source).collect(moving).toArray());
    for (const end of [size, 2 ** 18, 2 ** 18 + 1, 280_001, column.length])
      expect(column.at(end - 1)).toBe(L.Stream.from({ x: source.x.slice(end - size, end) }).collect(collector));
  }
});

const LONG = 600_000;
const series = {
  time: Float64Array.from({ length: LONG }, (_, row) => 10 * row + 9 * random()),
  few: Int32Array.from({ length: LONG }, () => 7 * random() ** 2),
  many: Int32Array.from({ length: LONG }, () => 50_000 * random()),
  x: Array.from({ length: LONG }, () => (random() < 0.1 ? null : Math.floor(1e4 * random()) / 8)),
  n: Int32Array.from({ length: LONG }, () => 1000 * random()),
};

test.each([
  ['a mean by span', L.rolling({ by: 'time', span: 500 }, L.mean('x'))],
  ['a moving maximum', L.rolling(50, L.maximum('n'))],
  [
    'a moving median of an arrow',
    L.rolling(
      9,
      L.median((r) => 2 * r.n),
    ),
  ],
  ['moving sums in few groups', L.over('few', L.rolling(20, L.summingDouble('x')))],
  ['means by span in many groups', L.over('many', L.rolling({ by: 'time', span: 1e6 }, L.mean('x')))],
  ['the least integers in groups', L.over('few', L.rolling(3, L.minimum('n')))],
  ['ranks in groups', L.over('few', L.ranking(L.comparing('n')))],
])('workers find %s as the four functions do', async (_, collector) => {
  const [column, kinds] = await onWorkers(collector, series);
  expect(kinds).toEqual(['entries']);
  const container = collector.supplier();
  for (const row of L.Stream.from(series)) collector.accumulator(container, row);
  const expected = collector.finisher(container).toArray();
  expect(column.length).toBe(LONG);
  expect(column.toArray().findIndex((entry, row) => !Object.is(entry, expected[row]))).toBe(-1);
});

test("a time out of order in a worker's stretch is named by its row in the source", async () => {
  const shared = L.share({ time: series.time.map((time, row) => (row === LONG / 2 ? 0 : time)) });
  const job = L.Stream.from(shared)
    .parallel({ threads: 2 })
    .collect(L.rolling({ by: 'time', span: 1 }, L.mean('time')));
  await expect(job).rejects.toThrow(`in row ${LONG / 2}`);
  L.release(shared);
});

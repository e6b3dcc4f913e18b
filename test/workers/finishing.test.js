import { Worker } from 'node:worker_threads';
import * as L from 'lanefold';
import { afterEach, expect, test, vi } from 'vitest';
import { useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(20_000);
afterEach(() => vi.restoreAllMocks());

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

test('workers find moving sums in overlapping parts, and the calling thread those that they cannot prove', async () => {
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
    expect(kinds).toEqual(['sliding']);
    expect(column.toArray()).toEqual(L.Stream.from(source).collect(moving).toArray());
    for (const end of [size, 2 ** 18, 2 ** 18 + 1, 280_001, column.length])
      expect(column.at(end - 1)).toBe(L.Stream.from({ x: source.x.slice(end - size, end) }).collect(collector));
  }
});

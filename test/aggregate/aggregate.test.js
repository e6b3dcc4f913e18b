// The rows of groups, what overflows them, and runs. A record shows every bit of every sum, and the four functions are the oracle.
import * as L from 'lanefold';
import { expect, test, vi } from 'vitest';
import { RowTable } from '../../src/aggregate/row-table.js';
import { frameOf } from '../../src/columns/frame.js';
import { KernelJob } from '../../src/jobs/kernel-job.js';
import { definitionOf } from '../../src/plan/definition.js';
import { byHand, elementsOf, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(7000);
const { int, pick, random, chance } = dice(seeded(33));
const ROWS = 21_001;
const column = (make) => Array.from({ length: ROWS }, (_, row) => make(row));
const doubles = (make) => Float64Array.from(column(make));
const sign = () => pick([1, -1]);

const FIGURES = L.combining({
  n: L.counting(),
  sum: L.summingDouble('y'),
  low: L.minimum('x'),
  description: L.describing('x'),
  line: L.regression('x', 'y'),
  weighted: L.weightedAveraging('y', 'x'),
  kurtosis: L.kurtosis('x'),
  skewness: L.skewness('y'),
});
// Each limb of these is about as large as a limb can be, and all have one sign.
const greatestLimbs = () => 2 ** 74 - 2 ** 50 + 2 ** 49 - 2 ** 25 + 2 ** 24 - 2 ** 21;
const VALUES = {
  prices: () => doubles(() => int(1, 99999) / 100),
  'the largest limbs': () => doubles((row) => (row % 97 ? 1 : 2 ** int(-21, -17)) * greatestLimbs() * 2 ** -74),
  'a scale that drifts': () => doubles((row) => sign() * random() * 2 ** (row / 150)),
  'every size': () => doubles(() => sign() * random() * 2 ** int(-1074, 1023)),
  'marks for no data': () => doubles(() => (chance(0.1) ? -3.4e38 : random())),
  'some that are not finite': () => doubles(() => (chance(0.0002) ? pick([NaN, Infinity, -Infinity]) : int(-2, 2))),
  gaps: () => column(() => (chance(0.3) ? pick([null, undefined]) : random() - 0.5)),
  'all 32 bits': () => Int32Array.from(column(() => pick([-(2 ** 31), 2 ** 31 - 1, int(-9, 9)]))),
  'all 64 bits': () => BigInt64Array.from(column(() => pick([-(2n ** 63n), 2n ** 63n - 1n, 2n ** 49n, -7n]))),
  'all 64 bits, unsigned': () => BigUint64Array.from(column(() => pick([2n ** 64n - 1n, 2n ** 49n - 1n, 0n]))),
};
const KEYS = {
  'three groups, whose rows fill up': () => int(0, 2),
  'many groups': () => int(0, 300),
  'runs among single rows': (row) => (row % 5000 < 100 ? int(0, 20) : Math.floor(row / 5000) % 3),
};

test.each(Object.keys(VALUES).flatMap((values) => Object.keys(KEYS).map((keys) => [values, keys])))(
  '%s in %s',
  async (values, keys) => {
    const table = { key: Int32Array.from(column(KEYS[keys])), x: VALUES[values](), y: pick(Object.values(VALUES))() };
    const [shared, rows] = [L.share(table), elementsOf(table)];
    for (const job of [L.groupingBy('key', FIGURES), FIGURES]) {
      const record = byHand(L.toRecord(job), rows);
      for (const [collector, expected] of [
        [L.toRecord(job), record],
        [job, L.mergeRecords(job, [record])],
      ]) {
        expect(L.Stream.from(table).collect(collector)).toEqual(expected);
        expect(await L.Stream.from(shared).parallel({ threads: 3 }).collect(collector)).toEqual(expected);
      }
    }
    L.release(shared);
  },
);

test.each(Object.keys(KEYS))('a count beside sums of any kind counts every row, in %s', (keys) => {
  const table = {
    key: Int32Array.from(column(KEYS[keys])),
    x: VALUES.prices(),
    y: VALUES['every size'](),
    z: VALUES.gaps(),
  };
  const expected = new Map();
  for (const key of table.key) expected.set(key, (expected.get(key) ?? 0) + 1);
  for (const other of [
    L.correlation('x', 'y'),
    L.kurtosis('y'),
    L.summingDecimal('x', 2),
    L.mean('z'),
    L.mean('key'),
  ]) {
    const counts = L.Stream.from(table).collect(
      L.groupingBy(
        'key',
        L.teeing(other, L.counting(), (_, n) => n),
      ),
    );
    expect(counts).toEqual(expected);
  }
});

const small = { key: Int32Array.of(0, 1, 0), x: Float64Array.of(1, 2, 4), y: Float64Array.of(3, 5, 9) };
const primitivesOf = (collector) => new KernelJob(definitionOf(collector, ''), frameOf(small)).facts.primitives;

test('figures share their counts, sums and bounds, however they are put side by side', () => {
  const figures = {
    mean: L.mean('x'),
    spread: L.variance((r) => r.x),
    shape: L.kurtosis('x'),
    sum: L.summingDouble('x'),
  };
  const bounds = L.teeing(L.minimum('x'), L.mapping('x', L.maximum()), Array.of);
  const positive = (collector) => L.filtering(L.gt('y', 0), collector);
  expect(primitivesOf(L.combining(figures))).toBe(1);
  expect(primitivesOf(L.tabulating('key', { ...figures, bounds, description: L.describing('x') }))).toBe(2);
  expect(primitivesOf(L.combining({ ...figures, r: L.correlation('x', 'y'), other: L.mean('y') }))).toBe(3);
  expect(primitivesOf(L.combining({ ...figures, a: positive(L.mean('x')), b: positive(L.variance('x')) }))).toBe(2);
});

test('a worker shares what the calling thread does', async () => {
  const table = { name: column(() => pick(['a', 'b'])), key: Int32Array.from(column(() => int(0, 9))) };
  const rate = () => L.lookup('name', { a: 1.5, b: 4 });
  const same = rate();
  const job = L.groupingBy('key', L.combining({ a: L.mean(same), b: L.variance(same), c: L.mean(rate()) }));
  await expectOnEveryPath(table, job, byHand(job, elementsOf(table)));
});

test('a function is called once for each row and figure, among more figures than one row holds', () => {
  let calls = 0;
  const called = () => L.mean((r) => r.x + 0 * calls++);
  const figures = Array.from({ length: 60 }, (_, i) => [`f${i}`, i % 10 ? L.mean(L.plus('x', i)) : called()]);
  const table = { key: Int32Array.from(column(() => int(0, 9))), x: doubles(random) };
  const job = L.groupingBy('key', L.combining(Object.fromEntries(figures)));
  const found = L.Stream.from(table).collect(job);
  expect(calls).toBe(6 * ROWS);
  expect(found).toEqual(byHand(job, elementsOf(table)));
});

test('long runs of one group do not go through its row', () => {
  const fold = vi.spyOn(RowTable.prototype, 'fold');
  const table = { key: Int32Array.from(column((row) => row >> 13)), x: doubles(random) };
  L.Stream.from(table).collect(L.groupingBy('key', L.summarizingDouble('x')));
  expect(fold).not.toHaveBeenCalled();
  fold.mockRestore();
});

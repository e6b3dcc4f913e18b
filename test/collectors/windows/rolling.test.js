import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { byHand, expectError, expectOnEveryPath, plain, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';
import { divide, fraction, multiply, nearest, subtract, sumAndMean, total } from '../../support/rational.js';

const exactSum = (values) => sumAndMean(values).sum;
const exactMean = (values) => sumAndMean(values).average;

function exactVariance(values) {
  if (values.length < 2) return NaN;
  const [fractions, count] = [values.map(fraction), fraction(values.length)];
  const sum = total(fractions);
  const spread = subtract(multiply(count, total(fractions.map((x) => multiply(x, x)))), multiply(sum, sum));
  return nearest(divide(spread, multiply(count, fraction(values.length - 1))));
}

useWorkersEagerly(3);
const { Stream, rolling } = L;
const windowsOf = (values, size) => values.map((_, row) => values.slice(Math.max(0, row + 1 - size), row + 1));
const rolled = (values, size, collector) =>
  Stream.from({ x: values })
    .collect(L.mapping('x', rolling(size, collector, { partial: true })))
    .toArray();
const firstDifference = (found, expected) => {
  const row = expected.findIndex((value, i) => !Object.is(value, found[i]));
  return row < 0 ? undefined : { row, found: found[row], expected: expected[row] };
};

test.each([
  [[1200, 1.3e17, 1.5e17, 1995, 1990], L.variance(), 12.5],
  [[1e6, 0.1, 0, 0], L.summingDouble(), 0],
  [[1, NaN, 2, 3], L.summingDouble(), 5],
  [[1, Infinity, -Infinity, 2, 4], L.mean(), 3],
])('what has left the window %j leaves no trace', async (values, collector, last) => {
  await expectOnEveryPath(Float64Array.from(values), rolling(2, collector), last, { view: (column) => column.at(-1) });
});

test('entries are missing until a window is full, unless it is partial or has no end', async () => {
  const values = Int32Array.of(1, 2, 4, 8);
  const view = (column) => column.toArray();
  await expectOnEveryPath(values, rolling(3, L.summingInt()), [null, null, 7, 14], { view });
  await expectOnEveryPath(values, rolling(9, L.counting()), [null, null, null, null], { view });
  await expectOnEveryPath(values, rolling(3, L.counting(), { partial: true }), [1, 2, 3, 3], { view });
  await expectOnEveryPath(values, rolling(Infinity, L.summingLong()), [1n, 3n, 7n, 15n], { view });
  await expectOnEveryPath(values, rolling(2, L.toList()), [null, [1, 2], [2, 4], [4, 8]], { view });
  await expectOnEveryPath(
    values,
    rolling(
      2,
      L.collectingAndThen(L.mean(), (mean) => `${mean}`),
    ),
    [null, '1.5', '3', '6'],
    { view },
  );
  await expectOnEveryPath(
    values,
    rolling(
      2,
      L.teeing(L.maximum(), L.minimum(), (a, b) => a - b),
    ),
    [null, 1, 2, 4],
    { view },
  );
  await expectOnEveryPath(new Int32Array(), rolling(2, L.mean()), [], { view });
});

test('each group has windows of its own, over the elements that reach it', async () => {
  const table = { k: ['a', 'b', 'a', 'b', 'a', 'a'], x: [1, 10, 3, null, 99, 5] };
  const collector = L.groupingBy('k', L.filtering(L.not(L.eq('x', 99)), rolling(2, L.mean('x'))));
  await expectOnEveryPath(
    table,
    collector,
    [
      ['a', [null, 2, 4]],
      ['b', [null, 10]],
    ],
    { view: (map) => [...map].map(([k, column]) => [k, [...column]]) },
  );
});

test.each([0, -1, 1.5, NaN])('the size %d is refused by the factory', async (size) => {
  await expectError(() => rolling(size, L.counting()), RangeError, 'ARGUMENT', 'size of rolling');
});

test('a bad value is the error that its collector gives', async () => {
  await expectError(
    () => Stream.from({ x: [1, 2.5] }).collect(rolling(2, L.summingInt('x'))),
    RangeError,
    'VALUE_RANGE',
    'summingInt',
    'row 1',
  );
});

describe('every entry has the bits of its window', () => {
  const { int, pick, random, chance } = dice(seeded(Number(process.env.SEED ?? 17)));
  const KINDS = {
    prices: () => int(0, 1e5) / 100,
    'small integers': () => int(-2, 2),
    'far from zero': () => 1.7e12 + int(0, 1000) / 8,
    jumping: () => (chance(0.05) ? 10 ** int(-40, 40) : 1) * (random() - 0.5),
    cancelling: () => pick([1e16, -1e16, 0.1, -0.1, 1, 2 ** -60, 0, -0]),
    'at the ends of the range': () =>
      pick([1e308, -1e308, 5e-324, 1e-170, 3e-162, 1e154, 1e-100, 1e-100 + 1e-116, 0, 1]),
    steps: () => (chance(0.1) ? random() : 0.1),
  };
  const LENGTH = Number(process.env.LENGTH ?? 300);

  test.each(Object.keys(KINDS))('as fractions give it, for values that are %s', (kind) => {
    const values = Array.from({ length: LENGTH }, KINDS[kind]);
    for (const size of [2, 3, 20]) {
      const windows = windowsOf(values, size);
      for (const [collector, exact] of [
        [L.summingDouble(), exactSum],
        [L.mean(), exactMean],
        [L.variance(), exactVariance],
      ])
        expect(
          firstDifference(
            rolled(values, size, collector),
            windows.map((window) => exact(window)),
          ),
          `size ${size}`,
        ).toBeUndefined();
    }
  });

  test.each(Object.keys(KINDS))('as its collector gives it, for values that are %s, missing or not finite', (kind) => {
    const odd = () => pick([null, null, null, NaN, Infinity, -Infinity]);
    const values = Array.from({ length: LENGTH }, (_, row) => (row > 100 && chance(0.1) ? odd() : KINDS[kind]()));
    const collectors = [
      L.summingDouble(),
      L.averagingDouble(),
      L.mean(),
      L.variance({ population: true }),
      L.standardDeviation(),
      L.minimum(),
      L.maximum(),
    ];
    for (const size of [1, 2, 7, Infinity])
      for (const collector of collectors) {
        const expected = windowsOf(values.slice(0, size === Infinity ? 150 : undefined), size).map(
          (window) => byHand(collector, window) ?? null,
        );
        expect(firstDifference(rolled(values, size, collector), expected), `size ${size}`).toBeUndefined();
      }
  });

  test('for bigints that no double holds, and for text', () => {
    const values = Array.from({ length: 200 }, () =>
      pick([2n ** 62n + BigInt(int(0, 9)), 2n ** 52n, 1n, -(2n ** 53n), null]),
    );
    const all = L.combining({
      sum: L.summingLong(),
      average: L.averagingLong(),
      near: L.summingDouble(),
      spread: L.variance(),
      top: L.maximum(),
    });
    expect(rolled(values, 3, all)).toEqual(windowsOf(values, 3).map((window) => byHand(all, window)));
    const words = Array.from({ length: 3000 }, (_, row) => `w${9999 - row}`);
    expect(rolled(words, 1500, L.maximum())).toEqual(words.map((_, row) => words[Math.max(0, row - 1499)]));
  });

  test('over many rows, on workers, with a window longer than a tile', async () => {
    useWorkersEagerly(30_000);
    const values = L.share(new Float64Array(120_000).map((_, row) => (row === 50_000 ? 1e300 : KINDS.prices())));
    const both = L.combining({ mean: L.mean(), spread: L.standardDeviation() });
    for (const size of [100, 20_001]) {
      const column = await Stream.from(values).parallel().collect(rolling(size, both));
      for (const row of [
        size - 1,
        49_999,
        50_000,
        50_000 + size,
        119_999,
        ...Array.from({ length: 50 }, () => int(size, 119_999)),
      ])
        expect(plain(column.at(row))).toEqual(Stream.from(values.subarray(row + 1 - size, row + 1)).collect(both));
    }
    L.release(values);
  });
});

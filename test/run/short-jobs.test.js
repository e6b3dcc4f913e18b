// A collector keeps the job that it compiled for a short array.
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { FIGURES } from '../support/cells.js';
import { expectError } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

const { Stream } = L;

test.each(Object.entries(FIGURES))('one job of %s leaves nothing to the next', (_, [collector, byHand]) => {
  const { random, int, pick, chance } = dice(seeded(1));
  for (let run = 0; run < 120; run++) {
    const Type = pick([Float64Array, Float64Array, Float32Array, Uint8Array, Uint8ClampedArray, Int32Array]);
    const isHard = chance(0.3);
    const values = Type.from({ length: pick([1, 2, 10, 257, int(1, 600)]) }, () =>
      isHard && chance(0.05) ? pick([NaN, -0, 1e30, 1e-30]) : 200 * random(),
    );
    expect(Stream.from(values).collect(collector)).toBe(byHand([...values]));
  }
});

test('a finisher may run its own collector, and an error spoils no later job', async () => {
  let depth = 0;
  const nested = L.collectingAndThen(L.summingInt(), (sum) =>
    depth++ < 2 ? sum + Stream.from(Float64Array.of(10)).collect(nested) : sum,
  );
  for (const expected of [23, 3]) expect(Stream.from(Float64Array.of(1, 2)).collect(nested)).toBe(expected);
  await expectError(() => Stream.from(Float64Array.of(1, 2.5)).collect(nested), RangeError, 'VALUE_RANGE', '2.5');
  expect(Stream.from(Float64Array.of(4)).collect(nested)).toBe(4);
});

test('a result is not changed by the next job, and a released array is refused', async () => {
  const [first, second] = [1, 2].map((value) => Stream.from(Float64Array.of(value)).summaryStatistics());
  expect([first.sum, second.sum]).toEqual([1, 2]);
  const shared = L.share(Float64Array.of(1));
  L.release(shared);
  await expectError(() => Stream.from(shared).summaryStatistics(), Error, 'RELEASED');
});

test('only calls with equal arguments share a collector', () => {
  expect(L.combining({ a: L.quantile(0.5), b: L.mean('x') })).toBe(L.combining({ a: L.quantile(0.5), b: L.mean('x') }));
  const others = [
    L.mean(),
    L.mean('x'),
    L.mean('1'),
    L.variance({ population: true }),
    L.variance({ population: false }),
    L.combining({ a: L.mean() }),
    L.combining({ b: L.mean() }),
    L.combining({ a: L.median() }),
  ];
  expect(new Set(others).size).toBe(others.length);
});

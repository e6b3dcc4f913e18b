// Small inputs that other libraries have got wrong: alone, and buried at every lane position, in the tail and across borders.
import {
  averagingDouble,
  averagingInt,
  averagingLong,
  comparingDouble,
  counting,
  groupingBy,
  indexOfMax,
  indexOfMin,
  maxBy,
  minBy,
  release,
  Stream,
  share,
  summarizingDouble,
  summingDouble,
  summingInt,
  summingLong,
} from 'lanefold';
import { expect, test } from 'vitest';
import { byHand, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';

const CHUNK = 4096;
useWorkersEagerly(CHUNK);

const LENGTH = 2 * CHUNK + 7;
const bounds = ({ min, max }) => [min, max];

function* buried(values, filler) {
  const starts = [...Array(17).keys(), CHUNK - 2, CHUNK - 1, 2 * CHUNK - 1, LENGTH - values.length];
  for (const start of starts) {
    const long = new values.constructor(LENGTH).fill(filler);
    long.set(values, start);
    yield long;
  }
}

const doubles = (...values) => Float64Array.from(values);

// Each row ends with a value that leaves the answer as it is.
test.each([
  ['0.1, 0.2, 0.3', doubles(0.1, 0.2, 0.3), summingDouble(), 0.6, 0],
  ['1e100, 1, -1e100', doubles(1e100, 1, -1e100), summingDouble(), 1, 0],
  ['1e308, 1e308, -1e308', doubles(1e308, 1e308, -1e308), summingDouble(), 1e308, 0],
  ['a sum past the largest double', doubles(1e308, 1e308), summingDouble(), Infinity, 0],
  ['its average', doubles(1e308, 1e308), averagingDouble(), 1e308, 1e308],
  ['-2^53, 2^53, 1', doubles(-(2 ** 53), 2 ** 53, 1), summingDouble(), 1, 0],
  ['3, Infinity, 4', doubles(3, Infinity, 4), summingDouble(), Infinity, 1],
  ['both infinities', doubles(Infinity, -Infinity), summingDouble(), NaN, 1],
  ['Float32 past 2^24', Float32Array.of(16777216, 1, 1, 1), summingDouble(), 16777219, 0],
  ['an Int32 sum past 2^31', Int32Array.of(2e9, 2e9), summingInt(), 4e9, 0],
  ['its average', Int32Array.of(2e9, 2e9), averagingInt(), 2e9, 2e9],
  ['an Int64 sum past 2^63', new BigInt64Array(3).fill(2n ** 62n), summingLong(), 13835058055282163712n, 0n],
  ['its average', new BigInt64Array(3).fill(2n ** 62n), averagingLong(), 2 ** 62, 2n ** 62n],
  ['bounds with a NaN', doubles(-4, 6, NaN, 8), summarizingDouble(), [NaN, NaN], 1, bounds],
  ['minBy with a NaN', doubles(-4, 6, NaN, 8), minBy(comparingDouble()), -4, 1],
  ['maxBy with a NaN', doubles(-4, 6, NaN, 8), maxBy(comparingDouble()), NaN, 1],
  ['minBy of nothing but NaN', doubles(NaN, NaN), minBy(comparingDouble()), NaN, NaN],
  ['minBy of NaN and Infinity', doubles(NaN, Infinity), minBy(comparingDouble()), Infinity, NaN],
  ['0, -0', doubles(0, -0), summarizingDouble(), [-0, 0], 0, bounds],
  ['-0, 0', doubles(-0, 0), summarizingDouble(), [-0, 0], -0, bounds],
  ['minBy of 0, -0', doubles(0, -0), minBy(comparingDouble()), -0, 0],
  ['maxBy of -0, 0', doubles(-0, 0), maxBy(comparingDouble()), 0, -0],
])('%s', async (_, values, collector, expected, filler, view = (result) => result) => {
  await expectOnEveryPath(values, collector, expected, { view });
  for (let cut = 0; cut <= values.length; cut++)
    expect(view(byHand(collector, values.slice(0, cut), values.slice(cut)))).toEqual(expected);
  for (const long of buried(values, filler))
    await expectOnEveryPath(long, collector, expected, { view, objects: false });
});

test('0 and -0 are one key, and so are all NaNs', async () => {
  const keys = doubles(-0, 0, NaN, NaN, 0);
  new BigUint64Array(keys.buffer)[3] = 0xfff8000000000123n;
  await expectOnEveryPath(
    { keys },
    groupingBy('keys', counting()),
    new Map([
      [0, 3],
      [NaN, 2],
    ]),
  );
});

test('a view is read, and not its buffer', async () => {
  await expectOnEveryPath(doubles(100, 200, 1, 2, 3, 400).subarray(2, 5), summingDouble(), 6);
  const shared = share(doubles(100, 200, 1, 2, 3, 400));
  expect(await Stream.from(shared.subarray(2, 5)).parallel().sum()).toBe(6);
  release(shared);
});

test('a position counts missing values, and takes the first of a tie', async () => {
  await expectOnEveryPath([null, 9, 2, 2], indexOfMin(), 2);
  await expectOnEveryPath([null, 9, 2, 9], indexOfMax(), 1);
  await expectOnEveryPath([null, undefined], indexOfMin(), -1);
  for (const long of buried(doubles(9, 2, 2), 5)) {
    await expectOnEveryPath(
      Array.from(long, (value, row) => (value === 5 && row % 3 === 0 ? null : value)),
      indexOfMin(),
      long.indexOf(2),
      { objects: false },
    );
  }
});

test('empty parts change nothing', () => {
  expect(byHand(averagingDouble(), [], [], [2, 4, 9])).toBe(5);
});

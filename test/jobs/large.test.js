import {
  allocate,
  counting,
  groupingBy,
  identity,
  release,
  Stream,
  share,
  summingDouble,
  summingInt,
  summingLong,
  tabulating,
} from 'lanefold';
import { expect, test } from 'vitest';
import { expectError } from '../support/paths.js';

test('2^28 + 1 doubles, which reach past 2 GiB, shared or not', async () => {
  const ordinary = new Float64Array(2 ** 28 + 1).fill(7, -1);
  expect(Stream.from(ordinary).collect(summingDouble())).toBe(7);
  const shared = allocate(Float64Array, 2 ** 28 + 1).fill(7, -1);
  expect(Stream.from(shared).parallel().explain(summingDouble()).copies).toBe(false);
  expect(Stream.from(shared).collect(summingDouble())).toBe(7);
  expect(await Stream.from(shared).parallel().collect(summingDouble())).toBe(7);

  // This one no longer fits the arena.
  const overflow = allocate(Float64Array, 2 ** 28 + 1).fill(8, -1);
  expect(Stream.from(overflow).parallel().explain(summingDouble()).copies).toBe(true);
  expect(await Stream.from(overflow).parallel().collect(summingDouble())).toBe(8);

  // And these, with their tables, lie above 2 GiB.
  const high = share({
    key: Int32Array.from({ length: 2 ** 20 }, (_, row) => row % 3),
    value: new Int32Array(2 ** 20).fill(2),
  });
  expect(high.key.byteOffset).toBeGreaterThan(2 ** 31);
  expect([
    ...(
      await Stream.from(high)
        .parallel()
        .collect(groupingBy('key', summingInt('value')))
    ).values(),
  ]).toEqual([699052, 699050, 699050]);
  release({ shared, overflow, ...high });
});

test('2^24 + 1 keys fit a table, and groupingBy says that they do not fit a Map', async () => {
  const keys = allocate(Int32Array, 2 ** 24 + 1);
  for (let row = 0; row < keys.length; row++) keys[row] = Math.imul(row, 0x2545f491);
  const table = await Stream.from({ keys })
    .parallel()
    .collect(tabulating(['keys'], { count: counting() }));
  expect(table.keys).toHaveLength(2 ** 24 + 1);
  expect(table.keys.every((key, row) => key === keys[row] && table.count[row] === 1)).toBe(true);
  await expectError(
    () => Stream.from(keys).collect(groupingBy(identity, counting())),
    RangeError,
    'TOO_MANY_KEYS',
    'Map cannot hold',
    'tabulating',
  );
  release(keys);
});

test('an Int sum is a number up to 2^53, and past that points to Long', async () => {
  const values = new Int32Array(2 ** 22 + 1).fill(-(2 ** 31));
  expect(
    Stream.from(values)
      .limit(2 ** 22)
      .sum(),
  ).toBe(-(2 ** 53));
  await expectError(
    () => Stream.from(values.fill(-1, -1)).collect(summingInt()),
    RangeError,
    'SUM_RANGE',
    '-9007199254740993',
    'summingLong',
  );
  expect(Stream.from(values).collect(summingLong())).toBe(-9007199254740993n);
  expect(
    Stream.from({ values })
      .collect(groupingBy(() => 0, summingLong('values')))
      .get(0),
  ).toBe(-9007199254740993n);
});

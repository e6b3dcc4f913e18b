import { runInNewContext } from 'node:vm';
import {
  averagingInt,
  combining,
  counting,
  DoubleSummaryStatistics,
  filtering,
  groupingBy,
  gt,
  IntSummaryStatistics,
  identity,
  LongSummaryStatistics,
  Stream,
  summarizingDouble,
  summarizingInt,
  summarizingLong,
  summingDouble,
  summingInt,
  summingLong,
} from 'lanefold';
import { describe, expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';

useWorkersEagerly();

test('missing values are skipped by numbers and counted by counting', async () => {
  const collector = combining({ all: counting(), mean: averagingInt(), summary: summarizingInt() });
  await expectOnEveryPath([4, null, 8, undefined], collector, {
    all: 4,
    mean: 6,
    summary: { count: 2, sum: 12, min: 4, max: 8, average: 6 },
  });
});

test('a column may mix numbers with bigints, and signed with unsigned', async () => {
  await expectOnEveryPath([1, 2n, null, 3], summingLong(), 6n);
  await expectOnEveryPath([-1n, 2n ** 64n - 1n], summarizingLong(), [-1n, 2n ** 64n - 1n], {
    view: ({ min, max }) => [min, max],
  });
  await expectOnEveryPath([2n ** 70n, 1n], summingDouble(), 2 ** 70);
});

test('Double converts each bigint first, and Long does not', async () => {
  const values = BigInt64Array.of(2n ** 53n + 1n, 2n ** 53n + 1n, -(2n ** 54n));
  await expectOnEveryPath(values, summingDouble(), 0);
  await expectOnEveryPath(values, summingLong(), 2n);
});

test('a typed array of another realm is recognised', () => {
  const stream = () => Stream.from(runInNewContext('({ x: Float64Array.of(0.1, 0.2, 0.3) })'));
  expect(stream().explain(summingDouble('x')).engine).toBe('wasm');
  expect(stream().collect(summingDouble('x'))).toBe(0.6);
});

test('a function is called once for each row that reaches it, and may itself run jobs', () => {
  const seen = [];
  const inner = new Float64Array(300_000).fill(1);
  const selector = (row) =>
    seen.push(row.x) && Stream.from({ inner }).collect(groupingBy('inner', counting())).get(1) * row.x;
  expect(Stream.from({ x: Int32Array.of(1, 5, 2, 7) }).collect(filtering(gt('x', 2), summingInt(selector)))).toBe(
    3_600_000,
  );
  expect(seen).toEqual([5, 7]);
});

describe('bad values', () => {
  const withBad = (Kind, good, bad) =>
    Kind.from({ length: 9000 }, (_, row) => (row === 5001 || row === 8000 ? bad : good));

  test.each([
    ['a fraction', withBad(Float64Array, 1, 1.5), summingInt, RangeError, 'VALUE_RANGE', '1.5', 'summingDouble'],
    ['NaN', withBad(Float32Array, 1, NaN), summarizingInt, RangeError, 'VALUE_RANGE', 'NaN', 'summarizingDouble'],
    [
      'a large double',
      withBad(Float64Array, 1, 2 ** 31),
      summingInt,
      RangeError,
      'VALUE_RANGE',
      '2147483648',
      'summingLong',
    ],
    [
      'a large Uint32',
      withBad(Uint32Array, 1, 2 ** 31),
      averagingInt,
      RangeError,
      'VALUE_RANGE',
      '2147483648',
      'averagingLong',
    ],
    [
      'a large Int64',
      withBad(BigInt64Array, 1n, -(2n ** 31n) - 1n),
      summingInt,
      RangeError,
      'VALUE_RANGE',
      '-2147483649n',
      'summingLong',
    ],
    [
      'the largest Uint64',
      withBad(BigUint64Array, 1n, 2n ** 64n - 1n),
      summingInt,
      RangeError,
      'VALUE_RANGE',
      '18446744073709551615n',
      'summingLong',
    ],
    [
      'an unsafe number',
      withBad(Float64Array, 1, 2 ** 53),
      summingLong,
      RangeError,
      'VALUE_RANGE',
      '9007199254740992',
      'summingDouble',
    ],
    [
      'a bigint past 64 bits',
      withBad(Array, 1n, 2n ** 64n),
      summingLong,
      RangeError,
      'VALUE_RANGE',
      '18446744073709551616n',
      'summingDouble',
    ],
    ['a string', withBad(Array, 1, '7'), summingDouble, TypeError, 'VALUE_TYPE', '"7"', 'coerced'],
    ['a boolean', withBad(Array, null, true), summingInt, TypeError, 'VALUE_TYPE', 'true', 'coerced'],
  ])(
    '%s is named with its field and first row on every path, and the next job works',
    async (_, x, factory, kind, code, value, cure) => {
      const before = x.slice();
      const rows = Array.from(x, (item) => ({ x: item }));
      for (const stream of [
        Stream.from({ x }),
        Stream.from({ x }).parallel(),
        Stream.from({ x }).skip(9).parallel({ threads: 5 }),
        Stream.from(rows),
        Stream.from(rows.values()).parallel(),
      ]) {
        await expectError(() => stream.collect(factory('x')), kind, code, "'x'", 'row 5001', value, cure);
      }
      await expectError(() => Stream.from({ x }).collect(factory((row) => row.x)), kind, code, 'row 5001', value);
      expect(x).toEqual(before);
      expect(await Stream.from({ x }).limit(5001).parallel().collect(factory('x'))).toEqual(
        Stream.from(rows).limit(5001).collect(factory('x')),
      );
    },
  );

  test('a value that a filter drops is not checked', () =>
    expectOnEveryPath(Float64Array.of(0.5, 2, 3), filtering(gt(1), summingInt()), 5));

  test('a selector is a field name or a function', () =>
    expectError(() => summingInt(3), TypeError, 'ARGUMENT', 'selector of summingInt'));
});

describe('summary statistics', () => {
  test("empty ones have Java's bounds", () => {
    expect({ ...new IntSummaryStatistics() }).toEqual({
      count: 0,
      sum: 0,
      min: 2 ** 31 - 1,
      max: -(2 ** 31),
      average: 0,
    });
    expect(new LongSummaryStatistics().toJSON()).toEqual({
      count: 0,
      sum: '0',
      min: '9223372036854775807',
      max: '-9223372036854775808',
      average: 0,
    });
    expect(JSON.stringify(new DoubleSummaryStatistics())).toBe(
      '{"count":0,"sum":0,"min":"Infinity","max":"-Infinity","average":0}',
    );
  });

  test('a result stays exact as it accepts and combines', () => {
    const summary = Stream.from(Float64Array.of(1e100, 1)).collect(summarizingDouble(identity));
    const other = new DoubleSummaryStatistics();
    for (const value of [-1e100, null, 2n]) other.accept(value);
    summary.combine(other);
    expect(summary).toBeInstanceOf(DoubleSummaryStatistics);
    expect({ ...summary }).toEqual({ count: 4, sum: 3, min: -1e100, max: 1e100, average: 0.75 });
    expect(other.count).toBe(2);
  });

  test('the figures are read-only, and bad input changes nothing', async () => {
    const summary = Stream.from(Int8Array.of(1, 88, 3)).summaryStatistics();
    expect(() => Object.assign(summary, { count: 9 })).toThrow(TypeError);
    await expectError(() => summary.accept(0.5), RangeError, 'VALUE_RANGE', '0.5');
    await expectError(
      () => summary.combine(new LongSummaryStatistics()),
      TypeError,
      'ARGUMENT',
      'IntSummaryStatistics',
    );
    expect(`${summary}`).toBe('IntSummaryStatistics{count=3, sum=92, min=1, average=30.666667, max=88}');
  });
});

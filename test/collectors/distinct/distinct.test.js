import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';

useWorkersEagerly(3000);

describe('distinct counts', () => {
  test('exact ones compare as Map keys do, and skip missing values', async () => {
    await expectOnEveryPath([0, -0, NaN, NaN, null, 1], L.countingDistinct(), 3);
    await expectOnEveryPath(['a', null, 'b', 'a'], L.countingDistinct(), 2);
    await expectOnEveryPath([0, -0, NaN, NaN, null, 1], L.approximateCountingDistinct(), 3);
  });

  test.each([
    ['integers', Int32Array, (n) => n],
    ['strided bigints', BigInt64Array, (n) => BigInt(n) << 32n],
    ['prices', Float64Array, (n) => n / 100],
    ['strings', Array, (n) => `user-${n}`],
  ])('the sketch has a standard error under 1%% on %s', (_, Kind, make) => {
    const errors = Array.from({ length: 48 }, (_, run) => {
      const length = [300, 9000, 45_000, 120_000][run % 4];
      const value = Kind.from({ length }, (_, row) => make(run * 1e6 + row));
      return L.Stream.from({ value }).collect(L.approximateCountingDistinct('value')) / length - 1;
    });
    expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(0.01);
  });

  test('a value with no hash is refused', () =>
    expectError(
      () => L.Stream.from({ x: [{}] }).collect(L.approximateCountingDistinct('x')),
      TypeError,
      'VALUE_TYPE',
      "'x'",
      'row 0',
    ));
});

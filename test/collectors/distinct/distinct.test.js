import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { describe, expect, test } from 'vitest';
import { byHand, expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';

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

  test('a list of keys counts the groups that groupingBy makes of it', async () => {
    const table = { from: ['a', 'b', 'a', null, 'a', null], to: [0, 1, -0, null, 1, null] };
    const keys = ['from', 'to'];
    expect(L.Stream.from(table).collect(L.groupingBy(keys)).size).toBe(4);
    await expectOnEveryPath(table, L.countingDistinct(keys), 4);
    await expectOnEveryPath(table, L.approximateCountingDistinct(keys), 4);
    await expectOnEveryPath(table, L.mostFrequent(2, keys), [
      [['a', 0], 2],
      [[null, null], 2],
    ]);
    expect(L.Stream.from(table).collect(L.approximateCountingDistinct((row) => [row.from, row.to]))).toBe(4);
    for (const factory of [L.countingDistinct, L.approximateCountingDistinct, (list) => L.mostFrequent(1, list)]) {
      await expectError(() => factory([]), TypeError, 'ARGUMENT', 'at least one key');
      await expectError(() => L.Stream.from(table).collect(factory(['from', 'too'])), TypeError, 'UNKNOWN_FIELD');
    }
  });

  test("lists of a file's strings, dates and gaps count as those of its rows do", async () => {
    const lineOf = (_, i) => `${i % 7 ? `w${i % 900}` : ''},é${i % 5},2024-01-${10 + (i % 3)},${i % 11 ? i % 4 : ''}\n`;
    const file = readCsv(new Blob(['word,accented,day,n\n', ...Array.from({ length: 30_000 }, lineOf)]));
    const keys = ['word', 'accented', 'day', 'n'];
    const rows = await L.Stream.fromBatches(file).toArray();
    const all = L.combining({
      exact: L.countingDistinct(keys),
      about: L.approximateCountingDistinct(keys),
      commonest: L.mostFrequent(3, keys),
      present: L.counting('n'),
    });
    const result = await L.Stream.fromBatches(file).collect(all);
    expect(result).toEqual(byHand(all, rows));
    expect(result.exact).toBe(new Set(rows.map((row) => JSON.stringify(row))).size);
  });

  test('the sketch of pairs is as good as that of values, and tells their order', () => {
    const errors = [30, 100, 300, 700].map((side) => {
      const [a, b] = [(row) => row % side, (row) => Math.floor(row / side)].map((of) =>
        Int32Array.from({ length: side * side }, (_, row) => of(row)),
      );
      const stream = L.Stream.from({ a, b });
      const collector = L.approximateCountingDistinct(['a', 'b']);
      expect(stream.explain(collector).engine).toBe('wasm');
      return stream.collect(collector) / side ** 2 - 1;
    });
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.025);
  });

  test('counting a selector counts its values that are not missing, and refuses a misspelt name', async () => {
    const table = { x: [0, null, NaN, 2], word: ['', 'b', null, null], list: [[], null, [1], {}] };
    const counts = L.combining({ x: L.counting('x'), word: L.counting('word'), all: L.counting() });
    await expectOnEveryPath(table, counts, { x: 3, word: 2, all: 4 });
    expect(L.Stream.from(table).collect(L.counting('list'))).toBe(3);
    expect(L.Stream.from(table).collect(L.counting((row) => row.word?.[0]))).toBe(1);
    expect([...L.Stream.from(table).collect(L.rolling(2, L.counting('word')))]).toEqual([null, 2, 1, 0]);
    for (const source of [table, [{ x: 1 }]])
      await expectError(() => L.Stream.from(source).collect(L.counting('y')), TypeError, 'UNKNOWN_FIELD');
    await expectError(() => L.counting(3), TypeError, 'ARGUMENT', 'the selector of counting');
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

import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { DuckDBInstance } from '@duckdb/node-api';
import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(16);

const { int, pick, random } = dice(seeded(15));
const both = (selector, scale) =>
  L.teeing(L.summingDecimal(selector, scale), L.averagingDecimal(selector, scale), (sum, mean) => `${sum} ${mean}`);
const digits = (count) => Array.from({ length: count }, () => int(0, 9)).join('');
const sign = () => pick(['', '-']);

function onJdk(cases) {
  const written = (amount) => (typeof amount === 'number' ? `${amount}d` : amount);
  const input = cases.map(({ scale, amounts }) => [scale, ...amounts.map(written)].join(' ')).join('\n');
  const program = fileURLToPath(new URL('Money.java', import.meta.url));
  return spawnSync('java', [program], { input, encoding: 'utf8' }).stdout.trim().split(/\r?\n/);
}

test.each([
  [[0.1, 0.2, -0.3], '0.00'],
  [[1.005], '1.01'],
  [[-1.005, null], '-1.01'],
  [['12.50', '3.25', undefined], '15.75'],
  [[2n ** 63n - 1n, 2n ** 63n - 1n], '18446744073709551614.00'],
  [[1e21, 0.015], '1000000000000000000000.02'],
  [[1, '2.005', 3n], '6.01'],
  [[], '0.00'],
])('%s sum to %s on every path', (amounts, sum) =>
  expectOnEveryPath({ amount: amounts }, L.summingDecimal('amount', 2), sum, { view: String }),
);

describe.skipIf(spawnSync('javac', ['-version']).status !== 0)("against the JDK's BigDecimal", () => {
  test('numbers, text and bigints', async () => {
    const KINDS = [
      (scale) => Number(`${sign()}${digits(int(1, 16))}5e-${scale + 1}`),
      (scale) => Number(`${digits(int(1, 14))}5e-${scale + 1}`) * (1 + pick([-1, 1]) * 2 ** -52),
      () => (random() - 0.5) * 10 ** int(-30, 30),
      () => `${sign()}${digits(int(1, 25))}.${digits(int(0, 8))}`,
      () => BigInt(sign() + digits(int(1, 18))),
    ];
    const cases = Array.from({ length: 200 }, (_, i) => {
      const scale = pick([0, 2, 2, 4, 9, 22, 23, 40]);
      return { scale, amounts: Array.from({ length: int(1, 70) }, () => KINDS[i % KINDS.length](scale)) };
    });
    const answers = onJdk(cases);
    for (const [i, { scale, amounts }] of cases.entries()) {
      await expectOnEveryPath(amounts, both(L.identity, scale), answers[i]);
      expect(L.Stream.from({ amounts }).collect(both((row) => [row.amounts][0], scale))).toBe(answers[i]);
    }
  });

  test.each([32, 64, 128, 256])('Arrow decimals of %i bits', async (bits) => {
    const most = { 32: 9, 64: 18, 128: 38, 256: 76 }[bits];
    const cases = Array.from({ length: 16 }, (_, i) => {
      const [stored, longest] = [int(0, Math.min(most, 20)), pick([5, most, Math.min(most, 24)])];
      const units = Array.from({ length: 50 }, () => BigInt(sign() + digits(int(1, longest - 1)) + pick(['5', '3'])));
      if (i === 0) units.push(2n ** BigInt(bits - 1) - 1n, -(2n ** BigInt(bits - 1)));
      return {
        stored,
        units,
        scale: pick([2, stored, Math.max(0, stored - 1)]),
        amounts: units.map((n) => `${n}e-${stored}`),
      };
    });
    const answers = onJdk(cases);
    for (const [i, { stored, units, scale, amounts }] of cases.entries()) {
      const words = [0n, ...units].flatMap((n) =>
        Array.from({ length: bits / 32 }, (_, k) => Number(BigInt.asUintN(32, n >> BigInt(32 * k)))),
      );
      const nullBitmap = new Uint8Array(8).fill(0xff).with(0, 0xfe);
      const type = new arrow.Decimal(stored, most, bits);
      const data = arrow.makeData({
        type,
        length: units.length + 1,
        nullBitmap,
        nullCount: 1,
        data: Uint32Array.from(words),
      });
      const whole = new arrow.Table({ d: arrow.makeVector(data), k: arrow.makeVector(new Int8Array(data.length)) });
      const parts = [whole.slice(0, 9), whole.slice(9)];
      const bytes = arrow.tableToIPC(whole);
      const collector = both('d', scale);
      const nearest = L.Stream.from(amounts.map(Number)).collect(L.summingDouble());
      for (const table of [
        parts[0].concat(parts[1]),
        flechette.tableFromIPC(bytes),
        flechette.tableFromIPC(bytes, { useDecimalInt: true }),
      ]) {
        const shared = L.share(table);
        for (const source of [table, shared]) {
          const streams = () => [
            L.Stream.from(source),
            L.Stream.from(source).parallel({ threads: 2 }),
            L.Stream.from(source).peek(() => {}),
          ];
          for (const stream of streams()) expect(await stream.collect(collector)).toBe(answers[i]);
          for (const stream of streams())
            expect((await stream.collect(L.groupingBy('k', collector))).get(0)).toBe(answers[i]);
          for (const stream of streams()) expect(await stream.collect(L.summingDouble('d'))).toBe(nearest);
          expect(L.Stream.from(source).skip(1).findFirst().d).toEqual(table.getChild('d').get(1));
        }
        L.release(shared);
      }
      expect(await L.Stream.fromBatches(parts).collect(collector)).toBe(answers[i]);
    }
  });
});

test('sums of a formula by key are those of DuckDB', async () => {
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.run(
    'create table t as select (i % 7)::int k, (hash(i) % 100000)::int / 1000 price, (i % 9)::int n from range(50000) r(i)',
  );
  const read = async (sql) => (await connection.runAndReadAll(sql)).getColumnsObjectJS();
  const { sum } = await read(
    'select sum((price::decimal(9, 3) * n)::decimal(18, 2))::varchar as sum from t group by k order by k',
  );
  const shared = L.share(await read('from t'));
  const table = await L.Stream.from(shared)
    .parallel()
    .collect(L.tabulating('k', { sum: L.summingDecimal(L.times('price', 'n'), 2) }));
  expect([...table.sum].map(String)).toEqual(sum);
  connection.closeSync();
});

test('batches may differ in their scales, and in having decimals at all', async () => {
  const decimals = (scale) =>
    flechette.tableFromArrays({ d: [1.5, 2.25] }, { types: { d: flechette.decimal(9, scale, 128) } });
  const batches = [{ d: Float64Array.of(0.1) }, decimals(2), decimals(3), { d: ['0.01'] }];
  expect(String(await L.Stream.fromBatches(batches).collect(L.summingDecimal('d', 2)))).toBe('7.61');
});

test('durations and times are the integers that they hold, and in a row what their library gives', () => {
  const types = { span: flechette.duration(2), clock: flechette.timeSecond() };
  const bytes = flechette.tableToIPC(flechette.tableFromArrays({ span: [1, null, 3], clock: [5, 6, null] }, { types }));
  for (const table of [flechette.tableFromIPC(bytes), arrow.tableFromIPC(bytes)]) {
    for (const source of [table, L.share(table)]) {
      expect([...L.Stream.from(source).collect(L.groupingBy('span', L.summingInt('clock')))]).toEqual([
        [1n, 5],
        [null, 6],
        [3n, 0],
      ]);
      expect(L.Stream.from(source).map('span').toArray()).toEqual([1n, null, 3n]);
      expect(L.Stream.from(source).findFirst()).toEqual({ span: table.getChild('span').get(0), clock: 5 });
    }
  }
});

test('a Decimal sorts, prints and goes through JSON, and is an amount itself', async () => {
  const totals = L.Stream.from({ k: ['a', 'b', 'c'], x: [10, 9, -0.05] }).collect(
    L.tabulating('k', { sum: L.summingDecimal('x', 2) }),
  );
  const [ten, nine, negative] = totals.sum;
  expect(L.Stream.from(totals.sum).sorted().toArray()).toEqual([negative, nine, ten]);
  expect(L.Stream.from(totals).collect(L.maxBy(L.comparing('sum'))).k).toBe('a');
  expect([JSON.stringify(ten), inspect(negative), `${nine}`, nine < ten, negative.toNumber()]).toEqual([
    '"10.00"',
    '-0.05',
    '9.00',
    true,
    -0.05,
  ]);
  expect([ten.unscaled, ten.scale, ten.compareTo(new L.Decimal(10n, 0)), Object.isFrozen(ten)]).toEqual([
    1000n,
    2,
    0,
    true,
  ]);
  await expectOnEveryPath({ sum: [...totals.sum] }, L.summingDecimal('sum', 1), '18.9', { view: String });
  expect(L.Stream.of(null).collect(L.averagingDecimal(L.identity, 2))).toBeUndefined();
});

test('bad scales and amounts are named', async () => {
  for (const scale of [-1, 1.5, 101])
    await expectError(() => L.summingDecimal('x', scale), RangeError, 'ARGUMENT', 'from 0 to 100');
  await expectError(() => L.summingDecimal('x'), TypeError, 'ARGUMENT', 'scale');
  for (const [good, bad, kind, code, text] of [
    [1, NaN, RangeError, 'VALUE_RANGE', 'NaN'],
    [1, -Infinity, RangeError, 'VALUE_RANGE', '-Infinity'],
    ['1', '12,50', TypeError, 'VALUE_TYPE', '"12,50"'],
    ['1', '', TypeError, 'VALUE_TYPE', '""'],
    ['1', '9'.repeat(1001), RangeError, 'LIMIT', '"999'],
    [null, new Date(0), TypeError, 'VALUE_TYPE', 'the date'],
  ]) {
    for (const source of [{ x: [good, bad] }, [{ x: good }, { x: bad }], L.share({ x: [good, bad] })]) {
      const summing = () => L.Stream.from(source).parallel().collect(L.summingDecimal('x', 2));
      await expectError(summing, kind, code, `field 'x' holds ${text}`, 'in row 1');
    }
  }
});

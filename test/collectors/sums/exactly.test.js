import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import * as L from 'lanefold';
import { readParquet } from 'lanefold/parquet';
import { describe, expect, test } from 'vitest';
import { fileWriter } from '../../support/files.js';
import { byHand, elementsOf, expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(300);

const { int, pick, random, chance } = dice(seeded(12));
const cents = (formula) => L.summingDecimal(L.exactly(formula), 2);
const expectSum = (table, formula, sum) => expectOnEveryPath(table, cents(formula), sum, { view: String });

test('a tie is rounded as on paper', async () => {
  const table = { p: [102.5], q: [60], r: [1.0853] };
  await expectSum(table, L.times('p', 'q', 'r'), '6674.60');
  expect(String(L.Stream.from(table).collect(L.summingDecimal(L.times('p', 'q', 'r'), 2)))).toBe('6674.60');
  expect(L.Stream.from(table).explain(cents(L.times('p', 'q', 'r'))).reason).not.toContain('called');
});

describe.skipIf(spawnSync('javac', ['-version']).status !== 0)("against the JDK's BigDecimal", () => {
  const KINDS = {
    money: [() => int(-99999, 99999) / 100, () => int(1, 500), () => int(5000, 15000) / 1e4],
    ties: [() => int(-99, 99) / 10, () => int(1, 9) / 10, () => 0.5],
    'near 2^52': [() => int(1e7, 9e7) / 100, () => int(1e4, 9e4), () => int(1000, 9000) / 1e3],
    'of any length': [
      () => (random() - 0.5) * 10 ** int(-9, 25),
      () => (chance(0.01) ? 1e-7 : 3),
      () => int(0, 99) / 8,
    ],
    'text and bigints': [
      () => `${int(-99, 99)}.${int(0, 999)}0`,
      () => BigInt(int(1, 99)) * pick([1n, 2n ** 55n]),
      () => 1.5,
    ],
  };

  test.each(Object.entries(KINDS))('%s', async (_, makers) => {
    const [a, b, c] = makers.map((make) => Array.from({ length: 1001 }, make));
    const input = a.map((value, row) => `${value} ${b[row]} ${c[row]}`).join('\n');
    const program = fileURLToPath(new URL('Exactly.java', import.meta.url));
    const lines = spawnSync('java', [program], { input, encoding: 'utf8' })
      .stdout.trim()
      .split('\n')
      .map((line) => line.split(' '));
    const trimmed = (text) =>
      String(text)
        .replace(/(\.\d*?)0*$/, '$1')
        .replace(/\.$/, '');
    for (const [i, formula] of [L.times('a', 'b', 'c'), L.plus(L.abs(L.minus('a', 'b')), 'c')].entries()) {
      expect(elementsOf({ a, b, c }).map(L.exactly(formula)).map(trimmed)).toEqual(
        lines.map((words) => trimmed(words[2 * i])),
      );
      const sum = lines.reduce((all, words) => all + BigInt(words[2 * i + 1]), 0n);
      await expectSum({ a, b, c }, formula, String(new L.Decimal(sum, 2)));
    }
  });
});

test('choices, lookups and missing values give what the functions give', async () => {
  const column = (value) => Array.from({ length: 1500 }, () => (chance(0.2) ? null : value()));
  const table = {
    p: column(() => int(1, 9999) / 100),
    q: column(() => int(1, 9)),
    k: column(() => pick(['a', 'b', 'c'])),
  };
  const rate = L.coalesce(L.lookup('k', { a: 1.0853, b: 0.125 }), 'absent', L.constant(null));
  for (const formula of [
    L.times('p', 'q', rate),
    L.times('p', L.coalesce('absent', L.times('q', 0.005), rate, 1)),
    L.when(L.gt('q', 4), L.times('p', rate), L.when(L.eq('k', 'a'), 0.005, 'p')),
    L.times(
      'p',
      L.lookup('k', (k) => new L.Decimal(BigInt(k.charCodeAt(0)), 3)),
    ),
  ]) {
    const collector = L.groupingBy('k', L.teeing(cents(formula), L.averagingDecimal(L.exactly(formula), 6), Array.of));
    await expectOnEveryPath(table, collector, byHand(collector, elementsOf(table)), { records: false });
  }
});

test('a decimal column gives its digits', async () => {
  const { write } = await fileWriter();
  const path = await write('select 1.005::decimal(9, 3) a, 0.49999999999999999999::decimal(30, 20) b from range(3)');
  const sums = L.teeing(cents(L.times('a', 3)), cents(L.times('b', 0.01)), (...both) => both.join());
  expect(await L.Stream.fromBatches(readParquet(path)).collect(sums)).toBe('9.06,0.00');
});

test('what would be rounded is refused by the call, and a bad value by the job', async () => {
  await expectError(() => L.exactly(L.plus(1, L.dividedBy('a', 3))), TypeError, 'ARGUMENT', 'dividedBy', 'multiply by');
  await expectError(() => L.exactly(L.sqrt('a')), TypeError, 'ARGUMENT', 'sqrt');
  await expectError(() => L.exactly(L.times('a', (row) => row.b)), TypeError, 'ARGUMENT', 'a function');
  await expectError(() => L.exactly(L.times('a', NaN)), RangeError, 'VALUE_RANGE', 'NaN');
  const of = (a, formula) => () => L.Stream.from({ a, b: [1, null] }).collect(cents(formula));
  await expectError(of([1, NaN], L.times('a', 'b')), RangeError, 'VALUE_RANGE', "field 'a' holds NaN in row 1");
  await expectError(of([1, NaN], L.coalesce(L.times('a', 'b'), 1)), RangeError, 'VALUE_RANGE', 'in row 1');
  await expectError(() => L.exactly('a')({ a: 1e-200 }), RangeError, 'LIMIT', '200 places');
  expect(String(of([1, 1e-200], 'a')())).toBe('1.00');
  expect(String(of([1, NaN], L.when(L.isMissing('b'), 2, 'a'))())).toBe('3.00');
});

import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(300);

const expectSum = (table, amount, sum, scale = 2) =>
  expectOnEveryPath(table, L.summingDecimal(amount, scale), sum, { view: String, records: false });

test.each([
  ['a formula', L.times('p', 'r')],
  ['an arrow', (row) => row.p * row.r],
  ['a function that is called', (row) => [row.p * row.r].pop()],
  ['a formula that divides', L.dividedBy(L.times('p', 'r'), 1)],
  ['a product that was computed before', 'product'],
])('%s is rounded as on paper', async (_, amount) => {
  await expectSum({ p: [1.15], r: [1.3], product: [1.15 * 1.3] }, amount, '1.50');
  const { int } = dice(seeded(5));
  const [cents, tenths] = [() => int(-99999, 99999), () => int(1, 99)].map((make) =>
    Array.from({ length: 3000 }, make),
  );
  const exact = cents.reduce((sum, c, i) => sum + (BigInt(c * tenths[i]) + BigInt(5 * Math.sign(c))) / 10n, 0n);
  const [p, r] = [cents.map((c) => c / 100), tenths.map((t) => t / 10)];
  await expectSum({ p, r, product: p.map((price, i) => price * r[i]) }, amount, String(new L.Decimal(exact, 2)));
});

test('digits that the scale needs are kept', async () => {
  await expectSum({ x: [0.1 + 0.2] }, 'x', '0.30000000000000004', 17);
  await expectSum({ x: [2 ** 53 - 1] }, 'x', '9007199254740991.00');
  await expectSum({ x: [12345678901234.56] }, L.times('x', 1), '12345678901234.56');
  await expectSum({ x: ['1.4949999999999999'] }, 'x', '1.49');
});

test('a key that a lookup lacks is an error, unless the formula allows for it', async () => {
  const table = { amount: [100, 900, 7], currency: ['EUR', 'CHF', null] };
  const rate = L.lookup('currency', { EUR: 1 });
  for (const amount of [L.times('amount', rate), L.exactly(L.times('amount', rate)), L.dividedBy('amount', rate)])
    for (const source of [table, [...L.Stream.from(table)]])
      await expectError(
        () => L.Stream.from(source).collect(L.averagingDecimal(amount, 2)),
        RangeError,
        'MISSING_VALUE',
        'CHF',
        'coalesce',
      );
  await expectSum(table, L.times('amount', L.coalesce(rate, 2)), '1914.00');
  await expectSum(table, L.when(L.isMissing(rate), 0, L.times('amount', rate)), '100.00');
  await expectSum(table, L.when(L.eq('currency', 'CHF'), 1, L.times('amount', rate)), '101.00');
  expect(L.Stream.from(table).collect(L.summingDouble(L.times('amount', rate)))).toBe(100);
});

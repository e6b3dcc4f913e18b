// Many groups are finished with no container for each. The oracles are BigInt arithmetic and a Set.
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { expectOnEveryPath, plain, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(300);

const { int, pick } = dice(seeded(8));
const column = (make) => Array.from({ length: 1500 }, (_, row) => make(row));
const k = Int32Array.from(column((row) => row % 500));

function totalsOf(values, finish) {
  const totals = new Map();
  for (const [row, value] of values.entries()) totals.set(k[row], (totals.get(k[row]) ?? 0n) + value);
  return new Map([...totals].map(([key, total]) => [key, finish(total)]));
}

test('sums of integers keep every digit on either side of 2^53', async () => {
  const x = BigInt64Array.from(column(() => pick([0n, 2n ** 52n, -(2n ** 52n), 2n ** 62n]) + BigInt(int(-1, 1))));
  await expectOnEveryPath({ k, x }, L.groupingBy('k', L.summingLong('x')), totalsOf([...x], BigInt));
});

test('sums of money include the amounts that the kernels leave to JavaScript', async () => {
  const centsOf = new Map([
    [19.99, 1999n],
    [1.005, 101n],
    [-2.675, -268n],
    [1e20, 10n ** 22n],
  ]);
  const amounts = column(() => pick([19.99, 19.99, 19.99, ...centsOf.keys()]));
  const expected = totalsOf(
    amounts.map((amount) => centsOf.get(amount)),
    (cents) => new L.Decimal(cents, 2),
  );
  await expectOnEveryPath({ k, x: Float64Array.from(amounts) }, L.groupingBy('k', L.summingDecimal('x', 2)), expected);
});

test.each([
  ['signed ids', () => BigInt64Array.from(column(() => BigInt(int(-99, 99)) << 50n))],
  ['unsigned ids', () => BigUint64Array.from(column(() => 2n ** 63n + BigInt(int(-99, 99))))],
  ['doubles', () => Float64Array.from(column(() => pick([NaN, -Infinity, 2 ** 31, int(-50, 50), int(1, 50) / 8])))],
  ['floats', () => Float32Array.from(column(() => int(1, 200) / 7))],
  ['short integers', () => Int16Array.from(column(() => int(-200, 200)))],
  ['numbers with gaps', () => column(() => pick([null, int(0, 99), 0.5]))],
  ['bigints with gaps', () => column(() => pick([null, BigInt(int(0, 99)) << 40n]))],
  ['dates with gaps', () => column(() => pick([null, new Date(int(-99, 99)), new Date(1e12)]))],
])('a table has its keys of %s in a column of their own kind', async (_, make) => {
  const key = make();
  const different = [...new Map([...key].map((value) => [value instanceof Date ? +value : value, value])).values()];
  const expected = ArrayBuffer.isView(key) ? plain(key.constructor.from(different)) : { column: plain(different) };
  const collector = L.tabulating('key', { n: L.counting() });
  const shared = L.share({ key });
  for (const stream of [L.Stream.from({ key }), L.Stream.from(shared).parallel({ threads: 2 })])
    expect(plain((await stream.collect(collector)).key)).toEqual(expected);
  L.release(shared);
});

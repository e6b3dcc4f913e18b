import fc from 'fast-check';
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { add, divide, fraction, multiply, nearest, subtract } from '../support/rational.js';

useWorkersEagerly();

const COLUMNS = [
  Int8Array.of(-128, -1, 0, 2, 3, 127),
  Int32Array.of(-(2 ** 31), -1, 0, 2, 3, 2 ** 31 - 1),
  Uint32Array.of(0, 2, 3, 2 ** 31, 2 ** 32 - 1),
  BigInt64Array.of(-(2n ** 63n), -1n, 0n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n),
  BigUint64Array.of(0n, 3n, 2n ** 63n, 2n ** 64n - 1n),
  Float32Array.of(-0, 0.1, 2.5, 2 ** 63),
  Float64Array.of(-0, 0.1, Number.MIN_VALUE, 2 ** 53, 2 ** 53 + 2, 2 ** 64),
];
const CONSTANTS = [
  0,
  -0.5,
  0.1,
  2.5,
  3,
  128,
  -129,
  2 ** 31,
  2 ** 53,
  2n ** 53n + 1n,
  2 ** 63,
  2n ** 63n - 1n,
  -(2 ** 63),
  2 ** 64,
  2n ** 64n - 1n,
  10n ** 400n,
  -1e300,
];
const HOLDS = {
  gt: (d) => d > 0n,
  gte: (d) => d >= 0n,
  lt: (d) => d < 0n,
  lte: (d) => d <= 0n,
  eq: (d) => d === 0n,
  neq: (d) => d !== 0n,
};

test.each(Object.keys(HOLDS))('%s is mathematically right for fractions and values outside the type', (name) => {
  for (const column of COLUMNS) {
    for (const constant of CONSTANTS) {
      const expected = [...column].filter((value) => HOLDS[name](subtract(fraction(value), fraction(constant))[0]));
      const count = () => L.Stream.from(column).filter(L[name](constant)).count();
      if (column instanceof Float32Array && /eq/.test(name) && Math.fround(Number(constant)) !== Number(constant))
        expect(count).toThrow('Math.fround');
      else expect(count(), `${column.constructor.name} ${constant}`).toBe(expected.length);
      expect([...column].filter(L[name](constant))).toEqual(expected);
    }
  }
});

test.each([
  ['neq', L.neq(1), 2],
  ['not eq', L.not(L.eq(1)), 3],
  ['eq NaN', L.eq(NaN), 0],
  ['gt null', L.gt(null), 0],
  ['isMissing', L.isMissing(), 1],
  ['isNumber', L.isNumber(), 2],
  ['between', L.between(L.identity, 1, 2n), 2],
  ['isIn', L.isIn(L.identity, new Set([2n, NaN, null])), 2],
  ['and of nothing', L.and(), 4],
  ['or of nothing', L.or(), 0],
])('%s on 1, 2, NaN and a missing value', (_, predicate, count) =>
  expectOnEveryPath([1, 2, NaN, null], L.filtering(predicate, L.counting()), count),
);

test('and and or call a function only for rows that are still open', () => {
  const table = { x: [1.25, null, 3] };
  expect(
    L.Stream.from(table)
      .filter(L.and(L.isNumber('x'), (row) => row.x.toFixed() === '3'))
      .count(),
  ).toBe(1);
  expect(
    L.Stream.from(table)
      .filter(L.or(L.isMissing('x'), (row) => row.x.toFixed() === '3'))
      .count(),
  ).toBe(2);
});

test('a string is not compared with a number', async () => {
  await expectError(
    () =>
      L.Stream.from({ x: ['7'] })
        .filter(L.gt('x', 5))
        .count(),
    TypeError,
    'VALUE_TYPE',
    "'x'",
    'row 0',
    '"7"',
  );
  await expectError(
    () =>
      L.Stream.from({ x: [7] })
        .filter(L.gt('x', '5'))
        .count(),
    TypeError,
    'VALUE_TYPE',
  );
});

/** A number of at most five places as the decimal that it was written as. */
const written = (value) => [BigInt(Math.round(value * 1e5)), 100_000n];

test('bins and histograms have their edges on the decimals that people mean', async () => {
  const tenths = L.groupingBy(L.binning(L.identity, 0.1), L.counting());
  await expectOnEveryPath(Float64Array.of(0.3, 0.6, 0.7), tenths, [0.3, 0.6, 0.7], { view: (map) => [...map.keys()] });
  const steps = Array.from({ length: 21 }, (_, i) => (i - 10) / 10);
  await expectOnEveryPath(Float64Array.from(steps.slice(0, 20)), L.histogram({ min: -1, max: 1, bins: 20 }), {
    edges: steps,
    counts: Array(20).fill(1),
    below: 0,
    above: 0,
  });
  const hundredths = fc.integer({ min: -1e6, max: 1e6 });
  fc.assert(
    fc.property(hundredths, fc.integer({ min: 1, max: 1e5 }), fc.integer({ min: 1, max: 30 }), (low, span, bins) => {
      const [min, max] = [low / 100, (low + span) / 100];
      const width = divide(subtract(written(max), written(min)), fraction(bins));
      const edges = Array.from({ length: bins + 1 }, (_, i) =>
        nearest(add(written(min), multiply(width, fraction(i)))),
      );
      expect(
        L.Stream.from(Float64Array.from(edges.slice(0, -1))).collect(L.histogram({ min, max, bins })),
      ).toMatchObject({ edges, counts: Array(bins).fill(1) });
    }),
  );
});

test('a bin is the greatest edge that is at most the value', () => {
  const bins = (width, origin, ks) => {
    const edge = (k) =>
      width === 1 / 3 ? origin + k * width : nearest(add(written(origin), multiply(written(width), fraction(k))));
    const values = Float64Array.from(
      ks.flatMap((k) => [edge(k), edge(k) * (1 - 2 ** -53), edge(k) * (1 + 2 ** -52), edge(k + 0.5)]),
    );
    const expected = Array.from(values, (value, i) =>
      Math.max(...[-2, -1, 0, 1, 2].map((step) => edge(ks[i >> 2] + step)).filter((e) => e <= value)),
    );
    expect(Array.from(values, L.binning(L.identity, width, origin))).toEqual(expected);
    expect([
      ...L.Stream.from(values)
        .collect(L.groupingBy(L.binning(L.identity, width, origin), L.counting()))
        .keys(),
    ]).toEqual([...new Set(expected)]);
  };
  fc.assert(
    fc.property(
      fc.constantFrom(0.1, 0.3, 1 / 3, 7, 1e-5),
      fc.constantFrom(0, 0.1, -17.3),
      fc.array(fc.integer({ min: -1e6, max: 1e6 })),
      bins,
    ),
  );
});

test('bins narrower than the spacing of doubles, and values that are not finite', async () => {
  const expected = new Map([
    [1e17, 1],
    [1e17 + 16, 1],
    [Infinity, 1],
    [NaN, 1],
    [null, 1],
  ]);
  await expectOnEveryPath(
    [1e17, 1e17 + 16, Infinity, NaN, null],
    L.groupingBy(L.binning(L.identity, 0.5, 1e17), L.counting()),
    expected,
  );
  await expectError(() => L.binning('x', 0), RangeError, 'ARGUMENT', 'width');
});

test('a missing key is skipped by minBy, placed by nullsFirst, and an error in sorted', async () => {
  const table = { x: [3, null, 1] };
  await expectOnEveryPath(table, L.minBy(L.comparingInt('x')), { x: 1 });
  await expectOnEveryPath(table, L.minBy(L.comparing('x', L.nullsFirst(L.naturalOrder()))), { x: null });
  await expectOnEveryPath(table, L.maxBy(L.comparing('x', L.nullsFirst(L.naturalOrder()))), { x: 3 });
  await expectError(
    () => L.Stream.from(table).sorted(L.comparing('x')).toArray(),
    TypeError,
    'MISSING_VALUE',
    "'x'",
    'nullsFirst',
  );
  await expectError(() => L.Stream.of(2, undefined).sorted().toArray(), TypeError, 'MISSING_VALUE');
  await expectError(() => L.Stream.of(2, '1').sorted().toArray(), TypeError, 'NOT_COMPARABLE');
  expect(L.Stream.of(2, undefined, 1).sorted(L.nullsFirst(L.naturalOrder())).toArray()).toEqual([undefined, 1, 2]);
});

test('the natural order takes dates and compareTo', () => {
  const version = (n) => ({ n, compareTo: (other) => n - other.n });
  expect([version(2), version(1)].sort(L.naturalOrder()).map(({ n }) => n)).toEqual([1, 2]);
  expect([new Date(5), new Date(2)].sort(L.naturalOrder())).toEqual([new Date(2), new Date(5)]);
});

test.each([
  ['doubles', Float64Array.of(-0, 3, 4.5, 40, NaN, 99), 3],
  ['bigints', BigInt64Array.of(0n, 3n, 40n, 2n ** 60n), 2],
  ['dates', [new Date(3), new Date(40), null], 1],
  ['strings', ['a', 'b', '3', null], 1],
])('an or of many eq finds what each would, among %s', (_, x, found) => {
  const numbers = Array.from({ length: 20 }, (_, i) => L.eq('x', 1.5 * i));
  const anyOf = L.or(...numbers, L.eq('x', NaN), L.eq('x', 'b'), L.eq('x', 'c'), L.eq('y', 40), L.eq('y', 41));
  return expectOnEveryPath({ x, y: new Int32Array(x.length) }, L.filtering(anyOf, L.counting()), found);
});

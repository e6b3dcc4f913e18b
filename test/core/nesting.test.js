import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly();

const values = Int32Array.of(1, 2, 2999, 3000, -1);
const grown = (levels, seed, grow) => Array.from({ length: levels }).reduce((built, _, i) => grow(built, i), seed);

test('a chain of any length works', async () => {
  const anyOf = grown(3000, L.eq(0), (chain, i) => L.or(chain, L.eq(i)));
  const noneOf = grown(3000, L.neq(0), (chain, i) => L.and(L.neq(i), chain));
  await expectOnEveryPath(values, L.filtering(anyOf, L.counting()), 3);
  await expectOnEveryPath(values, L.filtering(noneOf, L.counting()), 2);
  const order = grown(3000, L.comparingInt(), (chain) => chain.thenComparing(L.naturalOrder()));
  expect(L.Stream.from(values).max(order)).toBe(3000);
  for (const source of [values, [...values]])
    expect(grown(10_000, L.Stream.from(source), (stream, i) => stream.filter(L.neq(i))).toArray()).toEqual([-1]);
  expect(grown(10_000, L.Stream.empty(), (stream, i) => L.Stream.concat(stream, L.Stream.of(i))).count()).toBe(10_000);
});

const NESTINGS = {
  not: (levels) =>
    L.Stream.from(values)
      .filter(grown(levels, L.gt(2), (inner) => L.not(inner)))
      .count(),
  groupingBy: (levels) =>
    L.Stream.from(values.subarray(0, 2)).collect(
      grown(levels, L.counting(), (inner) => L.groupingBy(L.identity, inner)),
    ).size,
  combining: (levels) => {
    const result = L.Stream.from(values).collect(
      grown(levels, L.filtering(L.gt(2), L.counting()), (inner) => L.combining({ inner })),
    );
    return grown(levels, result, ({ inner }) => inner);
  },
  map: (levels) => grown(levels, L.Stream.of(2), (stream) => stream.map((n) => n)).findFirst(),
};

test.each(Object.keys(NESTINGS))('%s nests up to the limit, and is refused past it', async (name) => {
  expect(NESTINGS[name](490)).toBe(2);
  await expectError(() => NESTINGS[name](10_000), RangeError, 'LIMIT', '500');
});

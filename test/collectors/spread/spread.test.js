import fc from 'fast-check';
import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { anyColumn, column, doubles } from '../../support/columns.js';
import { byHand, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';
import { divide, fraction, multiply, nearest, subtract, total } from '../../support/rational.js';
import { correctDigits, hasReferenceData, nist } from '../../support/reference-data.js';

useWorkersEagerly(3000);

/** The sum of the products of the deviations, by the textbook's two passes. */
function comoment(xs, ys) {
  const deviations = (values) => {
    const exact = Array.from(values, fraction);
    const sum = total(exact);
    return exact.map((value) => subtract(multiply(value, fraction(values.length)), sum));
  };
  const [a, b] = [deviations(xs), deviations(ys)];
  return divide(total(a.map((deviation, i) => multiply(deviation, b[i]))), fraction(xs.length ** 2));
}

/** Whether the exact root of `square` lies within `ulps` of `root`. */
function isRootOf(root, square, ulps) {
  const step = (by) =>
    new Float64Array(BigInt64Array.of(new BigInt64Array(doubles(Math.abs(root)).buffer)[0] + BigInt(by)).buffer)[0];
  const exceeds = (value) => subtract(multiply(fraction(value), fraction(value)), square)[0] > 0n;
  return (!(step(-ulps) >= 0) || !exceeds(step(-ulps))) && (!Number.isFinite(step(ulps)) || exceeds(step(ulps)));
}

describe('moments', () => {
  test('variance is exact, and the deviation within an ulp, also where squares overflow or underflow', () =>
    fc.assert(
      fc.asyncProperty(anyColumn, fc.boolean(), async (values, population) => {
        const exact = divide(comoment(values, values), fraction(values.length - Number(!population)));
        await expectOnEveryPath(values, L.variance({ population }), nearest(exact));
        await expectOnEveryPath(values, L.standardDeviation(L.identity, { population }), true, {
          view: (root) => isRootOf(root, exact, 1),
        });
      }),
    ));

  test('covariance and weighted averages are exact, and a correlation within an ulp', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 2, max: 9 }).chain((length) => fc.record({ x: column(length), y: column(length) })),
        async ({ x, y }) => {
          const joint = comoment(x, y);
          await expectOnEveryPath({ x, y }, L.covariance('x', 'y'), nearest(divide(joint, fraction(x.length - 1))));
          const [weights, weighted] = [
            total(Array.from(y, fraction)),
            total(Array.from(x, (value, i) => multiply(fraction(value), fraction(y[i])))),
          ];
          await expectOnEveryPath(
            { x, y },
            L.weightedAveraging('x', 'y'),
            weights[0] === 0n ? NaN : nearest(divide(weighted, weights)),
          );
          const apart = multiply(comoment(x, x), comoment(y, y));
          const isRight = (r) =>
            apart[0] === 0n
              ? Number.isNaN(r)
              : Math.abs(r) <= 1 &&
                (r === 0 || r < 0 === joint[0] < 0n) &&
                isRootOf(r, divide(multiply(joint, joint), apart), 1);
          await expectOnEveryPath({ x, y }, L.correlation('x', 'y'), true, { view: isRight });
        },
      ),
    ));

  test('a long column with an outlier', async () => {
    const { random } = dice(seeded(5));
    const values = Float64Array.from({ length: 9001 }, (_, row) => (row === 4096 ? 1e-200 : random() - 0.5));
    await expectOnEveryPath(values, L.variance(), nearest(divide(comoment(values, values), fraction(9000))));
  });

  test.each([
    ['both in range', () => 1, () => 1],
    ['a tiny value in x', (row) => (row === 700 ? 1e-30 : 1), () => 1],
    ['a tiny value in y', () => 1, (row) => (row === 700 ? 1e-30 : 1)],
    ['scales that rise and fall', (row) => 1.02 ** (row % 1100), (row) => 0.97 ** (row % 900)],
    ['a block of zeros', (row) => Number(row > 600), () => 1],
  ])('pairs of long columns: %s', async (_, scaleX, scaleY) => {
    const { random } = dice(seeded(6));
    const [x, y] = [scaleX, scaleY].map((scale) =>
      Float64Array.from({ length: 2100 }, (_, row) => (random() < 0.3 ? -1 : 1) * (1 + random()) * scale(row)),
    );
    const joint = comoment(x, y);
    const square = nearest(divide(multiply(joint, joint), multiply(comoment(x, x), comoment(y, y))));
    const weighted = total(Array.from(x, (value, i) => multiply(fraction(value), fraction(y[i]))));
    await expectOnEveryPath(
      { x, y },
      L.combining({
        covariance: L.covariance('x', 'y'),
        correlation: L.correlation('x', 'y'),
        itself: L.correlation('x', 'x'),
        average: L.weightedAveraging('x', 'y'),
      }),
      {
        covariance: nearest(divide(joint, fraction(2099))),
        correlation: (joint[0] < 0n ? -1 : 1) * Math.sqrt(square),
        itself: 1,
        average: nearest(divide(weighted, total(Array.from(y, fraction)))),
      },
    );
  });

  test.each([
    [doubles(4e9 + 2, 4e9 + 4, 4e9 + 9), L.variance(), 13],
    [doubles(0.1, 0.1, 0.1), L.variance(), 0],
    [doubles(1), L.variance(), NaN],
    [doubles(1), L.variance({ population: true }), 0],
    [doubles(1, Infinity), L.standardDeviation(), NaN],
    [
      [2, null, 4, 9],
      L.describing(),
      { count: 3, sum: 15, min: 2, max: 9, average: 5, variance: 13, standardDeviation: Math.sqrt(13) },
    ],
    [
      doubles(),
      L.describing(),
      { count: 0, sum: 0, min: Infinity, max: -Infinity, average: NaN, variance: NaN, standardDeviation: NaN },
    ],
    [
      { x: [1, 2, null, 3, 9], y: [2, 4, 100, 6, null] },
      L.combining({ r: L.correlation('x', 'y'), c: L.covariance('x', 'y') }),
      { r: 1, c: 2 },
    ],
    [{ x: [Infinity, 1], w: [2, 1] }, L.weightedAveraging('x', 'w'), Infinity],
  ])('case %#', (source, collector, expected) => expectOnEveryPath(source, collector, expected));

  test('empty parts change nothing', () => expect(byHand(L.variance(), [], [], [2, 4, 9])).toBe(13));

  test.skipIf(!hasReferenceData).each([
    ['PiDigits', 15],
    ['NumAcc1', 15],
    ['Michelso', 13.8],
    ['Mavro', 13.1],
    ['NumAcc3', 9.45],
  ])('the NIST deviation of %s, to %d digits', async (name, digits) => {
    const { values, deviation } = nist(name);
    await expectOnEveryPath(values, L.standardDeviation(), true, {
      view: (result) => correctDigits(result, deviation) >= digits,
    });
  });
});

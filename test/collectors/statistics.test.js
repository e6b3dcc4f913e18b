import fc from 'fast-check';
import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { byHand, expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';
import { add, divide, fraction, multiply, nearest, subtract, total } from '../support/rational.js';
import { correctDigits, hasReferenceData, nist } from '../support/reference-data.js';

useWorkersEagerly(3000);

const doubles = (...values) => Float64Array.from(values);
const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
const near = (scale) => fc.integer({ min: -1e6, max: 1e6 }).map((n) => scale * (1 + n / 2 ** 30));
const COLUMNS = [
  [Float64Array, finite],
  [Float64Array, near(1e200)],
  [Float64Array, near(1e-170)],
  [Float64Array, near(0.1)],
  [Int32Array, fc.integer()],
  [BigInt64Array, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
  [BigUint64Array, fc.bigInt({ min: 2n ** 64n - 5000n, max: 2n ** 64n - 1n })],
];
const column = (length) =>
  fc.oneof(
    ...COLUMNS.map(([Kind, value]) =>
      fc.array(value, { minLength: length, maxLength: length }).map((values) => Kind.from(values)),
    ),
  );
const anyColumn = fc.integer({ min: 2, max: 12 }).chain(column);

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
      { count: 0, sum: 0, min: Infinity, max: -Infinity, average: 0, variance: NaN, standardDeviation: NaN },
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

const ascending = (values) => [...values].sort((a, b) => (a < b ? -1 : Number(a > b)));

function exactQuantile(sorted, p) {
  const position = p * (sorted.length - 1);
  const [lower, upper] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]].map(fraction);
  return nearest(add(lower, multiply(subtract(upper, lower), fraction(position % 1))));
}

const DISTRIBUTIONS = {
  uniform: ({ random }) => 1000 * random(),
  'heavy-tailed': ({ random, pick }) => pick([-1, 0, 1, 1]) / random() ** 4,
  'three values': ({ pick }) => pick([-0.1, 0, 7]),
  'one exponent and a few last bits': ({ int }) => 1 + int(0, 300) * 2 ** -52,
  subnormal: ({ int }) => int(-500, 500) * Number.MIN_VALUE,
};
const draw = (make, length) => {
  const roll = dice(seeded(6));
  return Float64Array.from({ length }, () => make(roll));
};
const PS = [0.5, 0, 1, 0.001, 0.25, 1 / 3, 0.999];

describe('quantiles', () => {
  test('are interpolated exactly, bigints too', () =>
    fc.assert(
      fc.asyncProperty(anyColumn, (values) =>
        expectOnEveryPath(
          values,
          L.quantiles(PS),
          PS.map((p) => exactQuantile(ascending(values), p)),
        ),
      ),
    ));

  test.each(Object.keys(DISTRIBUTIONS))('are selected from much %s data, which stays as it was', async (name) => {
    const values = draw(DISTRIBUTIONS[name], 600_000);
    const [before, sorted] = [values.slice(), values.slice().sort()];
    await expectOnEveryPath(
      values,
      L.quantiles(PS),
      PS.map((p) => exactQuantile(sorted, p)),
      { objects: name === 'uniform' },
    );
    expect(values.every((value, row) => Object.is(value, before[row]))).toBe(true);
    expect(L.Stream.from(values.fill(NaN, -1)).collect(L.median())).toBe(NaN);
  });

  test.each([
    [doubles(10, 20, 40, 80), L.quantiles([0.25]), [17.5]],
    [doubles(1, 2, Infinity), L.median(), 2],
    [doubles(1, Infinity), L.quantiles([0, 1e-9]), [1, Infinity]],
    [doubles(-Infinity, Infinity), L.median(), NaN],
    [doubles(-1.7e308, 1.7e308), L.median(), 0],
    [doubles(1, NaN, 3), L.median(), NaN],
    [[null], L.quantiles([0, 1]), [NaN, NaN]],
    [doubles(-Infinity, -0, Infinity), L.approximateQuantiles([0, 0.5, 1]), [-Infinity, 0, Infinity]],
    [doubles(1, NaN), L.approximateQuantiles([0]), [NaN]],
  ])('case %#', (source, collector, expected) => expectOnEveryPath(source, collector, expected));

  test.each(Object.keys(DISTRIBUTIONS))('the sketch keeps its error bound on %s data', async (name) => {
    const values = draw(DISTRIBUTIONS[name], 20_000);
    const sorted = values.slice().sort();
    const ps = Array.from({ length: 201 }, (_, i) => i / 200);
    for (const relativeError of [0.6, 2 ** -5, 0.01, 1e-4]) {
      const worst = (estimates) =>
        Math.max(...ps.map((p, i) => Math.abs(estimates[i] / sorted[Math.floor(p * 19_999)] - 1) || 0));
      await expectOnEveryPath(values, L.approximateQuantiles(ps, { relativeError }), true, {
        view: (estimates) => worst(estimates) <= relativeError,
      });
    }
  });
});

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

test.each([
  [0, 1, 10],
  [-0.3, 0.7, 7],
  [-3.3, 1000.7, 97],
  [1e15, 1e15 + 10, 7],
  [1e15, 1e15 + 1, 64],
  [-1.7e308, 1.7e308, 3],
  [0, 5e-323, 4],
])('a value on an edge falls where the edges say: %d to %d in %d bins', async (min, max, bins) => {
  const collector = L.histogram({ min, max, bins });
  const { edges } = L.Stream.empty().collect(collector);
  const nearEdges = edges.flatMap((edge) => [edge, edge * (1 + 2 ** -52), edge * (1 - 2 ** -53)]);
  // Each stands among values that are far from any edge, so that it alone can call for a closer look.
  const values = doubles(
    ...[...nearEdges, NaN, Infinity, -Infinity, -0].flatMap((value, i) =>
      Array.from({ length: 8 }, (_, lane) => (lane === i % 8 ? value : edges[0] / 2 + edges[1] / 2)),
    ),
  );
  const count = (holds) => values.filter(holds).length;
  const counts = edges
    .slice(1)
    .map((upper, i) => count((value) => value >= edges[i] && (i === bins - 1 ? value <= upper : value < upper)));
  expect([edges[0], edges[bins]]).toEqual([min, max]);
  await expectOnEveryPath(values, collector, {
    edges,
    counts,
    below: count((value) => value < min),
    above: count((value) => value > max),
  });
});

test('a histogram places large integers exactly', () =>
  expectOnEveryPath(
    BigInt64Array.of(2n ** 60n - 1n, 2n ** 60n, 2n ** 61n + 1n),
    L.histogram({ min: 0, max: 2 ** 61, bins: 2 }),
    { edges: [0, 2 ** 60, 2 ** 61], counts: [1, 1], below: 0, above: 1 },
  ));

test.each([
  ['random', ({ int }) => int(0, 500)],
  ['ascending', (_, row) => row >> 2],
  ['constant', () => 1],
])('the top of %s data is that of a stable sort', async (_, make) => {
  const roll = dice(seeded(7));
  const table = {
    id: Int32Array.from({ length: 9000 }, (_, row) => row),
    x: Float64Array.from({ length: 9000 }, (_, row) => make(roll, row)),
  };
  const ids = (sign) => [...table.id].sort((a, b) => sign * (table.x[a] - table.x[b]));
  const view = (rows) => rows.map(({ id }) => id);
  for (const [sign, top, all] of [
    [1, L.least, L.minAll],
    [-1, L.greatest, L.maxAll],
  ]) {
    for (const n of [0, 1, 10, 10_000])
      await expectOnEveryPath(table, top(n, L.comparingDouble('x')), ids(sign).slice(0, n), { view });
    await expectOnEveryPath(
      table,
      all(L.comparing('x')),
      ids(sign).filter((id, _, [best]) => table.x[id] === table.x[best]),
      { view },
    );
  }
});

test.each([
  () => L.quantiles([1.1]),
  () => L.approximateQuantiles([NaN]),
  () => L.approximateQuantiles([0.5], { relativeError: 0 }),
  () => L.histogram({ min: 1, max: 1, bins: 1 }),
  () => L.histogram({ min: 0, max: 1, bins: 2 ** 20 + 1 }),
  () => L.histogram({ min: 0, max: 1, bins: 1.5 }),
  () => L.least(-1, L.naturalOrder()),
  () => L.greatest(0.5, L.naturalOrder()),
])('the factory refuses %s', (make) => expectError(make, RangeError, 'ARGUMENT'));

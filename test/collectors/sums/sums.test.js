import fc from 'fast-check';
import * as lanefold from 'lanefold';
import { averagingDouble, combining, summingDouble } from 'lanefold';
import { describe, test } from 'vitest';
import { TILE } from '../../../src/wasm/machine.js';
import { expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';
import { sumAndMean } from '../../support/rational.js';
import { correctDigits, hasReferenceData, nist, sumVectors } from '../../support/reference-data.js';

/** The doubles that are summed by extraction at once. */
const RUN = 4096;
useWorkersEagerly(2 * RUN);

const LENGTHS = [
  0,
  1,
  2,
  3,
  4,
  5,
  7,
  8,
  15,
  16,
  17,
  31,
  33,
  RUN - 1,
  RUN,
  RUN + 1,
  2 * RUN - 1,
  2 * RUN,
  2 * RUN + 3,
  511,
  513,
  TILE - 1,
  TILE,
  TILE + RUN + 9,
];
const figures = (family) =>
  combining({
    sum: lanefold[`summing${family}`](),
    average: lanefold[`averaging${family}`](),
    summary: lanefold[`summarizing${family}`](),
  });

function expected(family, elements) {
  const values = elements.map(
    family === 'Long' ? BigInt : (value) => (family === 'Int' ? Number(value) + 0 : Number(value)),
  );
  const { sum: rounded, average } = sumAndMean(values);
  const sum = family === 'Long' ? values.reduce((a, b) => a + b, 0n) : rounded;
  const [top, bottom] = {
    Int: [2 ** 31 - 1, -(2 ** 31)],
    Long: [2n ** 63n - 1n, -(2n ** 63n)],
    Double: [Infinity, -Infinity],
  }[family];
  const min = values.reduce((a, b) => (family === 'Long' ? (b < a ? b : a) : Math.min(a, b)), values[0] ?? top);
  const max = values.reduce((a, b) => (family === 'Long' ? (b > a ? b : a) : Math.max(a, b)), values[0] ?? bottom);
  return { sum, average, summary: { count: values.length, sum, min, max, average } };
}

const expectExact = (values, family = 'Double', options = {}) =>
  expectOnEveryPath(values, figures(family), expected(family, [...values]), options);

/** Random bits, as a view into a larger buffer that is just as random. */
function randomView(Kind, length, { int }) {
  const offset = int(0, 9);
  const bytes = Uint8Array.from({ length: (length + offset + 9) * Kind.BYTES_PER_ELEMENT }, () => int(0, 255));
  return new Kind(bytes.buffer, offset * Kind.BYTES_PER_ELEMENT, length);
}

const KINDS = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  BigInt64Array,
  BigUint64Array,
  Float32Array,
  Float64Array,
];

describe.each(KINDS.map((Kind) => [Kind.name, Kind]))('%s', (name, Kind) => {
  const families = name.startsWith('Float')
    ? ['Double']
    : name.startsWith('Big') || Kind === Uint32Array
      ? ['Long', 'Double']
      : ['Int', 'Long', 'Double'];

  test('random bits sum exactly at every border, on 1 to 8 threads', async () => {
    const roll = dice(seeded(2));
    for (const [i, length] of LENGTHS.entries()) {
      const values = randomView(Kind, length, roll);
      if (name.startsWith('Float') && i % 4 !== 0)
        values.set(values.map((value) => (Number.isFinite(value) ? value : 0)));
      await expectExact(values, families[i % families.length], { threads: [1 + (i % 8)] });
    }
  });

  test('small integers are taken by every family', async () => {
    const { int } = dice(seeded(3));
    const least = name.includes('Uint') ? 0 : -100;
    const values = Kind.from({ length: RUN + 7 }, () => (name.startsWith('Big') ? BigInt : Number)(int(least, 100)));
    for (const family of ['Int', 'Long', 'Double']) await expectExact(values, family);
  });
});

test.each([
  [Int32Array, 2 ** 31 - 1, 'Int'],
  [Int32Array, -(2 ** 31), 'Int'],
  [Uint32Array, 2 ** 32 - 1, 'Long'],
  [BigInt64Array, 2n ** 63n - 1n, 'Long'],
  [BigInt64Array, -(2n ** 63n), 'Long'],
  [BigUint64Array, 2n ** 64n - 1n, 'Long'],
  [Float64Array, Number.MAX_SAFE_INTEGER, 'Long'],
  [Float64Array, Number.MAX_VALUE, 'Double'],
  [Float64Array, Number.MIN_VALUE, 'Double'],
  [Float64Array, -0, 'Double'],
])('tiles full of an extreme value do not wrap: %o of %s', (Kind, value, family) =>
  expectExact(new Kind(TILE + RUN).fill(value), family),
);

test('magnitudes may jump between runs, from subnormal to near overflow', async () => {
  const tile = fc.record({
    top: fc.integer({ min: -1074, max: 1022 }),
    span: fc.constantFrom(0, 5, 25, 28, 29, 30, 31, 40, 300),
    zeros: fc.boolean(),
  });
  const sums = (tiles, seed) => {
    const { random, int, chance } = dice(seeded(seed));
    const value = ({ top, span, zeros }) =>
      zeros && chance(0.3) ? 0 : (chance(0.3) ? -1 : 1) * (1 + random()) * 2 ** (top - int(0, span));
    return expectExact(
      Float64Array.from({ length: tiles.length * RUN - 5 }, (_, row) => value(tiles[Math.floor(row / RUN)])),
      'Double',
      { objects: false },
    );
  };
  await fc.assert(fc.asyncProperty(fc.array(tile, { minLength: 1, maxLength: 3 }), fc.nat(), sums), { numRuns: 40 });
});

test('a tie goes to even, and the least hair breaks it', async () => {
  await expectExact(Float64Array.of(2 ** 53, 1));
  await expectExact(Float64Array.of(2 ** 53 + 2, 1));
  await expectExact(Float64Array.of(2 ** 53, 1, Number.MIN_VALUE));
  await expectExact(Float64Array.of(Number.MAX_VALUE, 2 ** 970));
  await expectExact(Float64Array.of(Number.MAX_VALUE, 2 ** 970, -Number.MIN_VALUE));
  await expectExact(Float64Array.of(Number.MIN_VALUE, 0));
  await expectExact(Float64Array.of(3 * Number.MIN_VALUE, 0));
});

test('any short list of doubles, NaN and the infinities among them', async () => {
  const value = fc.oneof(fc.double(), fc.constantFrom(0, -0, Infinity, -Infinity, NaN, 1));
  await fc.assert(
    fc.asyncProperty(fc.array(value, { maxLength: 20 }), (values) => expectExact(Float64Array.from(values))),
  );
});

describe.skipIf(!hasReferenceData)('public reference data', () => {
  test("test262's sum vectors", async () => {
    for (const { values, sum } of sumVectors())
      await expectOnEveryPath(Float64Array.from(values, Number), summingDouble(), Number(sum) + 0);
  });

  test.each(['Mavro', 'Michelso', 'NumAcc1', 'NumAcc3', 'PiDigits'])(
    'the NIST mean of %s, to 15 digits',
    async (name) => {
      const { values, mean } = nist(name);
      await expectOnEveryPath(values, averagingDouble(), true, {
        view: (average) => correctDigits(average, mean) >= 15,
      });
    },
  );
});

test('groups stay exact as their scale grows and shrinks, and past outliers', async () => {
  const { random, int } = dice(seeded(10));
  const exponents = [0, 0, 1, 3, 60, 60, -30, -30, -30, 0, 950, -1000, 0];
  const x = Float64Array.from({ length: exponents.length * RUN }, (_, row) =>
    row % 9001 === 77 ? 1e-25 : (int(0, 9) ? 1 : -1) * (2 - random() / 4) * 2 ** exponents[Math.floor(row / RUN)],
  );
  const k = Uint8Array.from(x, (_, row) => (row % 16 === 0 ? int(1, 2) : 0));
  const sums = new Map([...new Set(k)].map((key) => [key, sumAndMean([...x.filter((_, row) => k[row] === key)])]));
  await expectOnEveryPath(
    { k, x },
    lanefold.groupingBy('k', combining({ sum: summingDouble('x'), average: averagingDouble('x') })),
    sums,
  );
});

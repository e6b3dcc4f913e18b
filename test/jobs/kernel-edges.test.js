// Each quick kernel is exact only within bounds. These inputs lie at, and just past, each of them.
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { describe, expect, test, vi } from 'vitest';
import { TILE } from '../../src/wasm/machine.js';
import { byHand, elementsOf, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';
import { fraction, multiply, nearest, subtract, sumAndMean, total } from '../support/rational.js';

useWorkersEagerly(TILE);

const { random, int, pick, chance } = dice(seeded(21));
const collect = (source, collector) => L.Stream.from(source).collect(collector);
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
const ALL_ONES = 2 - 2 ** -52;

/** Doubles that cancel an exact value, so that a sum which lost even its last bit is not zero. */
function cancelling(exact) {
  const parts = [];
  for (let rest = exact; rest[0] !== 0n; rest = subtract(rest, fraction(-parts.at(-1)))) parts.push(-nearest(rest));
  return parts;
}

/** Values with nearly every bit set, and some that lie `span` exponents below them. */
const spanning = (length, span, large = () => ALL_ONES - int(0, 3) * 2 ** -52) =>
  Array.from({ length }, (_, row) => (row % 512 === 5 ? ALL_ONES * 2 ** -span : large()));

describe('sums of doubles keep every bit', () => {
  function expectEveryBit(values) {
    // In the same tile, what cancels them would send it to the bins.
    const cancelled = new Float64Array(2 * TILE);
    cancelled.set(values);
    cancelled.set(cancelling(total(values.map(fraction))), TILE);
    expect(collect(cancelled, L.summingDouble())).toBe(0);
    expect(collect(cancelled, L.summarizingDouble()).sum).toBe(0);
  }

  test.each(range(16, 28))('by halves, over %i exponents', (span) => {
    for (const scale of [1, -1, 2 ** -1020, 2 ** 1008])
      expectEveryBit(spanning(1024, span).map((value) => value * scale));
  });

  test.each(range(26, 33))('by extraction, over %i exponents', (span) => {
    for (const scale of range(11, 16)) {
      // On that scale, each remainder is as large as it can be, and of one sign.
      const large = 2 - 2 ** (scale - 51) + 2 ** (scale - 53) * (1 - 2 ** (1 - scale));
      expectEveryBit(Array.from({ length: 4096 }, (_, row) => (row === 1 ? 2 ** -span * (1 + 2 ** -52) : large)));
    }
  });

  test.each(range(65, 73))('by extracting twice, over %i exponents', (span) => {
    for (const scale of [1, -1, 2 ** -940, 2 ** 1000]) {
      // A third of the values leave large remainders at each depth.
      const sizeOf = (row) => (row === 1 ? span : row % 3 === 0 ? 0 : int(38, 43));
      expectEveryBit(Array.from({ length: 4096 }, (_, row) => ALL_ONES * 2 ** -sizeOf(row) * scale));
    }
  });

  test('in groups, where values are too fine or too large for the tallies, and tallies fill up', async () => {
    const x = Array.from({ length: 3 * TILE }, (_, row) =>
      row % 97 === 96 ? pick([1, -1]) * ALL_ONES * 2 ** pick([...range(-34, -20), ...range(1, 6)]) : ALL_ONES,
    );
    const k = x.map(() => (chance(0.9) ? 0 : int(1, 3)));
    const keys = [...new Set(k)];
    for (const key of keys) {
      for (const part of cancelling(total(x.filter((_, row) => k[row] === key).map(fraction)))) {
        x.push(part);
        k.push(key);
      }
    }
    const table = { k: Int32Array.from(k), x: Float64Array.from(x) };
    await expectOnEveryPath(table, L.groupingBy('k', L.summingDouble('x')), new Map(keys.map((key) => [key, 0])));
  });
});

describe('sums of products keep every bit', () => {
  // Each limb of these is about as large as a limb can be.
  const large = () => 2 - 2 ** -22 + 2 ** -23 - 2 ** -46 + 2 ** -47 - int(1, 7) * 2 ** -52;

  test.each(range(16, 21))('over %i exponents', (span) => {
    const [xs, ws] = [spanning(512, span, large), spanning(512, span, large)];
    const parts = cancelling(total(xs.map((x, row) => multiply(fraction(x), fraction(ws[row])))));
    const table = { x: Float64Array.from([...xs, ...parts]), w: Float64Array.from([...ws, ...parts.map(() => 1)]) };
    expect(collect(table, L.weightedAveraging('x', 'w'))).toBe(0);
    // Squares cannot cancel, but a record shows their whole sum.
    for (const scale of [1, 2 ** -400, 2 ** -402, 2 ** 400, 2 ** 401]) {
      const values = Float64Array.from(xs, (x) => x * scale);
      expect(collect(values, L.toRecord(L.variance()))).toEqual(byHand(L.toRecord(L.variance()), values));
    }
  });

  test('on the scale of the block before, which may not fit', () => {
    const withOne = (value, others) => Array.from({ length: 256 }, (_, row) => (row === 77 ? value : others()));
    const blocks = [
      ...[1.0001, 1.3, 2, -2].map((factor) => Array.from({ length: 256 }, () => factor * (2 - random() / 1e5))),
      ...range(2, 6).map((power) => withOne(2 ** power * large(), () => -large() / 4)),
      ...range(17, 20).map((span) => withOne(ALL_ONES * 2 ** -span, large)),
      ...[0, -0, 5e-324, -3e15, 1e200, Infinity, -Infinity, NaN].map((value) => withOne(value, large)),
      withOne(2 - 2 ** -52, () => ALL_ONES),
    ];
    for (const block of blocks) {
      const values = Float64Array.from([...spanning(256, 0, () => -large()), ...block, ...block, 0.1]);
      expect(collect(values, L.toRecord(L.variance()))).toEqual(byHand(L.toRecord(L.variance()), values));
      const [twice, table] = [L.toRecord(L.correlation('x', 'x')), { x: values }];
      expect(collect(table, twice)).toEqual(byHand(twice, elementsOf(table)));
    }
  });

  test.each([2 ** 15 - 1, 2 ** 15, -(2 ** 15), -(2 ** 15) - 1, 46_341])('of integers up to %i', (value) => {
    const table = { k: new Int32Array(5000), x: new Int32Array(5000).fill(value, 1) };
    const record = L.toRecord(L.groupingBy('k', L.variance('x')));
    expect(collect(table, record)).toEqual(byHand(record, elementsOf(table)));
  });
});

describe('summaries', () => {
  test.each([2 ** 22 - 1, 2 ** 22, 2 ** 22 + 1, 2 ** 32 - 1])('of 32-bit integers that lie %i apart', (apart) => {
    for (const min of [-(2 ** 31), 2 ** 31 - 1 - apart]) {
      const values = new Int32Array(TILE).fill(min + apart).fill(min, 7, 8);
      expect(collect(values, L.summarizingInt())).toMatchObject({
        sum: TILE * min + (TILE - 1) * apart,
        min,
        max: min + apart,
      });
    }
  });

  test.each([
    [BigInt64Array, -(2n ** 63n), 2n ** 63n - 1n],
    [BigUint64Array, 0n, 2n ** 64n - 1n],
  ])('of 64-bit integers near the first, and near the ends of their type: %o', (Kind, least, greatest) => {
    const steps = [-1n, 0n, 1n].flatMap((step) => [2n ** 47n + step, step - 2n ** 47n, 2n ** 62n + step]);
    const fits = (value) => value >= least && value <= greatest;
    for (const first of [least, greatest, 12_345n]
      .flatMap((end) => [end, ...steps.map((step) => end + step)])
      .filter(fits)) {
      for (const other of [least, greatest, ...steps.map((step) => first + step)].filter(fits)) {
        const values = new Kind(TILE).fill(first).fill(other, 2, -1);
        const [min, max] = first < other ? [first, other] : [other, first];
        const sum = 3n * first + BigInt(TILE - 3) * other;
        expect(collect(values, L.summarizingLong())).toMatchObject({ sum, min, max });
      }
    }
  });

  test('of doubles find a bound that passes the last by a hair, a zero of either sign, and a NaN', () => {
    const hair = 2 ** -50;
    for (const [low, high] of [
      [1, 2],
      [-2, -1],
      [-2, 2],
      [0, 2],
      [-2, -0],
    ]) {
      for (const late of [low - hair, high + hair, low + hair, 0, -0, NaN, -high, -Infinity]) {
        const values = Float64Array.from({ length: 2 * TILE }, () => low + (high - low) * (0.6 + 0.3 * random()));
        values.set([low, high]);
        values[TILE + 777] = late;
        const { min, max } = collect(values, L.summarizingDouble());
        expect([min, max]).toEqual([Math.min(low, late), Math.max(high, late)]);
      }
    }
  });
});

test.each([0, -(2 ** 31) + 2, 2 ** 31 - 12])(
  'a key just outside those seen from %i on gets a group of its own',
  (least) => {
    const counts = L.groupingBy(L.identity, L.counting());
    for (const key of [least - 2, least - 1, least + 10, least + 11, least ^ -(2 ** 31)]) {
      // Eight rows are looked up at once, and the last few singly.
      for (const row of [TILE + 1, TILE + 6, TILE + 9]) {
        const keys = Int32Array.from({ length: TILE + 11 }, (_, i) => (i === row ? key : least + (i % 10)));
        expect([...collect(keys, counts)]).toEqual([...byHand(counts, keys)]);
      }
    }
  },
);

test.each([
  ['minBy', 1, [0.5, 1 - 2 ** -53, 1, -Infinity, NaN]],
  ['minBy', 0, [-0, 0, -5e-324]],
  ['minBy', NaN, [3, NaN]],
  ['maxBy', 3, [3 + 2 ** -51, 3, Infinity, NaN]],
  ['maxBy', NaN, [Infinity, NaN]],
])('%s that has found %d notices a challenger at any place of a later tile', (name, holder, challengers) => {
  const best = L[name](L.comparingDouble('x'));
  const id = Int32Array.from({ length: TILE + 35 }, (_, row) => row);
  for (const challenger of challengers) {
    for (const row of range(TILE + 15, TILE + 34)) {
      const x = new Float64Array(id.length)
        .fill(holder, 0, TILE)
        .fill(2, TILE)
        .fill(challenger, row, row + 1);
      const expected = byHand(
        best,
        [0, TILE, row].map((at) => ({ x: x[at], id: at })),
      );
      expect(collect({ x, id }, best)).toEqual(expected);
    }
  }
});

describe('quantiles', () => {
  const SIZE = 4 * TILE + 1;
  const PS = [0, 0.25, 0.5, 1];
  const bySorting = (values, ps) => {
    const sorted = values.slice().sort();
    return ps.map((p) => Number(sorted[p * (values.length - 1)]));
  };

  test.each([
    ['ascending', Float64Array, (row) => row],
    ['descending', Int32Array, (row) => -row],
    ['all alike', Float64Array, () => 3],
    ['half alike', Int32Array, (row) => (row % 2 ? 0 : row)],
    ['infinite at both ends', Float64Array, (row) => [Infinity, -Infinity, row][row % 3]],
    ['64-bit', BigInt64Array, (row) => 2n ** 62n + BigInt(int(0, 5000) - row)],
  ])('of %s values', (_, Kind, make) => {
    const values = Kind.from({ length: SIZE }, (_, row) => make(row));
    return expectOnEveryPath(values, L.quantiles(PS), bySorting(values, PS), { objects: false });
  });

  test('are right even if the sample misleads, or many are wanted', () => {
    const values = Float64Array.from({ length: SIZE }, random);
    const many = range(0, 64).map((i) => i / 64);
    expect(collect(values, L.quantiles(many))).toEqual(bySorting(values, many));
    // Without its randomness, the sample is the first row of each stretch.
    const drawn = Math.ceil(SIZE ** (2 / 3) / 2);
    for (let i = 0; i < drawn; i++) values[Math.floor((i * SIZE) / drawn)] += 1;
    const rigged = vi.spyOn(Math, 'random').mockReturnValue(0);
    const found = collect(values, L.quantiles(PS));
    rigged.mockRestore();
    expect(found).toEqual(bySorting(values, PS));
  });

  test('see one NaN among values that are all alike', () =>
    expectOnEveryPath(new Float64Array(SIZE).fill(NaN, 9, 10), L.median(), NaN));
});

describe.each([1, 10, 3000])('the greatest %i of whole tiles', (n) => {
  const hands = 32 + 2 * n;
  test.each([
    ['at random', () => random()],
    ['ascending', (row) => row],
    ['tied', (row) => row % 3],
    ['all dealt to one hand', (row) => (row % hands === 0 ? row : -row)],
    ['one in each hand', (row) => (row < hands ? row : -1)],
  ])('are found among values %s', (_, make) => {
    const table = {
      x: Float64Array.from({ length: 2 * TILE + 7 }, (_, row) => make(row)),
      row: Int32Array.from({ length: 2 * TILE + 7 }, (_, row) => row),
    };
    const sorted = elementsOf(table).sort((a, b) => b.x - a.x);
    expect(collect(table, L.greatest(n, L.comparingDouble('x')))).toEqual(sorted.slice(0, n));
  });
});

test('doubles with gaps are summed exactly, whichever value stands in for the missing ones', async () => {
  for (const first of [0.1, -1e308, 5e-324, 0, Infinity, NaN]) {
    const present = [first, ...Array.from({ length: 700 }, (_, i) => i / 7), 1e308];
    const values = [null, ...present.flatMap((x, i) => (i % 3 === 0 ? [x, null] : [x]))];
    const both = L.combining({ sum: L.summingDouble(), average: L.averagingDouble() });
    await expectOnEveryPath(values, both, sumAndMean(present));
  }
});

test('a key that is first missing in a later tile gets a group of its own', () => {
  const chunks = [Array.from({ length: 40_000 }, (_, i) => i % 2), [1, null, 0]].map((keys) =>
    arrow.vectorFromArray(keys, new arrow.Int32()),
  );
  const counts = L.Stream.from({ k: chunks[0].concat(chunks[1]) }).collect(L.groupingBy('k', L.counting()));
  expect([...counts]).toEqual([
    [0, 20_001],
    [1, 20_001],
    [null, 1],
  ]);
});

import * as L from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readParquet } from 'lanefold/parquet';
import { checkCollector } from 'lanefold/testing';
import { describe, expect, test } from 'vitest';
import { asColumn, cellsAlong, chunksOf, FIGURES } from '../../support/cells.js';
import { fileWriter } from '../../support/files.js';
import { byHand, expectError, expectOnEveryPath, plain, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

const { accumulator, along, chunking, counting, filtering, groupingBy, mean, Stream, summingDouble, toList } = L;

// No worker's run, piece or tile ends where a chunk or a row of an array does.
useWorkersEagerly(7001);

const files = await fileWriter();
const NO_RECORDS = { records: false };
const upTo = (length) => Int32Array.from({ length }, (_, i) => i);

/** Values of a type, with what is hard for it: the ends of its range, sizes that differ greatly, both zeros, and now and then no number. */
function valuesOf({ random, int, pick, chance }, Type, length) {
  if (Type.name.startsWith('Big'))
    return Type.from({ length }, () => BigInt(int(-9, 9)) * pick([1n, 2n ** 59n]) + BigInt(int(0, 9)));
  if (!Type.name.startsWith('Float'))
    return Type.from({ length }, () => pick([0, -1, 2 ** 31, 128, 32768, int(0, 2 ** 32), int(0, 9)]));
  const [odd, scale] = [pick([0, 0.0005, 0.02]), pick([1, 1, 1e-30, 1e30])];
  const hard = [0, -0, 1e-42, -3e38, 2 ** -30, 1e9, ...(chance(0.5) ? [NaN, -NaN, Infinity, -Infinity] : [])];
  return Type.from({ length }, () => (chance(odd) ? pick(hard) : (random() - 0.3) * 8 * scale));
}

const TYPES = [Uint8Array, Int8Array, Int16Array, Uint16Array, Int32Array, Uint32Array, BigInt64Array, BigUint64Array];
const GAPS = [undefined, undefined, (x) => x < 5, (x) => x > 4, (x) => !Number.isNaN(x)];

function randomLayout({ int, pick, chance }) {
  const length = int(17_000, 40_000);
  if (chance(0.4)) {
    const size = pick([1, 2, 3, 4, 5, 7, 16, 31, 32, 33, 250, 1009, 2049, 16_384, 20_001, 1e6]);
    return [`chunks of ${size}`, length, (inner) => chunking(size, inner), (values) => chunksOf(values, size)];
  }
  const inner = Array.from({ length: int(0, 3) }, () => pick([1, 2, 2, 3, 4, 5, 8, 13, 35, 130]));
  if (chance(0.15)) inner.splice(0, 3, pick([4099, 17_001]));
  while (inner.reduce((a, b) => a * b, 1) > 20_000) inner.pop();
  const first = Math.ceil(length / inner.reduce((a, b) => a * b, 1));
  const [shape, axis] = [[chance(0.5) ? -1 : first, ...inner], [0, ...inner].flatMap((_, i) => (chance(0.5) ? i : []))];
  const cellsOf = (values) => cellsAlong(values, shape, axis);
  return [
    `axes [${axis}] of [${shape}]`,
    inner.reduce((a, b) => a * b, first),
    (each) => along({ shape, axis }, each),
    cellsOf,
  ];
}

describe('random arrays, layouts and figures', () => {
  const cases = Array.from({ length: 90 }, (_, seed) => {
    const rolls = dice(seeded(seed));
    const Type = seed % 2 === 0 ? TYPES[(seed / 2) % TYPES.length] : [Float32Array, Float64Array][(seed >> 1) % 2];
    return [seed, Type.name, ...randomLayout(rolls), Type, rolls];
  });
  test.each(cases)('seed %i: a %s in %s', async (_, __, ___, length, collecting, cellsOf, Type, rolls) => {
    const [values, keeps] = [valuesOf(rolls, Type, length), rolls.pick(GAPS)];
    const names = [...new Set([0, 1, 2].map(() => rolls.pick(Object.keys(FIGURES))))];
    const each = names.map((name) => [name, keeps ? filtering(keeps, FIGURES[name][0]) : FIGURES[name][0]]);
    const collector = collecting(Object.fromEntries(each));
    const cells = cellsOf(values).map((cell) => (keeps ? cell.filter(keeps) : cell));
    const result = Stream.from(values).collect(collector);
    for (const name of names) {
      expect(result[name].length).toBe(cells.length);
      for (const cell of [
        0,
        cells.length - 1,
        ...Array.from({ length: Math.min(cells.length, 30) }, () => rolls.int(0, cells.length - 1)),
      ].slice(0, 2 + Math.floor(40_000 / (length / cells.length))))
        expect(result[name].at(cell), `${name} of cell ${cell}`).toBe(FIGURES[name][1](cells[cell]));
    }
    const byFunctions = each.map(([name, inner]) => [name, asColumn(cells.map((cell) => byHand(inner, cell)))]);
    expect(plain(result)).toEqual(plain(Object.fromEntries(byFunctions)));
    const shared = L.share(values);
    const batches = [values.subarray(0, 5), values.subarray(5, 9000), values.subarray(9000)];
    for (const stream of [
      Stream.from(shared).parallel({ threads: 3 }),
      Stream.from(values).parallel({ threads: 2 }),
      Stream.fromBatches(batches),
    ])
      expect(plain(await stream.collect(collector))).toEqual(plain(result));
    L.release(shared);
  });
});

test('chunks and axes, as written by hand', async () => {
  await expectOnEveryPath(upTo(7), chunking(3, summingDouble()), Float64Array.of(3, 12, 6), NO_RECORDS);
  const sums = (axis) => along({ shape: [2, 2, 3], axis }, summingDouble());
  for (const [axis, expected] of [
    [0, [6, 8, 10, 12, 14, 16]],
    [1, [3, 5, 7, 15, 17, 19]],
    [-1, [3, 12, 21, 30]],
    [
      [2, 0],
      [24, 42],
    ],
    [[0, 1, 2], [66]],
  ])
    await expectOnEveryPath(upTo(12), sums(axis), Float64Array.from(expected), NO_RECORDS);
});

test('no elements have no chunks, and an empty cell has the result for no elements', async () => {
  await expectOnEveryPath(upTo(0), chunking(3, mean()), new Float64Array(), NO_RECORDS);
  for (const shape of [
    [-1, 20],
    [0, 20],
  ])
    await expectOnEveryPath(upTo(0), along({ shape, axis: 0 }, mean()), new Float64Array(20).fill(NaN), NO_RECORDS);
  const high = filtering(L.gt(97), L.maximum());
  await expectOnEveryPath(upTo(100), chunking(2, high), asColumn([...Array(49).fill(undefined), 99]), NO_RECORDS);
});

test('a mean that lies halfway between two doubles, or just beside that, is rounded once', () => {
  const { int } = dice(seeded(5));
  for (const size of [2, 3, 6, 7]) {
    const values = Float64Array.from({ length: 400 * size }, (_, i) =>
      i % size === 0 ? 2 ** 53 + 2 * int(0, 9) : int(-3, 3) + int(-1, 1) * 2 ** -28,
    );
    expect([...Stream.from(values).collect(chunking(size, mean()))]).toEqual(
      chunksOf(values, size).map(FIGURES.mean[1]),
    );
  }
});

describe('any collector may be inside', () => {
  const { int, pick } = dice(seeded(3));
  const rows = Array.from({ length: 18_000 }, (_, id) => ({
    id,
    x: int(0, 50) / 4,
    y: int(-9, 9),
    s: pick(['a', 'b', 'c']),
  }));
  const table = Stream.from(rows).collect(L.toTable());
  const own = L.Collector.of(
    () => ({ hash: 0 }),
    (state, { y }) => {
      state.hash = (31 * state.hash + y) | 0;
    },
    () => {
      throw new Error('Parts were combined.');
    },
    ({ hash }) => hash,
  );
  const offset = 1;
  test.each(
    Object.entries({
      median: L.median('x'),
      correlation: L.correlation('x', 'y'),
      kurtosis: L.kurtosis('x'),
      'a root': L.collectingAndThen(
        mean((r) => r.x * r.x),
        Math.sqrt,
      ),
      'a finisher of a missing figure': L.collectingAndThen(
        filtering(L.gt('x', 12), L.maximum('y')),
        (y) => y ?? 'none',
      ),
      summary: L.summarizingInt('y'),
      bigints: L.summingLong('y'),
      strings: L.maximum('s'),
      'a position': L.indexOfMax('x'),
      'a row': L.maxBy('x'),
      first: L.first('s'),
      'two filters': filtering(L.gt('x', 1), L.proportion(L.gt('y', 0))),
      'groups under a filter': filtering(L.gt('x', 1), groupingBy('s', counting())),
      'a called function': summingDouble((r) => r.x + offset),
      chunks: chunking(4, summingDouble('y')),
      'your own': own,
    }),
  )('%s', async (_, inner) => {
    for (const [collector, cells] of [
      [chunking(45, inner), chunksOf(rows, 45)],
      [along({ shape: [-1, 18], axis: 0 }, inner), cellsAlong(rows, [-1, 18], [0])],
    ])
      await expectOnEveryPath(table, collector, asColumn(cells.map((cell) => byHand(inner, cell))), NO_RECORDS);
  });
});

describe('they count the elements that reach them', () => {
  const { int } = dice(seeded(4));
  const table = { k: Int32Array.from({ length: 40_000 }, () => int(0, 4)), v: upTo(40_000) };
  const rows = Stream.from(table).toArray();
  const sums = (some, size) =>
    Float64Array.from(chunksOf(some, size), (chunk) => chunk.reduce((sum, { v }) => sum + v, 0));
  const byTen = chunking(10, summingDouble('v'));
  const inGroups = new Map(
    [...new Set(table.k)].map((key) => [
      key,
      sums(
        rows.filter(({ k }) => k === key),
        10,
      ),
    ]),
  );
  const CASES = {
    alone: [byTen, sums(rows, 10)],
    'under a filter': [
      filtering(L.gt('k', 1), byTen),
      sums(
        rows.filter(({ k }) => k > 1),
        10,
      ),
    ],
    'under groups': [groupingBy('k', byTen), inGroups],
    'in one another': [
      chunking(1000, chunking(7, summingDouble('v'))),
      chunksOf(rows, 1000).map((chunk) => sums(chunk, 7)),
    ],
  };
  const cut = (start, end) => ({ k: table.k.subarray(start, end), v: table.v.subarray(start, end) });
  const view = (result) => plain(result.toArray?.() ?? result);

  describe.each(Object.entries(CASES))('%s', (_, [collector, expected]) => {
    test('on every path', () =>
      expectOnEveryPath(table, collector, expected, { ...NO_RECORDS, view: (result) => result.toArray?.() ?? result }));

    test('over batches whose types change, some of which are objects', async () => {
      const batches = [
        cut(0, 3333),
        rows.slice(3333, 4001),
        { ...cut(4001, 20_003), v: Float64Array.from(table.v.subarray(4001, 20_003)) },
        cut(20_003),
      ];
      expect(view(await Stream.fromBatches(batches).collect(collector))).toEqual(plain(expected));
    });

    test('over objects of which a late one fits no column, and over an iterator', () => {
      const odd = rows.with(30_003, { ...rows[30_003], v: 30_003n });
      for (const source of [odd, rows.values()])
        expect(view(Stream.from(source).collect(collector))).toEqual(plain(expected));
    });

    test('over a file', async () => {
      const text = `k,v\n${rows.map(({ k, v }) => `${k},${v}`).join('\n')}`;
      expect(view(await Stream.fromBatches(readCsv(new Blob([text]))).collect(collector))).toEqual(plain(expected));
    });

    test('in an accumulator, whatever is read or refused on the way', () => {
      const live = accumulator(collector);
      let done = 0;
      for (const size of [1, 3, 9000, 1, ...Array(300).fill(7), ...Array(300).fill(1), 10_003, 2500, 40_000]) {
        const end = Math.min(rows.length, done + size);
        if (size === 1) live.accept(rows[done]);
        else
          live.add(
            size === 2500
              ? rows.slice(done, end)
              : size === 3
                ? Stream.from(cut(0, end)).filter(L.gte('v', done))
                : cut(done, end),
          );
        done = end;
        if (size < 1000) continue;
        expect(() => live.add([rows[0], rows[1], { k: 3, v: 'x' }])).toThrow("'v'");
        live.result();
      }
      expect(view(live.result())).toEqual(plain(expected));
    });

    test('by the laws', () => expect(checkCollector(collector, rows.slice(0, 40))).toEqual([]));
  });

  test('after skip and limit', async () => {
    for (const stream of [Stream.from(table), Stream.from(table).parallel(), Stream.from(L.share(table)).parallel()])
      expect(await stream.skip(13).limit(30_001).collect(byTen)).toEqual(sums(rows.slice(13, 30_014), 10));
  });

  test('and explain says what keeps them from workers', () => {
    const stream = () => Stream.from(L.share(table)).parallel({ threads: 2 });
    expect(stream().explain(chunking(10, filtering(L.gt('k', 1), counting())))).toEqual({
      engine: 'wasm',
      workers: 2,
      copies: false,
    });
    expect(stream().filter(L.gt('k', 1)).explain(byTen)).toMatchObject({
      engine: 'wasm',
      workers: 0,
      reason: expect.stringContaining('A filter inside'),
    });
  });
});

test('a change to a result does not reach an accumulator', () => {
  const live = accumulator(chunking(2, summingDouble()));
  live.add(new Float64Array(20_000).fill(1));
  live.result().fill(0);
  expect(live.result()).toEqual(new Float64Array(10_000).fill(2));
});

test('a filter or an extreme inside lets no reader pass over rows', async () => {
  const path = await files.write('select i::int as v from range(30000) t(i)', 'format parquet, row_group_size 2048');
  const collected = (inner) => Stream.fromBatches(readParquet(path)).collect(chunking(10_000, inner));
  expect(await collected(L.maximum('v'))).toEqual(Float64Array.of(9999, 19_999, 29_999));
  expect(await collected(filtering(L.gt('v', 25_000), counting()))).toEqual(Float64Array.of(0, 0, 4999));
});

describe('bad input', () => {
  test.each([
    [[-1, 4], 'a multiple of 4'],
    [[3, 4], 'takes 12'],
    [[2, 4], 'takes 8'],
  ])('ten elements do not fit the shape %j', async (shape, wanted) => {
    const collector = along({ shape, axis: 1 }, mean());
    for (const stream of [
      Stream.from(upTo(10)),
      Stream.from(upTo(11)).filter(L.gt(0)),
      Stream.from([...upTo(10)]),
      Stream.fromBatches([upTo(10)]),
    ])
      await expectError(() => stream.collect(collector), RangeError, 'COLUMN_LENGTH', 'got 10 elements', wanted);
  });

  test.each([
    [() => chunking(0, mean()), RangeError, 'from 1 up'],
    [() => chunking(2.5, mean()), RangeError, '2.5'],
    [() => chunking(2), TypeError, 'the collector of chunking'],
    [() => chunking(2, { a: 1 }), TypeError, "'a' in chunking"],
    [() => along({ shape: [2, 3], axis: 2 }, mean()), RangeError, 'no axis 2 in the shape [2, 3]'],
    [() => along({ shape: [2, 3], axis: [1, -1] }, mean()), RangeError, 'twice'],
    [() => along({ shape: [2, 3] }, mean()), TypeError, 'the axis of along'],
    [() => along({ shape: [2, -1], axis: 0 }, mean()), RangeError, 'only the first may be -1'],
    [() => along({ shape: [], axis: [] }, mean()), RangeError, 'the number of axes'],
    [() => along({ shape: [2], axis: 0, keepdims: true }, mean()), TypeError, 'keepdims'],
  ])('%s', (make, kind, part) => expectError(make, kind, 'ARGUMENT', part));

  test('too many cells are refused before any is made', async () => {
    await expectError(
      () => along({ shape: [-1, 2 ** 14, 2 ** 14], axis: 0 }, mean()),
      RangeError,
      'LIMIT',
      '268435456 cells',
      '134217728',
    );
    await expectError(
      () => Stream.range(0, 1e12).collect(chunking(10, mean())),
      RangeError,
      'LIMIT',
      '100000000000 cells',
      'longer chunks',
    );
  });

  test('whatever folds parts apart refuses them', async () => {
    const nested = groupingBy('k', chunking(2, toList()));
    for (const make of [
      () => L.toRecord(nested),
      () => accumulator(nested).toRecord(),
      () => L.rolling(3, nested),
      () => L.recent({ by: 't', span: 2, step: 1 }, nested),
    ])
      await expectError(make, TypeError, 'NOT_PORTABLE', 'does not know its place', 'gridding');
  });
});

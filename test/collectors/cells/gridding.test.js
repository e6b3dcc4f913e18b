import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { asColumn, FIGURES } from '../../support/cells.js';
import { byHand, elementsOf, expectError, expectOnEveryPath, plain, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

const { counting, gridding, histogram, Stream } = L;

useWorkersEagerly(7001);

/** The bin of a value among some edges, of which only the last is in the bin before it; or -1. */
const binOf = (edges, value) =>
  typeof value === 'number' && value <= edges.at(-1)
    ? Math.min(
        edges.length - 2,
        edges.findLastIndex((edge) => edge <= value),
      )
    : -1;

const edgesOf = ({ by: _, ...bins }) => Stream.empty().collect(histogram(bins)).edges;

function cellsByHand(rows, axes) {
  const edges = axes.map(edgesOf);
  const cells = Array.from({ length: edges.reduce((count, { length }) => count * (length - 1), 1) }, () => []);
  for (const row of rows) {
    const bins = axes.map(({ by }, i) => binOf(edges[i], row[by]));
    if (!bins.includes(-1)) cells[bins.reduce((cell, bin, i) => cell * (edges[i].length - 1) + bin, 0)].push(row);
  }
  return cells;
}

test('the last axis is the fastest, and an element in no bin is left out', async () => {
  const points = { y: [0, 0, 1, 2, 2.5, NaN, null, 1], x: Float32Array.of(0, 2.9, 1, 3, 1, 1, 1, -0.1) };
  const axes = [
    { by: 'y', min: 0, max: 2, bins: 2 },
    { by: 'x', edges: [0, 1, 2, 3] },
  ];
  await expectOnEveryPath(points, gridding(axes, counting()), Float64Array.of(1, 0, 1, 0, 1, 1));
  await expectOnEveryPath(
    Uint8Array.of(1, 2, 9),
    gridding({ min: 0, max: 6, bins: 3 }, L.toList()),
    asColumn([[1], [2], []]),
  );
});

describe('random grids', () => {
  const AXES = [
    [Float64Array, { min: 0, max: 1, bins: 10 }],
    [Float32Array, { min: 0, max: 1, bins: 10 }],
    [Float32Array, { min: -4, max: 4, bins: 64 }],
    [Float32Array, { min: 139.6, max: 139.8, bins: 50 }],
    [Float32Array, { min: 1e7, max: 1e7 + 3, bins: 9 }],
    [Float32Array, { edges: [-Infinity, 0, 0.1, 7] }],
    [Uint8Array, { min: 0, max: 256, bins: 16 }],
    [Int8Array, { min: -128, max: 128, bins: 256 }],
    [Uint8Array, { min: 0, max: 255, bins: 7 }],
    [Int16Array, { min: -20_000, max: 20_000, bins: 13 }],
    [Uint32Array, { min: 0, max: 2 ** 32, bins: 4 }],
  ];
  test.each(Array.from({ length: 33 }, (_, seed) => seed))('seed %i', async (seed) => {
    const { random, int, pick, chance } = dice(seeded(seed));
    const [length, outside] = [pick([300, 20_000]), pick([0, 0.02, 0.6])];
    const chosen = [AXES[seed % AXES.length], ...(chance(0.6) ? [pick(AXES.slice(0, 6))] : [])];
    const axes = chosen.map(([, bins], i) => ({ by: `a${i}`, ...bins }));
    const table = {
      v: pick([Float64Array, Float32Array, Int16Array]).from({ length }, () =>
        chance(0.05) ? NaN : (random() - 0.4) * 20,
      ),
    };
    for (const [i, [Type]] of chosen.entries()) {
      const edges = edgesOf(axes[i]).map((edge) => Math.max(edge, -1e9));
      const near = () => pick(edges) * (1 + int(-2, 2) * 2 ** (Type === Float64Array ? -52 : -24));
      const within = () => edges[0] + random() * (edges.at(-1) - edges[0]);
      table[`a${i}`] = Type.from({ length }, () =>
        chance(outside) ? pick([NaN, Infinity, -1e10, -1e-45]) : chance(0.2) ? near() : within(),
      );
    }
    const keeps = pick([() => true, (x) => !Number.isNaN(x)]);
    const names = [...new Set([0, 1].map(() => pick(Object.keys(FIGURES))))];
    const each = names.map((name) => [name, L.mapping('v', L.filtering(keeps, FIGURES[name][0]))]);
    const cells = cellsByHand(elementsOf(table), axes);
    const expected = () =>
      Object.fromEntries(each.map(([name, inner]) => [name, asColumn(cells.map((cell) => byHand(inner, cell)))]));
    const collector = gridding(axes, Object.fromEntries(each));
    const result = Stream.from(table).collect(collector);
    expect(plain(result)).toEqual(plain(expected()));
    for (const name of names)
      for (const cell of [0, cells.length >> 1])
        expect(result[name].at(cell)).toBe(FIGURES[name][1](cells[cell].map(({ v }) => v).filter(keeps)));
    await expectOnEveryPath(table, collector, result, { records: false, objects: length < 1000 });
  });
});

describe('among other collectors', () => {
  const { int, pick } = dice(seeded(2));
  const rows = Array.from({ length: 9000 }, (_, id) => ({
    id,
    k: pick(['a', 'b']),
    x: int(-1, 12),
    v: int(0, 99) / 8,
  }));
  const table = Stream.from(rows).collect(L.toTable());
  const axis = { by: 'x', min: 0, max: 20, bins: 20 };
  const columnOf = (inner, some = rows) => cellsByHand(some, [axis]).map((cell) => byHand(inner, cell));

  test.each(
    Object.entries({
      median: L.median('v'),
      'a row': L.maxBy('v'),
      'a list': L.mapping('id', L.toList()),
      groups: L.groupingBy('k', counting()),
      table: L.tabulating('k', { n: counting() }),
      distinct: L.countingDistinct('v'),
      quantiles: L.approximateQuantiles([0.5], 'v'),
      histogram: histogram({ min: 0, max: 8, bins: 4 }, 'v'),
      money: L.summingDecimal('v', 2),
      chunks: L.chunking(100, counting()),
    }),
  )('it holds %s, also under groups', async (name, inner) => {
    const records = name !== 'chunks';
    await expectOnEveryPath(table, gridding(axis, inner), columnOf(inner), { records, view: (column) => [...column] });
    const expected = [...new Set(rows.map(({ k }) => k))].map((key) =>
      columnOf(
        inner,
        rows.filter(({ k }) => k === key),
      ),
    );
    await expectOnEveryPath(table, L.groupingBy('k', gridding(axis, inner)), expected, {
      records,
      view: (map) => [...map.values()].map((column) => [...column]),
    });
  });

  test('a function inside is called only for the elements that have a cell', () => {
    for (const source of [table, rows]) {
      let calls = 0;
      Stream.from(source).collect(
        gridding(
          axis,
          L.summingDouble(() => ++calls),
        ),
      );
      expect(calls).toBe(rows.filter(({ x }) => x >= 0).length);
    }
  });

  test('a record has only the cells that are not empty, and the same bytes from every engine', () => {
    const collector = gridding(
      [
        { ...axis, bins: 1000 },
        { by: 'v', min: 0, max: 13, bins: 1000 },
      ],
      L.filtering(L.gt('x', 5), counting()),
    );
    const record = Stream.from(table).collect(L.toRecord(collector));
    expect(record).toEqual(byHand(L.toRecord(collector), rows));
    expect(record.length).toBeLessThan(4000);
    const live = L.accumulator(collector, { from: record });
    live.add(table);
    expect(live.result()).toEqual(
      Stream.from(table)
        .collect(collector)
        .map((count) => 2 * count),
    );
  });
});

test.each([
  [() => gridding([], counting()), TypeError, 'ARGUMENT', 'at least one axis'],
  [() => gridding({ by: 'x', bins: 3 }, counting()), TypeError, 'ARGUMENT', 'min and max'],
  [() => gridding({ by: 'x', min: 1, max: 1, bins: 3 }, counting()), RangeError, 'ARGUMENT', 'the max of gridding'],
  [() => gridding({ by: 'x', edges: [2, 1] }, counting()), RangeError, 'ARGUMENT', 'must rise'],
  [() => gridding({ by: 'x', min: 0, max: 1, size: 3 }, counting()), TypeError, 'ARGUMENT', 'size'],
  [() => gridding(Array(2).fill({ min: 0, max: 1, bins: 20_000 }), counting()), RangeError, 'LIMIT', '400000000 cells'],
  [
    () => Stream.from({ x: [1] }).collect(gridding({ by: 'z', edges: [0, 1] }, counting())),
    TypeError,
    'UNKNOWN_FIELD',
    "'z'",
  ],
  [
    () => Stream.from({ x: ['a'] }).collect(gridding({ by: 'x', edges: [0, 1] }, counting())),
    TypeError,
    'VALUE_TYPE',
    'gridding',
  ],
])('%s is an error', (make, kind, code, part) => expectError(make, kind, code, part));

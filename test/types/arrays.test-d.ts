import {
  abs,
  along,
  type Column,
  chunking,
  counting,
  filtering,
  gridding,
  groupingBy,
  interleaved,
  maximum,
  mean,
  proportion,
  Stream,
  summingDouble,
  toList,
  variance,
} from 'lanefold';
import { expectTypeOf, test } from 'vitest';
import type { Table } from '../../src/columns/types.js';

const frames = interleaved(new Int16Array(), ['left', 'right']);

test('interleaved gives a table of its names or its types', () => {
  expectTypeOf(frames).toEqualTypeOf<Table<Record<'left' | 'right', Column<number>>>>();
  const records = interleaved(
    new ArrayBuffer(0),
    { id: BigUint64Array, x: { type: Float32Array, offset: 8 } },
    { stride: 16 },
  );
  expectTypeOf(Stream.from(records).toArray()).toEqualTypeOf<{ id: bigint; x: number }[]>();
});

test('cells give a column, or a table of columns', () => {
  const loudness = Stream.from(frames).collect(
    chunking(1024, { power: mean((s) => s.left * s.left), peak: maximum(abs('left')) }),
  );
  expectTypeOf(loudness.power).toEqualTypeOf<Float64Array>();
  expectTypeOf(loudness.peak.at(0)).toEqualTypeOf<number | undefined>();
  expectTypeOf(
    Stream.from(frames).collect(
      chunking(
        2,
        filtering(
          (s) => s.left > 0,
          mean((s) => s.right),
        ),
      ),
    ),
  ).toEqualTypeOf<Float64Array>();
  expectTypeOf(Stream.of('a').collect(chunking(2, toList()))).toEqualTypeOf<Column<string[]>>();
  expectTypeOf(
    Stream.from(new Float32Array()).collect(along({ shape: [-1, 128], axis: 0 }, { mean: mean(), spread: variance() })),
  ).toEqualTypeOf<Table<{ mean: Float64Array; spread: Float64Array }>>();
  const axes = [
    { by: 'left', min: 0, max: 1, bins: 3 },
    { by: 'right', edges: [0, 1] },
  ] as const;
  expectTypeOf(Stream.from(frames).collect(gridding(axes, counting()))).toEqualTypeOf<Float64Array>();
  expectTypeOf(
    Stream.from(frames).collect(
      gridding(
        [
          { by: (s) => s.left / 2, min: 0, max: 1, bins: 3 },
          { by: 'right', min: 0, max: 1, bins: 3 },
        ],
        { sum: summingDouble('right') },
      ),
    ),
  ).toEqualTypeOf<Table<{ sum: Float64Array }>>();
  expectTypeOf(Stream.from(frames).collect(groupingBy('left', chunking(2, mean('right'))))).toEqualTypeOf<
    Map<number, Float64Array>
  >();
  // @ts-expect-error: no such field
  Stream.from(frames).collect(chunking(2, mean('centre')));
  // @ts-expect-error: no such field
  Stream.from(frames).collect(gridding({ by: 'centre', min: 0, max: 1, bins: 2 }, counting()));
});

test('they may be made away from any stream', () => {
  const [means, table] = [chunking(2, mean()), along({ shape: [-1, 2], axis: 0 }, { mean: mean(), n: counting() })];
  const density = gridding([{ by: 'left', min: 0, max: 1, bins: 3 }], counting());
  expectTypeOf(Stream.of(1).collect(means)).toEqualTypeOf<Float64Array>();
  expectTypeOf(Stream.of(1).collect(table).n).toEqualTypeOf<Float64Array>();
  expectTypeOf(Stream.from(frames).collect(density)).toEqualTypeOf<Float64Array>();
});

test('random numbers are doubles or rows, and any numbers have figures', () => {
  expectTypeOf(Stream.random(9, { seed: 1n }).sum()).toEqualTypeOf<number>();
  const points = Stream.random(9, { fields: ['x', 'y'] }).parallel();
  expectTypeOf(points.collect(proportion((p) => p.x * p.x + p.y * p.y < 1))).toEqualTypeOf<Promise<number>>();
  expectTypeOf(
    Stream.rangeClosed(1, 3)
      .map((i) => i * i)
      .sum(),
  ).toEqualTypeOf<number>();
  expectTypeOf(Stream.of(1, null).parallel().max()).toEqualTypeOf<Promise<number | undefined>>();
  // @ts-expect-error: no numbers
  Stream.of('a').sum();
});

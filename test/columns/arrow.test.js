import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import {
  combining,
  comparing,
  counting,
  filtering,
  groupingBy,
  gt,
  identity,
  isIn,
  maxBy,
  naturalOrder,
  Stream,
  share,
  summarizingDouble,
  summingDouble,
  summingInt,
  summingLong,
} from 'lanefold';
import { describe, expect, test } from 'vitest';
import { byHand, expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly();

const numeric = combining({
  summary: summarizingDouble(),
  above: filtering(gt(3), counting()),
  groups: groupingBy(identity, counting()),
  max: maxBy(naturalOrder()),
});
const keyed = groupingBy(identity, counting());

/** The kernels must give what the four functions make of the values that the vector's own library gives. */
async function expectAsItsLibrary(vector, collector, values = [...vector]) {
  expect(Stream.from(vector).explain(collector).engine).toBe('wasm');
  expect(Stream.from(vector).toArray()).toEqual(values);
  await expectOnEveryPath(vector, collector, byHand(collector, values), { objects: false });
}

function inFlechette(vector, options = { useBigInt: true }) {
  return flechette.tableFromIPC(arrow.tableToIPC(new arrow.Table({ vector })), options).getChild('vector');
}

const { int, chance } = dice(seeded(4));
const sample = (length, make) => Array.from({ length }, () => (chance(0.2) ? null : make()));

describe.each([
  [new arrow.Int8(), () => int(-9, 9), numeric],
  [new arrow.Uint16(), () => int(0, 9), numeric],
  [new arrow.Int32(), () => int(-9, 9), numeric],
  [new arrow.Uint32(), () => int(0, 9) * 4e8, numeric],
  [new arrow.Int64(), () => BigInt(int(-9, 9)) * 2n ** 59n, numeric],
  [new arrow.Uint64(), () => BigInt(int(0, 15)) * 2n ** 60n, numeric],
  [new arrow.Float16(), () => int(1, 9) / 4, numeric],
  [new arrow.Float32(), () => int(-9, 9) / 10, numeric],
  [new arrow.Float64(), () => int(-9, 9) / 10, numeric],
  [new arrow.DateDay(), () => new Date(int(-9, 9) * 864e5), numeric],
  [new arrow.DateMillisecond(), () => new Date(int(-9, 9) * 864e5), numeric],
  [new arrow.TimestampSecond(), () => int(-9, 9) * 1000, numeric],
  [new arrow.TimestampNanosecond(), () => int(0, 9) * 1e11, numeric],
  [new arrow.Bool(), () => chance(0.5), keyed],
  [new arrow.Utf8(), () => `é${int(0, 9)}`, keyed],
  [new arrow.Dictionary(new arrow.Utf8(), new arrow.Int16()), () => `k${int(0, 9)}`, keyed],
  [new arrow.Dictionary(new arrow.Float64(), new arrow.Int8()), () => int(0, 9) / 2, numeric],
])('%s', (type, make, collector) => {
  const whole = arrow.vectorFromArray(sample(4200, make), type);

  test('slices at every bit offset', async () => {
    for (let offset = 0; offset < 9; offset++)
      await expectAsItsLibrary(whole.slice(offset, offset === 3 ? 4200 : 40), collector);
  });

  test('many chunks, some empty', () =>
    expectAsItsLibrary(
      whole.slice(0, 0).concat(whole.slice(5, 4000), whole.slice(1, 2), whole.slice(9, 9), whole.slice(7, 300)),
      collector,
    ));

  test('from flechette', () =>
    expectAsItsLibrary(inFlechette(whole.slice(0, 3000).concat(whole.slice(3000))), collector));
});

test('junk under a null is never seen', async () => {
  const vector = arrow.makeVector(
    arrow.makeData({
      type: new arrow.Float64(),
      length: 3,
      nullCount: 1,
      nullBitmap: Uint8Array.of(0b101),
      data: Float64Array.of(4, NaN, 8),
    }),
  );
  await expectOnEveryPath(vector, summarizingDouble(), { count: 2, sum: 12, min: 4, max: 8, average: 6 });
  await expectOnEveryPath(vector, summingLong(), 12n);
});

test('dictionaries may differ between chunks', async () => {
  const vector = arrow.vectorFromArray(['a', 'b', null, 'a']).concat(arrow.vectorFromArray(['c', 'b', 'a']));
  await expectOnEveryPath(
    vector,
    keyed,
    new Map([
      ['a', 3],
      ['b', 2],
      [null, 1],
      ['c', 1],
    ]),
  );
  await expectOnEveryPath(vector, filtering(isIn(identity, ['b', 'c']), counting()), 3);
});

test("64-bit integers are bigints, and dates are numbers, whatever flechette's options", () => {
  expect(Stream.from(inFlechette(arrow.vectorFromArray([2n ** 60n, null], new arrow.Int64()), {})).toArray()).toEqual([
    2n ** 60n,
    null,
  ]);
  expect(
    Stream.from(
      inFlechette(arrow.vectorFromArray([new Date(864e5)], new arrow.DateDay()), { useDate: true }),
    ).toArray(),
  ).toEqual([864e5]);
});

test('tables and record batches give rows, and an unsupported column is an error only if it is named', async () => {
  const lists = arrow.vectorFromArray([[1], [2], []], new arrow.List(new arrow.Field('item', new arrow.Int32(), true)));
  const table = new arrow.Table({
    k: arrow.vectorFromArray(['a', 'b', 'a']),
    n: arrow.makeVector(Int32Array.of(1, 5, 3)),
    lists,
  });
  for (const source of [table, table.batches[0], flechette.tableFromIPC(arrow.tableToIPC(table))]) {
    expect(
      await Stream.from(source)
        .parallel()
        .collect(groupingBy('k', summingLong('n'))),
    ).toEqual(
      new Map([
        ['a', 4n],
        ['b', 5n],
      ]),
    );
    expect(Stream.from(source).collect(maxBy(comparing('n')))).toMatchObject({ k: 'b', n: 5 });
    await expectError(
      () => Stream.from(source).collect(groupingBy('lists', counting())),
      TypeError,
      'COLUMN_TYPE',
      "'lists'",
      'List',
    );
  }
  expect(Stream.from(table.slice(1)).collect(summingLong('n'))).toBe(8n);
});

test('a name that two columns share means the first', async () => {
  const fields = ['id', 'id'].map((name) => new arrow.Field(name, new arrow.Int32()));
  const children = [Int32Array.of(1, 2), Int32Array.of(10, 20)].map((values) => arrow.makeVector(values).data[0]);
  const data = arrow.makeData({ type: new arrow.Struct(fields), length: 2, children });
  const table = new arrow.RecordBatch(new arrow.Schema(fields), data);
  for (const source of [table, share(table)]) {
    expect(Stream.from(source).collect(summingInt('id'))).toBe(3);
    expect(Stream.from(source).toArray()).toEqual([{ id: 1 }, { id: 2 }]);
  }
});

test('each chunk of a vector is read by its own type', async () => {
  const vector = arrow.makeVector(Int32Array.of(1, 2)).concat(arrow.makeVector(Float64Array.of(0.5, 0.5)));
  for (const source of [vector, share(vector)]) expect(Stream.from(source).collect(summingDouble())).toBe(4);
});

test('a big-endian table is refused', async () => {
  const table = flechette.tableFromArrays({ x: Int32Array.of(1) });
  table.schema.endianness = 1;
  await expectError(() => Stream.from(table), TypeError, 'SOURCE', 'big-endian');
});

test('a timestamp past 2^53 is the nearest number', () => {
  const data = BigInt64Array.of(2n ** 63n - 1n);
  const vector = arrow.makeVector(arrow.makeData({ type: new arrow.TimestampMillisecond(), length: 1, data }));
  expect(Stream.from(vector).toArray()).toEqual([2 ** 63]);
});

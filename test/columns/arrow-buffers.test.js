// The oracle is the values that the vectors were built from.
import * as flechette from '@uwdata/flechette';
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { byHand, plain, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly(9000);

const ROWS = 20_000;
const made = (make) => Array.from({ length: ROWS }, (_, i) => (i % 11 === 3 ? null : make(i)));
const words = made(
  (i) =>
    ['', 'é', 'twelve bytes', 'sixteen bytes ok', `a long string with an end of ${i % 700}`, '\0', `n${i % 3000}`][
      i % 7
    ],
);
const times = made((i) => (i - 9000) * 86_400_000 * 7);

describe.each([
  ['Utf8', words],
  ['LargeUtf8', words],
  ['Utf8View', words],
  ['Bool', made((i) => i % 3 === 0)],
  ['DateDay', times],
  ['DateMillisecond', times],
  ['TimestampSecond', times],
  ['TimestampMicrosecond', times],
  ['TimestampNanosecond', times],
])('%s', (type, values) => {
  const vector = arrow.vectorFromArray(values, new arrow[type]());
  const table = new arrow.Table({ v: vector.slice(0, 5).concat(vector.slice(5, 17_001), vector.slice(17_001)) });
  const collector = L.groupingBy('v', L.counting());
  const expected = plain(
    byHand(
      collector,
      values.map((v) => ({ v })),
    ),
  );

  test.each([
    ['apache-arrow', () => table],
    ['flechette', () => flechette.tableFromIPC(arrow.tableToIPC(new arrow.Table({ v: vector })))],
  ])('is read from the buffers of %s', async (_, make) => {
    const source = make();
    expect(plain(L.Stream.from(source).collect(collector))).toEqual(expected);
    expect(plain(await L.Stream.from(source).parallel().collect(collector))).toEqual(expected);
    expect(plain(await L.Stream.fromBatches([source]).collect(collector))).toEqual(expected);
    expect([...L.share(source).v]).toEqual(values);
    expect(L.Stream.from(source).map('v').toArray()).toEqual(values);
  });
});

test('a byte order mark stays part of its string, and very long strings are told apart', () => {
  const long = 'x'.repeat(3e6);
  const values = ['\uFEFFid', 'id', `${long}a`, `${long}b`, `${long}a`, 'id'];
  for (const type of [new arrow.Utf8(), new arrow.Utf8View()])
    expect(L.Stream.from(arrow.vectorFromArray(values, type)).collect(L.countingDistinct())).toBe(4);
});

test('a filter goes on past a dictionary that is spent', () => {
  const ids = arrow.vectorFromArray(
    Array.from({ length: 150_000 }, (_, i) => `id${i % 140_000}`),
    new arrow.Utf8(),
  );
  expect(
    L.Stream.from({ ids })
      .filter(L.eq(L.coalesce('ids', L.constant('')), 'id7'))
      .count(),
  ).toBe(2);
});

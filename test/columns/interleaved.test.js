import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { expectError, plain, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

const { interleaved, Stream } = L;

useWorkersEagerly(5003);

const TYPES = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
];

describe.each(TYPES.map((Type) => [Type.name, Type]))('a field that is a %s', (name, Type) => {
  const getter = `get${name.replace(/(Clamped)?Array/, '')}`;
  const width = Type.BYTES_PER_ELEMENT;

  test.each([0, 1, 2, 3, 5, 8, 45, 600])('with %i more bytes in a record is what a DataView reads', async (spare) => {
    const { int } = dice(seeded(spare));
    const [stride, rows, start] = [width + spare, spare > 100 ? 1003 : 17_003, int(0, 7)];
    const ordinary = Uint8Array.from({ length: start + stride * rows }, () => int(0, 255));
    const shared = L.share(ordinary);
    const onSharedBuffer = new Uint8Array(new SharedArrayBuffer(ordinary.length));
    onSharedBuffer.set(ordinary);
    for (const bigEndian of [false, true]) {
      const [offset, view] = [int(0, spare), new DataView(ordinary.buffer, start)];
      const expected = Array.from({ length: rows }, (_, row) => view[getter](row * stride + offset, !bigEndian));
      const tableOn = (bytes) =>
        interleaved(bytes.subarray(start), { v: { type: Type, offset } }, { stride, bigEndian });
      expect(tableOn(ordinary).v.toArray()).toEqual(expected);
      const streams = [ordinary, shared, onSharedBuffer].flatMap((bytes) => [
        Stream.from(tableOn(bytes)),
        Stream.from(tableOn(bytes)).parallel({ threads: 2 }),
      ]);
      for (const stream of [...streams, Stream.fromBatches([tableOn(ordinary)])])
        expect([...(await stream.collect(L.toTable())).v]).toEqual(expected);
    }
    L.release(shared);
  });
});

test('names take the values of a typed array in turn, and later writes show', () => {
  const pcm = Int16Array.of(9, 1, -2, 3, -4).subarray(1);
  const frames = interleaved(pcm, ['left', 'right']);
  expect(Stream.from(frames).toArray()).toEqual([
    { left: 1, right: -2 },
    { left: 3, right: -4 },
  ]);
  pcm[3] = 10;
  expect(Stream.from(frames).collect(L.summingInt((s) => s.left * s.right))).toBe(28);
  expect(plain(L.share(frames))).toEqual({ left: { Int16Array: [1, 3] }, right: { Int16Array: [-2, 10] } });
  expect(Stream.from(structuredClone(frames)).mapToInt('right').sum()).toBe(8);
});

test('fields follow one another, in a buffer or any view of one', () => {
  const view = new DataView(new ArrayBuffer(22));
  for (const row of [0, 1]) {
    view.setUint8(11 * row, row + 1);
    view.setFloat64(11 * row + 1, row + 0.5, true);
    view.setInt16(11 * row + 9, -row, true);
  }
  for (const bytes of [view, view.buffer, new Uint16Array(view.buffer), Buffer.from(view.buffer)])
    expect(Stream.from(interleaved(bytes, { id: Uint8Array, x: Float64Array, n: Int16Array })).toArray()).toEqual([
      { id: 1, x: 0.5, n: 0 },
      { id: 2, x: 1.5, n: -1 },
    ]);
});

test('the fields of several arrays may be one table, and of a shared one are read in place', async () => {
  const [a, b] = [3, 2].map((width) => Float32Array.from({ length: width * 20_000 }, (_, i) => i % width));
  const table = {
    ...interleaved(a, ['p', 'q', 'r']),
    ...interleaved(b, ['s', 't']),
    u: new Uint8Array(20_000).fill(4),
  };
  const total = L.summingDouble((row) => row.q + 10 * row.r + 100 * row.t + row.u);
  for (const stream of [Stream.from(table), Stream.from(table).parallel()])
    expect(await stream.collect(total)).toBe(125 * 20_000);
  const inPlace = Stream.from(interleaved(L.share(a), ['p', 'q', 'r'])).parallel({ threads: 2 });
  expect(inPlace.explain(L.mean('q'))).toEqual({ engine: 'wasm', workers: 2, copies: false });
});

test('an array that is released or transferred is not read', async () => {
  const [shared, moved] = [L.allocate(Float32Array, 4), new Float32Array(4)];
  const [ofShared, ofMoved] = [shared, moved].map((array) => interleaved(array, ['x', 'y']));
  L.release(shared);
  structuredClone(moved, { transfer: [moved.buffer] });
  await expectError(() => Stream.from(ofShared).collect(L.mean('x')), Error, 'RELEASED');
  await expectError(() => Stream.from(ofMoved).collect(L.mean('x')), TypeError, 'DETACHED');
  await expectError(() => interleaved(moved, ['x', 'y']), TypeError, 'DETACHED');
});

test.each([
  [
    () => interleaved(new Int16Array(7), ['l', 'r']),
    RangeError,
    'COLUMN_LENGTH',
    '7 values, which are 3 rows of 2 and 1 more',
  ],
  [
    () => interleaved(new ArrayBuffer(20), { x: Float64Array }),
    RangeError,
    'COLUMN_LENGTH',
    '20 bytes, which are 2 rows of 8 and 4 more',
  ],
  [
    () => interleaved(new ArrayBuffer(20), { x: Float64Array, y: Int32Array }, { stride: 10 }),
    RangeError,
    'ARGUMENT',
    "'y' of interleaved ends at byte 12, which is past the stride of 10",
  ],
  [() => interleaved(new ArrayBuffer(8), ['x']), TypeError, 'ARGUMENT', 'give each field a type'],
  [() => interleaved([1, 2], { x: Int8Array }), TypeError, 'ARGUMENT', 'a buffer'],
  [() => interleaved(new Int8Array(2), ['x', 'x']), TypeError, 'ARGUMENT', 'twice'],
  [() => interleaved(new Int8Array(2), []), TypeError, 'ARGUMENT', 'the fields'],
  [() => interleaved(new Int8Array(2), ['x'], { bigEndian: true }), TypeError, 'ARGUMENT', 'at most 2'],
  [() => interleaved(new Int8Array(2), { x: 'int8' }), TypeError, 'ARGUMENT', 'a typed array constructor'],
  [() => interleaved(new Int8Array(2), { x: { type: Int8Array, offset: -1 } }), RangeError, 'ARGUMENT', 'the offset'],
  [() => interleaved(new Int8Array(2), { x: Int8Array, 0: Int8Array }), TypeError, 'ARGUMENT', '{ type, offset }'],
  [
    () => interleaved(new Int8Array(2), { x: Int8Array }, { littleEndian: true }),
    TypeError,
    'ARGUMENT',
    'littleEndian',
  ],
])('%s is an error', (make, kind, code, part) => expectError(make, kind, code, part));

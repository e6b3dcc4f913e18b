import { allocate, counting, groupingBy, identity, release, Stream, share, summingDouble, toList } from 'lanefold';
import { expect, test } from 'vitest';
import { expectError } from '../support/paths.js';

test('share copies: typed input keeps its kind, and the rest is typed where it can be', () => {
  const source = {
    typed: Int16Array.of(1, 2),
    numbers: [0.5, -0],
    bigints: [1n, 2n],
    text: ['a', 'a'],
    flags: [true, null],
    holey: [1, undefined],
    mixed: [1, 'a'],
  };
  const shared = share(source);
  source.typed[0] = 9;
  expect([shared.typed, shared.numbers, shared.bigints]).toEqual([
    Int16Array.of(1, 2),
    Float64Array.of(0.5, -0),
    BigInt64Array.of(1n, 2n),
  ]);
  expect([shared.text, shared.flags, shared.holey, shared.mixed].map((column) => [...column])).toEqual([
    ['a', 'a'],
    [true, null],
    [1, null],
    [1, 'a'],
  ]);
  expect(Stream.from(shared.text).collect(groupingBy(identity, counting()))).toEqual(new Map([['a', 2]]));
  release(shared);
});

test('a column may be named __proto__', () => {
  const [row] = Stream.from(share(JSON.parse('{ "__proto__": [7] }'))).collect(toList());
  expect(Object.entries(row)).toEqual([['__proto__', 7]]);
});

test('allocate gives zeros, also in memory that was used before', () => {
  const first = allocate(Float64Array, 100_000).fill(1);
  const { byteOffset } = first;
  release(first);
  const second = allocate(Int32Array, 200_000);
  expect([second.byteOffset, second.every((value) => value === 0)]).toEqual([byteOffset, true]);
  release(second);
});

test('released arrays are refused, and releasing again does nothing', async () => {
  const table = share({ x: [1], text: ['a'] });
  const early = Stream.from(table);
  release(table);
  const next = share([5]);
  release(table);
  await expectError(() => early.collect(summingDouble('x')), Error, 'RELEASED', "Column 'x'");
  await expectError(() => Stream.from(table.x).parallel().sum(), Error, 'RELEASED');
  await expectError(() => Stream.from(table.text).toArray(), Error, 'RELEASED');
  await expectError(() => table.text.at(0), Error, 'RELEASED');
  await expectError(() => share(table.x), Error, 'RELEASED');
  share([6]);
  expect(Stream.from(next).sum()).toBe(5);
});

test('release waits for the jobs that read the data, or a view of it', async () => {
  const values = allocate(Float64Array, 2 ** 22).fill(1);
  const sum = Stream.from(values.subarray(1)).parallel().sum();
  release(values);
  const other = allocate(Float64Array, 2 ** 22).fill(2);
  expect(await sum).toBe(2 ** 22 - 1);
  expect(other.byteOffset).not.toBe(values.byteOffset);
  expect(allocate(Float64Array, 2 ** 22).byteOffset).toBe(values.byteOffset);
});

test('a detached buffer is named', async () => {
  const x = Float64Array.of(1, 2);
  const early = Stream.from({ x });
  structuredClone(x.buffer, { transfer: [x.buffer] });
  await expectError(() => early.collect(summingDouble('x')), TypeError, 'DETACHED', "Column 'x'");
  await expectError(() => Stream.from(x).sum(), TypeError, 'DETACHED');
  await expectError(() => Stream.from({ y: [1, 2], x }), TypeError, 'DETACHED', "Column 'x'");
});

test('bad arguments are refused', async () => {
  await expectError(() => release(new Float64Array(1)), TypeError, 'ARGUMENT', 'share or allocate');
  await expectError(() => share('text'), TypeError, 'ARGUMENT');
  await expectError(() => allocate(Array, 1), TypeError, 'ARGUMENT', 'Float64Array');
  await expectError(() => allocate(Float64Array, -1), RangeError, 'ARGUMENT');
  await expectError(() => allocate(Float64Array, 2 ** 50), RangeError, 'OUT_OF_MEMORY');
});

test('small columns share pages of the arena, and stay apart', () => {
  const columns = Array.from({ length: 100_000 }, (_, i) => share(new Float64Array(10).fill(i)));
  expect(new Set(columns.map(({ byteOffset }) => byteOffset >>> 16)).size).toBeLessThan(500);
  expect(columns.every((column, i) => column[0] === i && column[9] === i)).toBe(true);
  expect(Stream.from(columns.at(-1)).explain(summingDouble()).copies).toBe(false);
  columns.forEach(release);
});

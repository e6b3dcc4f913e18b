import * as L from 'lanefold';
import { Stream } from 'lanefold';
import { describe, expect, test } from 'vitest';
import { errorOf, expectError } from '../support/paths.js';

/** An endless source that tells how far it was read, and whether it was closed. */
function endless() {
  const state = { pulled: 0, closed: false };
  function* numbers() {
    try {
      for (;;) yield state.pulled++;
    } finally {
      state.closed = true;
    }
  }
  return [Stream.from(numbers()), state];
}

describe.each([
  ['sequential', (stream) => stream],
  ['parallel', (stream) => stream.parallel()],
])('a %s stream', (_, inMode) => {
  test.each([
    ['limit', (s) => s.limit(3).toArray(), [0, 1, 2], 3],
    ['takeWhile', (s) => s.takeWhile((n) => n < 2).toList(), [0, 1], 3],
    ['findFirst', (s) => s.dropWhile((n) => n < 50).findFirst(), 50, 51],
    ['findAny', (s) => s.skip(2).findAny(), 2, 3],
    ['anyMatch', (s) => s.distinct().anyMatch(L.gt(4)), true, 6],
    ['allMatch', (s) => s.allMatch(L.lt(4)), false, 5],
    ['noneMatch', (s) => s.noneMatch(L.eq(1)), false, 2],
    [
      'an endless flatMap',
      (s) =>
        s
          .flatMap((n) => Stream.generate(() => n))
          .limit(5000)
          .count(),
      5000,
      1,
    ],
    ['concat', (s) => Stream.concat(Stream.of(-1), s).limit(2).toArray(), [-1, 0], 1],
  ])('stops at %s, having read no more than it needs, and closes its source', async (_, run, expected, pulled) => {
    const [stream, state] = endless();
    expect(await run(inMode(stream))).toEqual(expected);
    expect(state).toEqual({ pulled, closed: true });
  });

  test("passes a user's error through as it is, and closes its source", async () => {
    const [stream, state] = endless();
    const thrown = new Error('mine');
    expect(
      await errorOf(() =>
        inMode(stream).forEach(() => {
          throw thrown;
        }),
      ),
    ).toBe(thrown);
    expect([thrown.message, state.closed]).toEqual(['mine', true]);
  });

  test('is lazy, and holds one element at a time', async () => {
    const log = [];
    const stream = inMode(Stream.of(1, 2))
      .peek((n) => log.push(`peek ${n}`))
      .map((n) => 10 * n);
    expect(log).toEqual([]);
    await stream.forEachOrdered((n) => log.push(`each ${n}`));
    expect(log).toEqual(['peek 1', 'each 10', 'peek 2', 'each 20']);
  });

  test('can be iterated, and leaving the loop closes its source', async () => {
    const [stream, state] = endless();
    for await (const n of inMode(stream)) if (n === 40) break;
    expect(state).toEqual({ pulled: 41, closed: true });
  });

  test('is used up by every operation, but not by explain', async () => {
    for (const use of [
      (s) => s.filter(Boolean),
      (s) => s.parallel(),
      (s) => s.sequential(),
      (s) => s.onClose(Date),
      (s) => s.count(),
      (s) => s.close(),
      (s) => Stream.concat(s, Stream.empty()),
    ]) {
      const stream = inMode(Stream.of(1));
      stream.explain(L.counting());
      await use(stream);
      await expectError(() => stream.count(), Error, 'STREAM_USED');
    }
  });

  test('names the fields when it is given one that no element has', async () => {
    const rows = [{ city: 'a' }, { city: 'b', age: 3 }];
    const sources = [
      () => Stream.from(rows),
      () => Stream.from(rows.values()),
      () => Stream.from({ city: ['a'], age: [3] }),
      () => Stream.of(0, 1).map((i) => rows[i]),
    ];
    for (const source of sources) {
      expect(await inMode(source()).collect(L.summingInt('age'))).toBe(3);
      for (const run of [
        (s) => s.collect(L.groupingBy('city', L.summingInt('agee'))),
        (s) => s.filter(L.gt('agee', 1)).count(),
        (s) => s.mapToInt('agee').sum(),
      ]) {
        await expectError(() => run(inMode(source())), TypeError, 'UNKNOWN_FIELD', "'agee'", "'city', 'age'");
      }
    }
    expect(await inMode(Stream.empty()).collect(L.summingInt('agee'))).toBe(0);
    await expectError(
      () => inMode(Stream.from(new Int8Array(1))).collect(L.summingInt('x')),
      TypeError,
      'UNKNOWN_FIELD',
      'identity',
    );
  });
});

test('close runs every handler once and in order, and throws the first error', () => {
  const log = [];
  const failing = (name) => () => {
    log.push(name);
    throw new Error(name);
  };
  const stream = Stream.concat(
    Stream.of(1).onClose(failing('a')),
    Stream.of(2).onClose(() => log.push('b')),
  ).onClose(failing('c'));
  expect([stream.count(), log]).toEqual([2, []]);
  expect(() => stream[Symbol.dispose]()).toThrow(
    expect.objectContaining({ message: 'a', suppressed: [new Error('c')] }),
  );
  stream.close();
  expect(log).toEqual(['a', 'b', 'c']);
});

test('flatMap and flatMapping close each inner stream, even one left early', () => {
  let closed = 0;
  const inner = (n) =>
    Stream.of(n, n)
      .parallel()
      .onClose(() => closed++);
  expect(Stream.of(1, 2, 3).flatMap(inner).limit(3).toArray()).toEqual([1, 1, 2]);
  expect(Stream.of(1).collect(L.flatMapping(inner, L.toList()))).toEqual([1, 1]);
  expect(closed).toBe(3);
});

test('closing a stream closes a source that is being iterated', () => {
  const [stream, state] = endless();
  const iterator = stream[Symbol.iterator]();
  iterator.next();
  stream.close();
  expect([state.closed, iterator.next().done]).toEqual([true, true]);
});

test('the last of parallel and sequential wins, and each has its own way to iterate', () => {
  expect(Stream.of(1).parallel().sequential().count()).toBe(1);
  const parallel = Stream.concat(Stream.of(1), Stream.of(2).parallel());
  expect([parallel.isParallel(), Symbol.iterator in parallel, Symbol.asyncIterator in Stream.of(1)]).toEqual([
    true,
    false,
    false,
  ]);
});

test('a numeric stream has the family of its source', () => {
  expect([Float32Array, Int16Array, Uint32Array].map((Kind) => Stream.from(Kind.of(1, 2)).sum())).toEqual([3, 3, 3n]);
  expect([
    Stream.rangeClosed(1n, 3n).sum(),
    Stream.range(0, 2 ** 40)
      .skip(2 ** 39)
      .findFirst(),
  ]).toEqual([6n, 2 ** 39]);
  expect(['min', 'max', 'average'].map((name) => Stream.from(Float64Array.of(1, NaN))[name]())).toEqual([
    NaN,
    NaN,
    NaN,
  ]);
  expect(Stream.of(1, null).mapToLong().toArray()).toEqual([1n, undefined]);
});

test('bad arguments are refused at once, and leave the stream unused', async () => {
  const stream = Stream.of(1);
  await expectError(() => stream.limit(-1), RangeError, 'ARGUMENT', 'limit');
  await expectError(() => stream.skip(0.5), RangeError, 'ARGUMENT', 'skip');
  await expectError(() => stream.filter(5), TypeError, 'ARGUMENT', 'predicate of filter');

  await expectError(() => stream.parallel({ thread: 2 }), TypeError, 'ARGUMENT', 'threads, signal');
  expect(stream.count()).toBe(1);
  await expectError(() => Stream.from(5), TypeError, 'SOURCE');
  await expectError(
    () => Stream.from({ a: [1], b: new Int8Array(2) }),
    RangeError,
    'COLUMN_LENGTH',
    "'b' has 2",
    "'a' has 1",
  );
  await expectError(() => Stream.from({ a: 'text' }), TypeError, 'COLUMN_TYPE', "'a'");
});

test('a parallel stream that calls functions lets the event loop run', async () => {
  let turns = 0;
  let isDone = false;
  const turn = () => isDone || (++turns && setImmediate(turn));
  turn();
  await Stream.range(0, 200_000)
    .boxed()
    .parallel()
    .peek(() => {})
    .filter(() => false)
    .count();
  isDone = true;
  expect(turns).toBeGreaterThan(10);
});

import { Readable } from 'node:stream';
import * as arrow from 'apache-arrow';
import * as L from 'lanefold';
import { Stream } from 'lanefold';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, expectError, plain, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly(5000);

const rowAt = (row) => ({ k: `k${(row * row) % 7}`, n: row % 1000, x: row / 10 });
const COLLECTORS = {
  'an exact sum': L.summarizingDouble('x'),
  groups: L.tabulating(['k', 'n'], { sum: L.filtering(L.neq('k', 'k1'), L.summingDouble('x')), at: L.median('x') }),
  'one that keeps rows': L.groupingBy('k', L.combining({ best: L.maxBy(L.comparingInt('n')), at: L.indexOfMin('n') })),
  'one with a function': L.groupingBy((row) => row.n % 3, L.averagingDouble('x')),
  'one with no kernel': L.mapping('x', L.toList()),
};

/** Batches in buffers that are filled anew, or spoilt, as soon as the next is asked for. */
function* reusing(sizes) {
  const [k, n, x] = [[], new Int16Array(40_000), new Float64Array(40_000)];
  let row = 0;
  for (const size of sizes) {
    for (k.length = 0; k.length < size; row++)
      [n[k.length], x[k.length], k[k.length]] = [rowAt(row).n, rowAt(row).x, rowAt(row).k];
    yield { k, n: n.subarray(0, size), x: x.subarray(0, size) };
    x.fill(NaN);
  }
}

async function* delayed(batches) {
  for (const batch of batches) yield await batch;
}

describe.each(Object.entries(COLLECTORS))('%s', (_, collector) => {
  test.each([
    ['sync', (batches) => batches],
    ['async', delayed],
  ])('gives the bits of one table on %s batches whose producer reuses its buffers', async (_, wrap) => {
    const sizes = [0, 3, 100, 100, 40_000, 0, 4096, 8192, 1, 12_345];
    const rows = Array.from({ length: sizes.reduce((a, b) => a + b) }, (_, row) => rowAt(row));
    const whole = {
      k: rows.map(({ k }) => k),
      n: Int16Array.from(rows, ({ n }) => n),
      x: Float64Array.from(rows, ({ x }) => x),
    };
    const actual = await Stream.fromBatches(wrap(reusing(sizes)))
      .parallel({ threads: 3 })
      .collect(collector);
    expect(JSON.stringify(plain(actual)) === JSON.stringify(plain(Stream.from(whole).collect(collector)))).toBe(true);
  });
});

test('batches may differ in kind', async () => {
  const batches = [
    { x: Int8Array.of(1) },
    { x: [2, null] },
    [{ x: 3 }],
    { x: BigInt64Array.of(4n) },
    { x: [5, 6n] },
    new arrow.Table({ x: arrow.vectorFromArray([7]) }),
    { x: Int8Array.of(8) },
  ];
  expect(await Stream.fromBatches(batches).collect(L.teeing(L.summingLong('x'), L.counting(), Array.of))).toEqual([
    36n,
    9,
  ]);
  expect(await Stream.fromBatches(batches).map('x').skip(3).limit(3).toArray()).toEqual([3, 4n, 5]);
});

test('Node streams, web streams and Arrow readers are read', async () => {
  const table = new arrow.Table({ x: arrow.vectorFromArray([1, 2]) });
  const bytes = arrow.tableToIPC(table.concat(table), 'stream');
  const sources = [
    Readable.from([table, table]),
    Readable.toWeb(Readable.from([table, table])),
    arrow.RecordBatchReader.from(bytes),
    await arrow.RecordBatchReader.from(Readable.from([bytes])),
  ];
  for (const source of sources) expect(await Stream.fromBatches(source).collect(L.summingInt('x'))).toBe(6);
});

test('the next batch is asked for before the last is folded, and no further ahead', async () => {
  let asked = 0;
  async function* batches() {
    for (;;) yield new Float64Array(5000).fill(++asked === 1 ? 0.5 : 1);
  }
  await expectError(
    () => Stream.fromBatches(batches()).parallel({ threads: 1 }).collect(L.summingInt()),
    RangeError,
    'VALUE_RANGE',
    'row 0',
  );
  expect(asked).toBe(2);
});

describe.each([
  ['the kernels', L.summingInt()],
  ['the four functions', L.toList()],
])('on %s', (_, collector) => {
  test('a failing source rejects the job', async () => {
    const thrown = new Error('mine');
    function* failing() {
      yield new Int32Array(9000);
      throw thrown;
    }
    for (const batches of [failing(), delayed(failing())])
      expect(await errorOf(() => Stream.fromBatches(batches).collect(collector))).toBe(thrown);
  });

  test('a failing job closes the source', async () => {
    const source = Readable.from([new Int32Array(1), 5, new Int32Array(1)]);
    await expectError(() => Stream.fromBatches(source).collect(collector), TypeError, 'SOURCE');
    expect(source.destroyed).toBe(true);
  });

  test('a failing job closes the source that was to follow', async () => {
    const second = Readable.from([new Int32Array(1)]);
    const both = Stream.concat(Stream.fromBatches([5]), Stream.fromBatches(second));
    await expectError(() => both.collect(collector), TypeError, 'SOURCE');
    expect(second.destroyed).toBe(true);
  });

  test('an abort closes the source, even one that has stalled or was never read', async () => {
    const cancel = vi.fn();
    const stalled = () => new ReadableStream({ start: (controller) => controller.enqueue(new Int32Array(1)), cancel });
    for (const signal of [AbortSignal.timeout(30), AbortSignal.abort()]) {
      expect(await errorOf(() => Stream.fromBatches(stalled()).parallel({ signal }).collect(collector))).toBe(
        signal.reason,
      );
    }
    expect(cancel).toHaveBeenCalledTimes(2);
  });

  test('progress counts elements, and has no total', async () => {
    const onProgress = vi.fn();
    await Stream.fromBatches([new Int32Array(5), new Int32Array(7)])
      .parallel({ onProgress })
      .collect(collector);
    expect(onProgress).toHaveBeenLastCalledWith({ done: 12, total: undefined });
  });
});

test('shutdown in mid-stream loses no batch', async () => {
  async function* batches() {
    for (let i = 0; i < 20; i++) {
      if (i === 10) await L.shutdown();
      yield { k: new Int32Array(5000).fill(i % 2) };
    }
  }
  expect(await Stream.fromBatches(batches()).collect(L.groupingBy('k', L.counting()))).toEqual(
    new Map([
      [0, 50_000],
      [1, 50_000],
    ]),
  );
});

test('it is parallel for good, explains itself unread, and names a missing column', async () => {
  const stream = Stream.fromBatches([{ x: [1] }, { y: [1] }]);
  expect([stream.isParallel(), stream.sequential]).toEqual([true, undefined]);
  expect(stream.explain(L.filtering(L.eq('k', 'a'), L.summingInt('x')))).toMatchObject({
    engine: 'wasm',
    copies: true,
  });
  await expectError(() => stream.collect(L.summingInt('x')), TypeError, 'UNKNOWN_FIELD', "'x'", "'y'");
  await expectError(() => Stream.fromBatches(new Float64Array(1)), TypeError, 'SOURCE', 'Stream.from');
});

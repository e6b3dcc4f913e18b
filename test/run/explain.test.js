import * as L from 'lanefold';
import { Stream } from 'lanefold';
import { expect, test } from 'vitest';

const ROWS = 2 ** 22;
const ordinary = { k: new Int32Array(ROWS), x: new Float64Array(ROWS) };
const shared = L.share(ordinary);
const parallel = (source) => Stream.from(source).parallel({ threads: 3 });
const sum = L.summingDouble('x');
const unread = ((value) => value).bind(null);
const because = (text) => ({ reason: expect.stringContaining(text) });

test.each([
  ['shared', parallel(shared), sum, { engine: 'wasm', workers: 3, copies: false }],
  ['shared and sequential', Stream.from(shared), sum, { engine: 'wasm', workers: 0, copies: false }],
  [
    'a view of shared data',
    parallel(shared.x.subarray(1)),
    L.summingDouble(),
    { engine: 'wasm', workers: 3, copies: false },
  ],
  [
    'skip, limit, filter and mapTo',
    parallel(shared)
      .skip(1)
      .mapToDouble('x')
      .limit(ROWS - 9)
      .filter(L.gt(1)),
    L.summingDouble(),
    { engine: 'wasm', workers: 3, copies: false },
  ],
  [
    'finishers and mergers',
    parallel(shared),
    L.collectingAndThen(L.teeing(sum, sum, Math.max), String),
    { engine: 'wasm', workers: 3, copies: false },
  ],
  [
    'a map factory',
    parallel(shared),
    L.groupingBy('k', () => new Map(), sum),
    { engine: 'wasm', workers: 3, copies: false },
  ],
  ['small', parallel(shared).limit(1000), sum, { engine: 'wasm', workers: 0, copies: false, ...because('small') }],
  ['ordinary and light', parallel(ordinary), sum, { engine: 'wasm', workers: 0, copies: true, ...because('share()') }],
  [
    'ordinary and heavy',
    parallel(ordinary),
    L.groupingBy('k', sum),
    { engine: 'wasm', workers: 3, copies: true, ...because('share()') },
  ],
  [
    'a SharedArrayBuffer',
    parallel({ x: new Float64Array(new SharedArrayBuffer(8 * ROWS)) }),
    sum,
    { engine: 'wasm', workers: 3, copies: true, ...because('share()') },
  ],
  [
    'a function for values',
    parallel(shared),
    L.groupingBy(
      'k',
      L.summingInt((row) => unread(row.x)),
    ),
    { engine: 'wasm', workers: 0, copies: true, ...because('the selector of summingInt') },
  ],
  [
    'a function for keys',
    parallel(shared),
    L.groupingBy((row) => unread(row.k), sum),
    { engine: 'wasm', workers: 0, copies: true, ...because('the classifier of groupingBy') },
  ],
  [
    'a function for a mask',
    parallel(shared).filter((row) => unread(row.k) < ROWS),
    sum,
    { engine: 'wasm', workers: 0, copies: true, ...because('the predicate of filter') },
  ],
  ['a list', parallel(shared), L.toList(), { engine: 'js', workers: 0, copies: false, ...because('toList') }],
  ['sorted', parallel(shared).sorted(), sum, { engine: 'js', workers: 0, copies: false, ...because('sorted') }],
  ['objects', parallel([{ x: 1 }]), sum, { engine: 'js', workers: 0, copies: false, ...because('not columnar') }],
])('%s', (_, stream, collector, explanation) => {
  expect(stream.explain(collector)).toEqual(explanation);
});

test('advice leaves the answer as it is, and applies', () => {
  const rows = [{ x: 2 }, { x: 1 }];
  expect(
    L.Stream.from({ x: [2, 1] })
      .sorted((a, b) => unread(a.x) - unread(b.x))
      .limit(5)
      .explain(L.toList()).reason,
  ).toContain('its comparator orders by keys that the kernels compute');
  const shared = L.share(rows);
  expect(L.Stream.from(shared).explain(L.summingInt('x')).reason).not.toContain('share()');
  L.release(shared);
});

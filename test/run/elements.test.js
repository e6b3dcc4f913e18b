// Plain arrays and iterables, long enough to reach the kernels. The oracle is the four functions, by hand.
import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { byHand, errorOf, plain } from '../support/paths.js';

const ROWS = 40_000;
const made = (make) => Array.from({ length: ROWS }, (_, i) => make(i));
const withAt = (items, row, item) => Object.assign(items, { [row]: item });
const sale = (i) => ({ city: `c${i % 7}`, price: i / 10, at: new Date(i % 3) });
const byCity = L.groupingBy(
  'city',
  L.averagingDouble((r) => r.price * 2),
);

function* reusing(items) {
  const one = {};
  for (const item of items) yield Object.assign(one, item);
}

describe.each([
  ['an array', (items) => L.Stream.from(items)],
  ['an array in parallel', (items) => L.Stream.from(items).parallel()],
  ['an iterator', (items) => L.Stream.from(items.values())],
  ['an iterator in parallel', (items) => L.Stream.from(items.values()).parallel()],
  ['an array after a peek', (items) => L.Stream.from(items).peek(() => {})],
  ['batches', (items) => L.Stream.fromBatches([items.slice(0, 9000), items.slice(9000)])],
])('%s', (_, streamOf) => {
  test.each([
    ['numbers', made((i) => i / 10), L.summarizingDouble()],
    ['holes', Object.assign(new Array(ROWS), { 5: 1, 30000: 2 }), L.summarizingDouble((x) => x ?? -1)],
    ['bigints', made((i) => BigInt(i) << 40n), L.summarizingLong()],
    [
      'numbers, then a bigint',
      withAt(
        made((i) => i),
        30_000,
        2n ** 60n,
      ),
      L.summingLong(),
    ],
    ['objects', made(sale), byCity],
    ['a missing field', withAt(made(sale), 30_000, { price: 1 }), byCity],
    ['null and undefined', withAt(withAt(made(sale), 9, { city: 'a', price: null }), 30_000, { city: 'b' }), byCity],
    ['a key of another type', withAt(made(sale), 30_000, { city: 4, price: '2' }), byCity],
    ['a missing element', withAt(made(sale), 30_000, null), L.summingDouble('price')],
    [
      'functions that are called',
      made(sale),
      L.groupingBy(
        (r) => r.at.getTime(),
        L.variance((r) => Math.round(r.price)),
      ),
    ],
    ['the best row', made(sale), L.groupingBy('city', L.maxBy(L.comparing('price')))],
  ])('of %s', async (_, items, collector) => {
    expect(plain(await streamOf(items).collect(collector))).toEqual(plain(byHand(collector, items)));
  });

  test('names the first bad value and its row', async () => {
    const items = withAt(
      withAt(
        made((i) => ({ n: i })),
        30_000,
        { n: 0.5 },
      ),
      30_001,
      { n: 'a' },
    );
    expect((await errorOf(() => streamOf(items).collect(L.summingInt('n')))).message).toContain('0.5 in row 30000');
    const failing = (r) => (r.n === 'a' ? r.n.x.y : 0);
    const both = L.teeing(L.summingInt('n'), L.summingInt(failing), Array.of);
    expect((await errorOf(() => streamOf(items).collect(both))).message).toContain('0.5 in row 30000');
  });

  test('calls functions in the order of the elements, once each', async () => {
    let last;
    let calls = 0;
    const remember = (r) => {
      last = r;
      return ++calls % 2;
    };
    const sums = await streamOf(made(sale)).collect(
      L.groupingBy(
        remember,
        L.summingInt((r) => Number(r === last)),
      ),
    );
    expect([calls, ...sums.values()]).toEqual([ROWS, ROWS / 2, ROWS / 2]);
  });

  test('keeps the very date that came first', async () => {
    const items = made(sale);
    const [key] = (await streamOf(items).collect(L.groupingBy('at', L.counting()))).keys();
    expect(key).toBe(items[0].at);
  });

  test('reads a getter only where the job would', async () => {
    let reads = 0;
    class Sale {
      constructor(i) {
        this.isOpen = i % 2 === 0;
      }
      get total() {
        return ++reads;
      }
    }
    await streamOf(made((i) => new Sale(i)))
      .filter('isOpen')
      .collect(L.summingDouble('total'));
    expect(reads).toBe(ROWS / 2);
  });
});

test('a generator may reuse one object', async () => {
  expect(L.Stream.from(reusing(made(sale))).collect(byCity)).toEqual(byHand(byCity, made(sale)));
  const bad = withAt(
    made((i) => ({ n: i })),
    30_000,
    { n: 0.5 },
  );
  expect((await errorOf(() => L.Stream.from(reusing(bad)).collect(L.summingInt('n')))).message).toContain(
    '0.5 in row 30000',
  );
});

test('explain tells which elements reach the kernels', () => {
  const engineOf = (source, collector) => L.Stream.from(source).explain(collector).engine;
  expect([engineOf(made(sale), byCity), engineOf(reusing([]), byCity), engineOf(made(Number), L.median())]).toEqual(
    Array(3).fill('wasm'),
  );
  expect([engineOf([sale(0)], byCity), engineOf(made(sale), L.toList())]).toEqual(['js', 'js']);
});

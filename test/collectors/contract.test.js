import * as L from 'lanefold';
import { Collector, Stream } from 'lanefold';
import sortedBtree from 'sorted-btree';
import { describe, expect, test } from 'vitest';
import { expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';

useWorkersEagerly(2);
const BTree = sortedBtree.default ?? sortedBtree;
const numbers = [...Array(100).keys()];

/** A list collector that counts its calls, and throws if a container is touched after it was given up. */
function watched(...characteristics) {
  const calls = { supplier: 0, combiner: 0, finisher: 0 };
  const spent = new Set();
  const live = (list) => {
    if (spent.has(list)) throw new Error('A spent container was used.');
    return list;
  };
  const collector = Collector.of(
    () => ++calls.supplier && [],
    (list, element) => live(list).push(element),
    (left, right) => {
      calls.combiner++;
      const joined = [...live(left), ...live(right)];
      spent.add(left).add(right);
      return joined;
    },
    (list) => ++calls.finisher && spent.add(live(list)) && list,
    ...characteristics,
  );
  return { collector, calls };
}

describe("Java's contract", () => {
  test('a sequential stream uses one container and no combiner', () => {
    const { collector, calls } = watched();
    expect(Stream.from(numbers).collect(collector)).toEqual(numbers);
    expect(calls).toEqual({ supplier: 1, combiner: 0, finisher: 1 });
  });

  test.each([
    ['an array', numbers],
    ['an iterator', numbers.values()],
    ['a column', Int32Array.from(numbers)],
  ])('a parallel stream of %s combines a container for each partition, in order', async (_, source) => {
    const { collector, calls } = watched();
    expect(await Stream.from(source).parallel({ threads: 2 }).collect(collector)).toEqual(numbers);
    expect(calls.supplier).toBeGreaterThan(1);
    expect(calls).toEqual({ supplier: calls.supplier, combiner: calls.supplier - 1, finisher: 1 });
  });

  test('the same holds under groups and beside other collectors', async () => {
    const { collector, calls } = watched();
    const groups = await Stream.from(numbers)
      .parallel()
      .collect(
        L.groupingBy(
          (n) => n % 2,
          L.teeing(collector, L.counting(), (list) => list),
        ),
      );
    expect(groups.get(1)).toEqual(numbers.filter((n) => n % 2 === 1));
    expect(calls.combiner).toBe(calls.supplier - 2);
  });

  test.each([
    [['CONCURRENT', 'UNORDERED'], (stream) => stream, true],
    [['CONCURRENT'], (stream) => stream.unordered(), true],
    [['CONCURRENT'], () => Stream.generate(() => 1).limit(100), true],
    [['CONCURRENT'], (stream) => stream, false],
    [['CONCURRENT'], (stream) => stream.unordered().sorted(), false],
    [['UNORDERED'], (stream) => stream.unordered(), false],
  ])('%j on %s reduces concurrently: %s', async (characteristics, prepare, isConcurrent) => {
    const { collector, calls } = watched(...characteristics);
    expect(await prepare(Stream.from(numbers)).parallel().collect(collector)).toHaveLength(100);
    expect([calls.supplier === 1, calls.combiner === 0]).toEqual([isConcurrent, isConcurrent]);
  });

  test('IDENTITY_FINISH skips the finisher', async () => {
    const { collector, calls } = watched('IDENTITY_FINISH');
    expect(Stream.of(1).collect(collector)).toEqual([1]);
    expect(await Stream.of(1).parallel().collect(L.groupingBy(L.identity, collector))).toEqual(new Map([[1, [1]]]));
    expect(calls.finisher).toBe(0);
  });

  test('an UNORDERED collector does not change what distinct, skip and limit pick', async () => {
    const picked = await Stream.from([...numbers, ...numbers])
      .parallel()
      .distinct()
      .skip(40)
      .limit(3)
      .collect(L.toSet());
    expect(picked).toEqual(new Set([40, 41, 42]));
  });

  test('a modified copy runs as written', async () => {
    const column = Int32Array.of(1, 2, 3);
    expect(Stream.from(column).collect({ ...L.toList(), finisher: (list) => list.length })).toBe(3);
    const doubling = { ...L.summingInt(), accumulator: (state, value) => L.summingInt().accumulator(state, 2 * value) };
    expect(await Stream.from(column).parallel().collect(doubling)).toBe(12);
    expect(Stream.from(column).explain(doubling).engine).toBe('js');
  });

  test("a collector's methods are called on it", () => {
    class Longest {
      characteristics = new Set();
      supplier = () => [''];
      accumulator(box, word) {
        box[0] = this.longer(box[0], word);
      }
      combiner = (left, right) => [this.longer(left[0], right[0])];
      finisher = (box) => box[0];
      longer = (a, b) => (b.length > a.length ? b : a);
    }
    expect(Stream.of('a', 'ccc', 'bb').collect(new Longest())).toBe('ccc');
  });

  test('what is not a collector is refused with the cure', async () => {
    await expectError(() => Stream.of(1).collect(L.counting), TypeError, 'ARGUMENT', 'call the factory');
    await expectError(() => L.groupingBy('a', Promise.resolve()), TypeError, 'ARGUMENT', 'await');
    await expectError(() => Collector.of(Array, Array, Array, 'SORTED'), TypeError, 'ARGUMENT', 'SORTED');
  });
});

describe('maps and groups', () => {
  test('a duplicate key is named with both values, also across partitions', async () => {
    const rows = [
      { k: 'a', v: 1 },
      { k: 'b', v: 2 },
      { k: 'a', v: 3 },
    ];
    for (const stream of [Stream.from(rows), Stream.from(rows).parallel()]) {
      await expectError(
        () => stream.collect(L.toMap('k', (row) => row.v)),
        Error,
        'DUPLICATE_KEY',
        '"a"',
        '1 and 3',
        'merger',
      );
    }
  });

  test('filtering under a group keeps the empty group', () =>
    expectOnEveryPath(
      { k: ['a', 'b', null], v: Int8Array.of(1, 9, 1) },
      L.groupingBy('k', L.filtering(L.gt('v', 5), L.counting())),
      new Map([
        ['a', 0],
        ['b', 1],
        [null, 0],
      ]),
    ));

  test("a map factory's idea of equal keys decides the groups, and each keeps its first key", async () => {
    const caseless = () => new BTree(undefined, (a, b) => a.toLowerCase().localeCompare(b.toLowerCase()));
    const table = { k: ['b', 'A', 'B', 'a', 'b', 'A'], v: Float64Array.of(5, 2, 1, 1, 1, 1) };
    const view = (tree) => [...tree.entries()];
    await expectOnEveryPath(
      table,
      L.groupingBy('k', caseless, L.summingInt('v')),
      [
        ['A', 4],
        ['b', 7],
      ],
      { view },
    );
    await expectOnEveryPath(
      table,
      L.groupingBy('k', caseless, L.indexOfMin('v')),
      [
        ['A', 1],
        ['b', 1],
      ],
      { view },
    );
    const signed = () => new BTree(undefined, L.comparingDouble());
    await expectOnEveryPath(
      Float64Array.of(0, -0, 0),
      L.groupingBy(L.identity, signed, L.counting()),
      [
        [-0, 1],
        [0, 2],
      ],
      { view },
    );
    await expectError(
      () => Stream.of(1).collect(L.groupingBy(L.identity, () => ({}), L.counting())),
      TypeError,
      'ARGUMENT',
      'get, set, has and entries',
    );
  });

  test.each([
    [
      'toUnmodifiableList',
      L.toUnmodifiableList(),
      [1, 2],
      ['push', 'pop', 'shift', 'unshift', 'splice', 'sort', 'reverse', 'fill', 'copyWithin'],
    ],
    ['toUnmodifiableSet', L.toUnmodifiableSet(), new Set([1, 2]), ['add', 'delete', 'clear']],
    [
      'toUnmodifiableMap',
      L.toUnmodifiableMap(L.identity, String),
      new Map([
        [1, '1'],
        [2, '2'],
      ]),
      ['set', 'delete', 'clear'],
    ],
  ])('%s rejects every mutator', async (_, collector, expected, mutators) => {
    const result = Stream.of(1, 2).collect(collector);
    for (const mutator of mutators) await expectError(() => result[mutator](1, 1), TypeError, 'UNMODIFIABLE');
    expect(() => Object.assign(result, { 0: 5 })).toThrow(TypeError);
    expect(result).toStrictEqual(expected);
  });
});

describe('tabulating', () => {
  const table = { small: Int16Array.of(3, 1, 3), big: [5n, 6n, 5n], text: ['a', null, 'a'], price: [1.5, 2, 4] };

  test('keys keep their kind, and results are typed where they can be', async () => {
    const collector = L.tabulating(['small', 'big', 'text'], {
      total: L.summingDouble('price'),
      long: L.summingLong('small'),
    });
    const column = (...values) => values.values();
    const expected = () => ({
      small: Int16Array.of(3, 1),
      big: BigInt64Array.of(5n, 6n),
      text: column('a', null),
      total: Float64Array.of(5.5, 2),
      long: column(6n, 1n),
    });
    const result = await Stream.from(table).parallel().collect(collector);
    for (const [name, values] of Object.entries(expected())) {
      expect(ArrayBuffer.isView(values) ? result[name] : [...result[name]]).toEqual(
        ArrayBuffer.isView(values) ? values : [...values],
      );
    }
    expect([result.text.length, result.text.at(-2), result.text.at(2)]).toEqual([2, 'a', undefined]);
    expect(Stream.from(result).collect(L.groupingBy('text', L.summingLong('long')))).toEqual(
      new Map([
        ['a', 6n],
        [null, 1n],
      ]),
    );
  });

  test('a bin or the element itself may be a key', () => {
    expect(Stream.from(table).collect(L.tabulating([L.binning('price', 2)], { n: L.counting() }))).toEqual({
      price: Float64Array.of(0, 2, 4),
      n: Float64Array.of(1, 1, 1),
    });
    expect(Stream.from(table.small).collect(L.tabulating([L.identity], { n: L.counting() }))).toEqual({
      key: Int16Array.of(3, 1),
      n: Float64Array.of(2, 1),
    });
  });

  test('a name may not repeat a key field', () =>
    expectError(() => L.tabulating(['a'], { a: L.counting() }), TypeError, 'ARGUMENT', "'a'"));
});

test("a collector in Java's shape is told how the shape differs", async () => {
  const java = {
    supplier: () => () => [],
    accumulator: () => (list, item) => list.push(item),
    combiner: () => (left, right) => [...left, ...right],
    finisher: () => (list) => list,
  };
  for (const characteristics of [() => new Set(), new Set()])
    await expectError(
      () => L.Stream.of(1).collect({ ...java, characteristics }),
      TypeError,
      'ARGUMENT',
      "Java's shape",
    );
});

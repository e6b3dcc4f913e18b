// The oracle is a Map, an object or the function itself, read by hand.
import * as L from 'lanefold';
import { expect, test, vi } from 'vitest';
import { byHand, elementsOf, errorOf, expectError, expectOnEveryPath, useWorkersEagerly } from '../support/paths.js';
import { dice, seeded } from '../support/random.js';

useWorkersEagerly(300);

const { pick, int } = dice(seeded(3));
const column = (make) => Array.from({ length: 2000 }, make);
const table = {
  s: column(() => pick(['a', 'b', 'constructor', '__proto__', '1', 'null', null])),
  i: Int32Array.from(column(() => int(-2, 4))),
  x: column(() => pick([0, -0, 1, 1.5, NaN, null])),
  big: BigInt64Array.from(column(() => pick([1n, 2n, 2n ** 53n + 1n]))),
  at: column(() => pick([new Date(1), new Date(2), null])),
};
const shared = L.share(table);
const explained = (collector) => L.Stream.from(shared).parallel({ threads: 2 }).explain(collector);

const keys = ['a', 1, 2n, 0, NaN, 2 ** 53, new Date(2), null];
const mapTo = (values) => new Map(keys.map((key, i) => [key, values[i % values.length]]));

test.each([
  ['s', ['a', 'b', '1', null], [0, null, null, 7]],
  ['i', [1, 2, 0, 3], [1, 2, 3, null]],
  ['x', [-0, NaN, 1.5, undefined], [3, 4, null, 7]],
  ['big', [1n, 2n, 2n ** 53n, 2n ** 53n + 1n], [1, 2, 5, null]],
  ['at', [new Date(2), new Date(1), 2], [6, null, 2]],
])('the keys of a Map compare as those of groups do, and a bigint finds its number: %s', (name, values, expected) => {
  const find = L.lookup(name, mapTo([0, 1, 2, 3, 4, 5, 6, 7]));
  expect(values.map((value) => find({ [name]: value }))).toEqual(expected);
});

test('of an object, only the own properties are found, and never for a missing value', () => {
  const find = L.lookup(L.identity, JSON.parse('{ "1": "one", "null": "no", "__proto__": "own" }'));
  expect([1, 1n, '1', null, undefined, 'constructor', '__proto__', {}].map(find)).toEqual([
    'one',
    'one',
    'one',
    null,
    null,
    null,
    'own',
    null,
  ]);
});

test('the table is copied by the call', () => {
  const [map, object] = [new Map([['a', 1]]), { a: 1 }];
  const finders = [L.lookup('s', map), L.lookup('s', object)];
  map.clear();
  object.a = 2;
  expect(finders.map((find) => find({ s: 'a' }))).toEqual([1, 1]);
});

const TABLES = {
  strings: ['p', 'q', 'é', null],
  numbers: [0.1, -0, 0, NaN, 1e100, undefined],
  bigints: [1n, -(2n ** 63n)],
  booleans: [true, false, null],
  dates: [new Date(5), new Date(7)],
  anything: ['p', 1, -0, 0, 2n ** 70n, true],
};

test.each(Object.keys(TABLES))('a table of %s gives one answer on every path, and runs on workers', async (kind) => {
  for (const name of Object.keys(table)) {
    const find = L.lookup(name, mapTo(TABLES[kind]));
    const collector = L.combining({
      groups: L.groupingBy(find, L.counting()),
      passing: L.filtering(find, L.counting()),
      filled: L.filtering(L.isMissing(find), L.counting()),
      last: L.groupingBy('i', L.last(find)),
      ...((kind === 'numbers' || kind === 'bigints') && { sum: L.groupingBy('i', L.summarizingDouble(find)) }),
    });
    expect(explained(collector).workers).toBe(2);
    await expectOnEveryPath(table, collector, byHand(collector, elementsOf(table)));
  }
});

test('objects in a table stay the very objects', async () => {
  const [north, south] = [{ name: 'north' }, { name: 'south' }];
  const collector = L.groupingBy(L.lookup('s', { a: north, b: south }), L.counting());
  const groups = await L.Stream.from(shared).parallel().collect(collector);
  expect(groups.get(north)).toBe(table.s.filter((word) => word === 'a').length);
  expect(explained(collector).reason).toContain('holds objects');
});

test.each(Object.keys(table))('a function is called once for each value of %s that is present', async (name) => {
  const weigh = vi.fn((value) => (Object.is(value, -0) ? -0 : String(Number(value)).length - 1));
  const collector = L.summarizingDouble(L.lookup(name, weigh));
  const expected = byHand(collector, elementsOf(table));
  weigh.mockClear();
  expect(await L.Stream.from(shared).parallel().collect(collector)).toEqual(expected);
  const seen = weigh.mock.calls.map(([value]) => (Object.is(value, -0) ? '-0' : `${value?.valueOf()}`));
  expect(seen).toEqual([...new Set(seen)]);
  expect(seen).not.toContain('undefined');
  const keyed = L.groupingBy(L.lookup(name, weigh), L.counting());
  await expectOnEveryPath(table, keyed, byHand(keyed, elementsOf(table)), { records: false });
});

test('what a function throws reaches the caller, unless a filter keeps the value from it', async () => {
  const strict = L.lookup('s', (word) => {
    if (word === 'b') throw new RangeError('No b.');
    return word.length;
  });
  const stream = () => L.Stream.from(shared).parallel();
  expect((await errorOf(() => stream().collect(L.summingInt(strict)))).message).toContain('No b.');
  const others = table.s.filter((word) => word && word !== 'b');
  expect(await stream().filter(L.neq('s', 'b')).collect(L.summingInt(strict))).toBe(others.join('').length);
  await expectError(() => stream().collect(L.summingInt(L.lookup('s', String))), TypeError, 'VALUE_TYPE', 'row 0');
});

test('more different values than are remembered at once are all found', () => {
  const ids = Float64Array.from({ length: 1_200_000 }, (_, i) => i % 700_000);
  const sum = L.Stream.from(ids).collect(L.summingDouble(L.lookup(L.identity, (id) => id % 7)));
  expect(sum).toBe(ids.reduce((total, id) => total + (id % 7), 0));
});

test('explain suggests it only for a called function of one field of strings', () => {
  const unread = ((value) => value).bind(null);
  const reasonFor = (f) => explained(L.groupingBy(f, L.counting())).reason;
  for (const f of [(r) => unread(r.s), ({ s }) => unread(s)]) expect(reasonFor(f), String(f)).toContain("lookup('s', ");
  for (const f of [(r) => unread(r.s + r.i), (r) => unread(r.i)]) expect(reasonFor(f)).not.toContain('lookup');
});

test('anything else as the table is refused, and a function cannot be saved', async () => {
  await expectError(() => L.lookup('s', new Set()), TypeError, 'ARGUMENT', 'isIn');
  await expectError(() => L.lookup('s'), TypeError, 'ARGUMENT', 'a Map, a plain object, an array or a function');
  await expectError(() => L.toRecord(L.countingDistinct(L.lookup('s', String))), TypeError, 'NOT_PORTABLE', 'lookup');
});

test('an array or a typed array gives its item at an index', async () => {
  const source = { i: Array.from({ length: 3000 }, (_, row) => [0, 1, 2, -1, 3, 0.5, null, NaN, -0][row % 9]) };
  for (const items of [
    ['a', null, 'c'],
    Float32Array.of(0.5, NaN, 2),
    Int8Array.of(1, -1, 1),
    BigInt64Array.of(1n, 2n, 3n),
    [],
  ]) {
    const expected = byHand(
      L.groupingBy(({ i }) => items[i], L.counting()),
      elementsOf(source),
    );
    await expectOnEveryPath(source, L.groupingBy(L.lookup('i', items), L.counting()), expected);
  }
});

test('a list of keys finds its entry in a Map that groupingBy made', async () => {
  const column = (make) => Array.from({ length: 3000 }, (_, row) => make(row));
  const source = {
    a: column((row) => ['x', 'y', null][row % 3]),
    b: column((row) => row % 5),
    c: column((row) => new Date(row % 2)),
  };
  for (const keys of [['a'], ['a', 'b'], ['c', 'a', 'b']]) {
    const counts = L.Stream.from(source).limit(20).collect(L.groupingBy(keys, L.counting()));
    const expected = elementsOf(source).reduce((sum, row) => sum + (counts.get(keys.map((key) => row[key])) ?? 0), 0);
    await expectOnEveryPath(source, L.summingInt(L.lookup(keys, counts)), expected);
  }
  await expectError(() => L.lookup(['a', 'b'], new Map([['x', 1]])), TypeError, 'ARGUMENT', 'arrays of 2');
});

import * as L from 'lanefold';
import { describe, expect, test } from 'vitest';
import { byHand, expectError, plain } from '../support/paths.js';

const row = (id) => ({ id, k: `k${id % 3}`, x: id + 1, t: id });
const rows = (start, count) => Array.from({ length: count }, (_, i) => row(start + i));
const columnsOf = (some) => Object.fromEntries(Object.keys(some[0]).map((name) => [name, some.map((r) => r[name])]));
const refusing = (limit) => (x) => {
  if (x > limit) throw Object.assign(new RangeError('too large'), { code: 'mine' });
  return x;
};
const small = refusing(1e8);

describe.each([
  ['a string in a sum', L.mean('x'), { x: 'a' }, 'VALUE_TYPE'],
  ['a fraction among integers', L.summingInt('x'), { x: 0.5 }, 'VALUE_RANGE'],
  ['a string that is no decimal', L.summingDecimal('x', 2), { x: 'a' }, 'VALUE_TYPE'],
  ['a string after numbers', L.maximum('x'), { x: 'a' }, 'NOT_COMPARABLE'],
  ['a date after numbers', L.first('id', { by: 'x' }), { x: new Date(0) }, 'NOT_COMPARABLE'],
  ['a key that cannot be ranked', L.least(9000, L.comparing('x')), { x: 'a' }, 'NOT_COMPARABLE'],
  ['a tie that cannot be ranked', L.minAll(L.comparing('x')), { x: 'a' }, 'NOT_COMPARABLE'],
  ['a repeated key', L.toMap('id', 'x'), { id: 0 }, 'DUPLICATE_KEY'],
  ['a time that is text', L.recent({ by: 't', span: 9, step: 1 }, L.counting()), { t: 'noon' }, 'VALUE_TYPE'],
  ['a bad value in a late row', L.recent({ by: 't', span: 9, step: 1 }, L.mean('x')), { t: -99, x: '' }, 'VALUE_TYPE'],
  ['a selector that throws', L.mean((r) => small(r.x)), { x: 1e9 }],
  ['an operator that throws', L.reducing(0, 'x', (a, b) => small(a + b)), { x: 1e8 }],
])('%s', (_, leaf, fault, code) => {
  const collector = L.combining({
    n: L.counting(),
    missing: L.groupingBy('id', L.mean('t')),
    groups: L.groupingBy('k', L.teeing(L.counting(), leaf, Array.of)),
  });

  // After 600 rows, those that the kernels can take are in an open job.
  test.each([3, 600])('adds nothing after %i rows', (count) => {
    const live = L.accumulator(collector);
    const good = [];
    const calls = [
      (some) => some.map((each) => live.accept(each)),
      (some) => live.add(some),
      (some) => live.add(columnsOf(some)),
      (some) => live.add(some.values()),
    ];
    for (const call of calls) {
      const before = rows(good.length, count);
      call(before);
      good.push(...before);
      const bad = { ...row(30_000), ...fault };
      const around = call === calls[0] ? [] : rows(20_000, count).map((each) => ({ ...each, t: null }));
      expect(() => call([...around, bad])).toThrow(
        expect.objectContaining({ code: code ? `ERR_LANEFOLD_${code}` : 'mine' }),
      );
      const after = rows(good.length, 3);
      call(after);
      good.push(...after);
    }
    expect(plain(live.result())).toEqual(plain(byHand(collector, good)));
  });
});

test('many strings after numbers are refused at once, also after a restart', () => {
  const collector = L.groupingBy('k', L.maximum('x'));
  const from = L.Stream.of({ k: 'old', x: 1 }).collect(L.toRecord(collector));
  const live = L.accumulator(collector, { from });
  for (let i = 0; i < 1000; i++) live.accept({ k: 'new', x: 'a' });
  expect(() => live.accept({ k: 'old', x: 'b' })).toThrow(/Cannot compare/);
  expect([...live.result()]).toEqual([
    ['old', 1],
    ['new', 'a'],
  ]);
});

test('an error names the row of its batch', async () => {
  const live = L.accumulator(L.summingInt('x'));
  live.add(rows(0, 500));
  await expectError(() => live.add({ x: [1, 2, 2.5] }), RangeError, 'VALUE_RANGE', 'in row 2');
});

test('a field must be in some element, and in every table', async () => {
  const live = L.accumulator(L.mean('ms'));
  await expectError(() => live.add([{ millis: 1 }]), TypeError, 'UNKNOWN_FIELD', "'ms'", "'millis'");
  live.accept({ millis: 1 });
  await expectError(() => live.result(), TypeError, 'UNKNOWN_FIELD', "'ms'", "'millis'");
  live.accept({ ms: 4 });
  live.add([{}]);
  live.add(new Set([{}]));
  await expectError(() => live.add({ millis: [1] }), TypeError, 'UNKNOWN_FIELD', "'ms'");
  expect(live.result()).toBe(4);
});

const CALLS = { accept: row(1), add: [], result: undefined, advance: 0, toRecord: undefined };

test.each(Object.entries(CALLS))('%s after close is an error', async (method, argument) => {
  const live = L.accumulator(L.counting());
  live[Symbol.dispose]();
  live.close();
  await expectError(() => live[method](argument), Error, 'CLOSED', method);
});

test.each(Object.entries({ ...CALLS, close: undefined }))(
  '%s from a selector is an error',
  async (method, argument) => {
    const live = L.accumulator(L.mean((r) => (r.id === 400 ? live[method](argument) : r.x)));
    for (const each of rows(0, 400)) live.accept(each);
    await expectError(() => live.accept(row(400)), Error, 'REENTRANT', method);
    await expectError(() => live.add(rows(399, 2)), Error, 'REENTRANT', method);
    expect(live.result()).toBe(200.5);
  },
);

test('what it cannot take is refused with a cure', async () => {
  const own = L.Collector.of(Array, Array.of, Array.of);
  await expectError(() => L.accumulator(L.groupingBy('k', own)), TypeError, 'ARGUMENT', 'built-in');
  await expectError(() => L.accumulator(L.counting(), { from: 'x' }), TypeError, 'ARGUMENT', 'Uint8Array');
  const from = L.accumulator(L.counting()).toRecord();
  await expectError(() => L.accumulator(L.mean('x'), { from }), Error, 'RECORD_MISMATCH', 'counting()');
  const live = L.accumulator(L.mean((x) => x));
  await expectError(() => live.toRecord(), TypeError, 'NOT_PORTABLE', 'function');
  await expectError(() => live.add(L.Stream.of(1).parallel()), TypeError, 'SOURCE', 'Add each batch');
  await expectError(() => live.add((async function* () {})()), TypeError, 'SOURCE', 'Add each batch');
  await expectError(() => live.advance('now'), TypeError, 'ARGUMENT', 'advance');
  await expectError(() => live.advance(new Date(NaN)), RangeError, 'ARGUMENT', 'advance');
  const list = [];
  await expectError(() => L.accumulator(L.toCollection(() => list)).result(), TypeError, 'ARGUMENT', 'a new one');
});

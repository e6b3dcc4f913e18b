// The oracle is a stable sort, and a count in a Map.
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { elementsOf, expectError, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly(700);

const { pick, int, chance } = dice(seeded(5));
const column = (make) => Array.from({ length: 5000 }, (_, row) => make(row));
const orNull = (make) => column((row) => (chance(0.2) ? null : make(row)));
const table = {
  k: Int32Array.from(column(() => int(0, 300))),
  rising: Float64Array.from(column((row) => row >> 3)),
  x: orNull(() => int(-20, 20) / 4),
  big: BigInt64Array.from(column(() => 2n ** 60n + BigInt(int(0, 9)))),
  at: orNull(() => new Date(int(0, 50))),
  s: orNull(() => pick(['', 'a', 'é', '\uff5e', '😀', 'a long string that fills two vectors ']) + int(0, 9)),
  half: orNull(() => pick(['\ud83d', '😀', 'z'])),
  b: orNull(() => chance(0.5)),
};
const rows = elementsOf(table);
const FIELDS = Object.keys(table).slice(1);
const present = (some, ...names) => some.filter((row) => names.every((name) => row[name] !== null));

function inGroups(answer) {
  const groups = new Map();
  for (const row of rows) groups.set(row.k, [...(groups.get(row.k) ?? []), row]);
  return new Map([...groups].map(([key, some]) => [key, answer(some)]));
}

async function expectAloneAndInGroups(collector, answer) {
  const both = L.combining({ all: collector, each: L.groupingBy('k', collector) });
  expect(L.Stream.from(L.share(table)).parallel({ threads: 2 }).explain(both).workers).toBe(2);
  await expectOnEveryPath(table, both, { all: answer(rows), each: inGroups(answer) });
}

test.each([undefined, ...FIELDS])('first and last by %s are the ends of a stable sort', async (by) => {
  for (const name of ['x', 's', 'b', pick(['big', 'at', 'half'])]) {
    const collector = L.teeing(L.first(name, { by }), L.last(name, { by }), (...ends) => ends);
    await expectAloneAndInGroups(collector, (some) => {
      const sorted = by
        ? present(some, name, by).sort((a, b) => (a[by] > b[by]) - (a[by] < b[by]))
        : present(some, name);
      return [sorted[0]?.[name], sorted.at(-1)?.[name]];
    });
  }
});

test('without a selector they give the element, which may be a row', async () => {
  await expectAloneAndInGroups(L.last({ by: 'rising' }), (some) => some.at(-1));
  await expectAloneAndInGroups(L.first(), (some) => some[0]);
  await expectOnEveryPath(
    [null, NaN, 1, -0, null],
    L.teeing(L.first(), L.last(), (...ends) => ends),
    [NaN, -0],
  );
  await expectOnEveryPath([null], L.last(), undefined);
});

test.each(FIELDS)('the least and the greatest of %s are those of JavaScript', async (name) => {
  const collector = L.teeing(L.minimum(name), L.maximum(name), (...ends) => ends);
  await expectAloneAndInGroups(collector, (some) => {
    const sorted = present(some, name)
      .map((row) => row[name])
      .sort((a, b) => (a > b) - (a < b));
    return [sorted[0], sorted.at(-1)];
  });
});

test('the extremes of what a function gives call it once for each row', async () => {
  let calls = 0;
  const collector = L.groupingBy(
    'k',
    L.maximum((r) => (++calls && r.s) ?? undefined),
  );
  const greatest = await L.Stream.from(L.share(table)).parallel().collect(collector);
  expect(greatest).toEqual(
    inGroups((some) =>
      present(some, 's')
        .map(({ s }) => s)
        .sort()
        .at(-1),
    ),
  );
  expect(calls).toBe(rows.length);
  const mixed = L.minimum((r) => (r.rising < calls / 1000 ? 1 : 'a'));
  await expectError(() => L.Stream.from(table).collect(mixed), TypeError, 'NOT_COMPARABLE', 'row 40');
});

test('texts that have been beaten are dropped, and the best are still right', () => {
  const text = (row) => `${'a long prefix '.repeat(9)}${String(row).padStart(6, '0')}`;
  const rising = {
    k: new Int32Array(120_000).map((_, row) => row % 9000),
    s: Array.from({ length: 120_000 }, (_, row) => text(row)),
  };
  const best = L.Stream.from(rising).collect(L.groupingBy('k', L.mapping('s', L.greatest(2, L.naturalOrder()))));
  expect(best.get(0)).toEqual([text(117_000), text(108_000)]);
  expect([...best].every(([k, [top]]) => top === text(k + (k < 3000 ? 117_000 : 108_000)))).toBe(true);
});

test.each(FIELDS)('the most frequent of %s come first, and on a tie the first met', async (name) => {
  for (const n of [0, 2, 100])
    await expectAloneAndInGroups(L.mostFrequent(n, name), (some) => {
      const counts = new Map();
      for (const { [name]: value } of present(some, name))
        counts.set(value.valueOf(), [value, (counts.get(value.valueOf())?.[1] ?? 0) + 1]);
      return [...counts.values()].sort((a, b) => b[1] - a[1]).slice(0, n);
    });
});

test('bad arguments and keys are errors', async () => {
  await expectError(() => L.first('x', { order: 't' }), TypeError, 'ARGUMENT', 'by');
  await expectError(() => L.last('x', { by: 1 }), TypeError, 'ARGUMENT', 'the by of last');
  await expectError(() => L.mostFrequent(-1), RangeError, 'ARGUMENT', 'the n of mostFrequent');
  const mixed = { x: [1, 2], t: [1, 'a'] };
  await expectError(
    () => L.Stream.from(mixed).collect(L.first('x', { by: 't' })),
    TypeError,
    'NOT_COMPARABLE',
    'row 1',
  );
  await expectError(
    () => L.Stream.from(mixed).collect(L.first('x', { by: 'time' })),
    TypeError,
    'UNKNOWN_FIELD',
    'time',
  );
});

test('a text that has lost in all the groups so far still wins in one that comes later', async () => {
  const words = Array.from({ length: 500 }, (_, i) => `word ${1000 + i}`);
  const k = Int32Array.from({ length: 60_000 }, (_, row) => int(0, 2 + Math.floor(row / 7000)));
  // Each later group has only words that are worse, whichever way they are ranked, than the best of the earlier ones.
  const s = Array.from(k, (group) => (chance(0.1) ? null : words[int(20 * group, 499 - 20 * group)]));
  const ends = L.teeing(L.minimum('s'), L.maximum('s'), (...both) => both);
  const expected = new Map([...new Set(k)].map((group) => [group, [words[20 * group], words[499 - 20 * group]]]));
  await expectOnEveryPath({ k, s }, L.groupingBy('k', ends), expected, { objects: false });
});

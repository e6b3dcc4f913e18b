import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { elementsOf, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';
import { dice, seeded } from '../../support/random.js';

useWorkersEagerly();

test('a missing tie-breaker loses the tie, unless it is placed', async () => {
  const table = { a: [2, 2, 1, 1, 2], b: [null, 5, null, 7, 6] };
  const byB = (order) => L.comparing('a').thenComparing('b', order);
  await expectOnEveryPath(table, L.minBy(byB()), { a: 1, b: 7 });
  await expectOnEveryPath(table, L.maxBy(byB()), { a: 2, b: 6 });
  await expectOnEveryPath(table, L.minBy(byB().reversed()), { a: 2, b: 6 });
  await expectOnEveryPath(table, L.minBy(byB(L.nullsFirst(L.naturalOrder()))), { a: 1, b: null });
  await expectOnEveryPath(table, L.maxAll(byB(L.nullsLast(L.naturalOrder()))), [{ a: 2, b: null }]);
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])("each group's best rows are those that sorting it gives: seed %i", async (seed) => {
  const { int, pick, chance } = dice(seeded(seed));
  const [rows, groups, n] = [int(2000, 6000), pick([1, 7, 900]), pick([1, 2, 16, 17, 50, 400])];
  const column = (make) => Array.from({ length: rows }, (_, row) => make(row));
  const table = {
    id: Int32Array.from(column((row) => row)),
    k: Int32Array.from(column(() => int(1, groups))),
    a: column((row) => (chance(0.1) ? null : seed % 2 ? int(0, 20) : row >> 3)),
    b: column(() => (chance(0.3) ? null : pick(['x', 'y', 'z']))),
    c: column(() => (chance(0.3) ? null : BigInt(int(-2, 2)))),
  };
  const descending = (x, y) => (x === y ? 0 : x === null ? 1 : y === null ? -1 : x > y ? -1 : 1);
  const order = (x, y) => descending(x.a, y.a) || descending(x.b, y.b) || descending(x.c, y.c);
  const sorted = new Map();
  for (const row of elementsOf(table)) sorted.set(row.k, [...(sorted.get(row.k) ?? []), row]);
  const expected = [...sorted.values()].map((all) => {
    const best = all.filter(({ a }) => a !== null).sort(order);
    return { top: best.slice(0, n), ties: best.filter((row) => order(row, best[0]) === 0), first: best[0] };
  });
  const comparator = L.comparing('a').thenComparing('b').thenComparing('c');
  const collector = L.groupingBy(
    'k',
    L.combining({ top: L.greatest(n, comparator), ties: L.maxAll(comparator), first: L.maxBy(comparator) }),
  );
  expect(L.Stream.from(table).explain(collector).engine).toBe('wasm');
  await expectOnEveryPath(table, collector, expected, { view: (map) => [...map.values()] });
});

// Ranks of so many rows that they are dealt into cells several times over. The oracle is the comparator itself, called by a sort.
import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { dice, seeded } from '../../support/random.js';

const { int, pick, random } = dice(seeded(3));
const ROWS = 150_000;

const KINDS = {
  'all different': () => random() - 0.5,
  'mostly alike': () => (int(0, 9) ? 7 : int(0, 99) / 8),
  'crowded at every scale': () => 1 + pick([0, 1, 1, 1]) * 2 ** -int(0, 52) + int(0, 3) * 2 ** -52,
  'of every sort': () =>
    pick([NaN, -0, 0, Infinity, -Infinity, null, Number.MIN_VALUE, (random() - 0.5) * 10 ** int(-300, 300)]),
};

test.each(Object.keys(KINDS))('values that are %s', (kind) => {
  const rows = Array.from({ length: ROWS }, () => ({
    key: int(0, 1) * int(0, 3000),
    x: KINDS[kind](),
    tag: pick(['b', 'a', 'é']),
  }));
  const table = L.Stream.from(rows).collect(L.toTable());
  const byX = L.comparing('x', L.nullsLast(L.naturalOrder()));
  for (const [keys, order] of [
    [[], byX],
    [['key'], byX.reversed().thenComparing('tag')],
  ]) {
    const groupOf = (row) => (keys.length > 0 ? rows[row].key : 0);
    const sorted = [...rows.keys()].sort((a, b) => groupOf(a) - groupOf(b) || order(rows[a], rows[b]));
    const expected = new Array(ROWS);
    for (let i = 0, first = 0; i < ROWS; i++) {
      const [row, before] = [sorted[i], sorted[i - 1]];
      if (i > 0 && groupOf(row) !== groupOf(before)) first = i;
      expected[row] = i > first && order(rows[before], rows[row]) === 0 ? expected[before] : i - first + 1;
    }
    const found = L.Stream.from(table).collect(keys.length > 0 ? L.over(keys, L.ranking(order)) : L.ranking(order));
    expect(found.toArray().findIndex((rank, row) => rank !== expected[row])).toBe(-1);
  }
});

import * as L from 'lanefold';
import { expect, test } from 'vitest';
import { byHand, elementsOf, expectOnEveryPath, useWorkersEagerly } from '../../support/paths.js';

useWorkersEagerly();

test('groups of every size get the sketches that the four functions make', async () => {
  const k = Int32Array.from({ length: 40_000 }, (_, row) => Math.clz32(Math.imul(row + 1, 0x9e3779b9)));
  const table = { k, x: Float64Array.from(k, (_, row) => row / 3) };
  const collector = L.groupingBy('k', L.approximateCountingDistinct('x'));
  const expected = byHand(collector, elementsOf(table));
  for (const [key, estimate] of expected)
    expect(Math.abs(estimate / k.filter((other) => other === key).length - 1)).toBeLessThan(0.03);
  await expectOnEveryPath(table, collector, expected);
});

test('more strings than one dictionary holds are still counted and compared', async () => {
  const table = { id: Array.from({ length: 150_000 }, (_, row) => `id${row % 140_000}`) };
  const collector = L.combining({
    about: L.approximateCountingDistinct('id'),
    twice: L.filtering(L.isIn('id', ['id7', 'id139999']), L.counting()),
  });
  await expectOnEveryPath(table, collector, { about: byHand(collector, elementsOf(table)).about, twice: 3 });
});

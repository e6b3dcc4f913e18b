// Functions that have to be called, and the lookups that spare that.
import * as L from 'lanefold';
import { alone } from '../alone.js';
import { checked, type Jobs, type Race } from '../contender.js';
import { integers } from '../data.js';
import type { Harness } from '../harness.js';
import { hasChromium, inChromium } from '../in-chromium.js';
import { orders, state } from '../pages/orders.js';

type Orders = ReturnType<typeof orders>;

const CALLED: Jobs<Orders & { shared: Orders }> = {
  'a called function of two fields': ({ price, qty, shared }) => ({
    lanefold: () => L.Stream.from(shared).collect(L.summingDouble((r) => r.price * r.qty * state.rate)),
    'JS loop': alone('ratedTotalLoop', price, qty, state),
    targets: { 'JS loop': 1 / 4 },
  }),
};

if (hasChromium)
  CALLED['a called function of two fields, in Chromium'] = () => ({
    lanefold: inChromium('called'),
    'JS loop': inChromium('loop'),
    targets: { 'JS loop': 1 / 12 },
  });

function lookups(count: number): Jobs<{ shared: { name: L.Column<string> } }> {
  const zones = new Map(Array.from({ length: count }, (_, i) => [`name ${i}`, `zone ${i % 8}`]));
  const countBy = (shared: { name: L.Column<string> }, key: L.Selector<{ name: string }>) =>
    checked(
      () => L.Stream.from(shared).parallel().collect(L.groupingBy(key, L.counting())),
      (counts) => [...counts.values()].reduce((sum, each) => sum + each),
    );
  const race = (shared: { name: L.Column<string> }, key: L.Selector<{ name: string }>): Race => ({
    lanefold: countBy(shared, key),
    'lanefold, by the key itself': countBy(shared, 'name'),
    targets: { 'lanefold, by the key itself': 0.7 },
  });
  return {
    'count by a lookup in a Map': ({ shared }) => race(shared, L.lookup('name', zones)),
    'count by a lookup with a function': ({ shared }) =>
      race(
        shared,
        L.lookup('name', (name: string) => zones.get(name)),
      ),
  };
}

export default async function functions(harness: Harness): Promise<void> {
  await harness.on(
    '4 million orders',
    () => {
      const table = orders();
      const shared = L.share(table);
      return { ...table, shared, close: () => L.release(shared) };
    },
    CALLED,
  );
  for (const count of [20, 2000])
    await harness.on(
      `${count} strings`,
      () => {
        const names = Array.from({ length: count }, (_, i) => `name ${i}`);
        const shared = L.share({ name: Array.from(integers(3, 0, count - 1, 2 ** 23), (i) => names[i]) });
        return { shared, close: () => L.release(shared) };
      },
      lookups(count),
    );
}

// Users' functions: those that are read, beside formulas and loops; those that have to be called; and lookups.
import * as L from 'lanefold';
import { alone } from '../alone.js';
import { checked, type Jobs, type Race } from '../contender.js';
import { filled, integers } from '../data.js';
import type { Harness } from '../harness.js';
import { hasChromium, inChromium } from '../in-chromium.js';
import { orders, scoreOf } from '../pages/orders.js';

type Orders = ReturnType<typeof orders>;

const CALLED: Jobs<Orders & { shared: Orders }> = {
  'a called function that hands its row on': ({ price, qty, shared }) => ({
    lanefold: () =>
      L.Stream.from(shared)
        .filter((r) => scoreOf(r) > 20)
        .collect(L.summingDouble('price')),
    'JS loop': alone('scoredTotalLoop', price, qty),
    targets: { 'JS loop': 0.2 },
  }),
};

if (hasChromium)
  CALLED['a called function of two fields, in Chromium'] = () => ({
    lanefold: inChromium('called'),
    'JS loop': inChromium('loop'),
    targets: { 'JS loop': 1 / 12 },
  });

const ROWS = 2 ** 23;
const [gain, limit] = [1.5, 600];
const curve = Float64Array.from({ length: 4096 }, (_, i) => Math.sqrt(i));

const curved = (raw: Uint8Array | Uint16Array): Race => ({
  lanefold: () => L.Stream.from(raw).collect(L.summingDouble((value) => curve[value])),
  'JS loop': alone('curveLoop', raw, curve),
  targets: { 'JS loop': 1 },
});

const ON_ARRAYS: Jobs<{ values: Float64Array; raw: Int32Array }> = {
  'a sum of Math.min(x * gain, limit)': ({ values }) => ({
    lanefold: () => L.Stream.from(values).collect(L.summingDouble((x) => Math.min(x * gain, limit))),
    'JS loop': alone('limitedLoop', values, gain, limit),
    targets: { 'JS loop': 1 },
  }),
  'a sum of curve[raw], of 8 bits': ({ raw }) => curved(Uint8Array.from(raw)),
  'a sum of curve[raw], of 12 bits': ({ raw }) => curved(Uint16Array.from(raw)),
};

interface Sale {
  day: Date;
  price: number;
  item: number;
  region: string;
}

type Sales = { day: L.Column<Date>; price: Float64Array; item: Int32Array; region: L.Column<string> };

const regions = Array.from({ length: 20 }, (_, i) => `region ${i}`);
const zones = new Map(regions.map((region, i) => [region, `zone ${i % 4}`]));
const watched = new Set(Array.from({ length: 5000 }, (_, i) => 7 * i));
const [from, to, rate] = [new Date('2025-02-01'), new Date('2025-06-01'), 1.0853];

function kindOf(sale: Sale): string {
  if (sale.price > 400) return 'dear';
  return sale.item < 5000 ? 'basic' : 'other';
}

type SaleCollector = () => L.Collector<Sale, unknown, unknown>;
const revenue = L.summingDouble<Sale>('price');

/** Each job as a function, and in formulas. */
const TWINS: Record<string, readonly [SaleCollector, SaleCollector]> = {
  'a filter between outer dates': [
    () => L.filtering((r) => r.day >= from && r.day < to, revenue),
    () => L.filtering(L.and(L.gte('day', from), L.lt('day', to)), revenue),
  ],
  'a sum by an outer rate': [
    () => L.summingDouble((r) => r.price * rate),
    () => L.summingDouble(L.times('price', rate)),
  ],
  'a filter by an outer Set': [
    () => L.filtering((r) => watched.has(r.item), revenue),
    () => L.filtering(L.isIn('item', watched), revenue),
  ],
  'groups by getUTCHours': [
    () => L.groupingBy((r) => r.day.getUTCHours(), revenue),
    () => L.groupingBy(L.datePart('hour', 'day'), revenue),
  ],
  'groups by an outer Map': [
    () => L.groupingBy((r) => zones.get(r.region), revenue),
    () => L.groupingBy(L.lookup('region', zones), revenue),
  ],
  'groups by a helper': [
    () => L.groupingBy((r) => kindOf(r), revenue),
    () =>
      L.groupingBy(
        L.when(
          L.gt('price', 400),
          L.constant('dear'),
          L.when(L.lt('item', 5000), L.constant('basic'), L.constant('other')),
        ),
        revenue,
      ),
  ],
  'the first ten by a comparator': [
    () => L.least(10, (a: Sale, b: Sale) => b.price - a.price || a.item - b.item),
    () => L.least(10, L.comparing<Sale>('price').reversed().thenComparing('item')),
  ],
};

function figuresOf(result: unknown): unknown {
  return result instanceof Map ? [...result.values()] : Array.isArray(result) ? result.map(({ item }) => item) : result;
}

const BESIDE_FORMULAS: Jobs<{ shared: Sales }> = Object.fromEntries(
  Object.entries(TWINS).map(([name, twins]) => [
    name,
    ({ shared }: { shared: Sales }): Race => {
      const [lanefold, formulas] = twins.map((collector) =>
        checked(() => L.Stream.from<Sale>(shared).parallel().collect(collector()), figuresOf),
      );
      return { lanefold, 'lanefold, in formulas': formulas, targets: { 'lanefold, in formulas': 0.9 } };
    },
  ]),
);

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
  const prices = (): Float64Array => filled(Float64Array, 1, (random) => Math.floor(50_000 * random()) / 100, ROWS);
  await harness.on(
    '8 million numbers in an ordinary array',
    () => ({ values: prices(), raw: integers(2, 0, 4095, ROWS) }),
    ON_ARRAYS,
  );
  await harness.on(
    '8 million shared sales',
    () => {
      const day = Array.from({ length: ROWS }, (_, row) => new Date(Date.UTC(2025, 0) + 3700 * row));
      const region = Array.from(integers(3, 0, 19, ROWS), (i) => regions[i]);
      const shared = L.share({ day, price: prices(), item: integers(2, 0, 99_999, ROWS), region });
      return { shared, close: () => L.release(shared) };
    },
    BESIDE_FORMULAS,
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

// Whole jobs in the spelling that a user would try first.

import { makeVector, Table, Utf8, vectorFromArray } from 'apache-arrow';
import * as d3 from 'd3-array';
import * as L from 'lanefold';
import pl from 'nodejs-polars';
import { alone } from '../alone.js';
import { checked, type Jobs, type Race } from '../contender.js';
import { DOUBLES, filled, integers, labels, type Sale, salesOf } from '../data.js';
import { mapFigures, tableFigures } from '../figures.js';
import type { Harness } from '../harness.js';
import { type Loaded, onLoaded } from '../loaded.js';
import { onWorkers, polarsFigures } from './common.js';

const { col, lit } = pl;
const AHEAD = { DuckDB: 1.5, Polars: 1.5 };

function orders(rows: number) {
  const doubles = (seed: number, most: number): Float64Array => Float64Array.from(integers(seed, 1, most, rows));
  return {
    k: integers(6, 0, 99, rows),
    price: DOUBLES.prices(rows),
    qty: doubles(22, 50),
    a: doubles(23, 9),
    b: doubles(24, 9),
  };
}
type Orders = ReturnType<typeof orders>;

function revenuePeers({ table, duckdb, polars }: Loaded<Orders>): Race {
  return {
    'JS loop': alone('revenueLoop', table.k, table.price, table.qty),
    DuckDB: duckdb.rows('select k, sum(price * qty) as r from t group by k', 'sum(r)'),
    Polars: checked(
      () =>
        polars
          .lazy()
          .groupBy('k')
          .agg(col('price').mul(col('qty')).sum())
          .collectSync(),
      polarsFigures('price'),
    ),
    targets: { ...AHEAD, 'JS loop': 1.5 },
  };
}

function withOuterVariable(table: Orders, shared: Orders): Race {
  const rate = 1 + table.k.length / 2 ** 30;
  return {
    lanefold: checked(
      () =>
        L.Stream.from(shared).collect(
          L.groupingBy(
            'k',
            L.summingDouble((r) => r.price * r.qty * rate),
          ),
        ),
      mapFigures,
    ),
    'JS loop': alone('ratedRevenueLoop', table.k, table.price, table.qty, rate),
    targets: { 'JS loop': 0.167 },
  };
}

const ON_ORDERS: Jobs<Loaded<Orders>> = {
  'price * qty by key, as arrows': (data) => ({
    lanefold: checked(
      () =>
        onWorkers(
          data.shared,
          L.groupingBy(
            (r) => r.k,
            L.summingDouble((r) => r.price * r.qty),
          ),
        ),
      mapFigures,
    ),
    ...revenuePeers(data),
  }),
  'price * qty by key, as formulas': (data) => ({
    lanefold: checked(
      () => onWorkers(data.shared, L.groupingBy('k', L.summingDouble(L.times('price', 'qty')))),
      mapFigures,
    ),
    ...revenuePeers(data),
  }),
  'sum of squares, by an arrow': ({ table, shared }) => ({
    lanefold: () =>
      L.Stream.from(shared.price)
        .parallel({ threads: 2 })
        .mapToDouble((x) => x * x)
        .sum(),
    'JS loop': alone('squaresLoop', table.price),
    targets: { 'JS loop': 1.5 },
  }),
  'an outer variable, 5 columns': ({ table, shared }) => withOuterVariable(table, shared),
  'an outer variable, 50 columns': ({ table, shared }) =>
    withOuterVariable(table, { ...Object.fromEntries(d3.range(45).map((i) => [`c${i}`, shared.a])), ...shared }),
};

/** Rows in the shape of TPC-H's lineitem. Dates are days since 1970, and the two flags are numbered. */
function lineitem(rows = 6e6) {
  const hundredths = (seed: number, most: number): Float64Array =>
    filled(Float64Array, seed, (random) => Math.floor(random() * (most + 1)) / 100, rows);
  const shipdate = integers(31, 8036, 10_561, rows);
  const quantity = Float64Array.from(integers(32, 1, 50, rows));
  return {
    shipdate,
    quantity,
    price: filled(
      Float64Array,
      33,
      (random, row) => (quantity[row] * Math.floor(90_000 + random() * 120_000)) / 100,
      rows,
    ),
    discount: hundredths(34, 10),
    tax: hundredths(35, 8),
    flag: filled(Int32Array, 36, (random, row) => (shipdate[row] > 9283 ? 1 : random() < 0.5 ? 0 : 2), rows),
    status: shipdate.map((day) => Number(day > 9298)),
  };
}

const TPC_H: Jobs<Loaded<ReturnType<typeof lineitem>>> = {
  'TPC-H Q1, as arrows': ({ shared, duckdb, polars }) => {
    const names = ['qty', 'base', 'net', 'charge', 'avgQty', 'avgPrice', 'avgDiscount', 'n'];
    const net = col('price').mul(lit(1).sub(col('discount')));
    const expressions = [
      ...[col('quantity'), col('price'), net, net.mul(lit(1).add(col('tax')))].map((value) => value.sum()),
      ...['quantity', 'price', 'discount'].map((name) => col(name).mean()),
      col('tax').count(),
    ];
    return {
      lanefold: checked(
        () =>
          L.Stream.from(shared)
            .parallel({ threads: 2 })
            .filter((r) => r.shipdate <= 10_471)
            .collect(
              L.tabulating(['flag', 'status'], {
                qty: L.summingDouble((r) => r.quantity),
                base: L.summingDouble((r) => r.price),
                net: L.summingDouble((r) => r.price * (1 - r.discount)),
                charge: L.summingDouble((r) => r.price * (1 - r.discount) * (1 + r.tax)),
                avgQty: L.averagingDouble((r) => r.quantity),
                avgPrice: L.averagingDouble((r) => r.price),
                avgDiscount: L.averagingDouble((r) => r.discount),
                n: L.counting(),
              }),
            ),
        tableFigures(...names),
      ),
      DuckDB: duckdb.rows(
        `select flag, status, sum(quantity) qty, sum(price) base, sum(price * (1 - discount)) net,
           sum(price * (1 - discount) * (1 + tax)) charge, avg(quantity) avgQty, avg(price) avgPrice,
           avg(discount) avgDiscount, count(*) n from t where shipdate <= 10471 group by all`,
        names.map((name) => `sum(${name})`).join(),
      ),
      Polars: checked(
        () =>
          polars
            .lazy()
            .filter(col('shipdate').ltEq(10_471))
            .groupBy(['flag', 'status'])
            .agg(...expressions.map((value, i) => value.alias(names[i])))
            .collectSync(),
        polarsFigures(...names),
      ),
      targets: AHEAD,
    };
  },
  'TPC-H Q6, as arrows': ({ shared, duckdb, polars }) => ({
    lanefold: () =>
      L.Stream.from(shared)
        .parallel({ threads: 2 })
        .filter(
          (r) => r.shipdate >= 8766 && r.shipdate < 9131 && r.discount >= 0.05 && r.discount <= 0.07 && r.quantity < 24,
        )
        .collect(L.summingDouble((r) => r.price * r.discount)),
    DuckDB: duckdb.row(
      'select sum(price * discount) from t where shipdate >= 8766 and shipdate < 9131 and discount between 0.05 and 0.07 and quantity < 24',
    ),
    Polars: () =>
      polars
        .lazy()
        .filter(
          [
            col('shipdate').gtEq(8766),
            col('shipdate').lt(9131),
            col('discount').gtEq(0.05),
            col('discount').ltEq(0.07),
            col('quantity').lt(24),
          ].reduce((all, test) => all.and(test)),
        )
        .select(col('price').mul(col('discount')).sum())
        .collectSync()
        .row(0),
    targets: AHEAD,
  }),
};

const ON_OBJECTS: Jobs<Sale[]> = {
  'averages by a string': (sales) => ({
    lanefold: checked(
      () =>
        L.Stream.from(sales).collect(
          L.groupingBy(
            (s) => s.city,
            L.averagingDouble((s) => s.price),
          ),
        ),
      mapFigures,
    ),
    'lanefold, by name': checked(
      () => L.Stream.from(sales).collect(L.groupingBy('city', L.averagingDouble('price'))),
      mapFigures,
    ),
    'JS Map loop': alone('objectMeansLoop', sales.length),
    'd3.rollup': alone('d3Rollup', sales.length),
    targets: { 'JS Map loop': 0.75, 'd3.rollup': 3 },
  }),
};

/** Users' processes have run other jobs, so the library's call sites have seen many functions and kinds of array. */
function runOtherJobs(): void {
  const sales = salesOf(20_000);
  const table = orders(20_000);
  const scale = sales.length;
  const inputs = [
    sales.map(({ units }) => units),
    sales.map(({ price }) => price),
    [null, ...sales.map(({ price }) => price)],
  ];
  for (let round = 0; round < 5; round++) {
    for (const values of inputs) L.Stream.from(values).collect(L.summarizingDouble());
    for (const f of [
      (s: Sale) => s.units * scale,
      (s: Sale) => s.city.length,
      (s: Sale) => Math.round(s.price),
      (s: Sale) => s.price + scale,
      (s: Sale) => s.units,
    ])
      L.Stream.from(sales).collect(L.groupingBy(f, L.averagingDouble(f)));
    for (const name of ['price', 'qty', 'a', 'b', 'k'] as const)
      L.Stream.from(table)
        .filter((r) => r[name] < scale)
        .collect(
          L.groupingBy(
            (r) => String(r.k),
            L.summingInt((r) => Math.round(r.a)),
          ),
        );
  }
}

export default async function ordinary(harness: Harness): Promise<void> {
  runOtherJobs();
  await onLoaded(harness, 'shared orders', () => orders(2 ** 23), ON_ORDERS);
  await onLoaded(harness, 'shared lineitem', lineitem, TPC_H);
  await harness.on('a plain array', () => [...DOUBLES.prices(4e6)], {
    summary: (values) => {
      return {
        lanefold: checked(
          () => L.Stream.from(values).collect(L.summarizingDouble()),
          (s) => [s.count, s.sum, s.min, s.max],
        ),
        'JS loop': alone('arraySummaryLoop', values.length),
        'd3-array': alone('d3ArraySummary', values.length),
        targets: { 'JS loop': 0.5, 'd3-array': 4 },
      };
    },
  });
  await harness.on('two million objects', () => salesOf(2e6), ON_OBJECTS);
  await harness.on('Arrow, not shared', () => ({ k: labels(integers(6, 0, 99, 4e6), 3), x: DOUBLES.prices(4e6) }), {
    'averages by a Utf8 key': ({ k, x }) => {
      const table = new Table({ k: vectorFromArray(k, new Utf8()), x: makeVector(x) });
      const frame = pl.DataFrame([pl.Series('k', k), pl.Series('x', x)]);
      return {
        lanefold: checked(
          () => L.Stream.from<{ k: string; x: number }>(table).collect(L.groupingBy('k', L.averagingDouble('x'))),
          mapFigures,
        ),
        Polars: checked(() => frame.lazy().groupBy('k').agg(col('x').mean()).collectSync(), polarsFigures('x')),
        targets: { Polars: 1 },
      };
    },
  });
}

import type { Collector } from 'lanefold';
import {
  averagingDouble,
  averagingInt,
  collectingAndThen,
  combining,
  comparingDouble,
  comparingInt,
  correlation,
  counting,
  greatest,
  groupingBy,
  mapping,
  maxBy,
  median,
  minBy,
  standardDeviation,
  summingDouble,
  summingInt,
  tabulating,
  teeing,
} from 'lanefold';
import pl from 'nodejs-polars';
import { alone } from '../alone.js';
import { type Contender, checked, type Jobs, type Race, type Targets } from '../contender.js';
import { DOUBLES, filled, groupByTable, integers, labels } from '../data.js';
import { mapFigures, tableFigures, total } from '../figures.js';
import type { Harness } from '../harness.js';
import { type Loaded, onLoaded } from '../loaded.js';
import type { DuckDB } from '../peers.js';
import { onWorkers, polarsFigures, type RowOf } from './common.js';

type Keyed = { k: Int32Array | string[]; x: Float64Array };
type Questioned = ReturnType<typeof groupByTable>;
type Key = `id${1 | 2 | 3 | 4 | 5 | 6}`;
type Value = `v${1 | 2 | 3}`;

function means({ table, duckdb, polars, jdk }: Loaded<Keyed>, lanefold: Contender, targets: Targets): Race {
  return {
    lanefold,
    'JS Map loop': alone('meansLoop', table.k, table.x),
    DuckDB: duckdb.rows('select k, avg(x) as mean from t group by k', 'sum(mean)'),
    Polars: checked(() => polars.lazy().groupBy('k').agg(pl.col('x').mean()).collectSync(), polarsFigures('x')),
    JDK: Array.isArray(table.k) ? undefined : jdk?.job('averageByKey'),
    targets,
  };
}

const FEW: Jobs<Loaded<Keyed>> = {
  groupingBy: (data) =>
    means(
      data,
      checked(() => onWorkers(data.shared, groupingBy('k', averagingDouble('x'))), mapFigures),
      { DuckDB: 1.2, 'JS Map loop': 8 },
    ),
};

const many = (target: number): Jobs<Loaded<Keyed>> => ({
  tabulating: (data) =>
    means(
      data,
      checked(() => onWorkers(data.shared, tabulating(['k'], { mean: averagingDouble('x') })), tableFigures('mean')),
      { DuckDB: target },
    ),
});

/** Each group's best rows, which the kernels keep however many are asked for. */
const BEST: Jobs<Loaded<Keyed & { n: Int32Array }>> = {
  'greatest 50': ({ shared, duckdb }) => ({
    lanefold: checked(
      () => onWorkers(shared, tabulating(['k'], { top: mapping('x', greatest(50, comparingDouble())) })),
      ({ top }) => [top.length, total([...top].flat())],
    ),
    DuckDB: duckdb.rows('select k, max(x, 50) as top from t group by k', 'sum(list_sum(top))'),
    targets: { DuckDB: 1 },
  }),
  'maxBy with a tie-breaker': ({ shared, duckdb }) => ({
    lanefold: checked(
      () => onWorkers(shared, tabulating(['k'], { best: maxBy(comparingDouble('x').thenComparingInt('n')) })),
      ({ best }) => [best.length, total([...best].map((row) => row?.n))],
    ),
    // Two plain arguments are DuckDB's quickest spelling, so the two keys are made into one.
    DuckDB: duckdb.rows('select k, arg_max(n, x * 1e6 + n) as n from t group by k', 'sum(n)'),
    targets: { DuckDB: 1 },
  }),
};

const priceOf = (row: unknown): number => (row as { x: number }).x;

/** Both sides make an object of each of the rows. */
const ENDS: Jobs<Loaded<Keyed & { time: Float64Array }>> = {
  'the first and the last row': ({ shared, duckdb }) => ({
    lanefold: checked(
      () => onWorkers(shared, groupingBy('k', combining({ first: minBy('time'), last: maxBy('time') }))),
      (groups) => [groups.size, total([...groups.values()].flatMap(({ first, last }) => [first, last].map(priceOf)))],
    ),
    DuckDB: checked(
      () => duckdb.read('select arg_min(t, time), arg_max(t, time), k from t group by k'),
      (rows) => [rows.length, total(rows.flatMap((row) => row.slice(0, 2).map(priceOf)))],
    ),
    targets: { DuckDB: 0.7 },
  }),
};

const { col } = pl;

/** A result column as lanefold, DuckDB, Polars and arquero each ask for it. */
type Result = [Collector<RowOf<Questioned>, unknown, number>, string, pl.Expr, string?];

const sum = (name: Value, summing = summingInt): Result => [
  summing(name),
  `sum(${name})`,
  col(name).sum(),
  `(d) => op.sum(d.${name})`,
];
const mean = (name: Value, averaging = averagingInt): Result => [
  averaging(name),
  `avg(${name})`,
  col(name).mean(),
  `(d) => op.mean(d.${name})`,
];

/** A question of db-benchmark: some keys, and a result column for each of `results`. */
function question(keys: Key[], ...results: Result[]): (data: Loaded<Questioned>) => Race {
  const names = results.map((_, i) => `r${i}`);
  const named = <Peer extends 0 | 3>(peer: Peer) =>
    Object.fromEntries(results.map((result, i) => [names[i], result[peer]]));
  return ({ shared, duckdb, polars }) => {
    return {
      lanefold: checked(() => onWorkers(shared, tabulating(keys, named(0))), tableFigures(...names)),
      DuckDB: duckdb.rows(
        `select ${keys}, ${results.map((result, i) => `${result[1]} as r${i}`)} from t group by all`,
        names.map((name) => `sum(${name})`).join(),
      ),
      Polars: checked(
        () =>
          polars
            .lazy()
            .groupBy(keys)
            .agg(...results.map((result, i) => result[2].alias(names[i])))
            .collectSync(),
        polarsFigures(...names),
      ),
      // With a group for nearly every row, arquero runs out of JavaScript heap.
      arquero: keys.length > 2 ? undefined : alone('arqueroRollup', keys, named(3) as Record<string, string>),
    };
  };
}

/** The group-by questions of db-benchmark. */
const QUESTIONS: Jobs<Loaded<Questioned>> = {
  'sum v1 by id1': question(['id1'], sum('v1')),
  'sum v1 by id1, id2': question(['id1', 'id2'], sum('v1')),
  'sum v1, mean v3 by id3': question(['id3'], sum('v1'), mean('v3', averagingDouble)),
  'means by id4': question(['id4'], mean('v1'), mean('v2'), mean('v3', averagingDouble)),
  'sums by id6': question(['id6'], sum('v1'), sum('v2'), sum('v3', summingDouble)),
  'max v1 - min v2 by id3': question(
    ['id3'],
    [
      teeing(
        mapping('v1', maxBy(comparingInt())),
        mapping('v2', minBy(comparingInt())),
        (max = NaN, min = NaN) => max - min,
      ),
      'max(v1) - min(v2)',
      col('v1').max().sub(col('v2').min()),
      '(d) => op.max(d.v1) - op.min(d.v2)',
    ],
  ),
  'sum v3, count by all six': question(['id1', 'id2', 'id3', 'id4', 'id5', 'id6'], sum('v3', summingDouble), [
    counting(),
    'count(*)',
    col('v3').count(),
  ]),
  'median, deviation of v3 by id4, id5': question(
    ['id4', 'id5'],
    [median('v3'), 'median(v3)', col('v3').median(), '(d) => op.median(d.v3)'],
    [standardDeviation('v3'), 'stddev(v3)', col('v3').std(), '(d) => op.stdev(d.v3)'],
  ),
  'largest two v3 by id6': ({ table, shared, duckdb, polars }) => {
    return {
      lanefold: checked(
        () => onWorkers(shared, tabulating(['id6'], { top: mapping('v3', greatest(2, comparingDouble())) })),
        ({ top }) => [top.length, total([...top].flat())],
      ),
      DuckDB: duckdb.rows('select id6, max(v3, 2) as top from t group by id6', 'sum(list_sum(top))'),
      Polars: checked(
        () => polars.lazy().groupBy('id6').agg(col('v3').sort(true).head(2)).collectSync(),
        (result) => [result.height, result.explode('v3').getColumn('v3').sum()],
      ),
      arquero: alone('arqueroTopTwo', table.id6, table.v3),
    };
  },
  'squared correlation by id2, id4': question(
    ['id2', 'id4'],
    [
      collectingAndThen(correlation('v1', 'v2'), (r) => r * r),
      'corr(v1, v2) ** 2',
      pl.pearsonCorr('v1', 'v2').pow(2),
      '(d) => op.pow(op.corr(d.v1, d.v2), 2)',
    ],
  ),
};

/** DuckDB's quickest kind of string key is an enum, as Polars' is a categorical and ours a dictionary. */
function withEnums<Data extends { duckdb: DuckDB }>(jobs: Jobs<Data>, ...columns: string[]): Jobs<Data> {
  let converting: Promise<void> | undefined;
  const convert = async (duckdb: DuckDB): Promise<void> => {
    for (const name of columns) {
      await duckdb.run(
        `create type ${name}_enum as enum (select distinct ${name} from t); alter table t alter ${name} type ${name}_enum`,
      );
    }
  };
  const converted =
    (prepare: Jobs<Data>[string]) =>
    async (data: Data): Promise<Race> => {
      converting ??= convert(data.duckdb);
      await converting;
      return prepare(data);
    };
  return Object.fromEntries(Object.entries(jobs).map(([name, prepare]) => [name, converted(prepare)]));
}

export default async function groups(harness: Harness): Promise<void> {
  const keyed =
    (keys: () => Keyed['k'], doubles: keyof typeof DOUBLES = 'prices') =>
    (): Keyed => ({ k: keys(), x: DOUBLES[doubles]() });
  const spread = (key: number): number => Math.imul(key, 0x2545f491) ^ (key >>> 3);
  await onLoaded(
    harness,
    '100 integer groups, prices',
    keyed(() => integers(6, 0, 99)),
    FEW,
  );
  await onLoaded(
    harness,
    '100 integer groups, normal',
    keyed(() => integers(6, 0, 99), 'normal'),
    FEW,
  );
  await onLoaded(
    harness,
    '100 string groups',
    keyed(() => labels(integers(6, 0, 99), 3)),
    withEnums(FEW, 'k'),
  );
  await onLoaded(
    harness,
    'a million dense keys',
    keyed(() => integers(7, 0, 999_999)),
    many(1.5),
  );
  await onLoaded(
    harness,
    'a million sparse keys',
    keyed(() => integers(7, 0, 999_999).map(spread)),
    many(1),
  );
  await onLoaded(
    harness,
    'a million sorted keys',
    keyed(() => integers(7, 0, 999_999).sort()),
    many(1),
  );
  await onLoaded(
    harness,
    'a million skewed keys',
    keyed(() => filled(Int32Array, 8, (random) => spread(Math.floor(1e6 ** random())))),
    many(1),
  );
  await onLoaded(
    harness,
    'a million keys, stride 2048',
    keyed(() => integers(7, 0, 999_999).map((key) => key * 2048)),
    many(1),
  );

  await onLoaded(
    harness,
    '10,000 groups',
    () => ({ k: integers(6, 0, 9999), x: DOUBLES.prices(), n: integers(9, 0, 999) }),
    BEST,
  );

  for (const order of ['mixed', 'one after another']) {
    const table = () => {
      const k = integers(6, 0, 42_999);
      return { k: order === 'mixed' ? k : k.sort(), x: DOUBLES.prices(), time: Float64Array.from(k.keys()) };
    };
    await onLoaded(harness, `43,000 groups, ${order}`, table, ENDS);
  }

  await onLoaded(harness, 'db-benchmark', groupByTable, withEnums(QUESTIONS, 'id1', 'id2', 'id3'));
  const rows = harness.rows.filter((row) => 'times' in row).filter(({ name }) => name.endsWith('(db-benchmark)'));
  const geometricMean = (peer: string): string =>
    `${Math.exp(total(rows.map(({ times }) => Math.log(times[peer] / times.lanefold))) / rows.length).toFixed(2)}x`;
  if (rows.length > 1)
    harness.note('geometric mean (db-benchmark)', {
      'DuckDB (target 1x)': geometricMean('DuckDB'),
      Polars: geometricMean('Polars'),
    });
}

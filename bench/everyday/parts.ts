// What everyday questions are made of: a family of collector, a key and a filter, each with its twin in SQL.
import * as L from 'lanefold';
import { COUNTRIES, type Visit } from './tables.js';

/** A field as a question spells it: by its name, or as an arrow. */
export type Spell = <Name extends keyof Visit>(name: Name) => (visit: Visit) => Visit[Name];

/** The arrow that reads each field. */
export const ARROWS: { [Name in keyof Visit]: (visit: Visit) => Visit[Name] } = {
  time: (r) => r.time,
  user: (r) => r.user,
  site: (r) => r.site,
  item: (r) => r.item,
  status: (r) => r.status,
  country: (r) => r.country,
  url: (r) => r.url,
  agent: (r) => r.agent,
  ms: (r) => r.ms,
  price: (r) => r.price,
  bytes: (r) => r.bytes,
  cached: (r) => r.cached,
};

/** A collector and its twin. */
export interface Family {
  readonly collector: (spell: Spell) => L.Collector<Visit, unknown, unknown>;
  /** An aggregate, in which `t` is the whole row. */
  readonly sql: string;
  /** For a window function: what follows `over`, given the clause of its groups. */
  readonly window?: (partition: string) => string;
  /** Whether that is an ordinary collector, which only `over` makes a column of. */
  readonly isTotal?: boolean;
  /** Without groups, DuckDB's quicker way to the same rows. */
  readonly orderBy?: string;
  /** Picks what to compare from either side's result, where ties or forms differ. By default it is all of it. */
  readonly figures?: (result: never) => unknown;
  /** How far the figures may differ, relative to their size; `Infinity` for a sketch of DuckDB's that promises little. */
  readonly tolerance?: number;
}

/** A selector or a predicate and its twin. */
export interface Term {
  readonly selector: (spell: Spell) => (visit: Visit) => unknown;
  readonly sql: string;
}

const state = { rate: 1.0853, dearest: 250, markets: new Set(['DE', 'FR', 'ES', 'IT', 'NL']) };
const zones = new Map(COUNTRIES.map((country, i) => [country, `zone ${i % 4}`]));
const zoneInSql = `case country ${[...zones].map(([country, zone]) => `when '${country}' then '${zone}'`).join(' ')} end`;

const [from, to] = [new Date('2025-01-20'), new Date('2025-02-10')];
const watched = new Set(Array.from({ length: 5000 }, (_, i) => 37 * 3 * i));
const discounts = new Map(Array.from({ length: 20_000 }, (_, i) => [37 * i, { factor: 1 - (i % 10) / 100 }]));

function speedOf(visit: Visit): string {
  if (visit.ms === null) return 'unknown';
  const seconds = visit.ms / 1000;
  if (visit.cached || seconds < 0.02) return 'quick';
  return seconds < 0.5 ? 'fair' : 'slow';
}

const isFailure = (status: number): boolean => status >= 400 && status !== 424;

const prices = (rows: Visit[] | Visit | undefined): unknown => [rows ?? []].flat().map(({ price }) => price);
const slowest = (rows: Visit[] | null): unknown => (rows ?? []).map(({ ms }) => ms);
const sameRows = (rows: Visit[]): unknown => rows.map(({ time, url }) => [time, url]);

/** The families of collectors. */
export const FAMILIES: Record<string, Family> = {
  count: { collector: () => L.counting(), sql: 'count(*)' },
  sum: { collector: (f) => L.summingDouble(f('price')), sql: 'sum(price)' },
  'sum of integers': { collector: (f) => L.summingLong(f('bytes')), sql: 'sum(bytes)' },
  'sum of money': { collector: (f) => L.summingDecimal(f('price'), 2), sql: 'sum(price::decimal(18, 2))' },
  'mean with nulls': { collector: (f) => L.mean(f('ms')), sql: 'avg(ms)' },
  'sum of a product': { collector: () => L.summingDouble((r) => r.price * r.bytes), sql: 'sum(price * bytes)' },
  'mean of a logarithm': { collector: () => L.mean((r) => Math.log(r.price)), sql: 'avg(ln(price))' },
  'mean length': { collector: () => L.mean((r) => r.url.length), sql: 'avg(length(url))' },
  'sum by an outer rate': {
    collector: () => L.summingDouble((r) => r.price * r.bytes * state.rate),
    sql: `sum(price * bytes * ${state.rate}::double)`,
  },
  share: { collector: (f) => L.proportion(f('cached')), sql: 'avg(cached::int)' },
  summary: {
    collector: (f) => L.summarizingDouble(f('price')),
    sql: '{ count: count(price), sum: sum(price), min: min(price), max: max(price) }',
    figures: ({ count, sum, min, max }) => [count, sum, min, max],
  },
  'several at once': {
    collector: (f) =>
      L.combining({
        n: L.counting(),
        mean: L.mean(f('ms')),
        top: L.maximum(f('price')),
        sent: L.summingLong(f('bytes')),
      }),
    sql: '{ n: count(*), mean: avg(ms), top: max(price), sent: sum(bytes) }',
  },
  'standard deviation': { collector: (f) => L.standardDeviation(f('ms')), sql: 'stddev_samp(ms)' },
  correlation: { collector: (f) => L.correlation(f('price'), f('bytes')), sql: 'corr(price, bytes)', tolerance: 1e-6 },
  'weighted mean': {
    collector: (f) => L.weightedAveraging(f('price'), f('status')),
    sql: 'sum(price * status) / sum(status)',
  },
  median: { collector: (f) => L.median(f('ms')), sql: 'median(ms)' },
  percentiles: { collector: (f) => L.quantiles([0.5, 0.99], f('price')), sql: 'quantile_cont(price, [0.5, 0.99])' },
  'approximate percentile': {
    collector: (f) => L.approximateQuantiles([0.99], f('price')),
    sql: 'approx_quantile(price, [0.99])',
    tolerance: Infinity,
  },
  histogram: {
    collector: (f) => L.histogram({ min: 0.005, max: 500.005, bins: 10 }, f('price')),
    sql: `{ counts: map_values(histogram(price, [${Array.from({ length: 10 }, (_, i) => 50 * i + 50.005)}]::double[])) }`,
    figures: ({ counts }) => counts,
  },
  'distinct ids': { collector: (f) => L.countingDistinct(f('user')), sql: 'count(distinct user)' },
  'distinct URLs': { collector: (f) => L.countingDistinct(f('url')), sql: 'count(distinct url)' },
  'approximate distinct ids': {
    collector: (f) => L.approximateCountingDistinct(f('user')),
    sql: 'approx_count_distinct(user)',
    tolerance: Infinity,
  },
  'approximate distinct URLs': {
    collector: (f) => L.approximateCountingDistinct(f('url')),
    sql: 'approx_count_distinct(url)',
    tolerance: Infinity,
  },
  'latest time': { collector: (f) => L.maximum(f('time')), sql: 'max(time)' },
  'least URL': { collector: (f) => L.minimum(f('url')), sql: 'min(url)' },
  'greatest agent': { collector: (f) => L.maximum(f('agent')), sql: 'max(agent)' },
  'dearest row': {
    collector: (f) => L.maxBy(L.comparing(f('price'))),
    sql: 'arg_max(t, price)',
    orderBy: 'price desc limit 1',
    figures: prices,
  },
  'earliest row': {
    collector: (f) => L.minBy(L.comparing(f('time'))),
    sql: 'arg_min(t, time)',
    orderBy: 'time limit 1',
    figures: (rows: Visit[] | Visit) => sameRows([rows].flat()),
  },
  'three slowest rows': {
    collector: (f) => L.greatest(3, L.comparing(f('ms'))),
    sql: 'arg_max(t, ms, 3)',
    orderBy: 'ms desc limit 3',
    figures: slowest,
  },
  'first row by URL and time': {
    collector: (f) => L.least(1, L.comparing<Visit>(f('url')).thenComparing(f('time'))),
    sql: '[arg_min(t, (url, time))]',
    orderBy: 'url, time limit 1',
    figures: sameRows,
  },
  'first rows by a comparator': {
    collector: () => L.least(3, (a: Visit, b: Visit) => b.price - a.price || a.time.getTime() - b.time.getTime()),
    sql: 'arg_min(t, (-price, time), 3)',
    orderBy: 'price desc, time limit 3',
    figures: prices,
  },
  'sum by a large outer Map': {
    collector: () => L.summingDouble((r) => r.price * (discounts.get(r.item)?.factor ?? 1)),
    sql: 'sum(price * case when item % 37 = 0 and item < 740000 then 1 - (item // 37 % 10) / 100 else 1 end)',
  },
  'set of countries': {
    collector: (f) => L.mapping(f('country'), L.toSet()),
    sql: 'list(distinct country)',
    figures: (countries: Iterable<string>) => [...countries].sort(),
  },
  'list of prices': {
    collector: (f) => L.mapping(f('price'), L.toList()),
    sql: 'list(price)',
    figures: (list: number[]) => list.toSorted((a, b) => a - b),
  },
  'list of the slowest rows': {
    collector: () => L.filtering((r) => (r.ms ?? 0) > 1500, L.toList()),
    sql: 'list(t) filter (ms > 1500)',
    figures: (rows: Visit[] | null) => (rows ?? []).map(({ bytes }) => Number(bytes)).sort(),
  },
  'greatest by an outer rate': {
    collector: () => L.maximum((r) => r.price * state.rate),
    sql: `max(price * ${state.rate}::double)`,
  },
  description: {
    collector: (f) => L.describing(f('price')),
    sql: '{ count: count(price), average: avg(price), min: min(price), max: max(price), variance: var_samp(price) }',
    figures: ({ count, average, min, max, variance }) => [count, average, min, max, variance],
  },
  'cached and not': {
    collector: (f) => L.partitioningBy(f('cached'), L.summingDouble(f('price'))),
    sql: '[coalesce(sum(price) filter (not cached), 0), coalesce(sum(price) filter (cached), 0)]',
    figures: (sides: Map<boolean, number> | number[]) => [...sides.values()],
  },
  'first price': { collector: (f) => L.first(f('price'), { by: f('time') }), sql: 'arg_min(price, time)' },
  'last URL': { collector: (f) => L.last(f('url'), { by: f('time') }), sql: 'arg_max(url, time)' },
  'commonest country': {
    collector: (f) => L.mostFrequent(1, f('country')),
    sql: '[[mode(country), 0::text]]',
    tolerance: Infinity,
  },
  regression: {
    collector: (f) => L.regression(f('bytes'), f('price')),
    sql: '{ count: regr_count(price, bytes), slope: regr_slope(price, bytes), intercept: regr_intercept(price, bytes), r2: regr_r2(price, bytes) }',
    figures: ({ count, slope }) => [count, slope],
    tolerance: 1e-6,
  },
  skewness: { collector: (f) => L.skewness(f('price')), sql: 'skewness(price)', tolerance: Infinity },
  kurtosis: { collector: (f) => L.kurtosis(f('price')), sql: 'kurtosis(price)', tolerance: Infinity },
  'exact sum of three factors': {
    collector: () => L.summingDecimal(L.exactly(L.times('price', 'status', 1.0853)), 2),
    sql: 'sum(round(price::decimal(9, 2) * status::decimal(3, 0) * 1.0853, 2))',
  },
  'histogram by edges': {
    collector: (f) => L.histogram({ edges: [0, 5.005, 20.005, 100.005, 501] }, f('price')),
    sql: '{ counts: map_values(histogram(price, [5.005, 20.005, 100.005, 501]::double[])) }',
    figures: ({ counts }) => counts,
  },
  'position of the least': {
    collector: (f) => L.indexOfMin(f('price')),
    sql: 'arg_min(bytes, price)',
    tolerance: Infinity,
  },
};

const inTime = (frame: string) => (partition: string) => `(${partition} order by time ${frame})`;

/** The families that give an entry for each row. DuckDB must be told the order, which lanefold takes from the stream. */
export const WINDOWS: Record<string, Family> = {
  'previous price': { collector: (f) => L.lagging(f('price')), sql: 'lag(price)', window: inTime('') },
  'total beside each row': {
    collector: (f) => L.summingDouble(f('price')),
    sql: 'sum(price)',
    window: (partition) => `(${partition})`,
    isTotal: true,
  },
  'moving sum of 100': {
    collector: (f) => L.rolling(100, L.summingDouble(f('price')), { partial: true }),
    sql: 'sum(price)',
    window: inTime('rows 99 preceding'),
  },
  'moving median of 1,000': {
    collector: (f) => L.rolling(1000, L.median(f('price')), { partial: true }),
    sql: 'median(price)',
    window: inTime('rows 999 preceding'),
  },
  'mean of the last hour': {
    collector: (f) => L.rolling({ by: f('time'), span: 3_600_000 }, L.mean(f('price'))),
    sql: 'avg(price)',
    window: inTime("range interval '3599999 milliseconds' preceding"),
  },
  'rank by price': {
    collector: (f) => L.ranking(L.comparing(f('price'))),
    sql: 'rank()',
    window: (partition) => `(${partition} order by price)`,
  },
};

/** The keys: none, about 20 of each kind, and about 100,000. */
export const KEYS: Record<string, Term | undefined> = {
  nothing: undefined,
  'few integers': { selector: (f) => f('status'), sql: 'status' },
  'many integers': { selector: (f) => f('item'), sql: 'item' },
  'few ids': { selector: (f) => f('site'), sql: 'site' },
  'many ids': { selector: (f) => f('user'), sql: 'user' },
  'few strings': { selector: (f) => f('country'), sql: 'country' },
  'many strings': { selector: (f) => f('url'), sql: 'url' },
  hour: { selector: (f) => L.datePart('hour', f('time')), sql: 'hour(time)' },
  minute: { selector: (f) => L.startOf('minute', f('time')), sql: "date_trunc('minute', time)" },
  'rounded price': { selector: () => (r) => Math.round(r.price / 25), sql: 'floor(price / 25 + 0.5)' },
  'part of the URL': { selector: () => (r) => r.url.slice(25, 28), sql: 'substr(url, 26, 3)' },
  'an outer Map': { selector: () => (r) => zones.get(r.country), sql: zoneInSql },
  "a date's method": { selector: () => (r) => r.time.getUTCHours(), sql: 'hour(time)' },
  'the start of ISO text': {
    selector: () => (r) => r.time.toISOString().slice(0, 10),
    sql: "strftime(time, '%Y-%m-%d')",
  },
  'a template': { selector: () => (r) => `${r.country}/${r.status}`, sql: "country || '/' || status" },
  'a helper': {
    selector: () => (r) => speedOf(r),
    sql: "case when ms is null then 'unknown' when cached or ms / 1000 < 0.02 then 'quick' when ms / 1000 < 0.5 then 'fair' else 'slow' end",
  },
  'a lookup': { selector: (f) => L.lookup(f('country'), zones), sql: zoneInSql },
};

/** The filters. Half of all questions have none. */
export const FILTERS: Record<string, Term> = {
  failed: { selector: (f) => L.gte(f('status'), 400), sql: 'status >= 400' },
  'in one country': { selector: (f) => L.eq(f('country'), 'DE'), sql: "country = 'DE'" },
  'slow and not cached': { selector: () => (r) => (r.ms ?? 0) > 20 && !r.cached, sql: 'ms > 20 and not cached' },
  'in February': {
    selector: (f) => L.between(f('time'), new Date('2025-02-01'), new Date('2025-02-28')),
    sql: "time between '2025-02-01' and '2025-02-28'",
  },
  'to the API': { selector: () => (r) => r.url.includes('/api/'), sql: "contains(url, '/api/')" },
  'by a pattern': { selector: () => (r) => /page=\d$/.test(r.url), sql: "regexp_matches(url, 'page=\\d$')" },
  'between outer dates': {
    selector: () => (r) => r.time >= from && r.time < to,
    sql: "time >= '2025-01-20' and time < '2025-02-10'",
  },
  'by a helper': { selector: () => (r) => isFailure(r.status), sql: 'status >= 400 and status <> 424' },
  'in a large outer Set': {
    selector: () => (r) => watched.has(r.item),
    sql: 'item in (select 111 * i from range(5000) s(i))',
  },
  'by outer state': {
    selector: () => (r) => r.price < state.dearest && state.markets.has(r.country),
    sql: `price < ${state.dearest} and country in ('${[...state.markets].join("', '")}')`,
  },
};

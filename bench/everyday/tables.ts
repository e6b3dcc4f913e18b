// The tables of the everyday benchmark, in the shapes of ClickBench, TPC-H, TSBS and db-benchmark.
import { uniform } from '../files.js';

/** An expression in a row `r`, in JavaScript, and its twin in SQL. */
export type Twins = readonly [script: string, sql: string];

/** How to make a table, and what its columns are good for. Each has a column `time`, which is never the same twice. */
export interface Schema {
  /** The columns in SQL, given the row's number `i` and a source of independent numbers from 0 up to 1. */
  columns(random: (stream: number) => string): string;
  /** Keys with up to a few hundred values, and with thousands or more. */
  readonly fewKeys: readonly Twins[];
  readonly manyKeys: readonly Twins[];
  /** What is worth summing. */
  readonly measures: readonly Twins[];
  /** Filters that much passes, and that about one row in a hundred or fewer does. */
  readonly broad: readonly Twins[];
  readonly selective: readonly Twins[];
}

/** One row of the table `visits`. */
export interface Visit {
  time: Date;
  user: bigint;
  site: bigint;
  item: number;
  status: number;
  country: string;
  url: string;
  agent: string | null;
  ms: number | null;
  price: number;
  bytes: number;
  cached: boolean;
}

/** The rows of each table. */
export const ROWS = 2_000_000;

/** The keys of the column `country`. */
export const COUNTRIES: readonly string[] = 'US IN BR DE GB JP FR CA MX ES IT AU NL KR PL SE TR ZA AR CH'.split(' ');

const fields = (names: string): Twins[] => names.split(' ').map((name) => [`r.${name}`, name]);
/** Low numbers are far more common than high ones. */
const skewed = (random: string, count: number): string => `floor(${count} * pow(${random}, 3))::int`;
const even = (random: string, count: number): string => `floor(${count} * ${random})::int`;
const oneOf = (index: string, words: readonly string[]): string => `['${words.join("', '")}'][1 + ${index}]`;
const since2025 = (ms: string): string => `make_timestamp(1735689600000000 + (${ms})::bigint * 1000)`;
const before = (column: string, day: string): Twins => [
  `r.${column}.getTime() < ${Date.parse(day)}`,
  `${column} < '${day}'`,
];
const from = (column: string, day: string): Twins => [
  `r.${column}.getTime() >= ${Date.parse(day)}`,
  `${column} >= '${day}'`,
];
const both = (...all: Twins[]): Twins => [
  all.map(([script]) => script).join(' && '),
  all.map(([, sql]) => sql).join(' and '),
];
const period = (ms: number): Twins => [`Math.floor(r.time.getTime() / ${ms})`, `epoch_ms(time) // ${ms}`];

const visits: Schema = {
  columns(random) {
    const page = skewed(random(5), 100_000);
    // The times span 70 days, and so about 100,000 minutes.
    return `${since2025(`floor((i + 0.99 * ${random(0)}) * ${(70 * 86_400e3) / ROWS})`)} as time,
      (hash(${skewed(random(1), 100_000)}) >> 1)::bigint as user,
      (hash(-1 - ${skewed(random(2), 20)}) >> 1)::bigint as site,
      ${skewed(random(3), 100_000)} * 37 % 1000003 as item,
      200 + ${skewed(random(4), 20)} * 16 as status,
      ${oneOf(skewed(random(6), 20), COUNTRIES)} as country,
      'https://shop.example.com/' || ${oneOf(`${page} % 5`, ['api', 'products', 'blog', 'search', 'help'])} || '/' ||
        left(md5(${page}::text), 8 + ${page} % 23) || '?page=' || ${page} % 97 as url,
      case when ${random(7)} < 0.9 then 'Mozilla/5.0 (build ' || ${skewed(random(8), 300)} || ')' end as agent,
      case when ${random(9)} < 0.95 then round(exp(2 + 6 * ${random(10)} * ${random(11)}), 3) end as ms,
      round(1 + 499 * pow(${random(12)}, 2), 2) as price,
      floor(200000 * pow(${random(13)}, 4))::int as bytes,
      ${random(14)} < 0.3 as cached`;
  },
  fewKeys: [...fields('site status country agent cached'), ['r.time.getUTCHours()', 'hour(time)']],
  manyKeys: fields('user item url'),
  measures: [...fields('price bytes status'), ['r.url.length', 'length(url)'], ['r.bytes + 1', 'bytes + 1']],
  broad: [['!r.cached', 'not cached'], ["r.country !== 'US'", "country <> 'US'"], before('time', '2025-02-15')],
  selective: [
    ['r.item === 3700', 'item = 3700'],
    ["r.url.includes('/ab')", "contains(url, '/ab')"],
    both(["r.country === 'PL'", "country = 'PL'"], from('time', '2025-02-01'), before('time', '2025-02-15')),
  ],
};

const REVENUE: Twins = ['r.price * (1 - r.discount)', 'price * (1 - discount)'];

const lineitems: Schema = {
  columns: (random) => `${since2025('i * 1000')} as time, (i // 4 * 8)::int as sale,
    ${even(random(1), 70_000)} as part, ${even(random(2), 3500)} as supplier, 1 + ${even(random(3), 50)} as quantity,
    round(900 + 104000 * ${random(3)} * ${random(4)}, 2) as price,
    ${even(random(5), 11)} / 100 as discount, ${even(random(6), 9)} / 100 as tax,
    ${oneOf(even(random(7), 3), ['A', 'N', 'R'])} as flag, ${oneOf(even(random(8), 2), ['F', 'O'])} as state,
    (date '1992-01-01' + ${even(random(9), 2500)})::timestamp as shipped,
    ${oneOf(even(random(10), 7), ['AIR', 'FOB', 'MAIL', 'RAIL', 'REG AIR', 'SHIP', 'TRUCK'])} as carrier`,
  fewKeys: [...fields('flag state carrier quantity'), ['r.shipped.getUTCFullYear()', 'year(shipped)']],
  manyKeys: fields('sale part supplier shipped'),
  measures: [
    ...fields('quantity price discount'),
    REVENUE,
    [`${REVENUE[0]} * (1 + r.tax)`, `${REVENUE[1]} * (1 + tax)`],
  ],
  broad: [
    before('shipped', '1998-09-02'),
    ["r.flag === 'R'", "flag = 'R'"],
    ["r.carrier === 'MAIL' || r.carrier === 'SHIP'", "carrier in ('MAIL', 'SHIP')"],
  ],
  selective: [
    both(from('shipped', '1994-01-01'), before('shipped', '1995-01-01'), [
      'r.discount >= 0.05 && r.discount <= 0.07 && r.quantity < 24',
      'discount between 0.05 and 0.07 and quantity < 24',
    ]),
    both(from('shipped', '1995-09-01'), before('shipped', '1995-10-01')),
    ['r.supplier === 77', 'supplier = 77'],
  ],
};

const USAGES = 'busy kernel idle nice waiting steal guest';
const HOSTS = 4000;

const metrics: Schema = {
  columns: (random) => `${since2025(`i // ${HOSTS} * 60000 + i % ${HOSTS}`)} as time, 'host_' || i % ${HOSTS} as host,
    'region-' || hash(i % ${HOSTS}) % 9 as region, (hash(i % ${HOSTS}) % 100)::int as rack,
    ${USAGES.split(' ').map((name, i) => `100 * ${random(i)} as ${name}`)}`,
  fewKeys: [...fields('region rack'), period(3_600_000), period(300_000)],
  manyKeys: fields('host'),
  measures: fields(USAGES),
  broad: [['r.busy > 50', 'busy > 50'], before('time', '2025-01-01T04:00:00Z')],
  selective: [
    ['r.busy > 99.5', 'busy > 99.5'],
    ["r.host === 'host_7'", "host = 'host_7'"],
    both(
      [
        "['host_1', 'host_20', 'host_300', 'host_3999'].includes(r.host)",
        "host in ('host_1', 'host_20', 'host_300', 'host_3999')",
      ],
      from('time', '2025-01-01T02:00:00Z'),
    ),
  ],
};

const label = (number: string, digits: number): string => `'id' || lpad(${number}::text, ${digits}, '0')`;

const groups: Schema = {
  columns: (random) => `${since2025(`i * 1000003 % ${ROWS}`)} as time,
    ${label(even(random(1), 100), 3)} as id1, ${label(even(random(2), 100), 3)} as id2,
    ${label(even(random(3), 43_000), 10)} as id3, ${even(random(4), 100)} as id4, ${even(random(5), 100)} as id5,
    ${even(random(6), 43_000)} as id6, 1 + ${even(random(7), 5)} as v1, 1 + ${even(random(8), 15)} as v2,
    round(100 * ${random(9)}, 6) as v3`,
  fewKeys: fields('id1 id2 id4 id5'),
  manyKeys: fields('id3 id6'),
  measures: [...fields('v1 v2 v3'), ['r.v1 * r.v3', 'v1 * v3']],
  broad: [
    ['r.v1 >= 3', 'v1 >= 3'],
    ["r.id1 < 'id050'", "id1 < 'id050'"],
  ],
  selective: [
    ["r.id2 === 'id042'", "id2 = 'id042'"],
    ['r.id6 < 200 && r.v2 > 5', 'id6 < 200 and v2 > 5'],
  ],
};

/** The tables, by name. */
export const TABLES = { visits, lineitems, metrics, groups };

/** The name of one of those. */
export type TableName = keyof typeof TABLES;

/** The query that makes a table for a seed. */
export function queryFor(table: TableName, seed: number): string {
  const random = (stream: number): string => `(${uniform(1000 * seed + stream).replace('i * 7', 'i * 1009')})`;
  return `select ${TABLES[table].columns(random)} from range(${ROWS}) as numbers(i)`;
}

// Writes the table in docs/guide/accuracy.md: npm run accuracy
import { readFileSync, writeFileSync } from 'node:fs';
import * as d3 from 'd3-array';
import * as L from 'lanefold';
import pl from 'nodejs-polars';
import * as ss from 'simple-statistics';
import { sumLoop, varianceLoop } from './loops.js';
import { loadDuckDB, loadJdk, loadPolars } from './peers.js';

/** A statistic as lanefold, a loop, d3, simple-statistics, DuckDB, Polars and the JDK each ask for it. */
type Spellings = [
  factory: () => L.Collector<number, unknown, number>,
  loop: ((values: Float64Array) => number) | undefined,
  byD3: (values: number[]) => unknown,
  bySimple: (values: number[]) => unknown,
  sql: string,
  method: 'sum' | 'mean' | 'var' | 'std' | 'median',
  command?: string,
];
type Case = [statistic: string, values: number[], right: number];

const STATISTICS: Record<string, Spellings> = {
  sum: [L.summingDouble, sumLoop, d3.sum, ss.sum, 'sum', 'sum', 'sum'],
  average: [L.averagingDouble, (values) => sumLoop(values) / values.length, d3.mean, ss.mean, 'avg', 'mean', 'average'],
  variance: [L.variance, varianceLoop, d3.variance, ss.sampleVariance, 'var_samp', 'var'],
  deviation: [
    L.standardDeviation,
    (values) => Math.sqrt(varianceLoop(values)),
    d3.deviation,
    ss.sampleStandardDeviation,
    'stddev_samp',
    'std',
  ],
  median: [L.median, undefined, d3.median, ss.median, 'median', 'median'],
};

// The right answers are stated here, so lanefold is marked like any other.
const CASES: Case[] = [
  ['sum', [0.1, 0.2, 0.3], 0.6],
  ['sum', [1e100, 1, -1e100], 1],
  ['sum', [1e308, 1e308, -1e308], 1e308],
  ['sum', [2 ** 53, 1, 1e-100], 2 ** 53 + 2],
  ['sum', [3, Infinity, 4], Infinity],
  ['average', [1e308, 1e308], 1e308],
  ['average', [0.1, 0.1, 0.1], 0.1],
  ['variance', [0.1, 0.1, 0.1], 0],
  ['variance', [4e9 + 2, 4e9 + 4, 4e9 + 9], 13],
  ['variance', [1e16, 1e16 + 2, 1e16 + 4, 1e16 + 10], 56 / 3],
  ['deviation', [-1e200, 0, 1e200], 1e200],
  ['deviation', [-1e-200, 0, 1e-200], 1e-200],
  ['median', [1, 2, Infinity], 2],
  ['median', [1.5e308, 1.7e308], 1.6e308],
];

async function rowOf([statistic, values, right]: Case): Promise<string> {
  const [factory, loop, byD3, bySimple, sql, method, command] = STATISTICS[statistic];
  const x = Float64Array.from(values);
  const [duckdb, jdk] = [await loadDuckDB({ x }), command ? await loadJdk({ x }) : undefined];
  const answers: ((() => unknown) | undefined)[] = [
    () => L.Stream.from(x).collect(factory()),
    loop && (() => loop(x)),
    () => byD3(values),
    () => bySimple(values),
    async () => (await duckdb.row(`select ${sql}(x) from t`).run())[0],
    () => loadPolars({ x }).select(pl.col('x')[method]()).row(0)[0],
    jdk && (async () => ((await jdk.job(command as string).run()) as { figures: number[] }).figures[0]),
  ];
  const cells: string[] = [];
  for (const answer of answers) {
    const result =
      answer &&
      (await Promise.resolve()
        .then(answer)
        .catch(() => 'an error'));
    cells.push(answer === undefined ? '–' : result === right ? '✓' : String(result));
  }
  duckdb.close();
  jdk?.close();
  return `| ${statistic} of ${values.join(', ')} | ${right} | ${cells.join(' | ')} |`;
}

const lines = [
  '| Input | Right | lanefold | JS loop | d3-array | simple-statistics | DuckDB | Polars | JDK |',
  `|${' --- |'.repeat(9)}`,
];
for (const hard of CASES) lines.push(await rowOf(hard));
const page = new URL('../docs/guide/accuracy.md', import.meta.url);
writeFileSync(
  page,
  readFileSync(page, 'utf8').replace(/(?<=<!-- table -->\n)[\s\S]*(?=<!-- end -->)/, `${lines.join('\n')}\n`),
);
console.log(lines.join('\n'));

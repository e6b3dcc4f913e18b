// The contenders in plain JavaScript. Nothing here may import lanefold, or a native peer.
import { createReadStream, readFileSync } from 'node:fs';
import * as aq from 'arquero';
import * as d3 from 'd3-array';
import * as ss from 'simple-statistics';
import { inferSchema, initParser } from 'udsv';
import { arrayLoop } from './arrays/loops.js';
import { type Contender, checked } from './contender.js';
import { DOUBLES, groupByTable, readingsOf, repeatedPrices, salesOf } from './data.js';
import { binFigures, ends, mapFigures, tableFigures, total } from './figures.js';
import * as loops from './loops.js';

const D3_FIGURES = {
  sum: d3.sum,
  mean: d3.mean,
  min: d3.min,
  deviation: d3.deviation,
  median: d3.median,
  extent: d3.extent,
};

/** The averages of a log by route and hour. Splitting chunks is quicker than readline, and the hour is cut from its text. */
async function withJsonParse(path: string): Promise<Map<string, number>> {
  const totals = new Map<string, { sum: number; count: number }>();
  let rest = '';
  for await (const chunk of createReadStream(path, 'utf8')) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop() as string;
    for (const line of lines) {
      const { time, req, res } = JSON.parse(line);
      const key = `${time.slice(0, 13)}${req.route}`;
      const total = totals.get(key);
      if (total === undefined) totals.set(key, { sum: res.ms, count: 1 });
      else {
        total.sum += res.ms;
        total.count++;
      }
    }
  }
  return new Map([...totals].map(([key, { sum, count }]) => [key, sum / count]));
}

/** uDSV hands each row to a hand-written loop, and keeps none. */
function withUdsv(path: string): Map<string, number> {
  const text = readFileSync(path, 'utf8');
  const totals = new Map<string, { sum: number; count: number }>();
  initParser(inferSchema(text)).typedArrs<[string, number]>(text, ([key, value]) => {
    const total = totals.get(key);
    if (total === undefined) totals.set(key, { sum: value, count: 1 });
    else {
      total.sum += value;
      total.count++;
    }
  });
  return new Map([...totals].map(([key, { sum, count }]) => [key, sum / count]));
}

/** A contender that calls a function on its data, and whose result is its figures. */
const calling =
  <Args extends unknown[]>(run: (...args: Args) => unknown) =>
  (...args: Args): Contender => ({ run: () => run(...args) });

/** The same for one that gives a map of numbers. */
const mapping =
  <Args extends unknown[]>(run: (...args: Args) => ReadonlyMap<unknown, unknown>) =>
  (...args: Args): Contender =>
    checked(() => run(...args), mapFigures);

/** simple-statistics reads a typed array as it is, though its types take only plain ones. */
const asArray = (values: ArrayLike<number>): number[] => values as number[];
const d3Summary = (x: Iterable<number> & { length: number }): unknown[] => [x.length, d3.sum(x), ...d3.extent(x)];

/** Each makes a contender from its data. Objects and plain arrays are built here, as copies would lie otherwise in memory. */
export const PLAIN_JOBS = {
  sumLoop: calling(loops.sumLoop),
  meanLoop: calling((x: Float64Array) => loops.sumLoop(x) / x.length),
  minLoop: calling(loops.minLoop),
  summaryLoop: calling(loops.summaryLoop),
  filteredSumLoop: calling(loops.filteredSumLoop),
  varianceLoop: calling(loops.varianceLoop),
  topLoop: calling(loops.topLoop),
  squaresLoop: calling(loops.squaresLoop),
  meansLoop: mapping(loops.meansLoop),
  revenueLoop: mapping(loops.revenueLoop),
  ratedRevenueLoop: mapping(loops.ratedRevenueLoop),
  scoredTotalLoop: calling(loops.scoredTotalLoop),
  limitedLoop: calling(loops.limitedLoop),
  curveLoop: calling(loops.curveLoop),
  histogramLoop: (x: Float64Array, min: number, max: number) =>
    checked(() => loops.histogramLoop(x, min, max, 100), binFigures),
  sort: (x: Float64Array) => checked(() => Array.from(x.slice().sort()), ends),
  sweepLoop: (length: number) => calling(loops.summaryLoop)(repeatedPrices(new Float64Array(length)), 0),
  arraySummaryLoop: (length: number) => calling(loops.summaryLoop)([...DOUBLES.prices(length)], 0),
  objectMeansLoop: (rows: number) => mapping(loops.objectMeansLoop)(salesOf(rows)),
  runningMeansLoop: (rows: number, passes: number) => mapping(loops.runningMeansLoop)(readingsOf(rows), passes),
  columnsLoop(rows: number) {
    const sales = salesOf(rows);
    return checked(
      () => loops.columnsByLoop(sales),
      ({ price }) => ends(price),
    );
  },
  arrayMethods(rows: number) {
    const sales = salesOf(rows);
    return {
      run: () =>
        sales
          .filter((sale) => sale.units > 5)
          .map((sale) => sale.price * sale.units)
          .reduce((sum, value) => sum + value, 0),
    };
  },
  d3Sum: calling((x: Float64Array) => d3.sum(x)),
  d3ExactSum: calling((x: Float64Array) => d3.fsum(x)),
  d3Mean: calling((x: Float64Array) => d3.mean(x)),
  d3Min: calling((x: Float64Array) => x[d3.minIndex(x)]),
  d3Variance: calling((x: Float64Array) => d3.variance(x)),
  d3Median: calling((x: Float64Array) => d3.median(x)),
  d3Summary: calling(d3Summary),
  d3ArraySummary: (length: number) => calling(d3Summary)([...DOUBLES.prices(length)]),
  d3Rollup(rows: number) {
    const sales = salesOf(rows);
    return checked(
      () =>
        d3.rollup(
          sales,
          (group) => d3.mean(group, (sale) => sale.price),
          (sale) => sale.city,
        ),
      mapFigures,
    );
  },
  ssSum: calling((x: Float64Array) => ss.sum(asArray(x))),
  ssMean: calling((x: Float64Array) => ss.mean(asArray(x))),
  ssMin: calling((x: Float64Array) => ss.min(asArray(x))),
  ssVariance: calling((x: Float64Array) => ss.sampleVariance(asArray(x))),
  ssSummary: calling((x: ArrayLike<number>) => [x.length, ss.sumSimple(asArray(x)), ...ss.extent(asArray(x))]),
  arrayLoop,
  d3Figure: (name: keyof typeof D3_FIGURES, x: Float64Array) => ({
    run: () => (D3_FIGURES[name] as (values: Float64Array) => unknown)(x),
  }),
  randomLoop: calling((count: number) => {
    let sum = 0;
    for (let i = 0; i < count; i++) {
      const x = Math.random();
      sum += x * x * (3 - 2 * x);
    }
    return sum / count;
  }),
  udsv: mapping(withUdsv),
  jsonLines: (path: string) => checked(() => withJsonParse(path), mapFigures),
  arqueroRollup(keys: string[], results: Record<string, string>) {
    const frame = aq.table(groupByTable());
    return checked(
      () => frame.groupby(keys).rollup(results),
      (result) => tableFigures(...Object.keys(results))(result.data()),
    );
  },
  arqueroTopTwo(id6: Int32Array, v3: Float64Array) {
    const frame = aq.table({ id6, v3 });
    return checked(
      () => frame.groupby('id6').orderby(aq.desc('v3')).filter('() => op.row_number() <= 2'),
      (result) => [result.numRows() / 2, total(result.array('v3'))],
    );
  },
} satisfies Record<string, (...args: never[]) => Contender>;

// Reads a visitor's file, and chooses a chart for each of its columns.

import {
  between,
  field,
  floor,
  mostFrequent,
  neq,
  type ParallelOptions,
  plus,
  quantiles,
  Stream,
  toTable,
} from 'lanefold';
import { readCsv } from 'lanefold/csv';
import { readNdjson } from 'lanefold/ndjson';
import { readParquet } from 'lanefold/parquet';
import type { Category, Scale } from './dimensions.js';
import type { Row, Table } from './query.js';

/** More columns than this would not fit the page, and might not fit the memory. */
export const MOST_CHARTS = 12;

async function readerOf(file: File): Promise<ReturnType<typeof readCsv<string>>> {
  const start = await file.slice(0, 64).text();
  if (/\.(ndjson|jsonl?)(\.gz)?$/i.test(file.name) || /^\s*\{/.test(start)) return readNdjson(file);
  return /\.parquet$/i.test(file.name) || start.startsWith('PAR1') ? readParquet(file) : readCsv(file);
}

/** The ways to the plain values in a row, through any objects in it. */
function pathsIn(value: unknown, path: string[] = []): string[][] {
  if (value === null || value === undefined) return [];
  if (typeof value !== 'object' || value instanceof Date) return [path];
  const isPlain = Object.getPrototypeOf(value) === Object.prototype;
  return isPlain ? Object.entries(value).flatMap(([name, inner]) => pathsIn(inner, [...path, name])) : [];
}

/** The first columns of a file that can be charted, and how many it has. */
export async function columnsOf(file: File, options: ParallelOptions): Promise<[table: Table, count: number]> {
  const reader = await readerOf(file);
  const sample = await Stream.fromBatches(reader).parallel({ signal: options.signal }).limit(500).toArray();
  const paths = new Map(sample.flatMap((row) => pathsIn(row)).map((path) => [path.join('.'), path]));
  if (paths.size === 0) throw new Error(`${file.name} has no values to chart.`);
  const selectors = [...paths]
    .slice(0, MOST_CHARTS)
    .map(([title, [name, inner, ...deeper]]) => [
      title,
      inner === undefined ? name : field(name, ...([inner, ...deeper] as [string])),
    ]);
  const table = await Stream.fromBatches(reader)
    .parallel(options)
    .collect(toTable(Object.fromEntries(selectors)));
  return [table as Table, paths.size];
}

/** A day, an hour, a minute and a second. */
const TIME_UNITS = [86_400_000, 3_600_000, 60_000, 1000];

/** About 40 bins of a round width, which cover all from `low` to `high`. */
function scaleOf(title: string, low: number, high: number, isWhole: boolean, isTime: boolean): Scale {
  const rough = Math.max((high - low) / 40 || 1, Math.abs(high) * 1e-12, isWhole ? 1 : 0);
  const unit = isTime ? (TIME_UNITS.find((length) => length <= rough) ?? 1) : 1;
  const power = unit * 10 ** Math.floor(Math.log10(rough / unit));
  const width = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const [first, last] = [Math.floor(low / width), Math.floor(high / width) + 1];
  const edge = (bin: number): number => Number((bin * width).toPrecision(15));
  return { title, min: edge(first), max: edge(last), bins: last - first, isTime };
}

/** The chart for a column; `undefined` if it has no value that could be drawn. */
export async function dimensionOf(
  table: Table,
  name: string,
  options: ParallelOptions,
): Promise<Scale | Category | undefined> {
  const rows = () => Stream.from<Row>(table).parallel(options);
  const kinds = new Set<string>();
  let seen = 0;
  for (const value of table[name]) {
    if (value !== null) kinds.add(value instanceof Date ? 'date' : typeof value);
    if (value !== null && ++seen === 1000) break;
  }
  if (kinds.has('object') || kinds.size === 0) return undefined;
  if (kinds.has('string') || kinds.has('boolean')) {
    const common = await rows().collect(mostFrequent(8, name));
    return { title: name, values: common.map(([value]) => value) };
  }
  // A few far values would squeeze all the others into one bar.
  const number = kinds.has('date') ? plus<Row>(name, 0) : name;
  const finite = () => rows().filter(between(number, -1e300, 1e300));
  const ends = await finite().collect(quantiles([0.002, 0.998], number));
  const isWhole = !kinds.has('number') || (await finite().noneMatch(neq(name, floor(name))));
  return Number.isNaN(ends[0]) ? undefined : scaleOf(name, ends[0], ends[1], isWhole, kinds.has('date'));
}

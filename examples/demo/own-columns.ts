// Reads a visitor's file, and chooses a chart for each of its columns.

import {
  between,
  field,
  floor,
  minimum,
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

type Reader = ReturnType<typeof readCsv<string>>;
type Read = (file: File, options?: { columns: string[] }) => Reader;
type Path = readonly string[];

async function formatOf(file: File): Promise<Read> {
  const start = await file.slice(0, 64).text();
  if (/\.(ndjson|jsonl?)(\.gz)?$/i.test(file.name) || /^\s*\{/.test(start)) return readNdjson;
  return /\.parquet$/i.test(file.name) || start.startsWith('PAR1') ? readParquet : readCsv;
}

/** Adds the ways to the plain values in a value, through any objects in it. */
function addPaths(paths: Map<string, Path>, value: unknown, path: Path): void {
  if (value === null || value === undefined) return;
  if (typeof value !== 'object' || value instanceof Date) paths.set(path.join('.'), path);
  else if (Object.getPrototypeOf(value) === Object.prototype)
    for (const [name, inner] of Object.entries(value)) addPaths(paths, inner, [...path, name]);
}

/** The columns of a file and the fields within them, by their titles. */
async function pathsOf(file: File, read: Read, signal: AbortSignal | undefined): Promise<Map<string, Path>> {
  const paths = new Map<string, Path>();
  async function search(reader: Reader): Promise<void> {
    for await (const batch of reader) {
      signal?.throwIfAborted();
      for (const [name, values] of Object.entries(batch))
        for (const value of values) {
          addPaths(paths, value, [name]);
          if (paths.has(name)) break;
        }
    }
  }
  // Any line of JSON may bring a new field. The other formats name their columns, but not what is within them.
  if (read === readNdjson) await search(read(file));
  else
    for (const { name, type } of await read(file).schema())
      if (type !== 'object') paths.set(name, [name]);
      else await search(read(file, { columns: [name] })).catch(() => signal?.throwIfAborted());
  return paths;
}

/** The first columns of a file, how many it has, and why any of those first ones could not be read. */
export async function columnsOf(
  file: File,
  options: ParallelOptions,
): Promise<{ columns: Table; count: number; refusals: string[] }> {
  const read = await formatOf(file);
  const [reader, paths] = [read(file), await pathsOf(file, read, options.signal)];
  if (paths.size === 0) throw new Error(`${file.name} has no values to chart.`);
  const selectors = [...paths]
    .slice(0, MOST_CHARTS)
    .map(([title, [name, ...inner]]) => [title, inner.length === 0 ? name : field(name, ...(inner as [string]))]);
  const tableOf = (some: typeof selectors) =>
    Stream.fromBatches(reader)
      .parallel(options)
      .collect(toTable(Object.fromEntries(some))) as Promise<Table>;
  const refusals: string[] = [];
  const columns = await tableOf(selectors).catch(async (error) => {
    // The fault may be one column's, so each is tried by itself.
    let readable: Table = {};
    for (const selector of selectors) {
      options.signal?.throwIfAborted();
      const column = await tableOf([selector]).catch(
        () => void refusals.push(`${selector[0]} has a value that does not fit its type.`),
      );
      readable = { ...readable, ...column };
    }
    if (refusals.length === selectors.length) throw error;
    return readable;
  });
  return { columns, count: paths.size, refusals };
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

/** The chart for a column; `undefined` if it has no value that could be drawn. It throws if the values are of several types. */
export async function dimensionOf(
  table: Table,
  name: string,
  options: ParallelOptions,
): Promise<Scale | Category | undefined> {
  const rows = () => Stream.from<Row>(table).parallel(options);
  const least: unknown = await rows().collect(minimum(name));
  if (least === undefined) return undefined;
  if (typeof least === 'string' || typeof least === 'boolean') {
    const common = await rows().collect(mostFrequent(8, name));
    const hasOthers = common.reduce((sum, [, count]) => sum + count, 0) < table[name].length;
    return { title: name, values: common.map(([value]) => value), hasOthers };
  }
  const isTime = least instanceof Date;
  const number = isTime ? plus<Row>(name, 0) : name;
  const finite = () => rows().filter(between(number, -1e300, 1e300));
  // A few far values would squeeze all the others into one bar, so the two farthest in a thousand are left to the end bars.
  const count = await finite().count();
  if (count === 0) return undefined;
  const share = Math.floor(count / 500) / Math.max(1, count - 1);
  const [low, high] = await finite().collect(quantiles([share, 1 - share], number));
  const isWhole = typeof least !== 'number' || (await finite().noneMatch(neq(name, floor(name))));
  return isWhole
    ? scaleOf(name, Math.round(low), Math.round(high), true, isTime)
    : scaleOf(name, low, high, false, false);
}

// Writes the everyday figures into the manual, from the saved runs of some seeds: npx tsx bench/everyday/report.ts a.json b.json
import { readFileSync } from 'node:fs';
import { milliseconds, rounded, table, writeParts } from '../markdown.js';
import { type EverydayRow, meanOn, ratioOf } from './race.js';
import { SOURCES } from './sources.js';

const WORST_SHOWN = 12;

const runs: { seed: number; everyday: EverydayRow[] }[] = process.argv
  .slice(2)
  .map((file) => JSON.parse(readFileSync(file, 'utf8')));
const rows = runs.flatMap(({ everyday }) => everyday).sort((a, b) => ratioOf(a) - ratioOf(b));
const [shared, parquet, csv] = SOURCES.map((source) => rounded(meanOn(rows, source)));
const [worst] = rows;
const count = rows.length / SOURCES.length;

writeParts({
  everyday: table(
    ['Source', 'In the geometric mean', 'Questions won', 'The worst', 'The best'],
    SOURCES.map((source) => {
      const ratios = rows.filter((row) => row.source === source).map(ratioOf);
      const [mean, least, most] = [meanOn(rows, source), ratios[0], ratios[ratios.length - 1]].map(rounded);
      return [source, `${mean}x`, `${ratios.filter((ratio) => ratio > 1).length} of ${count}`, `${least}x`, `${most}x`];
    }),
  ),
  worst: table(
    ['Question', 'Source', 'lanefold', 'DuckDB', 'Ratio'],
    rows
      .slice(0, WORST_SHOWN)
      .map((row) => [
        row.question,
        row.source,
        milliseconds(row.lanefold),
        milliseconds(row.duckdb),
        `${rounded(ratioOf(row))}x`,
      ]),
  ),
  seeds: `The everyday figures pool the seeds ${runs.map(({ seed }) => seed).join(', ')}.`,
  brief: `- **Tables, beside DuckDB:** ${shared} times its speed in shared memory, ${csv} times on CSV and ${parquet} times on Parquet. The worst of ${rows.length} rows has ${rounded(ratioOf(worst))} of its speed.`,
});

// Writes the everyday figures into the manual, from the saved runs of some seeds: npx tsx bench/everyday/report.ts a.json b.json
import { readFileSync } from 'node:fs';
import { median } from '../harness.js';
import { milliseconds, rounded, table, writeParts } from '../markdown.js';
import { type EverydayRow, meanOn, ratioOf } from './race.js';
import { SOURCES } from './sources.js';

const WORST_SHOWN = 12;

/** DuckDB is slow to make JavaScript values, so results of at most so many are reported by themselves too. */
const FEW_VALUES = 10_000;

const runs: { seed: number; everyday: EverydayRow[] }[] = process.argv
  .slice(2)
  .map((file) => JSON.parse(readFileSync(file, 'utf8')));
const rows = runs.flatMap(({ everyday }) => everyday).sort((a, b) => ratioOf(a) - ratioOf(b));
const [shared, parquet, csv] = SOURCES.map((source) => rounded(meanOn(rows, source)));
const [worst] = rows;
const count = rows.length / SOURCES.length;
const small = rows.filter(({ values }) => values <= FEW_VALUES);

writeParts({
  everyday: table(
    ['Source', 'In the geometric mean', 'With small results', 'Questions won', 'The worst', 'The best', 'Serial share'],
    SOURCES.map((source) => {
      const own = rows.filter((row) => row.source === source);
      const [ratios, shares] = [own.map(ratioOf), own.map(({ alone }) => alone)];
      return [
        source,
        ...[rows, small].map((some) => `${rounded(meanOn(some, source))}x`),
        `${ratios.filter((ratio) => ratio > 1).length} of ${count}`,
        ...[ratios[0], ratios[count - 1]].map((ratio) => `${rounded(ratio)}x`),
        `${Math.round(100 * median(shares))}%, and over a quarter in ${shares.filter((share) => share > 0.25).length}`,
      ];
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

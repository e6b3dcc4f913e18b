// Writes the figures on typed arrays into the manual, from the saved runs of some seeds: npx tsx bench/arrays/report.ts a.json b.json
import { readFileSync } from 'node:fs';
import { milliseconds, rounded, table, writeParts } from '../markdown.js';
import { type ArrayRow, meanOf, type Way, worstOf } from './race.js';

const WORST_SHOWN = 8;
const LABELS: Record<Way, string> = {
  ordinary: 'An ordinary array, on one thread',
  shared: 'A shared array, on two workers',
};
const WAYS = Object.keys(LABELS) as Way[];

const runs: { seed: number; arrays: ArrayRow[] }[] = process.argv
  .slice(2)
  .map((file) => JSON.parse(readFileSync(file, 'utf8')));
const rows = runs.flatMap(({ arrays }) => arrays).sort((a, b) => worstOf(a) - worstOf(b));
const [ordinary, shared] = WAYS.map((way) => rounded(meanOf(rows, way)));

writeParts({
  arrays: table(
    ['lanefold reads', 'In the geometric mean', 'Jobs won', 'The worst', 'The best'],
    WAYS.map((way) => {
      const ratios = rows.map((row) => row.loop / row[way]);
      const [mean, least, most] = [meanOf(rows, way), Math.min(...ratios), Math.max(...ratios)].map(rounded);
      return [
        LABELS[way],
        `${mean}x`,
        `${ratios.filter((ratio) => ratio > 1).length} of ${rows.length}`,
        `${least}x`,
        `${most}x`,
      ];
    }),
  ),
  arraysWorst: table(
    ['Job', 'The loop', 'Ordinary', 'Shared'],
    rows
      .slice(0, WORST_SHOWN)
      .map((row) => [row.job, milliseconds(row.loop), ...WAYS.map((way) => `${rounded(row.loop / row[way])}x`)]),
  ),
  arraysSeeds: `The figures for typed arrays pool the seeds ${runs.map(({ seed }) => seed).join(', ')}.`,
  arraysBrief: `- **Typed arrays, beside a hand-written loop:** ${ordinary} times its speed on one thread, and ${shared} times on two workers. The worst of ${rows.length} jobs has ${rounded(worstOf(rows[0]))} of its speed.`,
});

// Writes the figures in docs/performance.md, and the README's chart, from a saved run: npx tsx bench/report.ts run.json
import { readFileSync, writeFileSync } from 'node:fs';

import type { NoteRow, RaceRow } from './contender.js';

const { machine, rows }: { machine: string; rows: (RaceRow | NoteRow)[] } = JSON.parse(
  readFileSync(process.argv[2], 'utf8'),
);
const raceRows = rows.filter((row) => 'times' in row);
const noteRows = rows.filter((row) => 'figures' in row);
const docs = (name: string): URL => new URL(`../docs/${name}`, import.meta.url);

const time = (ms: number): string =>
  ms < 0.1 ? `${Number((1000 * ms).toPrecision(2))} µs` : `${Number(ms.toPrecision(3))} ms`;
const ratioOf = ({ times }: RaceRow, peer: string): number => times[peer] / Object.values(times)[0];
const ratio = (value: number): string => `${Number(value.toPrecision(value < 1 ? 2 : 3))}`;
const table = (header: string[], lines: string[][]): string =>
  [header, header.map(() => '---'), ...lines].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

function races(chosen: RaceRow[]): string {
  const peers = [...new Set(chosen.flatMap(({ times }) => Object.keys(times).slice(1)))];
  const cell = (row: RaceRow, peer: string): string => {
    if (!(peer in row.times)) return '';
    const target = row.targets[peer];
    const verdict =
      target === undefined ? '' : ratioOf(row, peer) >= target ? ` (≥ ${target})` : ` (**misses ${target}**)`;
    return ratio(ratioOf(row, peer)) + verdict;
  };
  return table(
    ['Job', 'lanefold', ...peers],
    chosen.map((row) => [row.name, time(row.times.lanefold), ...peers.map((peer) => cell(row, peer))]),
  );
}

function notes(chosen: NoteRow[]): string {
  return table(
    ['What', 'Measured'],
    chosen.map(({ name, figures }) => [
      name,
      Object.entries(figures)
        .map((entry) => entry.join(': '))
        .join('<br>'),
    ]),
  );
}

/** A row belongs to the first section whose pattern its name has. */
const SECTIONS: Record<string, RegExp> = {
  loading: /^loading/,
  sweep: /sweep|new process/,
  batches: /batches|cluster/,
  objects: /objects/,
  questions: /db-benchmark/,
  groups: /groups|keys/,
  columns: /./,
};
const sectionOf = ({ name }: { name: string }): string =>
  Object.keys(SECTIONS).find((section) => SECTIONS[section].test(name)) as string;

const MAIN_PEERS = ['JS loop', 'JS Map loop', 'DuckDB', 'Polars', 'JDK'];
const contested = raceRows.filter(
  (row) => ['columns', 'groups', 'questions'].includes(sectionOf(row)) && !row.name.includes('ordinary'),
);
const leads = contested.map((row) =>
  Math.min(...MAIN_PEERS.filter((peer) => peer in row.times).map((peer) => ratioOf(row, peer))),
);
const geometricMean = Math.exp(leads.reduce((sum, lead) => sum + Math.log(lead), 0) / leads.length);
const parts: Record<string, string> = {
  machine: `${machine}.`,
  summary: `Against the fastest of the JS loop, DuckDB, Polars and the JDK on each of the ${leads.length} rows on shared data, the geometric mean is ${ratio(geometricMean)}. lanefold loses ${leads.filter((lead) => lead < 1).length} of them.`,
};
for (const section of Object.keys(SECTIONS)) {
  const isHere = (row: { name: string }): boolean => sectionOf(row) === section;
  const [raced, noted] = [raceRows.filter(isHere), noteRows.filter(isHere)];
  parts[section] = [raced.length > 0 && races(raced), noted.length > 0 && notes(noted)].filter(Boolean).join('\n\n');
}
const page = readFileSync(docs('performance.md'), 'utf8');
writeFileSync(
  docs('performance.md'),
  page.replace(/<!-- (\w+) -->\n[\s\S]*?<!-- end -->/g, (_, name) => `<!-- ${name} -->\n${parts[name]}\n<!-- end -->`),
);

const HEADLINES = {
  'Exact sum': 'summingDouble (prices)',
  'Summary of doubles': 'summarizingDouble (prices)',
  'Summary of integers': 'summarizingInt (Int32)',
  'Sum under a filter': 'sum under a filter (prices)',
  'Exact variance': 'variance (prices)',
  Median: 'median (prices)',
  'Averages of 100 groups': 'groupingBy (100 integer groups, prices)',
  'Averages of a million groups': 'tabulating (a million dense keys)',
};
const COLOURS = { 'JS loop': '#d55e00', DuckDB: '#e69f00', Polars: '#0072b2', JDK: '#009e73' };
const x = (value: number): string => (330 + 75 * Math.log2(value)).toFixed(1);
const bottom = 56 + 40 * Object.keys(HEADLINES).length;
const shapes = [0.5, 1, 2, 4, 8, 16, 32].map(
  (tick) =>
    `<path d="M${x(tick)} 44V${bottom}" stroke="${tick === 1 ? '#333' : '#ddd'}"/><text x="${x(tick)}" y="${bottom + 16}" text-anchor="middle">${tick}×</text>`,
);
for (const [i, [peer, colour]] of Object.entries(COLOURS).entries())
  shapes.push(
    `<rect x="${330 + 95 * i}" y="16" width="12" height="12" fill="${colour}"/><text x="${347 + 95 * i}" y="27">${peer}</text>`,
  );
for (const [i, [label, name]] of Object.entries(HEADLINES).entries()) {
  const row = raceRows.find((candidate) => candidate.name === name) as RaceRow;
  shapes.push(`<text x="12" y="${72 + 40 * i}">${label}</text>`);
  for (const [j, [peer, colour]] of Object.entries(COLOURS).entries()) {
    const value = ratioOf(row, peer) || (peer === 'JS loop' && ratioOf(row, 'JS Map loop'));
    if (value)
      shapes.push(
        `<path d="M${x(1)} ${56 + 40 * i + 8 * j}H${x(value)}" stroke="${colour}" stroke-width="7"><title>${peer}: ${ratio(value)}×</title></path>`,
      );
  }
}
writeFileSync(
  docs('ratios.svg'),
  `<svg xmlns="http://www.w3.org/2000/svg" width="760" height="${bottom + 28}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="#fff"/><text x="12" y="27" font-weight="bold">Their time over lanefold's (log scale)</text>
${shapes.join('\n')}
</svg>\n`,
);

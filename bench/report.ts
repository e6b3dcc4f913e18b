// Writes the manual's figures and the README's chart from a saved run of every job: npx tsx bench/report.ts run.json
import { readFileSync, writeFileSync } from 'node:fs';
import { chartOf, milliseconds } from './chart.js';
import type { NoteRow, RaceRow } from './contender.js';
import { CHARTED, HEADLINES } from './headlines.js';
import { rounded, table, writeParts } from './markdown.js';

const { machine, rows }: { machine: string; rows: (RaceRow | NoteRow)[] } = JSON.parse(
  readFileSync(process.argv[2], 'utf8'),
);
const races = rows.filter((row) => 'times' in row);
const notes = rows.filter((row) => 'figures' in row);

const PEERS = ['DuckDB', 'Polars', 'JS loop', 'JDK'];
const timeOf = ({ times }: RaceRow, peer: string): number | undefined =>
  times[peer] ?? (peer === 'JS loop' ? times['JS Map loop'] : undefined);

function named(name: string): RaceRow {
  const row = races.find((race) => race.name === name);
  if (row === undefined) throw new Error(`The run lacks ${name}. Make it with npm run bench -- --all --json run.json.`);
  return row;
}

/** The quickest of some peers' times over lanefold's; Infinity if none took part. */
function leadOver(row: RaceRow, peers: readonly string[]): number {
  return Math.min(...peers.map((peer) => timeOf(row, peer) ?? Infinity)) / row.times.lanefold;
}

function verdictOf(row: RaceRow): string {
  const lead = leadOver(row, PEERS);
  if (lead > 0.9 && lead < 1.1) return 'about as fast';
  return lead > 1 ? `${rounded(lead)} times as fast` : `**${rounded(1 / lead)} times as slow**`;
}

function timesTable(chosen: readonly RaceRow[]): string {
  const cell = (ms: number | undefined): string => (ms === undefined ? '' : milliseconds(ms));
  const peers = PEERS.filter((peer) => chosen.some((row) => timeOf(row, peer) !== undefined));
  return table(
    ['Job', 'lanefold', ...peers, 'Beside the quickest other, lanefold is'],
    chosen.map((row) => [
      HEADLINES[row.name] ?? row.name,
      cell(row.times.lanefold),
      ...peers.map((peer) => cell(timeOf(row, peer))),
      verdictOf(row),
    ]),
  );
}

function notesTable(pattern: RegExp): string {
  const lines = notes
    .filter(({ name }) => pattern.test(name))
    .flatMap(({ name, figures }) => Object.entries(figures).map((figure) => [name, ...figure]));
  return table(['What', 'Case', 'Measured'], lines);
}

const leads = races.map((row) => leadOver(row, ['DuckDB', 'Polars'])).filter(Number.isFinite);
const geometricMean = Math.exp(leads.reduce((sum, lead) => sum + Math.log(lead), 0) / leads.length);
const isSweep = ({ name }: RaceRow): boolean => name.includes('(sweep');
const isLive = ({ name }: RaceRow): boolean => name.endsWith('(live)');
const misses = races.flatMap((row) =>
  Object.entries(row.targets).flatMap(([peer, target = 0]) => {
    const ratio = row.times[peer] / row.times.lanefold;
    return ratio < target
      ? [[row.name, peer, `${Number(ratio.toPrecision(3))}x`, `${Number(target.toPrecision(3))}x`]]
      : [];
  }),
);

const PARTS: Record<string, string> = {
  machine: `${machine}.`,
  headlines: timesTable(Object.keys(HEADLINES).map(named)),
  summary: `In all, ${leads.length} jobs are raced against DuckDB or Polars. Beside the quicker of the two on each, lanefold is ${rounded(geometricMean)} times as fast in the geometric mean.`,
  lost: timesTable(
    races.filter((row) => leadOver(row, PEERS) < 1 && !isSweep(row) && !isLive(row) && !(row.name in HEADLINES)),
  ),
  sizes: timesTable(races.filter(({ name }) => /of (10|1000|100000|10000000) \(sweep, ordinary/.test(name))),
  charts: timesTable(races.filter(({ name }) => /without isolation|random numbers/.test(name))),
  short: table(
    ['Job', 'lanefold', 'd3-array'],
    races
      .filter(({ name }) => /\(\d+ numbers\)/.test(name))
      .map(({ name, times }) => [name, ...[times.lanefold, times.d3].map((ms) => `${rounded(1000 * ms)} µs`)]),
  ),
  costs: notesTable(/^(first calls|memory) /),
  misses: table(['Job', 'Peer', "Its time over lanefold's", 'Aim'], misses),
  alone: table(
    ['Job', 'Its time', 'Share with no worker busy'],
    races.flatMap(({ name, times, alone = 0 }) =>
      alone > 0.1 ? [[name, milliseconds(times.lanefold), `${(100 * alone).toFixed(0)}%`]] : [],
    ),
  ),
  fixed: notesTable(/before any row|zone/),
  live: table(
    ['Job', 'lanefold', 'Beside', 'Which takes', "Its time over lanefold's"],
    races.filter(isLive).map(({ name, times: { lanefold, ...others } }) => {
      const [[peer, ms]] = Object.entries(others);
      return [
        name.replace(' (live)', ''),
        milliseconds(lanefold),
        peer,
        milliseconds(ms),
        `${rounded(ms / lanefold)}x`,
      ];
    }),
  ),
  cluster: notesTable(/batches|cluster/),
};

writeParts(PARTS);

const charted = CHARTED.map(named).map((row) => {
  const peers = PEERS.slice(0, 3).flatMap((peer) =>
    timeOf(row, peer) ? [[peer, timeOf(row, peer) as number] as const] : [],
  );
  return [HEADLINES[row.name], [['lanefold', row.times.lanefold] as const, ...peers]] as const;
});
writeFileSync(new URL('../docs/jobs.svg', import.meta.url), chartOf(charted, machine));

// Writes the manual's figures of the chosen jobs from a saved run of every job: npx tsx bench/report.ts run.json
import { readFileSync } from 'node:fs';
import type { NoteRow, RaceRow } from './contender.js';
import { HEADLINES } from './headlines.js';
import { milliseconds, rounded, table, writeParts } from './markdown.js';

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

function verdictOf(row: RaceRow): string {
  const lead = Math.min(...PEERS.map((peer) => timeOf(row, peer) ?? Infinity)) / row.times.lanefold;
  if (lead > 0.9 && lead < 1.1) return 'about as fast';
  return lead > 1 ? `${rounded(lead)} times as fast` : `**${rounded(1 / lead)} times as slow**`;
}

function timesTable(chosen: readonly RaceRow[]): string {
  const cell = (ms: number | undefined): string => (ms === undefined ? '' : milliseconds(ms));
  const peers = PEERS.filter((peer) => chosen.some((row) => timeOf(row, peer) !== undefined));
  return table(
    ['Job', 'lanefold', ...peers, 'Beside the fastest other, lanefold is'],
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

writeParts({
  machine: `The machine runs ${machine}.`,
  headlines: timesTable(Object.keys(HEADLINES).map(named)),
  costs: notesTable(/^(first calls|memory) |before any row|\(cluster\)/),
});

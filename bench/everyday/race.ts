// Races a seed's questions against DuckDB on each source, and prints the worst first.
import { shareAlone } from '../calling-thread.js';
import { seeded } from '../data.js';
import { format, median } from '../harness.js';
import { leavesOf, type Question } from './question.js';
import { reports } from './reports.js';
import { singleFigures } from './single-figures.js';
import { SOURCES, type SourceName, type Sources, sourcesOf } from './sources.js';

/** The median milliseconds of both sides for one question on one source. */
export interface EverydayRow {
  readonly question: string;
  readonly source: SourceName;
  /** How many numbers and strings the result has. */
  readonly values: number;
  readonly lanefold: number;
  readonly duckdb: number;
  /** The share of lanefold's time in which no worker had a task. */
  readonly alone: number;
}

/** Which jobs to race. */
export interface Sample {
  readonly seed: number;
  readonly questions: number;
  /** A job is raced only if its question and its source together have all these words. */
  readonly words: readonly string[];
}

/** The least ratios that are aimed at: in the geometric mean for each source, and for any one job. */
export const AIMS = { shared: 2, Parquet: 0.85, CSV: 2, job: 0.4 };

/** DuckDB's time over lanefold's. */
export const ratioOf = (row: EverydayRow): number => row.duckdb / row.lanefold;

/** The geometric mean of the ratios on one source. */
export function meanOn(rows: readonly EverydayRow[], source: SourceName): number {
  const logs = rows.flatMap((row) => (row.source === source ? Math.log(ratioOf(row)) : []));
  return Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
}

async function timeOf(run: () => Promise<unknown>): Promise<number> {
  // The other side's garbage must not be collected on this one's time.
  globalThis.gc?.();
  const start = performance.now();
  await run();
  return performance.now() - start;
}

/** Both sides make JavaScript values of their results. */
async function race(sources: Sources, question: Question, source: SourceName): Promise<EverydayRow> {
  const [sql, ask] = [question.sql(sources.relation(source)), () => question.ask(sources.stream(source))];
  const askDuckDB = async (): Promise<unknown[][]> => (await sources.duckdb.runAndReadAll(sql)).getRowsJS();
  const expected = await askDuckDB();
  question.check(await ask(), expected);
  const values = leavesOf(expected.splice(0)).length;
  const alone = (await shareAlone(ask, 0)) ?? 1;
  const [ours, theirs]: number[][] = [[], []];
  // Short jobs are noisier, and get more rounds.
  for (let spent = 0; ours.length < (spent < 400 ? 7 : spent < 2000 ? 3 : 2); ) {
    ours.push(await timeOf(ask));
    theirs.push(await timeOf(askDuckDB));
    spent += ours[ours.length - 1] + theirs[theirs.length - 1];
  }
  return { question: question.name, source, values, lanefold: median(ours), duckdb: median(theirs), alone };
}

function lineOf(row: EverydayRow): string {
  const times = [row.lanefold, row.duckdb].map((ms) => format(ms).padStart(9)).join(' ');
  const verdict = ratioOf(row) < AIMS.job ? '  MISSED' : '';
  return `${ratioOf(row).toFixed(2).padStart(6)}x ${times} ${(100 * row.alone).toFixed(0).padStart(5)}%  ${row.source.padEnd(7)} ${row.question}${verdict}`;
}

/** The questions of a seed. Half are reports, and half single figures. */
export function questionsOf(seed: number, count: number): Question[] {
  const random = seeded(seed);
  const kinds = [reports(random), singleFigures(random)];
  return Array.from({ length: count }, (_, i) => kinds[i % 2]());
}

/** Races a sample, and gives its rows with the worst first. */
export async function raceEveryday({ seed, questions, words }: Sample): Promise<EverydayRow[]> {
  const jobs = questionsOf(seed, questions)
    .flatMap((question) => SOURCES.map((source) => ({ question, source })))
    .filter(({ question, source }) => words.every((word) => `${source} ${question.name}`.includes(word)));
  const rows: EverydayRow[] = [];
  for (const table of new Set(jobs.map(({ question }) => question.table))) {
    const sources = await sourcesOf(table, seed);
    try {
      for (const { question, source } of jobs.filter((job) => job.question.table === table)) {
        rows.push(await race(sources, question, source));
        console.error(`[${rows.length}/${jobs.length}] ${lineOf(rows[rows.length - 1])}`);
      }
    } finally {
      sources.close();
    }
  }
  rows.sort((a, b) => ratioOf(a) - ratioOf(b));
  console.log(`\n  Ratio  lanefold    DuckDB  Alone\n${rows.map(lineOf).join('\n')}\n`);
  for (const source of SOURCES) {
    const mean = meanOn(rows, source);
    const verdict = mean >= AIMS[source] ? 'met' : 'MISSED';
    if (mean > 0)
      console.log(`${source}: ${mean.toFixed(2)}x in the geometric mean; target ${AIMS[source]}x: ${verdict}`);
  }
  return rows;
}

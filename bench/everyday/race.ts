// Races a seed's questions against DuckDB on each source, and prints the worst first.
import { format, median } from '../harness.js';
import { type Question, questionsOf } from './questions.js';
import { SOURCES, type SourceName, type Visits, visitsOf } from './visits.js';

/** The median milliseconds of both sides for one question on one source. */
export interface EverydayRow {
  readonly question: string;
  readonly source: SourceName;

  readonly lanefold: number;
  readonly duckdb: number;
}

/** Which jobs to race. */
export interface Sample {
  readonly seed: number;
  readonly questions: number;
  /** A job is raced only if its question and its source together have all these words. */
  readonly words: readonly string[];
}

/** The least ratios that are aimed at: in the geometric mean for each source, and for any one job. */
export const AIMS = { shared: 2, Parquet: 0.85, CSV: 2, job: 0.5 };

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

/** DuckDB's timed results stay in its own memory, while lanefold makes JavaScript values of all of its own. */
async function race(visits: Visits, question: Question, source: SourceName): Promise<EverydayRow> {
  const [sql, ask] = [question.sql(visits.relation(source)), () => question.ask(visits.stream(source))];
  question.check(await ask(), (await visits.duckdb.runAndReadAll(sql)).getRowsJS());
  const [ours, theirs]: number[][] = [[], []];
  // Short jobs are noisier, and get more rounds.
  for (let spent = 0; ours.length < (spent < 400 ? 7 : spent < 2000 ? 3 : 2); ) {
    ours.push(await timeOf(ask));
    theirs.push(await timeOf(() => visits.duckdb.run(sql)));
    spent += ours[ours.length - 1] + theirs[theirs.length - 1];
  }
  return { question: question.name, source, lanefold: median(ours), duckdb: median(theirs) };
}

function lineOf(row: EverydayRow): string {
  const times = [row.lanefold, row.duckdb].map((ms) => format(ms).padStart(9)).join(' ');
  const verdict = ratioOf(row) < AIMS.job ? '  MISSED' : '';
  return `${ratioOf(row).toFixed(2).padStart(6)}x ${times}  ${row.source.padEnd(7)} ${row.question}${verdict}`;
}

/** Races a sample, and gives its rows with the worst first. */
export async function raceEveryday({ seed, questions, words }: Sample): Promise<EverydayRow[]> {
  const visits = await visitsOf(seed);
  const rows: EverydayRow[] = [];
  try {
    const drawn = questionsOf(seed);
    for (let count = 1; count <= questions; count++) {
      const question = drawn.next().value;
      for (const source of SOURCES) {
        if (!words.every((word) => `${source} ${question.name}`.includes(word))) continue;
        rows.push(await race(visits, question, source));
        console.error(`[${count}/${questions}] ${lineOf(rows[rows.length - 1])}`);
      }
    }
  } finally {
    visits.close();
  }
  rows.sort((a, b) => ratioOf(a) - ratioOf(b));
  console.log(`\n  Ratio  lanefold    DuckDB\n${rows.map(lineOf).join('\n')}\n`);
  for (const source of SOURCES) {
    const mean = meanOn(rows, source);
    const verdict = mean >= AIMS[source] ? 'met' : 'MISSED';
    if (mean > 0)
      console.log(`${source}: ${mean.toFixed(2)}x in the geometric mean; target ${AIMS[source]}x: ${verdict}`);
  }
  return rows;
}

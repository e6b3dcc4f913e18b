// Windows and the further statistics, on the everyday table as shared columns.
import type { Jobs } from '../contender.js';
import { questionOf } from '../everyday/single-figures.js';
import { type Sources, sourcesOf } from '../everyday/sources.js';
import type { Harness } from '../harness.js';

const GROUPED = ['few strings', 'many integers'];

/** Each family, its keys, and the least ratio that is aimed at. */
const AIMED: [family: string, keys: string[], target: number][] = [
  ['previous price', GROUPED, 1.5],
  ['total beside each row', GROUPED, 1.5],
  ['moving sum of 100', GROUPED, 1.5],
  ['rank by price', ['nothing', ...GROUPED], 1],
  ['moving median of 1,000', ['nothing'], 1],
  ['mean of the last hour', ['nothing', 'few strings'], 1],
  ['regression', ['nothing', 'few strings'], 1],
  ['exact sum of three factors', ['nothing', 'few strings'], 1],
  ['skewness', ['nothing', 'few strings'], 0.5],
  ['kurtosis', ['nothing', 'few strings'], 0.5],
];

const JOBS: Jobs<Sources> = {};
for (const [family, keys, target] of AIMED)
  for (const key of keys) {
    const question = questionOf([family, key], false, false);
    JOBS[question.name] = async (visits) => {
      const [sql, ask] = [question.sql(visits.relation('shared')), () => question.ask(visits.stream('shared'))];
      question.check(await ask(), (await visits.duckdb.runAndReadAll(sql)).getRowsJS());
      return {
        lanefold: { run: ask, figures: null },
        DuckDB: { run: () => visits.duckdb.run(sql), figures: null },
        targets: { DuckDB: target },
      };
    };
  }

export default async function series(harness: Harness): Promise<void> {
  await harness.on('visits', () => sourcesOf('visits', 1), JOBS);
}

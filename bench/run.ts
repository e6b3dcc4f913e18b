// npm run bench -- [--all | part of a job's name ...] [--json file]
// npm run bench -- --everyday [--seed 1] [--questions 36] [word of a question or a source ...] [--json file]
// npm run bench -- --arrays [--seed 1] [--jobs 60] [word of a job ...] [--json file]
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { raceArrays } from './arrays/race.js';
import { raceEveryday } from './everyday/race.js';
import { Harness } from './harness.js';
import { HEADLINES } from './headlines.js';
import { hasJdk } from './peers.js';
import aggregates from './suites/aggregates.js';
import arrays from './suites/arrays.js';
import batches from './suites/batches.js';
import files from './suites/files.js';
import functions from './suites/functions.js';
import groups from './suites/groups.js';
import live from './suites/live.js';
import logs from './suites/logs.js';
import numeric from './suites/numeric.js';
import objects from './suites/objects.js';
import ordinary from './suites/ordinary.js';
import pairsAndGaps from './suites/pairs-and-gaps.js';
import results from './suites/results.js';
import series from './suites/series.js';
import sweep from './suites/sweep.js';
import timeAndMoney from './suites/time-and-money.js';

const { values, positionals } = parseArgs({
  options: {
    json: { type: 'string' },
    all: { type: 'boolean' },
    everyday: { type: 'boolean' },
    arrays: { type: 'boolean' },
    jobs: { type: 'string', default: '60' },
    seed: { type: 'string', default: '1' },
    questions: { type: 'string', default: '36' },
  },
  allowPositionals: true,
});
const machine = `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0].model}`;

async function listedJobs(): Promise<object> {
  console.log(`${machine}. Times are medians; a ratio is that contender's time over the first one's.`);
  if (!hasJdk) console.log('There is no JDK on the PATH, so its rows are left out.');
  const isHeadlines = !values.all && positionals.length === 0;
  if (isHeadlines)
    console.log('These are the headline jobs, which take about three minutes. Add -- --all for the rest.');

  const headlines = Object.keys(HEADLINES);
  const harness = isHeadlines
    ? new Harness((name) => headlines.includes(name), headlines.length)
    : new Harness((name) => values.all || positionals.some((part) => name.toLowerCase().includes(part.toLowerCase())));
  for (const suite of [
    files,
    logs,
    ordinary,
    functions,
    timeAndMoney,
    results,
    numeric,
    pairsAndGaps,
    objects,
    groups,
    aggregates,
    arrays,
    series,
    batches,
    live,
    sweep,
  ])
    await suite(harness);
  if (harness.rows.length === 0) throw new Error(`No job's name contains ${positionals.join(' or ')}.`);
  return { rows: harness.rows };
}

async function everydayJobs(): Promise<object> {
  const [seed, questions] = [Number(values.seed), Number(values.questions)];
  if (!Number.isInteger(seed) || !Number.isInteger(questions))
    throw new Error('Give --seed and --questions whole numbers.');
  console.log(`${machine}. Times are medians; a ratio is DuckDB's time over lanefold's.`);
  return { seed, everyday: await raceEveryday({ seed, questions, words: positionals }) };
}

async function arrayJobs(): Promise<object> {
  const [seed, jobs] = [Number(values.seed), Number(values.jobs)];
  if (!Number.isInteger(seed) || !Number.isInteger(jobs)) throw new Error('Give --seed and --jobs whole numbers.');
  console.log(`${machine}. Times are medians; a ratio is the loop's time over lanefold's.`);
  return { seed, arrays: await raceArrays(seed, jobs, positionals) };
}

const run = await (values.everyday ? everydayJobs() : values.arrays ? arrayJobs() : listedJobs());
if (values.json) writeFileSync(values.json, `${JSON.stringify({ machine, ...run }, null, 2)}\n`);

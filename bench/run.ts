// npm run bench -- [--all | part of a job's name ...] [--json file]
import { writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { Harness } from './harness.js';
import { HEADLINES } from './headlines.js';
import { hasJdk } from './peers.js';
import batches from './suites/batches.js';
import files from './suites/files.js';
import groups from './suites/groups.js';
import numeric from './suites/numeric.js';
import objects from './suites/objects.js';
import ordinary from './suites/ordinary.js';
import pairsAndGaps from './suites/pairs-and-gaps.js';
import results from './suites/results.js';
import sweep from './suites/sweep.js';
import timeAndMoney from './suites/time-and-money.js';

const { values, positionals } = parseArgs({
  options: { json: { type: 'string' }, all: { type: 'boolean' } },
  allowPositionals: true,
});
const machine = `Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0].model}`;
console.log(`${machine}. Times are medians; a ratio is that contender's time over the first one's.`);
if (!hasJdk) console.log('There is no JDK on the PATH, so its rows are left out.');

const isHeadlines = !values.all && positionals.length === 0;
if (isHeadlines) console.log('These are the headline jobs, which take about three minutes. Add -- --all for the rest.');

const headlines = Object.keys(HEADLINES);
const harness = isHeadlines
  ? new Harness((name) => headlines.includes(name), headlines.length)
  : new Harness((name) => values.all || positionals.some((part) => name.toLowerCase().includes(part.toLowerCase())));
for (const suite of [files, ordinary, timeAndMoney, results, numeric, pairsAndGaps, objects, groups, batches, sweep])
  await suite(harness);
if (harness.rows.length === 0) throw new Error(`No job's name contains ${positionals.join(' or ')}.`);
if (values.json) writeFileSync(values.json, `${JSON.stringify({ machine, rows: harness.rows }, null, 2)}\n`);

import { release, share } from 'lanefold';
import { alone } from '../alone.js';
import { checked, type Timer } from '../contender.js';
import { format, median } from '../harness.js';
import { timerOf } from '../timing.js';
import { type ArrayJob, jobsOf, nameOf, sampleOf, valuesOf } from './jobs.js';
import { collectorOf, streamOf } from './spelling.js';

/** lanefold's two ways to run a job, with the least ratio that is aimed at in the geometric mean. */
export const WAYS = { ordinary: 1.3, shared: 2 } as const;
export type Way = keyof typeof WAYS;

/** The median milliseconds of a job: by its loop, on an ordinary array and one thread, and on a shared array and two workers. */
export type ArrayRow = { job: string; loop: number } & Record<Way, number>;

const [ROUNDS, WORST_AIM] = [3, 0.5];

/** The loop's time over lanefold's, in the geometric mean. */
export function meanOf(rows: readonly ArrayRow[], way: Way): number {
  return Math.exp(rows.reduce((sum, row) => sum + Math.log(row.loop / row[way]), 0) / rows.length);
}

/** The lesser of a row's two ratios. */
export const worstOf = ({ loop, ordinary, shared }: ArrayRow): number => loop / Math.max(ordinary, shared);

/** A loop rounds at every step, so its figures agree only to a tolerance. */
function requireAgreement(job: string, ours: number[], theirs: number[]): void {
  const wrong = theirs.findIndex((figure, i) => !(Math.abs(figure - ours[i]) <= 1e-7 * Math.max(1, Math.abs(figure))));
  if (wrong >= 0) throw new Error(`${job}: lanefold gives ${ours[wrong]} where the loop gives ${theirs[wrong]}.`);
}

async function race(job: ArrayJob): Promise<ArrayRow> {
  const values = valuesOf(job) as Float64Array;
  const shared = share(values);
  const figures = (table: object): number[] => sampleOf(Object.values(table));
  const timers: Timer[] = [
    alone('arrayLoop', job),
    timerOf(checked(() => streamOf(job, values).collect(collectorOf(job)), figures)),
    timerOf(checked(() => streamOf(job, shared).parallel({ threads: 2 }).collect(collectorOf(job)), figures)),
  ];
  try {
    const answers: number[][] = [];
    for (const timer of timers) answers.push((await timer.first()).figures as number[]);
    for (const answer of answers.slice(1)) requireAgreement(nameOf(job), answer, answers[0]);
    const samples = timers.map((): number[] => []);
    for (let round = 0; round < ROUNDS; round++)
      for (const [i, timer] of timers.entries()) samples[i].push(await timer.round(round === 0));
    const [loop, ordinary, onWorkers] = samples.map(median);
    return { job: nameOf(job), loop, ordinary, shared: onWorkers };
  } finally {
    for (const timer of timers) await timer.close();
    release(shared);
  }
}

function print({ job, loop, ordinary, shared }: ArrayRow): void {
  const ratios = [ordinary, shared].map((ms) => `${(loop / ms).toFixed(2).padStart(7)}x`);
  console.log(`${ratios.join('')} ${format(loop).padStart(9)}  ${job}`);
}

/** Races the first `count` jobs of a seed that have all of some words in their names, and prints them, the worst first. */
export async function raceArrays(seed: number, count: number, words: readonly string[]): Promise<ArrayRow[]> {
  const [rows, jobs] = [[] as ArrayRow[], jobsOf(seed)];
  for (let drawn = 0; drawn < count; drawn++) {
    const job = jobs.next().value;
    if (!words.every((word) => nameOf(job).includes(word))) continue;
    if (process.stdout.isTTY) process.stdout.write(`${drawn + 1} of ${count}\r`);
    rows.push(await race(job));
  }
  if (rows.length === 0) throw new Error(`No job's name contains ${words.join(' and ')}.`);
  console.log('ordinary  shared  the loop');
  rows.sort((a, b) => worstOf(a) - worstOf(b)).forEach(print);
  const verdict = (ratio: number, aim: number): string =>
    `${ratio.toFixed(2)}x, target ${aim}x: ${ratio >= aim ? 'met' : 'MISSED'}`;
  for (const [way, aim] of Object.entries(WAYS))
    console.log(`${way} arrays, in the geometric mean: ${verdict(meanOf(rows, way as Way), aim)}`);
  console.log(`the worst: ${verdict(worstOf(rows[0]), WORST_AIM)}`);
  return rows;
}

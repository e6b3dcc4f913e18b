import type { Job } from '../../engine/job.js';
import { savedBy } from '../../workers/outcome.js';
import type { Pace } from '../scheduler.js';
import { type Crew, NoWorkers } from '../../workers/pool.js';
import type { Outcome } from '../../workers/protocol.js';
import { type InPlace, Runs } from '../../workers/work-stealing.js';
import { tuning } from '../../workers/tuning.js';

const PROGRESS_MS = 16;
/** A share of the keys notes its rows in 32 bits. */
const MAX_SHARED_ROWS = 2 ** 32 - 1;

/** Waits for some runs that each cover all the rows, reports their progress, and stops them if the job fails. */
async function outcomesOf(all: readonly Runs[], pace: Pace): Promise<Outcome[]> {
  let timer: ReturnType<typeof setInterval> | undefined;
  try {
    const outcomes = new Promise<Outcome[][]>((resolve, reject) => {
      const report = (): void => {
        try {
          pace.report(Math.min(...all.map((runs) => runs.rowsDone)));
        } catch (error) {
          reject(error);
        }
      };
      if (pace.wantsProgress) timer = setInterval(report, PROGRESS_MS);
      Promise.all(all.map((runs) => runs.finished())).then(resolve, reject);
    });
    return (await pace.race(outcomes)).flat();
  } catch (error) {
    for (const runs of all) runs.cancel(0);
    throw error;
  } finally {
    clearInterval(timer);
  }
}

/** A browser stops a worker in its own time, so one that was given up on may have gone on claiming. */
function requireRows(outcomes: readonly Outcome[], rows: number): void {
  if (outcomes.reduce((done, outcome) => done + ('rows' in outcome ? outcome.rows : 0), 0) !== rows)
    throw new NoWorkers('A lost worker took some rows with it.');
}

/** Where a task met a bad value. Each share meets its own, and the error must be the first in the source. */
function rowOfFailure(outcome: Outcome): number {
  return ('detour' in outcome ? outcome.detour.start : undefined) ?? Number.MAX_VALUE;
}

/**
 * Folds the rows of a task on workers, in place, and merges their states into `job`. They share out
 * the rows; but if one soon has very many groups, they start again and share out the keys. `letGo`
 * is called once none reads the columns, which after an abort is later than the job's end.
 */
export async function foldInPlace(
  job: Job<unknown>,
  crew: Crew,
  work: InPlace,
  pace: Pace,
  letGo: () => void,
): Promise<void> {
  const { task } = work;
  const { grouping } = job;
  const rows = task.end - task.start;
  const places = Array.from({ length: crew.size }, (_, place) => place);
  const mayShare = grouping !== undefined && crew.size > 1 && task.end <= MAX_SHARED_ROWS;
  const crowd = mayShare ? { groups: tuning.crowdedGroups, rows: rows / crew.size / 3 } : undefined;
  const byRows = new Runs(crew, { ...work, task: { crowd, ...task } }, places);
  let byKeys: Runs[] = [];
  let outcomes: Outcome[];
  try {
    outcomes = await outcomesOf([byRows], pace);
    if (outcomes.some((outcome) => 'crowded' in outcome)) {
      byKeys = places.map(
        (index) => new Runs(crew, { ...work, task: { share: { index, count: crew.size }, ...task } }, [index]),
      );
      outcomes = await outcomesOf(byKeys, pace);
    }
  } finally {
    void Promise.allSettled([byRows, ...byKeys].flatMap((runs) => runs.shifts)).then(letGo);
  }
  if (grouping !== undefined && byKeys.length > 0) {
    const saved = outcomes.sort((a, b) => rowOfFailure(a) - rowOfFailure(b)).map(savedBy);
    requireRows(outcomes, rows * crew.size);
    return pace.run(grouping.absorbShares(saved));
  }
  let done = 0;
  for (const outcome of outcomes) {
    await pace.run(job.absorb(savedBy(outcome)));
    done += (outcome as { rows: number }).rows;
    pace.report(done);
  }
  requireRows(outcomes, rows);
}

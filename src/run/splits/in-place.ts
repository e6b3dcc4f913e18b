import { awaited, type Routine } from '../../core/routine.js';
import type { Job } from '../../jobs/job.js';
import { KernelJob } from '../../jobs/kernel-job.js';
import type { PlanData } from '../../plan/portable.js';
import type { FinishingTask } from '../../runtime/finishing-tasks.js';
import { TILE } from '../../wasm/machine.js';
import type { JobPages } from '../../workers/job-pages.js';
import { savedBy } from '../../workers/outcome.js';
import { NoWorkers, type WorkerGroup } from '../../workers/pool.js';
import type { Outcome } from '../../workers/protocol.js';
import { tuning } from '../../workers/tuning.js';
import { toWireFrame } from '../../workers/wire-frame.js';
import { type InPlace, WorkStealing } from '../../workers/work-stealing.js';
import type { Placement } from '../placement.js';
import type { FrameRange, Split } from '../split.js';

/** A partition of the keys notes its rows in 32 bits. */
const MAX_PARTITIONED_ROWS = 2 ** 32 - 1;

/** A range may have more rows than any array, and each chunk takes a word of memory. */
const MOST_CHUNKS = 2 ** 20;

/** Where a task met a bad value. Each partition meets its own, and the error must be the first in the source. */
function rowOfFailure(outcome: Outcome): number {
  return ('fallback' in outcome ? outcome.fallback.start : undefined) ?? Number.MAX_VALUE;
}

/**
 * The number of groups from which it pays to partition the keys. A group that ranks many rows, or has many figures, costs as much
 * to merge as several others, so fewer such groups are enough. But a partition reads and tests every row, so a long source needs more.
 */
function manyGroupsFor(job: Job<unknown>, rows: number): number {
  const { manyGroups, heavyRowNanos } = tuning;
  if (!(job instanceof KernelJob)) return manyGroups;
  const { rankedPerGroup, cost, hasConditions } = job.facts;
  // A few groups would not divide evenly, however long their lists.
  const weight = Math.max(Math.min(100, rankedPerGroup), cost >= heavyRowNanos && !hasConditions ? 10 : 1);
  return Math.min(manyGroups, Math.max(manyGroups, rows / 100) / weight);
}

/** Has a worker do a part of finishing, unless it is too small to repay the message. */
function delegated(workers: WorkerGroup, task: FinishingTask): Routine<unknown> | undefined {
  if (task.count < tuning.delegatedValues) return undefined;
  const sending = workers
    .perform(workers.idlest(), () => [task, []])
    .then(
      (outcome) => ('saved' in outcome ? outcome.saved : undefined),
      () => undefined,
    );
  // Only a parallel job has workers, and its driver waits for a promise that finishing yields.
  return awaited(sending) as Routine<unknown>;
}

/**
 * All the rows of a frame that workers can read where it lies. They divide the rows among themselves;
 * but if one soon has very many groups, they start again and partition the keys.
 */
export class InPlaceSplit implements Split {
  private readonly inPlace: InPlace;
  private readonly letGo: () => void;
  /** Each covers all the rows. */
  private passes: WorkStealing[] = [];
  private isCancelled = false;
  private settledRows = 0;

  constructor(
    readonly job: Job<unknown>,
    { frame, start, end, size }: FrameRange,
    { plan, workers }: Placement,
    private readonly pages: JobPages | undefined,
    readonly fold: () => Routine<void>,
  ) {
    const kernels = job instanceof KernelJob ? job.facts : undefined;
    const task = {
      plan: plan as PlanData,
      isScript: kernels === undefined,
      frame: toWireFrame(frame, kernels?.columns),
      frameStart: 0,
      origin: -start,
      start,
      end,
      pagesOwner: pages?.owner,
    };
    // Imported code may be slow, so its chunks are small and always worth taking over.
    const chunkRows = kernels
      ? Math.min(tuning.chunkRows, Math.ceil(size / workers))
      : Math.min(TILE / 4, Math.ceil(size / (16 * workers)));
    const nanosPerRow = kernels?.cost ?? Infinity;
    this.inPlace = { task, chunkRows: chunkRows * Math.ceil(size / chunkRows / MOST_CHUNKS), nanosPerRow };
    this.letGo = frame.hold();
  }

  /** About how many rows are folded. It is all of them only once they are merged. */
  get rowsDone(): number {
    return this.settledRows || (this.passes.length > 0 ? Math.min(...this.passes.map((pass) => pass.rowsDone)) : 0);
  }

  async send(workers: WorkerGroup): Promise<Routine<void>> {
    const { inPlace, job } = this;
    const { task } = inPlace;
    const rows = task.end - task.start;
    const count = workers.size;
    const places = Array.from({ length: count }, (_, place) => place);
    if (job instanceof KernelJob && job.work.machine.isShared && count > 1)
      job.work.helpers = { count, start: (finishing) => delegated(workers, finishing) };
    const mayPartition = job.grouping !== undefined && count > 1 && task.end <= MAX_PARTITIONED_ROWS;
    const groupLimit = mayPartition ? { groups: manyGroupsFor(job, rows), rows: rows / count / 3 } : undefined;
    const byRows = await this.run([new WorkStealing(workers, { ...inPlace, task: { groupLimit, ...task } }, places)]);
    if (this.isCancelled || !byRows.some((outcome) => 'hasManyGroups' in outcome))
      return this.merge(byRows, rows, false);
    const byKeys = await this.run(
      places.map(
        (index) => new WorkStealing(workers, { ...inPlace, task: { partition: { index, count }, ...task } }, [index]),
      ),
    );
    return this.merge(
      byKeys.sort((a, b) => rowOfFailure(a) - rowOfFailure(b)),
      rows,
      true,
    );
  }

  private async run(passes: WorkStealing[]): Promise<Outcome[]> {
    this.passes = passes;
    try {
      return (await Promise.all(passes.map((pass) => pass.finished()))).flat();
    } catch (error) {
      this.cancel();
      await Promise.allSettled(passes.flatMap((pass) => pass.busy));
      throw error;
    }
  }

  private merge(outcomes: readonly Outcome[], rows: number, byKeys: boolean): Routine<void> {
    const folded = outcomes.reduce((done, outcome) => done + ('rows' in outcome ? outcome.rows : NaN), 0);
    // A browser stops a worker in its own time, so one that was given up on may have gone on claiming.
    if (folded < rows * this.passes.length) throw new NoWorkers('A lost worker took some rows with it.');
    return this.absorb(outcomes, rows, byKeys);
  }

  private *absorb(outcomes: readonly Outcome[], rows: number, byKeys: boolean): Routine<void> {
    const { job } = this;
    // It is asked for at each of the many pauses that follow.
    this.settledRows = this.rowsDone;
    if (byKeys) yield* (job as KernelJob<unknown>).absorbPartitions(outcomes.map(savedBy));
    else for (const outcome of outcomes) yield* job.absorb(savedBy(outcome));
    this.settledRows = rows;
  }

  cancel(): void {
    this.isCancelled = true;
    for (const pass of this.passes) pass.cancel(0);
  }

  free(): void {
    this.letGo();
    this.pages?.leave();
  }
}

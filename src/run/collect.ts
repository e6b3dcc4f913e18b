import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame } from '../columns/frame.js';
import { finishingOn } from '../columns/source-kinds.js';
import { Detour } from '../core/fallback.js';
import type { Work } from '../core/work.js';
import type { Definition } from '../engine/definition.js';
import type { Job } from '../engine/job.js';
import { type PlanData, portablePlan } from '../engine/portable.js';
import { ScriptJob } from '../engine/script-job.js';
import { TILE } from '../wasm/machine.js';
import { Conveyor } from './driver.js';
import { foldInPlace } from './splits/in-place.js';
import { Outbox } from '../workers/job-pages.js';
import { Pace } from './scheduler.js';
import { isWorthFeeding, pieceOf, rowsPerPiece } from './splits/pieces.js';
import { Crew, NoWorkers } from '../workers/pool.js';
import type { Task } from '../workers/protocol.js';
import { tuning } from '../workers/tuning.js';
import { toWireFrame } from '../workers/wire-frame.js';
import type { AnyCollector } from '../stream/operations.js';
import { Partitions } from './splits/element-splits.js';
import type { Pipeline } from './pipeline.js';
import { type KernelRoute, type Route, route, type ScriptRoute, scriptRoute, threadsOf } from './planner.js';
import { diagnose, frameReaching, holdSource } from '../stream/iterate.js';
import type { FrameSource } from './sources/source.js';

/** A job's result, made in slices. */
export function finishInSlices<R>(job: Job<R>, frame: Frame | undefined, pace: Pace): Promise<R> {
  const work = job.finish();
  return pace.run({ next: () => finishingOn(frame, () => work.next()) } as Work<R>);
}

/** Folds rows on the calling thread, in slices. */
export function* foldInSlices(
  job: Job<unknown>,
  start: number,
  end: number,
  nanosPerRow: number,
  report: (row: number) => void,
): Work<void> {
  const step =
    nanosPerRow > 500
      ? Math.max(256, Math.floor(2e6 / nanosPerRow))
      : (TILE / 4) * Math.ceil(48 / Math.max(0.5, nanosPerRow));
  for (let row = start; row < end; row += step) {
    job.fold(row, Math.min(end, row + step));
    report(Math.min(end, row + step));
    yield;
  }
}

function inPlaceTask({ frame, start, end }: FrameSource, route: Route<unknown>, outboxOwner?: number): Task {
  const isScript = route.engine === 'js';
  const wired = toWireFrame(frame, isScript ? undefined : route.job.work.columns);
  return { plan: route.plan as PlanData, isScript, frame: wired, frameStart: 0, start, end, outboxOwner };
}

/** Copies pieces to workers for as long as that pays, and gives the row that it reached. */
async function feed(
  { job, workers, plan }: KernelRoute<unknown>,
  { start, end }: FrameSource,
  pace: Pace,
): Promise<number> {
  const { work } = job;
  const conveyor = new Conveyor(job, new Crew(workers), pace);
  const step = Math.min(Math.ceil((end - start) / workers), rowsPerPiece(work));
  let row = start;
  try {
    for (; row < end && isWorthFeeding(work, conveyor); row = Math.min(end, row + step)) {
      await conveyor.send(pieceOf(work, plan as PlanData, row, Math.min(end, row + step)));
      pace.report(row - start);
      if (pace.isDue) await pace.pause();
    }
    await conveyor.drain();
  } finally {
    conveyor.abandon();
  }
  return row;
}

async function collectByKernels<R>(pipeline: Pipeline, chosen: KernelRoute<R>, pace: Pace): Promise<R> {
  const source = pipeline.source as FrameSource;
  const { job, workers, inPlace } = chosen;
  const { columns, cost } = job.work;
  // A job that is this light has only a few numbers to hand back.
  const hasOutbox = inPlace && cost >= 2 && [...columns.values()].some(({ series }) => series.inArena);
  const outbox = hasOutbox ? Outbox.open() : undefined;
  if (outbox !== undefined) job.work.machine = outbox.arena;
  try {
    if (inPlace) {
      const task = inPlaceTask(source, chosen, outbox?.owner);
      const chunkRows = Math.min(tuning.chunkRows, Math.ceil(source.size / workers));
      const letGoOfColumns = source.frame.hold();
      const letGo = (): void => {
        letGoOfColumns();
        outbox?.leave();
      };
      await foldInPlace(job, new Crew(workers), { task, chunkRows, nanosPerRow: cost }, pace, letGo);
    } else {
      const start = workers > 0 ? await feed(chosen, source, pace) : source.start;
      await pace.run(foldInSlices(job, start, source.end, cost, (row) => pace.report(row - source.start)));
    }
    pace.report(source.size);
    return await finishInSlices(job, frameReaching(pipeline), pace);
  } finally {
    job.free();
    outbox?.leave();
  }
}

/** Whether anyone could tell one container from a container for each partition. */
function showsContainers(definition: Definition): boolean {
  const plan = portablePlan(definition);
  return (
    plan instanceof Detour ||
    plan.localParts.length > 0 ||
    plan.factories.has('importCollector') ||
    plan.factories.has('reducing')
  );
}

/** Java's contract, on the calling thread. */
async function foldPartitions(
  job: ScriptJob<unknown>,
  pipeline: Pipeline,
  definition: Definition,
  pace: Pace,
): Promise<void> {
  const { accumulator, characteristics } = definition;
  const isConcurrent = characteristics.has('CONCURRENT') && (characteristics.has('UNORDERED') || pipeline.isUnordered);
  const isSplit = !isConcurrent && showsContainers(definition);
  const partitions = new Partitions(pipeline, definition.fields, pace);
  let current: { container: unknown } | undefined;
  const handOver = (): void => {
    if (current !== undefined) job.append(current.container);
    current = undefined;
  };
  await partitions.each(() => {
    partitions.read((element) => {
      current ??= { container: definition.supplier() };
      accumulator(current.container, element);
    });
    if (isSplit) handOver();
  });
  handOver();
}

/** Sends each partition's elements to a worker. A source may be read only once, so what a lost crew leaves is folded here. */
async function foldClones(
  job: ScriptJob<unknown>,
  pipeline: Pipeline,
  { workers, plan, definition }: ScriptRoute<unknown>,
  pace: Pace,
): Promise<void> {
  const conveyor = new Conveyor(job, new Crew(workers), pace);
  const partitions = new Partitions(pipeline, definition.fields, pace);
  let sent = 0;
  await partitions.each(async () => {
    const elements: unknown[] = [];
    partitions.read((element) => elements.push(element));
    const task = {
      plan: plan as PlanData,
      isScript: true,
      frame: { elements },
      frameStart: sent,
      start: 0,
      end: elements.length,
    };
    const foldHere = (): void => {
      job.moveTo(Frame.ofValues(EncodedSeries.of(elements)), task.frameStart);
      job.fold(0, elements.length);
    };
    sent += elements.length;
    if (elements.length > 0) await conveyor.send({ prepare: () => [task, []], foldHere });
  });
  await conveyor.drain();
}

/** Collects by the four functions, here or on workers. */
export async function collectByFunctions<R>(pipeline: Pipeline, chosen: ScriptRoute<R>, pace: Pace): Promise<R> {
  const { definition, workers, inPlace } = chosen;
  const source = pipeline.source as FrameSource;
  const job = new ScriptJob(definition, source.frame);
  if (inPlace) {
    const task = inPlaceTask(source, chosen);
    // Imported code may be slow, so chunks are small and always worth taking over.
    const chunkRows = Math.min(TILE / 4, Math.ceil(source.size / (16 * workers)));
    await foldInPlace(job, new Crew(workers), { task, chunkRows, nanosPerRow: Infinity }, pace, source.frame.hold());
  } else if (workers > 0) await foldClones(job, pipeline, chosen, pace);
  else await foldPartitions(job, pipeline, definition, pace);
  return finishInSlices(job, frameReaching(pipeline), pace);
}

/** Collects without holding the event loop, on workers where that is quicker. */
export async function collectInParallel<R>(pipeline: Pipeline, collector: AnyCollector<R>): Promise<R> {
  const pace = new Pace(pipeline.parallel ?? {}, pipeline.source.size);
  const letGo = holdSource(pipeline, collector);
  try {
    // Columns can be read again, so a route that fails for want of workers or kernels gives way to a plainer one.
    for (let chosen = route(pipeline, collector, threadsOf(pipeline)); ; ) {
      try {
        return await (chosen.engine === 'wasm'
          ? collectByKernels(pipeline, chosen, pace)
          : collectByFunctions(pipeline, chosen, pace));
      } catch (error) {
        diagnose(error, chosen.definition, (pipeline.source as FrameSource).frame);
        chosen =
          error instanceof NoWorkers
            ? route(pipeline, collector, 0)
            : scriptRoute(pipeline, collector, 0, error.reason);
      }
    }
  } finally {
    letGo();
  }
}

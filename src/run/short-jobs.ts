// For a short typed array, planning a job takes longer than doing it. So such a job skips the route and the driver, and its collector keeps it for the next.

import { Frame } from '../columns/frame.js';
import { kindsIn } from '../columns/source-kinds.js';
import { StoredSeries } from '../columns/stored-series.js';
import { annotation } from '../core/annotation.js';
import type { AnyCollector } from '../core/collector.js';
import { Fallback } from '../core/fallback.js';
import { complete } from '../core/routine.js';
import type { KernelJob } from '../jobs/kernel-job.js';
import type { Storage } from '../memory/storage.js';
import { builtInDefinition, type Definition } from '../plan/definition.js';
import { TILE } from '../wasm/machine.js';
import { compileJob } from './compile-job.js';
import type { Pipeline } from './pipeline.js';

/** For a collector, compiled jobs that hold no rows and no memory, by the type of their arrays. */
const keptJobs = /* @__PURE__ */ annotation<(KernelJob<unknown> | undefined)[]>();
const emptyFrames: Frame[] = [];

/** What a kept job reads meanwhile, so that it keeps no array alive. */
function emptyFrameOf(storage: Storage): Frame {
  emptyFrames[storage.code] ??= Frame.ofValues(
    new StoredSeries({ storage, nullable: false }, { values: new storage.array(0) }),
  );
  return emptyFrames[storage.code] as Frame;
}

/** The type of a pipeline's array, if that is short and all that it has. */
function storageOfShort({ source, operations, isLent }: Pipeline): Storage | undefined {
  const frame = operations.length === 0 && !isLent ? source.range?.frame : undefined;
  const series = frame?.isTable === false ? frame.columns[0] : undefined;
  if (!(series instanceof StoredSeries) || series.length !== source.size || series.length > TILE || series.length === 0)
    return undefined;
  const { storage, nullable, dates, dictionary, range } = series.layout;
  return nullable || dates || dictionary || range ? undefined : storage;
}

/** The job, once it has folded a frame; `undefined` if that is better left to the usual route, which knows what to do when the kernels refuse. */
function folded(
  definition: Definition,
  kept: KernelJob<unknown> | undefined,
  frame: Frame,
): KernelJob<unknown> | undefined {
  let job = kept;
  try {
    job ??= compileJob(definition, frame);
    job.work.sourceLasts = true;
    const { calls, tabledLookups, mayStartOver, expectations } = job.facts;
    if (calls.length + tabledLookups.size + expectations.length > 0 || mayStartOver) return undefined;
    job.moveTo(frame, 0);
    job.fold(0, frame.length);
    return job;
  } catch (error) {
    job?.free();
    if (error instanceof Fallback) return undefined;
    throw error;
  }
}

/** The result of a collector of the values of a short typed array, in a box; `undefined` for any other job. */
export function collectShort<R>(pipeline: Pipeline, collector: AnyCollector<R>): [R] | undefined {
  const [storage, definition] = [storageOfShort(pipeline), builtInDefinition(collector)];
  if (storage === undefined || definition === undefined) return undefined;
  const frame = pipeline.source.range?.frame as Frame;
  const jobs = keptJobs.get(definition) ?? [];
  const kept = jobs[storage.code];
  // What a collector demands of its elements, it demands of their type, and a kept job has passed that check.
  const letGo = kept ? frame.hold() : pipeline.source.hold?.(definition.usage.fields);
  // A finisher may start a job of the same collector, so this job is not on offer meanwhile.
  jobs[storage.code] = undefined;
  let job: KernelJob<unknown> | undefined;
  try {
    job = folded(definition, kept, frame);
    if (job === undefined) return undefined;
    const result = complete(job.finish(kindsIn(frame))) as R;
    if (job.step.clear && !job.work.holdsMemory) {
      job.step.clear();
      job.moveTo(emptyFrameOf(storage), 0);
      jobs[storage.code] = job;
      keptJobs.set(definition, jobs);
    }
    return [result];
  } finally {
    job?.free();
    letGo?.();
  }
}

import type { Frame } from '../columns/frame.js';
import { finishingOn } from '../columns/source-kinds.js';
import { Detour } from '../core/fallback.js';
import { locate } from '../core/errors.js';
import { complete } from '../core/work.js';
import { type Definition, definitionOf } from '../engine/definition.js';
import { TileDetour } from '../engine/kernel-job.js';
import { ScriptJob } from '../engine/script-job.js';
import type { AnyCollector } from './operations.js';
import { fieldsEntering, open, type Pipeline } from '../run/pipeline.js';
import { type KernelRoute, route } from '../run/planner.js';
import { END, Reading } from '../run/reading.js';
import { FrameSource } from '../run/sources/source.js';

/** The frame whose own rows or values reach the collector, if there is one. */
export function frameReaching({ source, operations }: Pipeline): Frame | undefined {
  return operations.some((operation) => operation.transforms) ? undefined : source.frame;
}

/** Checks that a job can start, and keeps its columns from being freed until the result is called. */
export function holdSource({ source, operations }: Pipeline, collector: AnyCollector): () => void {
  const { fields } = definitionOf(collector, 'the argument of collect');
  if (!(source instanceof FrameSource)) return () => {};
  const letGo = source.frame.hold();
  try {
    source.check(fieldsEntering(operations, fields));
    return letGo;
  } catch (error) {
    letGo();
    throw error;
  }
}

/**
 * Deals with whatever stopped the kernels, and returns only if the job is to be run another way.
 * The kernels do not describe bad data: the four functions go over the same tile and throw the
 * error, so that it is the same on every path.
 */
export function diagnose(
  error: unknown,
  definition: Definition,
  frame: Frame,
  frameStart = 0,
): asserts error is Detour {
  if (!(error instanceof Detour)) throw error;
  if (!(error instanceof TileDetour)) return;
  const job = new ScriptJob(definition, frame);
  job.moveTo(frame, frameStart);
  job.fold(error.start - frameStart, error.end - frameStart);
}

function collectByKernels<R>(pipeline: Pipeline, { job }: KernelRoute<R>): R {
  const { start, end } = pipeline.source as FrameSource;
  try {
    job.fold(start, end);
    return finishingOn(frameReaching(pipeline), () => complete(job.finish()));
  } finally {
    job.free();
  }
}

function collectByFunctions<R>(pipeline: Pipeline, definition: Definition<unknown, R>): R {
  const reading = new Reading();
  const { accumulator } = definition;
  const container = definition.supplier();
  try {
    const pull = open(pipeline, reading, definition.fields);
    for (let element = pull(); element !== END; element = pull()) accumulator(container, element);
  } catch (error) {
    reading.abandon();
    throw locate(error, reading.row);
  }
  reading.end();
  return finishingOn(frameReaching(pipeline), () => definition.finisher(container));
}

/** Collects on the calling thread, at once. */
export function collectSequentially<R>(pipeline: Pipeline, collector: AnyCollector<R>): R {
  const letGo = holdSource(pipeline, collector);
  try {
    const chosen = route(pipeline, collector, 0);
    try {
      if (chosen.engine === 'wasm') return collectByKernels(pipeline, chosen);
    } catch (error) {
      diagnose(error, chosen.definition, (pipeline.source as FrameSource).frame);
    }
    return collectByFunctions(pipeline, definitionOf(collector, 'the argument of collect'));
  } finally {
    letGo();
  }
}

/** The elements, one at a time. The source is closed when the loop ends, or the stream is closed. */
export function* iterate(pipeline: Pipeline): Generator<unknown, void, void> {
  const reading = new Reading();
  pipeline.lifetime.handlers.unshift(() => reading.end());
  try {
    const pull = open(pipeline, reading, []);
    const next = (): unknown => (pipeline.lifetime.isClosed ? END : pull());
    for (let element = next(); element !== END; element = next()) yield element;
  } catch (error) {
    reading.abandon();
    throw locate(error, reading.row);
  } finally {
    reading.end();
  }
}

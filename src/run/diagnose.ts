import type { Frame } from '../columns/frame.js';
import { failure } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import type { Routine } from '../core/routine.js';
import { type KernelJob, TileFallback } from '../jobs/kernel-job.js';
import { ScriptJob } from '../jobs/script-job.js';
import type { Definition } from '../plan/definition.js';
import { foldInSlices } from './split.js';

/**
 * Deals with whatever stopped the kernels, and returns only if the rows are to be folded another way.
 * The kernels do not describe bad data: the four functions go over the same tile and throw the
 * error, so that it is the same on every path.
 */
export function diagnose(
  error: unknown,
  definition: Definition,
  frame: Frame,
  frameStart = 0,
): asserts error is Fallback {
  if (!(error instanceof Fallback)) throw error;
  if (!(error instanceof TileFallback)) return;
  const job = new ScriptJob(definition, frame);
  job.moveTo(frame, frameStart);
  job.fold(error.start - frameStart, error.end - frameStart);
}

/** Folds a frame into a job whose earlier rows are gone, so that there is no other way to fall back on. */
export function* foldOnce(job: KernelJob<unknown>, frame: Frame, frameStart: number): Routine<void> {
  try {
    job.moveTo(frame, frameStart);
    yield* foldInSlices(job, 0, frame.length, job.facts.cost);
  } catch (error) {
    diagnose(error, job.definition, frame, frameStart);
    const cure = 'Give each column values of one type.';
    throw failure(
      TypeError,
      'VALUE_TYPE',
      `A batch from row ${frameStart} on cannot be folded. ${error.reason} ${cure}`,
    );
  }
}

import type { Frame } from '../columns/frame.js';
import { Fallback, RowByRow } from '../core/fallback.js';
import { KernelJob } from '../jobs/kernel-job.js';
import { ElementFrame } from '../objects/element-frame.js';
import type { Definition } from '../plan/definition.js';
import { privateMachine } from '../wasm/loader.js';

/** Compiles a job for the calling thread. Throws a `Fallback` if the kernels cannot run it. */
export function compileJob<R>(definition: Definition<unknown, R>, frame: Frame): KernelJob<R> {
  const job = new KernelJob(definition, frame);
  const { calls, mayRefuse } = job.facts;
  // Each function is called for a whole tile before the next is, and a job that the kernels refuse starts again.
  const actor = calls.find(({ hasEffects }) => hasEffects);
  if (actor && (mayRefuse || (calls.length > 1 && !(frame instanceof ElementFrame))))
    throw new RowByRow(
      `The function that is ${actor.place} may have effects, which must come once, and in the order of the rows.`,
    );
  const machine = privateMachine();
  if (typeof machine === 'string')
    throw new Fallback(
      `WebAssembly SIMD is refused here (${machine}). Allow it, as with 'wasm-unsafe-eval', or raise the limit on address space.`,
    );
  job.work.machine = machine;
  return job;
}

/** What `compile` gives; `undefined` if it throws a `Fallback`. */
export function unlessFallback<Made>(compile: () => Made): Made | undefined {
  try {
    return compile();
  } catch (error) {
    if (error instanceof Fallback) return undefined;
    throw error;
  }
}

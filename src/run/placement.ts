import { Fallback } from '../core/fallback.js';
import type { KernelJob } from '../engine/kernel-job.js';
import { kernelPlan } from '../engine/portable.js';
import type { FunctionCall, Workspace } from '../engine/workspace.js';
import { TILE } from '../wasm/machine.js';
import { workerRefusal } from '../workers/pool.js';
import { tuning } from '../workers/tuning.js';
import type { Placement } from './route.js';

/** How to have data read in place. */
export function sharingCure(): string {
  if (typeof SharedArrayBuffer !== 'function')
    return 'Serve the page cross-origin isolated, and use share(), to have the data read in place.';
  return 'Copy the data once with share(), or fill allocate(), to have it read in place.';
}

/** How many bytes of each row a job reads. */
export function bytesPerRow({ columns }: Workspace): number {
  let bytes = 0;
  for (const { series } of columns.values()) bytes += series.layout.storage.bytes;
  return bytes;
}

/** Why some functions are called, and what to write in their place. */
export function callingReason(calls: readonly FunctionCall[]): string {
  const each = calls.map(
    ({ place, advice }) => `The function that is ${place} is called for each row, on the calling thread. ${advice}`,
  );
  const cure = 'Formulas run in the kernels, and so do functions that only compute with their own fields and literals.';
  return [...new Set(each), cure].join(' ');
}

/** How many workers a compiled job is worth on `rows` rows, and why not more. */
export function placementOf(job: KernelJob<unknown>, rows: number, threads: number, inPlace: boolean): Placement {
  const { calls, localReason, cost, columns } = job.work;
  if (calls.length > 0) return { workers: 0, reason: callingReason(calls) };
  if (localReason !== undefined) return { workers: 0, reason: `${localReason} That stays on the calling thread.` };
  if (threads === 0 || columns.size === 0) return { workers: 0 };
  if (rows < tuning.setupRows || rows * cost < tuning.workerNanos)
    return {
      workers: 0,
      reason: 'The input is so small that the calling thread is done sooner than a worker could be.',
    };
  if (!inPlace && cost < tuning.feedNanosPerByte * bytesPerRow(job.work)) {
    return {
      workers: 0,
      reason: `Copying these columns to workers would take longer than folding them. ${sharingCure()}`,
    };
  }
  const refusal = workerRefusal();
  if (refusal !== undefined) return { workers: 0, reason: refusal };
  const plan = kernelPlan(job.definition);
  if (plan instanceof Fallback) return { workers: 0, reason: `Workers cannot be sent ${plan.reason}.` };
  return { workers: Math.min(threads, Math.ceil(rows / Math.min(TILE, tuning.chunkRows))), plan: plan.data, inPlace };
}

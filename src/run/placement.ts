import { Fallback } from '../core/fallback.js';
import type { KernelJob } from '../engine/kernel-job.js';
import { portablePlan } from '../engine/portable.js';
import type { Workspace } from '../engine/workspace.js';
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

/** How many workers a compiled job is worth on `rows` rows, and why not more. */
export function placementOf(job: KernelJob<unknown>, rows: number, threads: number, inPlace: boolean): Placement {
  const { functions, cost, columns } = job.work;
  if (functions.length > 0) {
    const places = [...new Set(functions)].join(' and ');
    return {
      workers: 0,
      reason: `A function is ${places}, so rows are built for it on the calling thread. Use a field name or the library's predicates.`,
    };
  }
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
  const plan = portablePlan(job.definition);
  if (plan instanceof Fallback) return { workers: 0, reason: `Workers cannot be sent ${plan.reason}.` };
  return { workers: Math.min(threads, Math.ceil(rows / Math.min(TILE, tuning.chunkRows))), plan: plan.data, inPlace };
}

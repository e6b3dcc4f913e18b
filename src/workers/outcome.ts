import { Fallback } from '../core/fallback.js';
import { TileFallback } from '../jobs/kernel-job.js';
import type { Outcome } from './protocol.js';
import { fromWireError } from './wire-error.js';

/** The state that a task saved; or it throws what the task threw. */
export function savedBy(outcome: Outcome): unknown {
  if ('saved' in outcome) return outcome.saved;
  if ('error' in outcome) throw fromWireError(outcome.error);
  const { reason, start, end } = (outcome as Extract<Outcome, { fallback: unknown }>).fallback;
  throw start === undefined ? new Fallback(reason) : new TileFallback(reason, start, end as number);
}

/** The bytes in the typed arrays of a saved state, which is about what merging it costs. */
export function sizeOf(saved: unknown): number {
  if (ArrayBuffer.isView(saved)) return saved.byteLength;
  if (typeof saved !== 'object' || saved === null) return 0;
  return Object.values(saved).reduce((bytes: number, part) => bytes + sizeOf(part), 0);
}

import type { Definition } from '../plan/definition.js';
import type { Facts } from '../runtime/facts.js';
import type { Splits } from './split.js';

/** How a job will run. */
export interface Explanation {
  /** `'wasm'` for the SIMD kernels, `'js'` for the collector's four functions. */
  readonly engine: 'wasm' | 'js';
  /** How many workers fold its rows; 0 if the calling thread does. */
  readonly workers: number;
  /** Whether the data is copied on its way to the kernels or the workers. */
  readonly copies: boolean;
  /** What keeps the job off the fastest path, and how to get there. */
  readonly reason?: string;
}

/** The way that a job goes. It makes the splits that run, and describes itself. */
export interface Route<R> {
  /** The collector that its splits fold into. On the kernels, the stream's operations are part of it. */
  readonly definition: Definition<unknown, R>;
  /** Given if the kernels take the job from its first row. */
  readonly facts?: Readonly<Facts>;
  splits(): Splits;
  explain(): Explanation;
  /** Given where the source can be read again: the route to take after this error. It throws one that is final. */
  instead?(error: unknown): Route<R>;
}

/** An explanation with these reasons, of which any may be absent. */
export function explanation(
  engine: Explanation['engine'],
  workers: number,
  copies: boolean,
  ...reasons: (string | false | undefined)[]
): Explanation {
  const reason = reasons.filter(Boolean).join(' ');
  return reason === '' ? { engine, workers, copies } : { engine, workers, copies, reason };
}

import type { Definition } from '../engine/definition.js';
import type { KernelJob } from '../engine/kernel-job.js';
import type { PlanData } from '../engine/portable.js';

/** How a job will run. */
export interface Explanation {
  /** `'wasm'` for the SIMD kernels, `'js'` for the collector's four functions. */
  readonly engine: 'wasm' | 'js';
  /** How many workers it uses; 0 if it stays on the calling thread. */
  readonly workers: number;
  /** Whether the data is copied on its way to the kernels or the workers. */
  readonly copies: boolean;
  /** What keeps the job off the fastest path, and how to get there. */
  readonly reason?: string;
}

/** Which threads do the work. */
export interface Placement {
  readonly workers: number;
  /** Set if there are workers. */
  readonly plan?: PlanData | undefined;
  /** Whether the workers can reach the columns, rather than being sent pieces. */
  readonly inPlace?: boolean | undefined;
  readonly reason?: string | undefined;
}

/** A job on the kernels. The stream's operations have become part of the collector. */
export interface KernelRoute<R> extends Placement {
  readonly engine: 'wasm';
  readonly copies: boolean;
  readonly job: KernelJob<R>;
  readonly definition: Definition<unknown, R>;
}

/** A job on the four functions. */
export interface ScriptRoute<R> extends Placement {
  readonly engine: 'js';
  /** Whether the kernels may take over once the first elements have shown their types. */
  readonly mayExtract?: boolean;
  readonly copies: boolean;
  /** With the stream's operations in it if `inPlace`. */
  readonly definition: Definition<unknown, R>;
}

/** The planner's decision, which running follows and `explain` reports. */
export type Route<R> = KernelRoute<R> | ScriptRoute<R>;

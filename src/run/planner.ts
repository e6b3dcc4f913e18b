import { EncodedSeries } from '../columns/encoded-series.js';
import { Frame, VALUES } from '../columns/frame.js';
import type { Series } from '../columns/series.js';
import { Detour } from '../core/fallback.js';
import { isOnSharedBuffer } from '../core/kinds.js';
import { nameOfField } from '../core/plan.js';
import { type Definition, definitionOf } from '../engine/definition.js';
import { KernelJob } from '../engine/kernel-job.js';
import { type PlanData, portablePlan } from '../engine/portable.js';
import { arenaMachine, privateMachine } from '../wasm/loader.js';
import { TILE } from '../wasm/machine.js';
import { bytesPerRow } from './splits/pieces.js';
import { workerRefusal } from '../workers/pool.js';
import { defaultThreads } from '../workers/settings.js';
import { tuning } from '../workers/tuning.js';
import { BatchSource } from './sources/batch-source.js';
import type { AnyCollector, Operation } from '../stream/operations.js';
import type { Pipeline } from './pipeline.js';
import { FrameSource } from './sources/source.js';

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

/** Who does the work. */
export interface Staffing {
  readonly workers: number;
  /** Set if there are workers. */
  readonly plan?: PlanData | undefined;
  /** Whether the workers can reach the columns, rather than being sent pieces. */
  readonly inPlace?: boolean | undefined;
  readonly reason?: string | undefined;
}

/** A job on the kernels. The stream's operations have become part of the collector. */
export interface KernelRoute<R> extends Staffing {
  readonly engine: 'wasm';
  readonly copies: boolean;
  readonly job: KernelJob<R>;
  readonly definition: Definition<unknown, R>;
}

/** A job on the four functions. */
export interface ScriptRoute<R> extends Staffing {
  readonly engine: 'js';
  readonly copies: boolean;
  /** With the stream's operations in it if `inPlace`. */
  readonly definition: Definition<unknown, R>;
}

/** The planner's decision, which running follows and `explain` reports. */
export type Route<R> = KernelRoute<R> | ScriptRoute<R>;

/** How to have data read in place. */
function sharingCure(): string {
  if (typeof SharedArrayBuffer !== 'function')
    return 'Serve the page cross-origin isolated, and use share(), to have the data read in place.';
  return 'Copy the data once with share(), or fill allocate(), to have it read in place.';
}

/** The most workers that a pipeline may use. */
export function threadsOf({ parallel }: Pipeline): number {
  return parallel === undefined ? 0 : (parallel.threads ?? defaultThreads());
}

function isReachable({ stored }: Series): boolean {
  return stored !== undefined && isOnSharedBuffer(stored.values) && typeof SharedArrayBuffer === 'function';
}

/** Why operation number `at` keeps a job off the kernels. Any advice must leave the answer as it is. */
function obstacleAt(operations: readonly Operation[], at: number): string {
  const { name } = operations[at] as Operation;
  const obstacle = `The operation ${name} does not run on the kernels here.`;
  if (name === 'sorted' && operations[at + 1]?.name === 'limit')
    return `${obstacle} In place of sorted(order).limit(n), collect with least(n, order), which does.`;
  if (name === 'skip' || name === 'limit')
    return `${obstacle} After a filter or a function, it counts elements one by one.`;
  return `${obstacle} Only filter, map and mapTo… do.`;
}

/** One collector that does what the operations and the terminal do. */
export function fused<R>({ operations }: Pipeline, collector: AnyCollector<R>): Definition<unknown, R> {
  const obstacle = operations.findIndex((operation) => !operation.fuse);
  if (obstacle >= 0) throw new Detour(obstacleAt(operations, obstacle));
  let whole = collector;
  try {
    for (let i = operations.length - 1; i >= 0; i--) whole = operations[i]?.fuse?.(whole) as AnyCollector<R>;
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_LANEFOLD_LIMIT') throw error;
    throw new Detour('The operations and the collector together nest too deep for the kernels.');
  }
  return definitionOf(whole, 'the argument of collect');
}

/** How many workers a compiled job is worth on `rows` rows, and why not more. */
export function staffing(
  job: KernelJob<unknown>,
  definition: Definition,
  rows: number,
  threads: number,
  inPlace: boolean,
): Staffing {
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
  const plan = portablePlan(definition);
  if (plan instanceof Detour) return { workers: 0, reason: `Workers cannot be sent ${plan.reason}.` };
  return { workers: Math.min(threads, Math.ceil(rows / Math.min(TILE, tuning.chunkRows))), plan: plan.data, inPlace };
}

/** Compiles a job, and gives it the machine that its columns call for. Throws a `Detour` if the kernels cannot run it. */
export function compileJob<R>(definition: Definition<unknown, R>, frame: Frame): KernelJob<R> {
  const job = new KernelJob(definition, frame);
  const machine = privateMachine();
  if (typeof machine === 'string')
    throw new Detour(
      `WebAssembly SIMD is refused here (${machine}). Allow it, as with 'wasm-unsafe-eval', or raise the limit on address space.`,
    );
  job.work.machine = machine;
  return job;
}

function kernelRoute<R>(
  pipeline: Pipeline,
  { frame, size }: FrameSource,
  collector: AnyCollector<R>,
  threads: number,
): KernelRoute<R> {
  const definition = fused(pipeline, collector);
  const job = compileJob(definition, frame);
  const columns = [...job.work.columns.values()].map(({ series }) => series);
  const inPlace = columns.every(isReachable);
  const staff = staffing(job, definition, size, threads, inPlace);
  // A buffer that is not shared can be detached whenever a parallel job pauses.
  job.work.sourceLasts = inPlace || pipeline.parallel === undefined;
  // With workers, the calling thread only merges and finishes, for which it seldom needs the columns.
  if ((staff.workers === 0 || job.work.finishesFromColumns) && columns.some((series) => series.inArena))
    job.work.machine = arenaMachine() as typeof job.work.machine;
  const isShared = columns.every((series) => series.inArena);
  const reason =
    staff.reason ??
    (isShared ? undefined : `The columns are copied into WASM memory a tile at a time. ${sharingCure()}`);
  const copies = !isShared || job.work.functions.length > 0;
  // In Node 20, spreading an object and adding to it takes longer than summing a thousand values.
  return {
    engine: 'wasm',
    workers: staff.workers,
    plan: staff.plan,
    inPlace: staff.inPlace,
    copies,
    reason,
    job,
    definition,
  };
}

/** The plan of a collector that holds imported code and can go to workers; else why it cannot, if it holds any. */
function importedPlan(definition: Definition): PlanData | Detour | undefined {
  const plan = portablePlan(definition);
  if (plan instanceof Detour) return undefined;
  if (!plan.factories.has('importCollector')) return undefined;
  const obstacle = plan.localParts[0] === undefined ? workerRefusal() : `Workers cannot be sent ${plan.localParts[0]}.`;
  return obstacle === undefined ? plan.data : new Detour(obstacle);
}

function cloningCure({ source, operations }: Pipeline): string {
  const isPlanned = ({ fuse }: Operation): boolean => fuse !== undefined;
  if (!(source instanceof FrameSource)) return 'Give a table of columns, and share() that, to have it read in place.';
  if (operations.every(isPlanned) && !source.frame.columns.every(isReachable)) return sharingCure();
  return "Workers read in place only under filter, map and mapTo…, with field names and the library's predicates.";
}

/** The route for a job that the kernels cannot run, for this reason. */
export function scriptRoute<R>(
  pipeline: Pipeline,
  collector: AnyCollector<R>,
  threads: number,
  reason: string,
): ScriptRoute<R> {
  const { source, operations } = pipeline;
  const definition = definitionOf(collector, 'the argument of collect');
  const workers = Math.min(threads, source.size ?? threads);
  const plan = workers > 0 ? importedPlan(definition) : undefined;
  if (plan === undefined || plan instanceof Detour)
    return { engine: 'js', workers: 0, copies: false, reason: plan?.reason ?? reason, definition };
  if (
    source instanceof FrameSource &&
    source.frame.columns.every(isReachable) &&
    operations.every((operation) => operation.fuse)
  ) {
    const whole = fused(pipeline, collector);
    const wholePlan = importedPlan(whole);
    if (Array.isArray(wholePlan))
      return { engine: 'js', workers, copies: false, plan: wholePlan, inPlace: true, definition: whole };
  }
  return {
    engine: 'js',
    workers,
    copies: true,
    plan,
    definition,
    reason: `Each element is cloned for the workers. ${cloningCure(pipeline)}`,
  };
}

/** Why a collector cannot leave the calling thread, if it holds a user's function. */
function functionReason(collector: AnyCollector): string {
  const plan = portablePlan(definitionOf(collector, 'the argument of collect'));
  return plan instanceof Detour
    ? ` Nor can ${plan.reason} cross threads; importCollector runs your own code on workers.`
    : '';
}

/** No batch has been read, so this is the route for columns of doubles. */
function batchRoute<R>(pipeline: Pipeline, collector: AnyCollector<R>, threads: number): Route<R> {
  try {
    if (!(pipeline.source instanceof BatchSource))
      throw new Detour('concat reads element by element. Chain the batches instead.');
    const definition = fused(pipeline, collector);
    const names = definition.fields.length > 0 ? [...new Set(definition.fields.map(nameOfField))] : [VALUES];
    const job = compileJob(
      definition,
      new Frame(
        0,
        names,
        names.map(() => EncodedSeries.of([])),
        names[0] !== VALUES,
      ),
    );
    const { workers, reason } = staffing(job, definition, Infinity, job.work.holdsElements ? 0 : threads, false);
    const always =
      'Batches are copied, so that their producer may reuse them; those that are not columnar are folded in JavaScript.';
    return {
      engine: 'wasm',
      workers,
      copies: true,
      reason: job.work.functions.length > 0 ? reason : always,
      job,
      definition,
    };
  } catch (error) {
    if (!(error instanceof Detour)) throw error;
    return scriptRoute(pipeline, collector, threads, error.reason);
  }
}

/** Decides how a job runs, with at most `threads` workers. It reads no more of the data than the type of each column. */
export function route<R>(pipeline: Pipeline, collector: AnyCollector<R>, threads: number): Route<R> {
  if (pipeline.isAsync) return batchRoute(pipeline, collector, threads);
  const { source } = pipeline;
  let reason =
    'The source is not columnar. Give a typed array, a table of columns or an Arrow table to use the kernels.';
  try {
    if (source instanceof FrameSource) return kernelRoute(pipeline, source, collector, threads);
  } catch (error) {
    if (!(error instanceof Detour)) throw error;
    reason = error.reason;
  }
  return scriptRoute(pipeline, collector, threads, threads > 0 ? reason + functionReason(collector) : reason);
}

/** The public face of a route. */
export function explanationOf({ engine, workers, copies, reason }: Route<unknown>): Explanation {
  return reason === undefined ? { engine, workers, copies } : { engine, workers, copies, reason };
}

import { failure, messageOf } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import type { Parcel } from '../jobs/job.js';
import { privateMachine } from '../wasm/loader.js';
import { Loss, PoolWorker } from './pool-worker.js';
import { type AnyTask, type Outcome, runsScript } from './protocol.js';
import { applyConfiguration, type Configuration, defaultThreads, settings } from './settings.js';

/** Thrown where a job has no workers after all. It is then run on the calling thread. */
export class NoWorkers extends Fallback {}

/** The workers, by seat. A seat is filled when a task first needs it. */
const workers: (PoolWorker | undefined)[] = [];
const endings = new Set<Promise<void>>();
/** Counts shutdowns, so that a job from before one starts no new workers. */
let generation = 0;
let refusal: string | undefined;

/** Why workers cannot be started here, once that is known. */
export function workerRefusal(): string | undefined {
  return refusal;
}

/** The codes with which a system says that it is short of descriptors, threads or memory for now. */
const SHORTAGE = /^(E[MN]FILE|EAGAIN|ENOMEM|ERR_WORKER_INIT_FAILED)$/;

function refuse(cause: unknown): NoWorkers {
  if (SHORTAGE.test((cause as { code?: string } | undefined)?.code ?? ''))
    return new NoWorkers(`Workers cannot start just now (${messageOf(cause)}).`);
  refusal = `Workers cannot start (${messageOf(cause)}). Serve lanefold/worker.js and give its address to configure({ workerUrl }).`;
  return new NoWorkers(refusal);
}

function workerAt(seat: number): PoolWorker {
  try {
    workers[seat] ??= new PoolWorker((ended) => {
      workers[seat] = undefined;
      endings.add(ended);
      void ended.then(() => endings.delete(ended));
    });
    return workers[seat];
  } catch (cause) {
    throw refuse(cause);
  }
}

/** Whether no worker has been started, though one could be. */
export function isPoolEmpty(): boolean {
  return refusal === undefined && !workers.some(Boolean);
}

/** Starts workers ahead of their first tasks, as that takes as long as a short job. */
export function startWorkers(count: number): void {
  // Without WASM they would get no task; and where address space is that short, a new thread aborts the process.
  if (typeof privateMachine() === 'string') return;
  try {
    for (let seat = 0; seat < count && refusal === undefined; seat++) workerAt(seat);
  } catch {
    // The job finds out for itself, and stays on the calling thread.
  }
}

/** A job gives up at this many deaths. Imported code is the likelier killer, so its job goes first, and others that shared its workers live. */
const DEATHS = { script: 4, kernels: 12 };

/** The workers of one job. */
export class WorkerGroup {
  private readonly seats: number[];
  private readonly generation = generation;
  private deaths = 0;

  constructor(readonly size: number) {
    const loadOf = (seat: number): number => workers[seat]?.load ?? 0.5;
    const all = Array.from({ length: Math.max(size, defaultThreads()) }, (_, seat) => seat);
    this.seats = all.sort((a, b) => loadOf(a) - loadOf(b)).slice(0, size);
  }

  /** The place of the worker with the least to do. */
  idlest(): number {
    const loads = this.seats.map((seat) => workers[seat]?.load ?? 0);
    return loads.indexOf(Math.min(...loads));
  }

  /** Has the worker at `place` perform a task. If it dies, another takes its seat and `prepare` is asked for the task again. */
  async perform(place: number, prepare: () => Parcel<AnyTask>): Promise<Outcome> {
    for (;;) {
      if (this.generation !== generation) throw new NoWorkers('The workers were shut down.');
      if (refusal !== undefined) throw new NoWorkers(refusal);
      const [task, transfers] = prepare();
      const answer = await send(workerAt(this.seats[place] as number), task, transfers);
      if (!(answer instanceof Loss)) return answer;
      if (answer.kind === 'never-started') throw refuse(answer.cause);
      if (answer.kind === 'died' && ++this.deaths >= DEATHS[runsScript(task) ? 'script' : 'kernels']) {
        const message = `Workers died ${this.deaths} times in one job, last because: ${messageOf(answer.cause)} Run it sequentially to see the fault itself.`;
        throw failure(Error, 'WORKER', message, { cause: answer.cause });
      }
    }
  }
}

function send(worker: PoolWorker, task: AnyTask, transfers: readonly ArrayBuffer[]): Promise<Outcome | Loss> {
  try {
    return worker.perform(task, transfers);
  } catch (cause) {
    if (!runsScript(task)) throw new NoWorkers('The job holds values that cannot be cloned.');
    const cure = 'Map the elements to plain data first.';
    throw failure(
      TypeError,
      'NOT_CLONEABLE',
      `An element cannot be cloned for the workers (${messageOf(cause)}). ${cure}`,
      { cause },
    );
  }
}

function endWorkers(): void {
  refusal = undefined;
  for (const worker of workers) worker?.end(new Loss('ended'));
}

/** Sets the default number of threads, or where workers load their script. */
export function configure(configuration: Configuration): void {
  const { workerUrl } = settings;
  applyConfiguration(configuration);
  if (settings.workerUrl !== workerUrl) endWorkers();
}

/** Ends the workers. Running jobs finish on the calling thread, and the next job starts new workers. */
export async function shutdown(): Promise<void> {
  generation++;
  endWorkers();
  await Promise.all(endings);
}

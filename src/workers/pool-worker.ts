import { host } from '#host';
import { FURTHER_MODULES } from '../wasm/further-modules.js';

import { arenaMachine, CALLER, privateMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';
import type { Port } from './host.js';
import { afterListening, unreferenced } from './next-turn.js';
import { type AnyTask, needsArena, type Outcome, READY, type Reply, type Request } from './protocol.js';
import { settings } from './settings.js';
import { tuning } from './tuning.js';
import { fromWireError } from './wire-error.js';

/** Why a worker gave no answer to a task. */
export class Loss {
  constructor(
    readonly kind: 'died' | 'never-started' | 'ended',
    readonly cause?: unknown,
  ) {}
}

let lastOwner = CALLER;
let lastTask = 0;

/** One worker of the pool, and the tasks that it owes. */
export class PoolWorker {
  private readonly owner = ++lastOwner;
  private readonly port: Port;
  private readonly pending = new Map<number, (answer: Outcome | Loss) => void>();
  private arena: Machine | undefined;
  private modulesSent = 0;
  private isReady = false;
  private stopWaiting: (() => void) | undefined;
  private ending: Promise<void> | undefined;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;

  /** @param leave Called when it takes no more tasks, with the promise of its thread's end. */
  constructor(private readonly leave: (ended: Promise<void>) => void) {
    this.port = host.spawn(settings.workerUrl, {
      message: (reply) => this.receive(reply as Reply),
      death: (cause) => this.end(new Loss(this.isReady ? 'died' : 'never-started', cause)),
    });
    const machine = privateMachine();
    this.post({ setup: { owner: this.owner, module: typeof machine === 'string' ? undefined : machine.space.module } });
    this.rest();
    const { workerUrl } = settings;
    if (workerUrl === undefined) return;
    const cause = new Error(`the script at ${workerUrl} does not answer as lanefold/worker.js does`);
    this.stopWaiting = afterListening(tuning.startMs, () => this.end(new Loss('never-started', cause)));
  }

  get load(): number {
    return this.pending.size;
  }

  private post(request: Request, transfers: readonly ArrayBuffer[] = []): void {
    this.port.post(request, transfers);
  }

  /** Throws at once if the task cannot be cloned. Otherwise it always resolves. */
  perform(task: AnyTask, transfers: readonly ArrayBuffer[]): Promise<Outcome | Loss> {
    if (this.arena === undefined && needsArena(task)) {
      this.arena = arenaMachine() as Machine;
      this.post({ arena: this.arena.space });
    }
    // A page may load more of the library's code at any time.
    if (this.modulesSent < FURTHER_MODULES.size) this.post({ modules: FURTHER_MODULES });
    this.modulesSent = FURTHER_MODULES.size;
    const id = ++lastTask;
    this.post({ id, task }, transfers);
    clearTimeout(this.idleTimer);
    this.port.setBusy(true);
    return new Promise((resolve) => this.pending.set(id, resolve));
  }

  private receive(reply: Reply): void {
    if (typeof reply !== 'object' || reply === null) return;
    if ('ready' in reply && reply.ready === READY) {
      this.isReady = true;
      this.stopWaiting?.();
    } else if (!this.isReady) return;
    else if ('trap' in reply) this.end(new Loss('died', fromWireError(reply.trap)));
    else if ('outcome' in reply && this.ending === undefined) {
      this.pending.get(reply.id)?.(reply.outcome);
      this.pending.delete(reply.id);
      if (this.pending.size === 0) this.rest();
    }
  }

  private rest(): void {
    this.port.setBusy(false);
    this.idleTimer = unreferenced(setTimeout(() => this.end(new Loss('ended')), tuning.idleMs));
  }

  /** Ends the worker. Its tasks are answered with `loss` once it can claim no more of their rows. */
  end(loss: Loss): void {
    if (this.ending !== undefined) return;
    this.stopWaiting?.();
    clearTimeout(this.idleTimer);
    this.port.setBusy(true);
    this.ending = this.port
      .terminate(() => this.arena?.heap.freeAllOf(this.owner))
      .then(() => {
        for (const resolve of this.pending.values()) resolve(loss);
        this.pending.clear();
      });
    this.leave(this.ending);
  }
}

import { arenaMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';

/** Jobs are numbered apart from threads, and numbers come round again long after their jobs have ended. */
const FIRST_OWNER = 2 ** 29;
let jobs = 0;

/** The arena pages in which workers leave one job's state. */
export class Outbox {
  readonly owner: number = FIRST_OWNER + (jobs++ % FIRST_OWNER);
  private users = 2;

  /** Called by the job, and for its workers. After an abort either may be done first, and the last frees the pages. */
  leave(): void {
    if (--this.users === 0) (arenaMachine() as Machine).heap.freeAllOf(this.owner);
  }
}

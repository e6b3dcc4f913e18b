import { MAX_PAGES, PAGE } from '../wasm/heap.js';
import { arenaMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';

/** Jobs are numbered apart from threads, and numbers come round again long after their jobs have ended. */
const FIRST_OWNER = 2 ** 29;
let jobs = 0;

/** The arena pages in which workers leave one job's state, for the calling thread to go on with in place. */
export class JobPages {
  readonly owner: number = FIRST_OWNER + (jobs++ % FIRST_OWNER);
  private users = 2;

  private constructor(readonly arena: Machine) {}

  /** Pages for a job, unless the arena is so full that the calling thread has more room to merge in memory of its own. */
  static open(): JobPages | undefined {
    const arena = arenaMachine() as Machine;
    const pages = arena.u8.length / PAGE;
    return pages <= MAX_PAGES / 2 || arena.heap.heldAmong(pages) <= MAX_PAGES / 2 ? new JobPages(arena) : undefined;
  }

  /** Called by the job, and for its workers. After an abort either may be done first, and the last frees the pages. */
  leave(): void {
    if (--this.users === 0) this.arena.heap.freeAllOf(this.owner);
  }
}

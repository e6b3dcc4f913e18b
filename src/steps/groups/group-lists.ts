import { BATCH, type Routine } from '../../core/routine.js';
import type { Rows } from '../../runtime/rows.js';
import { keepingIds, type Renumbering, Slots } from '../../runtime/slots.js';
import type { Workspace } from '../../runtime/workspace.js';

// The layouts of assembly/groups/group-lists.ts.
const LIST_BYTES = 12;
const POOL_BYTES = 24;

/** New room is zeroed at once, so a large pool grows by no more than a slice has time for. */
const MOST_SPARE_BYTES = 2 ** 22;

/** Merges another thread's lists, from list `start` on, into the groups that `ids` names. Returns the list at which it stopped. */
export type MergeLists = (
  pool: number,
  lists: number,
  ids: number,
  others: number,
  otherPool: number,
  start: number,
  count: number,
) => number;

/** Where one group's list lies. */
export interface GroupList {
  readonly address: number;
  readonly size: number;
  readonly capacity: number;
}

/** A list for each group in WASM memory, which takes room only as it fills. */
export class GroupLists {
  private readonly lists: Slots;
  private readonly pool: Slots;
  private used = 0;
  private cursor = 0;

  constructor(
    private readonly work: Workspace,
    private readonly merge: MergeLists,
  ) {
    this.lists = new Slots(work, LIST_BYTES);
    this.pool = new Slots(work, 1);
  }

  /** Calls a kernel once, and then gives the pool whatever room that stopped for. */
  private run(kernel: (pool: number) => number): number {
    const { machine } = this.work;
    const { pool } = this;
    return machine.withScratch(() => {
      const record = machine.scratch(POOL_BYTES);
      machine.u32.set([pool.addressOf(0), this.used, pool.size, this.cursor, 0, 0], record / 4);
      const reached = kernel(record);
      this.used = machine.u32[record / 4 + 1] as number;
      this.cursor = machine.u32[record / 4 + 3] as number;
      const wanted = machine.f64[record / 8 + 2] as number;
      if (wanted > 0) pool.reserve(this.used + wanted + Math.min(3 * this.used + 256, MOST_SPARE_BYTES));
      return reached;
    });
  }

  /** Runs `kernel` over some rows. The kernel takes the row to start at, and returns the row at which it stopped. */
  fold({ count, groups }: Rows, kernel: (pool: number, lists: number, start: number) => number): void {
    const lists = this.lists.reserve(groups);
    for (let row = 0; row < count; ) row = this.run((pool) => kernel(pool, lists, row));
  }

  /** A view of the pool of lists, abandoned room included. It is valid until memory next grows. */
  get bytes(): Uint8Array {
    const address = this.pool.addressOf(0);
    return this.work.machine.u8.subarray(address, address + this.used);
  }

  /** How many groups have had a list. */
  get size(): number {
    return this.lists.size;
  }

  save(): [lists: Uint8Array, pool: Uint8Array] {
    return [this.lists.save(), this.pool.save(this.used)];
  }

  *absorb(saved: unknown, renumbering: Renumbering | undefined): Routine<void> {
    const { work } = this;
    const isFirst = this.lists.size === 0 && renumbering?.isSame !== false;
    const theirs = isFirst ? this : new GroupLists(work, this.merge);
    const [lists, pool] = saved as [Uint8Array, Uint8Array];
    theirs.lists.adopt(lists);
    theirs.pool.adopt(pool);
    theirs.used = pool.length;
    if (isFirst) return;
    const { ids } = renumbering ?? keepingIds(work, 1);
    for (let start = 0; start < theirs.lists.size; yield) {
      const end = Math.min(theirs.lists.size, start + BATCH);
      start = this.run((record) => {
        const ours = this.lists.reserveFor(ids + 4 * start, end - start);
        return this.merge(record, ours, ids, theirs.lists.addressOf(0), theirs.pool.addressOf(0), start, end);
      });
    }
    theirs.lists.clear();
    theirs.pool.clear();
  }

  listOf(group: number): GroupList {
    if (group >= this.lists.size) return { address: 0, size: 0, capacity: 0 };
    const { u32 } = this.work.machine;
    const at = this.lists.addressOf(group) / 4;
    return {
      address: this.pool.addressOf(u32[at] as number),
      size: u32[at + 1] as number,
      capacity: u32[at + 2] as number,
    };
  }
}

import { BATCH, type Routine } from '../core/routine.js';
import { Lane } from '../memory/storage.js';
import type { Cell } from '../wasm/cells.js';
import { type Block, PAGE, SLACK } from '../wasm/heap.js';
import { TILE } from '../wasm/machine.js';
import { boundAt, boundsOf, MAX } from './tile-report.js';
import type { Workspace } from './workspace.js';

/** Merges `count` slots of another thread into those that `ids` names. */
export type MergeSlots = (slots: number, ids: number, others: number, count: number) => void;

/** A growing array of fixed-size slots in WASM memory. A new slot is all zeros. */
export class Slots {
  size = 0;
  private block: Block | Cell | undefined;

  constructor(
    private readonly work: Workspace,
    readonly slotBytes: number,
  ) {}

  /** Where a slot is now. Growth may move them all. */
  addressOf(slot: number): number {
    return (this.block?.address ?? 0) + slot * this.slotBytes;
  }

  /** Makes sure of `size` slots, and gives the address of the first. */
  reserve(size: number): number {
    if (size > this.size) {
      this.makeRoom(size * this.slotBytes);
      this.work.machine.kernels.fillBytes(this.addressOf(this.size), 0, (size - this.size) * this.slotBytes);
      this.size = size;
    }
    return this.addressOf(0);
  }

  /** As `reserve`, for a new array that will never grow. */
  reserveExactly(size: number): number {
    this.block = this.work.allocate(size * this.slotBytes);
    return this.reserve(size);
  }

  private makeRoom(bytes: number): void {
    const { block, work } = this;
    if (
      block !== undefined &&
      ('slab' in block ? bytes + SLACK <= block.bytes : work.machine.heap.extend(block, bytes))
    )
      return;
    // Pages cost nothing until they are written, so room to spare is cheaper than moving again.
    this.block = work.allocate(bytes, bytes < PAGE ? bytes : 4 * bytes);
    if (block === undefined) return;
    work.machine.kernels.copyBytes(this.block.address, block.address, this.size * this.slotBytes);
    work.free(block);
  }

  /** Makes sure of a slot for each of some ids, and gives the address of the first of all. */
  reserveFor(ids: number, count: number): number {
    const { machine } = this.work;
    return this.reserve((boundAt(machine, Lane.I32, boundsOf(machine, Lane.I32, ids, count) + MAX) as number) + 1);
  }

  /** Frees the slots. */
  clear(): void {
    if (this.block !== undefined) this.work.free(this.block);
    this.block = undefined;
    this.size = 0;
  }

  /** Gives up the first `size` slots to the calling thread without a copy, if that can be done. */
  handOver(size: number = this.size): Uint8Array | undefined {
    const saved = this.block && this.work.handOver(this.block, size * this.slotBytes);
    if (saved !== undefined) [this.block, this.size] = [undefined, 0];
    return saved;
  }

  /** The first `size` slots, for another thread. What this array holds afterwards is of no use. */
  save(size: number = this.size): Uint8Array {
    return this.handOver(size) ?? this.work.copyOut(this.addressOf(0), size * this.slotBytes);
  }

  /** Replaces the slots by those that another thread saved. */
  adopt(saved: Uint8Array): void {
    this.clear();
    this.block = this.work.takeOver(saved);
    if (this.block === undefined) this.work.machine.write(this.reserve(saved.length / this.slotBytes), saved);
    this.size = saved.length / this.slotBytes;
  }

  /** Merges in the slots that another thread saved. */
  *absorb(saved: Uint8Array, { ids, groups, isSame }: Renumbering, merge: MergeSlots): Routine<void> {
    if (isSame && this.size === 0) return this.adopt(saved);
    if (saved.length > 0) this.makeRoom(groups * this.slotBytes);
    yield* eachSaved(this.work, saved, this.slotBytes, (others, first, count) =>
      merge(this.reserveFor(ids + 4 * first, count), ids + 4 * first, others, count),
    );
  }
}

/** Visits saved slots a batch at a time, in WASM memory, pausing after each. They are freed afterwards. */
export function* eachSaved(
  work: Workspace,
  saved: Uint8Array,
  slotBytes: number,
  visit: (address: number, first: number, count: number) => void,
): Routine<void> {
  const { machine } = work;
  const size = saved.length / slotBytes;
  const step = Math.min(BATCH, Math.floor((8 * TILE) / slotBytes));
  const block = work.takeOver(saved);
  for (let first = 0; first < size; first += step) {
    const count = Math.min(step, size - first);
    const start = first * slotBytes;
    yield machine.withScratch(() =>
      visit(
        block ? block.address + start : machine.stage(saved.subarray(start, start + count * slotBytes)),
        first,
        count,
      ),
    );
  }
  if (block !== undefined) work.free(block);
}

/** How another thread's groups are numbered here. */
export interface Renumbering {
  /** The address of our id for each of its groups. */
  readonly ids: number;
  /** How many groups it has. */
  readonly count: number;
  /** How many groups there are here, with its own. */
  readonly groups: number;
  /** Whether every group keeps its id, as the groups of the first state to be merged do. */
  readonly isSame: boolean;
}

/** Our id for a group of another thread. Without groups there is only 0. */
export function ourId({ machine }: Workspace, renumbering: Renumbering | undefined, theirs: number): number {
  return renumbering === undefined ? 0 : (machine.u32[renumbering.ids / 4 + theirs] as number);
}

/** The renumbering of `count` groups that keep their ids. It lasts as long as the job. */
export function keepingIds(work: Workspace, count: number): Renumbering {
  let ids = work.countingUp.get(count);
  if (ids === undefined) {
    ids = work.allocate(4 * count).address;
    work.machine.kernels.countUp(0, count, ids);
    work.countingUp.set(count, ids);
  }
  return { ids, count, groups: count, isSame: true };
}

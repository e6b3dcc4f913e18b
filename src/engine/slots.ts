import type { Work } from '../core/work.js';
import { type Block, PAGE, SLACK } from '../wasm/heap.js';
import { type Machine, TILE } from '../wasm/machine.js';
import type { Rows } from './rows.js';
import { feeding, type Renumbering, type Step } from './step.js';
import type { Workspace } from './workspace.js';

/** Slots past this size miss the cache, so they are read ahead. */
const CACHED_BYTES = 2 ** 20;

/** A growing array of fixed-size slots in WASM memory. A new slot is all zeros. */
export class Slots {
  size = 0;
  private block: Block | undefined;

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
    if (block !== undefined && (bytes + SLACK <= block.pages * PAGE || work.machine.heap.extend(block, bytes))) return;
    // Pages cost nothing until they are written, so room to spare is cheaper than moving again.
    this.block = work.allocate(bytes, bytes < PAGE ? bytes : 4 * bytes);
    if (block === undefined) return;
    work.machine.kernels.copyBytes(this.block.address, block.address, this.size * this.slotBytes);
    work.free(block);
  }

  /** Brings the slots that `ids` names into the cache, if the array is too large to be there. */
  readAhead(ids: number, count: number): void {
    if (this.size * this.slotBytes > CACHED_BYTES)
      this.work.machine.kernels.touchSlots(this.addressOf(0), this.slotBytes, ids, count);
  }

  /** Frees the slots. */
  clear(): void {
    if (this.block !== undefined) this.work.free(this.block);
    this.block = undefined;
    this.size = 0;
  }

  /** A copy of the first `size` slots, for another thread. */
  save(size: number = this.size): Uint8Array {
    return this.work.copyOut(this.addressOf(0), size * this.slotBytes);
  }
}

/** Visits saved slots a tile at a time, staged in scratch memory, pausing after each. */
export function* eachSavedTile(
  machine: Machine,
  saved: Uint8Array,
  slotBytes: number,
  visit: (address: number, first: number, count: number) => void,
): Work<void> {
  const size = saved.length / slotBytes;
  const step = Math.min(TILE, Math.floor((32 * TILE) / slotBytes));
  for (let first = 0; first < size; first += step) {
    const count = Math.min(step, size - first);
    machine.withScratch(() =>
      visit(machine.stage(saved.subarray(first * slotBytes, (first + count) * slotBytes)), first, count),
    );
    yield;
  }
}

/** What an aggregate gives to keep its groups in slots. */
export interface SlotKernels<State> {
  readonly slotBytes: number;
  readonly commutative: boolean;
  /** Merges `count` slots of another thread into those that `ids` names. */
  merge(slots: number, ids: number, others: number, count: number): void;
  read(slot: number): State;
}

/** The state of a step under groups: a slot for each. */
export class SlotState<State> implements Omit<Step<State>, 'fold'> {
  readonly commutative: boolean;
  private readonly slots: Slots;

  constructor(
    private readonly work: Workspace,
    private readonly kernels: SlotKernels<State>,
  ) {
    this.commutative = kernels.commutative;
    this.slots = new Slots(work, kernels.slotBytes);
    work.cost += 1;
  }

  /** The address of the slots, with one for each group of `rows`. */
  slotsFor(rows: Rows): number {
    const slots = this.slots.reserve(rows.groups);
    this.slots.readAhead(rows.ids, rows.count);
    return slots;
  }

  /** The address of the slots, with one for each of `groups`. */
  reserve(groups: number): number {
    return this.slots.reserve(groups);
  }

  save(): unknown {
    return this.slots.save();
  }

  *absorb(saved: unknown, renumbering: Renumbering | undefined): Work<void> {
    const { machine } = this.work;
    const { ids, groups } = renumbering as Renumbering;
    while (this.slots.size < groups) {
      this.slots.reserve(Math.min(groups, this.slots.size + 16 * TILE));
      yield;
    }
    yield* eachSavedTile(machine, saved as Uint8Array, this.kernels.slotBytes, (others, first, count) => {
      const targets = machine.stage(ids.subarray(first, first + count));
      this.slots.readAhead(targets, count);
      this.kernels.merge(this.slots.addressOf(0), targets, others, count);
    });
  }

  container(group: number): State {
    // A filter may have kept every row of the last groups from this step.
    if (group >= this.slots.size) this.slots.reserve(group + 1);
    return this.kernels.read(this.slots.addressOf(group));
  }
}

/** A step that keeps a slot for each group. `fold` folds each row into the slot that its id names. */
export function slotStep<State>(
  work: Workspace,
  kernels: SlotKernels<State>,
  fold: (slots: number, rows: Rows) => void,
): Step<State> {
  const state = new SlotState(work, kernels);
  return feeding(state, (rows) => fold(state.slotsFor(rows), rows));
}

import type { Frame } from '../columns/frame.js';
import { type Cell, Cells, LARGEST_CELL } from '../wasm/cells.js';
import { type Block, pagesFor } from '../wasm/heap.js';
import type { Machine } from '../wasm/machine.js';
import { Facts, type StandIns } from './facts.js';
import type { Helpers } from './finishing-tasks.js';

/** What a step costs that goes over a column at the speed of memory. */
export const SCAN_NANOS_PER_BYTE = 0.045;

/** The system faults in a new buffer page by page, which from this size on takes longer than all else in saving. */
const LARGE_STATE = 2 ** 16;
/** What is handed over keeps to the first 2 GiB of the arena, so that it never takes the room that tables need. */
const HANDED_OVER_BYTES = 2 ** 31;

/** One of `count` parts of the keys. */
export interface KeyPartition {
  readonly index: number;
  readonly count: number;
}

/** What the steps of one job on one thread have in common: the tile in hand, and their memory. */
export class Workspace {
  readonly facts = new Facts();
  operandCount = 0;

  /** Chosen once compiling has shown where the columns lie. */
  machine!: Machine;
  /** Whether the frame's columns stay as they are until the job has finished, unlike a batch's or a piece's. */
  sourceLasts = false;
  /** Whether an earlier stage made the frame for this job alone. */
  ownsSource = false;
  /** How many tiles have been taken in hand. */
  tiles = 0;
  /** The first row of the tile, within the frame. */
  tileStart = 0;
  /** Once the job's leading filters have left few rows of the tile: their mask. A decoder may skip the values of the others. */
  wanted = 0;
  /** How many of those filters, which every row must pass, are yet to be compiled. They come before any other. */
  leadingFilters = 0;
  /** The number in the whole source of the frame's first row. */
  frameStart = 0;
  /** The place among the stream's elements of the source's first row, if none is left out. It is below 0 after `skip`. */
  origin = 0;
  /** Added to a row's number in states. A file's parts are folded before it is known how many rows come before them. */
  rowOffset = 0;
  /** The buffers that `copyOut` made. */
  readonly transfers: ArrayBuffer[] = [];
  /** On a worker: the owner of arena pages that the calling thread will free when the job ends. */
  pagesOwner: number | undefined;
  /** Set on the calling thread, where workers can share in finishing. */
  helpers: Helpers | undefined;
  /** On a worker: the only keys that it is to fold. */
  partition: KeyPartition | undefined;
  /** The address of the ids from 0 up, by their number. */
  readonly countingUp = new Map<number, number>();
  /** Rows remember vectors that lie in scratch memory. When that memory is taken back, these functions make them forget. */
  readonly forgetters: (() => void)[] = [];
  private readonly named = new Map<string, unknown>();
  private readonly blocks = new Set<Block>();
  private readonly releases: (() => void)[] = [];
  private cells: Cells | undefined;

  constructor(
    public frame: Frame,
    readonly standIns?: StandIns,
  ) {}

  /** What `make` gives, made once for each name, so that steps which need the same values share the work. */
  once<Made>(name: string, make: () => Made): Made {
    if (!this.named.has(name)) this.named.set(name, make());
    return this.named.get(name) as Made;
  }

  /** Moves on to another part of the source, whose columns have the same layouts. */
  moveTo(frame: Frame, frameStart: number): void {
    this.frame = frame;
    this.frameStart = frameStart;
    for (const [name, use] of this.facts.columns) use.series = frame.column(name);
  }

  /** Room for `wanted` bytes if there is that much, and else for `bytes`. It lasts no longer than the job. */
  allocate(bytes: number, wanted: number = bytes): Block | Cell {
    if (bytes > LARGEST_CELL) return this.allocateBlock(bytes, wanted);
    this.cells ??= new Cells(
      (size) => this.allocateBlock(size, size),
      (block) => this.free(block),
    );
    return this.cells.allocate(bytes) as Cell;
  }

  private allocateBlock(bytes: number, wanted: number): Block {
    const { heap } = this.machine;
    const block =
      heap.allocate(wanted, heap.owners.length / 2) ?? heap.allocate(1.25 * bytes) ?? this.machine.allocate(bytes);
    this.blocks.add(block);
    return block;
  }

  free(room: Block | Cell): void {
    if ('slab' in room) this.cells?.free(room);
    else if (this.blocks.delete(room)) this.machine.heap.free(room);
  }

  /** Whether the job has taken any memory but scratch. */
  get holdsMemory(): boolean {
    return this.blocks.size > 0 || this.releases.length > 0;
  }

  /** Has `release` called when the job is freed. */
  onFree(release: () => void): void {
    this.releases.push(release);
  }

  freeAll(): void {
    for (const release of this.releases.splice(0)) release();
    for (const block of this.blocks) this.free(block);
  }

  /** Gives the first `bytes` of a block to the calling thread where they lie, if this job may and they are many. */
  handOver(block: Block | Cell, bytes: number): Uint8Array | undefined {
    if (this.pagesOwner === undefined || 'slab' in block || bytes < LARGE_STATE || block.address >= HANDED_OVER_BYTES)
      return undefined;
    this.blocks.delete(block);
    this.machine.heap.handOver(block, bytes, this.pagesOwner);
    return this.machine.u8.subarray(block.address, block.address + bytes);
  }

  /** Takes over the block of what a worker handed over; `undefined` for a copy. */
  takeOver(saved: Uint8Array): Block | undefined {
    if (!this.machine.holds(saved)) return undefined;
    const block = { address: saved.byteOffset, pages: pagesFor(saved.length), untouched: false };
    this.blocks.add(block);
    return block;
  }

  /** Copies bytes out of WASM memory, to be sent to another thread. */
  copyOut(address: number, bytes: number): Uint8Array {
    const copy = this.machine.read(address, bytes);
    this.transfers.push(copy.buffer);
    return copy;
  }
}

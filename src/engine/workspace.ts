import type { Dictionary } from '../columns/dictionary.js';
import type { Frame } from '../columns/frame.js';
import type { Coded, Series } from '../columns/series.js';
import { type Cell, Cells, LARGEST_CELL } from '../wasm/cells.js';
import { type Block, pagesFor } from '../wasm/heap.js';
import type { Machine } from '../wasm/machine.js';
import type { Finishing } from './finishing-tasks.js';

/** What a step costs that goes over a column at the speed of memory. */
export const SCAN_NANOS_PER_BYTE = 0.045;

/** The system faults in a new buffer page by page, which from this size on takes longer than all else in saving. */
const LARGE_STATE = 2 ** 16;
/** What is handed over keeps to the first 2 GiB of the arena, so that it never takes the room that tables need. */
const HANDED_OVER_BYTES = 2 ** 31;

/** What a job does with the codes of a dictionary. */
export interface CodeUse {
  /** What has the dictionary that is in use now. */
  series: Coded;
  /** Whether a worker needs what the codes stand for, and not only the codes. */
  needsDictionary: boolean;
  /** Whether a state holds its codes, so that they must mean the same until the job ends. */
  keepsCodes: boolean;
}

/** A column that a job reads. */
export interface ColumnUse extends CodeUse {
  series: Series;
}

/** A function that the kernels cannot run as a formula. */
export interface FunctionCall {
  /** It reads as in "the mapper of map". */
  readonly place: string;
  /** What keeps it from being a formula, and how to write one. */
  readonly advice: string;
  /** The only fields of the source's rows that it can see, if that is known. */
  readonly fields: readonly string[] | undefined;
}

/** A function that may change its row. */
export interface RowWriter {
  readonly place: string;
  /** Whether it may change a field that is read after it; without a name, any field. */
  changes(name: string | undefined): boolean;
}

/** One of `count` parts of the keys. */
export interface KeyPartition {
  readonly index: number;
  readonly count: number;
}

/** What the steps of one job on one thread have in common: what compiling learnt, the tile in hand, and their memory. */
export class Workspace {
  readonly columns = new Map<string, ColumnUse>();
  /** Its uses of codes, by the dictionary that each had when the job was compiled. */
  readonly codeUses = new Map<Dictionary, CodeUse>();
  /** The fields that it takes as missing throughout, because the frame has no such column. */
  readonly absent = new Set<string>();
  /** The functions that it calls for each row, which tie it to the calling thread. */
  readonly calls: FunctionCall[] = [];
  /** The functions so far that may change the row that they are given. The columns would not show what they write. */
  readonly writers: RowWriter[] = [];
  /** Set if anything else ties it to the calling thread. */
  localReason: string | undefined;
  /** Whether an operand so far can fail or calls a function, so that it must see no row that its branch does not get. */
  hasChecks = false;
  /** Roughly the nanoseconds that a row takes, besides reading it. */
  cost = 0;
  /** The most rows that a step ranks for each group. Workers that divide the rows must each find and then merge so many. */
  rankedPerGroup = 1;
  /** Whether a container holds elements, which must then be at hand when it is made. */
  holdsElements = false;
  /** Whether only finishing may show that the job has to be run again, by the four functions. */
  mayStartOver = false;
  /** Whether a step may refuse a tile in which the four functions would find nothing wrong. */
  mayRefuse = false;
  /** Whether it reads whatever columns the frame has, so that a batch with others needs another job. */
  readsEveryColumn = false;
  /** Whether a predicate has been compiled, so that the steps after it may get only some rows. */
  hasConditions = false;
  /** Whether a step may leave values in their column, and read them again to finish. */
  finishesFromColumns = false;
  operandCount = 0;

  /** Chosen once compiling has shown where the columns lie. */
  machine!: Machine;
  /** Whether the frame's columns stay as they are until the job has finished, unlike a batch's or a piece's. */
  sourceLasts = false;
  /** The first row of the tile, within the frame. */
  tileStart = 0;
  /** The number in the whole source of the frame's first row. */
  frameStart = 0;
  /** The buffers that `copyOut` made. */
  readonly transfers: ArrayBuffer[] = [];
  /** On a worker: the owner of arena pages that the calling thread will free when the job ends. */
  pagesOwner: number | undefined;
  /** Set on the calling thread, where workers can share in finishing. */
  delegate: Finishing['delegate'];
  /** On a worker: the only keys that it is to fold. */
  partition: KeyPartition | undefined;
  /** The address of the ids from 0 up, by their number. */
  readonly countingUp = new Map<number, number>();
  /** Each undoes a note of something that lies in the tile's scratch memory. */
  readonly forgetters: (() => void)[] = [];
  private readonly named = new Map<string, unknown>();
  private readonly blocks = new Set<Block>();
  private cells: Cells | undefined;

  constructor(public frame: Frame) {}

  /** What `make` gives, made once for each name, so that steps which need the same values share the work. */
  once<Made>(name: string, make: () => Made): Made {
    if (!this.named.has(name)) this.named.set(name, make());
    return this.named.get(name) as Made;
  }

  /** Moves on to another part of the source, whose columns have the same layouts. */
  moveTo(frame: Frame, frameStart: number): void {
    this.frame = frame;
    this.frameStart = frameStart;
    for (const [name, use] of this.columns) use.series = frame.column(name);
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

  freeAll(): void {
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

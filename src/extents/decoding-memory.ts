import { type Storage, type TypedArray, UINT8 } from '../memory/storage.js';
import { Cells, LARGEST_CELL } from '../wasm/cells.js';
import type { Block } from '../wasm/heap.js';
import type { Machine } from '../wasm/machine.js';
import type { Extent, Place, Tiles } from './extent.js';
import { TileLayouts } from './tile-layouts.js';

/** Room for some values: in WASM memory where there is any, and else in an ordinary array. */
export class Room<Values extends TypedArray = TypedArray> {
  private view: TypedArray | undefined;

  constructor(
    private readonly machine: Machine | undefined,
    readonly address: number,
    private readonly storage: Storage,
    private readonly length: number,
  ) {}

  /** Its values, until WASM memory next grows. */
  get values(): Values {
    const { machine, address, storage, length } = this;
    if (!this.view?.length)
      this.view = machine ? new storage.array(machine.u8.buffer, address, length) : new storage.array(length);
    return this.view as Values;
  }
}

/** The memory of one decoding. It outlasts scratch memory, as a decoder pauses between its tiles. */
export class DecodingMemory {
  readonly layouts: TileLayouts;
  private readonly owned: (() => void)[] = [];
  private readonly cells: Cells;
  private input: Room<Uint8Array> | undefined;

  /**
   * @param source Its bytes, which lie in the machine's memory if that is the arena.
   * @param shared Layouts that outlast it, in place of its own.
   */
  constructor(
    readonly machine: Machine | undefined,
    private readonly source: Uint8Array,
    shared?: TileLayouts,
  ) {
    this.layouts = shared ?? new TileLayouts(machine);
    if (shared === undefined) this.onFree(() => this.layouts.free());
    this.cells = new Cells(
      (bytes) => this.block(bytes),
      () => {},
    );
  }

  private block(bytes: number): Block {
    const machine = this.machine as Machine;
    const block = machine.allocate(bytes);
    this.onFree(() => machine.heap.free(block));
    return block;
  }

  /** The address of the bytes that are being decoded. */
  get address(): number {
    const { machine, source } = this;
    if (machine?.isShared) return source.byteOffset;
    if (this.input === undefined) {
      this.input = this.room(UINT8, source.length);
      machine?.write(this.input.address, source);
    }
    return this.input.address;
  }

  /** Room for `length` values, not zeroed. */
  room<Values extends TypedArray>(storage: Storage, length: number): Room<Values> {
    const bytes = length * storage.bytes;
    const place = this.machine && (bytes <= LARGEST_CELL ? this.cells.allocate(bytes) : this.block(bytes));
    return new Room(this.machine, place?.address ?? 0, storage, length);
  }

  /** Has `release` called when the decoding ends. */
  onFree(release: () => void): void {
    this.owned.push(release);
  }

  free(): void {
    for (const release of this.owned.splice(0)) release();
  }
}

/** Decodes an extent of one format. */
export type Decoder = (extent: Extent, memory: DecodingMemory, place: Place) => Tiles;

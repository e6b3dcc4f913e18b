import { Frame } from '../../columns/frame.js';
import { lowerBound } from '../../core/lower-bound.js';
import type { DecodingMemory, Room } from '../../extents/decoding-memory.js';
import type { TileSeries } from '../../extents/tile-series.js';
import { UINT8 } from '../../memory/storage.js';

/** Goes through the few rows that are wanted of a row group, a tile at a time. */
export class RowPicker {
  private readonly marks: Room<Uint8Array>;
  /** The positions in the tile of those that it has. */
  private picked: Int32Array = new Int32Array();
  private taken = 0;

  constructor(
    private readonly wanted: Int32Array,
    memory: DecodingMemory,
    capacity: number,
  ) {
    this.marks = memory.room(UINT8, capacity);
  }

  /** The address of the mask of the tile's wanted rows. */
  get mask(): number {
    return this.marks.address;
  }

  get isDone(): boolean {
    return this.taken === this.wanted.length;
  }

  /** Moves to the tile of some rows, and gives how many of them are wanted. */
  moveTo(first: number, count: number): number {
    const end = lowerBound(this.wanted, first + count);
    this.picked = this.wanted.slice(this.taken, end).map((row) => row - first);
    this.taken = end;
    const marks = this.marks.values.fill(0);
    for (const position of this.picked) marks[position] = 0xff;
    return this.picked.length;
  }

  /** Moves the wanted values of a tile to its front. */
  pack(series: TileSeries): void {
    const { picked } = this;
    const [values, present] = [series.values.values as Float64Array, series.present.values];
    for (let i = 0; i < picked.length; i++) {
      values[i] = values[picked[i] as number] as number;
      present[i] = present[picked[i] as number] as number;
    }
  }
}

/** Some rows of a frame, for their elements alone. */
export class PickedFrame extends Frame {
  constructor(
    private readonly all: Frame,
    private readonly positions: Int32Array,
  ) {
    super(positions.length, [], [], true);
  }

  override expectRows(): void {}

  override elementAt(row: number): unknown {
    return this.all.elementAt(this.positions[row] as number);
  }
}

/** A completion of a row group's frames that gives only the rows at some positions. */
export function picking(complete: (decoded: Frame) => Frame, wanted: Int32Array): (decoded: Frame) => Frame {
  let end = 0;
  return (decoded) => {
    const start = end;
    end += decoded.length;
    const positions = wanted.slice(lowerBound(wanted, start), lowerBound(wanted, end));
    return new PickedFrame(
      complete(decoded),
      positions.map((row) => row - start),
    );
  };
}

import type { DecodingMemory, Room } from '../../extents/decoding-memory.js';
import { INT32 } from '../../memory/storage.js';
import { requireIntact } from './errors.js';

/** The state of reading some runs of repeated or bit-packed values, as assembly/files/parquet-runs.ts has it. */
export class Runs {
  private readonly state: Room<Int32Array>;
  readonly address: number;

  constructor(memory: DecodingMemory) {
    this.state = memory.room(INT32, 6);
    this.address = this.state.address;
  }

  /** Starts on the runs between two addresses, whose values have `width` bits. */
  start(start: number, end: number, width: number): void {
    requireIntact(width <= 32, 'a page has a false bit width');
    this.state.values.set([start, end, width, 0, 0, 0]);
  }

  /** Starts on bare bits, as if they were one packed run. */
  startOnBits(start: number, end: number): void {
    this.state.values.set([end, end, 1, Math.min(2 ** 31 - 1, 8 * (end - start)), start, 0]);
  }
}

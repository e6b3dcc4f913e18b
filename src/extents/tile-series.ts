import { dateIn, type Layout, type Series, type Slice, type Vector } from '../columns/series.js';
import { UINT8 } from '../memory/storage.js';
import { TextDictionary } from '../text/text-dictionary.js';
import { type Machine, TILE } from '../wasm/machine.js';
import type { DecodingMemory, Room } from './decoding-memory.js';
import type { ColumnType } from './extent.js';

/** One column of the tile that a decoder has in hand. The kernels read it where it lies. */
export class TileSeries implements Series {
  length = 0;
  hasMissing = false;
  readonly values: Room;
  readonly present: Room<Uint8Array>;
  /** Whether the decoder needs none of the codes that it has handed out. */
  mayForgetCodes = false;
  /** Given while its values are yet to be decoded, which is put off in case a filter spares some. It takes the mask of those wanted, or 0. */
  pending: ((wanted: number) => void) | undefined;
  layout: Layout;
  private knownCodes: number;

  /** @param missing The strings that stand for a missing value. */
  constructor(
    private readonly type: ColumnType,
    private readonly memory: DecodingMemory,
    capacity: number,
    missing?: readonly string[],
  ) {
    const layout = memory.layouts.of(type, missing);
    this.layout = layout;
    this.knownCodes = layout.dictionary?.size ?? 0;
    this.values = memory.room(layout.storage, capacity);
    this.present = memory.room(UINT8, capacity);
  }

  /** Notes that the tile has been filled. If nearly all its strings were new, the dictionary is marked as not worth keeping. */
  noteFilled(): void {
    const { dictionary } = this.layout;
    if (dictionary === undefined) return;
    dictionary.isFruitless = dictionary.size - this.knownCodes > Math.max(4096, (15 / 16) * this.length);
    this.knownCodes = dictionary.size;
  }

  /** Its dictionary, if the kernels fill that. */
  get text(): TextDictionary | undefined {
    const { dictionary } = this.layout;
    return dictionary instanceof TextDictionary ? dictionary : undefined;
  }

  renewed(mayRepeat = false): Series {
    if (!this.mayForgetCodes || this.text === undefined) return this;
    this.layout = this.memory.layouts.renew(this.type, mayRepeat);
    this.knownCodes = 0;
    return this;
  }

  /** Takes some rows out of the tile. They are given in order. */
  leaveOut(rows: readonly number[]): void {
    for (const [i, row] of rows.entries())
      for (const { values } of [this.values, this.present])
        values.copyWithin(row - i, row + 1, rows[i + 1] ?? this.length);
    this.length -= rows.length;
  }

  /** Makes every value missing. */
  fillWithMissing(): void {
    const { dictionary, storage } = this.layout;
    (this.values.values as Float64Array).fill((storage.big ? 0n : 0) as number);
    this.present.values.fill(0);
    this.hasMissing = dictionary === undefined;
  }

  /** Decodes its values, if that has been put off. */
  settle(wanted = 0): void {
    const { pending } = this;
    this.pending = undefined;
    pending?.(wanted);
  }

  at(row: number): unknown {
    if (this.pending) this.settle();
    const { dictionary, dates, hasUndefined } = this.layout;
    const value = this.values.values[row] as number;
    if (this.hasMissing && this.present.values[row] === 0)
      return hasUndefined && Number.isNaN(value) ? undefined : null;
    return dictionary ? dictionary.valueAt(value) : dates ? dateIn(this.layout, value) : value;
  }

  read(start: number, end: number): Slice {
    this.settle();
    const present = this.hasMissing ? this.present.values.subarray(start, end) : undefined;
    return { values: this.values.values.subarray(start, end), present };
  }

  load(machine: Machine, start: number, _end: number, wanted = 0): Vector | undefined {
    if (machine !== this.memory.machine) return undefined;
    this.settle(wanted);
    const address = this.values.address + start * this.layout.storage.bytes;
    return { address, present: this.hasMissing ? this.present.address + start : 0 };
  }
}

/** The rows in a tile of so many columns. A wide table has short tiles, so that they take a few megabytes in all. */
export function tileRowsFor(columns: number): number {
  return Math.max(128, Math.min(TILE, 2 ** Math.floor(Math.log2(2 ** 19 / columns))));
}

import { requireIntact } from './errors.js';
import { cursorOn, readVarInt } from './library.js';

/** Reads runs of repeated or bit-packed values one by one, so that a run of millions takes no memory. */
export class RunReader {
  private readonly cursor: ReturnType<typeof cursorOn>;
  /** The values that the current run still has. */
  private left = 0;
  /** The value that it repeats; `undefined` if it is packed. */
  private repeated: number | undefined;
  /** Where the next packed value starts. */
  private bit = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly width: number,
  ) {
    requireIntact(width <= 32, 'a page has a false bit width');
    this.cursor = cursorOn(bytes);
  }

  private bitsAt(bit: number, width: number): number {
    const { bytes } = this;
    const first = Math.floor(bit / 8);
    const last = Math.floor((bit + width - 1) / 8);
    requireIntact(last < bytes.length, 'a page has too few values');
    let value = (bytes[first] ?? 0) >>> (bit & 7);
    for (let at = first + 1; at <= last; at++) value |= (bytes[at] as number) << (8 * (at - first) - (bit & 7));
    return (width === 32 ? value : value & ((1 << width) - 1)) >>> 0;
  }

  private advance(): void {
    const { cursor, width } = this;
    while (this.left === 0) {
      requireIntact(cursor.offset < this.bytes.length, 'a page has too few values');
      const header = readVarInt(cursor) >>> 0;
      const isPacked = header % 2 === 1;
      this.left = (header >>> 1) * (isPacked ? 8 : 1);
      this.bit = 8 * cursor.offset;
      this.repeated = isPacked ? undefined : this.bitsAt(this.bit, width);
      cursor.offset += Math.ceil((width * (isPacked ? this.left : 1)) / 8);
    }
  }

  /** The value that `next` will give. */
  peek(): number {
    if (this.width === 0) return 0;
    if (this.left === 0) this.advance();
    return this.repeated ?? this.bitsAt(this.bit, this.width);
  }

  next(): number {
    const value = this.peek();
    this.left--;
    this.bit += this.width;
    return value;
  }

  /** Passes over the next `count` values, and gives how many of them are `wanted`. */
  countOf(wanted: number, count: number): number {
    let found = 0;
    for (let left = count; left > 0; ) {
      const isWanted = this.peek() === wanted;
      const taken = this.repeated === undefined ? 1 : Math.min(left, this.left);
      if (isWanted) found += taken;
      this.left -= taken;
      this.bit += this.width;
      left -= taken;
    }
    return found;
  }
}

import { GrowingBuffer } from '../wasm/buffer.js';
import type { Machine } from '../wasm/machine.js';
import type { PackedText } from './packed-text.js';

/** Shared memory is copied a word at a time only where both sides are aligned alike. */
const FIRST_OFFSET = 8;

/** Strings in WASM memory, as assembly/text/texts.ts lays them out. Code 0 is the missing value. */
export class TextList {
  /** How many codes it has. */
  size = 1;
  /** As in `PackedText`; the others are by their codes. */
  isPlain = true;
  readonly others = new Map<number, unknown>();
  private readonly byteRoom: GrowingBuffer;
  private readonly offsetRoom: GrowingBuffer;

  constructor(readonly machine: Machine) {
    [this.byteRoom, this.offsetRoom] = [new GrowingBuffer(machine), new GrowingBuffer(machine)];
    this.byteRoom.reserve(FIRST_OFFSET);
    const offsets = this.offsetRoom.reserve(8) / 4;
    machine.u32.set([0, FIRST_OFFSET], offsets);
  }

  /** The address of its bytes. Growth may move them, and its offsets too. */
  get bytes(): number {
    return this.byteRoom.address;
  }

  get offsets(): number {
    return this.offsetRoom.address;
  }

  /** How many bytes it has. */
  get used(): number {
    return this.machine.u32[this.offsets / 4 + this.size] as number;
  }

  /** Its entries by their codes, where they lie, until it next grows. */
  get view(): PackedText {
    const { machine, bytes, offsets, size, isPlain, others } = this;
    return {
      bytes: machine.u8.subarray(bytes, bytes + this.used),
      offsets: machine.u32.subarray(offsets / 4, offsets / 4 + size + 1),
      isPlain,
      others,
    };
  }

  /** Makes room for so many more strings, of so many bytes in all with their gaps. */
  reserve(count: number, bytes: number): void {
    const { used, size } = this;
    this.byteRoom.reserve(used + bytes, used);
    this.offsetRoom.reserve(4 * (size + count + 1), 4 * (size + 1));
  }

  /** Appends entries, which get the next codes. */
  append({ bytes, offsets, isPlain, others }: PackedText): void {
    const { machine, used, size } = this;
    this.reserve(offsets.length, bytes.length);
    machine.write(this.bytes + used, bytes);
    const [{ u32 }, first] = [machine, this.offsets / 4 + size];
    for (let i = 1; i < offsets.length; i++) u32[first + i] = used + (offsets[i] as number);
    for (const [position, value] of others) this.others.set(size + position, value);
    this.isPlain &&= isPlain;
    this.size += offsets.length - 1;
  }

  /** Appends the entries of `source` that some codes name, and writes their codes here to `target`, which may be `codes`. */
  appendFrom(source: TextList, codes: number, count: number, target: number): void {
    const { machine } = this;
    const { kernels } = machine;
    this.reserve(count, kernels.totalLength(source.offsets, source.offsets + 4, codes, count));
    if (source.others.size > 0)
      for (const [i, code] of machine.u32
        .subarray(codes / 4, codes / 4 + count)
        .filter(Boolean)
        .entries())
        if (source.others.has(code)) this.others.set(this.size + i, source.others.get(code));
    this.isPlain &&= source.isPlain;
    this.size = kernels.appendTexts(
      source.bytes,
      source.offsets,
      codes,
      count,
      this.bytes,
      this.offsets,
      this.size,
      target,
    );
  }

  /** A copy of its entries from code `first` on. */
  pack(first = 1): PackedText {
    const { machine, isPlain, size } = this;
    const offsets = new Uint32Array(machine.read(this.offsets + 4 * first, 4 * (size - first + 1)).buffer);
    const start = offsets[0] as number;
    for (let i = 0; i < offsets.length; i++) (offsets[i] as number) -= start;
    const others = new Map([...this.others].flatMap(([code, value]) => (code < first ? [] : [[code - first, value]])));
    return { bytes: machine.read(this.bytes + start, this.used - start), offsets, isPlain, others };
  }

  free(): void {
    this.byteRoom.free();
    this.offsetRoom.free();
  }
}

import { INT32 } from '../../memory/storage.js';
import { ByteDictionary } from '../../text/byte-dictionary.js';
import { Dictionary } from '../../text/dictionary.js';
import type { Strings } from '../../text/text-index.js';
import { decodeUtf8, strictTextOf } from '../../text/utf8.js';
import { GrowingBuffer } from '../../wasm/buffer.js';
import type { Machine } from '../../wasm/machine.js';
import { ChunkedSeries } from '../chunked-series.js';
import type { Layout, Series } from '../series.js';
import { requireAttached } from '../stored-series.js';
import type { ArrowChunk } from './arrow-shape.js';
import { DecodedChunk } from './chunks.js';

/** About this many bytes of strings are in WASM memory at once. */
const STAGED_BYTES = 2 ** 22;
/** A view has a string of up to this many bytes in itself. */
const INLINE_BYTES = 12;

/** What the chunks of one column share. Its WASM memory lasts while a job holds the column. */
class TextCodes {
  layout: Layout = { storage: INT32, nullable: false, dictionary: Dictionary.of('string') };
  private tools: { readonly strings: ByteDictionary; readonly input: GrowingBuffer } | undefined;
  private holders = 0;

  on(machine: Machine): NonNullable<TextCodes['tools']> {
    this.tools ??= {
      strings: new ByteDictionary(
        machine,
        (bytes, start, end) =>
          this.layout.dictionary?.codeOf(
            strictTextOf(bytes, start, end) ?? decodeUtf8(bytes.subarray(start, end)),
          ) as number,
      ),
      input: new GrowingBuffer(machine),
    };
    return this.tools;
  }

  renew(): void {
    this.layout = { ...this.layout, dictionary: Dictionary.of('string') };
    this.tools?.strings.clear();
  }

  hold(): () => void {
    this.holders++;
    return () => {
      if (--this.holders > 0) return;
      this.tools?.strings.clear();
      this.tools?.input.free();
    };
  }
}

abstract class TextChunk extends DecodedChunk {
  constructor(
    protected readonly codes: TextCodes,
    chunk: ArrowChunk,
  ) {
    super(codes.layout, chunk);
  }

  /** Copies the bytes of the rows from `first` on, for as long as they are few enough, and says where each lies. */
  protected abstract stage(
    machine: Machine,
    start: number,
    first: number,
    count: number,
    present: number,
  ): [Omit<Strings, 'present'>, end: number];

  protected decode(machine: Machine, start: number, count: number, present: number): number {
    requireAttached(this.chunk.values, 0, 'An Arrow vector');
    const codes = machine.scratch(4 * count);
    for (let first = 0; first < count; ) {
      first = machine.withScratch(() => {
        const [{ base, starts, ends }, end] = this.stage(machine, start, first, count, present);
        this.codes.on(machine).strings.encode({ base, starts, ends, present }, first, end, codes);
        return end;
      });
    }
    return codes;
  }
}

/** Utf8 and LargeUtf8. */
class OffsetChunk extends TextChunk {
  private readonly offsets = (this.chunk.valueOffsets ?? this.chunk.offsets) as Int32Array | BigInt64Array;

  private bytesOf(start: number, end: number): Uint8Array {
    return (this.chunk.values as Uint8Array).subarray(Number(this.offsets[start]), Number(this.offsets[end]));
  }

  protected valueAt(row: number): string {
    return decodeUtf8(this.bytesOf(row, row + 1));
  }

  protected stage(machine: Machine, start: number, first: number, count: number): [Omit<Strings, 'present'>, number] {
    const { offsets } = this;
    const from = Number(offsets[start + first]);
    let end = count;
    while (end > first + 1 && Number(offsets[start + end]) - from > STAGED_BYTES) end = (first + end + 1) >> 1;
    const bytes = this.bytesOf(start + first, start + end);
    const address = this.codes.on(machine).input.reserve(bytes.length);
    machine.write(address, bytes);
    const starts = machine.stage(offsets.subarray(start, start + end + 1));
    // Addresses wrap at 32 bits, so the low half of a large offset will do.
    if (offsets.BYTES_PER_ELEMENT === 8) machine.kernels.unpackWord(starts, 2, 0, end + 1, starts);
    return [{ base: (address - from) % 2 ** 32, starts, ends: starts + 4 }, end];
  }
}

/** Utf8View. A view is four words: the length, and then the string itself or its prefix, buffer and offset. */
class ViewChunk extends TextChunk {
  private readonly buffers = this.chunk.variadicBuffers ?? this.chunk.data ?? [];
  private readonly views = new DataView(
    this.chunk.values.buffer,
    this.chunk.values.byteOffset,
    this.chunk.values.byteLength,
  );

  private word(row: number, word: number): number {
    return this.views.getInt32(16 * row + 4 * word, true);
  }

  protected valueAt(row: number): string {
    const length = this.word(row, 0);
    const [buffer, offset] =
      length > INLINE_BYTES ? [this.buffers[this.word(row, 2)], this.word(row, 3)] : [this.chunk.values, 16 * row + 4];
    return decodeUtf8((buffer as Uint8Array).subarray(offset, offset + length));
  }

  protected stage(
    machine: Machine,
    start: number,
    first: number,
    count: number,
    present: number,
  ): [Omit<Strings, 'present'>, number] {
    const [starts, ends] = [machine.scratch(4 * count), machine.scratch(4 * count)];
    const { u8, u32 } = machine;
    /** Long strings that follow each other in a buffer are copied together. */
    const runs: { buffer: number; from: number; to: number }[] = [];
    let [top, end] = [16 * count, first];
    for (; end < count && top < STAGED_BYTES; end++) {
      const length = present !== 0 && u8[present + end] === 0 ? 0 : this.word(start + end, 0);
      const place = length > INLINE_BYTES ? top : 16 * end + 4;
      u32[starts / 4 + end] = place;
      u32[ends / 4 + end] = place + length;
      if (length <= INLINE_BYTES) continue;
      const [buffer, from, last] = [this.word(start + end, 2), this.word(start + end, 3), runs.at(-1)];
      if (last?.buffer === buffer && last.to === from) last.to += length;
      else runs.push({ buffer, from, to: from + length });
      top += length;
    }
    const base = this.codes.on(machine).input.reserve(top);
    machine.write(base, this.chunk.values.subarray(16 * start, 16 * (start + count)));
    let address = base + 16 * count;
    for (const { buffer, from, to } of runs) {
      machine.u8.set((this.buffers[buffer] as Uint8Array).subarray(from, to), address);
      address += to - from;
    }
    return [{ base, starts, ends }, end];
  }
}

/** A column of strings, read from Arrow's buffers. It is made for one stream, so renewing it changes it. */
export class TextSeries extends ChunkedSeries {
  private readonly codes: TextCodes;

  constructor(chunks: readonly ArrowChunk[], areViews: boolean) {
    const codes = new TextCodes();
    super(
      codes.layout,
      chunks.map((chunk) => new (areViews ? ViewChunk : OffsetChunk)(codes, chunk)),
    );
    this.codes = codes;
  }

  renewed(): Series {
    this.codes.renew();
    this.layout = this.codes.layout;
    return this;
  }

  override hold(label: string): () => void {
    super.hold(label);
    return this.codes.hold();
  }
}

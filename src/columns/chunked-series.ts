import { TILE } from '../wasm/machine.js';
import type { Layout, Series, Slice } from './series.js';
import { copyInto, type TypedArray } from './storage.js';

/** Columns of one layout, end to end. */
export class ChunkedSeries implements Series {
  readonly length: number;
  private readonly starts: number[] = [0];
  /** The chunk last read, which is nearly always the one wanted next. */
  private current = 0;
  private buffers: { values: TypedArray; present: Uint8Array } | undefined;

  constructor(
    readonly layout: Layout,
    private readonly chunks: readonly Series[],
    readonly unsupported?: string,
  ) {
    let length = 0;
    for (const chunk of chunks) {
      length += chunk.length;
      this.starts.push(length);
    }
    this.length = length;
  }

  /** Moves to the chunk that holds `row`, and gives the row's position there. */
  private seek(row: number): number {
    const { starts } = this;
    if (row < (starts[this.current] as number) || row >= (starts[this.current + 1] as number)) {
      let low = 0;
      for (let high = this.chunks.length; high - low > 1; ) {
        const middle = (low + high) >> 1;
        if ((starts[middle] as number) <= row) low = middle;
        else high = middle;
      }
      this.current = low;
    }
    return row - (starts[this.current] as number);
  }

  at(row: number): unknown {
    const position = this.seek(row);
    return (this.chunks[this.current] as Series).at(position);
  }

  /** As many of these rows as lie in one chunk. */
  private readPart(start: number, end: number): Slice {
    const position = this.seek(start);
    const chunk = this.chunks[this.current] as Series;
    return chunk.read(position, Math.min(chunk.length, position + end - start));
  }

  read(start: number, end: number): Slice {
    let part = this.readPart(start, end);
    if (part.values.length === end - start) return part;
    this.buffers ??= { values: new this.layout.storage.array(TILE), present: new Uint8Array(TILE) };
    const values = this.buffers.values.subarray(0, end - start);
    let present: Uint8Array | undefined;
    for (let filled = 0; ; part = this.readPart(start + filled, end)) {
      copyInto(values, part.values, filled);
      if (part.present !== undefined) {
        present ??= this.buffers.present.subarray(0, end - start).fill(0xff);
        present.set(part.present, filled);
      }
      filled += part.values.length;
      if (filled === end - start) return { values, present };
    }
  }

  hold(label: string): () => void {
    const holds = this.chunks.map((chunk) => chunk.hold?.(label));
    return () => {
      for (const letGo of holds) letGo?.();
    };
  }
}

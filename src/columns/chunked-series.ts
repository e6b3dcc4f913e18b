import { copyInto } from '../memory/storage.js';
import { withTileBuffers } from '../memory/tile-buffers.js';
import type { Machine } from '../wasm/machine.js';
import type { Layout, Series, Slice, Vector } from './series.js';

/** Columns of one layout, end to end. */
export class ChunkedSeries implements Series {
  readonly length: number;
  private readonly starts: number[] = [0];
  /** The chunk last read, which is nearly always the one wanted next. */
  private current = 0;

  constructor(
    public layout: Layout,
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

  load(machine: Machine, start: number, end: number): Vector | undefined {
    const position = this.seek(start);
    const chunk = this.chunks[this.current] as Series;
    return position + end - start <= chunk.length ? chunk.load?.(machine, position, position + end - start) : undefined;
  }

  read(start: number, end: number): Slice {
    if (this.seek(start) + end - start <= (this.chunks[this.current] as Series).length)
      return this.readPart(start, end);
    return withTileBuffers(this.layout.storage, end - start, (values, mask) => {
      let present: Uint8Array | undefined;
      for (let filled = 0; filled < end - start; ) {
        const part = this.readPart(start + filled, end);
        copyInto(values, part.values, filled);
        if (part.present !== undefined) {
          present ??= mask.fill(0xff);
          present.set(part.present, filled);
        }
        filled += part.values.length;
      }
      return { values, present };
    });
  }

  hold(label: string): () => void {
    const holds = this.chunks.map((chunk) => chunk.hold?.(label));
    return () => {
      for (const letGo of holds) letGo?.();
    };
  }
}

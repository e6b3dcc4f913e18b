import { UINT64 } from '../../memory/storage.js';
import type { Machine } from '../../wasm/machine.js';
import { ChunkedSeries } from '../chunked-series.js';
import { DecimalSeries, limbLayout } from '../decimal-series.js';
import type { Layout, Series } from '../series.js';
import { requireAttached } from '../stored-series.js';
import type { ArrowChunk, ArrowType } from './arrow-shape.js';
import { bitmapOf, DecodedChunk } from './chunks.js';

/** The two libraries give a decimal's buffer different kinds of array. */
function wordsOf({ values }: ArrowChunk): Int32Array {
  requireAttached(values, 0, 'An Arrow vector');
  return new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
}

/** 64 bits of each of a chunk's decimals, which are `stride` words long. */
class LimbChunk extends DecodedChunk {
  private readonly words = wordsOf(this.chunk);

  constructor(
    layout: Layout,
    chunk: ArrowChunk,
    private readonly stride: number,
    private readonly limb: number,
  ) {
    super(layout, chunk);
  }

  protected valueAt(row: number): bigint {
    const at = row * this.stride + 2 * this.limb;
    const low = this.words[at] as number;
    if (this.stride === 1) return BigInt(low);
    const value = (BigInt(this.words[at + 1] as number) << 32n) + BigInt(low >>> 0);
    return this.layout.storage === UINT64 ? BigInt.asUintN(64, value) : value;
  }

  protected decode(machine: Machine, start: number, count: number): number {
    const { words, stride } = this;
    requireAttached(words, stride * (start + count), 'An Arrow vector');
    const target = machine.scratch(8 * count);
    const { i32 } = machine;
    for (
      let to = target / 4, end = to + 2 * count, at = start * stride + 2 * this.limb;
      to < end;
      to += 2, at += stride
    ) {
      i32[to] = words[at] as number;
      i32[to + 1] = stride === 1 ? (words[at] as number) >> 31 : (words[at + 1] as number);
    }
    return target;
  }
}

/** How many limbs a chunk's values need. Most need one, whatever their type allows. */
function limbsNeeded(chunk: ArrowChunk, stride: number): number {
  const words = wordsOf(chunk);
  let needed = 2;
  for (let at = 0; at < chunk.length * stride && needed < stride; at += stride) {
    const sign = (words[at + stride - 1] as number) >> 31;
    let used = stride;
    while (
      used > needed &&
      words[at + used - 1] === sign &&
      words[at + used - 2] === sign &&
      (words[at + used - 3] as number) >> 31 === sign
    )
      used -= 2;
    needed = used;
  }
  return needed / 2;
}

/** An Arrow column of decimals of any width. */
export function arrowDecimals({ bitWidth = 128, scale = 0 }: ArrowType, chunks: readonly ArrowChunk[]): Series {
  const stride = bitWidth / 32;
  const count = chunks.reduce((most, chunk) => Math.max(most, limbsNeeded(chunk, stride)), 1);
  const nullable = chunks.some((chunk) => bitmapOf(chunk) !== undefined);
  return new DecimalSeries(
    Array.from({ length: count }, (_, limb) => {
      const layout = limbLayout(limb, count, scale, nullable);
      return new ChunkedSeries(
        layout,
        chunks.map((chunk) => new LimbChunk(layout, chunk, stride, limb)),
      );
    }),
  );
}

import { copyInto, INT32 } from '../../memory/storage.js';
import { withTileBuffers } from '../../memory/tile-buffers.js';
import { Dictionary } from '../../text/dictionary.js';
import { privateMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import { EncodedSeries } from '../encoded-series.js';
import { asMillisecondVector, millisecondsOf, type TimeUnit } from '../instants.js';
import type { Layout, Series, Slice, Vector } from '../series.js';
import { requireAttached } from '../stored-series.js';
import type { ArrowChunk } from './arrow-shape.js';

/** The validity bitmap of a chunk that has missing values. */
export function bitmapOf(chunk: ArrowChunk): Uint8Array | undefined {
  const bitmap = chunk.nullBitmap ?? chunk.validity;
  return chunk.nullCount !== 0 && bitmap?.length ? bitmap : undefined;
}

/** A chunk that the kernels decode from its buffers. */
export abstract class DecodedChunk implements Series {
  readonly length: number;
  private readonly bitmap: Uint8Array | undefined;

  constructor(
    readonly layout: Layout,
    protected readonly chunk: ArrowChunk,
  ) {
    this.length = chunk.length;
    this.bitmap = bitmapOf(chunk);
  }

  /** The value of a row that has one. */
  protected abstract valueAt(row: number): unknown;

  /** The address of some rows' values, given that of their mask. */
  protected abstract decode(machine: Machine, start: number, count: number, present: number): number;

  protected bitAt(bitmap: Uint8Array, row: number): boolean {
    const bit = (this.chunk.offset ?? 0) + row;
    return (((bitmap[Math.floor(bit / 8)] as number) >> (bit % 8)) & 1) === 1;
  }

  /** The address of a mask with the bits of some rows. */
  protected maskOf(machine: Machine, bitmap: Uint8Array, start: number, count: number): number {
    const bit = (this.chunk.offset ?? 0) + start;
    const bytes = bitmap.subarray(Math.floor(bit / 8), Math.ceil((bit + count) / 8));
    const mask = machine.scratch(count);
    machine.kernels.expandBits(machine.stage(bytes), bit % 8, count, mask);
    return mask;
  }

  protected stageValues(machine: Machine, start: number, count: number): number {
    requireAttached(this.chunk.values, start + count, 'An Arrow vector');
    return machine.stage(this.chunk.values.subarray(start, start + count));
  }

  at(row: number): unknown {
    return this.bitmap === undefined || this.bitAt(this.bitmap, row) ? this.valueAt(row) : null;
  }

  /** The tables of a column of strings lie in the calling thread's own memory, so the arena will not do. */
  load(machine: Machine, start: number, end: number): Vector | undefined {
    if (machine.isShared) return undefined;
    const present = this.bitmap ? this.maskOf(machine, this.bitmap, start, end - start) : 0;
    return {
      address: this.decode(machine, start, end - start, present),
      present: this.layout.dictionary ? 0 : present,
    };
  }

  read(start: number, end: number): Slice {
    const { layout } = this;
    const machine = privateMachine();
    if (typeof machine === 'string')
      return new EncodedSeries(this.length, (row) => this.at(row), layout).read(start, end);
    const count = end - start;
    return machine.withScratch(() => {
      const { address, present } = this.load(machine, start, end) as Vector;
      return withTileBuffers(layout.storage, count, (values, mask) => {
        copyInto(values, new layout.storage.array(machine.u8.buffer, address, count), 0);
        if (present !== 0) mask.set(machine.u8.subarray(present, present + count));
        return { values, present: present === 0 ? undefined : mask };
      });
    });
  }

  hold(label: string): (() => void) | undefined {
    requireAttached(this.chunk.values, 0, label);
    return undefined;
  }
}

/** Numbers, which lie as the kernels take them. */
export class NumberChunk extends DecodedChunk {
  protected valueAt(row: number): unknown {
    return this.chunk.values[row];
  }

  protected decode(machine: Machine, start: number, count: number): number {
    return this.stageValues(machine, start, count);
  }
}

/** The layout of booleans, with the codes that the kernels give them. */
export function booleanLayout(): Layout {
  const dictionary = Dictionary.of('boolean');
  for (const value of [false, true]) dictionary.codeOf(value);
  return { storage: INT32, nullable: false, dictionary };
}

/** Booleans, a bit each. */
export class BooleanChunk extends DecodedChunk {
  protected valueAt(row: number): boolean {
    return this.bitAt(this.chunk.values as Uint8Array, row);
  }

  protected decode(machine: Machine, start: number, count: number, present: number): number {
    const codes = machine.scratch(4 * count);
    machine.kernels.booleanCodes(
      this.maskOf(machine, this.chunk.values as Uint8Array, start, count),
      present,
      count,
      codes,
    );
    return codes;
  }
}

/** Dates or timestamps as milliseconds. apache-arrow's own getter throws past 2^53. */
export class InstantChunk extends DecodedChunk {
  constructor(
    layout: Layout,
    chunk: ArrowChunk,
    private readonly unit: TimeUnit,
  ) {
    super(layout, chunk);
  }

  protected valueAt(row: number): number {
    return millisecondsOf(this.chunk.values[row] as number | bigint, this.unit);
  }

  protected decode(machine: Machine, start: number, count: number): number {
    return asMillisecondVector(machine, this.stageValues(machine, start, count), count, this.unit);
  }
}

import { addDouble, addDyadic, addProduct, type CountedSum, emptyCountedSum } from '../exact/exact-sum.js';
import { Lane } from '../memory/storage.js';
import type { Operand } from '../operands/operand.js';
import { Slots } from '../runtime/slots.js';
import { MAX, MIN, PART_COUNT, PARTS, REPORT_BYTES, SCALE } from '../runtime/tile-report.js';
import type { Workspace } from '../runtime/workspace.js';
import { TILE } from '../wasm/machine.js';

const BINS = 4096;
/** See assembly/sums/sum-bins.ts. */
const BIN_CAPACITY = 2 ** 24 - TILE;
/** After this many tiles in a row have needed the bins, only one in this many tries the quick kernel first. */
const PATIENCE = 8;
/** The doubles of a list differ greatly in size, and so take the bins. So few do not repay emptying those. */
const SHORT_LIST = 128;

/** Adds runs of values to an exact sum. */
export class RunSum {
  private total = emptyCountedSum();
  private readonly bins: Slots;
  private binned = 0;
  private failures = 0;
  /** The kernel's guess at the next tile's scale. */
  private scale = 24;

  constructor(private readonly work: Workspace) {
    this.bins = new Slots(work, 16);
  }

  /** Has what follows added to this total. */
  into(total: CountedSum): this {
    if (total !== this.total) this.flush();
    this.total = total;
    return this;
  }

  /**
   * Gives the address of the kernel's report, or 0 if there is none.
   * Given the `bounds` so far, the report has those of the values, or wider ones within these.
   */
  add(lane: Lane, values: number, count: number, bounds?: readonly (number | bigint)[]): number {
    const { machine } = this.work;
    this.total.count += count;
    if (this.failures < PATIENCE || this.failures % PATIENCE === 0 || lane !== Lane.F64) {
      const report = machine.scratch(REPORT_BYTES);
      const { i32, f64 } = machine;
      i32[(report + SCALE) / 4] = this.scale;
      if (bounds !== undefined && lane === Lane.F64) {
        f64[(report + MIN) / 8] = bounds[0] as number;
        f64[(report + MAX) / 8] = bounds[1] as number;
      }
      const isExact = machine.kernels.sumTile(lane, values, count, bounds !== undefined, report);
      this.scale = i32[(report + SCALE) / 4] as number;
      if (isExact) {
        this.failures = 0;
        for (let i = 0; i < (i32[(report + PART_COUNT) / 4] as number); i++)
          addDouble(this.total, f64[(report + PARTS) / 8 + i] as number);
        return report;
      }
    }
    this.failures++;
    machine.kernels.binTile(values, count, this.bins.reserve(BINS));
    this.binned += count;
    if (this.binned > BIN_CAPACITY) this.flush();
    return 0;
  }

  /**
   * Adds values of which only `present` of `count` are not missing. Packing those would take longer than summing them, and a zero would
   * spoil the quickest method for doubles, so one of those stands in for the missing ones and is then taken out again.
   */
  addWithGaps({ lane, bytes }: Operand, address: number, mask: number, count: number, present: number): void {
    if (present === 0) return;
    const { machine } = this.work;
    const value = lane === Lane.F64 ? machine.f64[address / 8 + machine.u8.indexOf(0xff, mask) - mask] : 0;
    const filler = Number.isFinite(value) ? (value as number) : 0;
    const filled = machine.scratch(bytes * count);
    machine.f64[filled / 8] = filler;
    machine.kernels.fillMissing(bytes, address, mask, count, filled, filled);
    this.add(lane, filled, count);
    addProduct(this.total, this.total, filler, present - count);
    this.total.count -= count - present;
  }

  /** Adds the `present` of `count` singles that a mask marks. */
  addSingles(address: number, mask: number, count: number, present: number): void {
    const { machine } = this.work;
    const doubles = machine.scratch(8 * count);
    const length = machine.kernels.addUpSingles(address, mask, count, doubles);
    this.add(Lane.F64, doubles, length);
    this.total.count += present - length;
  }

  /** Adds a list of doubles that stand for `count` values. See assembly/aggregate/sum-products.ts. */
  addList(list: number, count: number): void {
    const length = this.work.machine.u32[list / 4] as number;
    if (length <= SHORT_LIST) {
      for (let i = 0; i < length; i++) addDouble(this.total, this.work.machine.f64[list / 8 + 2 + i] as number);
      this.total.count += count;
      return;
    }
    this.add(Lane.F64, list + 16, length);
    this.total.count += count - length;
  }

  /** Moves what the bins hold to the total. */
  flush(): void {
    if (this.bins.size === 0) return;
    const { kernels, u64 } = this.work.machine;
    const bins = this.bins.addressOf(0);
    for (let bin = kernels.nextBin(bins, 0); bin < BINS; bin = kernels.nextBin(bins, bin + 1)) {
      const at = bins + 16 * bin;
      const biased = bin % 2048;
      const sign = bin < 2048 ? 1 : -1;
      const upper = u64[at / 8 + 1] as bigint;
      const stored = (u64[at / 8] as bigint) + (BigInt.asUintN(38, upper) << 40n);
      const implicit = biased === 0 ? 0n : (upper >> 38n) << 52n;
      if (biased === 2047) addDouble(this.total, stored === 0n ? sign * Infinity : NaN);
      else
        addDyadic(this.total, { mantissa: BigInt(sign) * (stored + implicit), exponent: Math.max(biased, 1) - 1075 });
    }
    this.bins.clear();
    this.binned = 0;
  }
}

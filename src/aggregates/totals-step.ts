import { Lane } from '../columns/storage.js';
import type { Work } from '../core/work.js';
import type { Rows } from '../engine/rows.js';
import type { Scope } from '../engine/scope.js';
import { Slots } from '../engine/slots.js';
import type { Step } from '../engine/step.js';
import { TOTALS_BYTES } from '../engine/totals.js';
import type { Workspace } from '../engine/workspace.js';
import { addDouble, addDyadic, type ExactSum } from '../exact/exact-sum.js';
import { GroupTotals } from './group-totals.js';
import { emptyTotal, mergeTotals, type Total } from './total.js';

/** An exact total for each group, kept by the kernels. The aggregate that owns it says what to add. */
export interface Totals extends Omit<Step<Total>, 'fold'> {
  /** Adds and counts one value for each row. None is missing. */
  add(rows: Rows, lane: Lane, values: number): void;
  /** Where to add, for a group, what no kernel can hold. */
  extra(group: number): ExactSum;
}

const BINS = 4096;
/** A bin counts in 32 bits. */
const BIN_CAPACITY = 2 ** 31;
/** After this many tiles in a row have needed the bins, only one in this many tries the quick kernel first. */
const PATIENCE = 8;

/** The total of a job without groups. */
export class WholeTotal implements Totals {
  readonly commutative = true;
  private readonly total = emptyTotal();
  private readonly bins: Slots;
  private binned = 0;
  private failures = 0;
  /** The kernel's guess at the next tile's scale. */
  private scale = 24;

  constructor(private readonly work: Workspace) {
    this.bins = new Slots(work, 16);
    work.cost += 0.25;
  }

  /** Gives the address of the kernel's report, which has the tile's bounds if they were asked for; or 0 if there is none. */
  add({ machine, count }: Rows, lane: Lane, values: number, withBounds = false): number {
    this.total.count += count;
    if (this.failures < PATIENCE || this.failures % PATIENCE === 0 || lane !== Lane.F64) {
      const report = machine.scratch(TOTALS_BYTES + 4);
      const scale = (report + TOTALS_BYTES) / 4;
      machine.i32[scale] = this.scale;
      const isExact = machine.kernels.sumTile(lane, values, count, withBounds, 4 * scale, report);
      this.scale = machine.i32[scale] as number;
      if (isExact) {
        this.failures = 0;
        addDouble(this.total, machine.f64[report / 8] as number);
        addDouble(this.total, machine.f64[report / 8 + 1] as number);
        return report;
      }
    }
    this.failures++;
    machine.kernels.binTile(values, count, this.bins.reserve(BINS));
    this.binned += count;
    if (this.binned > BIN_CAPACITY) this.drainBins();
    return 0;
  }

  private drainBins(): void {
    if (this.bins.size === 0) return;
    const { kernels, u32, u64 } = this.work.machine;
    const bins = this.bins.addressOf(0);
    for (let bin = kernels.nextBin(bins, 0); bin < BINS; bin = kernels.nextBin(bins, bin + 1)) {
      const at = bins + 16 * bin;
      const biased = bin % 2048;
      const sign = bin < 2048 ? 1 : -1;
      const stored = (u64[at / 8] as bigint) + (BigInt(u32[at / 4 + 3] as number) << 64n);
      const implicit = biased === 0 ? 0n : BigInt(u32[at / 4 + 2] as number) << 52n;
      if (biased === 2047) addDouble(this.total, stored === 0n ? sign * Infinity : NaN);
      else
        addDyadic(this.total, { mantissa: BigInt(sign) * (stored + implicit), exponent: Math.max(biased, 1) - 1075 });
    }
    this.bins.clear();
    this.binned = 0;
  }

  extra(): ExactSum {
    return this.total;
  }

  save(): Total {
    return this.container();
  }

  *absorb(saved: unknown): Work<void> {
    mergeTotals(this.total, saved as Total);
    yield;
  }

  container(): Total {
    this.drainBins();
    return this.total;
  }
}

/** Totals for the groups of `scope`. */
export function totalsIn({ work, grouped }: Scope): Totals {
  return grouped ? new GroupTotals(work) : new WholeTotal(work);
}

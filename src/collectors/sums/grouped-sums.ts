import { Lane } from '../../columns/storage.js';
import { BATCH, type Routine } from '../../core/routine.js';
import { ourId } from '../../engine/groups/renumbering.js';
import { addDouble } from '../../exact/exact-sum.js';
import type { Rows } from '../../operands/rows.js';
import type { Renumbering } from '../../operands/slots.js';
import { eachSaved, Slots } from '../../operands/slots.js';
import type { Workspace } from '../../operands/workspace.js';
import { type CountedSum, emptyCountedSum, mergeCountedSums } from './counted-sum.js';
import type { SumAccumulator } from './sum-accumulator.js';

// The layouts of assembly/sums/sum-slot.ts and assembly/sums/tally.ts.
const SUM_BYTES = 24;
const OUTFLOW_IDS = 8;
const OUTFLOW_SUMS = OUTFLOW_IDS + 4 * 2048;
const OUTFLOW_BYTES = OUTFLOW_SUMS + SUM_BYTES * 2048;

/** What tallies mean. A step's values are all of one lane. */
interface Scale {
  readonly lane: Lane;
  /** The exponent of the unit of a double's high limb. */
  readonly unit: number;
}

interface Saved {
  readonly scale: Scale | undefined;
  readonly tallies: Uint8Array;
  readonly sums: Uint8Array;
  readonly extras: Map<number, CountedSum>;
}

/**
 * The totals of groups, each the sum of up to three parts. Every group has a tally. Those that
 * outgrow it have a sum slot, and the rare ones that outgrow that have a JavaScript sum.
 */
export class GroupedSums implements SumAccumulator {
  readonly commutative = true;
  private scale: Scale | undefined;
  private tallies: Slots;
  private readonly sums: Slots;
  private readonly extras = new Map<number, CountedSum>();
  /** How many values have not fitted the scale, in the tiles since the last where few did not. */
  private misfits = 0;

  constructor(private readonly work: Workspace) {
    this.tallies = new Slots(work, 16);
    this.sums = new Slots(work, SUM_BYTES);
    work.facts.cost += 1;
  }

  private start(scale: Scale): Scale {
    this.tallies = new Slots(this.work, scale.lane === Lane.I32 ? 8 : 16);
    this.scale = scale;
    return scale;
  }

  add({ machine, count, ids, groups }: Rows, lane: Lane, values: number): void {
    if (count === 0) return;
    const { unit } = this.scaleFor(lane, values, count);
    const tallies = this.tallies.reserve(groups);
    const outflow = machine.scratch(OUTFLOW_BYTES);
    const bytes = lane === Lane.I32 ? 4 : 8;
    let misfits = 0;
    for (let row = 0; row < count; this.drain(outflow)) {
      row += machine.kernels.tallyGroups(
        lane,
        tallies,
        groups,
        ids + 4 * row,
        values + bytes * row,
        count - row,
        unit,
        outflow,
      );
      misfits += machine.u32[outflow / 4 + 1] as number;
    }
    this.misfits = misfits > count / 8 ? this.misfits + misfits : 0;
  }

  /** Changing the unit empties every tally, so that is done only once misfits have cost as much. */
  private scaleFor(lane: Lane, values: number, count: number): Scale {
    const { scale, tallies } = this;
    const { machine } = this.work;
    if (scale !== undefined && this.misfits <= tallies.size) return scale;
    const unit = lane === Lane.F64 ? machine.kernels.tallyUnit(values, count) : 0;
    this.misfits = 0;
    if (unit === scale?.unit) return scale;
    for (let first = 0; scale !== undefined && first < tallies.size; first += BATCH) {
      machine.withScratch(() => {
        const [length, ids] = [Math.min(BATCH, tallies.size - first), machine.scratch(4 * BATCH)];
        machine.kernels.countUp(first, length, ids);
        this.addSums(ids, this.asSums(scale, tallies.addressOf(first), length), length);
      });
    }
    tallies.clear();
    return this.start({ lane, unit });
  }

  private asSums({ lane, unit }: Scale, tallies: number, count: number): number {
    const sums = this.work.machine.scratch(SUM_BYTES * count);
    this.work.machine.kernels.readTallies(lane, tallies, count, unit, sums);
    return sums;
  }

  private drain(outflow: number): void {
    const length = this.work.machine.u32[outflow / 4] as number;
    if (length > 0) this.addSums(outflow + OUTFLOW_IDS, outflow + OUTFLOW_SUMS, length);
  }

  private addSums(ids: number, others: number, count: number): void {
    const { machine } = this.work;
    machine.withScratch(() => {
      const spill = machine.scratch(32 * count);
      const end = spill + 16 * machine.kernels.mergeSums(this.sums.reserveFor(ids, count), ids, others, count, spill);
      for (let entry = spill; entry < end; entry += 16)
        addDouble(this.extra(machine.u32[entry / 4] as number), machine.f64[entry / 8 + 1] as number);
    });
  }

  extra(group: number): CountedSum {
    let extra = this.extras.get(group);
    if (extra === undefined) {
      extra = emptyCountedSum();
      this.extras.set(group, extra);
    }
    return extra;
  }

  save(): Saved {
    return { scale: this.scale, tallies: this.tallies.save(), sums: this.sums.save(), extras: this.extras };
  }

  *absorb(saved: unknown, given: Renumbering | undefined): Routine<void> {
    const { scale, tallies, sums, extras } = saved as Saved;
    const { work } = this;
    const renumbering = given as Renumbering;
    yield* this.sums.absorb(sums, renumbering, (_, ids, others, count) => this.addSums(ids, others, count));
    for (const [group, extra] of extras)
      yield void mergeCountedSums(this.extra(ourId(work, renumbering, group)), extra);
    if (scale === undefined) return;
    const { lane, unit } = this.scale ?? this.start(scale);
    if (unit !== scale.unit) {
      return yield* eachSaved(work, tallies, this.tallies.slotBytes, (others, first, count) =>
        this.addSums(renumbering.ids + 4 * first, this.asSums(scale, others, count), count),
      );
    }
    yield* this.tallies.absorb(tallies, renumbering, (own, ids, others, count) => {
      const outflow = work.machine.scratch(OUTFLOW_BYTES);
      work.machine.kernels.mergeTallies(lane, own, ids, others, count, unit, outflow);
      this.drain(outflow);
    });
  }

  private talliesAsSums(first: number, count: number): number {
    const { tallies, scale = { lane: Lane.I64, unit: 0 } } = this;
    return this.asSums(scale, tallies.reserve(first + count) + first * tallies.slotBytes, count);
  }

  /** A group that has more than its tally gets NaN. */
  readonly slotsOf = (first: number, count: number): number => {
    const slots = this.talliesAsSums(first, count);
    const { f64 } = this.work.machine;
    for (let id = first; id < Math.min(first + count, this.sums.size); id++)
      if (f64[this.sums.addressOf(id) / 8 + 2] !== 0) f64[slots / 8 + 3 * (id - first)] = NaN;
    return slots;
  };

  private totalAt(slot: number): CountedSum {
    const { f64 } = this.work.machine;
    return {
      high: f64[slot / 8] as number,
      low: f64[slot / 8 + 1] as number,
      overflow: undefined,
      count: f64[slot / 8 + 2] as number,
    };
  }

  container(group: number): CountedSum {
    const { tallies, sums, extras } = this;
    const total = emptyCountedSum();
    if (group < tallies.size)
      this.work.machine.withScratch(() => mergeCountedSums(total, this.totalAt(this.talliesAsSums(group, 1))));
    if (group < sums.size) mergeCountedSums(total, this.totalAt(sums.addressOf(group)));
    const extra = extras.size > 0 ? extras.get(group) : undefined;
    return extra === undefined ? total : mergeCountedSums(total, extra);
  }
}

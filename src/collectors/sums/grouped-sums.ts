import { Lane } from '../../columns/storage.js';
import { BATCH, type Routine } from '../../core/routine.js';
import { groupBounds } from '../../engine/groups/group-bounds.js';
import { ourId } from '../../engine/groups/renumbering.js';
import type { Scope } from '../../engine/scope.js';
import { addDouble } from '../../exact/exact-sum.js';
import type { Rows } from '../../operands/rows.js';
import type { Renumbering } from '../../operands/slots.js';
import { eachSaved, Slots } from '../../operands/slots.js';
import type { Workspace } from '../../operands/workspace.js';
import { groupSumKernels } from '../../wasm/group-sum-kernels.js';
import { type CountedSum, emptyCountedSum, mergeCountedSums } from './counted-sum.js';
import type { GroupSums, SumAccumulator } from './sum-accumulator.js';
import { groupSums, SUM_BYTES } from './sum-accumulator.js';

// The layout of assembly/sums/tally.ts.
const OUTFLOW_IDS = 8;
const OUTFLOW_SUMS = OUTFLOW_IDS + 4 * 2048;
const OUTFLOW_BYTES = OUTFLOW_SUMS + SUM_BYTES * 2048;

const CONVERTED_AT_ONCE = 128;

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
  readonly spills: Uint8Array;
  readonly extras: Map<number, CountedSum>;
}

/**
 * The totals of groups, each the sum of up to four parts. Every group has a tally. Those that outgrow it have a sum slot, then
 * a second for what spills from that, and the rare ones that outgrow both have a JavaScript sum.
 */
export class GroupedSums implements SumAccumulator {
  readonly commutative = true;
  private scale: Scale | undefined;
  private tallies: Slots;
  private readonly sums: Slots;
  private readonly spills: Slots;
  readonly outsiders = new Map<number, CountedSum>();
  /** How many values have not fitted the scale, in the tiles since the last where few did not. */
  private misfits = 0;
  private readonly converted: Slots;
  /** The groups in `converted`, which are none once the tallies have changed. */
  private firstConverted = 0;
  private endConverted = 0;

  constructor(private readonly work: Workspace) {
    this.tallies = new Slots(work, 16);
    this.sums = new Slots(work, SUM_BYTES);
    this.spills = new Slots(work, SUM_BYTES);
    this.converted = new Slots(work, SUM_BYTES);
    work.facts.cost += 1;
  }

  private start(scale: Scale): Scale {
    this.tallies = new Slots(this.work, scale.lane === Lane.I32 ? 8 : 16);
    this.scale = scale;
    return scale;
  }

  add({ machine, count, ids, groups }: Rows, lane: Lane, values: number): void {
    if (count === 0) return;
    this.endConverted = 0;
    const { unit } = this.scaleFor(lane, values, count);
    const tallies = this.tallies.reserve(groups);
    const outflow = machine.scratch(OUTFLOW_BYTES);
    const bytes = lane === Lane.I32 ? 4 : 8;
    let misfits = 0;
    for (let row = 0; row < count; this.drain(outflow)) {
      row += groupSumKernels(machine).tallyGroups(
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
    const unit = lane === Lane.F64 ? groupSumKernels(machine).tallyUnit(values, count) : 0;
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
    groupSumKernels(this.work.machine).readTallies(lane, tallies, count, unit, sums);
    return sums;
  }

  private drain(outflow: number): void {
    const length = this.work.machine.u32[outflow / 4] as number;
    if (length > 0) this.addSums(outflow + OUTFLOW_IDS, outflow + OUTFLOW_SUMS, length);
  }

  private addSums(ids: number, others: number, count: number, slots: Slots = this.sums): void {
    const { machine } = this.work;
    const kernels = groupSumKernels(machine);
    machine.withScratch(() => {
      const spill = machine.scratch(32 * count);
      let left = kernels.mergeSums(slots.reserveFor(ids, count), ids, others, count, spill);
      if (left > 0) left = kernels.depositSpills(this.spills.reserve(slots.size), spill, left);
      for (let entry = spill; entry < spill + 16 * left; entry += 16)
        addDouble(this.extra(machine.u32[entry / 4] as number), machine.f64[entry / 8 + 1] as number);
    });
  }

  extra(group: number): CountedSum {
    let extra = this.outsiders.get(group);
    if (extra === undefined) {
      extra = emptyCountedSum();
      this.outsiders.set(group, extra);
    }
    return extra;
  }

  save(): Saved {
    return {
      scale: this.scale,
      tallies: this.tallies.save(),
      sums: this.sums.save(),
      spills: this.spills.save(),
      extras: this.outsiders,
    };
  }

  *absorb(saved: unknown, given: Renumbering | undefined): Routine<void> {
    const { scale, tallies, sums, spills, extras } = saved as Saved;
    const { work } = this;
    const renumbering = given as Renumbering;
    this.endConverted = 0;
    yield* this.sums.absorb(sums, renumbering, (_, ids, others, count) => this.addSums(ids, others, count));
    yield* this.spills.absorb(spills, renumbering, (_, ids, others, count) =>
      this.addSums(ids, others, count, this.spills),
    );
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
      groupSumKernels(work.machine).mergeTallies(lane, own, ids, others, count, unit, outflow);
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
    for (let i = 0; this.outsiders.size > 0 && i < count; i++)
      if (this.outsiders.has(first + i)) f64[slots / 8 + 3 * i] = NaN;
    return slots;
  };

  partsOf(first: number, count: number): number[] {
    const slots = [this.sums, this.spills].filter(({ size }) => size > first);
    const parts = slots.map((own) => own.reserve(first + count) + first * SUM_BYTES);
    return this.tallies.size > first ? [this.talliesAsSums(first, count), ...parts] : parts;
  }

  private addSlot(total: CountedSum, slot: number): void {
    const { f64 } = this.work.machine;
    addDouble(total, f64[slot / 8] as number);
    addDouble(total, f64[slot / 8 + 1] as number);
    total.count += f64[slot / 8 + 2] as number;
  }

  /** The address of a group's tally as a sum. Groups are mostly finished in order, so a few after it are converted too. */
  private convertedAt(group: number): number {
    const { converted, work } = this;
    if (group < this.firstConverted || group >= this.endConverted) {
      const [count, target] = [
        Math.min(CONVERTED_AT_ONCE, this.tallies.size - group),
        converted.reserve(CONVERTED_AT_ONCE),
      ];
      work.machine.withScratch(() =>
        work.machine.kernels.copyBytes(target, this.talliesAsSums(group, count), SUM_BYTES * count),
      );
      [this.firstConverted, this.endConverted] = [group, group + count];
    }
    return converted.addressOf(group - this.firstConverted);
  }

  container(group: number): CountedSum {
    const { tallies, sums, spills, outsiders: extras } = this;
    const total = emptyCountedSum();
    if (group < tallies.size) this.addSlot(total, this.convertedAt(group));
    if (group < sums.size) this.addSlot(total, sums.addressOf(group));
    if (group < spills.size) this.addSlot(total, spills.addressOf(group));
    const extra = extras.size > 0 ? extras.get(group) : undefined;
    return extra === undefined ? total : mergeCountedSums(total, extra);
  }
}

const GROUP_SUMS: GroupSums = {
  accumulatorFor: (work) => new GroupedSums(work),
  boundsOf: groupBounds,
  roundSums: (machine, slots, count, target) => groupSumKernels(machine).roundSums(slots, count, target),
  roundMeans: (machine, slots, count, target) =>
    groupSumKernels(machine).roundMeans(slots, count, machine.scratch(32 * count), target),
};

/** The scope of any collector under groups, which may be a sum. */
export function underGroups(scope: Scope): Scope {
  groupSums.set(scope.work, GROUP_SUMS);
  return scope.inGroups();
}

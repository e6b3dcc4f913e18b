import { Lane } from '../columns/storage.js';
import type { Work } from '../core/work.js';
import type { Rows } from '../engine/rows.js';
import { SlotState, Slots } from '../engine/slots.js';
import type { Renumbering } from '../engine/step.js';
import type { Workspace } from '../engine/workspace.js';
import { addDouble } from '../exact/exact-sum.js';
import { TILE } from '../wasm/machine.js';
import { emptyTotal, mergeTotals, type Total } from './total.js';
import type { Totals } from './totals-step.js';

const FEWEST_TALLIED = 32;

/** The totals of groups: a slot for each, and a JavaScript sum for the rare one that outgrows it. */
export class GroupTotals implements Totals {
  readonly commutative = true;
  private readonly slots: SlotState<Total>;
  private readonly extras = new Map<number, Total>();
  /** See assembly/tally.ts. A step's values are all of one lane. */
  private tallies: { readonly lane: Lane; readonly slots: Slots } | undefined;
  /** The exponent of the unit of a double's high limb. It is chosen anew after a tile that did not fit. */
  private unit = 0;
  private wasMisfit = true;
  private rowsOnUnit = 0;
  private groupsSeen = 0;

  constructor(private readonly work: Workspace) {
    this.slots = new SlotState(work, {
      slotBytes: 32,
      commutative: true,
      merge: (slots, ids, others, count) =>
        this.spilling(count, (list) => work.machine.kernels.mergeSums(slots, ids, others, count, list)),
      read(slot) {
        const { f64 } = work.machine;
        return {
          high: f64[slot / 8] as number,
          low: f64[slot / 8 + 1] as number,
          overflow: undefined,
          count: work.machine.countAt(slot + 16),
        };
      },
    });
  }

  private spilling(count: number, run: (list: number) => number): void {
    const { machine } = this.work;
    machine.withScratch(() => {
      const list = machine.scratch(32 * count);
      const end = list + 16 * run(list);
      for (let entry = list; entry < end; entry += 16)
        addDouble(this.extra(machine.u32[entry / 4] as number), machine.f64[entry / 8 + 1] as number);
    });
  }

  add(rows: Rows, lane: Lane, values: number): void {
    const { machine, count, ids, groups } = rows;
    // Where most rows are new groups, a tally would only be one more place to write.
    const isRepetitive = 2 * (groups - this.groupsSeen) < count;
    this.groupsSeen = groups;
    const tallied = isRepetitive && count >= FEWEST_TALLIED ? this.tally(rows, lane, values) : 0;
    if (tallied === count) return;
    const slots = count - tallied >= 8 ? this.slots.slotsFor(rows) : this.slots.reserve(groups);
    const rest = values + tallied * (lane === Lane.I32 ? 4 : 8);
    this.spilling(count, (list) =>
      machine.kernels.sumGroups(lane, slots, ids + 4 * tallied, rest, count - tallied, list),
    );
  }

  /** Tallies rows for as long as they fit the fixed point, and gives their number. */
  private tally(rows: Rows, lane: Lane, values: number): number {
    const { machine, ids, groups } = rows;
    const count = rows.count & ~7;
    // Changing the unit settles every tally, so that is done only as often as the rows since have paid for.
    if (lane === Lane.F64 && this.wasMisfit && this.rowsOnUnit >= 16 * (this.tallies?.slots.size ?? 0)) {
      const unit = machine.kernels.tallyUnit(values, count);
      if (unit !== this.unit) this.settle();
      [this.unit, this.rowsOnUnit] = [unit, 0];
    }
    this.tallies ??= { lane, slots: new Slots(this.work, lane === Lane.I32 ? 8 : 16) };
    const [tallies, slots, taken] = [
      this.tallies.slots.reserve(groups),
      this.slots.reserve(groups),
      machine.scratch(4),
    ];
    this.tallies.slots.readAhead(ids, count);
    this.spilling(count, (list) =>
      machine.kernels.tallyGroups(lane, tallies, slots, ids, values, count, this.unit, taken, list),
    );
    this.rowsOnUnit += count;
    this.wasMisfit = machine.u32[taken / 4] !== count;
    return machine.u32[taken / 4] as number;
  }

  /** Moves every tally to its slot. */
  private settle(): void {
    if (this.tallies === undefined) return;
    const { lane, slots: tallies } = this.tallies;
    const slots = this.slots.reserve(tallies.size);
    for (let first = 0; first < tallies.size; first += TILE) {
      const count = Math.min(TILE, tallies.size - first);
      this.spilling(count, (list) =>
        this.work.machine.kernels.settleTallies(lane, tallies.addressOf(0), slots, first, count, this.unit, list),
      );
    }
    tallies.clear();
    this.tallies = undefined;
  }

  extra(group: number): Total {
    let extra = this.extras.get(group);
    if (extra === undefined) {
      extra = emptyTotal();
      this.extras.set(group, extra);
    }
    return extra;
  }

  save(): unknown {
    this.settle();
    return [this.slots.save(), this.extras];
  }

  *absorb(saved: unknown, renumbering: Renumbering | undefined): Work<void> {
    const [slots, extras] = saved as [unknown, Map<number, Total>];
    yield* this.slots.absorb(slots, renumbering);
    for (const [group, extra] of extras) {
      mergeTotals(this.extra(renumbering?.ids[group] as number), extra);
      yield;
    }
  }

  container(group: number): Total {
    this.settle();
    const total = this.slots.container(group);
    const extra = this.extras.size > 0 ? this.extras.get(group) : undefined;
    return extra === undefined ? total : mergeTotals(total, extra);
  }
}

import type { Rows } from '../runtime/rows.js';
import { type MergeSlots, type Renumbering, Slots } from '../runtime/slots.js';
import type { Workspace } from '../runtime/workspace.js';
import type { Step } from './step.js';

/** What an aggregate gives to keep its groups in slots. */
export interface SlotKernels<State> {
  readonly slotBytes: number;
  readonly commutative: boolean;
  /** Folds each row into the slot that its id names. */
  fold(slots: number, rows: Rows): void;
  readonly merge: MergeSlots;
  read(slot: number): State;
}

/** A step that keeps a slot for each group. */
export function slotStep<State>(work: Workspace, kernels: SlotKernels<State>): Step<State> {
  const slots = new Slots(work, kernels.slotBytes);

  work.facts.cost += 1;
  return {
    commutative: kernels.commutative,
    fold: (rows) => kernels.fold(slots.reserve(rows.groups), rows),
    save: () => slots.save(),
    absorb: (saved, renumbering) => slots.absorb(saved as Uint8Array, renumbering as Renumbering, kernels.merge),
    // A filter may have kept every row of the last groups from this step.
    container: (group) => kernels.read(slots.reserve(group + 1) + group * kernels.slotBytes),
  };
}

import type { Machine } from '../../wasm/machine.js';

/** Finishes the slots that a step's `slotsOf` gave, as doubles at `target`. It may leave NaN for a group, which is then finished by itself. */
export type FinishSlots = (machine: Machine, slots: number, count: number, target: number) => void;

/** A finisher that gives a number, and can finish many groups without a container for each. */
export type BulkFinisher<A> = ((container: A) => number) & { readonly inBulk: FinishSlots };

/** Puts the two ways to finish together. A collector that wraps the finisher in another thereby drops the second. */
export function withBulk<A>(finisher: (container: A) => number, inBulk: FinishSlots): BulkFinisher<A> {
  return Object.assign(finisher, { inBulk });
}

import { LogCursor, ValueLog } from '../../columns/value-log.js';
import { eachSaved, type Renumbering, Slots } from '../../runtime/slots.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { Step } from '../../steps/step.js';

const NUMBERS = { big: false };

/** The log of some parts of ids. */
export const logOfIds = (parts: readonly Int32Array[]): ValueLog =>
  new ValueLog().append(parts.flatMap((values) => (values.length > 0 ? [{ values, type: NUMBERS }] : [])));

/** The ids in a log, in a new array. */
export function idsIn(log: ValueLog): Int32Array {
  const [ids, cursor] = [new Int32Array(log.length), new LogCursor(log)];
  let at = 0;
  for (const { values, type } of log.stretches) {
    if (type !== undefined) ids.set(values as Int32Array, at);
    else for (let i = 0; i < values.length; i++) ids[at + i] = cursor.at(at + i) as number;
    at += values.length;
  }
  return ids;
}

/** A step under groups that keeps the id of each row, in order. It has one container for all the groups. */
export interface IdLogStep extends Step<ValueLog> {
  /** The ids, in a new array. */
  ids(): Int32Array;
  /** The same where they lie, until the memory next grows. */
  view(): Int32Array;
}

/** Makes that step. The ids stay in WASM memory, where workers hand them over without a copy. */
export function idLogStep(work: Workspace): IdLogStep {
  const log = new Slots(work, 4);
  const roomFor = (count: number): number => log.reserve(log.size + count) + 4 * (log.size - count);
  const ids = (): Int32Array => new Int32Array(work.machine.read(log.addressOf(0), 4 * log.size).buffer);
  work.facts.cost += 1;
  return {
    commutative: false,
    fold: ({ machine, ids, count }) => machine.kernels.copyBytes(roomFor(count), ids, 4 * count),
    save: () => log.save(),
    *absorb(saved, renumbering) {
      const { ids: ours, isSame } = renumbering as Renumbering;
      if (isSame && log.size === 0) return log.adopt(saved as Uint8Array);
      yield* eachSaved(work, saved as Uint8Array, 4, (theirs, _, count) =>
        work.machine.kernels.lookUpWords(theirs, count, ours, roomFor(count)),
      );
    },
    container: () => logOfIds([ids()]),
    ids,
    view: () => new Int32Array(work.machine.u8.buffer, log.addressOf(0), log.size),
  };
}

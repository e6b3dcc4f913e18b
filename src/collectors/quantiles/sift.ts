import type { Routine } from '../../core/routine.js';
import { Lane, type Storage, storageNamed, type TypedArray, typedArrayName } from '../../memory/storage.js';
import { type Finishing, startTask, type TaskKind } from '../../runtime/finishing-tasks.js';
import { type Machine, TILE } from '../../wasm/machine.js';
import { statisticsKernels } from '../../wasm/statistics-kernels.js';

/** How some values lie to the two ends of an interval. */
export interface Sifted {
  readonly below: number;
  readonly atLow: number;
  readonly atHigh: number;
  /** Those strictly between the ends, and any NaN. */
  readonly within: Float64Array<ArrayBuffer>;
}

/** The address of some values of a part, as doubles. */
export function doublesAt(machine: Machine, part: TypedArray, start: number, count: number): number {
  const { lane, bytes } = storageNamed(typedArrayName(part)) as Storage;
  const address = machine.holds(part)
    ? part.byteOffset + bytes * start
    : machine.stage(part.subarray(start, start + count));
  if (lane === Lane.F64) return address;
  const doubles = machine.scratch(8 * count);
  machine.kernels.toDoubles(lane, address, count, doubles);
  return doubles;
}

function* sift(machine: Machine, values: TypedArray, low: number, high: number): Routine<Sifted> {
  let [below, atLow, atHigh, kept] = [0, 0, 0, 0];
  let within = new Float64Array(values.length >> 4);
  const siftTile = (start: number): void => {
    const count = Math.min(TILE, values.length - start);
    const doubles = doublesAt(machine, values, start, count);
    const [target, counts] = [machine.scratch(8 * count), machine.scratch(12)];
    const more = statisticsKernels(machine).siftBetween(doubles, count, low, high, target, counts);
    const { f64, u32 } = machine;
    if (kept + more > within.length) {
      const full = within;
      within = new Float64Array(2 * (kept + more));
      within.set(full);
    }
    within.set(f64.subarray(target / 8, target / 8 + more), kept);
    kept += more;
    below += u32[counts / 4] as number;
    atLow += u32[counts / 4 + 1] as number;
    atHigh += u32[counts / 4 + 2] as number;
  };
  for (let start = 0; start < values.length; start += TILE) yield machine.withScratch(() => siftTile(start));
  return { below, atLow, atHigh, within: within.subarray(0, kept) };
}

/** Values in the arena, by the name of their kind of typed array, and the ends of an interval. */
type SiftInput = readonly [storage: string | undefined, address: number, count: number, low: number, high: number];

/** Sifts values that lie in the arena. */
export const SIFTING: TaskKind<SiftInput, Sifted> = {
  name: 'sifting',
  perform(machine, [storage, address, count, low, high]) {
    const { array } = storageNamed(storage) as Storage;
    return sift(machine, new array(machine.u8.buffer, address, count), low, high);
  },
  bufferOf: ({ within }) => within.buffer,
};

/** Starts to count the values up to `low` and at `high`, and to gather those between. */
export function startSifting(finishing: Finishing, values: TypedArray, low: number, high: number): Routine<Sifted> {
  const { byteOffset, length } = values;
  return finishing.machine.holds(values)
    ? startTask(finishing, SIFTING, [typedArrayName(values), byteOffset, length, low, high], length)
    : sift(finishing.machine, values, low, high);
}

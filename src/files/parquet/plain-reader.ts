import { asMillisecondVector } from '../../columns/instants.js';
import { failure } from '../../core/errors.js';
import type { DecodingMemory } from '../../extents/decoding-memory.js';
import type { TileSeries } from '../../extents/tile-series.js';
import { timeZoneNamed } from '../../selectors/time-zone.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import type { Machine } from '../../wasm/machine.js';
import { requireIntact } from './errors.js';
import type { Conversion } from './row-group.js';

const TOO_FEW = 'a page has too few values';

/** Gives the address of some of the values of a vector, side by side. */
export type Picking = (bytes: number, vector: number) => number;

/** Reads values in the plain encoding, and converts them to those of a tile. A dictionary page has that encoding too. */
export class PlainReader {
  private next = 0;
  private end = 0;
  private readonly machine: Machine;

  constructor(
    private readonly conversion: Conversion,
    private readonly series: TileSeries,
    memory: DecodingMemory,
  ) {
    this.machine = memory.machine as Machine;
  }

  /** Starts on the values between two addresses. */
  start(start: number, end: number): void {
    [this.next, this.end] = [start, end];
  }

  /** Passes over the next `all` values, at most a tile of them, and writes the `count` that `some` picks from a vector of them. */
  read(all: number, target: number, count = all, some: Picking = (_, vector) => vector): void {
    const { conversion, machine } = this;
    const { kernels } = machine;
    if (!('width' in conversion)) {
      const [starts, ends] = [machine.scratch(4 * all), machine.scratch(4 * all)];
      this.next = fileKernels(machine).findStrings(this.next, this.end, all, starts, ends) >>> 0;
      requireIntact(this.next !== 0, TOO_FEW);
      this.series.text?.encode({ base: 0, starts: some(4, starts), ends: some(4, ends), present: 0 }, count, target);
      return;
    }
    const { width } = conversion;
    this.next += all * width;
    requireIntact(this.next <= this.end, TOO_FEW);
    const next = some(width, this.next - all * width);
    if (conversion.kind === 'instant') {
      const { dates, isFine = false } = this.series.layout;
      const times = asMillisecondVector(machine, next, count, conversion.unit, isFine || !dates);
      if (conversion.timeZone !== undefined)
        timeZoneNamed(conversion.timeZone, '')?.placeAll(machine.f64.subarray(times / 8, times / 8 + count));
      kernels.copyBytes(target, times, 8 * count);
      if (dates && !fileKernels(machine).areDateTimes(times, count))
        throw failure(RangeError, 'VALUE_RANGE', conversion.refusal);
    } else if (conversion.kind === 'number') {
      const fitting = fileKernels(machine).toSafeDoubles(next, count, conversion.isUnsigned, target);
      if (fitting < count) throw failure(RangeError, 'VALUE_RANGE', conversion.refusal);
    } else if (conversion.isBigEndian) fileKernels(machine).takeLimbs(next, width, conversion.limb ?? 0, count, target);
    else if (conversion.kind === 'limb' && width === 4) fileKernels(machine).extendInts(next, count, target);
    else kernels.copyBytes(target, next, count * width);
  }
}

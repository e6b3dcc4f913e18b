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

  /** Writes the next values, at most a tile of them. Given the address of a mask, only the strings that it marks get codes. */
  read(count: number, target: number, wanted = 0): void {
    const { conversion, machine, next } = this;
    const { kernels } = machine;
    if (!('width' in conversion)) {
      this.readStrings(count, target, wanted);
      return;
    }
    const { width } = conversion;
    this.next += count * width;
    requireIntact(this.next <= this.end, TOO_FEW);
    if (conversion.kind === 'instant') {
      const times = asMillisecondVector(machine, next, count, conversion.unit);
      if (conversion.timeZone !== undefined)
        timeZoneNamed(conversion.timeZone, '')?.placeAll(machine.f64.subarray(times / 8, times / 8 + count));
      const { dates, isFine = false } = this.series.layout;
      if (!dates) kernels.copyBytes(target, times, 8 * count);
      else if (!fileKernels(machine).toDateTimes(times, count, isFine, target))
        throw failure(RangeError, 'VALUE_RANGE', conversion.refusal);
    } else if (conversion.kind === 'number') {
      const fitting = fileKernels(machine).toSafeDoubles(next, count, conversion.isUnsigned, target);
      if (fitting < count) throw failure(RangeError, 'VALUE_RANGE', conversion.refusal);
    } else if (conversion.isBigEndian) fileKernels(machine).takeLimbs(next, width, conversion.limb ?? 0, count, target);
    else if (conversion.kind === 'limb' && width === 4) fileKernels(machine).extendInts(next, count, target);
    else kernels.copyBytes(target, next, count * width);
  }

  private readStrings(count: number, codes: number, present: number): void {
    const { machine } = this;
    const [starts, ends] = [machine.scratch(4 * count), machine.scratch(4 * count)];
    this.next = fileKernels(machine).findStrings(this.next, this.end, count, starts, ends) >>> 0;
    requireIntact(this.next !== 0, TOO_FEW);
    this.series.text?.encode({ base: 0, starts, ends, present }, count, codes);
  }
}

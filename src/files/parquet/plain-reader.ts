import { ByteDictionary } from '../../columns/byte-dictionary.js';
import type { DecodingMemory } from '../../columns/decoding-memory.js';
import type { Dictionary } from '../../columns/dictionary.js';
import { asMillisecondVector } from '../../columns/instants.js';
import type { TileSeries } from '../../columns/tile-series.js';
import { losslessTextOf } from '../../columns/utf8.js';
import { timeZoneNamed } from '../../selectors/time-zone.js';
import type { Machine } from '../../wasm/machine.js';
import { fileKernels } from '../kernels.js';
import { requireIntact } from './errors.js';
import type { Conversion } from './row-group.js';

const TOO_FEW = 'a page has too few values';

/** Reads values in the plain encoding, and converts them to those of a tile. A dictionary page has that encoding too. */
export class PlainReader {
  private next = 0;
  private end = 0;
  private readonly machine: Machine;
  private readonly strings: ByteDictionary | undefined;

  constructor(
    private readonly conversion: Conversion,
    private readonly series: TileSeries,
    memory: DecodingMemory,
  ) {
    this.machine = memory.machine as Machine;
    if (conversion.kind !== 'text') return;
    this.strings = new ByteDictionary(this.machine, (start, end) => {
      const { u8 } = this.machine;
      // Different bytes are different text, so no string need be looked up.
      return (series.layout.dictionary as Dictionary).values.push(losslessTextOf(u8, start, end)) - 1;
    });
    memory.onFree(this.forgetStrings);
  }

  readonly forgetStrings = (): void => this.strings?.clear();

  /** Starts on the values between two addresses. */
  start(start: number, end: number): void {
    [this.next, this.end] = [start, end];
  }

  /** Writes the next values, at most a tile of them. */
  read(count: number, target: number): void {
    const { conversion, machine, next } = this;
    const { kernels } = machine;
    if (!('width' in conversion)) {
      this.readStrings(count, target);
      return;
    }
    const { width } = conversion;
    this.next += count * width;
    requireIntact(this.next <= this.end, TOO_FEW);
    if (conversion.kind === 'instant') {
      const times = asMillisecondVector(machine, next, count, conversion.unit);
      if (conversion.timeZone !== undefined)
        timeZoneNamed(conversion.timeZone, '')?.placeAll(machine.f64.subarray(times / 8, times / 8 + count));
      if (this.series.layout.dates) fileKernels(machine).toDateTimes(times, count, target);
      else kernels.copyBytes(target, times, 8 * count);
    } else if (conversion.isBigEndian) fileKernels(machine).takeLimbs(next, width, conversion.limb ?? 0, count, target);
    else if (conversion.kind === 'limb' && width === 4) fileKernels(machine).extendInts(next, count, target);
    else kernels.copyBytes(target, next, count * width);
  }

  private readStrings(count: number, codes: number): void {
    const { machine } = this;
    const [starts, ends] = [machine.scratch(4 * count), machine.scratch(4 * count)];
    this.next = fileKernels(machine).findStrings(this.next, this.end, count, starts, ends) >>> 0;
    requireIntact(this.next !== 0, TOO_FEW);
    this.strings?.encode({ base: 0, starts, ends, present: 0 }, 0, count, codes);
  }
}

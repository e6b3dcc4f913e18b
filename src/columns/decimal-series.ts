import type { Digits } from '../core/digits.js';
import { nearestNumber } from '../exact/decimal.js';
import { FLOAT64, INT64, UINT64 } from '../memory/storage.js';
import { withTileBuffers } from '../memory/tile-buffers.js';
import type { Layout, Series, Slice } from './series.js';
import { StoredSeries } from './stored-series.js';

const LIMB = '\0limb ';

/** The name under which a frame finds one limb of a decimal column. So limbs are copied and sent as any column is. */
export function limbName(name: string, limb: number): string {
  return `${name}${LIMB}${limb}`;
}

/** The column and the limb that such a name stands for. */
export function limbNamed(name: string): [name: string, limb: number] | undefined {
  const at = name.lastIndexOf(LIMB);
  return at < 0 ? undefined : [name.slice(0, at), Number(name.slice(at + LIMB.length))];
}

/** The integer that has these limbs. */
export function joinLimbs(limbs: readonly bigint[]): bigint {
  return limbs.reduceRight((upper, limb) => (upper << 64n) + limb);
}

/** The stored digits in a row of a decimal column; `undefined` if it is missing. */
export function digitsAt(limbs: readonly Series[], row: number): Digits | undefined {
  const parts = limbs.map((limb) => limb.at(row) as bigint | null);
  return parts.includes(null)
    ? undefined
    : { unscaled: joinLimbs(parts as bigint[]), scale: limbs[0]?.layout.scale as number };
}

/** The layout of limb number `limb`. */
export function limbLayout(limb: number, limbCount: number, scale: number, nullable: boolean): Layout {
  return { storage: limb === limbCount - 1 ? INT64 : UINT64, nullable, scale, limbCount };
}

/** A column of decimals, which gives the nearest numbers. */
export class DecimalSeries implements Series {
  readonly length: number;
  readonly layout: Layout;

  constructor(readonly limbs: readonly Series[]) {
    const { length, layout } = limbs[0] as Series;
    this.length = length;
    this.layout = { storage: FLOAT64, nullable: layout.nullable, isDecoded: layout.isDecoded };
  }

  at(row: number): number | null {
    const digits = digitsAt(this.limbs, row);
    return digits === undefined ? null : nearestNumber(digits);
  }

  read(start: number, end: number): Slice {
    const low = this.limbs[0] as Series;
    const scale = low.layout.scale as number;
    // One division rounds rightly where a double holds both the digits and the power of ten.
    const unit = scale >= 0 && scale <= 22 ? Number(`1e${scale}`) : NaN;
    return withTileBuffers(FLOAT64, end - start, (values, mask) => {
      const { values: digits, present } = low.read(start, end);
      const words = new Int32Array(digits.buffer, digits.byteOffset, 2 * digits.length);
      for (let i = 0; i < values.length; i++) {
        const whole = (words[2 * i + 1] as number) * 2 ** 32 + ((words[2 * i] as number) >>> 0);
        values[i] = Math.abs(whole) < 2 ** 53 ? whole / unit : NaN;
      }
      if (present !== undefined) mask.set(present);
      for (const limb of this.limbs.slice(1)) {
        const upper = limb.read(start, end).values;
        const halves = new Int32Array(upper.buffer, upper.byteOffset, 2 * upper.length);
        // A small value has nothing but its sign in its upper limbs.
        for (let i = 0; i < halves.length; i++)
          if (halves[i] !== ((values[i >> 1] as number) < 0 ? -1 : 0)) values[i >> 1] = NaN;
      }
      for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) values[i] = this.at(start + i) ?? 0;
      return { values, present: present && mask };
    });
  }

  hold(label: string): (() => void) | undefined {
    return this.limbs[0]?.hold?.(label);
  }
}

/** The column of some decimals' digits. */
export function decimalSeriesOf(digits: readonly (bigint | null)[], scale: number): DecimalSeries {
  let count = 1;
  for (const value of digits) while (value !== null && BigInt.asIntN(64 * count, value) !== value) count++;
  const present = digits.includes(null) ? Uint8Array.from(digits, (value) => (value === null ? 0 : 0xff)) : undefined;
  return new DecimalSeries(
    Array.from({ length: count }, (_, limb) => {
      const layout = limbLayout(limb, count, scale, present !== undefined);
      const values = new layout.storage.array(digits.length);
      for (const [row, value] of digits.entries()) values[row] = (value ?? 0n) >> BigInt(64 * limb);
      return new StoredSeries(layout, { values, present });
    }),
  );
}

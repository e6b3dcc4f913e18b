import type { Digits } from '../core/digits.js';
import { Fallback } from '../core/fallback.js';
import { listBy } from '../core/list-by.js';
import { isAbsent } from '../core/missing.js';
import { rescaled } from '../exact/decimal.js';
import { type Lease, leaseOf, leaseOut } from '../memory/lease.js';
import type { TypedArray } from '../memory/storage.js';
import type { Allocator } from './builder.js';
import type { Column } from './column.js';
import { decimalSeriesOf, digitsAt, limbName } from './decimal-series.js';
import { EncodedSeries } from './encoded-series.js';
import type { Frame } from './frame.js';
import { Schema, Segment } from './segment.js';
import type { Series, Slice } from './series.js';
import { allocateOrExplain, sharedColumnOf, shareSeries, storedForSharing, withLimbs } from './share.js';
import type { StoredSeries } from './stored-series.js';

/** Some of a column's rows: copied into the arena if one typed array holds them, and else as values. */
type Portion = { readonly schema: Schema; readonly segment: Segment } | readonly unknown[];

const allocate: Allocator = (storage, length) => allocateOrExplain(storage, length, false);

function schemaFor(frame: Frame, name: string): Schema {
  const limbs = frame.column(name).limbs?.map((_, limb) => limbName(name, limb)) ?? [];
  const schema = new Schema([name, ...limbs], [], frame);
  // A mask is made only once a value is missing.
  for (const [i, layout] of schema.layouts.entries()) schema.layouts[i] = { ...layout, nullable: !layout.dictionary };
  return schema;
}

/** One column of many batches, gathered in the arena. Given the right room at first, its values are never moved. */
export class GrowingColumn {
  private readonly portions: Portion[] = [];
  private length = 0;

  constructor(private readonly name: string) {}

  /** Adds missing values until it has so many rows. */
  padTo(length: number): void {
    if (length > this.length) this.portions.push(new Array(length - this.length).fill(null));
    this.length = length;
  }

  /** Adds its values in a batch. `expected` is about how many rows all the batches have. */
  append(frame: Frame, expected: number): void {
    const series = frame.find(this.name) as Series;
    const last = this.portions.at(-1);
    try {
      if (series.unsupported !== undefined) throw new Fallback('No typed array holds this type.');
      let portion = last && 'schema' in last && last.schema.admits(frame) ? last : undefined;
      if (portion === undefined || portion.segment.length + frame.length > portion.segment.capacity) {
        const schema = portion?.schema ?? schemaFor(frame, this.name);
        // Batches that keep changing their type get no more room than they fill.
        const room =
          portion || last === undefined ? (expected > this.length ? expected - this.length : this.length) : 0;
        portion = { schema, segment: new Segment(schema, Math.max(frame.length, room), allocate) };
        this.portions.push(portion);
      }
      portion.segment.append(frame, 0, frame.length, new Map());
    } catch (error) {
      if (!(error instanceof Fallback)) throw error;
      this.portions.push(listBy(frame.length, (row) => series.at(row)));
    }
    this.length += frame.length;
  }

  /** The whole column, as `share` gives it. Its leases are added to `taken`. */
  finish(taken: Lease[]): TypedArray | Column<unknown> {
    const { portions } = this;
    const [first] = portions;
    if (
      !(
        first &&
        'schema' in first &&
        portions.every((portion) => 'schema' in portion && portion.schema === first.schema)
      )
    )
      return shareSeries(this.asValues(), taken);
    const { schema } = first;
    const whole = portions.length === 1 ? first.segment : new Segment(schema, this.length, allocate);
    if (portions.length > 1) {
      const parts = portions.splice(0, portions.length, { schema, segment: whole }) as (typeof first)[];
      for (const { segment } of parts) {
        whole.append(segment.frame(), 0, segment.length, new Map());
        segment.release();
      }
    }
    portions.length = 0;
    const own = whole.arrays.map((array) => leaseOf(array) as Lease);
    taken.push(...own);
    const cut = <Values extends TypedArray>(values: Values): Values =>
      leaseOut(values.subarray(0, this.length), leaseOf(values) as Lease) as Values;
    const [series, ...limbs] = whole.frame().columns.map(({ layout, stored }) => {
      const { values, present } = stored as Slice;
      return storedForSharing(layout, {
        values: cut(values),
        present: present?.subarray(0, this.length).includes(0) ? cut(present) : undefined,
      });
    }) as [StoredSeries, ...StoredSeries[]];
    return sharedColumnOf(withLimbs(series, limbs.length > 0 ? limbs : undefined), own);
  }

  /** The values of batches that differ in type, for one that holds them all to be found. */
  private asValues(): Series {
    const digits: (Digits | undefined)[] = [];
    const items = this.portions.flatMap((portion) => {
      if (!('schema' in portion)) {
        for (const _ of portion) digits.push(undefined);
        return portion;
      }
      const [series, ...limbs] = portion.segment.frame().columns as [Series, ...Series[]];
      return listBy(portion.segment.length, (row) => {
        digits.push(limbs.length > 0 ? digitsAt(limbs, row) : undefined);
        return series.at(row);
      });
    });
    const scale = digits.reduce((most, value) => Math.max(most, value?.scale ?? -Infinity), -Infinity);
    if (scale === -Infinity || items.some((item, row) => !isAbsent(item) && !digits[row]))
      return EncodedSeries.of(items);
    return decimalSeriesOf(
      digits.map((value) => (value ? rescaled(value, scale) : null)),
      scale,
    );
  }

  /** Frees whatever `finish` has not handed out. */
  free(): void {
    for (const portion of this.portions.splice(0)) if ('schema' in portion) portion.segment.release();
  }
}

import { failure } from '../core/errors.js';
import { type Lease, leaseCovering } from '../memory/lease.js';
import type { TypedArray } from '../memory/storage.js';
import { dateIn, type Layout, type Series, type Slice } from './series.js';

/** Node 20 has no `ArrayBuffer.prototype.detached`, but no view can be made of a detached buffer. */
function isDetached(values: TypedArray): boolean {
  if (values.length > 0) return false;
  try {
    new Uint8Array(values.buffer, 0, 0);
    return false;
  } catch {
    return true;
  }
}

/** Throws if the buffer of `values` was transferred, or shrank below `length` values. */
export function requireAttached(values: TypedArray, length: number, label: string): void {
  if (values.length >= length && !isDetached(values)) return;
  const cause = isDetached(values) ? 'is detached: its buffer was transferred' : 'shrank while a stream was reading it';
  throw failure(TypeError, 'DETACHED', `${label} ${cause}. Leave the buffer alone until the job ends, or give a copy.`);
}

/** A column that lies in one typed array, perhaps with a mask or a dictionary. */
export class StoredSeries implements Series {
  readonly length: number;
  readonly inArena: boolean;
  /** One for each array of `stored` that the library handed out. */
  readonly leases: Lease[] = [];

  /** @param inArena Given by workers, which know addresses but no leases. */
  constructor(
    readonly layout: Layout,
    readonly stored: Slice,
    inArena?: boolean,
  ) {
    this.length = stored.values.length;
    let allInArena = true;
    for (const array of stored.present ? [stored.values, stored.present] : [stored.values]) {
      const lease = leaseCovering(array);
      if (lease !== undefined) this.leases.push(lease);
      allInArena &&= lease?.inArena === true;
    }
    this.inArena = inArena ?? allInArena;
  }

  at(row: number): unknown {
    const { values, present } = this.stored;
    const { dictionary, dates } = this.layout;
    if (present?.[row] === 0) return this.layout.hasUndefined && Number.isNaN(values[row]) ? undefined : null;
    const value = values[row];
    if (value === undefined) requireAttached(values, this.length, 'A column');
    if (dates) return dateIn(this.layout, value as number);
    return dictionary === undefined ? value : dictionary.valueAt(value as number);
  }

  read(start: number, end: number): Slice {
    const { values, present } = this.stored;
    if (values.length < end) requireAttached(values, end, 'A column');
    return { values: values.subarray(start, end), present: present?.subarray(start, end) };
  }

  hold(label: string): (() => void) | undefined {
    requireAttached(this.stored.values, this.length, label);
    if (this.leases.length === 0) return undefined;
    const holds = this.leases.map((lease) => lease.hold(label));
    return () => {
      for (const letGo of holds) letGo();
    };
  }
}

import { failure } from '../core/errors.js';
import { PAGE } from '../wasm/heap.js';
import type { TypedArray } from './storage.js';

/** The life of one array that the library handed out: it is freed once released and no job holds it. */
export class Lease {
  released = false;
  /** The bytes of the arena that it covers. */
  start = 0;
  end = 0;
  private holders = 0;

  /** @param free Given for memory in the arena; any other is the garbage collector's. */
  constructor(private readonly free?: () => void) {}

  get inArena(): boolean {
    return this.free !== undefined;
  }

  hold(label: string): () => void {
    if (this.released)
      throw failure(
        Error,
        'RELEASED',
        `${label} was released. Share the data again, and release it after its last job.`,
      );
    this.holders++;
    return () => {
      this.holders--;
      this.freeIfUnused();
    };
  }

  release(): void {
    if (this.released) return;
    this.released = true;
    leasesByPage[Math.floor(this.start / PAGE)]?.delete(this);
    this.freeIfUnused();
  }

  private freeIfUnused(): void {
    if (this.released && this.holders === 0) this.free?.();
  }
}

const leases = new WeakMap<object, Lease>();
/** The live leases on each page of the arena. The pages of one long array have one set. */
const leasesByPage: (Set<Lease> | undefined)[] = [];
/** The arena has a new buffer object after each growth. */
const arenaBuffers = new WeakSet<object>();

/** Records that `values` is being handed out. */
export function leaseOut(values: TypedArray, lease: Lease): TypedArray {
  leases.set(values, lease);
  if (lease.inArena) {
    arenaBuffers.add(values.buffer);
    lease.start = values.byteOffset;
    lease.end = lease.start + values.byteLength;
    const [first, end] = [Math.floor(lease.start / PAGE), Math.ceil(lease.end / PAGE)];
    const known = leasesByPage[first];
    const live = known?.size ? known.add(lease) : new Set([lease]);
    for (let page = first; page < end; page++) leasesByPage[page] = live;
  }
  return values;
}

/** The lease of exactly this array. */
export function leaseOf(values: unknown): Lease | undefined {
  return leases.get(values as object);
}

/** The lease of this array, or of the live one that it is a view of. */
export function leaseCovering(values: TypedArray): Lease | undefined {
  const own = leases.get(values);
  if (own !== undefined || !arenaBuffers.has(values.buffer)) return own;
  const { byteOffset, byteLength } = values;
  for (const lease of leasesByPage[Math.floor(byteOffset / PAGE)] ?? []) {
    if (lease.start <= byteOffset && byteOffset + byteLength <= lease.end) return lease;
  }
  return undefined;
}

import { failure } from '../core/errors.js';
import type { TypedArray } from './storage.js';

/** The life of one array that the library handed out: it is freed once released and no job holds it. */
export class Lease {
  released = false;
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
    extents.delete(this);
    this.freeIfUnused();
  }

  private freeIfUnused(): void {
    if (this.released && this.holders === 0) this.free?.();
  }
}

const leases = new WeakMap<object, Lease>();
/** The bytes of the arena that each live lease covers. */
const extents = new Map<Lease, readonly [start: number, end: number]>();
/** The arena has a new buffer object after each growth. */
const arenaBuffers = new WeakSet<object>();

/** Records that `values` is being handed out. */
export function leaseOut(values: TypedArray, lease: Lease): TypedArray {
  leases.set(values, lease);
  if (lease.inArena) {
    arenaBuffers.add(values.buffer);
    extents.set(lease, [values.byteOffset, values.byteOffset + values.byteLength]);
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
  for (const [lease, [start, end]] of extents) {
    if (start <= byteOffset && byteOffset + byteLength <= end) return lease;
  }
  return undefined;
}

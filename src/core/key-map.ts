import { failure } from './errors.js';
import { isDate } from './kinds.js';

/** The most entries that V8 lets a `Map` or a `Set` hold. */
export const MAP_CAPACITY: number = 2 ** 24;

/** The error for more keys than a `Map` holds. */
export function tooManyKeys(owner: string): Error {
  const cure = 'Use tabulating, whose result is a table of any size.';
  return failure(
    RangeError,
    'TOO_MANY_KEYS',
    `${owner} found more than ${MAP_CAPACITY} keys, which a Map cannot hold. ${cure}`,
  );
}

/** A map of any size with `Map`'s idea of equal keys, but for dates, which go by their time. Values are never `undefined`. */
export class KeyMap<K, V> {
  private current = new Map<K, V>();
  private readonly full: Map<K, V>[] = [];
  private byTime: KeyMap<number, V> | undefined;

  get(key: K): V | undefined {
    if (this.byTime !== undefined && isDate(key)) return this.byTime.get(key.getTime());
    const value = this.current.get(key);
    if (value !== undefined || this.full.length === 0) return value;
    return this.full.find((map) => map.has(key))?.get(key);
  }

  /** Adds a key that `get` did not find. */
  add(key: K, value: V): void {
    if (isDate(key)) {
      this.byTime ??= new KeyMap();
      this.byTime.add(key.getTime(), value);
      return;
    }
    if (this.current.size === MAP_CAPACITY) {
      this.full.push(this.current);
      this.current = new Map();
    }
    this.current.set(key, value);
  }
}

import { failure } from './errors.js';
import { isDate } from './kinds.js';
import { isValueKey, signatureOf } from './value-keys.js';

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

/** A map of any size with `Map`'s idea of equal keys, but for those that go by their values. Values are never `undefined`. */
export class KeyMap<K, V> {
  private current = new Map<K, V>();
  private readonly full: Map<K, V>[] = [];
  /** By the time of a date, or the signature of any other. */
  private byValue: KeyMap<number | string, V> | undefined;
  private ids: Map<unknown, number> | undefined;

  /** @param goesByValue Which keys do. */
  constructor(private readonly goesByValue: (key: unknown) => boolean = isValueKey) {}

  private standInFor(key: unknown, adds: boolean): number | string {
    if (!Array.isArray(key) && isDate(key)) return key.getTime();
    return signatureOf(key, (item) => {
      this.ids ??= new Map();
      if (adds && !this.ids.has(item)) this.ids.set(item, this.ids.size);
      return this.ids.get(item);
    });
  }

  get(key: K): V | undefined {
    if (this.byValue !== undefined && this.goesByValue(key)) return this.byValue.get(this.standInFor(key, false));
    const value = this.current.get(key);
    if (value !== undefined || this.full.length === 0) return value;
    return this.full.find((map) => map.has(key))?.get(key);
  }

  /** Adds a key that `get` did not find. */
  add(key: K, value: V): void {
    if (typeof key === 'object' && this.goesByValue(key)) {
      this.byValue ??= new KeyMap();
      this.byValue.add(this.standInFor(key, true), value);
      return;
    }
    if (this.current.size === MAP_CAPACITY) {
      this.full.push(this.current);
      this.current = new Map();
    }
    this.current.set(key, value);
  }
}

/** A map whose keys are lists, which are equal if their items are equal keys. Missing items are all one. */
export class ListMap<V> {
  /** Each level holds the next; or, at a list's last item, what the list maps to. There is one for each length. */
  private readonly roots: KeyMap<unknown, unknown>[] = [];

  get(list: readonly unknown[]): V | undefined {
    let found: unknown = this.roots[list.length];
    for (let i = 0; i < list.length && found !== undefined; i++)
      found = (found as KeyMap<unknown, unknown>).get(list[i] ?? null);
    return list.length === 0 ? undefined : (found as V | undefined);
  }

  /** Adds a list that `get` did not find. */
  add(list: readonly unknown[], value: V): void {
    this.roots[list.length] ??= new KeyMap();
    let level = this.roots[list.length] as KeyMap<unknown, unknown>;
    for (const item of list.slice(0, -1)) {
      if (level.get(item ?? null) === undefined) level.add(item ?? null, new KeyMap());
      level = level.get(item ?? null) as KeyMap<unknown, unknown>;
    }
    level.add(list.at(-1) ?? null, value);
  }
}

// In a row, an Arrow decimal or duration is whatever its library gives, which may have lost digits or its scale.
// A job that names the field must get what the column holds, so that is noted beside the row.

import type { Digits } from '../core/digits.js';

/** What one field of a row is by its name. */
export interface NamedValue {
  /** What the row was given. The note holds only while the row still has that. */
  readonly shown: unknown;
  readonly value: unknown;
  readonly digits: Digits | undefined;
}

const notes = new Map<string, WeakMap<object, NamedValue>>();

/** Notes what a field of a row is by its name. */
export function noteNamedValue(row: object, name: string, named: NamedValue): void {
  if (!notes.has(name)) notes.set(name, new WeakMap());
  notes.get(name)?.set(row, named);
}

/** The note on a field of an element, if there is one. */
export function namedValueOf(element: unknown, name: string): NamedValue | undefined {
  const named = notes.size === 0 ? undefined : notes.get(name)?.get(element as object);
  return named && Object.is(named.shown, (element as Record<string, unknown>)[name]) ? named : undefined;
}

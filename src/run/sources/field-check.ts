import { type Frame, unknownField } from '../../columns/frame.js';
import { isAbsent } from '../../core/missing.js';
import { type FieldUse, nameOfField, requiredAmong } from '../../core/plan.js';
import { END, PAUSE, type Pull } from '../reading.js';

/** The names in an error come from this many elements. */
const SAMPLED = 100;

/** Looks for an element that has each of some fields. */
class FieldSearch {
  private readonly sample: unknown[] = [];

  private unseen: readonly string[];

  constructor(fields: readonly FieldUse[]) {
    this.unseen = requiredAmong(fields);
  }

  get isDone(): boolean {
    return this.unseen.length === 0;
  }

  see(element: unknown): void {
    if (this.sample.length < SAMPLED) this.sample.push(element);
    if (!isAbsent(element)) this.unseen = this.unseen.filter((field) => !(field in Object(element)));
  }

  /** Throws if there were elements and a field was in none. */
  conclude(): void {
    if (this.isDone || this.sample.length === 0) return;
    const names = this.sample.flatMap((element) =>
      typeof element === 'object' && element !== null ? Object.keys(element) : [],
    );
    throw unknownField(this.unseen[0] as string, [...new Set(names)]);
  }
}

/** Throws unless each field is in one of the elements, or there are none. */
export function requireFieldsIn(length: number, at: (row: number) => unknown, fields: readonly FieldUse[]): void {
  const search = new FieldSearch(fields);
  for (let row = 0; row < length && !search.isDone; row++) search.see(at(row));
  search.conclude();
}

/** Throws unless a frame has these fields, in columns that can be read. */
export function requireFields(frame: Frame, fields: readonly FieldUse[]): void {
  if (fields.length === 0) return;
  if (frame.isTable)
    for (const field of fields)
      (typeof field === 'string' || frame.find(field.optional)) && frame.column(nameOfField(field));
  // One number has the fields that all have.
  else
    requireFieldsIn(
      frame.columns[0]?.layout.dictionary ? frame.length : Math.min(1, frame.length),
      (row) => frame.elementAt(row),
      fields,
    );
}

/** The same elements, with an error at their end if a field was in none. */
export function watchingFields(upstream: Pull, fields: readonly FieldUse[]): Pull {
  if (fields.length === 0) return upstream;
  const search = new FieldSearch(fields);
  return () => {
    const element = upstream();
    if (search.isDone || element === PAUSE) return element;
    if (element === END) search.conclude();
    else search.see(element);
    return element;
  };
}

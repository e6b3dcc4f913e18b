import { type Frame, unknownField, VALUES } from '../../columns/frame.js';
import { isAbsent } from '../../core/missing.js';
import { demandsAmong } from '../../expressions/demands.js';
import { ELEMENT, type FieldUse } from '../../expressions/expression.js';
import { expectedAmong, namesAmong, requiredAmong } from '../../expressions/field-use.js';
import { END, PAUSE, type Pull, type Reading } from '../reading.js';
import { DemandCheck } from './demand-check.js';

/** The names in an error come from this many elements. */
const SAMPLED = 100;

/** Looks for an element that has each of some fields. */
class FieldSearch {
  private readonly sample: unknown[] = [];

  constructor(private unseen: readonly string[]) {}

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
  const search = new FieldSearch(requiredAmong(fields));
  for (let row = 0; row < length && !search.isDone; row++) search.see(at(row));
  search.conclude();
  const check = new DemandCheck(demandsAmong(fields, false));
  for (let row = 0; row < length && !check.isDone; row++) check.see(at(row));
  check.conclude();
}

/** Throws unless a job that reads these fields can start on a frame. */
export function requireReadable(frame: Frame, fields: readonly FieldUse[]): void {
  if (!frame.isTable) frame.column(VALUES);
  if (fields.length === 0 || fields === ELEMENT.fields) return;
  if (frame.isTable) {
    for (const name of requiredAmong(fields)) if (!frame.find(name)) frame.column(name);
    // No job can read a struct but for the fields within it.
    const whole = fields.filter((use) => typeof use === 'string' || use.kind !== 'inner');
    for (const name of namesAmong(whole)) if (frame.find(name)) frame.column(name);
  }
  // One number has the fields that all have.
  else
    requireFieldsIn(
      frame.columns[0]?.layout.dictionary ? frame.length : Math.min(1, frame.length),
      (row) => frame.elementAt(row),
      requiredAmong(fields),
    );
}

/** The same elements, with an error at their end if a field was in none. Each is looked at once the job is done with it. */
export function watchingFields(
  reading: Reading,
  upstream: Pull,
  fields: readonly FieldUse[],
  check: DemandCheck = new DemandCheck(demandsAmong(fields, false)),
): Pull {
  const searches = [new FieldSearch(expectedAmong(fields)), check].filter(({ isDone }) => !isDone);
  reading.watchers.push(...searches);
  return searches.reduce(watching, upstream);
}

function watching(upstream: Pull, search: FieldSearch | DemandCheck): Pull {
  let last = PAUSE;
  return () => {
    if (!search.isDone && last !== PAUSE) search.see(last);
    last = upstream();
    if (last === END) search.conclude();
    return last;
  };
}

/** As `watchingFields`, for a source that has been found to have the fields that no function may write. */
export function watchingWrittenFields(reading: Reading, upstream: Pull, fields: readonly FieldUse[]): Pull {
  return requiredAmong(fields).length < expectedAmong(fields).length
    ? watchingFields(reading, upstream, fields)
    : upstream;
}

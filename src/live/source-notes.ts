import { type Frame, unknownField } from '../columns/frame.js';
import { kindsIn } from '../columns/source-kinds.js';
import type { ColumnKinds } from '../core/bytes.js';
import { isAbsent } from '../core/missing.js';
import { demandsAmong, NO_DEMANDS } from '../expressions/demands.js';
import type { FieldUse } from '../expressions/expression.js';
import { expectedBy, requiredAmong } from '../expressions/field-use.js';
import { DemandCheck } from '../run/sources/demand-check.js';

const NO_COLUMNS = /* @__PURE__ */ new Map<string, string | undefined>();

/** What one job would have known of the whole source, gathered over an accumulator's calls. */
export class SourceNotes {
  /** The fields that some element must have, and none has had yet. */
  unseen: readonly string[];
  /** The fields of the first element, while there are any of those. */
  private seen: string[] | undefined;
  /** The kind of typed array that each column has had in every batch. Elements that came as objects leave none. */
  private columns: Map<string, string | undefined> | undefined;

  /** The search for the fields within fields, until a source has been added. */
  private within: DemandCheck;

  constructor(fields: readonly FieldUse[]) {
    this.unseen = requiredAmong(fields);
    this.within = new DemandCheck({ ...demandsAmong(fields, false), comparisons: [] });
  }

  /** What a job that reads these fields expects of the next source. Objects may lack a field or a type that others had, whereas a table may not. */
  expectedOf(fields: readonly FieldUse[], isTable: boolean): readonly FieldUse[] {
    return fields.flatMap((field): FieldUse | [] => {
      if (typeof field === 'object' && field.kind === 'demand')
        return (field.demand.kind === 'presence' ? !this.within.isDone : isTable) ? field : [];
      const name = expectedBy(field);
      return isTable || name === undefined || this.unseen.includes(name) ? field : { kind: 'optional', name };
    });
  }

  readonly kinds: ColumnKinds = (name) => this.columns?.get(name);

  /** Notes an element that has been added. */
  noteElement(element: unknown): void {
    this.columns = NO_COLUMNS;
    if (this.unseen.length > 0) this.lookForFields(element);
    if (!this.within.isDone) this.within.see(element);
  }

  private lookForFields(element: unknown): void {
    this.seen ??= typeof element === 'object' && element !== null ? Object.keys(element) : [];
    if (!isAbsent(element)) this.unseen = this.unseen.filter((field) => !(field in Object(element)));
  }

  /** Notes a source that has been added, and so has every field. `frame` is given where its own rows were. */
  noteSource(frame: Frame | undefined): void {
    const kinds = kindsIn(frame);
    this.unseen = [];
    if (!this.within.isDone) this.within = new DemandCheck(NO_DEMANDS);
    this.columns ??= new Map(frame?.names.map((name) => [name, kinds(name)]));
    for (const [name, kind] of this.columns) if (kinds(name) !== kind) this.columns.delete(name);
  }

  /** Throws as a job would, if there have been elements and some field was in none. */
  requireFields(): void {
    if (this.seen !== undefined && this.unseen.length > 0) throw unknownField(this.unseen[0] as string, this.seen);
    this.within.conclude();
  }
}

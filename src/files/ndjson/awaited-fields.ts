import type { Path } from '../../expressions/demands.js';
import { ownField } from './shape.js';

/** A field that some line should have. */
export interface AwaitedField {
  /** The ways in which a line may have it. A name with a dot may be one field, or a field within another. */
  readonly paths: readonly Path[];
  /** The error if no line has it, unless that may be right. */
  refusal(): Error | undefined;
}

/** The fields that a job or the options name, until a line has had them. A misspelt one never comes. */
export class AwaitedFields {
  constructor(public unseen: readonly AwaitedField[]) {}

  /** Notes what `JSON.parse` gave for a line. */
  see(line: object): void {
    const isThere = ({ paths }: AwaitedField): boolean =>
      paths.some((path) => path.reduce(ownField, line) !== undefined);
    if (this.unseen.some(isThere)) this.unseen = this.unseen.filter((field) => !isThere(field));
  }

  /** Throws for the first that no line has had. */
  conclude(): void {
    for (const field of this.unseen) {
      const refusal = field.refusal();
      if (refusal !== undefined) throw refusal;
    }
  }
}

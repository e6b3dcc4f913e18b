import type { Machine } from '../wasm/machine.js';
import type { Layout, Series, Slice, Vector } from './series.js';

const ABSENCE = '\0absence';

/** The name of the column that tells where the rows lack a field, as against having `null` for it. */
export const absenceName = (name: string): string => `${name}${ABSENCE}`;

/** The field that such a name is for. */
export const absenceNamed = (name: string): string | undefined =>
  name.endsWith(ABSENCE) ? name.slice(0, -ABSENCE.length) : undefined;

/** The column of a field that some rows lack. Its value there is `undefined`. */
export class SparseSeries implements Series {
  readonly isSparse = true;
  readonly stored: Slice | undefined;

  /** @param absence Given unless the values tell by themselves, as doubles do: a column that is missing in the same manner. */
  constructor(
    readonly values: Series,
    readonly absence?: Series,
  ) {
    this.stored = absence ? undefined : values.stored;
  }

  get length(): number {
    return this.values.length;
  }

  get layout(): Layout {
    return this.values.layout;
  }

  renewed(mayRepeat?: boolean): Series {
    return new SparseSeries(this.values.renewed?.(mayRepeat) ?? this.values, this.absence);
  }

  at(row: number): unknown {
    const value = this.values.at(row);
    return value === null && this.absence !== undefined && this.absence.at(row) === undefined ? undefined : value;
  }

  read(start: number, end: number): Slice {
    return this.values.read(start, end);
  }

  load(machine: Machine, start: number, end: number): Vector | undefined {
    return this.values.load?.(machine, start, end);
  }
}

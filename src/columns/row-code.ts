import type { Series } from './series.js';
import { isNamedApart } from './series.js';

/** Generating code takes about as long as building this many rows without it. */
export const ROWS_WORTH_CODE = 1024;
/** A wider literal would be a dictionary in V8 anyway. */
const WIDEST_LITERAL = 128;

/** How generated code reads the element in row `row` of some columns. */
export interface RowCode {
  /** An expression in `row` and the parameters. */
  readonly element: string;
  readonly parameters: readonly string[];
  /** What the parameters are to be. */
  readonly columns: readonly unknown[];
}

/** The code for rows with these fields; or, without `names`, for the values of one column. */
export function rowCode(columns: readonly Series[], names: readonly string[] | undefined): RowCode | undefined {
  if (columns.length > WIDEST_LITERAL || columns.some(isNamedApart)) return undefined;
  const plain = columns.map(({ stored, layout }) =>
    stored?.present || layout.dictionary || layout.dates ? undefined : stored?.values,
  );
  // Past the end of a typed array, the series says what became of it.
  const cells = plain.map((values, i) => (values ? `(v${i}[row] ?? s${i}.at(row))` : `s${i}.at(row)`));
  // Only a computed key makes a field named __proto__.
  const keyOf = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  return {
    element: names ? `({ ${names.map((name, i) => `${keyOf(name)}: ${cells[i]}`).join(', ')} })` : (cells[0] as string),
    parameters: columns.flatMap((_, i) => [`v${i}`, `s${i}`]),
    columns: columns.flatMap((series, i) => [plain[i], series]),
  };
}

import { isNamedApart, type Series, type Slice } from './series.js';

/** Generating code takes about as long as building this many rows without it. */
export const ROWS_WORTH_CODE = 1024;
/** A wider literal would be a dictionary in V8 anyway. */
const WIDEST_LITERAL = 128;

/** The arrays in which a column's values lie as JavaScript sees them, or as codes of `entries`. */
export interface DirectAccess extends Slice {
  readonly entries: unknown[] | undefined;
}

/** Those of a column, if it has such. Many strings are left as bytes until they are read. */
export function directAccessTo({ stored, layout: { dates, dictionary } }: Series): DirectAccess | undefined {
  if (stored === undefined || dates || (dictionary?.isEncoded && dictionary.size > 1024)) return undefined;
  return { values: stored.values, present: stored.present, entries: dictionary?.values };
}

/** How generated code reads an element of some columns: in row `row` of their arrays, which is `start + row` of their series. */
export interface RowCode {
  /** An expression in those two and the parameters. */
  readonly element: string;
  /** The parameters for each column's values and mask. */
  readonly arrays: readonly string[];
  /** The parameters for each column's entries and series. */
  readonly others: readonly string[];
}

/** Whether code can make the rows of some columns. */
export function hasRowCode(columns: readonly Series[]): boolean {
  return columns.length <= WIDEST_LITERAL && !columns.some(isNamedApart);
}

function cellCode(direct: DirectAccess | undefined, i: number, mayShrink: boolean): string {
  const slowly = `s${i}.at(start + row)`;
  if (direct === undefined) return slowly;
  const value = direct.entries ? `e${i}[v${i}[row]]` : `v${i}[row]`;
  // Past the end of a typed array, the series says what became of it.
  const quickly = mayShrink ? `(${value} ?? ${slowly})` : value;
  return direct.present ? `(p${i}[row] === 0 ? ${slowly} : ${quickly})` : quickly;
}

/** The code for rows with these fields; or, without `names`, for the values of one column. */
export function rowCode(
  direct: readonly (DirectAccess | undefined)[],
  names: readonly string[] | undefined,
  mayShrink: boolean,
): RowCode {
  const cells = direct.map((each, i) => cellCode(each, i, mayShrink));
  // Only a computed key makes a field named __proto__.
  const keyOf = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
  return {
    element: names ? `({ ${names.map((name, i) => `${keyOf(name)}: ${cells[i]}`).join(', ')} })` : (cells[0] as string),
    arrays: direct.flatMap((_, i) => [`v${i}`, `p${i}`]),
    others: direct.flatMap((_, i) => [`e${i}`, `s${i}`]),
  };
}

/** What the `arrays` of that code are to be. */
export const arraysOf = (direct: readonly (Slice | undefined)[]): unknown[] =>
  direct.flatMap((each) => [each?.values, each?.present]);

/** What its `others` are to be. */
export const othersOf = (direct: readonly (DirectAccess | undefined)[], columns: readonly Series[]): unknown[] =>
  columns.flatMap((series, i) => [direct[i]?.entries, series]);

// How console.log and util.inspect show tables and columns.

import type { InspectOptions, inspect as nodeInspect } from 'node:util';
import { isDigits } from '../core/digits.js';
import { messageOf } from '../core/errors.js';
import { isDate } from '../core/kinds.js';
import { listBy } from '../core/list-by.js';
import { isAbsent } from '../core/missing.js';
import { aligned, clipped, countOf, printable } from '../core/terminal-text.js';

/** What Node passes to an object's own way of printing. `depth` is how many more levels may be shown. */
export type InspectArguments = [depth: number | null, options: InspectOptions, inspect: typeof nodeInspect];

/** Values that can be read by their position. */
interface Values {
  readonly length: number;
  at(index: number): unknown;
}

/** The columns of a table, which are all of one length. */
export type PrintedColumns = readonly (readonly [name: string, values: Values])[];

/** A table with more rows or columns than these is cut in the middle, down to `SHOWN_AT_EACH_END`. The days of a month fit. */
const [MOST_ROWS, MOST_COLUMNS, SHOWN_AT_EACH_END] = [40, 21, 10];
const WIDEST_CELL = 48;
const GAP = '…';

/** The positions that are shown, with `undefined` where some are left out. */
function positionsOf(count: number, most: number): (number | undefined)[] {
  const run = (first: number, length: number): number[] => listBy(length, (i) => first + i);
  if (count <= most) return run(0, count);
  return [...run(0, SHOWN_AT_EACH_END), undefined, ...run(count - SHOWN_AT_EACH_END, SHOWN_AT_EACH_END)];
}

/** Printing must not throw, even for data that was released. */
function orItsError(kind: string, print: () => string): string {
  try {
    return print();
  } catch (error) {
    return `[${kind}: ${printable(messageOf(error))}]`;
  }
}

const isNumeric = (value: unknown): boolean =>
  typeof value === 'number' || typeof value === 'bigint' || isDigits(value);

function rowsText(columns: PrintedColumns, length: number, inspect: typeof nodeInspect): string {
  const rows = positionsOf(length, MOST_ROWS);
  const cellOf = (value: unknown): string => {
    const text = inspect(value, { breakLength: Infinity, compact: true, depth: 1, maxArrayLength: WIDEST_CELL });
    return isNumeric(value) || isDate(value) ? printable(text) : clipped(text, WIDEST_CELL);
  };
  const shown = positionsOf(columns.length, MOST_COLUMNS).map((position) => {
    const [name, column] = columns[position ?? -1] ?? [GAP];
    const values = rows.map((row) => (row === undefined ? undefined : column?.at(row)));
    const cells = values.map((value, i) => (column === undefined || rows[i] === undefined ? GAP : cellOf(value)));
    const alignsLeft = values.some((value) => !isAbsent(value) && !isNumeric(value));
    return { cells: [clipped(name, WIDEST_CELL), ...cells], alignsLeft };
  });
  return aligned(
    listBy(rows.length + 1, (line) => shown.map(({ cells }) => cells[line] as string)),
    (column) => shown[column]?.alignsLeft === true,
  );
}

/** A table's size, and then its rows under the names of its columns. */
export function printedTable(columnsOf: () => PrintedColumns, ...[depth, , inspect]: InspectArguments): string {
  return orItsError('Table', () => {
    const columns = columnsOf();
    const length = columns[0]?.[1].length ?? 0;
    const size = `Table: ${countOf(length, 'row')}, ${countOf(columns.length, 'column')}`;
    if (depth !== null && depth < 0) return `[${size}]`;
    return columns.length === 0 ? size : `${size}\n${rowsText(columns, length, inspect)}`;
  });
}

/** A column in the form that Node gives a typed array. */
export function printedColumn(column: Values, ...[depth, options, inspect]: InspectArguments): string {
  return orItsError('Column', () => {
    const { length } = column;
    if (depth !== null && depth < 0) return `[Column(${length})]`;
    // Node says how many more items an array has, and reads none of them.
    const values: unknown[] = Object.assign([], { length });
    for (let i = 0; i < Math.min(length, options.maxArrayLength ?? Infinity); i++) values[i] = column.at(i);
    return `Column(${length}) ${inspect(values, { ...options, depth })}`;
  });
}

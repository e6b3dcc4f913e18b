// The tables that the library makes: plain objects of columns, with methods that are not enumerable. So a table still
// equals, spreads and clones as its columns alone.

import { printedTable } from '#printing';
import { listBy } from '../core/list-by.js';
import { SeriesColumn } from './column.js';
import { type Frame, frameOf, IS_TABLE } from './frame.js';
import type { InspectArguments } from './node-printing.js';

/** The table's columns as they are now, since a user may add or replace some. */
const frameOfTable = (table: object): Frame => frameOf(table) as Frame;

/** Rows are made this many at a time. A loop over them may release the table or never end, so the columns are not held meanwhile. */
const ROWS_AT_ONCE = 256;

function* rows(this: object): Generator<unknown, void, void> {
  const frame = frameOfTable(this);
  frame.expectRows(frame.length);
  for (let start = 0; start < frame.length; start += ROWS_AT_ONCE) {
    frame.hold()();
    const length = Math.min(ROWS_AT_ONCE, frame.length - start);
    yield* listBy(length, (i) => frame.elementAt(start + i));
  }
}

function toJSON(this: object): unknown[] {
  return [...rows.call(this)];
}

function print(this: object, ...args: InspectArguments): string {
  return printedTable(
    () => {
      const frame = frameOfTable(this);
      frame.hold()();
      return frame.columns.map((series, i) => [frame.names[i] as string, new SeriesColumn(series)]);
    },
    ...args,
  );
}

const hidden = (value: unknown): PropertyDescriptor => ({ value, configurable: true, writable: true });

const METHODS: readonly (readonly [PropertyKey, PropertyDescriptor])[] = [
  [IS_TABLE, hidden(true)],
  [Symbol.iterator, hidden(rows)],
  [Symbol.for('nodejs.util.inspect.custom'), hidden(print)],
  ['toJSON', hidden(toJSON)],
];

/** The table of some named columns. It is iterable by its rows, prints as rows, and gives its rows to `JSON.stringify`. */
export function madeTable(columns: Iterable<readonly [name: string, column: unknown]>): Record<string, unknown> {
  const table: Record<string, unknown> = Object.fromEntries(columns);
  // A column may be named toJSON, and must not be lost.
  for (const [key, method] of METHODS) if (!Object.hasOwn(table, key)) Object.defineProperty(table, key, method);
  return table;
}

// The tables that the library makes: plain objects of columns, with methods that are not enumerable. So a table still
// equals, spreads and clones as its columns alone.

import { printedTable } from '#printing';
import { SeriesColumn } from './column.js';
import { type Frame, frameOf, IS_TABLE } from './frame.js';
import type { InspectArguments } from './node-printing.js';

/** The table's columns as they are now, since a user may add or replace some. */
const frameOfTable = (table: object): Frame => frameOf(table) as Frame;

function* rows(this: object): Generator<unknown, void, void> {
  const frame = frameOfTable(this);
  frame.expectRows(frame.length);
  for (let row = 0; row < frame.length; row++) {
    // The loop that takes the rows may release the table, or never end, so the columns are checked and not held.
    frame.hold()();
    yield frame.elementAt(row);
  }
}

function toJSON(this: object): unknown[] {
  const frame = frameOfTable(this);
  frame.hold()();
  frame.expectRows(frame.length);
  return Array.from({ length: frame.length }, (_, row) => frame.elementAt(row));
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
export function tableOf(columns: Iterable<readonly [name: string, column: unknown]>): Record<string, unknown> {
  const table: Record<string, unknown> = Object.fromEntries(columns);
  // A column may be named toJSON, and must not be lost.
  for (const [key, method] of METHODS) if (!Object.hasOwn(table, key)) Object.defineProperty(table, key, method);
  return table;
}

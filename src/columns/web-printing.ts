// A browser's console has no hook for printing, so a page is spared the code.

import type * as node from './node-printing.js';

/** Only Node calls this. */
export const printedTable: typeof node.printedTable = () => 'Table';

/** Only Node calls this. */
export const printedColumn: typeof node.printedColumn = () => 'Column';

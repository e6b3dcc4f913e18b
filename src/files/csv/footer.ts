import type { ByteStream } from '../text/byte-stream.js';
import type { CsvType } from '../text/cells.js';
import { LF } from '../text/lines.js';
import { LONGEST_ROW } from '../text/ranges.js';
import { positionOf } from './names.js';
import type { CsvRange, Trailer } from './range.js';
import { lastQuoteIn } from './ranges.js';
import { type Row, rowsFrom } from './sample-rows.js';
import { afterLastRow, type Dialect } from './syntax.js';
import { firstNoteAmong, isOrdinary, mayFollowTotals, totalsLabelOf } from './table-rules.js';

/** How many of a table's last bytes are searched for totals and notes. A table of up to `WHOLE_BYTES` is searched whole. */
const [JUDGED_BYTES, WHOLE_BYTES] = [2 ** 13, 2 ** 15];

/** In a brief look, a table that ends in more than so many ordinary rows has no footer. */
const BRIEF_ROWS = 2;

/** The options that bear on where a table ends. */
export interface FooterOptions {
  readonly skipFooter?: number | undefined;
  readonly types?: Readonly<Record<string, CsvType | undefined>> | undefined;
}

/** Where a table ends. Its offsets count from its first row. */
export interface Footer {
  /** The offset of the rows that `skipFooter` leaves out. */
  readonly end: number;
  readonly notes: Trailer | undefined;
  readonly totals: (Trailer & { readonly column: number; readonly text: string }) | undefined;
}

/** All that is left of a stream, unless that is `size` bytes or more and has several rows above the footer. */
async function restOf(
  stream: ByteStream,
  dialect: Dialect,
  skipFooter: number,
  size: number,
): Promise<Uint8Array | undefined> {
  for (let wanted = size; ; wanted *= 4) {
    const ahead = await stream.peek(wanted);
    if (ahead.length < wanted) return ahead;
    let [rows, reached] = [0, 0];
    for (const { end } of rowsFrom(ahead, 0, dialect)) {
      if (++rows > skipFooter + 8) return undefined;
      reached = end;
    }
    if (wanted - reached > LONGEST_ROW) return undefined;
  }
}

/** More than `count` of a file's last rows, from some bytes that start with a row and all that follows them. */
function lastRows(
  bytes: Uint8Array,
  rest: Uint8Array,
  dialect: Dialect,
  count: number,
  leastReach: number,
): [rows: Row[], offset: number, length: number] {
  for (let reach = Math.max(256, leastReach); ; reach *= 4) {
    const before = bytes.subarray(0, Math.max(0, bytes.length - reach));
    const offset = afterLastRow(before, lastQuoteIn(before, dialect), dialect);
    const text = new Uint8Array(bytes.length - offset + rest.length + 1).fill(LF);
    text.set(bytes.subarray(offset));
    text.set(rest, bytes.length - offset);
    const rows = [...rowsFrom(text, 0, dialect, true)];
    if (offset === 0 || rows.length > count + 2) return [rows, offset, text.length];
  }
}

/** The footer of a file, if the table ends in the rows that were just read from its stream or soon after them. */
export async function findFooter(
  bytes: Uint8Array,
  start: number,
  stream: ByteStream,
  { dialect, names }: Pick<CsvRange, 'dialect' | 'names'>,
  { skipFooter = 0, types = {} }: FooterOptions,
  isBrief: boolean,
): Promise<Footer | undefined> {
  const [width, isFirst] = [names.length, start === 0];
  const rest = await restOf(stream, dialect, skipFooter, isFirst ? WHOLE_BYTES : JUDGED_BYTES);
  if (rest === undefined) return undefined;
  if (
    isBrief &&
    skipFooter === 0 &&
    lastRows(bytes, rest, dialect, BRIEF_ROWS, 0)[0].every((row) => isOrdinary(row, width))
  )
    return { end: start + bytes.length + rest.length + 1, notes: undefined, totals: undefined };
  const reach = bytes.length + rest.length <= WHOLE_BYTES ? WHOLE_BYTES : JUDGED_BYTES;
  const [all, from, length] = lastRows(bytes, rest, dialect, skipFooter, reach);
  const offset = start + from;
  const rows = all.slice(0, Math.max(0, all.length - skipFooter));
  const end = offset + (all[rows.length]?.start ?? length);
  const trailerAt = (position: number): Trailer | undefined =>
    rows[position] && { start: offset + rows[position].start, skipFooter: all.length - position };
  const judged = Math.max(0, rows.length - 64);
  const firstNote = judged + firstNoteAmong(rows.slice(judged), width);
  const isWhole = isFirst && bytes.length + rest.length <= WHOLE_BYTES;
  let totals: Footer['totals'];
  for (let i = rows.length - 1; i >= judged; i--) {
    const row = rows[i] as Row;
    const column = totalsLabelOf(row, rows.slice(0, i), isWhole);
    const text = row.written.join(String.fromCharCode(dialect.delimiter)).trim();
    // Declaring the type of the label says that the row is meant.
    if (Object.keys(types).some((name) => positionOf(name, names) === column)) break;
    if (column !== undefined && column < width) totals = { ...(trailerAt(i) as Trailer), column, text };
    else if (i < firstNote && !mayFollowTotals(row)) break;
  }
  return { end, notes: trailerAt(firstNote), totals };
}

import { isValue } from './evidence.js';
import { CR, cellsBetween, LF, separatorsOfRow } from './syntax.js';

const LABEL = /^(grand |sub)?totals?:?$/i;

/** How many of a file's last bytes are looked at. */
export const TAIL_BYTES = 4096;

/** The column that labels the last row of these bytes as totals, if one does and all else in the row is numbers. */
export function totalsLabelIn(tail: Uint8Array, delimiter: number): number | undefined {
  let end = tail.length;
  while (end > 0 && ((tail[end - 1] as number) <= 32 || tail[end - 1] === delimiter)) end--;
  const start = 1 + Math.max(tail.lastIndexOf(LF, end - 1), tail.lastIndexOf(CR, end - 1));
  const cells = cellsBetween(tail, separatorsOfRow(tail, start, delimiter) ?? []);
  const [label = '', ...figures] = cells.filter((cell) => cell !== '');
  return LABEL.test(label) && figures.length > 0 && figures.every(isValue) ? cells.indexOf(label) : undefined;
}

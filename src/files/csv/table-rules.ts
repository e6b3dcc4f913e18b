// The rules by which a table is told from what stands above and below it. Each has its name and its reason.
import { booleanIn, isValue } from '../text/cells.js';
import { amountIn, numeralIn } from '../text/numbers.js';
import { hasWidth, type Row } from './sample-rows.js';

/** What a cell looks like. A figure has digits and no letters, as a time of day, a percentage or an age group has. */
type Look = 'nothing' | 'number' | 'date' | 'boolean' | 'figure' | 'address' | 'text';

function lookOf(cell = ''): Look {
  if (!/[\p{L}\p{N}]/u.test(cell) || /^(#?n\/a|na|nan|null)$/i.test(cell)) return 'nothing';
  if (booleanIn(cell) !== undefined) return 'boolean';
  if (isValue(cell)) return (numeralIn(cell, '.') ?? numeralIn(cell, ',')) ? 'number' : 'date';
  if (!/\p{L}/u.test(cell)) return 'figure';
  return /^(https?:\/\/\S+|[^\s@]+@[^\s@]+\.\w+)$/.test(cell) ? 'address' : 'text';
}

const most = <Item>(items: readonly Item[], test: (item: Item) => boolean): boolean =>
  2 * items.filter(test).length > items.length;

/** What most cells of a column look like. */
function lookOfColumn(rows: readonly Row[], column: number): Look {
  const looks = rows
    .slice(0, 24)
    .map(({ cells }) => lookOf(cells[column]))
    .filter((look) => look !== 'nothing');
  if (looks.length === 0) return 'nothing';
  return [...new Set(looks)].find((look) => most(looks, (other) => other === look)) ?? 'text';
}

const isYear = (cell = ''): boolean => /^(1[6-9]|2[01])\d\d$/.test(cell);
const isSameAs = (row: Row, other: Row): boolean => row.cells.every((cell, i) => cell === other.cells[i]);
const hasValues = (row: Row): boolean => row.cells.some((cell) => !isYear(cell) && isValue(cell));

/** A cell that comes again in its column is a value of it, unless that is the header being repeated. */
function recurs(row: Row, column: number, below: readonly Row[]): boolean {
  return below.some((other) => other.cells[column] === row.cells[column] && !isSameAs(row, other));
}

/** A word or a date above a column of other values is its name. */
function namesColumn(row: Row, column: number, below: readonly Row[]): boolean {
  const look = lookOf(row.cells[column]);
  if (look === 'nothing' || look === 'number' || look === 'figure') return false;
  return !['nothing', 'text', look].includes(lookOfColumn(below, column)) && !recurs(row, column, below);
}

const namesAnyColumn = (row: Row, below: readonly Row[]): boolean =>
  row.cells.some((_, column) => namesColumn(row, column, below));

function stepsOf({ cells }: Row, columns: readonly number[]): number[] {
  const numbers = columns.map((column) => Number(cells[column]?.replace(',', '.').replace('%', '') || NaN));
  return numbers.slice(1).map((number, i) => number - (numbers[i] as number));
}

const isEven = ([first = NaN, ...rest]: readonly number[]): boolean =>
  rest.length > 0 && rest.every((step) => Math.abs(step - first) <= 1e-9 * Math.abs(first));

/** Whether the numbers in some columns of a row form a scale: three in even steps, two years running, or five that rise. */
function isScale(row: Row, columns: readonly number[]): boolean {
  const steps = stepsOf(row, columns);
  const [first = NaN] = steps;
  const areYears = columns.every((column) => isYear(row.cells[column]));
  if (steps.length === 1) return areYears ? Math.abs(first) === 1 : row.cells.join() === '0,1';
  return (
    (isEven(steps) && (first > 0 || (areYears && first < 0))) || (steps.length > 3 && steps.every((step) => step > 0))
  );
}

/** Wide tables are headed by years above other numbers, by even steps beside a label, or by a scale that the rows below do not repeat. */
function areHeadings(row: Row, columns: readonly number[], below: readonly Row[]): boolean {
  const holdsYears = (column: number): boolean => most(below, ({ cells }) => isYear(cells[column]));
  if (columns.every((column) => isYear(row.cells[column])) && !columns.every(holdsYears)) return true;
  // The labels of a wide table stand before its scale. Text after the numbers, above other text, is a value.
  const isText = (column: number): boolean =>
    lookOf(row.cells[column]) === 'text' && lookOfColumn(below, column) === 'text';
  if (columns[0] === 0 && [...row.cells.keys()].some(isText)) return false;
  // pandas calls a lone column 0.
  if (row.cells.length === 1)
    return row.cells[0] === '0' && !below.every(({ cells }) => /^-?\d+$/.test(cells[0] ?? ''));
  const isRepeated = most(below, (other) => isScale(other, columns));
  return isScale(row, columns) && (!isRepeated || (columns.length < row.filled && isEven(stepsOf(row, columns))));
}

/** Whether a row holds names, or values like those below it; `'unclear'` if its cells do not tell, as in a table of text. */
export function roleOf(row: Row, below: readonly Row[]): 'names' | 'values' | 'unclear' {
  const columns = [...row.cells.keys()];
  const alike = columns.filter((column) => {
    const look = lookOf(row.cells[column]);
    if (look === 'text' || look === 'nothing') return false;
    return below.length === 0 ? look === 'number' : look === lookOfColumn(below, column);
  });
  if (alike.length === 0) {
    if (namesAnyColumn(row, below)) return 'names';
    const repeated = columns.filter((column) => lookOf(row.cells[column]) === 'text' && recurs(row, column, below));
    return row.filled > 1 && 2 * repeated.length >= row.filled ? 'values' : 'unclear';
  }
  // A matrix leaves its corner empty.
  const hasCorner = row.cells[0] === '' && below.length > 0 && below.every(({ cells }) => cells[0] !== '');
  if (hasCorner || areHeadings(row, alike, below)) return 'names';
  // One word among measurements is more likely a stray than a name.
  const measurements = alike.filter((column) => /\d[.,]\d/.test(row.cells[column] as string)).length;
  const names = columns.filter((column) => namesColumn(row, column, below)).length;
  return names > 0 && names >= measurements ? 'names' : 'values';
}

/** How many cells most rows have, the larger of two numbers that are as common; and how many of those are ever filled. */
export function usualShape(rows: readonly Row[]): { length: number; width: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const length = [...counts].sort(([a, timesA], [b, timesB]) => timesB - timesA || b - a)[0]?.[0] ?? 0;
  return { length, width: Math.max(0, ...rows.map(({ cells, filled }) => (cells.length === length ? filled : 0))) };
}

/** Where a table starts among some rows. */
export interface Top {
  readonly top: number;
  /** Given if it could just as well start there. */
  readonly rival?: number | undefined;
}

/** The header of a table whose first rows leave their last cells empty: the widest row that names a column, or the first that fits. */
function sparseHeader(rows: readonly Row[], full: number, fitting: readonly Row[]): number {
  const above = rows.slice(0, full);
  const widest = (among: readonly Row[]): Row | undefined => [...among].sort((a, b) => b.filled - a.filled)[0];
  const naming = widest(above.filter((row, i) => row.filled > 1 && namesAnyColumn(row, rows.slice(i + 1))));
  let top = rows.indexOf(naming ?? fitting.find(({ filled }) => filled > 1) ?? (widest(above) as Row));
  while (fitting.includes(rows[top - 1] as Row) && roleOf(rows[top] as Row, rows.slice(top + 1)) === 'values') top--;
  return top;
}

/** Where a table starts, after any titles. Only lines that cannot be its rows are passed over. */
export function topOf(rows: readonly Row[]): Top {
  const { length, width } = usualShape(rows);
  const full = rows.findIndex(({ filled }) => filled >= width);
  const [row, above, below] = [rows[full] as Row, rows.slice(0, full), rows.slice(full + 1)];
  const [next, ...rest] = below;
  // A title that happens to hold delimiters stands alone above a blank line.
  if (next?.followsBlank && next.filled >= width && !hasValues(next) && roleOf(next, rest) === 'names')
    return { top: full + 1 };
  if (full === 0) return { top: 0 };
  // A spreadsheet pads its titles to the table's length. So do rows pad themselves, but no blank line parts them.
  const blockStart = Math.max(0, ...rows.slice(0, full + 1).map(({ followsBlank }, i) => (followsBlank ? i : 0)));
  const fitting = above.slice(blockStart).filter(({ cells }) => cells.length === length);
  const fullest = Math.max(0, ...fitting.map(({ filled }) => filled));
  const resembleRows = fullest > 0 && !most(below, ({ filled }) => filled > fullest);
  const widest = Math.max(...above.map(({ filled }) => filled));
  const earlier = sparseHeader(rows, full, fitting);
  const role = roleOf(row, below);
  if (role === 'values') {
    const areTitles = widest === 1 && !resembleRows && (fitting.length === 0 || width > 2);
    return { top: areTitles ? full : earlier };
  }
  if (role === 'names' && fullest > 1 && !namesAnyColumn(row, below)) {
    // Years and scales are weaker signs than the words of a row above.
    if (resembleRows) return { top: earlier };
    return { top: full, rival: row.cells.filter(isValue).length < 2 ? earlier : undefined };
  }
  if (role === 'names') {
    const namesOthers = namesAnyColumn(rows[earlier] as Row, rows.slice(earlier + 1));
    // A row just above that names a column which this one leaves bare is half of the header.
    const isHalf =
      earlier === full - 1 && row.cells.some((cell, column) => cell === '' && rows[earlier]?.cells[column]);
    const hasRival = fitting.length > 0 && (isHalf || (resembleRows && fitting.length > 1 && namesOthers));
    return { top: full, rival: hasRival && fullest > 1 ? earlier : undefined };
  }
  if (resembleRows && (fitting.length > 1 || fullest > 1)) return { top: earlier };
  if (!row.followsBlank && widest > Math.max(1, width - 2) && (next === undefined || !hasValues(next)))
    return { top: earlier };
  return { top: full, rival: (resembleRows || fullest > 1) && !hasValues(row) ? earlier : undefined };
}

/** Other names after a blank line start another table, or show that all above was a preamble. */
export function laterHeader(rows: readonly Row[], top: number): number | undefined {
  const found = rows.findIndex((row, i) => {
    if (i < top + 2 || !row.followsBlank || rows[i - 1]?.followsBlank || isSameAs(row, rows[top] as Row)) return false;
    const below = rows.slice(i + 1);
    const isAllText = row.cells.slice(0, row.filled).every((cell) => lookOf(cell) === 'text');
    return (
      isAllText && row.filled > 1 && most(below, (other) => hasWidth(other, row.filled)) && namesAnyColumn(row, below)
    );
  });
  return found < 0 ? undefined : found;
}

/**
 * Whether a line that starts with # and has the table's width is its header, though the rows after it could be a table too.
 * `undefined` where nothing tells.
 */
export function isMarkedHeader(line: Row, after: readonly Row[]): boolean | undefined {
  const [first, ...below] = after;
  // A column of numbers is often called just that.
  if (first === undefined || (line.cells[0] === '#' && line.filled > 1)) return true;
  const role = roleOf(first, below);
  if (role !== 'unclear') return role === 'values' && roleOf(line, after) !== 'unclear';
  if (namesAnyColumn(line, after) || !/^#+\s/.test(line.cells[0] as string)) return true;
  // Prose has a space after its commas.
  const isSpaced = ({ written }: Row): boolean => written.slice(1).every((cell) => cell.startsWith(' '));
  return line.cells.length === 1 || (isSpaced(line) && !isSpaced(first)) ? false : undefined;
}

const TOTAL =
  '(grand |sub-?)?totals?|gesamt(summe)?|insgesamt|summ[ea]|totaa?l[et]?|total g[eé]n[eé]ral|razem|yhteensä|итого|всего|[合総总][計计]';
const TOTAL_LABEL = new RegExp(`^(${TOTAL}) ?:?$`, 'iu');
const TOTAL_WORD = new RegExp(`(^|\\s)(${TOTAL}|sum)([\\s:]|$)`, 'iu');

const numberIn = (cell = ''): number =>
  Number((amountIn(cell, '.') ?? amountIn(cell, ','))?.text ?? (lookOf(cell) === 'nothing' ? 0 : NaN));

/**
 * Whether some number in a row is the sum of its column. Shares and averages beside a sum may be anything. Where `above` is only
 * the end of a long table, a number counts that is at least the sum of those, as no ordinary row's would be.
 */
function addsUp(row: Row, above: readonly Row[], isWhole: boolean): boolean {
  return row.cells.some((cell, column) => {
    const [total, terms] = [numberIn(cell), above.map(({ cells }) => numberIn(cells[column]))];
    const sum = terms.reduce((a, b) => a + b, 0);
    const mayBeSum = isWhole
      ? Math.abs(sum - total) <= 1e-9 * Math.abs(total)
      : Math.abs(total) >= Math.abs(sum) && terms.every((term) => 2 * Math.abs(term) < Math.abs(total));
    return terms.filter(Boolean).length > 1 && total !== 0 && mayBeSum;
  });
}

/**
 * The column that labels a row as totals, if one does and all else in it is figures. A label that only hints at totals, or
 * is left empty, counts if the figures add up. So does a hint in a row that leaves a cell empty which all the others fill.
 */
export function totalsLabelOf(row: Row, above: readonly Row[], isWhole: boolean): number | undefined {
  const filled = row.cells.filter((cell) => lookOf(cell) !== 'nothing');
  const isFigure = (cell: string): boolean => isValue(cell) || !Number.isNaN(numberIn(cell));
  const [label = '', ...figures] = filled;
  const gaps = (): number =>
    row.cells.filter(
      (cell, column) => cell === '' && above.length > 0 && above.every(({ cells }) => cells[column] !== ''),
    ).length;
  if (figures.length > 0 && !isFigure(label)) {
    const isPlain = TOTAL_LABEL.test(label) && figures.every((cell) => isFigure(cell) || /^\d/.test(cell));
    const isTotal =
      isPlain || (TOTAL_WORD.test(label) && ((figures.every(isFigure) && gaps() > 0) || addsUp(row, above, isWhole)));
    return isTotal ? row.cells.indexOf(label) : undefined;
  }
  if (above.length < 3 || row.cells[0] !== '' || !filled.every(isFigure)) return undefined;
  // Amounts of both signs may cancel out, so that only the empty cells show the total of a long table.
  const mayCancel = (): boolean =>
    row.cells.some((cell, column) => cell !== '' && above.some(({ cells }) => numberIn(cells[column]) < 0));
  return above.every(({ cells }) => cells[0] !== '') &&
    (addsUp(row, above, isWhole) || (!isWhole && gaps() > 1 && mayCancel()))
    ? 0
    : undefined;
}

/** A note is prose with no value in a cell of its own, or whatever does not fit the table and stands apart from it. */
function isNote(row: Row, before: Row | undefined, width: number, headsNotes: boolean): boolean {
  const fits = hasWidth(row, width);
  if (row.followsBlank && !before?.followsBlank && !(fits && row.filled > 1)) return true;
  const text = row.cells.find(Boolean) as string;
  const isProse = lookOf(text) === 'text' && /[\s:]|^[^\p{L}\p{N}]|^(end|eof)$/iu.test(text);
  if (row.filled === 1) return isProse || lookOf(text) === 'nothing' || (headsNotes && !fits);
  return isProse && !fits && (!hasValues(row) || /:|(\s\S+){3}/.test(text));
}

/** The position of the first note under a table; the number of rows if there is none. */
export function firstNoteAmong(rows: readonly Row[], width: number): number {
  let first = rows.length;
  for (let i = rows.length - 1; i >= 0; i--) {
    const row = rows[i] as Row;
    const isApart = row.followsBlank && !most(rows.slice(i), (other) => hasWidth(other, width) && other.filled > 1);
    // Under a note, prose that happens to have the table's length is a note too.
    const headsProse =
      !hasWidth(row, width) &&
      rows.slice(i + 1, first).every(({ cells }) => cells[0]?.includes(' ') && !cells.some(isValue));
    if (
      (i === first - 1 || isApart || (headsProse && rows.slice(0, i).some(hasValues))) &&
      isNote(row, rows[i - 1], width, first < rows.length)
    )
      first = i;
  }
  return first;
}

/** Whether a row may stand between a table's totals and its end, as an average, a lone cell or one with no value may. */
export function mayFollowTotals({ cells }: Row): boolean {
  const [label = '', ...rest] = cells.filter(Boolean);
  return (
    !rest.some((cell) => /\d/.test(cell)) || /^(average|avg|mean|median|count|min(imum)?|max(imum)?):?$/i.test(label)
  );
}

/** Whether a row is plainly neither a note nor totals, nor one that may follow totals. */
export function isOrdinary(row: Row, width: number): boolean {
  const { cells, filled, followsBlank } = row;
  const mayBeTotals = cells[0] === '' || cells.some((cell) => TOTAL_WORD.test(cell) || TOTAL_LABEL.test(cell));
  return hasWidth(row, width) && filled > 1 && !followsBlank && !mayBeTotals && !mayFollowTotals(row);
}

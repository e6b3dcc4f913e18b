// What the command prints. A file's text is escaped wherever it goes, as a terminal would obey its control characters.

import { aligned, clipped, counted, countOf, printable } from '../core/terminal-text.js';
import type { ParallelOptions } from '../index.js';
import type { ColumnDescription, Description } from './describe.js';

const WIDEST_CELL = 28;

function shown(value: unknown): string {
  if (value instanceof Date)
    return value.toJSON()?.replace(/(T00:00:00)?\.000Z$/, (_, midnight) => (midnight ? '' : 'Z')) ?? 'invalid';
  if (typeof value === 'number') return `${Number.isInteger(value) ? value : Number(value.toPrecision(7))}`;
  return clipped(`${value ?? ''}`, WIDEST_CELL);
}

function cellsOf({ name, type, unsupported, missing, distinct, min, max, mean }: ColumnDescription): string[] {
  return [
    printable(name),
    unsupported ? `${unsupported}, not read` : type,
    missing === undefined ? '' : counted(missing),
    distinct === undefined ? '' : counted(distinct),
    shown(min),
    shown(max),
    shown(min === undefined ? undefined : mean),
  ];
}

/** A description as a table. */
export function asTable({ rows, badRows, columns }: Description): string {
  const lines = [['column', 'type', 'missing', 'about distinct', 'min', 'max', 'mean'], ...columns.map(cellsOf)];
  const left = badRows ? `, and ${counted(badRows)} left out` : '';
  return `${countOf(rows, 'row')}${left}\n${columns.length > 0 ? `\n${aligned(lines, (column) => column < 2)}\n` : ''}`;
}

/** A description as JSON, in which a bigint, an infinity and NaN are strings. */
export function asJson(description: Description): string {
  const isUnwritable = (value: unknown): boolean =>
    typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
  const columns = description.columns.map((column) =>
    column.min === undefined ? { ...column, mean: undefined } : column,
  );
  const json = JSON.stringify(
    { ...description, columns },
    (_, value: unknown) => (isUnwritable(value) ? `${value}` : value),
    2,
  );
  return `${json.split('\n').map(printable).join('\n')}\n`;
}

const BAR_WIDTH = 30;

/** Runs a job with options that draw a progress bar, if there is a terminal to draw it on. */
export async function withProgressBar<Result>(job: (options: ParallelOptions) => Promise<Result>): Promise<Result> {
  const { stderr } = process;
  if (!stderr.isTTY) return job({});
  const onProgress: ParallelOptions['onProgress'] = ({ done, total }) => {
    const filled = total ? Math.round(BAR_WIDTH * Math.min(1, done / total)) : 0;
    stderr.write(`\r${'█'.repeat(filled).padEnd(BAR_WIDTH, '░')} ${counted(done)} rows`);
  };
  return job({ onProgress }).finally(() => stderr.write('\r\x1b[K'));
}

import { decimalSeriesOf } from '../../columns/decimal-series.js';
import { seriesOf } from '../../columns/frame.js';
import type { Series } from '../../columns/series.js';
import type { Digits } from '../../core/digits.js';
import { failure, show } from '../../core/errors.js';
import { KeyMap } from '../../core/key-map.js';
import { isAbsent } from '../../core/missing.js';
import { nearestNumber, rescaled } from '../../exact/decimal.js';
import { typesOption } from '../options.js';
import { scaleOf, unitOf, type ValueKind } from './column-kinds.js';
import type { ParquetField } from './footer.js';
import type { ParquetFile, ReadChunk } from './parquet-file.js';
import { dateOf, fieldReader, type Values } from './script-values.js';
import type { Located, TableColumn } from './table-column.js';

/** What stands for a value where values are told apart. */
function signatureOf(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === 'object' || typeof part === 'boolean') return part;
    return `${typeof part} ${part}`;
  });
}

function castTo(kind: ValueKind, value: unknown, { name }: TableColumn, file: ParquetFile): unknown {
  if (kind === 'bigint') return BigInt(value as number);
  if (kind === 'string') return String(value);
  if (kind !== 'number' || typeof value !== 'bigint') return value;
  if (BigInt(Number(value)) === value) return Number(value);
  const message = `Column '${name}' holds fractions in some files, and no number holds ${show(value)} of ${file.name}. Read those files apart.`;
  throw failure(RangeError, 'VALUE_RANGE', message);
}

function mapPresent(values: Values, convert: (value: never) => unknown): unknown[] {
  return Array.from(values as ArrayLike<unknown>, (value) => (isAbsent(value) ? value : convert(value as never)));
}

/** One column of a table, made of JavaScript values a row group at a time. */
export class ScriptColumn {
  /** What has stood for each key so far: the first equal object, or the digits that a number was made from. */
  private readonly keys = new KeyMap<unknown, unknown>();

  /** @param isKey Whether a job tells its values apart. */
  constructor(
    readonly column: TableColumn,
    private readonly isKey: boolean,
  ) {}

  private firstFor(key: unknown, value: unknown): unknown {
    const first = this.keys.get(key);
    if (first === undefined) this.keys.add(key, value);
    return first ?? value;
  }

  /** A function that gives its next values in a row group. `chunks` is `undefined` if the file lacks it. */
  values({ file }: Located, chunks: readonly ReadChunk[] | undefined): (rows: number) => Values {
    const { column } = this;
    const [kind, field] = [column.kinds.get(file), file.field(column.name)];
    if (kind === undefined || field === undefined || chunks === undefined) return (rows) => new Array(rows).fill(null);
    const { element } = field.tree;
    const asStored = kind.value === 'bigint' && (scaleOf(element) ?? unitOf(element)) !== undefined;
    const options = column.optionsFor(file);
    const take = fieldReader(file, field, chunks, asStored, options);
    return (rows) => {
      const values = take(rows);
      if (kind.value === 'date') return mapPresent(values, (time: number) => dateOf(time, options));
      if (column.value === 'object' && this.isKey)
        return mapPresent(values, (value) =>
          typeof value === 'object' ? this.firstFor(signatureOf(value), value) : value,
        );
      return kind.value === column.value
        ? values
        : mapPresent(values, (value) => castTo(column.value, value, column, file));
    };
  }

  /** The same for a job, to which a decimal column gives its digits too. */
  series(place: Located, chunks: readonly ReadChunk[] | undefined): (rows: number) => Series {
    const { file } = place;
    const { name, kinds, value } = this.column;
    const scale = value === 'number' ? kinds.get(file)?.scale : undefined;
    if (scale === undefined || chunks === undefined) {
      const take = this.values(place, chunks);
      return (rows) => seriesOf(take(rows)) as Series;
    }
    const take = fieldReader(file, file.field(name) as ParquetField, chunks, true, this.column.optionsFor(file));
    return (rows) => {
      const digits = take(rows) as (bigint | null)[];
      if (this.isKey) for (const unscaled of digits) if (unscaled !== null) this.requireOwnNumber({ unscaled, scale });
      return decimalSeriesOf(digits, scale);
    };
  }

  private requireOwnNumber(digits: Digits): void {
    if (digits.unscaled < EXACT_DIGITS && digits.unscaled > -EXACT_DIGITS) return;
    const first = this.firstFor(nearestNumber(digits), digits) as Digits;
    const scale = Math.max(first.scale, digits.scale);
    if (rescaled(first, scale) === rescaled(digits, scale)) return;
    const { name } = this.column;
    const message = `Two decimals of column '${name}' are both the number ${nearestNumber(digits)}, and would be one key. Give ${typesOption(name, 'bigint')} to readParquet.`;
    throw failure(RangeError, 'VALUE_RANGE', message);
  }
}

/** Decimals with fewer digits than this are all different numbers. */
export const EXACT_DIGITS = 1e15;

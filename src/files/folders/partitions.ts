import { failure, show } from '../../core/errors.js';
import type { ColumnRange } from '../../expressions/column-range.js';
import type { ColumnType } from '../../extents/extent.js';
import type { Partition, SchemaField } from '../../scan/reader.js';
import type { ColumnFacts, Remark } from '../guards.js';
import { typesOption } from '../options.js';
import { type CsvType, cellParser, columnTypeOf } from '../text/cells.js';
import { Evidence } from '../text/evidence.js';
import { COMMA } from '../text/lines.js';
import type { Listed } from './listing.js';

/** What Hive, Spark and DuckDB call the folder of a missing value. */
const NO_VALUE = ['', '__HIVE_DEFAULT_PARTITION__', 'NULL'];

/** A column that the names of folders give. */
export interface PartitionColumn extends SchemaField {
  readonly column: ColumnType;
  /** Its value for each file, with a date as its milliseconds. */
  readonly values: readonly unknown[];
  readonly facts: ColumnFacts;
}

/** A name such as 3.10 or 10.04.01 is more likely a version than a number or a date, and would lose digits as one. */
const LIKE_VERSION = /^\d+\.\d+0$|^\d\d?([-.])\d\d?\1\d\d$/;

/** The column of one key, typed as the cells of a CSV file are. But a value of two digits is a number, as months and days are written so. */
export function partitionColumn(
  name: string,
  files: readonly Listed<unknown>[],
  declared: CsvType | undefined,
  timeZone: string,
): PartitionColumn {
  const rules = { missing: undefined, timeZone };
  const cells = files.map(({ cells }) => (NO_VALUE.includes(cells.get(name) ?? '') ? '' : (cells.get(name) as string)));
  const unpadded = declared ? cells : cells.map((cell) => cell.replace(/^0(?=\d$)/, ''));
  const evidence = new Evidence(name, declared, rules);
  for (const [cell, file] of new Map(unpadded.map((cell, i) => [cell, files[i]?.named.name ?? ''])))
    evidence.see(cell, () => ({ cell, file, line: 0 }));
  let format = evidence.formatBy({ delimiter: COMMA, decimal: '.' });
  const facts = evidence.factsBy(format);
  let values = unpadded.map(cellParser(format, rules));
  const misfit = values.indexOf(undefined);
  if (misfit >= 0 && declared !== undefined) {
    const message = `Cannot read ${files[misfit]?.named.name}. Its folder gives ${show(name)} the value ${show(cells[misfit])}, which is not a ${declared}. Leave out ${typesOption(name, declared)}.`;
    throw failure(TypeError, 'VALUE_TYPE', message);
  }
  const isVersion = declared === undefined && cells.some((cell) => LIKE_VERSION.test(cell));
  const isRead = misfit < 0 && !isVersion && format.type !== undefined;
  if (!isRead || format.type === 'string') {
    format = { type: 'string' };
    values = cells.map(cellParser(format, rules));
  }
  const type = format.type === 'excelDate' ? 'date' : (format.type as SchemaField['type']);
  return {
    name,
    type,
    column: columnTypeOf(name, format),
    values,
    facts:
      isRead || facts.type === undefined
        ? facts
        : { type: 'string', remark: isVersion ? versionRemark(name) : undefined },
  };
}

function versionRemark(name: string): Remark {
  const cure = `Give ${typesOption(name, 'number')} to read such values as numbers, or ${typesOption(name, 'string')} to take them as text.`;
  return {
    message: `Column '${name}' is read as text, because its folders have a name that looks like a version. ${cure}`,
    bars: ['order', 'arithmetic'],
  };
}

/** A file's value for a key, as a row has it. */
export function shownValue({ name, column }: PartitionColumn, partition: Partition | undefined): unknown {
  const value = partition?.get(name) ?? null;
  return column.dates && value !== null ? new Date(value as number) : value;
}

/** What a filter can know of a column that has one value. */
export function rangeOfValue(value: unknown): ColumnRange {
  const hasOrder = value !== null && typeof value !== 'boolean';
  return {
    bounds: hasOrder ? [value as number, value as number] : undefined,
    mayBeMissing: value === null,
    mayBePresent: value !== null,
  };
}

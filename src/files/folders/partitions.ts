import type { ColumnType } from '../../columns/extent.js';
import { failure, show } from '../../core/errors.js';
import type { ColumnRange } from '../../expressions/column-range.js';
import type { SchemaField } from '../../run/files/reader.js';
import { type CsvType, cellParser } from '../csv/cells.js';
import { Evidence } from '../csv/evidence.js';
import { columnTypeOf } from '../csv/range.js';
import { COMMA } from '../csv/syntax.js';
import { typesOption } from '../options.js';
import type { Listed } from './listing.js';

/** What Hive, Spark and DuckDB call the folder of a missing value. */
const NO_VALUE = ['', '__HIVE_DEFAULT_PARTITION__', 'NULL'];

/** A column that the names of folders give. */
export interface PartitionColumn extends SchemaField {
  readonly column: ColumnType;
  /** Its value for each file, with a date as its milliseconds. */
  readonly values: readonly unknown[];
}

/** The column of one key, typed as the cells of a CSV file are. */
export function partitionColumn(
  name: string,
  files: readonly Listed<unknown>[],
  declared: CsvType | undefined,
  timeZone: string,
): PartitionColumn {
  const rules = { missing: undefined, timeZone };
  const cells = files.map(({ cells }) => (NO_VALUE.includes(cells.get(name) ?? '') ? '' : (cells.get(name) as string)));
  const evidence = new Evidence(name, declared, rules);
  for (const cell of new Set(cells)) evidence.see(cell, () => ({ cell, file: '', line: 0, skipFooter: undefined }));
  let format = evidence.formatBy({ delimiter: COMMA, decimal: '.' });
  let values = cells.map(cellParser(format, rules));
  const misfit = values.indexOf(undefined);
  if (misfit >= 0 && declared !== undefined) {
    const message = `Cannot read ${files[misfit]?.named.name}. Its folder gives ${show(name)} the value ${show(cells[misfit])}, which is not a ${declared}. Leave out ${typesOption(name, declared)}.`;
    throw failure(TypeError, 'VALUE_TYPE', message);
  }
  if (misfit >= 0 || format.type === undefined) {
    format = { type: 'string' };
    values = cells.map(cellParser(format, rules));
  }
  const type = format.type === 'excelDate' ? 'date' : (format.type as SchemaField['type']);
  return { name, type, column: columnTypeOf(name, format), values };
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

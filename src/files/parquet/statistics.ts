import type { Bound, ColumnRange } from '../../expressions/column-range.js';
import { DAY } from '../../selectors/time-zone.js';
import type { Located, TableColumn } from './catalog.js';
import type { ColumnKind } from './column-kinds.js';
import { isOnTheClock, isUnsigned, scaleOf, unitOf } from './column-kinds.js';
import type { ParquetField, ParquetFile } from './parquet-file.js';

function boundsOf(file: ParquetFile, group: number, field: ParquetField, kind: ColumnKind): ColumnRange['bounds'] {
  const { statistics = {} } = file.chunkOf(group, field.leaves[0]?.index as number);
  const { element } = field.tree;
  // The older pair was found by comparing with signs, which is right only for signed numbers.
  const older = /^(INT32|INT64|FLOAT|DOUBLE)$/.test(`${element.type}`) && !isUnsigned(element) ? statistics : {};
  // An integer that is read as a number is exact, or else an error.
  const asRead = (bound: unknown): unknown =>
    typeof bound === 'bigint' && kind.isInteger && kind.value === 'number' ? Number(bound) : bound;
  const [least, greatest] = [asRead(statistics.min_value ?? older.min), asRead(statistics.max_value ?? older.max)];
  const [scale, unit] = [scaleOf(element), unitOf(element)];
  const type = kind.value === 'date' ? 'number' : kind.value;
  if (typeof least !== type || typeof greatest !== type || !((least as Bound) <= (greatest as Bound))) return undefined;
  // hyparquet converts statistics by the older annotations alone.
  if ((scale !== undefined || unit === 'day') && element.converted_type === undefined) return undefined;
  // A writer may have cut the greatest string short.
  if (type === 'string')
    return [least as string, statistics.is_max_value_exact ? (greatest as string) : `${greatest}\uffff`];
  // No zone is a day from UTC.
  if (kind.unit !== undefined && file.timeZone !== undefined && isOnTheClock(element))
    return [(least as number) - DAY, (greatest as number) + DAY];
  if (kind.value === 'date') return [Math.floor(least as number), greatest as number];
  if (scale === undefined) return type === 'boolean' ? undefined : [least as Bound, greatest as Bound];
  // hyparquet's numbers for decimals need not be the nearest.
  const margin = (bound: unknown): number => Math.abs(bound as number) * 1e-14;
  return [(least as number) - margin(least), (greatest as number) + margin(greatest)];
}

/** What the statistics say of a column in a row group; `undefined` if they say nothing. */
export function rangeIn({ file, group }: Located, { name, kinds, value }: TableColumn): ColumnRange | undefined {
  const [field, kind] = [file.field(name), kinds.get(file)];
  if (field === undefined || kind?.value !== value || value === 'object') return undefined;
  const missing = file.chunkOf(group, field.leaves[0]?.index as number).statistics?.null_count;
  return {
    bounds: boundsOf(file, group, field, kind),
    mayBeMissing: missing !== 0n && field.tree.element.repetition_type !== 'REQUIRED',
    mayBePresent: Number(missing) !== file.rowsIn(group),
  };
}

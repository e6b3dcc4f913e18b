import { isNumeric } from '../../core/order.js';
import type { Bound, ColumnRange } from '../../expressions/column-range.js';
import { DAY } from '../../selectors/time-zone.js';
import { NumberSpan } from '../guards.js';
import { type ColumnKind, isOnTheClock, isUnsigned, scaleOf, unitOf } from './column-kinds.js';
import type { ParquetField } from './footer.js';
import type { ParquetFile } from './parquet-file.js';
import type { Located, TableColumn } from './table-column.js';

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

/** The least and the greatest integer that the statistics of some files give for a stored column. Times and decimals are none. */
export function integerSpanOf(files: readonly ParquetFile[], [name, ...inner]: readonly string[]): NumberSpan {
  const span = new NumberSpan();
  for (const file of files) {
    const leaf = file.fields
      .get(name as string)
      ?.leaves.find(({ path }) => `${path.at(-1)?.path.slice(1)}` === `${inner}`);
    const element = leaf?.path.at(-1)?.element;
    if (
      leaf === undefined ||
      element === undefined ||
      !/^INT(32|64)$/.test(`${element.type}`) ||
      (unitOf(element) ?? scaleOf(element)) !== undefined
    )
      continue;
    for (let group = 0; group < file.groupCount; group++) {
      const { min, max, min_value = min, max_value = max } = file.chunkIfHere(group, leaf.index)?.statistics ?? {};
      for (const stored of [min_value, max_value]) {
        if (!isNumeric(stored)) continue;
        const bound = isUnsigned(element)
          ? BigInt.asUintN(element.type === 'INT32' ? 32 : 64, BigInt(stored))
          : BigInt(stored);
        // The first integer past 2^53 would round to it.
        span.see(Number(bound) + (bound > 2 ** 53 ? 2 : bound < -(2 ** 53) ? -2 : 0), String(bound));
      }
    }
  }
  return span;
}

import { isDate } from '../../core/kinds.js';
import { isNumeric } from '../../core/order.js';
import { fieldNamedBy, fieldsOf, linksOf, planOf } from '../../core/plan.js';
import { COMPARISONS, mirrored } from '../../selectors/arrows/coercions.js';
import { readFunction } from '../../selectors/arrows/read-function.js';
import { callsAmong } from '../../selectors/arrows/required-fields.js';
import { Obstacle } from '../../selectors/arrows/tokens.js';
import type { Reader } from '../../selectors/selector.js';
import { DAY } from '../../selectors/time-zone.js';
import type { Located, TableColumn } from './catalog.js';
import type { ColumnKind } from './column-kinds.js';
import { isOnTheClock, isUnsigned, scaleOf, unitOf } from './column-kinds.js';
import type { ParquetField, ParquetFile } from './parquet-file.js';

/** What a row group's statistics say of one column, in the values that a job gets. */
export interface ColumnRange {
  /** No value is less than `least` or greater than `greatest`, but some may be NaN. */
  readonly bounds?: readonly [least: Bound, greatest: Bound] | undefined;
  readonly mayBeMissing: boolean;
  readonly mayBePresent: boolean;
}

type Bound = number | bigint | string;
type RangeFinder = (name: string) => ColumnRange | undefined;

function boundsOf(file: ParquetFile, group: number, field: ParquetField, kind: ColumnKind): ColumnRange['bounds'] {
  const { statistics = {} } = file.chunkOf(group, field.leaves[0]?.index as number);
  const { element } = field.tree;
  // The older pair was found by comparing with signs, which is right only for signed numbers.
  const older = /^(INT32|INT64|FLOAT|DOUBLE)$/.test(`${element.type}`) && !isUnsigned(element) ? statistics : {};
  const [least, greatest] = [statistics.min_value ?? older.min, statistics.max_value ?? older.max];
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
  const [field, kind] = [file.fields.get(name), kinds.get(file)];
  if (field === undefined || kind?.value !== value || value === 'object') return undefined;
  const missing = file.chunkOf(group, field.leaves[0]?.index as number).statistics?.null_count;
  return {
    bounds: boundsOf(file, group, field, kind),
    mayBeMissing: missing !== 0n && field.tree.element.repetition_type !== 'REQUIRED',
    mayBePresent: Number(missing) !== file.rowsIn(group),
  };
}

const OPERATORS: Readonly<Record<string, string | undefined>> = { gt: '>', gte: '>=', lt: '<', lte: '<=', eq: '==' };

/** Whether some value within the bounds may stand so to a constant. Values of another type are left to raise their error. */
function mayHold(range: ColumnRange | undefined, operator: string, given: unknown): boolean {
  if (range?.bounds === undefined) return range?.mayBePresent ?? true;
  const [least, greatest] = range.bounds;
  const constant = (isDate(given) && typeof least === 'number' ? given.getTime() : given) as Bound;
  if (!(typeof least === 'string' ? typeof constant === 'string' : isNumeric(constant) && !Number.isNaN(constant)))
    return true;
  const outcomes: Record<string, boolean> = {
    '>': greatest > constant,
    '>=': greatest >= constant,
    '<': least < constant,
    '<=': least <= constant,
  };
  return outcomes[operator] ?? (least <= constant && constant <= greatest);
}

function rangeOfSelector(selector: unknown, find: RangeFinder): ColumnRange | undefined {
  const name = fieldNamedBy(selector);
  return name === undefined ? undefined : find(name);
}

/** As `mayHold`, for a comparison in a user's function, where `null` counts as 0. */
function mayCompare(operator: string, a: unknown, b: unknown, find: RangeFinder): boolean {
  if (planOf(a)?.factory === 'constant' && planOf(b)?.factory === 'field')
    return mayCompare(mirrored(operator), b, a, find);
  const [range, constant] = [rangeOfSelector(a, find), planOf(b)];
  if (range === undefined || constant?.factory !== 'constant') return true;
  const [value] = constant.args;
  return mayHold(range, operator, value) || (range.mayBeMissing && COMPARISONS[operator]?.(null, value) !== false);
}

/** Whether any row with values in these ranges may pass a predicate. When in doubt, it may. */
function mayPass(predicate: unknown, find: RangeFinder): boolean {
  const plan = planOf(predicate);
  if (plan === undefined) return true;
  const [first, second, third] = plan.args;
  const passes = (part: unknown): boolean => mayPass(part, find);
  const range = rangeOfSelector(first, find);
  switch (plan.factory) {
    case 'and':
      return mayPassAll(linksOf(plan), find);
    case 'or':
      return linksOf(plan).some(passes);
    case 'arrow':
      return passes(first);
    case 'logical':
      return first === '&&' ? passes(second) && passes(third) : first !== '||' || passes(second) || passes(third);
    case 'compares':
      return mayCompare(first as string, second, third, find);
    case 'isMissing':
      return range?.mayBeMissing ?? true;
    case 'between':
      return mayHold(range, '>=', second) && mayHold(range, '<=', third);
    case 'isIn':
      return (second as unknown[]).some((value) => mayHold(range, '==', value));
    default:
      return (
        OPERATORS[plan.factory] === undefined ||
        typeof second === 'function' ||
        mayHold(range, OPERATORS[plan.factory] as string, second)
      );
  }
}

/** As `mayPass`, for predicates in turn. A function that does more than compute sees every row that reaches it. */
export function mayPassAll(predicates: readonly unknown[], find: RangeFinder): boolean {
  for (const predicate of predicates) {
    const formula = planOf(predicate) ? predicate : readFunction(predicate as Reader).formula;
    if (formula instanceof Obstacle) return true;
    if (!mayPass(formula, find)) return false;
    if (callsAmong(fieldsOf(formula))) return true;
  }
  return true;
}

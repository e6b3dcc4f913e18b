import type { Bound } from '../../expressions/column-range.js';
import type { Expression } from '../../expressions/expression.js';
import { readFunction } from '../../expressions/functions/read-function.js';
import type { Contest } from '../../plan/usage.js';
import { LAST_INSTANT } from '../../selectors/time-zone.js';
import { rangeIn } from './statistics.js';
import type { Located, TableColumn } from './table-column.js';

function fieldIn(expression: Expression): string | undefined {
  const formula = expression.kind === 'function' ? readFunction(expression.read).formula : expression;
  return 'kind' in formula && formula.kind === 'field' ? formula.name : undefined;
}

/** Whether a column may hold NaN, which statistics leave out though it is the greatest value. */
function mayHoldNaN({ name, kinds }: TableColumn): boolean {
  return [...kinds.keys()].some((file) => /^(FLOAT|DOUBLE|FIXED)/.test(`${file.field(name)?.tree.element.type}`));
}

/** A test of whether a row group may have a row that places in a contest. */
function mayPlaceIn(
  { key, carried, greatest, count, asDoubles }: Contest,
  groups: readonly Located[],
  columns: ReadonlyMap<string, TableColumn>,
): (place: Located) => boolean {
  const [column, other] = [key, carried].map((expression) => columns.get(fieldIn(expression) as string));
  if (column === undefined || other === undefined || mayHoldNaN(column) || (asDoubles && column.value !== 'number'))
    return () => true;
  /** The bounds of a row group's keys, worst first; `undefined` if it has no statistics, or some row may lack a valid key. */
  const boundsIn = (place: Located): readonly [worst: Bound, best: Bound] | undefined => {
    const { bounds, mayBeMissing } = rangeIn(place, column) ?? {};
    const isSure =
      bounds &&
      !mayBeMissing &&
      !(column.value === 'date' && bounds.some((time) => Math.abs(time as number) > LAST_INSTANT));
    return isSure ? (greatest ? bounds : [bounds[1], bounds[0]]) : undefined;
  };
  const beats = (a: Bound, b: Bound): boolean => (greatest ? a > b : a < b);
  // A row group with enough rows, all at least as good as `bar`, rules out every row group whose best key is worse.
  let bar: Bound | undefined;
  for (const place of groups) {
    const isFull = place.file.rowsIn(place.group) >= count && rangeIn(place, other)?.mayBeMissing === false;
    const worst = isFull ? boundsIn(place)?.[0] : undefined;
    if (worst !== undefined && (bar === undefined || beats(worst, bar))) bar = worst;
  }
  return (place) => bar === undefined || !beats(bar, boundsIn(place)?.[1] ?? bar);
}

/** The row groups that, by their statistics, may have a row that places in one of some contests. */
export function contenders(
  groups: readonly Located[],
  contests: readonly Contest[],
  columns: ReadonlyMap<string, TableColumn>,
): Located[] {
  const tests = contests.map((contest) => mayPlaceIn(contest, groups, columns));
  return groups.filter((place) => tests.some((mayPlace) => mayPlace(place)));
}

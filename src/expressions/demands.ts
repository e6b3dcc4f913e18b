// What a job takes for granted of its source's values. Where a source shows that one of these is untrue, the job would be wrong in silence.

import { reworded } from '../core/errors.js';
import { isDate } from '../core/kinds.js';
import { type ComparedType, type Comparison, comparisonWith, neverHolds, SPECIMENS } from '../selectors/comparable.js';
import { type Demand, type Expression, type FieldUse, type Need, operationOf } from './expression.js';
import { WHOLE } from './functions/access.js';
import { type FunctionReading, readFunction } from './functions/read-function.js';

/** The names that lead from an element to a value. The element itself has none. */
export type Path = readonly string[];

/** A comparison of the values at a path: with constants, or with the values at another. */
export interface ComparedPath {
  readonly path: Path;
  readonly comparison: Comparison;
  readonly other: Path | undefined;
}

/** What the values at a path are taken for. */
export interface NeededPath {
  readonly path: Path;
  readonly need: Need;
  readonly timeZone?: string | undefined;
  /** Whether the arithmetic is only `+`, which joins text and makes no NaN of it. */
  readonly mayJoin?: boolean;
  /** Whether some part of the job tests the type of these values, and so expects odd ones. */
  readonly isTested: boolean;
}

/** All the demands of a job. */
export interface Demands {
  /** The fields within fields that some element must have. */
  readonly within: readonly Path[];
  readonly needs: readonly NeededPath[];
  readonly comparisons: readonly ComparedPath[];
}

/** The demands of a job that has none. */
export const NO_DEMANDS: Demands = { within: [], needs: [], comparisons: [] };

/** Whether a path starts with another, or is the same. */
export const startsWith = (path: Path, start: Path): boolean => start.every((name, i) => path[i] === name);

/** A path as messages name it. */
export const describePath = (path: Path): string => (path.length === 0 ? 'the stream' : `field '${path.join('.')}'`);

function formulaOf(expression: Expression): Expression {
  const formula = expression.kind === 'function' ? readFunction(expression.read).formula : expression;
  return 'kind' in formula ? formula : expression;
}

/** Where some selectors lead, one after the other, if they only read fields. */
function pathThrough(selectors: readonly Expression[]): Path | undefined {
  const path: string[] = [];
  for (const selector of selectors.map(formulaOf)) {
    const [use] = selector.fields;
    if (selector.kind === 'field') path.push(selector.name);
    else if (operationOf(selector)?.links && typeof use === 'object' && use.kind === 'inner')
      path.push(use.name, ...use.links.map(([name]) => name));
    else if (selector.kind !== 'element') return undefined;
  }
  return path;
}

/** Throws if a comparison cannot hold for values of these types. A side with no known type has none. `cause` says why the type is so. */
export function requireComparable(
  { path, comparison, other }: ComparedPath,
  types: readonly ComparedType[],
  otherTypes: readonly ComparedType[],
  cause?: string,
): void {
  const refuted = refutation({ path, comparison, other }, types, otherTypes);
  const error =
    refuted && neverHolds(refuted, describePath(path), types[0] as ComparedType, other && describePath(other));
  if (error) throw cause === undefined ? error : reworded(error, `${error.message} ${cause}`);
}

/** The comparison that these types rule out, if they do. */
export function refutation(
  { comparison, other }: ComparedPath,
  types: readonly ComparedType[],
  otherTypes: readonly ComparedType[],
): Comparison | undefined {
  const { owner, rules } = comparison;
  const actual = other
    ? comparisonWith(
        owner,
        rules,
        otherTypes.map((type) => SPECIMENS[type]),
      )
    : comparison;
  return types.length === 0 || types.some((type) => actual?.admits.includes(type) ?? true) ? undefined : actual;
}

/** Gathers the demands among some fields, in the order in which the job reads those. */
class DemandList {
  readonly within: Path[] = [];
  readonly needs: Omit<NeededPath, 'isTested'>[] = [];
  readonly comparisons: ComparedPath[] = [];
  readonly tested: Path[] = [];
  /** The functions so far, each after the path of what it is given. */
  private readonly functions: (readonly [Path, FunctionReading])[] = [];

  constructor(private readonly takesOperators: boolean) {}

  /** Whether an earlier function writes the value at a path; or with `inDoubt`, whether one could. */
  private isWritten(path: Path, inDoubt: boolean): boolean {
    return this.functions.some(([given, { written, fields, formula }]) => {
      const name = path[given.length];
      if (name === undefined || !startsWith(path, given) || 'kind' in formula) return false;
      const mayReachInside = path.length > given.length + 1 && (fields?.includes(name) ?? true);
      return written?.includes(name) || (inDoubt && (written === undefined || mayReachInside));
    });
  }

  private addFunction(of: readonly Expression[], reading: FunctionReading): void {
    const path = pathThrough(of);
    for (const use of this.takesOperators ? reading.demands : []) this.add([...of, ...use.of], use.demand);
    if (path === undefined) return;
    this.functions.push([path, reading]);
    if (!this.takesOperators) return;
    const pathOf = (name: string): Path => (name === WHOLE ? path : [...path, name]);
    const { tested, computed, added } = reading;
    this.tested.push(...tested.map(pathOf));
    for (const name of computed)
      if (!this.isWritten(pathOf(name), false))
        this.needs.push({ path: pathOf(name), need: 'arithmetic', mayJoin: added.includes(name) });
  }

  private addComparison(of: readonly Expression[], comparison: Comparison, against: Expression | undefined): void {
    const [path, other] = [pathThrough(of), against && pathThrough([...of.slice(0, -1), against])];
    const type = of.map(formulaOf).findLast(({ kind }) => kind !== 'element');
    const computed = type && operationOf(type);
    if (computed?.gives && !against && !comparison.admits.includes(computed.gives))
      throw neverHolds(comparison, `the result of ${computed.name}`, computed.gives);
    if (path === undefined || this.isWritten(path, true)) return;
    if (against && (other === undefined || this.isWritten(other, true) || `${other}` === `${path}`)) return;
    if (!comparison.admits.includes('number')) this.tested.push(path);
    // To be compared with a date, a number must be milliseconds.
    if (isDate(comparison.constant)) this.needs.push({ path, need: 'clock' });
    this.comparisons.push({ path, comparison, other });
  }

  add(of: readonly Expression[], demand: Demand): void {
    if (demand.kind === 'function') this.addFunction(of, readFunction(demand.compute));
    else if (demand.kind === 'comparison') this.addComparison(of, demand.comparison, demand.against);
    else {
      const path = pathThrough(of);
      if (path === undefined || this.isWritten(path, demand.kind === 'presence')) return;
      if (demand.kind === 'presence') for (let end = 2; end <= path.length; end++) this.within.push(path.slice(0, end));
      else if (demand.kind === 'type test') this.tested.push(path);
      else this.needs.push({ path, need: demand.need, timeZone: demand.timeZone });
    }
  }
}

/** The demands of a job that reads these fields. Without `takesOperators`, what users' functions do is left to JavaScript's rules. */
export function demandsAmong(fields: readonly FieldUse[], takesOperators = true): Demands {
  const isOwn = (use: FieldUse): boolean =>
    typeof use === 'object' && use.kind === 'demand' && use.demand.kind !== 'function';
  if (!takesOperators && !fields.some(isOwn)) return NO_DEMANDS;
  const list = new DemandList(takesOperators);
  for (const use of fields) {
    if (typeof use === 'string') continue;
    if (use.kind === 'function') list.add([], use);
    else if (use.kind === 'demand') list.add(use.of, use.demand);
  }
  const isTested = (path: Path): boolean => list.tested.some((tested) => `${tested}` === `${path}`);
  return {
    within: list.within,
    comparisons: list.comparisons,
    needs: list.needs.map((need) => ({ ...need, isTested: isTested(need.path) })),
  };
}

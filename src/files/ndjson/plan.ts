import { innerName, isTested, pathOf, type Way, wayTo } from '../../columns/inner-fields.js';
import { absenceName } from '../../columns/sparse-series.js';
import type { Path } from '../../expressions/demands.js';
import { type ColumnType, presenceType } from '../../extents/extent.js';
import { FLOAT64 } from '../../memory/storage.js';
import { columnTypeOf } from '../text/cells.js';
import { ANY_KIND, type JsonColumn, Kind, MISSING, type NdjsonRange, type WantedField } from './range.js';
import type { Shape } from './shape.js';

/** What a job gets of each line. */
export interface Selection {
  /** The fields; `undefined` for all that there are. */
  readonly names: readonly string[] | undefined;
  /** Those of them of which only some fields within are read, with the ways to those. */
  readonly inner: ReadonlyMap<string, readonly Way[]>;
  /** Those that a line has from its folders, unless it has them itself. */
  readonly supplied: readonly string[];
}

/** How the kernels take a selection from lines of some shape. */
export type ScanPlan = Pick<
  NdjsonRange,
  'columns' | 'cells' | 'wantedFields' | 'otherKinds' | 'hasInnerOthers' | 'isForScript'
>;

const SCALARS = MISSING | Kind.NUMBER | Kind.STRING;

/** The kinds of value that a column stands for. */
function kindsIn({ type, isDeclared }: JsonColumn): number {
  if (type === undefined) return MISSING;
  if (type === 'object') return ANY_KIND;
  if (type === 'boolean') return MISSING | Kind.BOOLEAN;
  if (isDeclared) return type === 'string' ? SCALARS | Kind.BOOLEAN : SCALARS;
  return MISSING | (type === 'number' || type === 'bigint' ? Kind.NUMBER : Kind.STRING);
}

/** The kinds that a way can lead through. */
const HOLDING = Kind.OBJECT | MISSING;

/** The shape at the end of a path, if only objects are on the way to it. */
function shapeAt(outer: Shape, path: readonly string[]): Shape | undefined {
  let shape = outer;
  for (const name of path) {
    // An object that lacks such a field still inherits one.
    if (!holdsFields(shape) || name in Object.prototype) return undefined;
    shape = shape.field(name);
  }
  return shape;
}

const holdsFields = ({ kinds, column }: Shape): boolean => (kinds & ~HOLDING) === 0 && !column.isDeclared;

/** The ways whose columns can stand for a field, with their ends: to the plain values that are read, and to whether each field on a way is there. */
function partsOf(outer: Shape, ways: readonly Way[]): Map<string, [Way, Shape]> | undefined {
  const parts = new Map<string, [Way, Shape]>();
  const add = (path: readonly string[], isTest: boolean): unknown =>
    parts.set(JSON.stringify([path, isTest]), [wayTo(path, isTest), shapeAt(outer, path) as Shape]);
  for (const way of ways) {
    const path = pathOf(way);
    const end = shapeAt(outer, path);
    const isValue = end !== undefined && !(isTested(way) && holdsFields(end));
    if (end === undefined || (isValue && (path.length === 0 || end.column.type === 'object'))) return undefined;
    if (isValue) add(path, false);
    // A missing double says by itself whether it is null.
    const tested = isValue && end.column.type === 'number' ? path.length - 1 : path.length;
    for (let depth = 0; depth <= tested; depth++) add(path.slice(0, depth), true);
  }
  return parts;
}

/** The plan for a selection. With `takesInner`, the fields within a field stand in its place wherever they can. A range that has a field at one of the `awaited` paths is left to `JSON.parse`. */
export function planOf(
  lines: Shape,
  { names, inner, supplied }: Selection,
  takesInner: boolean,
  awaited: readonly Path[],
): ScanPlan {
  const [columns, cells, wantedFields]: [ColumnType[], JsonColumn[], WantedField[]] = [[], [], []];
  let isForScript = false;
  const want = (among: WantedField[], name: string, kinds: number, isNew = false): WantedField => {
    const field =
      (!isNew && among.find((other) => other.name === name)) ||
      (among[among.push({ name, kinds, inner: [] }) - 1] as WantedField);
    field.kinds &= kinds;
    isForScript ||= /\p{Surrogate}/u.test(name);
    return field;
  };
  const addTest = (name: string, { column: { path } }: Shape, hasUndefined: boolean): void => {
    columns.push(presenceType(name, hasUndefined));
    cells.push({ path, type: undefined, isDeclared: false, isTested: true });
  };
  const add = (name: string, shape: Shape): void => {
    const { column, mayBeAbsent } = shape;
    const type = columnTypeOf(name, { ...column, type: column.type === 'object' ? 'string' : column.type });
    columns.push(column.path.length > 1 || mayBeAbsent ? { ...type, hasUndefined: true } : type);
    cells.push(column);
    // Only a missing double says by itself whether it is null.
    if (column.path.length === 1 && mayBeAbsent && type.storage !== FLOAT64.name)
      addTest(absenceName(name), shape, true);
  };
  for (const name of names ?? new Set([...lines.fields.keys(), ...supplied])) {
    const shape = lines.field(name);
    // The first line that has a field is left to JSON.parse, which notes that there is one.
    const kinds = !shape.isSeen ? Kind.ABSENT : shape.mayBeAbsent ? ANY_KIND : ANY_KIND & ~Kind.ABSENT;
    const top = want(wantedFields, name, kinds, true);
    if (!shape.isSeen && supplied.includes(name)) continue;
    const ways = takesInner ? inner.get(name) : undefined;
    const parts = ways && partsOf(shape, ways);
    if (parts === undefined) {
      top.kinds &= kindsIn(shape.column);
      add(name, shape);
    }
    for (const [way, end] of parts?.values() ?? []) {
      const field = pathOf(way).reduce((holder, step) => want(holder.inner, step, ANY_KIND), top);
      field.kinds &= isTested(way) && holdsFields(end) ? HOLDING : kindsIn(end.column);
      if (isTested(way)) addTest(innerName(name, way), end, field !== top || shape.mayBeAbsent);
      else add(innerName(name, way), end);
    }
  }
  for (const [first, ...rest] of awaited) {
    // In whole rows, any field that is not wanted yet is left to JSON.parse.
    if (names === undefined && !lines.fields.has(first as string)) continue;
    const top = want(wantedFields, first as string, ANY_KIND);
    rest.reduce((holder, step) => want(holder.inner, step, ANY_KIND), top).kinds &= Kind.ABSENT;
  }
  return { columns, cells, wantedFields, otherKinds: names ? ANY_KIND : Kind.ABSENT, isForScript };
}

/** The fields that a shape has had within it, each with the kinds that it has had. */
function knownWithin({ members }: Shape): WantedField[] {
  if (members === undefined) return [];
  // The kernels look into an object only for some name.
  if (members.length === 0) return [{ name: '', kinds: Kind.ABSENT, inner: [] }];
  return members.map(([name, shape]) => ({ name, kinds: shape.kinds | MISSING, inner: knownWithin(shape) }));
}

/** A plan that reads no column, and leaves a range to `JSON.parse` only if it has a new field or a new kind of value, at any depth. */
export function checkingPlan(lines: Shape, plan: ScanPlan): ScanPlan {
  const wantedFields = plan.wantedFields.map((field): WantedField => {
    const shape = lines.field(field.name);
    return shape.members ? { ...field, kinds: field.kinds & HOLDING, inner: knownWithin(shape) } : field;
  });
  return { ...plan, columns: [], cells: [], wantedFields, hasInnerOthers: true };
}

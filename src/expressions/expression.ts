import type { Link } from '../columns/inner-fields.js';
import { linksOf } from '../core/nesting.js';
import type { Condition, MissingKind } from '../operands/condition.js';
import type { EntrySource } from '../operands/mapped-entries.js';
import type { Operand } from '../operands/operand.js';
import type { Workspace } from '../runtime/workspace.js';
import { type ComparedType, type Comparison, comparisonWith, type Rules } from '../selectors/comparable.js';
import { type Family, type NumberReader, numberChecker } from '../selectors/family.js';
import { type AnySelector, identity, type Reader, readerOf } from '../selectors/selector.js';
import type { ColumnRange } from './column-range.js';

/** What a value is taken for. Text that looks like numbers would serve each of these wrongly, and in silence. */
export type Need = 'order' | 'arithmetic' | 'calendar' | 'clock';

/** What a job takes for granted of some values, or does with them. */
export type Demand =
  /** For the calendar and the clock, `timeZone` is the zone that they are read in. */
  | { readonly kind: 'need'; readonly need: Need; readonly timeZone?: string }
  /** With `against`, the other side is no constant. */
  | { readonly kind: 'comparison'; readonly comparison: Comparison; readonly against?: Expression }
  /** Some element has the field. */
  | { readonly kind: 'presence' }
  | { readonly kind: 'type test' }
  /** They are given to a user's function, whose source may show its demands. */
  | { readonly kind: 'function'; readonly compute: Reader };

/** A demand on the values that some selectors give, one after the other. */
export interface DemandUse {
  readonly kind: 'demand';
  readonly of: readonly Expression[];
  readonly demand: Demand;
}

/** A field within a field, of which nothing else is read. Unless it is optional, the source must have the outer one. */
export interface InnerUse {
  readonly kind: 'inner';
  readonly name: string;
  readonly links: readonly Link[];
  readonly isOptional?: boolean;
}

/** What is read of an element. A name stands for a field that the source must have. */
export type FieldUse =
  | string
  | { readonly kind: 'optional'; readonly name: string }
  | InnerUse
  | { readonly kind: 'element' }
  /** All of the few elements that end in the result, and nothing of the others. */
  | { readonly kind: 'picked' }
  | DemandUse
  /** A user's function stands among the fields at its turn, as it may write those that are read after it. */
  | { readonly kind: 'function'; readonly compute: Reader };

/** What a selector, a predicate, a comparator or an arrow computes. */
export type Expression = (
  | { readonly kind: 'element' | 'function' }
  | { readonly kind: 'field'; readonly name: string }
  | { readonly kind: 'constant'; readonly value: unknown }
  | { readonly kind: 'operation'; readonly operation: Operation; readonly operands: readonly Expression[] }
) & {
  /** Its plain function, which defines its result. */
  readonly read: Reader;
  /** All that it reads, in the order in which it does. */
  readonly fields: readonly FieldUse[];
};

/** What an operation needs of its place in a job, to be compiled for the kernels. */
export interface Compiler {
  readonly work: Workspace;
  /** Throws `NotComputable` if a function would have to be called. */
  value(expression: Expression): Operand;
  /** The numbers that `owner` takes. */
  numbers(expression: Expression, family: Family, owner: string, takesDates?: boolean): Operand;
  /** `place` names the predicate for `explain`, should it have to be called. */
  condition(expression: Expression, place: string): Condition;
  missingKind(expression: Expression): MissingKind;
  /** The different values of an operand, of whatever type; or the different lists of the values of several. */
  entriesOf(values: Operand | readonly Operand[]): EntrySource;
  /** Whether it names a field that the rows do not have. The job then holds only for frames that lack the field. */
  lacks(expression: Expression): boolean;
}

/** What the statistics of some rows can tell of expressions. When in doubt, a row may pass. */
export interface Statistics {
  rangeOf(expression: Expression): ColumnRange | undefined;
  /** Whether any row may pass all these predicates, or reach a function among them that has to be called. */
  mayPass(predicates: readonly Expression[]): boolean;
}

/** How an operation is written in a user's function. */
export interface Spelling {
  /** An operator such as `'+'` or `'unary -'`, or a function such as `'Math.abs'`. */
  readonly text: string;
  /** The least and the greatest number of arguments of a function. */
  readonly arity?: readonly [least: number, most: number];
  /** Whether all its arguments must be the same for every row. For a function that is no method, all but the first. */
  readonly takesConstants?: boolean;
  /** Whether it reads the machine's time zone, whose name is then its last operand. */
  readonly takesTimeZone?: boolean;
  /** The expression that the spelling stands for, where that is more than the operation on its operands. */
  build?(operands: readonly Expression[]): Expression;
}

/** All that the library knows of one operation. Only its name and its plain function are needed. */
export interface Operation<Operands extends readonly Expression[] = readonly Expression[]> {
  readonly name: string;
  /** Makes its plain function. */
  reader(operands: Operands): Reader;
  readonly spellings?: readonly Spelling[];
  /** Its kernel, if it gives values. */
  value?(compiler: Compiler, operands: Operands): Operand;
  /** Its kernel as a predicate. Without `value`, it gives only `true` and `false`. */
  condition?(compiler: Compiler, operands: Operands, place: string): Condition;
  /** What JavaScript sees where it gives a missing value; by default `null`. */
  missingKind?(compiler: Compiler, operands: Operands): MissingKind;
  /** Whether any row with these statistics may pass it. */
  mayPass?(statistics: Statistics, operands: Operands): boolean;
  /** Whether statistics of its operand hold for its results too, wherever no value is missing. */
  readonly keepsBounds?: boolean;
  /** Given if it does no more than test the value of its first operand. */
  readonly test?: (value: unknown) => boolean;
  /** Given if that test is for equality with this constant. */
  readonly equals?: unknown;
  /** Given if it does no more than follow these from the field that is its operand. */
  readonly links?: readonly Link[];
  /** Whether it takes a field that the source lacks as missing. */
  readonly takesAbsentFields?: boolean;
  /** What it demands of one of its operands. */
  demands?(operands: Operands): readonly [of: Expression, demand: Demand | undefined];
  /** The type of its results, if that is the same for any operands. */
  readonly gives?: ComparedType | undefined;
  /** Given for a `lookup`: the same, but with a key that its table lacks as an error of `owner`. */
  requiringKeys?(owner: string): Operation;
  /** Whether `f(f(a, b), c)` is `f(a, b, c)`, so that a chain of any length counts as one level. */
  readonly isChain?: boolean;
  /** Whether it gives numbers whatever its operand is, so that calling a function in it leaves the job on the kernels. */
  readonly givesNumbers?: boolean;
  /** Whether it only finds a value, and so rounds nothing. */
  readonly onlyFinds?: boolean;
  /** Given if it has a table: that as plain data, which a worker's `lookupIn` takes in place of the lists that it was built from. */
  packed?(): unknown;
  /** Turns what it gave when a record was saved into what it gives now. */
  restore?(saved: unknown): unknown;
}

/** The operands of an operation that takes one, two or three. */
export type One = readonly [Expression];
/** See `One`. */
export type Two = readonly [Expression, Expression];
/** See `One`. */
export type Three = readonly [Expression, Expression, Expression];

/** The element itself. */
export const ELEMENT: Expression = { kind: 'element', read: identity, fields: [{ kind: 'element' }] };

/** The one use of that kind. */
export const PICKED: FieldUse = { kind: 'picked' };

/** A field of the element. */
export function fieldExpression(name: string): Expression {
  return { kind: 'field', name, read: readerOf(name, ''), fields: [name] };
}

/** One value for every element. */
export function constantExpression(value: unknown): Expression {
  return { kind: 'constant', value, read: () => value, fields: [] };
}

/** The fields in either list. A long chain reads few, so repeats are left out. */
export function unite(first: readonly FieldUse[], second: readonly FieldUse[]): readonly FieldUse[] {
  if (first.length === 0) return second;
  if (second.length > 8) return [...new Set([...first, ...second])];
  const more = second.filter((field) => !first.includes(field));
  return more.length === 0 ? first : first.concat(more);
}

/** The demand of a comparison, unless it is no more than a test for a missing value. */
export function comparingDemand(owner: string, rules: Rules, constants: readonly unknown[]): Demand | undefined {
  const comparison = comparisonWith(owner, rules, constants);
  return comparison && { kind: 'comparison', comparison };
}

/** The demand of a comparison with another operand. */
export function relatingDemand(owner: string, rules: Rules, against: Expression): Demand {
  return { kind: 'comparison', comparison: { owner, rules, constant: undefined, admits: [] }, against };
}

function equalityIn(use: FieldUse): Comparison | undefined {
  const demand = typeof use === 'object' && use.kind === 'demand' ? use.demand : undefined;
  return demand?.kind === 'comparison' && !demand.against && demand.comparison.rules !== 'order'
    ? demand.comparison
    : undefined;
}

function isSameSubject({ of: [a] }: DemandUse, { of: [b] }: DemandUse): boolean {
  const nameOf = (subject: Expression | undefined): unknown =>
    subject?.kind === 'field'
      ? subject.name
      : subject && operationOf(subject)?.links
        ? JSON.stringify(subject.fields[0])
        : subject?.read;
  return nameOf(a) === nameOf(b);
}

/** As `unite`. Within one expression, the tests of a value for equality count as one list, of which any item may match. */
function withAlternatives(first: readonly FieldUse[], second: readonly FieldUse[]): readonly FieldUse[] {
  let [earlier, later] = [first, second];
  for (const use of first.length === 0 ? [] : second) {
    const own = equalityIn(use);
    const twin =
      own && earlier.find((other) => equalityIn(other) && isSameSubject(use as DemandUse, other as DemandUse));
    if (own === undefined || twin === undefined) continue;
    const known = equalityIn(twin) as Comparison;
    const comparison = { ...known, admits: [...new Set([...known.admits, ...own.admits])] };
    earlier = earlier.map((other) =>
      other === twin ? { ...(twin as DemandUse), demand: { kind: 'comparison', comparison } } : other,
    );
    later = later.filter((other) => other !== use);
  }
  return unite(earlier, later);
}

/** What is read to give `mapper`'s value to whatever reads `later`: its own fields, and the later demands on that value. */
export function mappedFields(
  own: readonly FieldUse[],
  later: readonly FieldUse[],
  mapper: Expression,
): readonly FieldUse[] {
  const demands = later.flatMap((use): DemandUse | [] => {
    if (typeof use === 'string')
      return { kind: 'demand', of: [mapper, fieldExpression(use)], demand: { kind: 'presence' } };
    if (use.kind === 'function') return { kind: 'demand', of: [mapper], demand: use };
    return use.kind === 'demand' ? { ...use, of: [mapper, ...use.of] } : [];
  });
  return demands.length === 0 ? own : [...own, ...demands];
}

function optionalFieldsOf(operand: Expression): readonly FieldUse[] {
  if (operand.kind === 'field') return [{ kind: 'optional', name: operand.name }];
  return operationOf(operand)?.links ? [{ ...(operand.fields[0] as InnerUse), isOptional: true }] : operand.fields;
}

/** An operation on some operands. */
export function applying<Operands extends readonly Expression[]>(
  operation: Operation<Operands>,
  operands: Operands,
): Expression {
  let fields: readonly FieldUse[] = [];
  for (const operand of operands) {
    fields = withAlternatives(fields, operation.takesAbsentFields ? optionalFieldsOf(operand) : operand.fields);
  }
  const [of, demand] = operation.demands?.(operands) ?? [];
  if (of && demand) fields = [...fields, { kind: 'demand', of: [of], demand }];
  return { kind: 'operation', operation, operands, read: operation.reader(operands), fields };
}

/** The operation at the top of an expression, if there is one. */
export function operationOf(expression: Expression): Operation | undefined {
  return expression.kind === 'operation' ? expression.operation : undefined;
}

/** The operands of a chain of one operation, however it is nested. */
export function chained(operation: Operation, operands: readonly Expression[]): Expression[] {
  return linksOf(operands, (part) =>
    part.kind === 'operation' && part.operation === operation ? part.operands : undefined,
  );
}

/** An expression as the selector that messages speak of. */
export function selectorOf(expression: Expression): AnySelector {
  return expression.kind === 'field' ? expression.name : expression.read;
}

/** Reads the numbers that `owner` takes of an operand, with a date as its milliseconds. */
export function instantOrNumberReader(operand: Expression, family: Family, owner: string): NumberReader {
  const [{ read }, check] = [operand, numberChecker(selectorOf(operand), family, owner, true)];
  return (element) => {
    const value = read(element);
    return typeof value === 'number' ? value : check(value);
  };
}

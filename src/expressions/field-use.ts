import { type StandIns, standInOf } from '../runtime/facts.js';
import { applying, chained, ELEMENT, type Expression, type FieldUse, PICKED } from './expression.js';
import { type FunctionReading, readFunction } from './functions/read-function.js';
import { expressionOf } from './plan.js';

const readingOf = (field: FieldUse): FunctionReading | undefined =>
  typeof field !== 'string' && field.kind === 'function' ? readFunction(field.compute) : undefined;

/** What the source of each user's function among some fields shows. */
export function functionsAmong(fields: readonly FieldUse[]): FunctionReading[] {
  return fields.flatMap((field) => readingOf(field) ?? []);
}

/** The fields that are named, whether or not the source must have them. */
export function namesAmong(fields: readonly FieldUse[]): string[] {
  const names: string[] = [];
  for (const field of fields)
    if (typeof field === 'string') names.push(field);
    else if ('name' in field) names.push(field.name);
  return names;
}

/** The field that a use needs some element to have, if any. */
export function expectedBy(field: FieldUse): string | undefined {
  return typeof field === 'string' ? field : field.kind === 'inner' && !field.isOptional ? field.name : undefined;
}

/** The fields that some element must have, from its source or from a function that writes to it. */
export function expectedAmong(fields: readonly FieldUse[]): string[] {
  return fields.flatMap((field) => expectedBy(field) ?? []);
}

/** The fields that the source itself must have, as no function before them can write them. */
export function requiredAmong(fields: readonly FieldUse[]): string[] {
  const isWrittenBefore = (name: string, position: number): boolean =>
    fields.some((field, i) => {
      const reading = i < position ? readingOf(field) : undefined;
      return reading !== undefined && (reading.written?.includes(name) ?? true);
    });
  const mayWrite = fields.some((field) => typeof field !== 'string' && field.kind === 'function');
  return expectedAmong(
    mayWrite ? fields.filter((field, i) => !isWrittenBefore(expectedBy(field) as string, i)) : fields,
  );
}

/** The only fields that can be seen, by name or by a function; `undefined` if the whole element can. */
export function visibleAmong(fields: readonly FieldUse[]): string[] | undefined {
  const functions = functionsAmong(fields);
  if (
    fields.includes(ELEMENT.fields[0] as FieldUse) ||
    fields.includes(PICKED) ||
    functions.some((reading) => !reading.fields)
  )
    return undefined;
  return [...new Set([...namesAmong(fields), ...functions.flatMap((reading) => reading.fields ?? [])])];
}

/** The same fields, with the stand-in of each function among them in its place. */
export function fieldsWith(standIns: StandIns | undefined, fields: readonly FieldUse[]): readonly FieldUse[] {
  if (standIns === undefined) return fields;
  return fields.map((use) =>
    typeof use === 'object' && use.kind === 'function' ? { ...use, compute: standInOf(use.compute, standIns) } : use,
  );
}

/** The same for the functions in an expression. */
export function expressionWith(standIns: StandIns | undefined, expression: Expression): Expression {
  if (standIns === undefined) return expression;
  if (expression.kind === 'function') return expressionOf(standInOf(expression.read, standIns));
  if (expression.kind !== 'operation' || functionsAmong(expression.fields).length === 0) return expression;
  const { operation, operands } = expression;
  return applying(
    operation,
    (operation.isChain ? chained(operation, operands) : operands).map((operand) => expressionWith(standIns, operand)),
  );
}

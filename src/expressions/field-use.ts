import type { FunctionReading } from './arrows/read-function.js';
import { readFunction } from './arrows/read-function.js';
import type { FieldUse } from './expression.js';
import { ELEMENT, PICKED } from './expression.js';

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

import type { FieldUse } from '../../core/plan.js';
import type { Reader } from '../selector.js';
import { readFunction } from './read-function.js';
import { Obstacle } from './tokens.js';

/** The names of those fields that the source itself must have, as no function before them can write them. */
export function requiredAmong(fields: readonly FieldUse[]): string[] {
  const required: string[] = [];
  const functions: Reader[] = [];
  const mayWrite = (name: string): boolean =>
    functions.some((compute) => readFunction(compute).written?.includes(name) ?? true);
  for (const field of fields) {
    if (typeof field !== 'string') {
      if ('calls' in field) functions.push(field.calls);
    } else if (!mayWrite(field)) required.push(field);
  }
  return required;
}

/** Whether any of the functions among some fields has to be called, as it does more than compute. */
export function callsAmong(fields: readonly FieldUse[]): boolean {
  return fields.some(
    (field) => typeof field !== 'string' && 'calls' in field && readFunction(field.calls).formula instanceof Obstacle,
  );
}

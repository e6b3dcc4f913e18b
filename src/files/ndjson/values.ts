// What becomes of the values that JSON.parse gives, in a field of dates or of a declared type.

import { cellParser } from '../csv/cells.js';
import { timestampIn } from '../csv/dates.js';
import type { JsonColumn } from './range.js';

const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d(?::?\d\d)?)?)?$/;

/** Whether a string is a date, with any time, as ISO 8601 writes it. */
export function isIsoDate(text: string): boolean {
  return ISO_DATE.test(text) && timestampIn(text, undefined) !== undefined;
}

/** From this size on a number is taken for milliseconds, of 1973 or later. A smaller one could be seconds. */
const LEAST_MILLISECONDS = 1e11;

/** Gives what stands for a value that is not `null`, or `undefined` if it does not fit. `written` is the text of a number. */
export type Converter = (value: unknown, written?: string) => unknown;

/** The converter of a field. A declared type reads text as it does in a CSV file. */
export function converterFor({ type, isDeclared }: Omit<JsonColumn, 'path'>, timeZone: string): Converter {
  if (type === undefined || type === 'object' || (!isDeclared && type !== 'date')) return (value) => value;
  const parse = cellParser({ type, isDeclared, decimal: '.', roundsIntegers: true }, { missing: undefined, timeZone });
  const dateOf = (time: unknown): unknown => (typeof time === 'number' ? new Date(time) : time);
  if (!isDeclared) return (value) => (isIsoDate(value as string) ? dateOf(parse(value as string)) : undefined);
  return (value, written) => {
    if (typeof value === 'object') return undefined;
    const text = typeof value === 'number' ? (written ?? `${value}`) : `${value}`;
    if (type === 'string') return text;
    if (type === 'number' && typeof value === 'number') return value;
    if (type === 'bigint')
      return /^-?\d+$/.test(text)
        ? BigInt(text)
        : typeof value === 'number' && Number.isSafeInteger(value)
          ? BigInt(value)
          : parse(text);
    if (type !== 'date') return parse(text);
    const isTime = typeof value === 'number' && Math.abs(value) >= LEAST_MILLISECONDS && Math.abs(value) <= 8.64e15;
    return dateOf(isTime ? value : parse(text));
  };
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** What some valid JSON stands for, but with each number as the text that it is written in. */
export function parseAsWritten(json: string): unknown {
  return JSON.parse(json.replace(STRING_OR_NUMBER, (token) => (token[0] === '"' ? token : `"${token}"`)));
}

// What becomes of the values that JSON.parse gives, in a field of dates or of a declared type.

import { dateIn } from '../../columns/series.js';
import { cellParser } from '../text/cells.js';
import { timestampIn } from '../text/dates.js';
import { isLargeInteger } from '../text/numbers.js';
import type { JsonColumn } from './range.js';

const ISO_DATE = /^\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d(?::?\d\d)?)?)?$/;

/** Whether a string is a date, with any time, as ISO 8601 writes it. */
export function isIsoDate(text: string): boolean {
  return ISO_DATE.test(text) && timestampIn(text, undefined) !== undefined;
}

/** The numbers that are taken for milliseconds: from 1973 to the year 9999. A smaller one could be seconds, and a larger one microseconds. */
export const MILLISECONDS = { least: 1e11, greatest: 253_402_300_800_000 } as const;

/** Whether some JSON may have an integer that no double holds. */
export const mayHaveLargeIntegers = (json: string): boolean => /[:,[]\s*-?\d{16}/.test(json);

/** Whether a number is written as an integer past 2^53. */
export function isWrittenLarge(value: number, written: unknown): boolean {
  return (
    Math.abs(value) >= 2 ** 53 &&
    typeof written === 'string' &&
    isLargeInteger({ text: written, isInteger: /^-?\d+$/.test(written) })
  );
}

/** Gives what stands for a value that is not `null`, or `undefined` if it does not fit. `written` is the text of a number. */
export type Converter = (value: unknown, written?: string) => unknown;

/** The converter of a field. A declared type reads text as it does in a CSV file. */
export function converterFor(
  { type, isDeclared, roundsIntegers, isFine }: Omit<JsonColumn, 'path'>,
  timeZone: string,
): Converter {
  if (type === 'number' && !isDeclared && !roundsIntegers)
    return (value, written) => (isWrittenLarge(value as number, written) ? undefined : value);
  if (type === undefined || type === 'object' || (!isDeclared && type !== 'date' && type !== 'bigint'))
    return (value) => value;
  const parse = cellParser(
    { type, isDeclared, decimal: '.', roundsIntegers: true, isFine },
    { missing: undefined, timeZone },
  );
  const dateOf = (time: unknown): unknown => (typeof time === 'number' ? dateIn({ isFine }, time) : time);
  if (!isDeclared && type === 'date')
    return (value) => (isIsoDate(value as string) ? dateOf(parse(value as string)) : undefined);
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
    const isTime =
      typeof value === 'number' && Math.abs(value) >= MILLISECONDS.least && Math.abs(value) <= MILLISECONDS.greatest;
    return dateOf(isTime ? value : parse(text));
  };
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** What some valid JSON stands for, but with each number as the text that it is written in. */
export function parseAsWritten(json: string): unknown {
  return JSON.parse(json.replace(STRING_OR_NUMBER, (token) => (token[0] === '"' ? token : `"${token}"`)));
}

const STRING_OR_NON_FINITE = /"[^"\\]*(?:\\.[^"\\]*)*"|NaN|-?Infinity/g;

/** The same line with each bare NaN or infinity, as Python writes them, turned into the JSON that `jsonFor` gives. */
export function withNonFinite(text: string, jsonFor: (word: string) => string): string {
  return /NaN|Infinity/.test(text)
    ? text.replace(STRING_OR_NON_FINITE, (token) => (token[0] === '"' ? token : jsonFor(token)))
    : text;
}

import { isDate, isError } from './kinds.js';

/** What follows `ERR_LANEFOLD_` in an error's `code`. docs/reference/errors.md explains each. */
export type ErrorCode =
  | 'ARGUMENT'
  | 'CLOSED'
  | 'CLUSTER'
  | 'COLUMN_LENGTH'
  | 'COLUMN_TYPE'
  | 'CSV'
  | 'DETACHED'
  | 'DUPLICATE_KEY'
  | 'IMPORT'
  | 'LIMIT'
  | 'MISSING_PEER'
  | 'MISSING_VALUE'
  | 'NDJSON'
  | 'NOT_CLONEABLE'
  | 'NOT_COMPARABLE'
  | 'NOT_PORTABLE'
  | 'OUT_OF_MEMORY'
  | 'RECORD_CORRUPT'
  | 'RECORD_FOREIGN'
  | 'RECORD_MISMATCH'
  | 'RECORD_TRUNCATED'
  | 'RECORD_VERSION'
  | 'REENTRANT'
  | 'RELEASED'
  | 'SOURCE'
  | 'STREAM_USED'
  | 'SUM_RANGE'
  | 'TOO_MANY_KEYS'
  | 'UNKNOWN_FIELD'
  | 'UNMODIFIABLE'
  | 'VALUE_RANGE'
  | 'VALUE_TYPE'
  | 'WORKER';

type ErrorKind = new (message: string, options?: ErrorOptions) => Error;

/** Makes one of the library's errors. */
export function failure(kind: ErrorKind, code: ErrorCode, message: string, options?: ErrorOptions): Error {
  return Object.assign(new kind(message, options), { code: `ERR_LANEFOLD_${code}` });
}

/** The message of anything that may be thrown. */
export function messageOf(error: unknown): string {
  return isError(error) ? error.message : typeof error === 'object' ? show(error) : String(error);
}

/** The error for an optional peer dependency that did not load. */
export function missingPeer(name: string, user: string, cause: unknown): Error {
  return failure(
    Error,
    'MISSING_PEER',
    `${user} needs the package ${name}, which did not load. Install it: npm install ${name}`,
    { cause },
  );
}

const LONGEST_SHOWN = 80;

/** A value as an error message shows it. */
export function show(value: unknown): string {
  const text = showInFull(value);
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}

function showInFull(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (isDate(value)) return Number.isNaN(value.getTime()) ? 'an invalid date' : `the date ${value.toISOString()}`;
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  if (tag !== 'Object' && tag !== 'Array') return `${/^[AEIO]/.test(tag) ? 'an' : 'a'} ${tag}`;
  try {
    return JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? `${part}n` : part));
  } catch {
    return 'an object';
  }
}

/** The messages of errors about one element, until whoever knows its row fills that in. */
const unlocated = new WeakMap<object, (where: string) => string>();

const located: typeof unlocated = new WeakMap();

/** An error about one element. `describe` gets " in row 7", or nothing where the row is not known. */
export function elementFailure(kind: ErrorKind, code: ErrorCode, describe: (where: string) => string): Error {
  const error = failure(kind, code, describe(''));
  unlocated.set(error, describe);
  return error;
}

/** Names the row in an `elementFailure`. Any other error is returned as it is. */
export function locate(error: unknown, row: number | undefined): unknown {
  const describe = unlocated.get(error as object);
  if (describe === undefined || !isError(error)) return error;
  unlocated.delete(error);
  located.set(error, describe);
  return row === undefined ? error : reworded(error, describe(` in row ${row}`));
}

/** The same error with another message. */
export function reworded(error: Error, message: string): Error {
  if (error.stack !== undefined) error.stack = error.stack.replace(error.message, () => message);
  error.message = message;
  return error;
}

/** The same error without the row that it names, where that is no row of the source. */
export function withoutRow(error: unknown): unknown {
  const describe = located.get(error as object);
  return describe ? reworded(error as Error, describe('')) : error;
}

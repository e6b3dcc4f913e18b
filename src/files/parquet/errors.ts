import { failure, messageOf } from '../../core/errors.js';

/** The error for bytes that are not what the format says. `column` is where they were met. */
export function damaged(file: string, cause: unknown, column?: string): Error {
  if (`${(cause as { code?: unknown } | undefined)?.code}`.startsWith('ERR_LANEFOLD')) return cause as Error;
  const what = column === undefined ? file : `column '${column}' of ${file}`;
  const message = `Cannot read ${what} as Parquet (${messageOf(cause)}). Check that it is a whole Parquet file.`;
  return failure(Error, 'SOURCE', message, { cause });
}

/** Throws unless something that the format promises holds. */
export function requireIntact(holds: boolean, fault: string): asserts holds {
  if (!holds) throw new Error(fault);
}

import { failure, messageOf } from '../../core/errors.js';
import { isAbort } from '../../core/kinds.js';

/** The error for a failure in decoding. `column` is where it was met. */
export function damaged(file: string, cause: unknown, column?: string): Error {
  if (/^ERR_LANEFOLD/.test(`${(cause as { code?: unknown } | undefined)?.code}`) || isAbort(cause))
    return cause as Error;
  const what = column === undefined ? file : `column '${column}' of ${file}`;
  const why = messageOf(cause);
  // A check that fails throws a plain Error. Any other may come of bytes that no check foresaw, or of a mistake of ours.
  const advice = /unsupported|not supported/.test(why)
    ? 'lanefold does not read this part of the format. Write the file again with common settings.'
    : (cause as Error)?.name === 'Error'
      ? 'Check that it is a whole Parquet file.'
      : 'If other programs read it, this is a fault of lanefold, and worth reporting.';
  return failure(Error, 'SOURCE', `Cannot read ${what} as Parquet (${why}). ${advice}`, { cause });
}

/** The error for a file, or a column of one, that is encrypted. */
export function encrypted(what: string, cure: string): Error {
  return failure(
    Error,
    'SOURCE',
    `Cannot read ${what}. It is encrypted, and lanefold reads no encrypted Parquet. ${cure}`,
  );
}

/** Throws unless something that the format promises holds. */
export function requireIntact(holds: boolean, fault: string): asserts holds {
  if (!holds) throw new Error(fault);
}

/** A missing value. */
export type Missing = null | undefined;

/** Whether `value` is `null` or `undefined`. */
export function isAbsent(value: unknown): value is Missing {
  return value === undefined || value === null;
}

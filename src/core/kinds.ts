// Test runners and `node:vm` give each module its own built-ins, so `instanceof` on one may be false for a true instance.

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value);
}

const { getTime } = Date.prototype;

/** Whether `value` is a `Date` of any realm. */
export function isDate(value: unknown): value is Date {
  if (typeof value !== 'object' || value === null) return false;
  if (!(value instanceof Date) && tagOf(value) !== '[object Date]') return false;
  try {
    getTime.call(value);
    return true;
  } catch {
    // It only has the prototype or the tag of one.
    return false;
  }
}

/** Whether `value` is a `Date` and no more than that, so that its time alone can stand for it. */
export function isPlainDate(value: unknown): value is Date {
  if (!isDate(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Date.prototype || Object.hasOwn(prototype as object, 'getUTCMilliseconds');
}

/** Whether `value` is a `Map` of any realm. */
export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || tagOf(value) === '[object Map]';
}

/** Whether `value` is a `Set` of any realm. */
export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || tagOf(value) === '[object Set]';
}

/** Whether `value` is an `Error` or a `DOMException` of any realm. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || ['[object Error]', '[object DOMException]'].includes(tagOf(value));
}

/** Whether `value` is a `URL` of any realm. */
export function isUrl(value: unknown): value is URL {
  return tagOf(value) === '[object URL]';
}

/** Whether `value` is a promise, or acts as one. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

/** Whether other threads can see the memory of `values`. */
export function isOnSharedBuffer(values: ArrayBufferView): boolean {
  return tagOf(values.buffer) === '[object SharedArrayBuffer]';
}

/** Whether `value` is what an `AbortSignal` throws by default. */
export function isAbort(value: unknown): boolean {
  return isError(value) && (value.name === 'AbortError' || value.name === 'TimeoutError');
}

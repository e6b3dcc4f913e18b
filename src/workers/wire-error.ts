import { isError } from '../core/kinds.js';

/** Anything thrown, fit to cross threads. Structured clone alone would drop an error's `code` and its name. */
export interface WireError {
  readonly thrown: unknown;
  readonly properties?: Record<string, unknown>;
}

function isCloneable(value: unknown): boolean {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
}

/** Packs what was thrown. */
export function toWireError(thrown: unknown): WireError {
  if (!isError(thrown)) return { thrown: isCloneable(thrown) ? thrown : String(thrown) };
  const { name, message, stack } = thrown;
  const properties = Object.fromEntries(
    Object.entries({ ...thrown, name, message, stack }).filter(([, value]) => isCloneable(value)),
  );
  // Node 20 clones a DOMException as an empty object.
  const survives = isCloneable(thrown) && isError(structuredClone(thrown));
  return { thrown: survives ? thrown : new Error(message), properties };
}

/** Unpacks it, to be thrown again. */
export function fromWireError({ thrown, properties = {} }: WireError): unknown {
  const error = thrown as Record<string, unknown>;
  for (const [name, value] of Object.entries(properties)) {
    if (error[name] !== value) error[name] = value;
  }
  return thrown;
}

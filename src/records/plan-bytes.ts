import { ByteReader, ByteWriter } from '../core/bytes.js';
import { anyValue } from '../core/codec.js';
import { failure, show } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import type { Definition } from '../plan/definition.js';
import { requireNoPlaces } from '../plan/places.js';
import { portablePlan, recordedPlan } from '../plan/portable.js';

/**
 * A collector's plan as bytes. Throws, naming the part, unless it is all the library's. Where the
 * plan only identifies the collector, and need not build it, a factory of the user's may stay behind.
 */
export function planBytes(definition: Definition, owner: string, mustTravel: boolean): Uint8Array {
  const refuse = (part: string | undefined): Error => {
    const cure =
      "Use field names and the library's own predicates, comparators and collectors; finishers may be any function.";
    return failure(TypeError, 'NOT_PORTABLE', `${owner} cannot describe ${part} as data. ${cure}`);
  };
  requireNoPlaces(definition, owner);
  const plan = mustTravel ? portablePlan(definition) : recordedPlan(definition);
  if (plan instanceof Fallback) throw refuse(plan.reason);
  if (definition.usage.traits.includes('imported')) throw refuse('the code that importCollector loads');
  if (mustTravel && plan.localParts.length > 0) throw refuse(plan.localParts[0]);
  const out = new ByteWriter();
  anyValue.write(out, plan.data);
  return out.finish();
}

/** The plan in these bytes, as data. */
export function readPlan(bytes: Uint8Array): unknown {
  return anyValue.read(new ByteReader(bytes));
}

/** A plan as the call that builds it, for messages. */
export function showPlan(data: unknown): string {
  if (!Array.isArray(data)) return show(data);
  const [tag, ...parts] = data as unknown[];
  if (tag === 'call')
    return `${typeof parts[0] === 'string' ? parts[0] : '?'}(${parts.slice(1).map(showPlan).join(', ')})`;
  return tag === 'data' ? '…' : `[${parts.map(showPlan).join(', ')}]`;
}

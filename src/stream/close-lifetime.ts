import type { Lifetime } from '../run/pipeline.js';

/** Runs each close handler once, in order. As in Java, all run, and the first error carries the later ones. */
export function closeLifetime(lifetime: Lifetime): void {
  const errors: unknown[] = [];
  for (const pending: Lifetime['handlers'] = [lifetime]; pending.length > 0; ) {
    const handler = pending.pop() as Lifetime['handlers'][number];
    try {
      if (typeof handler === 'function') handler();
      else {
        handler.isClosed = true;
        for (const inner of handler.handlers.splice(0).reverse()) pending.push(inner);
      }
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length === 0) return;
  const [first, ...later] = errors;
  const suppressed = later.flatMap((error) => (error === first ? [] : [error]));
  if (suppressed.length > 0 && Object.isExtensible(first)) Object.assign(first as object, { suppressed });
  throw first;
}

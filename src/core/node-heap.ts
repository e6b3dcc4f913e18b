import { builtIn } from './node-modules.js';

/** The bytes of JavaScript's heap that are in use, and the most that it may have. */
export function heapStatistics(): { used?: number; limit?: number } {
  const { used_heap_size: used, heap_size_limit: limit } = builtIn('node:v8').getHeapStatistics();
  return { used, limit };
}

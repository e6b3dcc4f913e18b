/** What stands for node-heap.ts in browsers. Only Chromium tells. */
export function heapStatistics(): { used?: number | undefined; limit?: number | undefined } {
  const { memory } = performance as { memory?: { usedJSHeapSize: number; jsHeapSizeLimit: number } };
  return { used: memory?.usedJSHeapSize, limit: memory?.jsHeapSizeLimit };
}

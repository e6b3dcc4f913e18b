/** Long work that yields wherever it may be paused, so that a parallel job can let the event loop run. */
export type Work<R> = Generator<void, R, void>;

/** Does all of `work` at once. */
export function complete<R>(work: Work<R>): R {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Work that needs no pause. */
// biome-ignore lint/correctness/useYield: it stands where longer work could
export function* atOnce<R>(compute: () => R): Work<R> {
  return compute();
}

/** Long work that yields wherever it may be paused, so that a parallel job can let the event loop run. */
export type Routine<R> = Generator<void, R, void>;

/** Work that may also yield a promise, and goes on once that has settled. */
export type AsyncRoutine<R> = Generator<unknown, R, void>;

/** The `await` of `AsyncRoutine`. */
export function* awaited<V>(promise: Promise<V>): Generator<Promise<unknown>, V, void> {
  let value: V | undefined;
  yield promise.then((settled) => {
    value = settled;
  });
  return value as V;
}

/** Does all of `routine` at once. It must wait for nothing. */
export function complete<R>(routine: AsyncRoutine<R>): R {
  for (;;) {
    const step = routine.next();
    if (step.done) return step.value;
  }
}

/** Work that needs no pause. */
// biome-ignore lint/correctness/useYield: it stands where longer work could
export function* atOnce<R>(compute: () => R): Routine<R> {
  return compute();
}

/** How many items `inBatches` takes between pauses. */
export const BATCH = 2048;

/** Work on `size` items, a batch at a time. The loop belongs in `visit`, as V8 optimises loops in generators poorly. */
export function* inBatches(size: number, visit: (start: number, end: number) => void): Routine<void> {
  for (let start = 0; start < size; start += BATCH) yield visit(start, Math.min(size, start + BATCH));
}

/** As `inBatches`, for items that may each take long: batches start small, and grow while they are quick. */
export function* inTimedBatches(size: number, visit: (start: number, end: number) => void): Routine<void> {
  for (let start = 0, length = 16; start < size; yield) {
    const began = performance.now();
    visit(start, Math.min(size, start + length));
    start += length;
    length = performance.now() - began < 1 ? Math.min(BATCH, 2 * length) : Math.ceil(length / 2);
  }
}

/** What `make` gives for each position, which may take long, as a user's function does. */
export function* listInTimedBatches<R>(size: number, make: (position: number) => R): Routine<R[]> {
  if (size === 1) return [make(0)];
  const items: R[] = [];
  yield* inTimedBatches(size, (start, end) => {
    for (let position = start; position < end; position++) items.push(make(position));
  });
  return items;
}

/** Work that takes a few nanoseconds a row pauses after so many. */
const PART = 2 ** 16;

/** Calls `visit` for each part of some rows, and pauses between. */
export function* inParts(length: number, visit: (start: number, end: number) => void): Routine<void> {
  for (let start = 0; start < length; start += PART) yield visit(start, Math.min(length, start + PART));
}

import { locate } from '../core/errors.js';
import { isThenable } from '../core/kinds.js';
import type { FieldUse } from '../expressions/expression.js';
import { nextTurn } from '../workers/next-turn.js';
import { openPipeline, type Pipeline, threadsOf } from './pipeline.js';
import { END, isSignal, PAUSE, type Pull, Reading } from './reading.js';

/** A pipeline's elements, read on the calling thread. A parallel one comes in partitions, and a sequential one whole. */
export class PartitionReader {
  hasEnded = false;
  readonly reading: Reading;
  private pull: Pull | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly fields: readonly FieldUse[],
  ) {
    this.reading = new Reading(pipeline.parallel && threadsOf(pipeline), pipeline.source.size);
  }

  /** The next element, `PAUSE` or `END`. */
  next(): unknown {
    try {
      this.pull ??= openPipeline(this.pipeline, this.reading, this.fields);
      const element = this.pull();
      this.hasEnded = element === END;
      return element;
    } catch (error) {
      throw locate(error, this.reading.row);
    }
  }

  /** Adds the elements of the next partition to the container that `supply` gives, which is not asked if there are none. */
  foldInto<A>(supply: () => A, accumulator: (container: A, element: unknown) => unknown): void {
    let element = this.next();
    if (isSignal(element)) return;
    const pull = this.pull as Pull;
    try {
      for (const container = supply(); element !== END && element !== PAUSE; element = pull())
        accumulator(container, element);
    } catch (error) {
      throw locate(error, this.reading.row);
    }
    this.hasEnded = element === END;
  }

  /** What the next partition must wait for: its source, or else a turn of the event loop. */
  gap(): Promise<unknown> {
    const { pending = nextTurn() } = this.reading;
    this.reading.pending = undefined;
    return pending;
  }

  /** Closes the source, and gives a promise if that takes time. */
  close(): Promise<unknown> | undefined {
    const closing = this.reading.end();
    return closing.some(isThenable) ? Promise.all(closing) : undefined;
  }
}

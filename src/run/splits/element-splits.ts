import { locate } from '../../core/errors.js';
import type { FieldUse } from '../../core/plan.js';
import { Pace } from '../scheduler.js';
import { open, type Pipeline } from '../pipeline.js';
import { threadsOf } from '../planner.js';
import { END, PAUSE, type Pull, Reading } from '../reading.js';

/** A parallel stream's elements, read on the calling thread partition by partition. */
export class Partitions {
  private readonly reading: Reading;
  private pull: Pull | undefined;
  private hasEnded = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly fields: readonly FieldUse[],
    private readonly pace: Pace,
  ) {
    this.reading = new Reading(threadsOf(pipeline), pipeline.source.size);
  }

  /** The next element, `PAUSE` or `END`. */
  next(): unknown {
    this.pull ??= open(this.pipeline, this.reading, this.fields);
    const element = this.pull();
    this.hasEnded = element === END;
    return element;
  }

  /** Gives `take` each element of the next partition. */
  read(take: (element: unknown) => void): void {
    for (let element = this.next(); element !== PAUSE && element !== END; element = this.next()) take(element);
    // An error from here on, as in a combiner, is not about the last element.
    this.reading.row = undefined;
  }

  /** Reports progress and lets the event loop run. False once there are no more partitions. */
  async advance(): Promise<boolean> {
    const { reading, pace } = this;
    pace.report(reading.done);
    if (this.hasEnded) return false;
    const { pending } = reading;
    reading.pending = undefined;
    if (pending !== undefined) await pace.race(pending);
    if (pending === undefined || pace.isDue) await pace.pause();
    return true;
  }

  /** Closes the source after a failure, and gives the error to throw. */
  fail(error: unknown): unknown {
    this.reading.abandon();
    return locate(error, this.reading.row);
  }

  /** Closes the source. */
  async close(): Promise<void> {
    await Promise.all(this.reading.end());
  }

  /** Calls `step` for each partition, which it is to `read`. */
  async each(step: () => unknown): Promise<void> {
    try {
      do await step();
      while (await this.advance());
    } catch (error) {
      throw this.fail(error);
    }
    await this.close();
  }
}

/** The elements of a parallel stream, one at a time. The source is closed when the loop ends, or the stream is closed. */
export async function* iterateAsync(pipeline: Pipeline): AsyncGenerator<unknown, void, void> {
  const partitions = new Partitions(pipeline, [], new Pace(pipeline.parallel ?? {}, pipeline.source.size));
  pipeline.lifetime.handlers.unshift(() => partitions.fail(undefined));
  try {
    while (!pipeline.lifetime.isClosed) {
      const element = partitions.next();
      if (element !== PAUSE && element !== END) yield element;
      else if (!(await partitions.advance())) return;
    }
  } catch (error) {
    throw partitions.fail(error);
  } finally {
    await partitions.close();
  }
}

import { PartitionReader } from '../run/partition-reader.js';
import type { Pipeline } from '../run/pipeline.js';
import { END, isSignal } from '../run/reading.js';
import { Scheduler } from '../run/scheduler.js';

/** The elements, one at a time. The source is closed when the loop ends, or the stream is closed. */
export function* iterate(pipeline: Pipeline): Generator<unknown, void, void> {
  const reader = new PartitionReader({ ...pipeline, parallel: undefined }, []);
  pipeline.lifetime.handlers.unshift(() => reader.close());
  try {
    const next = (): unknown => (pipeline.lifetime.isClosed ? END : reader.next());
    for (let element = next(); element !== END; element = next()) yield element;
  } catch (error) {
    reader.reading.abandon();
    throw error;
  } finally {
    reader.close();
  }
}

/** As `iterate`, for a parallel stream. */
export async function* iterateAsync(pipeline: Pipeline): AsyncGenerator<unknown, void, void> {
  const scheduler = new Scheduler(pipeline.parallel ?? {}, () => pipeline.source.size);
  const reader = new PartitionReader(pipeline, []);
  pipeline.lifetime.handlers.unshift(() => reader.reading.abandon());
  try {
    while (!pipeline.lifetime.isClosed) {
      const element = reader.next();
      if (!isSignal(element)) {
        yield element;
        continue;
      }
      scheduler.report(reader.reading.done);
      if (reader.hasEnded) return;
      await scheduler.race(reader.gap());
      if (scheduler.isDue) await scheduler.pause();
    }
  } catch (error) {
    reader.reading.abandon();
    throw error;
  } finally {
    await reader.close();
  }
}

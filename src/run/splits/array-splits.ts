import { EncodedSeries } from '../../columns/encoded-series.js';
import { Frame } from '../../columns/frame.js';
import { atOnce, type Routine } from '../../core/routine.js';
import type { KernelJob } from '../../jobs/kernel-job.js';
import { ScriptJob } from '../../jobs/script-job.js';
import { nextTurn } from '../../workers/next-turn.js';
import { ExtractingJob } from '../extracting-job.js';
import { fieldsEntering, type Query } from '../pipeline.js';
import { requireFieldsIn } from '../sources/field-check.js';
import { foldInSlices, SCRIPT_NANOS, type SplitSequence, type Splits } from '../split.js';

/** The items of a plain array, taken into the kernels a tile at a time. */
export class ArraySplits implements Splits {
  readonly workers = 0;
  done: number | undefined;

  constructor(
    private readonly query: Query<unknown>,
    private readonly job: KernelJob<unknown>,
  ) {}

  *sequence(): SplitSequence {
    const { pipeline, terminal, threads } = this.query;
    const items = pipeline.source.items as readonly unknown[];
    requireFieldsIn(items.length, (row) => items[row], fieldsEntering(pipeline.operations, terminal.usage.fields));
    const job = new ExtractingJob(this.job);
    // A function may be slow, so a parallel stream keeps to Java's four partitions for each thread.
    const step = Math.min(this.job.work.frame.length, Math.ceil(items.length / Math.max(1, 4 * threads)));
    const split = {
      job,
      fold: () =>
        atOnce(() => {
          const start = this.done ?? 0;
          this.done = job.addItems(items, start, Math.min(items.length, start + step));
        }),
    };
    for (yield split; (this.done as number) < items.length; yield split) if (threads > 0) yield nextTurn();
  }
}

/** The items of a plain array, for a collector that takes most of them in a loop of its own. */
export function wholeArraySplits({ pipeline, terminal }: Query<unknown>): Splits {
  const items = pipeline.source.items as readonly unknown[];
  const job = new ScriptJob(terminal, Frame.ofValues(EncodedSeries.of(items)));
  const splits = {
    workers: 0,
    done: 0,
    *sequence(): SplitSequence {
      requireFieldsIn(items.length, (row) => items[row], terminal.usage.fields);
      yield { job, fold };
    },
  };
  function* fold(): Routine<void> {
    splits.done = (yield* terminal.takeItems?.(job.container, items) ?? []) ?? 0;
    yield* foldInSlices(job, splits.done, items.length, SCRIPT_NANOS);
    splits.done = items.length;
  }
  return splits;
}

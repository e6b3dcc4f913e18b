import { EncodedSeries } from '../../columns/encoded-series.js';
import { Frame } from '../../columns/frame.js';
import { Fallback } from '../../core/fallback.js';
import { atOnce } from '../../core/work.js';
import type { Definition } from '../../engine/definition.js';
import { type PlanData, portablePlan } from '../../engine/portable.js';
import { ScriptJob } from '../../engine/script-job.js';
import { savedBy } from '../../workers/outcome.js';
import { PartitionReader } from '../partition-reader.js';
import type { Pipeline } from '../pipeline.js';
import type { ScriptRoute } from '../route.js';
import { foldInSlices, SCRIPT_NANOS, type Split, type SplitSequence, type Splits } from '../split.js';

/** Whether anyone could tell one container from a container for each partition. */
function showsContainers(definition: Definition): boolean {
  const plan = portablePlan(definition);
  return (
    plan instanceof Fallback ||
    plan.localParts.length > 0 ||
    plan.factories.has('importCollector') ||
    plan.factories.has('reducing')
  );
}

/** As in Java, a parallel stream fills a container for each partition, unless its collector is concurrent. */
function needsContainers({ parallel, isUnordered }: Pipeline, definition: Definition): boolean {
  const { characteristics } = definition;
  const isConcurrent = characteristics.has('CONCURRENT') && (characteristics.has('UNORDERED') || isUnordered);
  return parallel !== undefined && !isConcurrent && showsContainers(definition);
}

/** Elements for the four functions, a partition at a time. For imported code, each is cloned for a worker. */
export class ElementSplits implements Splits {
  readonly workers: number;
  done: number | undefined;
  private readonly reader: PartitionReader;
  private readonly job: ScriptJob<unknown>;
  private sent = 0;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly route: ScriptRoute<unknown>,
  ) {
    this.workers = route.workers;
    this.reader = new PartitionReader(pipeline, route.definition.fields);
    this.job = new ScriptJob(route.definition);
  }

  *sequence(): SplitSequence {
    const { reader, pipeline, job } = this;
    const isApart = needsContainers(pipeline, this.route.definition);
    // A sequential stream makes its container before it reads.
    if (pipeline.parallel === undefined) void job.container;
    for (;;) {
      yield this.workers > 0 ? this.cloned() : { job, fold: () => atOnce(() => this.foldPartition(isApart)) };
      this.done = reader.reading.done;
      if (reader.hasEnded) break;
      yield reader.gap();
    }
    yield reader.close();
  }

  private foldPartition(isApart: boolean): void {
    const { reader, job } = this;
    const { supplier, accumulator } = this.route.definition;
    const made: unknown[] = [];
    reader.foldInto(() => (isApart ? made[made.push(supplier()) - 1] : job.container), accumulator);
    for (const container of made) job.append(container);
  }

  private cloned(): Split | undefined {
    const { job, sent: frameStart } = this;
    const elements: unknown[] = [];
    this.reader.foldInto(
      () => elements,
      (list, element) => list.push(element),
    );
    const end = elements.length;
    if (end === 0) return undefined;
    this.sent += end;
    const task = { plan: this.route.plan as PlanData, isScript: true, frame: { elements }, frameStart, start: 0, end };
    return {
      job,
      fold() {
        job.moveTo(Frame.ofValues(EncodedSeries.of(elements)), frameStart);
        return foldInSlices(job, 0, end, SCRIPT_NANOS);
      },
      send: async (workers) => job.absorb(savedBy(await workers.perform(workers.idlest(), () => [task, []]))),
    };
  }

  close(): void {
    this.reader.reading.abandon();
  }
}

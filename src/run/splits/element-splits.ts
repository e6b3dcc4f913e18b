import { EncodedSeries } from '../../columns/encoded-series.js';
import { Frame } from '../../columns/frame.js';
import { Fallback } from '../../core/fallback.js';
import { atOnce } from '../../core/routine.js';
import { ScriptJob } from '../../jobs/script-job.js';
import { ElementFrame } from '../../objects/element-frame.js';
import type { Definition } from '../../plan/definition.js';
import { countsPlaces } from '../../plan/places.js';
import { type PlanData, portablePlan } from '../../plan/portable.js';
import { identity, readerOf } from '../../selectors/selector.js';
import { TILE } from '../../wasm/machine.js';
import { savedBy } from '../../workers/outcome.js';
import { tuning } from '../../workers/tuning.js';
import { unlessFallback } from '../compile-job.js';
import { compileForElements, ExtractingJob, SAMPLE_SIZE } from '../extracting-job.js';
import { PartitionReader } from '../partition-reader.js';
import type { Pipeline } from '../pipeline.js';
import type { Placement } from '../placement.js';
import { foldInSlices, SCRIPT_NANOS, type Split, type SplitSequence, type Splits } from '../split.js';

/** Whether anyone could tell one container from a container for each partition. */
function showsContainers(definition: Definition): boolean {
  return definition.usage.traits.length > 0 || portablePlan(definition) instanceof Fallback;
}

/** As in Java, a parallel stream fills a container for each partition, unless its collector is concurrent. */
function needsContainers({ parallel, isUnordered }: Pipeline, definition: Definition): boolean {
  const { characteristics } = definition;
  const isConcurrent = characteristics.has('CONCURRENT') && (characteristics.has('UNORDERED') || isUnordered);
  return parallel !== undefined && !isConcurrent && !countsPlaces(definition) && showsContainers(definition);
}

/** Elements for the four functions, a partition at a time. For imported code, each is cloned for a worker. */
export class ElementSplits implements Splits {
  readonly workers: number;
  done: number | undefined;
  private readonly reader: PartitionReader;
  private readonly job: ScriptJob<unknown>;
  /** Gathered once the stream has proved long, until there is enough to compile the job by. */
  private sample: unknown[] | undefined;
  private extracting: ExtractingJob | undefined;
  private sent = 0;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly definition: Definition,
    private readonly placement: Placement,
    private readonly mayExtract: boolean,
  ) {
    this.workers = placement.workers;
    this.reader = new PartitionReader(pipeline, definition.usage.fields);
    this.job = new ScriptJob(definition);
  }

  *sequence(): SplitSequence {
    const { reader, pipeline, job } = this;
    const isApart = needsContainers(pipeline, this.definition);
    // A sequential stream makes its container before it reads.
    const isSequential = pipeline.parallel === undefined;
    if (isSequential) void job.container;
    let { mayExtract } = this;
    // Columns are known to be long enough, while other elements must prove so first.
    const firstRows = pipeline.source.range ? 1 : tuning.extractedRows;
    if (mayExtract && isSequential) reader.reading.pauseAfter(firstRows);
    for (;;) {
      const { extracting } = this;
      if (extracting) yield { job: extracting, fold: () => atOnce(() => this.extractPartition(extracting)) };
      else yield this.workers > 0 ? this.cloned() : { job, fold: () => atOnce(() => this.foldPartition(isApart)) };
      this.done = reader.reading.done;
      if (reader.hasEnded) break;
      if (mayExtract && this.sample?.length) {
        this.extracting = this.compile(this.sample);
        [mayExtract, this.sample] = [false, undefined];
      } else if (mayExtract && this.done >= firstRows) {
        this.sample = [];
        if (isSequential) reader.reading.pauseAfter(Math.min(SAMPLE_SIZE, tuning.extractedRows));
      }
      if (!isSequential) yield reader.gap();
    }
    const closing = reader.close();
    if (closing !== undefined) yield closing;
  }

  private compile(sample: readonly unknown[]): ExtractingJob | undefined {
    const frame = new ElementFrame(TILE / 4, sample, () => undefined);
    return unlessFallback(() => new ExtractingJob(compileForElements(this.definition, frame, false)));
  }

  private extractPartition(job: ExtractingJob): void {
    const { reader } = this;
    const { reading } = reader;
    const { operations } = this.pipeline;
    const passages = operations.map(({ predicate, mapper }) => ({
      compute: predicate ?? readerOf(mapper ?? identity, ''),
      isFilter: predicate !== undefined,
    }));
    const mayRun = operations.every(({ fuse }) => fuse);
    const add = (_: unknown, element: unknown): void => {
      job.add(element, reading.row);
      const rows = reading.rowsInHand;
      if (!mayRun || rows === undefined || !reading.watchers.every(({ isDone }) => isDone)) return;
      // The rest of a frame's rows go through one loop, and not through the stream's pulls.
      const first = rows.next;
      job.addRows(rows, Math.min(rows.end, first + reading.room), passages, (reading.row as number) + 1 - first);
      reading.skipped(rows.next - first);
    };
    try {
      reader.foldInto(() => job, add);
    } catch (error) {
      job.flush();
      throw error;
    }
    // A source that has to be waited for may fail next.
    if (reader.hasEnded || reading.pending) job.flush();
  }

  private foldPartition(isApart: boolean): void {
    const { reader, job, sample } = this;
    const { supplier, accumulator } = this.definition;
    const sampling = (container: unknown, element: unknown): void => {
      if (sample !== undefined && sample.length < SAMPLE_SIZE) sample.push(element);
      accumulator(container, element);
    };
    const made: unknown[] = [];
    reader.foldInto(() => (isApart ? made[made.push(supplier()) - 1] : job.container), sample ? sampling : accumulator);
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
    const task = {
      plan: this.placement.plan as PlanData,
      isScript: true,
      frame: { elements },
      frameStart,
      start: 0,
      end,
    };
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

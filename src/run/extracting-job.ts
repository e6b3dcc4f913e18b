import type { ColumnKinds } from '../core/bytes.js';
import { failure, locate } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { atOnce, type Routine } from '../core/routine.js';
import type { KernelJob } from '../jobs/kernel-job.js';
import { ScriptJob } from '../jobs/script-job.js';
import { type ElementFrame, type Extractor, Thrown } from '../objects/element-frame.js';
import { type Passage, type RowCursor, rowExtractor, type TileCursor } from '../objects/row-extractor.js';
import type { Definition } from '../plan/definition.js';
import { compileJob } from './compile-job.js';
import type { JobState } from './split.js';

/** Types are judged by this many elements. */
export const SAMPLE_SIZE = 256;

/** Compiles a job for JavaScript elements. Throws a `Fallback` if the kernels cannot run it, or would gain nothing. */
export function compileForElements<R>(
  definition: Definition<unknown, R>,
  frame: ElementFrame,
  areAtHand: boolean,
): KernelJob<R> {
  const job = compileJob(definition, frame);

  if (frame.columns.length === 0) throw new Fallback('The job reads nothing of its elements.');
  if (job.facts.holdsElements && !areAtHand)
    throw new Fallback('The collector keeps elements, which only an array has at hand.');
  if (job.facts.mayRefuse && !areAtHand) throw new Fallback('Only an array can be read again.');
  if (job.facts.mayStartOver) throw new Fallback('A map of your own may take different keys as equal.');
  return job;
}

/**
 * A job on the kernels that is given JavaScript elements, and takes what it needs of each into a tile.
 * From the first that does not fit the columns, the four functions go on.
 */
export class ExtractingJob implements JobState {
  private readonly frame: ElementFrame;
  private readonly extract: Extractor;
  /** The row of the tile that is filled next. */
  private readonly cursor = { index: 0 };
  private rest: ScriptJob<unknown> | undefined;
  /** The elements of the tile and their rows in the source, unless they are an array's. */
  private readonly elements: unknown[] = [];
  private readonly rows: (number | undefined)[] = [];
  /** Given while the tile holds rows that `addRows` made and did not keep: makes one again, and gives its row in the source. */
  private remade: ((index: number) => [element: unknown, row: number]) | undefined;

  constructor(private readonly job: KernelJob<unknown>) {
    this.frame = job.work.frame as ElementFrame;
    this.frame.open();
    this.extract = this.frame.extractor();
  }

  /** Takes an element that stems from this row of the source. */
  add(element: unknown, row: number | undefined): void {
    if (this.rest === undefined) {
      const { cursor, elements } = this;
      const { index } = cursor;
      elements[index] = element;
      this.rows[index] = row;
      try {
        this.extract(elements, 0, cursor, index + 1);
      } catch (error) {
        if (error instanceof Thrown) throw error.error;
      }
      const fits = cursor.index > index;
      if (cursor.index === this.frame.length) this.flush();
      if (fits) return;
      this.giveUp();
    }
    this.job.definition.accumulator((this.rest as ScriptJob<unknown>).container, element);
  }

  /**
   * Takes some rows of a frame up to `end`, each through some filters and mappers. It may stop early, once the four functions go on.
   * `offset` is what makes a row of the frame one of the source.
   */
  addRows(source: RowCursor, end: number, passages: readonly Passage[], offset: number): void {
    if (this.rest !== undefined || source.next === end) return;
    this.flush();
    const { frame, cursor } = this;
    const extract = rowExtractor(source.frame, passages, frame);
    const tile: TileCursor = Object.assign(cursor, { rows: new Int32Array(frame.length) });
    const mappers = passages.filter(({ isFilter }) => !isFilter);
    this.remade = (index) => {
      const row = tile.rows[index] as number;
      return [mappers.reduce((element, { compute }) => compute(element), source.frame.elementAt(row)), offset + row];
    };
    try {
      while (source.next < end && tile.unfit === undefined) {
        try {
          extract(source, end, tile);
        } catch (error) {
          throw locate(error instanceof Thrown ? error.error : error, offset + source.next);
        } finally {
          this.flush();
        }
      }
    } finally {
      this.remade = undefined;
    }
    if (tile.unfit === undefined) return;
    this.giveUp();
    try {
      this.add(tile.unfit[0], undefined);
    } catch (error) {
      throw locate(error, offset + source.next);
    }
    source.next++;
  }

  /** Takes the next items of the array that the frame stands for, up to `end`. Gives the row that it reached. */
  addItems(items: readonly unknown[], start: number, end: number): number {
    const { frame, extract, cursor } = this;
    const { accumulator } = this.job.definition;
    let row = start;
    try {
      if (this.rest === undefined) {
        const { onlyWriter } = frame;
        try {
          if (onlyWriter !== undefined) cursor.index = onlyWriter.putItems(items, start, 0, end - start);
          else extract(items, start, cursor, end - start);
        } catch (error) {
          if (error instanceof Thrown) throw error.error;
        } finally {
          row += cursor.index;
          this.flush();
        }
        if (row < Math.min(end, items.length)) this.giveUp();
      }
      for (; row < end && row < items.length; row++) accumulator(this.rest?.container, items[row]);
    } catch (error) {
      throw locate(error, row);
    }
    return row;
  }

  private giveUp(): void {
    this.flush();
    this.rest = new ScriptJob(this.job.definition);
    this.rest.append(this.job.container);
  }

  /** Folds the tile. An error in it comes before any of a later element, so this is called on the way out too. */
  flush(): void {
    const { job, cursor } = this;
    const count = cursor.index;
    if (count === 0) return;
    cursor.index = 0;
    try {
      job.fold(0, count);
    } catch (error) {
      if (error instanceof Fallback && !job.facts.mayRefuse) this.diagnose(count, error);
      throw error;
    }
    job.work.frameStart += count;
    this.frame.clear();
  }

  private diagnose(count: number, { reason }: Fallback): never {
    const { frame, elements, rows } = this;
    const { definition, work } = this.job;
    const container = definition.supplier();
    const isArray = elements.length === 0 && this.remade === undefined;
    for (let index = 0; index < count; index++) {
      const [element, row] = this.remade?.(index) ?? [elements[index], rows[index]];
      try {
        definition.accumulator(container, isArray ? frame.elementAt(index) : frame.restored(element, index));
      } catch (error) {
        throw locate(error, isArray ? work.frameStart + index : row);
      }
    }
    throw failure(
      TypeError,
      'VALUE_TYPE',
      `Some elements changed while they were being read. ${reason} Leave them as they are until the job ends.`,
    );
  }

  get container(): unknown {
    return (this.rest ?? this.job).container;
  }

  finish(kinds: ColumnKinds): Routine<unknown> {
    return this.rest === undefined
      ? this.job.finish(kinds)
      : atOnce(() => this.job.definition.finisher(this.container, kinds));
  }

  free(): void {
    this.job.free();
  }
}

// A job on the kernels that stays open from one call of an accumulator to the next. Rows that it has taken cannot be taken
// back, so it takes only those that are sure to be folded without an error.

import type { Frame } from '../columns/frame.js';
import type { Slice } from '../columns/series.js';
import { complete } from '../core/routine.js';
import type { KernelJob } from '../jobs/kernel-job.js';
import { ElementFrame, type Extractor, Thrown } from '../objects/element-frame.js';
import type { Definition } from '../plan/definition.js';
import { compileJob, unlessFallback } from '../run/compile-job.js';
import { drive } from '../run/driver.js';
import { compileForElements } from '../run/extracting-job.js';
import { MergedState } from '../run/merged-state.js';
import { BatchBuffer, schemaFor } from '../run/splits/batch-buffer.js';
import type { Ceiling, ColumnUse, Facts } from '../runtime/facts.js';
import { TILE } from '../wasm/machine.js';

/** The most rows that an open job takes at once. More repay a job of their own. */
export const MOST_ROWS = TILE / 2;

/** A job is spent after this many rows. */
const JOB_ROWS = 2 ** 19;

/** What the two kinds of open job have in common. */
export interface OpenJob {
  readonly facts: Readonly<Facts>;
  /** How many rows it has taken. */
  readonly rows: number;
  /** Whether it should end, so that the kernels hold few keys which have left their window. */
  readonly isSpent: boolean;
  /** Whether no row that it takes can fail later. */
  readonly isSure: boolean;
  /** The container of all its rows. None may follow. */
  container(): unknown;
  free(): void;
}

/** Whether a row's fate is settled by its values alone, whenever it is folded. */
function isSettled({ holdsElements, mayRefuse, mayStartOver, tabledLookups }: Readonly<Facts>): boolean {
  return !holdsElements && !mayRefuse && !mayStartOver && tabledLookups.size === 0;
}

/** Whether any of some rows of a column has a time that a window may refuse. */
function isTooFarAhead({ values }: Pick<Slice, 'values'>, start: number, end: number, ceiling: Ceiling): boolean {
  for (let row = start; row < end; row++) if (ceiling.refuses(Number(values[row]))) return true;
  return false;
}

/** Takes what the job reads of JavaScript's elements into a tile. Functions are called at once. */
export class OpenElements implements OpenJob {
  private readonly frame: ElementFrame;
  private readonly job: KernelJob<unknown>;
  private readonly extract: Extractor;
  private readonly cursor = { index: 0 };
  /** Where the kernels would check a value later, the four functions check it now, on this container. */
  private trial: unknown;
  private readonly hasChecks: boolean;
  /** The element that it last could not take. */
  misfit: unknown;
  isSpent = false;

  /** Throws a `Fallback` if the kernels cannot run the job. */
  constructor(definition: Definition, sample: readonly unknown[]) {
    this.frame = new ElementFrame(MOST_ROWS, sample, () => undefined);
    this.frame.isLent = true;
    this.job = compileForElements(definition, this.frame, false);
    this.hasChecks = this.job.facts.hasChecks;
    this.frame.open();
    this.extract = this.frame.extractor();
  }

  get facts(): Readonly<Facts> {
    return this.job.facts;
  }

  get rows(): number {
    return this.job.work.frameStart + this.cursor.index;
  }

  get isSure(): boolean {
    const { facts } = this;
    return isSettled(facts) && !(facts.hasChecks && facts.calls.length > 0);
  }

  /** Takes all of some elements, or none. It throws what a function of the user's throws. */
  take(items: readonly unknown[]): boolean {
    const { cursor } = this;
    if (cursor.index + items.length > MOST_ROWS) this.foldTile();
    const first = cursor.index;
    try {
      if (this.hasChecks) this.check(items);
      this.extract(items, -first, cursor, first + items.length);
      if (cursor.index === first + items.length) {
        if (this.isBelowCeilings(first)) return true;
        cursor.index = first;
      }
    } catch (error) {
      if (error instanceof Thrown) {
        this.takeBack(first);
        throw error.error;
      }
    }
    this.misfit = items[cursor.index - first];
    this.takeBack(first);
    return false;
  }

  private isBelowCeilings(first: number): boolean {
    for (const ceiling of this.job.facts.ceilings)
      if (isTooFarAhead(this.frame.writerOf(ceiling.column.series), first, this.cursor.index, ceiling)) return false;
    return true;
  }

  private check(items: readonly unknown[]): void {
    const { supplier, accumulator } = this.job.definition;
    this.trial ??= supplier();
    for (const item of items) accumulator(this.trial, item);
  }

  /** The rows past this one may be marked as missing, so the tile is ended. */
  private takeBack(index: number): void {
    this.cursor.index = index;
    this.foldTile();
  }

  private foldTile(): void {
    const { job, cursor } = this;
    job.fold(0, cursor.index);
    job.work.frameStart += cursor.index;
    cursor.index = 0;
    this.frame.clear();
    this.trial = undefined;
    this.isSpent = this.rows >= JOB_ROWS || job.facts.isOutgrown;
  }

  container(): unknown {
    this.foldTile();
    return this.job.container;
  }

  free(): void {
    this.job.free();
  }
}

/** Copies batches of one layout into whole tiles. */
export class OpenBatches implements OpenJob {
  rows = 0;
  isSpent = false;
  private readonly buffer: BatchBuffer;
  private readonly state: MergedState<unknown>;

  /** Throws a `Fallback` if the kernels cannot run the job. */
  constructor(definition: Definition, first: Frame) {
    this.buffer = new BatchBuffer(definition, schemaFor(compileJob(definition, first)), 0, 2 * MOST_ROWS);
    this.state = new MergedState(definition);
  }

  get facts(): Readonly<Facts> {
    return this.buffer.job.facts;
  }

  get isSure(): boolean {
    return isSettled(this.facts) && !this.facts.hasEffects;
  }

  /** Takes all of a batch, or none of it. */
  take(frame: Frame): boolean {
    const { buffer } = this;
    if (!buffer.schema.admits(frame) || !this.isBelowCeilings(frame)) return false;
    if (!buffer.hasRoomFor(frame.length)) this.foldBuffer();
    if (!buffer.hasRoomFor(frame.length) || buffer.append(frame, 0, this.rows, new Map()) === undefined) return false;
    this.rows += frame.length;
    return true;
  }

  private isBelowCeilings(frame: Frame): boolean {
    const { ceilings, columns } = this.facts;
    return ceilings.every((ceiling) => {
      const [name] = [...columns].find(([, use]) => use === ceiling.column) as [string, ColumnUse];
      return (
        unlessFallback(() => isTooFarAhead(frame.column(name).read(0, frame.length), 0, frame.length, ceiling)) ===
        false
      );
    });
  }

  private foldBuffer(): void {
    complete(drive({ workers: 0, done: undefined, sequence: () => this.buffer.flush() }, this.state));
    this.isSpent = this.rows >= JOB_ROWS || this.facts.isOutgrown;
  }

  container(): unknown {
    this.foldBuffer();
    return this.state.container;
  }

  free(): void {
    this.state.free();
  }
}

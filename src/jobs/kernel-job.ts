import type { Frame } from '../columns/frame.js';
import type { ColumnKinds } from '../core/bytes.js';
import { failure } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import type { Routine } from '../core/routine.js';
import { type Definition, resultsOf } from '../plan/definition.js';
import type { CodeUse, Facts } from '../runtime/facts.js';
import { Rows } from '../runtime/rows.js';
import { Workspace } from '../runtime/workspace.js';
import { Scope } from '../steps/scope.js';
import type { Grouping, Step } from '../steps/step.js';
import { TILE } from '../wasm/machine.js';
import type { Job, Parcel } from './job.js';

/** A `Fallback` that the data caused, with the rows of the source among which the cause lies. */
export class TileFallback extends Fallback {
  constructor(
    reason: string,
    readonly start: number,
    readonly end: number,
  ) {
    super(reason);
  }
}

/** Among more strings than this, finding one misses the cache, and takes longer than a kernel does with it. */
const CACHED_ENTRIES = 4096;

const ONLY_GROUP = /* @__PURE__ */ Int32Array.of(0);

/** One thread's part in a job on the kernels. Making one compiles the collector and takes no WASM memory. */
export class KernelJob<R> implements Job<R> {
  readonly work: Workspace;
  readonly step: Step<unknown>;
  /** The codes that last only for a tile. */
  private readonly passingCodes: readonly CodeUse[];

  constructor(
    readonly definition: Definition<unknown, R>,
    frame: Frame,
  ) {
    this.work = new Workspace(frame, definition.standIns);
    this.work.leadingFilters = definition.usage.filters.length;
    this.step = definition.compile(Scope.of(this.work));
    this.passingCodes = [...this.work.facts.codeUses.values()].filter((use) => !use.keepsCodes);
  }

  get facts(): Readonly<Facts> {
    return this.work.facts;
  }

  get grouping(): Grouping | undefined {
    return this.step.grouping;
  }

  get container(): unknown {
    return this.step.container(0);
  }

  fold(start: number, end: number): void {
    const { work, step } = this;
    let count = 0;
    const foldTile = (): void => step.fold(Rows.ofTile(work, count));
    try {
      for (work.tileStart = start; work.tileStart < end; work.tileStart += TILE) {
        count = Math.min(TILE, end - work.tileStart);
        work.machine.withScratch(foldTile);
        work.forgetters.length = 0;
        for (const use of this.passingCodes) {
          const { dictionary } = use.series.layout;
          const mayRepeat = !use.hasDearEntries && dictionary?.isEncoded === true && dictionary.size > CACHED_ENTRIES;
          if (mayRepeat || dictionary?.isSpent) use.series = use.series.renewed?.(mayRepeat) ?? use.series;
        }
      }
    } catch (error) {
      const first = work.frameStart + work.tileStart;
      throw error instanceof Fallback ? new TileFallback(error.reason, first, first + count) : error;
    }
  }

  moveTo(frame: Frame, frameStart: number): void {
    this.work.moveTo(frame, frameStart);
  }

  /** The types that it was compiled for. States of other types would be read as garbage. */
  private get signature(): string {
    const types = [...this.facts.columns].map(([name, { series }]) => {
      const { storage, dates, dictionary } = series.layout;
      return `${name} ${dictionary ? 'codes' : dates ? 'dates' : storage.name}`;
    });
    return `${types} ${this.facts.primitives}`;
  }

  save(): Parcel<unknown> {
    return [[this.signature, this.step.save()], this.work.transfers];
  }

  absorb(saved: unknown): Routine<void> {
    const [signature, state] = saved as [string, unknown];
    if (signature !== this.signature)
      throw failure(
        Error,
        'WORKER',
        'Two parts of a job were compiled for different types. This is a fault of lanefold, and worth reporting.',
      );
    return this.step.absorb(state, undefined);
  }

  /** Takes in what a like job saved for each partition of the keys. */
  absorbPartitions(saved: readonly unknown[]): Routine<void> {
    return (this.grouping as Grouping).absorbPartitions(saved.map((each) => (each as [string, unknown])[1]));
  }

  *finish(kinds: ColumnKinds): Routine<R> {
    return (yield* resultsOf(this.definition, this.step, { ids: ONLY_GROUP, total: 1, kinds }))[0] as R;
  }

  free(): void {
    this.work.freeAll();
  }
}

import type { Extent, Tiles } from '../../columns/extent.js';
import { machineFor, standInFor, tableOf } from '../../columns/extent.js';
import type { Frame } from '../../columns/frame.js';
import { TextDictionary } from '../../columns/text-dictionary.js';
import { Fallback } from '../../core/fallback.js';
import type { AsyncRoutine, Routine } from '../../core/routine.js';
import { atOnce, awaited } from '../../core/routine.js';
import type { Definition } from '../../engine/definition.js';
import type { KernelJob } from '../../engine/kernel-job.js';
import type { PlanData } from '../../engine/portable.js';
import { ScriptJob } from '../../engine/script-job.js';
import { privateMachine } from '../../wasm/loader.js';
import type { Machine } from '../../wasm/machine.js';
import type { Counts, Decoded } from '../../workers/extent-tasks.js';
import { foldTiles, visitTiles } from '../../workers/extent-tasks.js';
import type { WorkerGroup } from '../../workers/pool.js';
import type { WireFrame } from '../../workers/wire-frame.js';
import { fromWireFrame } from '../../workers/wire-frame.js';
import { compileJob, unlessFallback } from '../compile-job.js';
import { MergedState } from '../merged-state.js';
import type { Offer } from '../placement.js';
import { placementOf } from '../placement.js';
import type { Split, SplitSequence, Splits } from '../split.js';
import { foldInSlices, SCRIPT_NANOS } from '../split.js';
import { Bundle, type Numbered } from './bundle.js';
import { isBounded } from './decoded-frames.js';
import { HeldRows } from './held-rows.js';
import type { FilePart } from './reader.js';
import { releasePart, type Scan, sendParts, wholeParts } from './scan.js';

/** What files offer a job. */
export function scanOffer(threads: number): Offer {
  return { rows: Infinity, threads, reach: 'decoded', keepsRows: false };
}

/** How the kernels can fold the columns of some parts. */
interface Folding {
  /** Given if any thread can. Otherwise workers only decode them. */
  readonly plan: PlanData | undefined;
  readonly holdsRows: boolean;
}

/** The job that the states of some parts are merged into. */
interface Merging {
  readonly columns: Extent['columns'];
  readonly job: KernelJob<unknown>;
  readonly held: HeldRows | undefined;
}

/** The parts of some files. A worker decodes each a tile at a time, and folds each tile while it is in the cache. */
export class ScanSplits implements Splits {
  readonly inFlight: number;
  done: number | undefined;
  private readonly state: MergedState<unknown>;
  private current: Merging | undefined;
  /** The jobs' dictionaries, which their containers may read until the result is made. */
  private readonly dictionaries: TextDictionary[] = [];
  /** By the list of columns, as files may differ in their types. */
  private readonly foldings = new Map<Extent['columns'], Folding | undefined>();

  constructor(
    private readonly scan: Scan,
    private readonly definition: Definition,
    readonly workers: number,
  ) {
    this.state = new MergedState(definition);
    this.inFlight = 2 * workers;
  }

  *sequence(): SplitSequence {
    const { scan, state } = this;
    const bundle = new Bundle();
    /** The part in hand, until a split or the bundle has it. */
    let loose: FilePart | undefined;
    try {
      for (let firstInStates = 0; ; ) {
        const part = yield* awaited(scan.next().catch((error: unknown) => ({ error })));
        if (part === undefined || 'error' in part) {
          yield* this.sending(bundle.take());
          // As a split, this comes after all the parts that workers still have, and after any error in those.
          yield { job: state, fold: () => (part ? atOnce(() => raise(part.error)) : this.endMerging()) };
          return;
        }
        loose = part;
        const [numbered, folding] = [{ part, firstInStates }, part.complete ? undefined : this.foldingOf(part.extent)];
        firstInStates += part.extent.rows ?? part.extent.bytes.length;
        const isSent =
          folding !== undefined && scan.mayDelegate(part) && (folding.plan !== undefined || isBounded(part));
        const mayWait = isSent && folding.plan !== undefined && !folding.holdsRows && Bundle.isFor(part);
        if (!(mayWait && bundle.matches(part))) yield* this.sending(bundle.take());
        if (isSent) bundle.add(numbered);
        else {
          yield { job: state, fold: () => this.foldHere(numbered, folding) };
          releasePart(part);
        }
        loose = undefined;
        if (!mayWait || bundle.isFull) yield* this.sending(bundle.take());
      }
    } finally {
      for (const { part } of bundle.take()) releasePart(part);
      if (loose !== undefined) releasePart(loose);
    }
  }

  /** The split that has one worker decode some parts, if there are any. */
  private *sending(parts: readonly Numbered[]): Generator<Split, void, void> {
    if (parts[0] === undefined) return;
    const folding = this.foldingOf(parts[0].part.extent) as Folding;
    yield {
      job: this.state,
      fold: () => this.foldEachHere(parts, folding),
      send: (workers) => this.send(parts, folding, workers),
      free() {
        for (const { part } of parts) releasePart(part);
      },
    };
  }

  private foldingOf(extent: Extent): Folding | undefined {
    if (!this.foldings.has(extent.columns)) {
      const job = unlessFallback(() => compileJob(this.definition, standInFor(extent)));
      const plan = job && placementOf(job, scanOffer(this.workers)).plan;
      this.foldings.set(extent.columns, job && { plan, holdsRows: job.facts.holdsElements });
    }
    return this.foldings.get(extent.columns);
  }

  private async send(
    parts: readonly Numbered[],
    { plan, holdsRows }: Folding,
    workers: WorkerGroup,
  ): Promise<AsyncRoutine<void>> {
    const numbered = parts[0] as Numbered;
    const orders = { plan, firstInStates: numbered.firstInStates, wantsSpans: holdsRows };
    const decoded = await sendParts(
      parts.map(({ part }) => part),
      orders,
      workers,
    );
    this.scan.foldsOnWorkers = plan !== undefined;
    if (plan !== undefined) return this.absorb(parts, decoded, decoded.each);
    const { length, names, columns } = fromWireFrame(decoded.saved as WireFrame, undefined);
    for (const { layout } of columns) if (layout.dictionary) layout.dictionary.isLocal = true;
    function* tiles(): Generator<Frame, number, void> {
      if (length > 0) yield tableOf(length, names, columns);
      return decoded.lines;
    }
    return this.fold(numbered, tiles(), privateMachine() as Machine, { ...decoded, ...decoded.each[0] });
  }

  private *foldEachHere(parts: readonly Numbered[], folding: Folding): AsyncRoutine<void> {
    for (const numbered of parts) yield* this.foldHere(numbered, folding);
  }

  private *foldHere(numbered: Numbered, folding: Folding | undefined): AsyncRoutine<void> {
    const { part } = numbered;
    if (folding === undefined) return yield* this.foldByFunctions(part);
    const spans = folding.holdsRows ? [] : undefined;
    yield* this.fold(numbered, this.scan.tilesOf(part, spans), machineFor(part.extent.bytes) as Machine, { spans });
  }

  /** Folds a part's tiles on the calling thread, into a state of its own, so that a failure spoils no other. */
  private *fold(
    numbered: Numbered,
    tiles: Tiles,
    machine: Machine,
    noted: Partial<Decoded<unknown>>,
  ): AsyncRoutine<void> {
    let decoded: Decoded<unknown>;
    try {
      [decoded] = yield* foldTiles(this.definition, tiles, machine, { ...numbered, firstRow: this.scan.rows });
    } catch (error) {
      if (!(error instanceof Fallback)) throw error;
      return yield* this.foldByFunctions(numbered.part);
    }
    const whole = { ...noted, ...decoded };
    yield* this.absorb([numbered], whole, [whole]);
  }

  /** Merges in the state of some parts, given the counts of each. */
  private *absorb(parts: readonly Numbered[], decoded: Decoded<unknown>, each: readonly Counts[]): AsyncRoutine<void> {
    const { part, firstInStates } = parts[0] as Numbered;
    if (decoded.rows > 0) {
      const { job, held } =
        this.current?.columns === part.extent.columns ? this.current : yield* this.startMerging(part.extent);
      yield* job.absorb(decoded.saved);
      if (held !== undefined) yield* held.add(part, firstInStates, decoded);
      if (job.facts.isOutgrown) yield* this.endMerging();
    }
    for (const [i, numbered] of parts.entries()) this.finish(numbered.part, each[i] as Counts);
  }

  private *startMerging(extent: Extent): AsyncRoutine<Merging> {
    yield* this.endMerging();
    const frame = standInFor(extent, privateMachine() as Machine);
    for (const { layout } of frame.columns)
      if (layout.dictionary instanceof TextDictionary) this.dictionaries.push(layout.dictionary);
    const job = compileJob(this.definition, frame);
    this.current = {
      columns: extent.columns,
      job,
      held: job.facts.holdsElements ? new HeldRows(this.scan, job) : undefined,
    };
    this.state.enter(job);
    return this.current;
  }

  /** Readies the current job to give its containers. */
  private *endMerging(): AsyncRoutine<void> {
    const held = this.current?.held;
    if (held !== undefined) yield* held.fetch();
    held?.free();
    this.current = undefined;
  }

  private finish(part: FilePart, counts: Counts): void {
    this.scan.finish(part, counts);
    this.done = this.scan.rows;
  }

  /** The four functions take what the kernels would not, or say what is wrong with it. */
  private *foldByFunctions(narrow: FilePart): AsyncRoutine<void> {
    const { scan } = this;
    yield* this.endMerging();
    const job = new ScriptJob(this.definition);
    this.state.enter(job);
    const parts = wholeParts(scan.request.fetchesLate ? narrow : { ...narrow, whole: undefined });
    for (let step = yield* awaited(parts.next()); !step.done; step = yield* awaited(parts.next())) {
      const part = step.value;
      const scripted = scan.tilesByScript(part);
      const fold = (tile: Frame, row: number): Routine<void> => {
        job.moveTo((!scripted && part.complete?.(tile)) || tile, scan.rows + row);
        return foldInSlices(job, 0, tile.length, SCRIPT_NANOS);
      };
      try {
        this.finish(part, yield* visitTiles(scripted ?? scan.tilesOf(part), fold, () => undefined));
      } finally {
        releasePart(part);
      }
    }
  }

  close(): void {
    this.current?.held?.free();
    for (const dictionary of this.dictionaries.splice(0)) dictionary.free();
  }
}

function raise(error: unknown): never {
  throw error;
}

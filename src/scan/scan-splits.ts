import type { Frame } from '../columns/frame.js';
import { Fallback } from '../core/fallback.js';
import { type AsyncRoutine, awaited, type Routine } from '../core/routine.js';
import { type Extent, isBounded, machineFor, standInFor, type Tiles } from '../extents/extent.js';
import { type Counts, type Decoded, foldTiles, visitTiles } from '../extents/extent-tasks.js';
import type { KernelJob } from '../jobs/kernel-job.js';
import { ScriptJob } from '../jobs/script-job.js';
import type { Definition } from '../plan/definition.js';
import { compileJob, unlessFallback } from '../run/compile-job.js';
import { MergedState } from '../run/merged-state.js';
import { type Offer, placementOf } from '../run/placement.js';
import { foldInSlices, SCRIPT_NANOS } from '../run/split.js';
import { TextDictionary } from '../text/text-dictionary.js';
import { privateMachine } from '../wasm/loader.js';
import type { Machine } from '../wasm/machine.js';
import { HeldRows } from './held-rows.js';
import { PartRun } from './part-run.js';
import { type Orders, PartSplits, tablesIn } from './part-splits.js';
import type { FilePart } from './reader.js';
import { releasePart, type Scan, wholeParts } from './scan.js';

/** What files offer a job. */
export function scanOffer(threads: number): Offer {
  return { rows: Infinity, threads, reach: 'decoded', keepsRows: false };
}

/** The job that the states of some parts are merged into. */
interface Merging {
  readonly columns: Extent['columns'];
  readonly job: KernelJob<unknown>;
  readonly held: HeldRows | undefined;
}

/** The parts of some files, for the kernels. A worker decodes its run a tile at a time, and folds each tile while it is in the cache. */
export class ScanSplits extends PartSplits {
  readonly inFlight: number;
  protected readonly job: MergedState<unknown>;
  private current: Merging | undefined;
  /** The jobs' dictionaries, which their containers may read until the result is made. */
  private readonly dictionaries: TextDictionary[] = [];
  /** By the list of columns, as files may differ in their types. There are none for columns that the kernels cannot fold. */
  private readonly orders = new Map<Extent['columns'], Orders | undefined>();

  constructor(
    scan: Scan,
    private readonly definition: Definition,
    workers: number,
  ) {
    super(scan, workers);
    this.job = new MergedState(definition);
    this.inFlight = 2 * workers;
  }

  private kernelOrdersFor({ extent, complete }: FilePart): Orders | undefined {
    if (complete) return undefined;
    if (!this.orders.has(extent.columns)) {
      const job = unlessFallback(() => compileJob(this.definition, standInFor(extent)));
      const plan = job && placementOf(job, scanOffer(this.workers)).plan;
      this.orders.set(extent.columns, job && { plan, wantsSpans: job.facts.holdsElements });
    }
    return this.orders.get(extent.columns);
  }

  protected ordersFor(part: FilePart): Orders | undefined {
    const orders = this.kernelOrdersFor(part);
    return orders?.plan || isBounded(part.extent, false) ? orders : undefined;
  }

  protected *takeDecoded(run: PartRun, decoded: Decoded<unknown>): AsyncRoutine<void> {
    if (this.kernelOrdersFor(run.first)?.plan) return yield* this.absorb(run, decoded);
    const tables = tablesIn(decoded).filter(({ length }) => length > 0);
    for (const { layout } of tables[0]?.columns ?? []) if (layout.dictionary) layout.dictionary.isLocal = true;
    function* tiles(): Generator<Frame, number, void> {
      yield* tables;
      return 0;
    }
    yield* this.fold(run, tiles(), privateMachine() as Machine, () => decoded.each);
  }

  protected *takeHere({ parts, firstInStates }: PartRun): AsyncRoutine<void> {
    let run = new PartRun(firstInStates);
    for (const part of parts) {
      run.add(part);
      const orders = this.kernelOrdersFor(part);
      const spans = orders?.wantsSpans ? [] : undefined;
      if (orders === undefined) yield* this.foldByFunctions(part);
      else {
        const machine = machineFor(part.extent.bytes) as Machine;
        yield* this.fold(run, this.scan.tilesOf(part, spans), machine, (counts) => [{ ...counts, spans }]);
      }
      run = run.next();
    }
  }

  /** Folds a run's tiles on the calling thread, into a state of its own, so that a failure spoils no other. */
  private *fold(
    run: PartRun,
    tiles: Tiles,
    machine: Machine,
    countsOf: (all: Counts) => readonly Counts[],
  ): AsyncRoutine<void> {
    let decoded: Decoded<unknown>;
    try {
      const numbering = { firstInStates: run.firstInStates, firstRow: this.scan.rows };
      const [{ saved, ...counts }] = yield* foldTiles(this.definition, tiles, machine, numbering);
      decoded = { saved, rows: counts.rows, each: countsOf(counts) };
    } catch (error) {
      if (!(error instanceof Fallback)) throw error;
      for (const part of run.parts) yield* this.foldByFunctions(part);
      return;
    }
    yield* this.absorb(run, decoded);
  }

  private *absorb(run: PartRun, { saved, rows, each }: Decoded<unknown>): AsyncRoutine<void> {
    const { extent } = run.first;
    if (rows > 0 && this.current?.columns !== extent.columns) yield* this.startMerging(extent);
    const merging = rows > 0 ? this.current : undefined;
    if (merging) yield* merging.job.absorb(saved);
    let first = run.firstInStates;
    for (const [i, part] of run.parts.entries()) {
      const counts = each[i] as Counts;
      merging?.held?.add(part, first, counts);
      first += counts.rows;
      this.scan.finish(part, counts);
    }
    if (merging?.held?.hasManySpare) yield* merging.held.sift();
    if (merging?.job.facts.isOutgrown) yield* this.end();
  }

  private *startMerging(extent: Extent): AsyncRoutine<void> {
    yield* this.end();
    const frame = standInFor(extent, privateMachine() as Machine);
    for (const { layout } of frame.columns)
      if (layout.dictionary instanceof TextDictionary) this.dictionaries.push(layout.dictionary);
    const job = compileJob(this.definition, frame);
    const held = job.facts.holdsElements ? new HeldRows(this.scan, job) : undefined;
    this.current = { columns: extent.columns, job, held };
    this.job.enter(job);
  }

  /** Readies the current job to give its containers. */
  protected override *end(): AsyncRoutine<void> {
    const held = this.current?.held;
    if (held !== undefined) yield* held.fetch();
    held?.free();
    this.current = undefined;
  }

  /** The four functions take what the kernels would not, or say what is wrong with it. */
  private *foldByFunctions(narrow: FilePart): AsyncRoutine<void> {
    const { scan } = this;
    yield* this.end();
    const job = new ScriptJob(this.definition);
    this.job.enter(job);
    const parts = wholeParts(scan.request.fetchesLate ? narrow : { ...narrow, whole: undefined });
    for (let step = yield* awaited(parts.next()); !step.done; step = yield* awaited(parts.next())) {
      const part = step.value;
      const scripted = scan.tilesByScript(part);
      const fold = (tile: Frame, row: number): Routine<void> => {
        job.moveTo((!scripted && part.complete?.(tile)) || tile, scan.rows + row);
        return foldInSlices(job, 0, tile.length, SCRIPT_NANOS);
      };
      try {
        scan.finish(part, yield* visitTiles(scripted ?? scan.tilesOf(part), fold, () => undefined));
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

import { SELECTING } from '../collectors/quantiles/group-quantiles.js';
import { SIFTING } from '../collectors/quantiles/sift.js';
import { ENTRIES } from '../collectors/windows/on-workers.js';
import type { Frame } from '../columns/frame.js';
import { failure, messageOf } from '../core/errors.js';
import { Fallback } from '../core/fallback.js';
import { complete } from '../core/routine.js';
import type { Decoder } from '../extents/decoding-memory.js';
import type { Extent } from '../extents/extent.js';
import { type Counts, foldTiles, gatherTiles, tilesInTurn, type Visited } from '../extents/extent-tasks.js';
import type { Job, Parcel } from '../jobs/job.js';
import { KernelJob } from '../jobs/kernel-job.js';
import { ScriptJob } from '../jobs/script-job.js';
import { builtInDefinition, type Definition } from '../plan/definition.js';
import { type Factories, revive } from '../plan/portable.js';
import type { FinishingTask, TaskKind } from '../runtime/finishing-tasks.js';
import { UNPACKING } from '../steps/groups/key-words.js';
import { FURTHER_MODULES } from '../wasm/further-modules.js';
import { pagesFor } from '../wasm/heap.js';
import { privateMachine, useKernels } from '../wasm/loader.js';
import { Machine } from '../wasm/machine.js';
import { nextTurn, SLICE_MS } from './next-turn.js';
import type { AnyTask, ExtentTask, Outcome, Reply, Request, Setup, Task, WireExtent } from './protocol.js';
import { READY, runsScript } from './protocol.js';
import { toWireError } from './wire-error.js';
import { fromWireFrame, toWireFrame, usesArena } from './wire-frame.js';

const TASK_KINDS: readonly TaskKind<never, unknown>[] = [UNPACKING, SIFTING, SELECTING, ENTRIES];

/** A worker's end of its channel: `self` in a browser, `parentPort` in Node. */
export interface WorkerPort {
  addEventListener(type: 'message' | 'messageerror', listener: (event: { data: Request }) => void): void;
  postMessage(reply: Reply, transfers?: ArrayBuffer[]): void;
  close(): void;
}

/**
 * Folds chunks for as long as the next is free, and gives the number of rows, or `undefined` if the
 * run has too many groups. Other tasks get a turn between slices.
 */
async function foldRun(job: Job<unknown>, { start, end, chunks, groupLimit }: Task): Promise<number | undefined> {
  if (chunks === undefined) {
    job.fold(start, end);
    return end - start;
  }
  const { rows, claims, run, first } = chunks;
  const rowOf = (chunk: number): number => Math.min(end, start + chunk * rows);
  let deadline = performance.now() + SLICE_MS;
  for (let chunk = first; ; ) {
    job.fold(rowOf(chunk), rowOf(++chunk));
    if (groupLimit && (job.grouping?.size ?? 0) > groupLimit.groups && (chunk - first - 1) * rows < groupLimit.rows)
      return undefined;
    if (performance.now() > deadline) {
      await nextTurn();
      deadline = performance.now() + SLICE_MS;
    }
    if (chunk === claims.length || Atomics.compareExchange(claims, chunk, 0, run) !== 0)
      return rowOf(chunk) - rowOf(first);
  }
}

/** Decoded columns, to be moved to the calling thread. */
function wired(decoded: Visited<Frame>): Parcel<Visited<unknown>> {
  const arrays = decoded.saved.columns.flatMap(({ stored, layout: { dictionary } }) => {
    const text = dictionary?.isEncoded ? dictionary.pack() : undefined;
    return [stored?.values, stored?.present, text?.bytes, text?.offsets];
  });
  return [
    { ...decoded, saved: toWireFrame(decoded.saved) },
    arrays.flatMap((array) => (array?.buffer as ArrayBuffer) ?? []),
  ];
}

function ownMachine(): Machine {
  const machine = privateMachine();
  if (typeof machine === 'string') throw new Fallback(`A worker is refused WASM memory (${machine}).`);
  return machine;
}

/** Makes this thread a worker: it answers each task on `port` with the state of its run of rows. */
export function serve(port: WorkerPort, factories: Factories, decoders: Readonly<Record<string, Decoder>>): void {
  let setup: Setup;
  let arena: Machine | undefined;

  async function perform(task: Task): Promise<Parcel<Outcome>> {
    const definition = builtInDefinition(await revive(task.plan, factories)) as Definition;
    const frame = fromWireFrame(task.frame, arena);
    const job = task.isScript ? new ScriptJob(definition, frame) : new KernelJob(definition, frame);
    if (job instanceof KernelJob) {
      if (job.facts.calls.length > 0)
        throw new Fallback('These rows need a function that only the calling thread has.');
      job.work.machine = usesArena(task.frame) ? (arena as Machine) : ownMachine();
      job.work.pagesOwner = task.pagesOwner;
      job.work.partition = task.partition;
      job.work.origin = task.origin ?? 0;
      job.work.sourceLasts = task.chunks !== undefined;
    }
    try {
      job.moveTo(frame, task.frameStart);
      const rows = await foldRun(job, task);
      if (rows === undefined) return [{ hasManyGroups: true }, []];
      const [saved, transfers] = job.save();
      return [{ saved, rows }, transfers];
    } finally {
      job.free();
    }
  }

  function fromWireExtent({ extent, inArena }: WireExtent): Extent {
    if (inArena === undefined) return extent;
    const end = inArena.address + inArena.length;
    arena?.reach(pagesFor(end));
    return { ...extent, bytes: (arena as Machine).u8.subarray(inArena.address, end) };
  }

  async function decode({ extents, plan, firstInStates, wantsSpans = false }: ExtentTask): Promise<Parcel<Outcome>> {
    const definition = plan && (builtInDefinition(await revive(plan, factories)) as Definition);
    const { extent, inArena } = extents[0] as WireExtent;
    const machine = inArena ? (arena as Machine) : ownMachine();
    const [all, each] = [extents.map(fromWireExtent), [] as Counts[]];
    const tiles = tilesInTurn(decoders[extent.format] as Decoder, all, machine, each, wantsSpans);
    const known = all.reduce((sum, { wanted, rows = NaN }) => sum + (wanted?.length ?? rows), 0);
    const [{ saved, rows }, transfers] =
      definition === undefined
        ? wired(complete(gatherTiles(extent, tiles, machine, Number.isNaN(known) ? undefined : known)))
        : complete(foldTiles(definition, tiles, machine, { firstRow: 0, firstInStates }));
    const spans = each.flatMap((counts) => counts.spans ?? []).map(({ buffer }) => buffer as ArrayBuffer);
    return [{ saved, rows, each }, [...transfers, ...spans]];
  }

  async function finish({ finishing, input, count, plan }: FinishingTask): Promise<Parcel<Outcome>> {
    const kind = TASK_KINDS.find(({ name }) => name === finishing) as TaskKind<unknown, unknown>;
    arena?.refresh();
    const saved = complete(kind.perform(arena as Machine, input, await revive(plan, factories)));
    return [{ saved, rows: count }, kind.bufferOf ? [kind.bufferOf(saved)] : []];
  }

  async function answer(id: number, task: AnyTask): Promise<void> {
    try {
      const [outcome, transfers] = await ('finishing' in task
        ? finish(task)
        : 'extents' in task
          ? decode(task)
          : perform(task));
      try {
        port.postMessage({ id, outcome }, transfers);
      } catch (cause) {
        const cure = 'Keep to plain data in it: objects, arrays, maps, sets and typed arrays, with no functions.';
        throw failure(
          TypeError,
          'NOT_CLONEABLE',
          `The collector's container cannot be cloned to leave its worker (${messageOf(cause)}). ${cure}`,
        );
      }
    } catch (error) {
      if (error instanceof Fallback) port.postMessage({ id, outcome: { fallback: { ...error } } });
      else if (!runsScript(task) && error instanceof WebAssembly.RuntimeError)
        port.postMessage({ trap: toWireError(error) });
      else port.postMessage({ id, outcome: { error: toWireError(error) } });
    }
  }

  // A browser tells no one that a worker has closed itself.
  port.close = () => port.postMessage({ trap: toWireError(new Error('Code in the worker called close().')) });
  port.addEventListener('message', ({ data }) => {
    if ('setup' in data) {
      setup = data.setup;
      useKernels(setup.module);
      port.postMessage({ ready: READY });
    } else if ('arena' in data) arena = new Machine(data.arena, setup.owner);
    else if ('modules' in data) for (const [name, module] of data.modules) FURTHER_MODULES.set(name, module);
    else void answer(data.id, data.task);
  });
  port.addEventListener('messageerror', () =>
    port.postMessage({ trap: toWireError(new Error('A message to the worker could not be read.')) }),
  );
}

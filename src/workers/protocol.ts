import type { Extent } from '../extents/extent.js';
import type { Decoded } from '../extents/extent-tasks.js';
import type { PlanData } from '../plan/portable.js';
import type { FinishingTask } from '../runtime/finishing-tasks.js';
import type { KeyPartition } from '../runtime/workspace.js';
import type { EmbeddedModule } from '../wasm/compile.js';
import type { Space } from '../wasm/machine.js';
import type { WireError } from './wire-error.js';
import { usesArena, type WireFrame } from './wire-frame.js';

/** Rows cut into chunks that workers claim. */
export interface Chunks {
  readonly rows: number;
  /** For each chunk, the run that took it, or 0. */
  readonly claims: Int32Array;
  /** This run's number, and the chunk that was claimed for it. */
  readonly run: number;
  readonly first: number;
}

/** A run of rows for a worker to fold. */
export interface Task {
  readonly plan: PlanData;
  /** Whether the four functions fold it, rather than the kernels. */
  readonly isScript: boolean;
  readonly frame: WireFrame;
  /** The number in the source of the frame's first row. */
  readonly frameStart: number;
  /** As a `Workspace` has it. */
  readonly origin?: number;
  readonly start: number;
  readonly end: number;
  /** If given, large parts of the saved state may be left in the arena, in this owner's name. */
  readonly pagesOwner?: number | undefined;
  /** If given, the run is the chunk `first` and as many of those after it as the worker can claim. */
  readonly chunks?: Chunks;
  /** If given, a run that has more groups than this before it has that many rows gives up. */
  readonly groupLimit?: { readonly groups: number; readonly rows: number } | undefined;
  /** If given, only the rows of these keys are folded. */
  readonly partition?: KeyPartition;
}

/** An extent, fit to cross threads. */
export interface WireExtent {
  /** Without its bytes, if they lie in the arena. */
  readonly extent: Extent;
  readonly inArena: { readonly address: number; readonly length: number } | undefined;
}

/** A run of neighbouring extents for a worker to decode. */
export interface ExtentTask {
  /** They have one format and one list of columns, and all lie in the arena or none does. */
  readonly extents: readonly WireExtent[];
  /** If given, the kernels fold the rows; if not, the columns are sent back. */
  readonly plan: PlanData | undefined;
  /** The number by which states know its first row. */
  readonly firstInStates: number;
  /** Whether to tell where each row lies. */
  readonly wantsSpans?: boolean;
}

/** Anything that a worker does. */
export type AnyTask = Task | ExtentTask | FinishingTask;

/** Whether a task reads the arena. */
export function needsArena(task: AnyTask): boolean {
  if ('finishing' in task) return true;
  return 'extents' in task ? task.extents[0]?.inArena !== undefined : usesArena(task.frame);
}

/** Whether a task runs imported code. */
export function runsScript(task: AnyTask): boolean {
  return 'isScript' in task && task.isScript;
}

/** What a worker is given once: the kernels for its own memory, and its name in the arena. */
export interface Setup {
  readonly owner: number;
  readonly module: WebAssembly.Module | undefined;
}

/** A message to a worker. */
export type Request =
  | { readonly setup: Setup }
  | { readonly arena: Space }
  | { readonly modules: ReadonlyMap<string, EmbeddedModule> }
  | { readonly id: number; readonly task: AnyTask };

/** How a task ended. */
export type Outcome =
  | ({ readonly saved: unknown; readonly rows: number } & Partial<Decoded<unknown>>)
  | { readonly hasManyGroups: true }
  | { readonly fallback: { readonly reason: string; readonly start?: number; readonly end?: number } }
  | { readonly error: WireError };

/** A worker's first word, which tells it from any other script. */
export const READY = 'lanefold';

/** A message from a worker. A trap may have left its memory in any state, so it asks to be replaced. */
export type Reply =
  { readonly ready: typeof READY } | { readonly trap: WireError } | { readonly id: number; readonly outcome: Outcome };

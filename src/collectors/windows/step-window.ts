import { lowerBound } from '../../core/lower-bound.js';
import type { Fold } from '../../plan/definition.js';
import { COPYING } from '../../plan/snapshot.js';

/** What all the windows of one collector have in common. */
export interface WindowShape {
  readonly inner: Fold<unknown>;
  /** The length of a step. */
  readonly step: number;
  /** How many steps a window has. */
  readonly count: number;
  /** The start of the step that holds the present, past which no window ends. */
  presentStep(): number;
}

/** Whether a collector, or any in it, keeps only what is recent. */
export function hasWindows({ nest }: Fold<unknown>): boolean {
  return nest !== undefined && (nest.advance !== undefined || nest.inners.some(hasWindows));
}

/** A block has this many steps, or smaller blocks. Each level holds the window's keys once more, so there are few. */
const FAN_OUT = 8;

/**
 * The containers of the last steps. While it is read again and again, it keeps the combinations of aligned blocks of steps,
 * so that a reading takes a few merges however long the window is. A late element spoils only the blocks above its step.
 */
export class StepWindow {
  /** The start of the step that holds the greatest instant seen. */
  latest = -Infinity;
  /** The start of its last step: the latest, or that of the present if that is earlier. */
  end = -Infinity;
  /** The starts of the steps that have elements, in order. Those after its end are waiting for their time. */
  readonly starts: number[] = [];
  readonly containers: unknown[] = [];
  /** For each level from the smallest blocks up, their combinations by their numbers. */
  private blocks: Map<number, unknown>[] = [];
  /** The combination of all the steps before its end, once it has been needed. */
  private earlier: unknown;

  constructor(private readonly shape: WindowShape) {}

  /** Whether a step is late enough to be kept. */
  reaches(start: number, end: number = this.end): boolean {
    return Math.round((end - start) / this.shape.step) < this.shape.count;
  }

  /** Where it would end, once it had seen a step. */
  endWith(start: number): number {
    const latest = Math.max(this.latest, start);
    return latest > this.end ? Math.max(this.end, Math.min(latest, this.shape.presentStep())) : this.end;
  }

  /** Moves on to a step, as far as the present allows. Without one, it only catches up with the present. */
  advance(start = -Infinity): void {
    const [{ starts }, end] = [this, this.endWith(start)];
    this.latest = Math.max(this.latest, start);
    if (end === this.end) return;
    this.end = end;
    this.earlier = undefined;
    let gone = 0;
    while (gone < starts.length && !this.reaches(starts[gone] as number)) this.touch(starts[gone++] as number);
    starts.splice(0, gone);
    this.containers.splice(0, gone);
  }

  /** The position of a step, or -1 if it has no container. */
  find(start: number): number {
    const { starts } = this;
    const position = starts[starts.length - 1] === start ? starts.length - 1 : lowerBound(starts, start);
    return starts[position] === start ? position : -1;
  }

  /** Gives a step in the window its first container. */
  insert(start: number, container: unknown): void {
    const position = lowerBound(this.starts, start);
    this.starts.splice(position, 0, start);
    this.containers.splice(position, 0, container);
    this.touch(start);
  }

  /** Says that a step's container has changed. */
  touch(start: number): void {
    if (start >= this.end) return;
    this.earlier = undefined;
    for (let level = 0; level < this.blocks.length; level++) this.blocks[level]?.delete(this.blockOf(start, level));
  }

  /** Says that any container may have changed. */
  touchAll(): void {
    [this.blocks, this.earlier] = [[], undefined];
  }

  private blockOf(start: number, level: number): number {
    return Math.floor(Math.round(start / this.shape.step) / FAN_OUT ** (level + 1));
  }

  /** The containers of the steps that are in it now. */
  current(): unknown[] {
    this.advance();
    return this.containers.filter((_, i) => (this.starts[i] as number) <= this.end);
  }

  /** A new container of all the elements that are in it now, step by step. */
  combined(): unknown {
    const { inner, count } = this.shape;
    this.advance();
    const top = Math.ceil(Math.log(count) / Math.log(FAN_OUT)) - 2;
    this.earlier ??= this.withSteps(inner.supplier(), 0, lowerBound(this.starts, this.end), top);
    const [all, last] = [COPYING.adopt(inner, this.earlier), this.find(this.end)];
    return last < 0 ? all : COPYING.merge(inner, all, this.containers[last]);
  }

  /** Adds the steps at some positions to `container`, by blocks of `level` and below. */
  private withSteps(container: unknown, from: number, to: number, level: number): unknown {
    const { inner, step, count } = this.shape;
    const { starts } = this;
    let all = container;
    for (let first = from, end = from + 1; first < to; first = end++) {
      const block = this.blockOf(starts[first] as number, level);
      while (level >= 0 && end < to && this.blockOf(starts[end] as number, level) === block) end++;
      // A block at either end of the window is about to change, and is not worth keeping.
      const isInside = [this.end, this.end - count * step].every((edge) => this.blockOf(edge, level) !== block);
      if (end === first + 1) all = COPYING.merge(inner, all, this.containers[first]);
      else if (!isInside) all = this.withSteps(all, first, end, level - 1);
      else {
        this.blocks[level] ??= new Map();
        const kept = this.blocks[level] as Map<number, unknown>;
        if (!kept.has(block)) kept.set(block, this.withSteps(inner.supplier(), first, end, level - 1));
        all = COPYING.merge(inner, all, kept.get(block));
      }
    }
    return all;
  }
}

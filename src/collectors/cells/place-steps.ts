// The steps of chunking and along.

import type { ColumnKinds } from '../../core/bytes.js';
import { complete, type Routine } from '../../core/routine.js';
import { Lane } from '../../memory/storage.js';
import { Operand } from '../../operands/operand.js';
import { resultsOf } from '../../plan/definition.js';
import { type Axis, latticesOf } from '../../runtime/lattices.js';
import type { Rows } from '../../runtime/rows.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { Scope } from '../../steps/scope.js';
import type { Fork, Step } from '../../steps/step.js';
import type { ArrayShape } from './array-shape.js';
import { absorbInOrder, type CellStep, cellsInGroups, finishInOrder, idsFrom } from './cell-steps.js';
import { type CellCollectors, type Cells, type Finished, noCells } from './cells.js';

/** With more cells than this in a slab, making containers of the slabs at the ends of a stretch costs more than finishing early saves. */
const FEW_CELLS = 64;

/** Chunks, or other slabs, are finished once there are so many. */
const SLABS_AT_ONCE = 4096;

/** Folding figures by lattices takes about this share of the time that it takes by ids. */
const LATTICE_COST = 0.3;

const LONGEST_PAGE = 2 ** 18;

const NO_KINDS: ColumnKinds = () => undefined;

/** The cells of one stretch of places, as the groups of the inner step. */
class StretchStep implements CellStep {
  readonly commutative = false;
  /** How many cells there will be, if that is known. */
  expected: number | undefined;
  /** The places of the rows that the inner step has. */
  protected start = 0;
  protected end = 0;
  protected readonly work: Workspace;
  private readonly getsEveryRow: boolean;

  constructor(
    scope: Scope,
    protected readonly shape: ArrayShape,
    protected readonly collectors: CellCollectors,
    protected readonly inner: Fork<unknown[]>,
  ) {
    this.work = scope.work;
    this.getsEveryRow = scope.getsEveryRow;
  }

  /** The cell of the inner step's first group. */
  protected get firstCell(): number {
    return Math.floor(this.start / this.shape.slab.rows) * this.shape.slab.cells;
  }

  /** How many cells the stretch may have reached. */
  protected get groups(): number {
    const { slab, capacity } = this.shape;
    const end = Math.min(this.end, capacity);
    return this.start >= end ? 0 : Math.ceil(end / slab.rows) * slab.cells - this.firstCell;
  }

  /** Has the stretch go on with the places from `start` up to `end`. */
  protected extend(start: number, end: number): void {
    if (this.start === this.end) this.start = start;
    this.end = end;
    this.shape.requireRoom(this.firstCell + this.groups);
  }

  fold(rows: Rows): void {
    const { work, shape } = this;
    if (rows.count === 0) return;
    const start = this.getsEveryRow ? work.origin + work.frameStart + work.tileStart : this.end;
    this.extend(start, start + rows.count);
    if (this.end > shape.capacity) return;
    this.inner.fold(
      rows.inLattices(latticesOf(work.machine, shape.axes, start, rows.count, this.firstCell), this.groups),
    );
  }

  save(): unknown {
    return [this.start, this.end, this.firstCell, this.groups, this.inner.save()];
  }

  *absorb(saved: unknown): Routine<void> {
    const [start, end, firstCell, groups, inner] = saved as [number, number, number, number, unknown];
    if (start === end) return;
    this.extend(start, end);
    if (groups > 0) yield* absorbInOrder(this.work, this.inner, inner, firstCell - this.firstCell, groups, this.groups);
  }

  /** A container of the stretch, with the states of some of its groups. */
  protected containerOf(...ranges: (readonly [first: number, end: number])[]): Cells {
    const [cells, { firstCell }] = [{ ...noCells(), start: this.start, end: this.end }, this];
    for (const [first, end] of ranges)
      for (let id = first; id < end; id++) this.collectors.put(cells.states, firstCell + id, this.inner.container(id));
    return cells;
  }

  container(): Cells {
    const { start, end, shape, firstCell } = this;
    if (end - start >= this.groups || end > shape.capacity) return this.containerOf([0, this.groups]);
    const ids = new Set(Array.from({ length: end - start }, (_, i) => shape.cellOf(start + i) - firstCell));
    const cells = this.containerOf();
    for (const id of ids) this.collectors.put(cells.states, firstCell + id, this.inner.container(id));
    return cells;
  }

  finish(_: number, kinds: ColumnKinds): Routine<unknown> {
    return finishInOrder(this.collectors, this.inner, this.shape.cellsFor(this.end), kinds);
  }
}

/**
 * The same for figures. It finishes the cells of whole slabs while they are in the cache, on whichever thread has them, and starts a new
 * stretch. So a cell takes no more memory than its results. Only the slabs that a stretch has a part of become containers.
 */
class FinishingStep extends StretchStep {
  private readonly before = noCells();

  /** Where the figures of each collector go, from one cell on. Making an array takes longer than filling it, so these are few and long. */
  private page = { first: 0, length: 0, arrays: [] as Float64Array[] };
  private ids: Int32Array = new Int32Array();

  constructor(
    private readonly combine: (left: Cells, right: Cells) => Cells,
    ...parts: ConstructorParameters<typeof StretchStep>
  ) {
    super(...parts);
  }

  override fold(rows: Rows): void {
    super.fold(rows);
    if (this.groups >= SLABS_AT_ONCE * this.shape.slab.cells) this.endStretch();
  }

  /** The figures of some of the inner step's groups. */
  private finished(firstId: number, count: number): Finished {
    const { branches } = this.collectors;
    const first = this.firstCell + firstId;
    if (first + count > this.page.first + this.page.length) {
      const length = this.expected ?? Math.max(count, Math.min(LONGEST_PAGE, 4 * this.page.length));
      this.page = { first: this.expected ? 0 : first, length, arrays: branches.map(() => new Float64Array(length)) };
    }
    if (this.ids.length < firstId + count) this.ids = idsFrom(0, new Int32Array(2 * (firstId + count)));
    const [ids, at] = [this.ids.subarray(firstId, firstId + count), first - this.page.first];
    const figures = branches.map((branch, i) => {
      const room = this.page.arrays[i]?.subarray(at, at + count);
      const range = { ids, total: this.groups, kinds: NO_KINDS, wantsFigures: true, room };
      return complete(resultsOf(branch, this.inner.branches[i] as Step<unknown>, range));
    });
    return { first, count, figures };
  }

  private endStretch(): void {
    const { start, end, groups, inner } = this;
    const { slab, capacity } = this.shape;
    const first = start % slab.rows === 0 ? 0 : Math.min(slab.cells, groups);
    const count = Math.max(0, groups - first - (Math.min(end, capacity) % slab.rows === 0 ? 0 : slab.cells));
    const cells = this.containerOf([0, first], [first + count, groups]);
    if (count > 0) cells.finished.push(this.finished(first, count));
    this.combine(this.before, cells);
    inner.clear?.();
    this.start = end;
  }

  override container(): Cells {
    this.endStretch();
    return this.before;
  }

  override save(): Cells {
    const cells = this.container();
    const arrays = cells.finished
      .flatMap(({ figures }) => figures)
      .filter((figures) => figures instanceof Float64Array);
    for (const buffer of new Set(arrays.map(({ buffer }) => buffer))) this.work.transfers.push(buffer as ArrayBuffer);
    return cells;
  }

  override *absorb(saved: unknown): Routine<void> {
    yield void this.combine(this.container(), saved as Cells);
  }

  override finish(_: number, kinds: ColumnKinds): Routine<unknown> {
    const cells = this.container();
    return this.collectors.finish(
      cells,
      this.shape.cellsFor(cells.end),
      kinds,
      this.page.first === 0 ? this.page.arrays : [],
    );
  }
}

/** Within groups, each group counts its own rows. */
function placesInGroups(scope: Scope, shape: ArrayShape, collectors: CellCollectors): CellStep {
  const ends: number[] = [];
  const cells = new Operand(scope.work, { lane: Lane.I32, big: false, nullable: false }, (rows) => {
    const { machine, count, ids } = rows;
    const address = machine.scratch(4 * count);
    const { i32 } = machine;
    while (ends.length < rows.groups) ends.push(0);
    for (let row = 0; row < count; row++) {
      const place = (ends[i32[ids / 4 + row] as number] as number)++;
      const cell = place < shape.capacity ? shape.cellOf(place) : 0;
      shape.requireRoom(cell + 1);
      i32[address / 4 + row] = cell;
    }
    return { address, present: 0 };
  });
  scope.work.facts.cost += 3;
  return cellsInGroups(
    scope,
    collectors,
    cells,
    (end) => shape.cellsFor(end),
    (outer) => ends[outer] ?? 0,
  );
}

/** The step that gives each row the cell of its place. `combine` is the collector's combiner. */
export function placeStep(
  scope: Scope,
  shape: ArrayShape,
  collectors: CellCollectors,
  combine: (left: Cells, right: Cells) => Cells,
): CellStep {
  const { facts } = scope.work;
  facts.countsSomeRows ||= !scope.getsEveryRow;
  if (scope.grouped) return placesInGroups(scope, shape, collectors);
  const { cost } = facts;
  const inner = collectors.inner.compile(scope.inGroups()) as Fork<unknown[]>;
  const areFigures = inner.clear !== undefined && collectors.branches.every(({ ofFigure }) => ofFigure);
  if (areFigures) facts.cost = cost + LATTICE_COST * (facts.cost - cost);
  const finishesEarly = areFigures && shape.slab.cells <= FEW_CELLS && (shape.axes[0] as Axis).cells > 0;
  const step = finishesEarly
    ? new FinishingStep(combine, scope, shape, collectors, inner)
    : new StretchStep(scope, shape, collectors, inner);
  if (scope.getsEveryRow)
    facts.expectations.push((rows) => {
      step.expected = shape.cellsFor(rows);
    });
  return step;
}

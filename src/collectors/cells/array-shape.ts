import { failure } from '../../core/errors.js';
import type { Axis } from '../../runtime/lattices.js';

/** The most cells in a result. A column of so many numbers takes 1 GiB. */
export const MAX_CELLS: number = 2 ** 27;

/** Throws unless `owner` may make so many cells. */
export function requireCells(cells: number, owner: string, cure: string): void {
  if (cells > MAX_CELLS)
    throw failure(RangeError, 'LIMIT', `${owner} would make ${cells} cells, and ${MAX_CELLS} is the most. ${cure}`);
}

/** Joins neighbouring axes that are both kept or both reduced, and drops those of one index. */
function axesOf(lengths: readonly number[], isReduced: (axis: number) => boolean): Axis[] {
  const axes: Axis[] = [];
  for (let [axis, rows, cells] = [lengths.length - 1, 1, 1]; axis >= 0; axis--) {
    const [length, inner] = [lengths[axis] as number, axes[0]];
    if (length === 1) continue;
    if (inner && (inner.cells === 0) === isReduced(axis)) axes[0] = { ...inner, length: inner.length * length };
    else axes.unshift({ length, rows, cells: isReduced(axis) ? 0 : cells });
    rows *= length;
    if (!isReduced(axis)) cells *= length;
  }
  return axes.length > 0 ? axes : [{ length: 1, rows: 1, cells: 0 }];
}

const productOf = (lengths: readonly number[]): number => lengths.reduce((a, b) => a * b, 1);

/** How an element's cell follows from its place: as in an array of some shape, of which some axes are reduced. */
export class ArrayShape {
  readonly axes: readonly Axis[];
  /** The most elements. Any past these have no cell, and make finishing an error. */
  readonly capacity: number;
  /** A slab is a stretch of elements whose cells get no others. These are the numbers of both in each. */
  readonly slab: { readonly rows: number; readonly cells: number };

  /**
   * @param lengths The first is Infinity, for as many as there are.
   * @param mayEndShort Whether the last index of the first axis may have too few elements.
   */
  constructor(
    readonly owner: string,
    private readonly lengths: readonly number[],
    private readonly reduced: readonly number[],
    private readonly mayEndShort = false,
  ) {
    this.axes = axesOf(lengths, (axis) => reduced.includes(axis));
    this.capacity = productOf(lengths);
    const [first] = this.axes as [Axis];
    const cells = this.cellsWith(lengths[0] === Infinity ? 1 : (lengths[0] as number));
    this.slab = first.cells > 0 ? first : { rows: Number.MAX_SAFE_INTEGER, cells };
  }

  /** The number of cells, given the length of the first axis. */
  private cellsWith(first: number): number {
    const cells = productOf([first, ...this.lengths.slice(1)].filter((_, axis) => !this.reduced.includes(axis)));
    this.requireRoom(cells);
    return cells;
  }

  /** Throws if so many cells are too many. */
  requireRoom(cells: number): void {
    if (cells <= MAX_CELLS) return;
    const cure = this.mayEndShort ? 'Use longer chunks' : 'Reduce more axes';
    requireCells(cells, this.owner, `${cure}, or collect the elements in parts.`);
  }

  /** The number of cells for so many elements. Throws unless they fit the shape. */
  cellsFor(count: number): number {
    const [first, ...rest] = this.lengths as [number, ...number[]];
    const inner = productOf(rest);
    if (first === Infinity ? this.mayEndShort || count % inner === 0 : count === this.capacity)
      return this.cellsWith(first === Infinity ? Math.ceil(count / inner) : first);
    const shape = `[${[first === Infinity ? -1 : first, ...rest].join(', ')}]`;
    const wanted = first === Infinity ? `a multiple of ${inner}` : this.capacity;
    const message = `${this.owner} got ${count} elements, but the shape ${shape} takes ${wanted}. Correct the shape, and put any filter inside ${this.owner}, where it moves no element.`;
    throw failure(RangeError, 'COLUMN_LENGTH', message);
  }

  /** The cell of the element at a place. */
  cellOf(place: number): number {
    let [cell, rest] = [0, place];
    for (const { rows, cells } of this.axes) {
      const index = Math.floor(rest / rows);
      cell += index * cells;
      rest -= index * rows;
    }
    return cell;
  }
}

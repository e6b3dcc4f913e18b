// The collectors that give each element a cell by its place in the stream.

import { requireCount, requireOptions, wrongType } from '../../core/arguments.js';
import { anyValue, listOf } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { failure, show } from '../../core/errors.js';
import { complete } from '../../core/routine.js';
import { builtIn, characteristicsOf, type Join, MOVING } from '../../plan/definition.js';
import { apart, countsPlaces, isApart, requireNoPlaces } from '../../plan/places.js';
import { using } from '../../plan/usage.js';
import type { Given, IfKnown } from '../../selectors/selector.js';
import type { Named } from '../composition/composition.js';
import { ArrayShape } from './array-shape.js';
import { finishCells } from './cell-steps.js';
import { CellCollectors, type CellColumn, type Cells, type CellTable, noCells } from './cells.js';
import { placeStep } from './place-steps.js';

const isEmpty = ({ start, end, kept }: Cells): boolean => start === end && kept === undefined;

function byPlace(shape: ArrayShape, layout: unknown, given: unknown): Collector<unknown, unknown, unknown> {
  const collectors = new CellCollectors(shape.owner, given);
  const { inner } = collectors;
  // A cell may have had elements before those of this container.
  const late = countsPlaces(inner) ? apart(inner) : inner;

  function add(cells: Cells, element: unknown, { accumulator } = late): void {
    if (cells.end < shape.capacity) {
      const cell = shape.cellOf(cells.end);
      shape.requireRoom(cell + 1);
      accumulator(collectors.stateOf(cells, cell), element);
    }
    cells.end++;
  }

  /** Folds the elements that a container has kept, now that their places are known. */
  function placed(cells: Cells, start: number): Cells {
    const { kept } = cells;
    if (kept === undefined) return cells;
    Object.assign(cells, { start, end: start, kept: undefined });
    for (const element of kept) add(cells, element);
    return cells;
  }

  function combine(left: Cells, right: Cells, join: Join = MOVING): Cells {
    if (isEmpty(right)) return left;
    if (right.kept && isApart() && left.start === left.end) {
      left.kept ??= [];
      for (const element of right.kept) left.kept.push(element);
      return left;
    }
    placed(right, placed(left, 0).end);
    if (isEmpty(left)) left.start = right.start;
    else if (left.end !== right.start) {
      const message = `A container of ${shape.owner} that has been finished cannot follow another. Combine them first.`;
      throw failure(TypeError, 'ARGUMENT', message);
    }
    left.end = right.end;
    return collectors.combine(left, right, join);
  }

  const usage = { ...using({ downstreams: [inner], traits: ['places'] }), contests: undefined };
  return builtIn<unknown, Cells, unknown>({
    plan: { factory: shape.owner, args: [layout, collectors.argument] },
    characteristics: characteristicsOf(),
    supplier: noCells,
    accumulator(cells, element) {
      if (isApart() && isEmpty(cells)) cells.kept = [];
      if (cells.kept) cells.kept.push(element);
      else add(cells, element, inner);
    },
    combiner: (left, right) => combine(left, right),
    nest: { ...collectors.nest((left, right) => placed(right, left ? placed(left, 0).end : 0)), combine },
    usage,
    // Only imported code sends a container to another thread, and it fills that apart.
    codec: {
      write(out, cells) {
        if (cells.start < cells.end) requireNoPlaces({ usage }, 'A record');
        listOf(anyValue).write(out, cells.kept ?? []);
      },
      read: (input) => ({ ...noCells(), kept: listOf(anyValue).read(input) }),
    },
    compile: (scope) => placeStep(scope, shape, collectors, combine),
    finisher: (cells, kinds) => complete(collectors.finish(placed(cells, 0), shape.cellsFor(cells.end), kinds)),
    finishGroups: finishCells,
  });
}

/** A factory of collectors of cells, which takes a layout and what each cell is to collect. */
export interface PlaceFactory<Layout> {
  /** A column with the result of `collector` for each cell. */
  <T, R>(layout: Layout, collector: Collector<Given<T>, unknown, R>): Collector<T, unknown, CellColumn<R>>;
  /** A table with such a column for each collector. */
  <T, Results>(layout: Layout, collectors: Named<T, Results>): Collector<T, unknown, CellTable<Results>>;
  /** A column, away from any stream, with the element type taken from the collector. */
  <T, R>(layout: Layout, collector: Collector<T, unknown, R> & IfKnown<T>): Collector<T, unknown, CellColumn<R>>;
  /** A table, away from any stream. */
  <T, Results>(
    layout: Layout,
    collectors: Named<T, Results> & Record<string, Collector<T, unknown, unknown>> & IfKnown<T>,
  ): Collector<T, unknown, CellTable<Results>>;
}

/** Collects each `size` elements in turn, of which the last may be fewer. */
export const chunking: PlaceFactory<number> = (size: number, collectors: unknown) => {
  requireCount(size, 'the size of chunking', 1);
  return byPlace(new ArrayShape('chunking', [Infinity, size], [1], true), size, collectors) as never;
};

/** An array's shape, and the axes to reduce. */
export interface AlongOptions {
  /** The length of each axis. The last index is the fastest. The first length may be -1, for as many as there are. */
  readonly shape: Iterable<number>;
  /** One axis or several. A negative number counts from the last. */
  readonly axis: number | readonly number[];
}

function checkedShape(shape: unknown): number[] {
  if (!Array.isArray(shape) && !ArrayBuffer.isView(shape))
    throw wrongType('the shape of along', 'a list of lengths, such as [-1, 128]', shape);
  const lengths = Array.from(shape as number[]);
  requireCount(lengths.length, 'the number of axes of along', 1, 64);
  const isOpen = lengths[0] === -1;
  for (const [axis, length] of lengths.entries())
    if (axis > 0 || !isOpen)
      requireCount(length, `the length of axis ${axis} of along (only the first may be -1)`, Number(isOpen));
  requireCount(Math.abs(lengths.reduce((a, b) => a * b)), 'the number of elements in the shape of along');
  return lengths;
}

/** Takes the elements as an array of some shape, as NumPy does, and reduces some axes. The cells are the other axes, in their order. */
export const along: PlaceFactory<AlongOptions> = (options: AlongOptions, collectors: unknown) => {
  requireOptions(options, 'along', ['shape', 'axis']);
  const shape = checkedShape(options.shape);
  const axes = [options.axis].flat().map((axis) => {
    if (!Number.isInteger(axis)) throw wrongType('the axis of along', 'a whole number, or a list of those', axis);
    if (axis >= -shape.length && axis < shape.length) return (axis + shape.length) % shape.length;
    const message = `along has no axis ${axis} in the shape [${shape.join(', ')}]. Give one from 0 to ${shape.length - 1}.`;
    throw failure(RangeError, 'ARGUMENT', message);
  });
  if (new Set(axes).size < axes.length)
    throw failure(RangeError, 'ARGUMENT', `along is given an axis twice, in ${show(options.axis)}. Leave one out.`);
  const lengths = shape.map((length) => (length < 0 ? Infinity : length));
  return byPlace(new ArrayShape('along', lengths, axes), { shape, axis: axes }, collectors) as never;
};

import { requireOptions, wrongType } from '../../core/arguments.js';
import { ByteWriter, type ColumnKinds, corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { failure } from '../../core/errors.js';
import { complete } from '../../core/routine.js';
import { builtIn, characteristicsOf, MOVING } from '../../plan/definition.js';
import { using } from '../../plan/usage.js';
import type { Instant } from '../../selectors/calendar.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, type Given, type IfKnown, identity, type Selector } from '../../selectors/selector.js';
import type { Named } from '../composition/composition.js';
import {
  BIN_OPTIONS,
  type Bound,
  bucketOf,
  type CheckedBins,
  type Closing,
  checkedBins,
  closedOnLeft,
  edgesOf,
} from '../histogram/edges.js';
import { requireCells } from './array-shape.js';
import { finishCells } from './cell-steps.js';
import { CellCollectors, type CellColumn, type Cells, type CellTable, noCells } from './cells.js';
import { gridStep } from './grid-step.js';

const NAME = 'gridding';

/** An axis of a grid: what it goes by, which is by default the element itself, and its bins, as `histogram` has them. */
export type GridAxis<T> = { readonly by?: Selector<T, Instant> | undefined } & Closing &
  (
    | { readonly min: Bound; readonly max: Bound; readonly bins: number; readonly edges?: undefined }
    | { readonly edges: Iterable<Bound>; readonly bins?: undefined }
  );

type Axes<T> = GridAxis<T> | readonly GridAxis<T>[];

function checkedAxis(axis: GridAxis<never>): CheckedBins & { readonly by: AnySelector } {
  requireOptions(axis, `an axis of ${NAME}`, ['by', ...BIN_OPTIONS]);
  const bins = checkedBins(axis, NAME);
  if (bins.edges === undefined && bins.min === undefined)
    throw failure(TypeError, 'ARGUMENT', `An axis of ${NAME} has bins but no bounds. Give it min and max, or edges.`);
  return { by: (axis.by ?? identity) as AnySelector, ...bins };
}

/** Each cell that differs from an empty one, in order: how many cells lie before it since the last, and its state. */
function gridCodec(collectors: CellCollectors, total: number): Codec<Cells> {
  const { inner } = collectors;
  return {
    write(out, { states }) {
      const bytesOf = (state: unknown[], kinds: ColumnKinds | undefined): Uint8Array => {
        const own = new ByteWriter(undefined, kinds);
        inner.codec.write(own, state);
        return own.finish();
      };
      // The kernels do not tell a cell with no elements from one whose elements left no trace, and a record must be the same from every engine.
      const empty = out.attachments ? undefined : bytesOf(inner.supplier(), undefined);
      const isWritten = (state: unknown[]): boolean => {
        const bytes = empty && bytesOf(state, out.kinds);
        return !bytes || bytes.length !== empty.length || bytes.some((byte, i) => byte !== empty[i]);
      };
      // An empty table still has the kinds of its columns, which a reader could not tell.
      const cells =
        empty && isWritten(inner.supplier())
          ? Array.from({ length: total }, (_, cell) => [cell, states.get(cell) ?? inner.supplier()] as const)
          : [...states].filter(([, state]) => isWritten(state)).sort(([a], [b]) => a - b);
      out.count(cells.length);
      for (const [i, [cell, state]] of cells.entries()) {
        out.count(cell - (cells[i - 1]?.[0] ?? -1) - 1);
        inner.codec.write(out, state);
      }
    },
    read(input) {
      const cells = noCells();
      for (let left = input.length(), cell = -1; left > 0; left--) {
        cell += input.count() + 1;
        if (cell >= total) throw corrupt('a cell lies outside its grid');
        collectors.put(cells.states, cell, inner.codec.read(input));
      }
      return cells;
    },
  };
}

/** A column with the result of `collector` for each cell of a grid, whose last axis is the fastest. An element that is in no bin of some axis is left out. */
export function gridding<T, R>(
  axes: Axes<Given<T>>,
  collector: Collector<Given<T>, unknown, R>,
): Collector<T, unknown, CellColumn<R>>;
/** A table with such a column for each collector. */
export function gridding<T, Results>(
  axes: Axes<Given<T>>,
  collectors: Named<T, Results>,
): Collector<T, unknown, CellTable<Results>>;
/** A column, away from any stream, with the element type taken from the arguments. */
export function gridding<T, R>(
  axes: Axes<T>,
  collector: Collector<T, unknown, R> & IfKnown<T>,
): Collector<T, unknown, CellColumn<R>>;
/** A table, away from any stream. */
export function gridding<T, Results>(
  axes: Axes<T>,
  collectors: Named<T, Results> & Record<string, Collector<T, unknown, unknown>> & IfKnown<T>,
): Collector<T, unknown, CellTable<Results>>;
export function gridding(given: Axes<never>, downstream: unknown): Collector<unknown, unknown, unknown> {
  const checked = [given].flat().map(checkedAxis);
  if (checked.length === 0) throw wrongType(`the axes of ${NAME}`, 'at least one axis', given);
  const total = checked.reduce((cells, axis) => cells * (axis.edges ? axis.edges.length - 1 : axis.bins), 1);
  requireCells(
    total,
    NAME,
    'Use fewer bins, or tabulating with binning, which keeps only the cells that have elements.',
  );
  const axes = checked.map((axis) => ({
    by: axis.by,
    edges: closedOnLeft(edgesOf(axis), axis),
    read: numberReader(axis.by, 'Exact', NAME, true),
  }));
  const collectors = new CellCollectors(NAME, downstream);
  const { inner } = collectors;
  return builtIn<unknown, Cells, unknown>({
    plan: { factory: NAME, args: [checked, collectors.argument] },
    characteristics: characteristicsOf(),
    supplier: noCells,
    accumulator(cells, element) {
      let cell = 0;
      // Every axis is read, so that a bad value is an error whether or not the element has a cell.
      for (const { read, edges } of axes) {
        const bin = bucketOf(edges, read(element) ?? NaN) - 1;
        cell = cell * (edges.length - 1) + (bin >= 0 && bin < edges.length - 1 ? bin : NaN);
      }
      if (cell >= 0) inner.accumulator(collectors.stateOf(cells, cell), element);
    },
    combiner: (left, right) => collectors.combine(left, right, MOVING),
    nest: collectors.nest(),
    usage: using({ inputs: axes.map(({ by }) => by), downstreams: [inner] }),
    codec: gridCodec(collectors, total),
    compile: (scope) => gridStep(scope, axes, total, collectors),
    finisher: (cells, kinds) => complete(collectors.finish(cells, total, kinds)),
    finishGroups: finishCells,
  });
}

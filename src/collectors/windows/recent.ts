import { requireNumber, requireOptions } from '../../core/arguments.js';
import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { failure } from '../../core/errors.js';
import { listBy } from '../../core/list-by.js';
import { Combination } from '../../engine/combination.js';
import { builtIn, characteristicsOf, definitionOf, MOVING, type Nest } from '../../engine/definition.js';
import { GroupStep } from '../../engine/groups/group-step.js';
import type { Scope } from '../../engine/scope.js';
import { feeding, type Step } from '../../engine/step.js';
import { using } from '../../engine/usage.js';
import { comparedWith } from '../../operands/comparisons.js';
import { binned } from '../../operands/conversions.js';
import { both } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { BinEdges } from '../../selectors/bin-edges.js';
import type { Instant } from '../../selectors/calendar.js';
import { numberReader } from '../../selectors/family.js';
import { type AnySelector, type Given, type IfKnown, readerOf, type Selector } from '../../selectors/selector.js';
import { underGroups } from '../sums/grouped-sums.js';
import { hasWindows, StepWindow, type WindowShape } from './step-window.js';

/** The options of `recent`. */
export interface RecentOptions<T> {
  /** Gives each element's time: a number, a bigint or a date. */
  by: Selector<T, Instant>;
  /** The length of the window, which is a whole number of steps. For dates it is in milliseconds. */
  span: number;
  /** The length by which the window moves. */
  step: number;
}

const NAME = 'recent';
const MOST_STEPS = 100_000;

function stepsIn(span: unknown, step: unknown): number {
  const isLength = (length: number): boolean => length > 0 && length < Infinity;
  requireNumber(span, `the span of ${NAME}`, 'a finite number above 0', isLength);
  requireNumber(step, `the step of ${NAME}`, 'a finite number above 0', isLength);
  const count = Math.round(span / step);
  if (count > MOST_STEPS)
    throw failure(
      RangeError,
      'LIMIT',
      `${NAME} keeps at most ${MOST_STEPS} steps, and a span of ${span} has ${count} steps of ${step}. Use a longer step.`,
    );
  // In doubles, three steps of 0.1 are not quite 0.3.
  const isWhole = (): boolean => Math.abs(count * step - span) <= 4 * Number.EPSILON * span;
  requireNumber(span, `the span of ${NAME}`, `a whole number of steps of ${step}`, isWhole);
  return count;
}

function windowNest(shape: WindowShape, edges: BinEdges): Nest<StepWindow> {
  const { inner } = shape;
  return {
    inners: [inner],
    combine(left, right, join) {
      left.advance(right.latest);
      for (const [i, start] of right.starts.entries()) {
        if (!left.reaches(start)) continue;
        const position = left.find(start);
        if (position < 0) left.insert(start, join.adopt(inner, right.containers[i]));
        else left.containers[position] = join.merge(inner, left.containers[position], right.containers[i]);
        left.touch(start);
      }
      return left;
    },
    pairs(left, right, visit) {
      for (const [i, start] of right.starts.entries()) {
        const isKept = left === undefined || left.reaches(start, Math.max(left.latest, right.latest));
        visit(inner, isKept ? left?.containers[left.find(start)] : undefined, right.containers[i]);
      }
    },
    snapshot(window) {
      const whole = new StepWindow(shape);
      whole.advance(0);
      whole.insert(0, window.combined());
      return whole;
    },
    advance(window, instant) {
      window.advance(edges.below(instant) + 0);
      if (hasWindows(inner)) window.touchAll();
    },
  };
}

function windowCodec(shape: WindowShape): Codec<StepWindow> {
  const { codec } = shape.inner;
  return {
    write(out, { latest, starts, containers }) {
      out.double(latest);
      out.count(starts.length);
      for (const [i, start] of starts.entries()) {
        out.double(start);
        codec.write(out, containers[i]);
      }
    },
    read(input) {
      const window = new StepWindow(shape);
      const latest = input.double();
      if (!(latest < Infinity)) throw corrupt('a window has no end');
      window.advance(latest);
      for (let left = input.length(); left > 0; left--) {
        const start = input.double();
        if (!(start > (window.starts.at(-1) ?? -Infinity) && start <= latest && window.reaches(start)))
          throw corrupt('a step is out of place');
        window.insert(start, codec.read(input));
      }
      return window;
    },
  };
}

/** Each step is a group. Those that have left the window are dropped when a container is made. */
function windowStep(scope: Scope, starts: Operand, shape: WindowShape): Step<StepWindow> {
  const { facts } = scope.work;
  facts.hasConditions = true;
  const [isAbove, isBelow] = [comparedWith(starts, '>', -Infinity), comparedWith(starts, '<', Infinity)];
  const groups = new GroupStep(scope, [starts.wherePresent()], shape.inner.compile(underGroups(scope)));
  let windows = 1;
  facts.outgrowings.push(() => groups.size > 64 + 2 * windows * (shape.count + 1));
  return {
    ...feeding(groups, (all) => {
      const rows = all.having(starts);
      windows = rows.groups;
      groups.fold(rows.keep(both(rows, isAbove(rows), isBelow(rows))));
    }),
    absorb(saved, renumbering) {
      windows = renumbering?.groups ?? 1;
      return groups.absorb(saved, renumbering);
    },
    container(outer) {
      const { size, idAt } = groups.container(outer);
      const steps = listBy(size, (position) => ({
        id: idAt(position),
        start: groups.keyOf(idAt(position), 0) as number,
      }));
      const window = new StepWindow(shape);
      window.advance(steps.sort((a, b) => a.start - b.start).at(-1)?.start ?? -Infinity);
      for (const { id, start } of steps) if (window.reaches(start)) window.insert(start, groups.inner.container(id));
      return window;
    },
  };
}

/** What `collector` gives for the elements of the last `span`, which ends with the step that holds the greatest `by` so far. */
export function recent<T, R>(
  options: RecentOptions<Given<T>>,
  collector: Collector<Given<T>, unknown, R>,
): Collector<T, unknown, R>;
/** The same, away from any stream, with the element type taken from the arguments. */
export function recent<T, R>(
  options: RecentOptions<T>,
  collector: Collector<T, unknown, R> & IfKnown<T>,
): Collector<T, unknown, R>;
export function recent(
  options: { by: AnySelector; span: number; step: number },
  collector: Collector<unknown, unknown, unknown>,
): Collector<unknown, unknown, unknown> {
  requireOptions(options, NAME, ['by', 'span', 'step']);
  const { by, span, step } = options;
  readerOf(by, `the by of ${NAME}`);
  const count = stepsIn(span, step);
  const inner = definitionOf(collector, `the collector of ${NAME}`);
  const [shape, edges] = [{ inner, step, count }, new BinEdges(step, 0)];
  const read = numberReader(by, 'Double', NAME, true);
  const nest = windowNest(shape, edges);
  return builtIn<unknown, StepWindow, unknown>({
    plan: { factory: NAME, args: [{ by, span, step }, collector] },
    characteristics: characteristicsOf(),
    supplier: () => new StepWindow(shape),
    accumulator(window, element) {
      const start = edges.below((read(element) as number | undefined) ?? NaN) + 0;
      if (!Number.isFinite(start)) return;
      window.advance(start);
      const position = window.find(start);
      // An element that is too old is checked all the same, as it would be had it come sooner.
      const container = position < 0 ? inner.supplier() : window.containers[position];
      inner.accumulator(container, element);
      if (position >= 0) window.touch(start);
      else if (window.reaches(start)) window.insert(start, container);
    },
    combiner: (left, right) => nest.combine(left, right, MOVING),
    nest,
    finisher({ containers }, kinds) {
      const all = new Combination(inner);
      for (const container of containers) all.append(container);
      return inner.finisher(all.container, kinds);
    },
    usage: using({ inputs: [by], downstreams: [inner] }),
    codec: windowCodec(shape),
    compile: (scope) => windowStep(scope, binned(scope.numbers(by, 'Double', NAME, true), edges), shape),
  });
}

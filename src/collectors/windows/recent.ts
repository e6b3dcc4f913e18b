import { requireNumber, requireOptions, wrongType } from '../../core/arguments.js';
import { corrupt } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { Collector } from '../../core/collector.js';
import { elementFailure, failure, show } from '../../core/errors.js';
import { Fallback } from '../../core/fallback.js';
import { listBy } from '../../core/list-by.js';
import { Lane } from '../../memory/storage.js';
import { comparedWith } from '../../operands/comparisons.js';
import { asDoubles, binned } from '../../operands/conversions.js';
import { both } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { Combination } from '../../plan/combination.js';
import { builtIn, characteristicsOf, definitionOf, MOVING, type Nest } from '../../plan/definition.js';
import { requireNoPlaces } from '../../plan/places.js';
import { Present } from '../../plan/present.js';
import { COPYING } from '../../plan/snapshot.js';
import { using } from '../../plan/usage.js';
import { boundAt, boundsOf, MAX } from '../../runtime/tile-report.js';
import { BinEdges } from '../../selectors/bin-edges.js';
import type { Instant } from '../../selectors/calendar.js';
import { numberReader } from '../../selectors/family.js';
import {
  type AnySelector,
  type Given,
  type IfKnown,
  originOf,
  readerOf,
  type Selector,
} from '../../selectors/selector.js';
import { GroupStep } from '../../steps/groups/group-step.js';
import type { Scope } from '../../steps/scope.js';
import { feeding, type Step } from '../../steps/step.js';
import { hasWindows, StepWindow, type WindowShape } from './step-window.js';

/** The options of `recent`. */
export interface RecentOptions<T> {
  /** Gives each element's time: a number, a bigint or a date. */
  by: Selector<T, Instant>;
  /** The length of the window, which is a whole number of steps. For dates it is in milliseconds. */
  span: number;
  /** The length by which the window moves. */
  step: number;
  /** With `false`, the window goes by its data alone, and may end after the present. That is for simulated time, and for other units. */
  clock?: boolean | undefined;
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

/** Tests whether a time is more than a span ahead of the present. It looks at the clock only for one that was at the last look. */
function aheadTest(span: number): (time: number) => boolean {
  let limit = -Infinity;
  return (time) => {
    if (!(time > limit && time < Infinity)) return false;
    limit = Present.now() + span;
    return time > limit;
  };
}

function strayTime(by: AnySelector, time: number): Error {
  const [date, cure] = [
    new Date(time),
    'Leave out what has a wrong clock; or give clock: false, if the times are simulated or are not milliseconds since 1970.',
  ];
  const found = `${originOf(by)} ${show(Number.isNaN(date.getTime()) ? time : date)}`;
  return elementFailure(
    RangeError,
    'VALUE_RANGE',
    (where) => `${NAME} takes times up to a span ahead of the present, but ${found}${where}. ${cure}`,
  );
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
      const end = left?.endWith(right.latest);
      for (const [i, start] of right.starts.entries())
        visit(inner, left?.reaches(start, end) ? left.containers[left.find(start)] : undefined, right.containers[i]);
    },
    neighbours(left, right, visit) {
      const end = (left ?? right).endWith(right.latest);
      const keptOf = (window: StepWindow): unknown[] =>
        window.containers.filter((_, i) => window.reaches(window.starts[i] as number, end));
      let added = inner.supplier();
      for (const container of keptOf(right)) {
        visit(inner, added, container);
        added = COPYING.merge(inner, added, container);
      }
      for (const container of left ? keptOf(left) : []) visit(inner, container, added);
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

function windowCodec(shape: WindowShape, edges: BinEdges): Codec<StepWindow> {
  const { codec } = shape.inner;
  return {
    write(out, { latest, end, starts, containers }) {
      // Only `advance` puts the end past the clock. A time within that step, and not at its start, tells this from a stray element's.
      out.double(end > Date.now() && shape.presentStep() < Infinity ? end + shape.step / 4 : latest);
      out.count(starts.length);
      for (const [i, start] of starts.entries()) {
        out.double(start);
        codec.write(out, containers[i]);
      }
    },
    read(input) {
      const window = new StepWindow(shape);
      const time = input.double();
      if (!(time < Infinity)) throw corrupt('a window has no end');
      const latest = edges.below(time) + 0;
      if (time > latest) Present.current?.advance(latest);
      window.advance(latest);
      for (let [left, previous] = [input.length(), -Infinity]; left > 0; left--) {
        const start = input.double();
        if (!(start > previous && start < Infinity && (start <= latest || time > latest)))
          throw corrupt('a step is out of place');
        const container = codec.read(input);
        window.advance(start);
        if (window.reaches(start)) window.insert(start, container);
        previous = start;
      }
      return window;
    },
  };
}

/** Each step is a group. Those that have left the window are dropped when a container is made. */
function windowStep(
  scope: Scope,
  times: Operand,
  starts: Operand,
  shape: WindowShape,
  isStray: ((time: number) => boolean) | undefined,
): Step<StepWindow> {
  const { facts } = scope.work;
  facts.hasConditions = true;
  const [isAbove, isBelow] = [comparedWith(starts, '>', -Infinity), comparedWith(starts, '<', Infinity)];
  const groups = new GroupStep(scope, [starts.wherePresent()], shape.inner.compile(scope.inGroups()));
  let windows = 1;
  facts.outgrowings.push(() => groups.size > 64 + 2 * windows * (shape.count + 1));
  return {
    ...feeding(groups, (all) => {
      const rows = all.having(starts);
      windows = rows.groups;
      const timed = rows.keep(both(rows, isAbove(rows), isBelow(rows)));
      if (isStray && timed.count > 0) {
        const { machine, count } = timed;
        const report = boundsOf(machine, Lane.F64, timed.vector(times).address, count);
        if (isStray(boundAt(machine, Lane.F64, report + MAX) as number))
          throw new Fallback('A time is too far ahead of the present.');
      }
      groups.fold(timed);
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

/** What `collector` gives for the elements of the last `span`, which ends with the step that holds the greatest `by` so far, but no later than the present. */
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
  options: Omit<RecentOptions<unknown>, 'by'> & { by: AnySelector },
  collector: Collector<unknown, unknown, unknown>,
): Collector<unknown, unknown, unknown> {
  requireOptions(options, NAME, ['by', 'span', 'step', 'clock']);
  const { by, span, step, clock = true } = options;
  if (typeof clock !== 'boolean') throw wrongType(`the clock of ${NAME}`, 'true or false', clock);
  readerOf(by, `the by of ${NAME}`);
  const count = stepsIn(span, step);
  const inner = definitionOf(collector, `the collector of ${NAME}`);
  requireNoPlaces(inner, NAME);
  const edges = new BinEdges(step, 0);
  const shape = { inner, step, count, presentStep: () => (clock ? edges.below(Present.now()) : Infinity) };
  const read = numberReader(by, 'Double', NAME, true);
  const nest = windowNest(shape, edges);
  return builtIn<unknown, StepWindow, unknown>({
    plan: {
      factory: NAME,
      args: [{ by, span, step, clock }, collector],
      recordedArgs: [{ by, span, step }, collector],
    },
    characteristics: characteristicsOf(),
    supplier: () => new StepWindow(shape),
    accumulator(window, element) {
      const time = (read(element) as number | undefined) ?? NaN;
      const start = edges.below(time) + 0;
      if (!Number.isFinite(start)) return;
      if (clock && start > window.end && time > Present.now() + span) throw strayTime(by, time);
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
    finisher(window, kinds) {
      const all = new Combination(inner);
      for (const container of window.current()) all.append(container);
      return inner.finisher(all.container, kinds);
    },
    usage: using({ inputs: [by], downstreams: [inner] }),
    codec: windowCodec(shape, edges),
    compile(scope) {
      const { facts } = scope.work;
      const times = scope.numbers(by, 'Double', NAME, true);
      const column = times.column ?? scope.kernelOperand(by)?.column;
      const refuses = clock ? aheadTest(span) : undefined;
      if (refuses && column) facts.ceilings.push({ column, refuses });
      else facts.hasChecks ||= clock;
      return windowStep(scope, asDoubles(times), binned(times, edges), shape, refuses);
    },
  });
}

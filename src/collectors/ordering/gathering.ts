// The collectors that gather all that reaches a sort, so that it can be sorted as columns. They are not public, and their state is never saved.
import { ColumnBuilder } from '../../columns/builder.js';
import { limbName } from '../../columns/decimal-series.js';
import { EncodedSeries } from '../../columns/encoded-series.js';
import { Frame } from '../../columns/frame.js';
import { innerNamed } from '../../columns/inner-fields.js';
import type { Layout, Series } from '../../columns/series.js';
import { absenceName } from '../../columns/sparse-series.js';
import type { ValueLog } from '../../columns/value-log.js';
import { anyValue, type Codec } from '../../core/codec.js';
import type { AnyCollector } from '../../core/collector.js';
import { Fallback } from '../../core/fallback.js';
import { watchHeap } from '../../core/heap-guard.js';
import { inBatches, type Routine } from '../../core/routine.js';
import { ELEMENT, type FieldUse, unite } from '../../expressions/expression.js';
import type { FactoryCall } from '../../expressions/plan.js';
import { tableOf } from '../../extents/extent.js';
import type { TypedArray } from '../../memory/storage.js';
import { columnOperand } from '../../operands/column-operand.js';
import { builtIn, characteristicsOf, finishingBy } from '../../plan/definition.js';
import { type Usage, using } from '../../plan/usage.js';
import { identity } from '../../selectors/selector.js';
import { logStep, rowNumbers } from '../../steps/log-step.js';
import type { Scope } from '../../steps/scope.js';
import { fork, reshaped, type Step } from '../../steps/step.js';
import { PackedDictionary } from '../../text/encoded-dictionary.js';
import { countStep } from '../sums/count.js';
import { seriesOfLog } from '../windows/logs.js';
import { refusingMissing } from './ordering.js';

/** What has come so far, in order: lists of single elements, and functions that make a frame of what a job on the kernels kept. */
type Gathered = (unknown[] | (() => Routine<Frame>))[];

/** All that was gathered: a frame if it all came from one job on the kernels, and else the elements. */
function* joined(all: Gathered): Routine<Frame | unknown[]> {
  const parts = all.filter((part) => !Array.isArray(part) || part.length > 0);
  const elements: unknown[] = [];
  for (const part of parts) {
    const source = Array.isArray(part) ? Frame.ofValues(EncodedSeries.of(part)) : yield* part();
    if (parts.length === 1) return Array.isArray(part) ? part : source;
    yield* inBatches(source.length, (start, end) => {
      for (let row = start; row < end; row++) watchHeap(elements.push(source.elementAt(row)), 'sorted');
    });
  }
  return elements;
}

/** A collector of what `compile` gathers. */
function gathering(
  plan: FactoryCall,
  usage: Usage,
  compile: (scope: Scope) => Step<Gathered>,
): AnyCollector<Frame | unknown[]> {
  return builtIn<unknown, Gathered, Frame | unknown[]>({
    plan,
    characteristics: characteristicsOf(),
    supplier: () => [],
    accumulator(parts, element) {
      if (!Array.isArray(parts.at(-1))) parts.push([]);
      watchHeap((parts.at(-1) as unknown[]).push(element), 'sorted');
    },
    combiner: (left, right) => left.concat(right),
    usage,
    codec: anyValue as Codec<Gathered>,
    compile,
    ...finishingBy(joined),
  });
}

/** What a log of values is to be made into. */
function ofValues(log: ValueLog): Gathered {
  return [
    function* () {
      return Frame.ofValues(yield* seriesOfLog(log));
    },
  ];
}

/** The elements, where they are numbers, dates or strings. */
export function allValues(): AnyCollector<Frame | unknown[]> {
  return gathering({ factory: 'allValues', args: [] }, using({ keepsElements: true }), (scope) => {
    const found = scope.kernelOperand(identity);
    // JavaScript's own elements may be dates that must stay the very objects, or be missing in two ways.
    const areOwn = scope.missingKind(ELEMENT) !== 'null';
    if (found === undefined || (areOwn && found.dates) || found.finer)
      throw new Fallback('sorted is given elements that are no plain values.');
    const step = reshaped(logStep(scope, found), ofValues);
    return areOwn ? refusingMissing(step, [found]) : step;
  });
}

/** The numbers of the rows of a frame, as a column. */
export function allRowNumbers(): AnyCollector<Frame | unknown[]> {
  return gathering({ factory: 'allRowNumbers', args: [] }, using({}), (scope) => {
    scope.requireUnwritten();
    return reshaped(logStep(scope, rowNumbers(scope.work)), ofValues);
  });
}

/** A column of a file as it was decoded. The job's dictionary is freed with the job, so the column takes a copy. */
function* decodedColumn({ dictionary, ...traits }: Layout, { stretches, length }: ValueLog): Routine<Series> {
  const layout = {
    ...traits,
    dictionary: dictionary?.isEncoded ? new PackedDictionary(dictionary.pack()) : dictionary?.completed(),
  };
  const column = new ColumnBuilder(length, layout);
  for (const { values, present } of stretches) {
    // The kernels widen unsigned 32-bit integers to 64 bits.
    const isWidened = typeof values[0] === 'bigint' && !layout.storage.big;
    yield column.append({
      values: isWidened ? Float64Array.from(values as BigInt64Array, Number) : (values as TypedArray),
      present: present as Uint8Array,
    });
  }
  return column.finish();
}

/** The rows of some files, with those of their columns that are named, or all. `fields` is what is read of those rows afterwards. */
export function allRows(names?: readonly string[], fields: readonly FieldUse[] = []): AnyCollector<Frame | unknown[]> {
  const usage = { ...using({}), fields: names ? fields : unite(fields, ELEMENT.fields) };
  return gathering({ factory: 'allRows', args: names ? [names] : [] }, usage, (scope) => {
    const { work } = scope;
    scope.requireUnwritten();
    const stored = work.frame.names.flatMap((name) => {
      const { limbs, absence, layout } = work.frame.column(name);
      if (!layout.isDecoded || innerNamed(name)) throw new Fallback('A column holds objects.');
      if (names && !names.includes(name)) return [];
      return limbs?.map((_, limb) => limbName(name, limb)) ?? (absence ? [name, absenceName(name)] : [name]);
    });
    const operands = stored.map((name) => columnOperand(work, name));
    const layouts = stored.map((name) => work.frame.column(name).layout);
    const logs = fork([countStep(scope), ...operands.map((operand) => logStep(scope, operand.finer ?? operand))]);
    return reshaped(logs, ([{ count }, ...own]): Gathered => {
      return [
        function* () {
          const columns: Series[] = [];
          for (const [i, log] of own.entries()) columns.push(yield* decodedColumn(layouts[i] as Layout, log));
          return tableOf(count, stored, columns);
        },
      ];
    });
  });
}

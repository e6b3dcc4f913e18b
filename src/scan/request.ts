import type { Way } from '../columns/inner-fields.js';
import { demandsAmong } from '../expressions/demands.js';
import { ELEMENT, type Expression, type FieldUse, PICKED, unite } from '../expressions/expression.js';
import {
  expressionWith,
  fieldsWith,
  functionsAmong,
  namesAmong,
  requiredAmong,
  visibleAmong,
} from '../expressions/field-use.js';
import { Obstacle } from '../expressions/functions/syntax.js';
import { expressionOf } from '../expressions/plan.js';
import { filteredUsage, mappedUsage, type Usage } from '../plan/usage.js';
import type { Query, StreamOperation } from '../run/pipeline.js';
import type { StandIns } from '../runtime/facts.js';
import { EVERYTHING, type ScanRequest } from './reader.js';

/** What an operation and all that follows it do with the elements that enter it. */
function usageEntering({ fields, transforms, mapper, predicate, tellsApart }: StreamOperation, later: Usage): Usage {
  if (transforms) return mappedUsage(fields, later, mapper);
  if (predicate !== undefined) return filteredUsage(expressionOf(predicate), later);
  const keys = tellsApart ? unite(later.keys, ELEMENT.fields) : later.keys;
  return { fields: unite(fields, later.fields), keys, filters: [], traits: later.traits };
}

/** What a job does with its elements, now that its functions have been read with their outer values. */
function usageWith(standIns: StandIns, { fields, keys, filters, ...rest }: Usage): Usage {
  return {
    ...rest,
    fields: fieldsWith(standIns, fields),
    keys: fieldsWith(standIns, keys),
    filters: filters.map((filter) => expressionWith(standIns, filter)),
  };
}

const readByFunctions = (fields: readonly FieldUse[]): string[] =>
  functionsAmong(fields).flatMap((reading) => reading.fields ?? []);

/** The fields of which a job reads only inner fields, or only tests the presence, with the paths to what it reads. */
function innerAmong(fields: readonly FieldUse[], filters: readonly Expression[]): ScanRequest['inner'] {
  const ways = new Map<string, Map<string, Way>>();
  const whole = new Set<string>();
  const note = (name: string, own: readonly Way[] | undefined): void => {
    if (own === undefined) whole.add(name);
    for (const way of own ?? []) ways.set(name, (ways.get(name) ?? new Map()).set(JSON.stringify(way), way));
  };
  for (const use of fields) {
    const [reading] = functionsAmong([use]);
    if (reading === undefined) {
      for (const name of namesAmong([use]))
        note(name, typeof use !== 'string' && use.kind === 'inner' ? [use.links] : undefined);
      continue;
    }
    const read = reading.waysRead(
      filters.some((filter) => filter.kind === 'function' && filter.read === (use as { compute?: unknown }).compute),
    );
    for (const name of reading.fields ?? []) note(name, read.get(name));
  }
  return new Map([...ways].flatMap(([name, own]) => (whole.has(name) ? [] : [[name, [...own.values()]]])));
}

/** What a query wants of the files that are its source. Only a job on the kernels can fetch rows late. */
export function requestOf(
  { pipeline, terminal, threads, isFusable }: Query<unknown>,
  isOnKernels: () => boolean,
): ScanRequest {
  const usage = pipeline.operations.reduceRight((later, operation) => usageEntering(operation, later), terminal.usage);
  const { fields, keys, filters, contests } = pipeline.standIns ? usageWith(pipeline.standIns, usage) : usage;
  const isWhole = visibleAmong(fields) === undefined;
  const fetchesLate =
    isWhole && visibleAmong(fields.filter((field) => field !== PICKED)) !== undefined && isOnKernels();
  return {
    names: [...new Set(namesAmong(fields))],
    exactNames: readByFunctions(fields),
    callsOnWhole: functionsAmong(fields).some((reading) => reading.fields === undefined),
    required: requiredAmong(fields),
    isWhole: isWhole && !fetchesLate,
    fetchesLate,
    inner: isWhole && !fetchesLate ? EVERYTHING.inner : innerAmong(fields, filters),

    folders: EVERYTHING.folders,
    keys: [...namesAmong(keys), ...readByFunctions(keys)],
    demands: demandsAmong(fields),
    filters,
    // A function that does more than compute must see every row.
    contests: functionsAmong(fields).some(({ formula }) => formula instanceof Obstacle) ? undefined : contests,
    readsAll: isFusable,
    threads,
  };
}

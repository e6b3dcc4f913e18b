import type { Usage } from '../../engine/usage.js';
import { filteredUsage, mappedUsage } from '../../engine/usage.js';
import type { FieldUse } from '../../expressions/expression.js';
import { ELEMENT, unite } from '../../expressions/expression.js';
import { functionsAmong, namesAmong, needsAmong, requiredAmong, visibleAmong } from '../../expressions/field-use.js';
import { expressionOf } from '../../expressions/plan.js';
import type { Query, StreamOperation } from '../pipeline.js';
import type { ScanRequest } from './reader.js';

/** What an operation and all that follows it do with the elements that enter it. */
function usageEntering({ fields, transforms, mapper, predicate, tellsApart }: StreamOperation, later: Usage): Usage {
  if (transforms) return mappedUsage(fields, later, mapper);
  if (predicate !== undefined) return filteredUsage(expressionOf(predicate), later);
  const keys = tellsApart ? unite(later.keys, ELEMENT.fields) : later.keys;
  return { fields: unite(fields, later.fields), keys, filters: [], traits: later.traits };
}

const readByFunctions = (fields: readonly FieldUse[]): string[] =>
  functionsAmong(fields).flatMap((reading) => reading.fields ?? []);

/** What a query wants of the files that are its source. */
export function requestOf({ pipeline, terminal, threads }: Query<unknown>): ScanRequest {
  const { fields, keys, filters } = pipeline.operations.reduceRight(
    (later, operation) => usageEntering(operation, later),
    terminal.usage,
  );
  return {
    names: [...new Set(namesAmong(fields))],
    exactNames: readByFunctions(fields),
    callsOnWhole: functionsAmong(fields).some((reading) => reading.fields === undefined),
    required: requiredAmong(fields),
    isWhole: visibleAmong(fields) === undefined,
    keys: [...namesAmong(keys), ...readByFunctions(keys)],
    needs: needsAmong(fields),
    filters,
    threads,
  };
}

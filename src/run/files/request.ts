import { isPlainObject } from '../../core/codec.js';
import { namesAmong, planOf } from '../../core/plan.js';
import type { Definition } from '../../engine/definition.js';
import { builtInDefinition } from '../../engine/definition.js';
import { readFunction } from '../../selectors/arrows/read-function.js';
import { requiredAmong } from '../../selectors/arrows/required-fields.js';
import type { Predicate } from '../../selectors/predicates.js';
import type { Reader } from '../../selectors/selector.js';
import { identity } from '../../selectors/selector.js';
import { fieldsEntering } from '../pipeline.js';
import type { Query } from '../query.js';
import type { ScanRequest } from './reader.js';

/** The collectors that see an element only through their arguments, and keep nothing of it. */
const READ_BY_ARGUMENTS =
  /^(counting|summing|averaging|summarizing|approximate|indexOf|groupingBy|to\w*Map$)|^(partitioningBy|tabulating|filtering|teeing|combining|correlation|covariance|describing|standardDeviation|variance|weightedAveraging|median|quantiles?|histogram|mean|minimum|maximum|proportion|rolling)$/;
/** Those whose first argument gives keys. */
const KEYED = /^(groupingBy|tabulating|to\w*Map$)|Distinct$/i;
/** Those that tell their own elements apart. */
const SETS = /^to\w*(Set|Collection)$/;

/** The fields that some part of a plan reads of its element, with `ELEMENT` among them if it may see more. */
type Seen = Set<string | typeof ELEMENT>;
const ELEMENT = null;

/** Notes what a selector, a predicate, a comparator or a list of them reads. A constant may pass for a name, which is harmless. */
function noteReads(root: unknown, seen: Seen, onCollector?: (definition: Definition) => void): Seen {
  const visited = new Set<unknown>();
  for (const pending = [root]; pending.length > 0; ) {
    const part = pending.pop();
    if (visited.has(part)) continue;
    visited.add(part);
    const definition = builtInDefinition(part);
    let inner: readonly unknown[] = [];
    if (definition !== undefined) onCollector?.(definition);
    else if (typeof part === 'string') seen.add(part);
    else if (part === identity) seen.add(ELEMENT);
    else if (typeof part === 'function') {
      const plan = planOf(part);
      if (plan !== undefined) inner = plan.factory === 'isIn' ? plan.args.slice(0, 1) : plan.args;
      else for (const name of (part.length === 1 && readFunction(part as Reader).fields) || [ELEMENT]) seen.add(name);
    } else if (
      typeof part === 'object' &&
      part !== null &&
      'accumulator' in part &&
      !builtInDefinition(part.accumulator)
    )
      seen.add(ELEMENT);
    else if (Array.isArray(part) || isPlainObject(part)) inner = Object.values(part);
    for (const item of inner) pending.push(item);
  }
  return seen;
}

/** What a job does with the rows of its source. */
class RowUse {
  readonly reads: Seen = new Set();
  readonly keys: Seen = new Set();

  /** Notes that `reader` is given elements that stem from these fields, or else rows; and gives what its results stem from. */
  read(reader: unknown, origin: Seen | undefined): Seen {
    if (origin !== undefined) return origin;
    const seen = noteReads(reader, new Set());
    for (const name of seen) this.reads.add(name);
    return seen;
  }

  tellApart(origin: Seen | undefined): void {
    for (const name of origin ?? []) this.keys.add(name);
  }

  collect({ plan }: Definition, origin: Seen | undefined): void {
    const { factory = '', args = [] } = plan ?? {};
    if (SETS.test(factory)) this.tellApart(origin);
    if (KEYED.test(factory)) this.tellApart(this.read(args[0], origin));
    const maps = factory === 'mapping' || factory === 'flatMapping';
    const next = maps && args[0] !== identity ? this.read(args[0], origin) : origin;
    const isByArguments = READ_BY_ARGUMENTS.test(factory) || (factory === 'toTable' && args.length > 0);
    if (next === undefined && !maps && !isByArguments) this.reads.add(ELEMENT);
    // The merger of teeing and that of toMap are given no element.
    const readers = factory === 'teeing' || factory.endsWith('Map') ? args.slice(0, 2) : maps ? args.slice(1) : args;
    noteReads(readers, next ? new Set() : this.reads, (inner) => this.collect(inner, next));
  }
}

const namesIn = (seen: Seen): string[] => [...seen].filter((name) => name !== ELEMENT);

/** What a query wants of the files that are its source. */
export function requestOf({ pipeline: { operations }, terminal, threads }: Query<unknown>): ScanRequest {
  const use = new RowUse();
  let origin: Seen | undefined;
  for (const { name, reader, transforms } of operations) {
    if (name === 'distinct') use.tellApart(origin);
    const seen = use.read(reader, origin);
    if (transforms) origin = seen;
  }
  use.collect(terminal, origin);
  const others = operations.findIndex(({ predicate }) => predicate === undefined);
  const filters = operations
    .slice(0, others < 0 ? undefined : others)
    .map(({ predicate }) => predicate as Predicate<unknown>);
  if (others < 0 && terminal.plan?.factory === 'filtering') filters.push(terminal.plan.args[0] as Predicate<unknown>);
  const fields = fieldsEntering(operations, terminal.fields);
  return {
    names: [...new Set([...namesAmong(fields), ...namesIn(use.reads)])],
    required: requiredAmong(fields),
    isWhole: use.reads.has(ELEMENT),
    keys: namesIn(use.keys),
    filters,
    threads,
  };
}

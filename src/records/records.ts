import { argumentsOf, isIterable, wrongType } from '../core/arguments.js';
import { ByteWriter, corrupt } from '../core/bytes.js';
import type { AnyCollector, Collector } from '../core/collector.js';
import { failure } from '../core/errors.js';
import { typedArrayName } from '../memory/storage.js';
import { Combination } from '../plan/combination.js';
import { type Definition, definitionOf, finishedBy } from '../plan/definition.js';
import { Present } from '../plan/present.js';
import { seal, unseal } from './envelope.js';
import { planBytes, readPlan, showPlan } from './plan-bytes.js';

/** A collector whose result is the unfinished state of `collector`, as bytes to store or send. */
export function toRecord<T>(collector: Collector<T, unknown, unknown>): Collector<T, unknown, Uint8Array>;
export function toRecord<T>(...args: unknown[]): Collector<T, unknown, Uint8Array> {
  const [collector] = argumentsOf('toRecord', 1, args) as [AnyCollector];
  const inner = definitionOf(collector, 'the argument of toRecord');
  const plan = planBytes(inner, 'toRecord', false);
  return finishedBy(inner, (container, kinds) => {
    const out = new ByteWriter(undefined, kinds);
    out.count(plan.length);
    out.bytes(plan);
    inner.codec.write(out, container);
    return seal(out.finish(), out.format);
  });
}

/** The container in a record. `plan` is the bytes of its collector's plan, and `name` is what messages call it. */
export function containerIn(record: Uint8Array, definition: Definition, plan: Uint8Array, name: string): unknown {
  const input = unseal(record, name);
  const theirs = input.bytes(input.length());
  if (theirs.length !== plan.length || theirs.some((byte, i) => byte !== plan[i])) {
    const [made, wanted] = [theirs, plan].map((bytes) => showPlan(readPlan(bytes)));
    throw failure(
      Error,
      'RECORD_MISMATCH',
      `${name} is of another collector: ${made}, not ${wanted}. Merge it with the collector that made it.`,
    );
  }
  const container = definition.codec.read(input);
  if (input.remaining > 0) throw corrupt('its state is shorter than its body');
  return container;
}

/** Merges the records of one collector, one at a time. */
export class RecordMerger<R> {
  private readonly plan: Uint8Array;
  private readonly merged: Combination;
  private readonly present = new Present();
  private count = 0;

  constructor(private readonly definition: Definition<unknown, R>) {
    this.plan = planBytes(definition, 'mergeRecords', false);
    this.merged = new Combination(definition);
  }

  /** Merges in the record of the input that follows. */
  add(record: unknown): void {
    const { definition, plan } = this;
    const name = `Record ${this.count++}`;
    if (typedArrayName(record) !== 'Uint8Array')
      throw wrongType(`${name.toLowerCase()} of mergeRecords`, 'a Uint8Array', record);
    this.present.during(() => this.merged.append(containerIn(record as Uint8Array, definition, plan, name)));
  }

  finish(): R {
    return this.present.during(() => this.definition.finisher(this.merged.container));
  }
}

/** What `collector` gives for the inputs of these records, end to end. To get a record again, give it `toRecord(collector)`. */
export function mergeRecords<R, T = never>(collector: Collector<T, unknown, R>, records: Iterable<Uint8Array>): R;
export function mergeRecords<R>(...args: unknown[]): R {
  const [collector, records] = argumentsOf('mergeRecords', 2, args) as [AnyCollector<R>, unknown];
  const merger = new RecordMerger(definitionOf(collector, 'the collector of mergeRecords'));
  if (!isIterable(records) || typedArrayName(records))
    throw wrongType('the records of mergeRecords', 'an array of records, even for one', records);
  for (const record of records) merger.add(record);
  return merger.finish();
}

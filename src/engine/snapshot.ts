import { ByteReader, ByteWriter } from '../core/bytes.js';
import { isPlainObject } from '../core/codec.js';
import type { AnyCollector } from '../core/collector.js';
import { builtInDefinition, definitionOf } from './definition.js';
import { LocalPart } from './portable.js';

/** Whether all of a collector's containers are the library's, so that its codec can copy them. */
function isCopyable(part: unknown): boolean {
  const plan = builtInDefinition(part)?.plan;
  if (plan !== undefined) return plan.factory !== 'importCollector' && plan.args.every(isCopyable);
  if (typeof part !== 'object' || part === null) return true;
  return (
    !(part instanceof LocalPart || 'accumulator' in part) &&
    (!isPlainObject(part) || Object.values(part).every(isCopyable))
  );
}

/** A function that gives a collector's result so far, and leaves the container to go on; `undefined` if there can be none. */
export function snapshotting<R>(collector: AnyCollector<R>): ((container: unknown) => R) | undefined {
  const { finisher, finisherOnlyReads, codec } = definitionOf(collector, 'a collector');
  if (!isCopyable(collector)) return undefined;
  if (finisherOnlyReads) return finisher;
  return (container) => {
    const out = new ByteWriter([]);
    codec.write(out, container);
    return finisher(codec.read(new ByteReader(out.finish(), out.attachments)));
  };
}

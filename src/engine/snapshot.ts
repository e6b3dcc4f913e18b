import { ByteReader, ByteWriter } from '../core/bytes.js';
import type { Definition } from './definition.js';

/** A function that gives a collector's result so far, and leaves the container to go on; `undefined` if there can be none. */
export function snapshotting<R>({
  usage,
  finisher,
  finisherOnlyReads,
  codec,
}: Definition<unknown, R>): ((container: unknown) => R) | undefined {
  if (usage.traits.includes('foreign container')) return undefined;
  if (finisherOnlyReads) return finisher;
  return (container) => {
    const out = new ByteWriter([]);
    codec.write(out, container);
    return finisher(codec.read(new ByteReader(out.finish(), out.attachments)));
  };
}

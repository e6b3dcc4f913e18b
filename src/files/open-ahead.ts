import { isFileLike, isPlace, isRemote, type NamedSource } from './sources.js';

/** So many files on this machine are opened before their turn. Each call on the system has its wait, and these overlap. */
const AHEAD = 8;

/** What `open` makes of each source, in order. Each is closed once the next is asked for, or none is. */
export async function* openingAhead<Source, Opened>(
  sources: readonly NamedSource<Source>[],
  open: (source: NamedSource<Source>) => Promise<Opened>,
  close: (opened: Opened) => unknown,
): AsyncGenerator<[NamedSource<Source>, Opened], void, void> {
  const waiting: Promise<Opened>[] = [];
  const mayWait = ({ source }: NamedSource<Source>): boolean =>
    isFileLike(source) && !(isPlace(source) && isRemote(source));
  let next = 0;
  try {
    for (const source of sources) {
      for (; next < sources.length && waiting.length <= AHEAD; next++) {
        const later = sources[next] as NamedSource<Source>;
        if (waiting.length > 0 && !mayWait(later)) break;
        // A failure is thrown at its file's turn.
        waiting[waiting.push(open(later)) - 1]?.catch(() => {});
      }
      yield [source, await (waiting[0] as Promise<Opened>)];
      await waiting.shift()?.then(close);
    }
  } finally {
    await Promise.allSettled(waiting.map((opening) => opening.then(close)));
  }
}

import { filteringAs, mappingAs } from '../collectors/composition/composition.js';
import { allDistinct } from '../collectors/ordering/ordering.js';
import { requireFunction } from '../core/arguments.js';
import { flatten } from '../core/flatten.js';
import { KeyMap } from '../core/key-map.js';
import { fieldsOf } from '../expressions/plan.js';
import { type Predicate, predicateOf } from '../expressions/predicates.js';
import type { StreamOperation } from '../run/pipeline.js';
import { END, IteratorCursor, isSignal, PAUSE, type Pull } from '../run/reading.js';
import { requireOneParameter } from '../selectors/parameters.js';
import { type AnySelector, identity, readerOf } from '../selectors/selector.js';

function keeping(upstream: Pull, keeps: Predicate<unknown>): Pull {
  return () => {
    for (;;) {
      const element = upstream();
      if (isSignal(element) || keeps(element)) return element;
    }
  };
}

function testing(
  name: string,
  test: unknown,
  apply: (upstream: Pull, predicate: Predicate<unknown>) => Pull,
): StreamOperation {
  const predicate = predicateOf(test, `the predicate of ${name}`);
  return { name, argument: predicate, fields: fieldsOf(predicate), apply: (upstream) => apply(upstream, predicate) };
}

/** Keeps the elements that pass. */
export function filter(test: unknown, name = 'filter'): StreamOperation {
  const predicate = predicateOf(test, `the predicate of ${name}`);
  return {
    name,
    fields: fieldsOf(predicate),
    argument: predicate,
    predicate,
    apply: (upstream) => keeping(upstream, predicate),
    fuse: (downstream) => filteringAs(name, predicate, downstream),
  };
}

/** Keeps the elements before the first that fails. */
export function takeWhile(test: unknown): StreamOperation {
  const operation = testing('takeWhile', test, (upstream, predicate) => () => {
    const element = upstream();
    return isSignal(element) || predicate(element) ? element : END;
  });
  return { ...operation, mayStop: true };
}

/** Keeps the elements from the first that fails. */
export function dropWhile(test: unknown): StreamOperation {
  return testing('dropWhile', test, (upstream, predicate) => {
    let isDropping = true;
    return keeping(upstream, (element) => {
      isDropping &&= Boolean(predicate(element));
      return !isDropping;
    });
  });
}

/** Keeps the first of the elements that would be one key of groups. */
export function distinct(): StreamOperation {
  return {
    name: 'distinct',
    tellsApart: true,
    // One by one it holds little of a long source, and reads no further than it must.
    gather: ({ before, later }) =>
      before.source.range && later.every(({ mayStop }) => !mayStop) ? { collector: allDistinct() } : undefined,
    fields: [],
    apply(upstream) {
      const seen = new KeyMap<unknown, true>();
      return keeping(upstream, (element) => {
        const isNew = seen.get(element ?? null) === undefined;
        if (isNew) seen.add(element ?? null, true);
        return isNew;
      });
    },
  };
}

/** Shows each element to `action` as it passes. */
export function peek(action: (element: unknown) => unknown): StreamOperation {
  requireFunction(action, 'the action of peek');
  requireOneParameter(action, 'the action of peek');
  const passes = (element: unknown): boolean => {
    action(element);
    return true;
  };
  return { name: 'peek', argument: action, fields: fieldsOf(action), apply: (upstream) => keeping(upstream, passes) };
}

/** Leaves out the first `skip` elements, and keeps at most `limit` of the rest. */
export function slice(name: string, skip: number, limit: number): StreamOperation {
  return {
    name,
    fields: [],
    slice: { skip, limit },
    mayStop: limit < Infinity,
    apply(upstream) {
      let seen = 0;
      const rest = keeping(upstream, () => seen++ >= skip);
      // It stops before pulling one more, so a source is never asked for more than is needed.
      return () => (limit === 0 || seen - skip >= limit ? END : rest());
    },
  };
}

/** Gives what `selector` picks from each element. `base` is the selector as the user gave it. */
export function map(name: string, selector: AnySelector, base: unknown = selector): StreamOperation {
  const read = readerOf(selector, `the mapper of ${name}`);
  return {
    name,
    fields: fieldsOf(selector),
    transforms: selector !== identity,
    argument: selector,
    mapper: selector,
    commutesWithSlicing: typeof base === 'string' || base === identity,
    apply: (upstream) => () => {
      const element = upstream();
      return isSignal(element) ? element : read(element);
    },
    fuse: (downstream) => mappingAs(name, selector, downstream),
  };
}

/** Gives the elements of what `selector` picks from each element, one at a time. */
export function flatMap(selector: AnySelector, name = 'flatMap'): StreamOperation {
  const read = readerOf(selector, `the mapper of ${name}`);
  return {
    name,
    fields: fieldsOf(selector),
    transforms: true,
    apply(upstream, reading) {
      let inner: IteratorCursor | undefined;
      reading.onEnd(() => inner?.close());
      let sinceUpstream = 0;
      return () => {
        for (;;) {
          // One element may stand for a great many.
          if (++sinceUpstream > 1024 && reading.isAtBorder()) return PAUSE;
          const item = inner === undefined ? END : inner.next();
          if (item !== END) return item;
          const element = upstream();
          if (isSignal(element)) return element;
          inner = new IteratorCursor(flatten(read(element), name));
          sinceUpstream = 0;
        }
      };
    },
  };
}

/** Gives whatever `mapper` hands to its consumer for each element. */
export function mapMulti(mapper: (element: unknown, consumer: (item: unknown) => void) => unknown): StreamOperation {
  requireFunction(mapper, 'the mapper of mapMulti');
  const expand = (element: unknown): unknown[] => {
    const items: unknown[] = [];
    mapper(element, (item) => void items.push(item));
    return items;
  };
  return flatMap(expand, 'mapMulti');
}

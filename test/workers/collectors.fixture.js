// Collectors for importCollector to load.
import { existsSync, writeFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';

const lists = (add, finisher = (list) => list) => ({
  supplier: () => [],
  accumulator: add,
  combiner: (left, right) => left.concat(right),
  finisher,
  characteristics: new Set(),
});

export const scaled = ({ field, factor }) =>
  lists((list, element) => list.push(factor * (field ? element[field] : element)));

export const threads = () =>
  lists(
    (list) => {
      if (list.includes(threadId)) return;
      // A worker that answered before the next part was sent would be given that too.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      list.push(threadId);
    },
    (list) => new Set(list),
  );

export const failingAt = (bad) =>
  lists(function refuse(_, element) {
    if (element >= bad) throw Object.assign(new RangeError(`${element} is bad`), { code: 'MINE' });
  });

export const holdingFunctions = () => lists((list) => list.push(() => {}));

/** Ends its worker at one element: once, if given a file to mark that in, and else every time. */
export const dyingAt = (fatal, marker) =>
  lists((list, element) => {
    if (element === fatal && !(marker && existsSync(marker))) {
      if (marker) writeFileSync(marker, '');
      process.exit(7);
    }
    list.push(element);
  });

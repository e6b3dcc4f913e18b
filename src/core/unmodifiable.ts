import { failure } from './errors.js';

function refuseChange(): never {
  throw failure(TypeError, 'UNMODIFIABLE', 'This collection is unmodifiable. Copy it to change it.');
}

const MUTATORS = [
  'add',
  'set',
  'delete',
  'clear',
  'getOrInsert',
  'getOrInsertComputed',
  'push',
  'pop',
  'shift',
  'unshift',
  'splice',
  'sort',
  'reverse',
  'fill',
  'copyWithin',
];

/** Makes an array, `Set` or `Map` reject every mutator. It keeps its class, and so its equality with plain ones. */
export function unmodifiable<C extends object>(collection: C): C {
  for (const name of MUTATORS) {
    if (name in collection) Object.defineProperty(collection, name, { value: refuseChange });
  }
  return Object.freeze(collection);
}

// What a user's function may ask of a Map, a Set, an array or an object around it.

import { isAbsent } from '../../core/missing.js';
import { among, lookedUp } from '../../operands/comparisons.js';
import { NotComputable } from '../../operands/condition.js';
import { presence, sharedCondition } from '../../operands/connectives.js';
import { required } from '../../operands/conversions.js';
import { both } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { positionsOf, type TableValues, textFinder, typeHolding, valueIn, valuesAt } from '../../operands/tables.js';
import type { Reader } from '../../selectors/selector.js';
import { identity } from '../../selectors/selector.js';
import { type KeyIndex, positionIn } from '../../text/key-index.js';
import { mayHold } from '../column-range.js';
import type { Compiler, Expression, Operation, Two } from '../expression.js';
import { agreed, missingValuesOf } from './script-comparisons.js';

/** A collection as it was when its job started. */
interface Snapshot {
  readonly index: KeyIndex;
  readonly values: TableValues;
  /** Whether a key that it lacks is an error. */
  readonly isRequired: boolean;
}

/** A search for some rows' keys. */
interface Search {
  readonly keys: Operand;
  /** The position of a key as the kernels give it, with `null` for any missing one. */
  readonly find: Reader<number>;
  positions(): Operand;
}

function searchIn(compiler: Compiler, key: Expression, index: KeyIndex): Search {
  const keys = compiler.value(key);
  if (keys.dates) throw new NotComputable('looks a date up');
  const mayBeMissing = keys.nullable || keys.dictionary;
  const ifMissing = mayBeMissing
    ? agreed(missingValuesOf(compiler, key).map((missing) => positionIn(index, missing)))
    : index.size;
  const { facts } = compiler.work;
  if (index.rules === 'property' && keys.dictionary) facts.mayRefuse = facts.hasChecks = true;
  const find = (value: unknown): number => (value === null ? ifMissing : positionIn(index, value));
  return { keys, find, positions: () => positionsOf(keys, index, find, () => compiler.entriesOf(keys)) };
}

function entryAt({ index, values, isRequired }: Snapshot, position: number): unknown {
  if (isRequired && position === index.size) throw new TypeError('A property is read from an entry that is not there.');
  return valueIn(values, position);
}

const snapshotIn = ({ read }: Expression): Snapshot => read(undefined) as Snapshot;

const ENTRY: Operation<Two> = {
  name: 'entry',
  spellings: [{ text: 'entry' }],
  reader([key, constant]) {
    const table = snapshotIn(constant);
    return (element) => entryAt(table, positionIn(table.index, key.read(element)));
  },
  value(compiler, [key, constant]) {
    const { index, values, isRequired } = snapshotIn(constant);
    const positions = searchIn(compiler, key, index).positions();
    return valuesAt(isRequired ? required(positions) : positions, values, identity, typeHolding(values));
  },
  missingKind(_, [, constant]) {
    const { values } = snapshotIn(constant);
    return 'codes' in values && values.distinct.includes(null) ? 'either' : 'undefined';
  },
};

const HAS: Operation<Two> = {
  name: 'has',
  spellings: [{ text: 'has' }],
  reader([key, constant]) {
    const index = constant.read(undefined) as KeyIndex;
    return (element) => positionIn(index, key.read(element)) < index.size;
  },
  condition(compiler, [key, constant]) {
    const [{ work }, index] = [compiler, constant.read(undefined) as KeyIndex];
    const { keys, find, positions } = searchIn(compiler, key, index);
    const has = (value: unknown): boolean => find(value) < index.size;
    const few = index.firstKeys.length === index.size ? index.firstKeys : undefined;
    const name = `has ${work.operandCount++}`;
    if (keys.dictionary) return sharedCondition(work, name, () => lookedUp(keys, has, textFinder(keys, index, true)));
    if (few === undefined || has(null) || index.rules !== 'strict') return presence(positions());
    const mask = among(
      keys,
      few.filter((member) => typeof member === (keys.big ? 'bigint' : 'number')),
    );
    return sharedCondition(work, name, () => (rows) => both(rows, mask(rows), keys.presentIn(rows)));
  },
  mayPass(statistics, [key, constant]) {
    const [range, index] = [statistics.rangeOf(key), constant.read(undefined) as KeyIndex];
    if (range === undefined || index.rules !== 'strict' || index.firstKeys.length < index.size) return true;
    return index.firstKeys.some((member) => (isAbsent(member) ? range.mayBeMissing : mayHold(range, '==', member)));
  },
};

/** These operations. */
export const TABLE_OPERATIONS: readonly Operation[] = [ENTRY, HAS];

// What a user's function may ask of a Map, a Set, an array or an object around it.

import { isAbsent } from '../../core/missing.js';
import { among, lookedUp } from '../../operands/comparisons.js';
import { NotComputable } from '../../operands/condition.js';
import { presence, sharedCondition } from '../../operands/connectives.js';
import type { EntrySource } from '../../operands/mapped-entries.js';
import { both } from '../../operands/masks.js';
import type { Operand } from '../../operands/operand.js';
import { entriesFor, entryAt, type PackedTable, positionsOf, textFinder } from '../../operands/tables.js';
import type { Reader } from '../../selectors/selector.js';
import { type KeyIndex, positionIn } from '../../text/key-index.js';
import { mayHold } from '../column-range.js';
import type { Compiler, Expression, Operation, Two } from '../expression.js';
import { agreed, missingValuesOf } from './script-comparisons.js';

/** A search for some rows' keys. */
interface Search {
  readonly keys: Operand;
  /** The position of a key as the kernels give it, with `null` for any missing one. */
  readonly find: Reader<number>;
  entriesOf(): EntrySource;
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
  return { keys, find, entriesOf: () => compiler.entriesOf(keys) };
}

const snapshotIn = ({ read }: Expression): PackedTable => read(undefined) as PackedTable;

const ENTRY: Operation<Two> = {
  name: 'entry',
  spellings: [{ text: 'entry' }],
  reader([key, constant]) {
    const table = snapshotIn(constant);
    return (element) => entryAt(table, positionIn(table.index, key.read(element)));
  },
  value(compiler, [key, constant]) {
    const table = snapshotIn(constant);
    const { keys, find, entriesOf } = searchIn(compiler, key, table.index);
    compiler.work.facts.hasChecks ||= Boolean(table.isRequired);
    return entriesFor(keys, table, find, entriesOf);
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
    const { keys, find, entriesOf } = searchIn(compiler, key, index);
    const has = (value: unknown): boolean => find(value) < index.size;
    const few = index.firstKeys.length === index.size ? index.firstKeys : undefined;
    const name = `has ${work.operandCount++}`;
    if (keys.dictionary) return sharedCondition(work, name, () => lookedUp(keys, has, textFinder(keys, index, true)));
    if (few === undefined || has(null) || index.rules !== 'strict')
      return presence(positionsOf(keys, index, find, entriesOf));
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

import { applying, type Expression, type Operation, type Spelling } from '../expression.js';
import { ARITHMETIC, TO_NUMBER } from './arithmetic.js';
import { NULLISH, SEQUENCE, THROW_IF, WHEN } from './choices.js';
import { LOGICAL, NOT } from './connectives.js';
import { DATE_OPERATIONS } from './dates.js';
import { JOINING_OPERATIONS } from './joins.js';
import { NUMBER_OPERATIONS } from './numbers.js';
import { SCRIPT_COMPARISONS } from './script-comparisons.js';
import { SORT_KEY } from './sort-key.js';
import { TABLE_OPERATIONS } from './tables.js';
import { TEXT_OPERATIONS } from './text.js';

/** The operations that a user's function may use and still run as a formula. */
const OPERATIONS: readonly Operation[] = [
  ...Object.values(ARITHMETIC),
  TO_NUMBER,
  ...NUMBER_OPERATIONS,
  ...TEXT_OPERATIONS,
  ...SCRIPT_COMPARISONS,
  ...LOGICAL,
  NOT,
  WHEN,
  NULLISH,
  SEQUENCE,
  THROW_IF,
  ...JOINING_OPERATIONS,
  ...DATE_OPERATIONS,
  ...TABLE_OPERATIONS,
  SORT_KEY,
];

const BY_TEXT = new Map(
  OPERATIONS.flatMap((operation) =>
    (operation.spellings ?? []).map((spelling) => [
      spelling.text,
      { build: (operands: readonly Expression[]) => applying(operation, operands), ...spelling },
    ]),
  ),
);

/** The spelling with this text, if an operation has it. */
export function spelled(text: string): (Spelling & Required<Pick<Spelling, 'build'>>) | undefined {
  return BY_TEXT.get(text);
}

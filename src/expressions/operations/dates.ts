// What a user's function may do with dates. An invalid date gives NaN, and a missing one is an error.

import { Lane } from '../../memory/storage.js';
import { applied, calculated, coerced } from '../../operands/arithmetic.js';
import { hasUnknownTypes } from '../../operands/comparisons.js';
import { NotComputable } from '../../operands/condition.js';
import { constantOperand, filledWith } from '../../operands/constants.js';
import { asDoubles, asMilliseconds, required } from '../../operands/conversions.js';
import { MappedEntries } from '../../operands/mapped-entries.js';
import { blended } from '../../operands/masks.js';
import { Operand } from '../../operands/operand.js';
import { type ClockPart, dateParts, unitStarts, validInstants } from '../../operands/time.js';
import { Dictionary } from '../../text/dictionary.js';
import type { Compiler, Expression, Operation } from '../expression.js';

/** The milliseconds of some dates. */
function timesOf(compiler: Compiler, dates: Expression): Operand {
  const values = compiler.value(dates);
  if (!values.dates && (values.dictionary || !hasUnknownTypes(compiler.work)))
    throw new NotComputable('takes values that are not dates for dates');
  return asDoubles(asMilliseconds(required(values)));
}

/** A method of dates that takes no argument. One that reads the local clock has the zone as a second operand. */
function dateMethod(
  name: string,
  takesTimeZone: boolean,
  compute: (times: Operand, timeZone: string) => Operand,
): Operation {
  return {
    name: `.${name}`,
    spellings: [{ text: `.${name}`, arity: [0, 0], takesTimeZone }],
    reader:
      ([dates]) =>
      (element) =>
        (((dates as Expression).read(element) as Record<string, unknown>)[name] as () => unknown)(),
    value: (compiler, [dates, zone]) =>
      compute(timesOf(compiler, dates as Expression), zone ? (zone.read(undefined) as string) : 'UTC'),
  };
}

const PARTS: Record<string, ClockPart> = {
  FullYear: 'year',
  Month: 'month from 0',
  Date: 'day',
  Day: 'weekday from 0',
  Hours: 'hour',
  Minutes: 'minute',
  Seconds: 'second',
  Milliseconds: 'millisecond',
};

/** Every part but the year and the millisecond is below this. */
const PART_CODES = 60;

/** Some parts as codes, with NaN for a missing one. */
function codesOf(parts: Operand): Operand {
  const { work } = parts;
  const dictionary = Dictionary.of(undefined, [null, ...Array(PART_CODES).keys(), NaN]);
  const [type, invalid] = [
    { lane: Lane.I32, big: false },
    filledWith(work, { lane: Lane.I32, big: false }, PART_CODES + 1),
  ];
  const codes = applied('plus', Lane.I32, [parts, constantOperand(work, 1)]);
  return new Operand(work, { ...type, dictionary, nullable: false }, (rows) => {
    const { address, present } = rows.vector(codes);
    return {
      address: present === 0 ? address : blended(rows, 4, present, address, rows.vector(invalid).address),
      present: 0,
    };
  });
}

const GETTERS = Object.entries(PARTS).flatMap(([name, part]) =>
  ['', 'UTC'].map((clock) =>
    dateMethod(`get${clock}${name}`, clock === '', (times, timeZone) => {
      const parts = dateParts(times, part, timeZone);
      const isSmall = part !== 'year' && part !== 'millisecond';
      return Object.assign(coerced(parts, 'undefined', false), isSmall && { codes: () => codesOf(parts) });
    }),
  ),
);

const NEW_DATE: Operation = {
  name: 'new Date',
  spellings: [{ text: 'new Date', arity: [1, 7] }],
  reader: (operands) => (element) =>
    Reflect.construct(
      Date,
      operands.map(({ read }) => read(element)),
    ),
  value(compiler, [time, ...others]) {
    if (others.length > 0) throw new NotComputable('makes a date of its parts');
    const { work } = compiler;
    const numbers = coerced(compiler.value(time as Expression), compiler.missingKind(time as Expression), true);
    // Adding 0 turns -0 into 0.
    const whole = asDoubles(calculated('plus', [calculated('trunc', [numbers]), constantOperand(work, 0)]));
    const times = coerced(validInstants(whole, false), 'undefined', false);
    return new Operand(work, { lane: Lane.F64, big: false, nullable: false, dates: true }, (rows) =>
      rows.vector(times),
    );
  },
};

const TO_ISO_STRING = dateMethod('toISOString', false, () => {
  throw new NotComputable('makes a string of each date');
});

/** Text whose first `length` characters are those of `text`. If that is the ISO text of dates, it is made once for each day, hour or minute. */
export function isoStart(text: Expression, length: number): Expression {
  const unit = length <= 10 ? 'day' : length <= 13 ? 'hour' : length <= 16 ? 'minute' : undefined;
  if (unit === undefined || text.kind !== 'operation' || text.operation !== TO_ISO_STRING) return text;
  const value: Operation['value'] = (compiler, [dates]) => {
    const starts = compiler.entriesOf(unitStarts(timesOf(compiler, dates as Expression), unit, {}));
    compiler.work.facts.hasChecks = true;
    return new MappedEntries(starts, (start) => (start as Date).toISOString(), { holds: 'string' });
  };
  return { ...text, operation: { ...TO_ISO_STRING, value } };
}

/** These operations. */
export const DATE_OPERATIONS: readonly Operation[] = [
  ...GETTERS,
  ...['getTime', 'valueOf'].map((name) => ({ ...dateMethod(name, false, (times) => times), keepsBounds: true })),
  NEW_DATE,

  TO_ISO_STRING,
];

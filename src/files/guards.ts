// Every reader refuses here a job that would take a column for what it is not, and so be wrong in silence.
import { unknownInnerField } from '../columns/frame.js';
import { failure } from '../core/errors.js';
import { type Demands, type NeededPath, type Path, refutation, requireComparable } from '../expressions/demands.js';
import type { Need } from '../expressions/expression.js';
import { type ComparedType, SPECIMENS } from '../selectors/comparable.js';
import { fallsOnDayBefore } from '../selectors/time-zone.js';
import { typesOption } from './options.js';

/** Why a column may not be what a job takes it for, and the cure. */
export interface Remark {
  readonly message: string;
  /** What a job would get a wrong answer to, with no error of its own. */
  readonly bars: readonly Need[];
}

/** What a reader knows of a column, or of a field within one. */
export interface ColumnFacts {
  /** `undefined` while it has had no value. */
  readonly type: ComparedType | undefined;
  readonly remark?: Remark | undefined;
  /** Given if it holds dates with no time: the zone whose midnights stand for them. */
  readonly midnightsIn?: string | undefined;
}

/** A selector of the milliseconds in a field that counts some other unit, as code. */
function scaledCode(path: Path, perSecond: number): string {
  const names = path.map((name) => JSON.stringify(name).replace(/^"([\w ]*)"$/, "'$1'"));
  if (perSecond === 1) return `times(${path.length > 1 ? `field(${names.join(', ')})` : names}, 1000)`;
  // Such large integers may be bigints, which formulas refuse.
  return `(row) => Number(row[${names.join('][')}]) / ${perSecond / 1000}`;
}

const UNIX_SECONDS = [315_532_800, 2_556_144_000] as const;

/** Numbers that stand for times from 1980 to 2050 in some other way than as milliseconds, with the type that reads them, or their unit. */
const DISGUISED_TIMES: readonly { least: number; greatest: number; what: string; type?: string; perSecond?: number }[] =
  [
    { least: 29_221, greatest: 55_153, what: "a spreadsheet's day numbers", type: 'excelDate' },
    { least: 19_000_101, greatest: 20_501_231, what: 'dates with no marks', type: 'date' },
    ...Object.entries({ seconds: 1, microseconds: 1e6, nanoseconds: 1e9 }).map(([unit, perSecond]) => ({
      least: UNIX_SECONDS[0] * perSecond,
      greatest: UNIX_SECONDS[1] * perSecond,
      what: `Unix ${unit}`,
      perSecond,
    })),
  ];

/** The least and the greatest of a column's numbers. */
export class NumberSpan {
  least = Infinity;
  greatest = -Infinity;
  /** The first of them, as it is written. */
  example = '';

  see(value: number, written: string = String(value)): void {
    this.example ||= written;
    if (value < this.least) this.least = value;
    if (value > this.greatest) this.greatest = value;
  }
}

/** The remark on some numbers, if they look like times that are no milliseconds. `types` are those that the reader can read them as. */
export function remarkOnNumbers(
  path: Path,
  { least, greatest, example }: NumberSpan,
  types: readonly string[],
): Remark | undefined {
  const found = DISGUISED_TIMES.find(
    (times) => least >= times.least && greatest <= times.greatest && least <= greatest,
  );
  if (found === undefined) return undefined;
  const [name, { what, type, perSecond }] = [path.join('.'), found];
  const cure = perSecond
    ? `Select ${scaledCode(path, perSecond)} in its place`
    : types.includes(type as string)
      ? `Give ${typesOption(name, type as string)}`
      : 'Make dates of them in a function';
  const outcome = least > 1e13 ? 'tens of thousands of years ahead' : 'in January 1970';
  return {
    message: `Column '${name}' holds numbers such as ${example}, which look like ${what}; as milliseconds they fall ${outcome}. ${cure}; or give ${typesOption(name, 'number')} if they are milliseconds.`,
    // Smaller numbers may well be elapsed milliseconds, which have their seconds and minutes.
    bars: perSecond ? ['calendar', 'clock'] : ['calendar'],
  };
}

/** Why a column cannot serve a need, with the cure. */
export function objectionTo(
  { path, need, timeZone }: NeededPath,
  { remark, midnightsIn }: ColumnFacts,
): string | undefined {
  if (remark?.bars.includes(need)) return remark.message;
  if (need !== 'calendar' || midnightsIn === undefined || !fallsOnDayBefore(midnightsIn, timeZone as string))
    return undefined;
  return `Column '${path.join('.')}' holds dates with no time, each read as its midnight in ${midnightsIn}, which is the day before in ${timeZone}. Give the reader and the selector the same timeZone.`;
}

/** Throws unless the columns can serve a job's demands. `factsOf` gives nothing for what is no column, or is not known yet. */
export function requireDemands(
  { within, needs, comparisons }: Demands,
  factsOf: (path: Path) => ColumnFacts | undefined,
): void {
  for (const need of needs) {
    const facts = factsOf(need.path);
    const objection = facts && objectionTo(need, facts);
    if (objection !== undefined) throw failure(TypeError, 'VALUE_TYPE', objection);
  }
  const typesOf = (path: Path | undefined): ComparedType[] => [(path && factsOf(path)?.type) ?? []].flat();
  for (const compared of comparisons) {
    const [types, otherTypes] = [typesOf(compared.path), typesOf(compared.other)];
    const remark =
      types[0] === 'string' && refutation(compared, types, otherTypes) ? factsOf(compared.path)?.remark : undefined;
    if (remark?.bars.includes('order')) throw failure(TypeError, 'VALUE_TYPE', remark.message);
    requireComparable(compared, types, otherTypes, remark?.message);
  }
  for (const path of within) {
    const [holder = 'object'] = typesOf(path.slice(0, -1));
    if (holder !== 'object' && !((path.at(-1) as string) in Object(SPECIMENS[holder])))
      throw unknownInnerField(path, []);
  }
}

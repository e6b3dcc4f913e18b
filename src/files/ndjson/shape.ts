import { show } from '../../core/errors.js';
import { type NeededPath, type Path, startsWith } from '../../expressions/demands.js';
import type { ColumnFacts } from '../guards.js';
import { typesOption } from '../options.js';
import { ON_BAD_ROW } from '../text/cell-errors.js';
import { FieldEvidence } from './evidence.js';
import { LineFault } from './lines.js';
import { type JsonColumn, Kind, MISSING, type NdjsonType } from './range.js';
import { type Converter, converterFor, isWrittenLarge, MILLISECONDS } from './values.js';

/** The most fields of a line that are kept track of. Where names are data, such as ids, there is no end of them. */
export const MOST_FIELDS = 16_384;
/** The fault of lines that have more. */
export const TOO_MANY_FIELDS: LineFault = new LineFault(
  'Whole rows may have 16,384 different fields, and these lines have more.',
  'Name those that are needed in the option columns.',
  true,
);
/** The most fields within those that are kept track of. */
const MOST_INNER_FIELDS = 65_536;

/** An object with more different names than this is a map, such as one by ids. */
const MOST_MEMBERS = 256;

type Ways = readonly (readonly string[])[];
type Fields = Record<string, unknown>;

/** What holds for all the fields of some files. */
interface Rules {
  /** By the names on the way to a field, with dots between. */
  readonly types: ReadonlyMap<string, NdjsonType>;
  readonly timeZone: string;
  /** What the job takes some fields for. */
  readonly needs: readonly NeededPath[];
  innerFields: number;
}

/** The same list, with each integer past 2^53 in it as a bigint. */
function withLargeIntegers(value: unknown, written: unknown): unknown {
  if (typeof value === 'number') return isWrittenLarge(value, written) ? BigInt(written as string) : value;
  if (typeof value === 'object' && value !== null)
    for (const [name, item] of Object.entries(value))
      (value as Fields)[name] = withLargeIntegers(item, ownField(written, name));
  return value;
}

function kindOf(value: unknown): number {
  if (typeof value === 'string') return Kind.STRING;
  if (typeof value === 'number') return Kind.NUMBER;
  if (typeof value === 'boolean') return Kind.BOOLEAN;
  if (typeof value !== 'object') return Kind.ABSENT;
  return value === null ? Kind.NULL : Array.isArray(value) ? Kind.LIST : Kind.OBJECT;
}

/** A field of what `JSON.parse` gave, and never one of its prototype. */
export function ownField(holder: unknown, name: string): unknown {
  return typeof holder === 'object' && holder !== null && Object.hasOwn(holder, name)
    ? (holder as Fields)[name]
    : undefined;
}

/** What is wrong with a value that does not fit the type which the first lines gave its field, and the cure. */
const MISFITS = {
  date: (name: string) => [
    'is no ISO date, unlike the strings before it',
    `To keep the field as text, give ${typesOption(name, 'string')}.`,
  ],
  number: (name: string) => [
    'is past 2^53, unlike the numbers before it',
    `Give ${typesOption(name, 'bigint')}, or 'number' to round it.`,
  ],
  bigint: (name: string) => [
    'is no integer, unlike the numbers before it',
    `Give ${typesOption(name, 'number')}, or 'string' to keep every digit.`,
  ],
};

/** The same for a declared type. */
function misfitOfDeclared(value: unknown, type: NdjsonType): string[] {
  const isTooFine = type === 'date' && typeof value === 'number' && value > MILLISECONDS.greatest;
  return [
    `is not a ${type}`,
    `Leave the field out of types${isTooFine ? ', and divide it into milliseconds: it may count a finer unit' : ''}.`,
  ];
}

/** What the lines so far have shown of one field, and of those within it. */
export class Shape {
  /** The kinds of its values, as bits. */
  kinds = 0;
  readonly fields = new Map<string, Shape>();
  private readonly declared: NdjsonType | undefined;
  /** It has the values of the first lines; or, where those have no string or no number, the first that comes. */
  private readonly evidence = new FieldEvidence();
  private seenKinds = 0;
  /** Whether the job orders by it; and whether it computes with it, and does not look out for text. */
  private readonly isOrdered: boolean;
  readonly isComputedWith: boolean;
  private readonly converters = new Map<NdjsonType, Converter>();
  /** In the first lines, how many values it has had, and how many of those were objects. */
  private sampled = 0;
  private objects = 0;

  private constructor(
    private readonly rules: Rules,
    private readonly path: readonly string[],
  ) {
    this.declared = path.length > 0 ? rules.types.get(path.join('.')) : undefined;
    const needs = rules.needs.filter((needed) => needed.path.length === path.length && startsWith(path, needed.path));
    this.isOrdered = needs.some(({ need }) => need === 'order');
    this.isComputedWith =
      this.declared === undefined &&
      needs.some(({ need, isTested, mayJoin }) => need === 'arithmetic' && !isTested && !mayJoin);
  }

  /** The shape of lines of which none has been seen. */
  static ofLines(types: Readonly<Record<string, NdjsonType>>, timeZone: string, needs: readonly NeededPath[]): Shape {
    return new Shape({ types: new Map(Object.entries(types)), timeZone, needs, innerFields: 0 }, []);
  }

  /** Whether any line has had it, if only as `null`. */
  get isSeen(): boolean {
    return this.kinds > Kind.ABSENT;
  }

  /** Whether some line may lack it. */
  get mayBeAbsent(): boolean {
    return !this.isSeen || (this.kinds & Kind.ABSENT) !== 0;
  }

  /** The fields within it, if its values have all been objects whose names are not themselves data. */
  get members(): [name: string, shape: Shape][] | undefined {
    const isRecord = (this.kinds & ~MISSING) === Kind.OBJECT && !this.declared && this.fields.size <= MOST_MEMBERS;
    // An object that lacks such a field as `constructor` still inherits one.
    return isRecord && ![...this.fields.keys()].some((name) => name in Object.prototype) ? [...this.fields] : undefined;
  }

  /** The type that its values of some kinds have. */
  private typeOf(kinds: number): JsonColumn['type'] {
    const { areDates, hasLargeInteger, hasFraction } = this.evidence;
    if (this.declared !== undefined || kinds === 0) return this.declared;
    if (kinds === Kind.NUMBER) return hasLargeInteger && !hasFraction ? 'bigint' : 'number';
    return kinds === Kind.STRING ? (areDates ? 'date' : 'string') : kinds === Kind.BOOLEAN ? 'boolean' : 'object';
  }

  private columnOf(type: JsonColumn['type']): JsonColumn {
    const { path, declared, evidence, isOrdered } = this;
    return {
      path,
      type,
      isDeclared: declared !== undefined,
      roundsIntegers: evidence.hasFraction,
      isFine: type === 'date' && isOrdered,
    };
  }

  /** The column that stands for its values so far. Text that a job computes with is looked at row by row, as objects are. */
  get column(): JsonColumn {
    const type = this.typeOf(this.kinds & ~MISSING);
    return this.columnOf(type === 'string' && this.isComputedWith ? 'object' : type);
  }

  /** What is known of its values so far. */
  get facts(): ColumnFacts {
    const { evidence, declared, path, seenKinds } = this;
    const type = this.typeOf(this.kinds & ~MISSING);
    const hasOnlyDays = type === 'date' && seenKinds === Kind.STRING && evidence.areDates && !evidence.hasTime;
    return {
      type,
      remark: declared ? undefined : evidence.remarkOn(path, type),
      midnightsIn: hasOnlyDays ? this.rules.timeZone : undefined,
    };
  }

  /** Whether it has text beside numbers, or text that spells numbers. */
  get hasTextForNumbers(): boolean {
    return (
      !this.declared &&
      (this.kinds & Kind.STRING) !== 0 &&
      ((this.kinds & Kind.NUMBER) !== 0 || this.evidence.hasNumerals)
    );
  }

  /** The shape at the end of a path, if that is kept track of. */
  at(path: Path): Shape | undefined {
    return path.reduce<Shape | undefined>((shape, name) => shape?.fields.get(name), this);
  }

  private see(value: unknown, kind: number, written: unknown): void {
    this.seenKinds |= kind;
    if (kind === Kind.STRING) this.evidence.seeText(value as string);
    if (kind === Kind.NUMBER) this.evidence.seeNumber(value as number, isWrittenLarge(value as number, written));
  }

  field(name: string): Shape {
    let inner = this.fields.get(name);
    if (inner === undefined) {
      inner = new Shape(this.rules, [...this.path, name]);
      this.fields.set(name, inner);
      this.rules.innerFields += Number(this.path.length > 0);
    }
    return inner;
  }

  /** As `field`, but `undefined` for a new one past the limit. */
  private tracked(name: string): Shape | undefined {
    const hasRoom =
      this.path.length === 0 ? this.fields.size <= MOST_FIELDS : this.rules.innerFields < MOST_INNER_FIELDS;
    return hasRoom || this.rules.types.has([...this.path, name].join('.')) ? this.field(name) : this.fields.get(name);
  }

  /** Takes a value of the first lines into account; of an object, only the fields in `names` if that is given. */
  sample(value: unknown, written: unknown, names?: readonly string[]): void {
    const kind = kindOf(value);
    if (kind === Kind.ABSENT) return;
    this.kinds |= kind;
    this.sampled++;
    if (kind !== Kind.NULL) this.see(value, kind, written);
    if (kind !== Kind.OBJECT) return;
    this.objects++;
    for (const name of names ?? Object.keys(value as Fields))
      this.tracked(name)?.sample(ownField(value, name), written && ownField(written, name));
  }

  /** Notes which fields some of the first lines lack. */
  endSample(): void {
    for (const inner of this.fields.values()) {
      if (inner.sampled < this.objects) inner.kinds |= Kind.ABSENT;
      inner.endSample();
    }
  }

  /**
   * What stands for a value that `JSON.parse` gave, with any objects changed in place. It throws a `LineFault` for one that does not fit.
   * @param written The same value with its numbers as text, where their digits may count.
   * @param only If given, the ways to the only fields within it that are read.
   */
  revive(value: unknown, written: unknown, only?: Ways): unknown {
    const kind = kindOf(value);
    this.kinds |= kind;
    if (kind & MISSING) return value;
    if ((this.seenKinds & kind) === 0) this.see(value, kind, written);
    const type = this.typeOf(kind);
    const isConverted =
      this.declared !== undefined ||
      type === 'date' ||
      type === 'bigint' ||
      (type === 'number' && written !== undefined);
    if (isConverted) return this.converted(value, written, type as NdjsonType);
    if (kind !== Kind.OBJECT)
      return kind === Kind.LIST && written !== undefined ? withLargeIntegers(value, written) : value;
    const fields = value as Fields;
    if (only === undefined || only.some(({ length }) => length === 0))
      for (const name in fields)
        this.reviveField(fields, name, this.fields.get(name) ?? this.tracked(name), written, undefined);
    else
      for (const name of new Set(only.map(([first]) => first as string))) {
        const rest = only.flatMap(([first, ...others]) => (first === name ? [others] : []));
        this.reviveField(fields, name, this.field(name), written, rest);
      }
    return value;
  }

  private reviveField(
    fields: Fields,
    name: string,
    inner: Shape | undefined,
    written: unknown,
    only: Ways | undefined,
  ): void {
    const given = Object.hasOwn(fields, name) ? fields[name] : undefined;
    const revived = inner?.revive(given, written && ownField(written, name), only);
    if (revived !== undefined && revived !== given) fields[name] = revived;
  }

  private converted(value: unknown, written: unknown, type: NdjsonType): unknown {
    const { converters } = this;
    if (!converters.has(type)) converters.set(type, converterFor(this.columnOf(type), this.rules.timeZone));
    const converted = converters.get(type)?.(value, written as string | undefined);
    if (converted !== undefined) return converted;
    const name = this.path.join('.');
    const [reason, cure] = this.declared ? misfitOfDeclared(value, type) : MISFITS[type as keyof typeof MISFITS](name);
    const shown = type === 'number' && typeof value === 'number' ? written : show(value);
    throw new LineFault(`In field ${show(name)}, ${shown} ${reason}.`, `${cure} ${ON_BAD_ROW}`);
  }
}

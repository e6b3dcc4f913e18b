import { show } from '../../core/errors.js';
import { ON_BAD_ROW } from '../csv/errors.js';
import { typesOption } from '../options.js';
import { LineFault } from './lines.js';
import { type JsonColumn, Kind, MISSING, type NdjsonType } from './range.js';
import { type Converter, converterFor, isIsoDate } from './values.js';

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

type Ways = readonly (readonly string[])[];
type Fields = Record<string, unknown>;

/** What holds for all the fields of some files. */
interface Rules {
  /** By the names on the way to a field, with dots between. */
  readonly types: ReadonlyMap<string, NdjsonType>;
  readonly timeZone: string;
  innerFields: number;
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

/** What the lines so far have shown of one field, and of those within it. */
export class Shape {
  /** The kinds of its values, as bits. */
  kinds = 0;
  readonly fields = new Map<string, Shape>();
  private readonly declared: NdjsonType | undefined;
  /** Whether its strings are dates. The first lines settle that, or else its first string. */
  private areDates: boolean | undefined;
  private convert: Converter | undefined;
  /** In the first lines, how many values it has had, and how many of those were objects. */
  private sampled = 0;
  private objects = 0;

  private constructor(
    private readonly rules: Rules,
    private readonly path: readonly string[],
  ) {
    this.declared = path.length > 0 ? rules.types.get(path.join('.')) : undefined;
  }

  /** The shape of lines of which none has been seen. */
  static ofLines(types: Readonly<Record<string, NdjsonType>>, timeZone: string): Shape {
    return new Shape({ types: new Map(Object.entries(types)), timeZone, innerFields: 0 }, []);
  }

  /** Whether any line has had it, if only as `null`. */
  get isSeen(): boolean {
    return this.kinds > Kind.ABSENT;
  }

  /** The column that stands for its values so far. */
  get column(): JsonColumn {
    const kinds = this.kinds & ~MISSING;
    const types: Record<number, JsonColumn['type']> = {
      0: undefined,
      [Kind.NUMBER]: 'number',
      [Kind.BOOLEAN]: 'boolean',
      [Kind.STRING]: this.areDates ? 'date' : 'string',
    };
    const type = this.declared ?? (kinds in types ? types[kinds] : 'object');
    return { path: this.path, type, isDeclared: this.declared !== undefined };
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
  sample(value: unknown, names?: readonly string[]): void {
    const kind = kindOf(value);
    if (kind === Kind.ABSENT) return;
    this.kinds |= kind;
    this.sampled++;
    if (kind === Kind.STRING && this.areDates !== false) this.areDates = isIsoDate(value as string);
    if (kind !== Kind.OBJECT) return;
    this.objects++;
    for (const name of names ?? Object.keys(value as Fields)) this.tracked(name)?.sample(ownField(value, name));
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
   * @param written The same value with its numbers as text, where a declared type needs their digits.
   * @param only If given, the ways to the only fields within it that are read.
   */
  revive(value: unknown, written: unknown, only?: Ways): unknown {
    const kind = kindOf(value);
    this.kinds |= kind;
    if (kind & MISSING) return value;
    if (kind === Kind.STRING) this.areDates ??= isIsoDate(value as string);
    if (this.declared !== undefined || (kind === Kind.STRING && this.areDates)) return this.converted(value, written);
    if (kind !== Kind.OBJECT) return value;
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

  private converted(value: unknown, written: unknown): unknown {
    const { declared, rules } = this;
    this.convert ??= converterFor({ type: declared ?? 'date', isDeclared: declared !== undefined }, rules.timeZone);
    const converted = this.convert(value, written as string | undefined);
    if (converted !== undefined) return converted;
    const name = this.path.join('.');
    if (declared === undefined)
      throw new LineFault(
        `In field ${show(name)}, ${show(value)} is no ISO date, unlike the strings before it.`,
        `To keep the field as text, give ${typesOption(name, 'string')}. ${ON_BAD_ROW}`,
      );
    const cure = `Leave the field out of types. ${ON_BAD_ROW}`;
    throw new LineFault(`In field ${show(name)}, ${show(value)} is not a ${declared}.`, cure);
  }
}

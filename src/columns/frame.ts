import { generated, MAY_GENERATE } from '#code-generation';
import { isIterable } from '../core/arguments.js';
import { isPlainObject } from '../core/codec.js';
import { failure, show } from '../core/errors.js';
import { FLOAT64, storageNamed, type TypedArray, typedArrayName } from '../memory/storage.js';
import { noteNamedValue } from '../selectors/named-values.js';
import { arrowSeries } from './arrow/arrow-series.js';
import { isArrowTable, isArrowVector } from './arrow/arrow-shape.js';
import { seriesOfClone } from './cloned-column.js';
import { SeriesColumn } from './column.js';
import { digitsAt, limbNamed } from './decimal-series.js';
import { EncodedSeries } from './encoded-series.js';
import { followerOf, innerNamed } from './inner-fields.js';
import { arraysOf, directAccessTo, hasRowCode, othersOf, ROWS_WORTH_CODE, rowCode } from './row-code.js';
import { isNamedApart, type Series } from './series.js';
import { absenceNamed } from './sparse-series.js';
import { StoredSeries } from './stored-series.js';

/** The name under which a frame of values keeps its one column. */
export const VALUES = '';

/** Marks a table that a copy of the library made. It is iterable by its rows, but a job reads its columns. */
export const IS_TABLE: unique symbol = Symbol.for('lanefold.table');

/** Whether a value is a table that the library made. */
export function isMadeTable(value: unknown): boolean {
  return typeof value === 'object' && value !== null && IS_TABLE in value;
}

function listed(names: readonly string[]): string {
  return (
    names
      .slice(0, 50)
      .map((name) => `'${name}'`)
      .join(', ') + (names.length > 50 ? ', …' : '')
  );
}

/** The error for a field that the elements do not have. `place` names a part of the source, where others may have it. */
export function unknownField(field: string, names: readonly string[], place?: string): Error {
  const known =
    names.length > 0
      ? `The fields are ${listed(names)}.`
      : 'The elements have no fields: leave the name out, or use identity.';
  const lacking = place === undefined ? '' : ` in ${place}`;
  const cure = place === undefined ? '' : ` Where it may be absent, read it as coalesce('${field}', …).`;
  return failure(TypeError, 'UNKNOWN_FIELD', `There is no field '${field}'${lacking}. ${known}${cure}`);
}

/** The same for a field within a field, given the names that lead to it and the fields that are there in its place. */
export function unknownInnerField(path: readonly string[], names: readonly string[]): Error {
  const known = names.length > 0 ? `The fields there are ${listed(names)}.` : 'Its values have no fields.';
  const message = `There is no field '${path.at(-1)}' within '${path.slice(0, -1).join('.')}'. ${known} Where it may be absent, read it with coalesce.`;
  return failure(TypeError, 'UNKNOWN_FIELD', message);
}

const NOTHING = (): void => {};

function rowBuilder(columns: readonly Series[], names: readonly string[]): ((row: number) => unknown) | undefined {
  if (!MAY_GENERATE || !hasRowCode(columns)) return undefined;
  const direct = columns.map(directAccessTo);
  const { element, arrays, others } = rowCode(direct, names, true);
  type Maker = (...parts: readonly unknown[]) => (row: number) => unknown;
  const make = generated<Maker>(`(${['start', ...arrays, ...others]}) => (row) => ${element}`);
  return make?.(0, ...arraysOf(direct), ...othersOf(direct, columns));
}

/** Columns of one length, whose elements are rows; or one column, whose elements are its values. */
export class Frame {
  /** What messages call it, if it is one part of a source. */
  place: string | undefined;
  /** Whether its rows may lack some of its fields. */
  readonly isSparse: boolean;
  private template: Record<string, unknown> | undefined;
  private rowsBuilt = 0;
  private buildRow: ((row: number) => unknown) | undefined;
  private innerColumns: Map<string, Series> | undefined;
  private byName: Map<string, Series> | undefined;

  constructor(
    readonly length: number,
    readonly names: readonly string[],
    readonly columns: readonly Series[],
    readonly isTable: boolean,
  ) {
    this.isSparse = columns.some((series) => series.isSparse);
  }

  /** The frame of one column's values. */
  static ofValues(series: Series): Frame {
    return new Frame(series.length, [VALUES], [series], false);
  }

  /** The column of this name, if there is one. */
  find(name: string): Series | undefined {
    return this.named(name) ?? this.limb(name) ?? this.absence(name) ?? this.inner(name);
  }

  /** Whether it has a column of this name whose values are all strings. */
  holdsText(name: string): boolean {
    return this.named(name)?.layout.dictionary?.holds === 'string';
  }

  private inner(name: string): Series | undefined {
    const [owner, links] = innerNamed(name) ?? [];
    const outer = owner === undefined ? undefined : this.named(owner);
    if (outer === undefined || links === undefined || outer.shown || (outer.unsupported && !outer.child))
      return undefined;
    // Such a column takes its type from its values. Every part of a file must compile alike, so its columns have none.
    if (outer.layout.isDecoded) return undefined;
    this.innerColumns ??= new Map();
    if (!this.innerColumns.has(name)) {
      const sample = Array.from({ length: Math.min(4, this.length) }, (_, row) => outer.at(row));
      const read = followerOf(links, sample);
      const followed = new EncodedSeries(this.length, (row) => read(outer.at(row)));
      const child = links.reduce<Series | undefined>((series, [inner]) => series?.child?.(inner), outer);
      // A row has what the outer column's library gives, which may be of another type than the child holds.
      const isAlike =
        child &&
        !child.shown &&
        !child.unsupported &&
        child.layout.storage.big === followed.layout.storage.big &&
        !followed.layout.dates;
      this.innerColumns.set(name, isAlike ? child : followed);
    }
    return this.innerColumns.get(name);
  }

  private absence(name: string): Series | undefined {
    const owner = absenceNamed(name);
    return owner === undefined ? undefined : this.named(owner)?.absence;
  }

  private limb(name: string): Series | undefined {
    const found = limbNamed(name);
    return found && this.named(found[0])?.limbs?.[found[1]];
  }

  private named(name: string): Series | undefined {
    if (this.names.length <= 16) return this.columns[this.names.indexOf(name)];
    this.byName ??= new Map(this.names.map((known, i) => [known, this.columns[i] as Series]));
    return this.byName.get(name);
  }

  /** The column that a job names. Throws if there is none, or if no job can read it. */
  column(name: string): Series {
    const series = this.find(name);
    if (series === undefined) throw unknownField(name, this.isTable ? this.names : [], this.place);
    if (series.unsupported === undefined) return series;
    const cure = 'Cast it to an integer, float, decimal, boolean, string, date or timestamp type.';
    throw failure(
      TypeError,
      'COLUMN_TYPE',
      `${this.label(name)} has the Arrow type ${series.unsupported}, which is not supported. ${cure}`,
    );
  }

  private label(name: string): string {
    return this.isTable ? `Column '${name}'` : 'The source';
  }

  /** The frame of those of these columns that it has. */
  select(names: readonly string[]): Frame {
    const found = names.filter((name) => this.find(name));
    return new Frame(
      this.length,
      found,
      found.map((name) => this.find(name) as Series),
      true,
    );
  }

  /** Says how many rows of this shape will be made, of this frame and others. */
  expectRows(count: number): void {
    if (count >= ROWS_WORTH_CODE) this.buildRow ??= rowBuilder(this.columns, this.names);
  }

  /** The value or the row at `row`. */
  elementAt(row: number): unknown {
    const { names, columns } = this;
    if (!this.isTable) return (columns[0] as Series).at(row);
    if (this.isSparse) return this.sparseRow(row);
    if (this.buildRow !== undefined) return this.buildRow(row);
    if (++this.rowsBuilt === ROWS_WORTH_CODE) this.buildRow = rowBuilder(columns, names);
    // Copying a template gives every row one shape, and lets a column be named __proto__.
    this.template ??= Object.fromEntries(names.map((name) => [name, null]));
    const element = { ...this.template };
    for (let i = 0; i < names.length; i++) {
      const [name, series] = [names[i] as string, columns[i] as Series];
      const value = series.at(row);
      element[name] = series.shown ? series.shown(row) : value;
      if (isNamedApart(series))
        noteNamedValue(element, name, {
          shown: element[name],
          value,
          digits: series.limbs && digitsAt(series.limbs, row),
        });
    }
    return element;
  }

  private sparseRow(row: number): unknown {
    const { names, columns } = this;
    let element: Record<string, unknown> = {};
    for (let i = 0; i < names.length; i++) {
      const [name, value] = [names[i] as string, (columns[i] as Series).at(row)];
      // Only a computed key makes a field named __proto__.
      if (value !== undefined && name === '__proto__') element = { ...element, [name]: value };
      else if (value !== undefined) element[name] = value;
    }
    return element;
  }

  /** Checks that every column can still be read, and keeps them from being freed until the result is called. */
  hold(): () => void {
    if (this.columns.length === 1) return this.columns[0]?.hold?.(this.label(this.names[0] as string)) ?? NOTHING;
    const holds: ((() => void) | undefined)[] = [];
    const letGo = (): void => {
      for (const release of holds.splice(0)) release?.();
    };
    try {
      for (const [i, series] of this.columns.entries()) holds.push(series.hold?.(this.label(this.names[i] as string)));
    } catch (error) {
      letGo();
      throw error;
    }
    return letGo;
  }
}

/** A typed array, an Arrow vector or a `Column` as a series. */
function columnarSeries(value: unknown): Series | undefined {
  const name = typedArrayName(value);
  if (name === undefined)
    return SeriesColumn.seriesOf(value) ?? (isArrowVector(value) ? arrowSeries(value) : seriesOfClone(value));
  const storage = storageNamed(name);
  // Newer engines have kinds that the kernels do not, such as Float16Array.
  if (storage === undefined) return EncodedSeries.of(value as TypedArray, { storage: FLOAT64, nullable: false });
  return new StoredSeries({ storage, nullable: false }, { values: value as TypedArray });
}

/** Any column as a series, or `undefined` for anything else. */
export function seriesOf(value: unknown): Series | undefined {
  return Array.isArray(value) ? EncodedSeries.of(value) : columnarSeries(value);
}

function tableFrame(entries: readonly (readonly [string, unknown])[], rows?: number): Frame {
  const names = entries.map(([name]) => name);
  const columns = entries.map(([name, value]) => {
    const series = seriesOf(value);
    if (series !== undefined) return series;
    const cure = 'A column is a typed array, an Arrow vector or a plain array; to stream one object, use Stream.of.';
    throw failure(TypeError, 'COLUMN_TYPE', `Column '${name}' is ${show(value)}. ${cure}`);
  });
  const frame = new Frame(columns[0]?.length ?? rows ?? 0, names, columns, true);
  const odd = columns.findIndex((series) => series.length !== frame.length);
  if (odd < 0) return frame;
  // A detached column has no length, and that is the better thing to say.
  frame.hold()();
  const lengths = `Column '${names[odd]}' has ${columns[odd]?.length} rows, but '${names[0]}' has ${frame.length}`;
  throw failure(RangeError, 'COLUMN_LENGTH', `${lengths}. Give the columns of a table one length.`);
}

/** A table or a column as a frame; `undefined` for any other source, plain arrays included. */
export function frameOf(source: unknown): Frame | undefined {
  const series = columnarSeries(source);
  if (series !== undefined) return Frame.ofValues(series);
  if (isArrowTable(source)) {
    if (source.schema.endianness === 1) {
      const cure = 'Write it again as little-endian, as Arrow does by default.';
      throw failure(TypeError, 'SOURCE', `This Arrow table is big-endian, and its values would be misread. ${cure}`);
    }
    const columns = new Map<string, unknown>();
    // A name that two columns share means the first.
    for (const [i, { name }] of source.schema.fields.entries())
      if (!columns.has(name)) columns.set(name, source.getChildAt(i));
    return tableFrame([...columns], source.numRows);
  }
  const isTable =
    isPlainObject(source) && (IS_TABLE in source || !(isIterable(source) || Symbol.asyncIterator in source));
  return isTable ? tableFrame(Object.entries(source)) : undefined;
}

// The rows of a range by JSON.parse: for what the kernels do not read, and where WASM is refused.

import { Frame, seriesOf } from '../../columns/frame.js';
import { innerNamed, pathOf } from '../../columns/inner-fields.js';
import type { Series } from '../../columns/series.js';
import { show } from '../../core/errors.js';
import { Fallback } from '../../core/fallback.js';
import { listBy } from '../../core/list-by.js';
import type { Path } from '../../expressions/demands.js';
import { functionsAmong, visibleAmong } from '../../expressions/field-use.js';
import { Obstacle } from '../../expressions/functions/syntax.js';
import type { Place } from '../../extents/extent.js';
import type { ScanRequest } from '../../scan/reader.js';
import { decodeUtf8, strictTextOf } from '../../text/utf8.js';
import { linesInExcerpt } from '../text/excerpts.js';
import { LF } from '../text/lines.js';
import { LONGEST_ROW } from '../text/ranges.js';
import type { AwaitedFields } from './awaited-fields.js';
import { declaringCure, isNoNumber } from './evidence.js';
import { LineFault, parsedLine, TOO_LONG } from './lines.js';
import type { Selection } from './plan.js';
import { Kind, type NdjsonRange, type NdjsonType } from './range.js';
import { MOST_FIELDS, ownField, type Shape, TOO_MANY_FIELDS } from './shape.js';
import { mayHaveLargeIntegers, parseAsWritten } from './values.js';

/** A tile ends once it has so many values, or stands for so many bytes. */
const TILE_SIZE = 2 ** 18;

/** What all the makers of one reading go by. */
export interface LineRules {
  readonly types: Readonly<Record<string, NdjsonType>>;
  readonly request: ScanRequest;
  readonly awaited: AwaitedFields;
}

/** A column of what some lines have for a field, in which `undefined` stands for a line that lacks it. */
function columnOfValues(values: unknown[]): Series {
  return Object.assign(seriesOf(values) as Series, { isSparse: values.includes(undefined) });
}

/** Makes the values of one reading of some files, and keeps their shape up to date. */
export class RowMaker {
  private readonly ways: ReadonlyMap<string, string[][]>;
  /** For the fields that are keys, the first object with each text. Equal objects are then one key. */
  private readonly firsts: ReadonlyMap<string, Map<string, unknown>>;

  /** Whether a declared type takes a number as it is written. */
  private readonly needsDigits: boolean;

  constructor(
    private readonly lines: Shape,
    readonly selection: Selection,
    private readonly rules: LineRules,
  ) {
    this.ways = new Map([...selection.inner].map(([name, ways]) => [name, ways.map(pathOf)]));
    this.firsts = new Map(rules.request.keys.map((name) => [name, new Map()]));
    this.needsDigits = Object.values(rules.types).some((type) => type === 'bigint' || type === 'string');
  }

  private get names(): readonly string[] {
    return this.selection.names ?? [...this.lines.fields.keys()];
  }

  /** What some JSON stands for with its numbers as text, if their digits may count. */
  private writtenIn(json: string): unknown {
    return this.needsDigits || mayHaveLargeIntegers(json) ? parseAsWritten(json) : undefined;
  }

  /** The paths of the fields that the job computes with, and that have had text. */
  private get doubted(): Path[] {
    const isDoubted = (shape: Shape | undefined): boolean =>
      shape?.isComputedWith === true && (shape.kinds & Kind.STRING) !== 0;
    return this.rules.request.demands.needs.flatMap(({ path }) => (isDoubted(this.lines.at(path)) ? [path] : []));
  }

  /** The fault of a row whose text would become NaN in the job's arithmetic, unless a filter may keep it from that. */
  private strayIn(row: object, doubted: readonly Path[]): LineFault | undefined {
    const valueAt = (path: Path): unknown => path.reduce(ownField, row);
    const path = doubted.find((each) => typeof valueAt(each) === 'string' && isNoNumber(valueAt(each) as string));
    if (path === undefined || !surelyPasses(row, this.rules.request)) return undefined;
    return new LineFault(
      `In field ${show(path.join('.'))}, ${show(valueAt(path))} is no number, and the job computes with it.`,
      declaringCure(path, 'number'),
    );
  }

  /** A function that gives the value of a field, from what `JSON.parse` gave. */
  private makerOf(name: string): (parsed: unknown, written: unknown) => unknown {
    const [shape, ways, firsts] = [this.lines.field(name), this.ways.get(name), this.firsts.get(name)];
    return (parsed, written) => {
      if (firsts === undefined || typeof parsed !== 'object') return shape.revive(parsed, written, ways);
      const rounded = JSON.stringify(parsed);
      const text = this.needsDigits || /\d{16}|e\+/.test(rounded) ? JSON.stringify(written ?? parsed) : rounded;
      if (!firsts.has(text)) firsts.set(text, shape.revive(parsed, written, ways));
      return firsts.get(text);
    };
  }

  /** A frame that the kernels decoded, with values in place of JSON, and with the fields that have turned up since it was planned. */
  completed(frame: Frame, { columns, cells }: NdjsonRange): Frame {
    const areJson = new Set(columns.flatMap(({ name }, i) => (cells[i]?.type === 'object' ? name : [])));
    const parsed = (name: string, texts: Series): unknown[] => {
      // One long text is parsed much sooner than many short ones.
      const json = `[${listBy(frame.length, (row) => texts.at(row) ?? 'null').join()}]`;
      const [values, written] = [JSON.parse(json) as unknown[], (this.writtenIn(json) ?? []) as unknown[]];
      const make = this.makerOf(name);
      for (let row = 0; row < values.length; row++)
        values[row] =
          values[row] === null
            ? make(texts.at(row) === undefined ? undefined : null, undefined)
            : make(values[row], written[row]);
      return values;
    };
    const names = [...this.names, ...frame.names.filter(innerNamed)];
    try {
      const made = names.map((name) => {
        const series = frame.find(name);
        if (series === undefined) return columnOfValues(new Array(frame.length).fill(undefined));
        return areJson.has(name) ? columnOfValues(parsed(name, series)) : series;
      });
      const [whole, { doubted }] = [new Frame(frame.length, names, made, true), this];
      for (let row = 0; doubted.length > 0 && row < frame.length; row++) {
        const fault = this.strayIn(whole.elementAt(row) as object, doubted);
        if (fault !== undefined) throw fault;
      }
      return whole;
    } catch (error) {
      throw error instanceof LineFault ? new Fallback(error.reason) : error;
    }
  }

  /** The values of a line for some fields, or its fault. */
  private rowOf(object: object, text: string, names: readonly string[], isUtf8: boolean): unknown[] | LineFault {
    const written = this.writtenIn(text);
    this.rules.awaited.see(object);
    const isSpoilt = (name: string): boolean =>
      (this.ways.get(name) ?? [[]]).some((way) =>
        JSON.stringify([name, ...way].reduce(ownField, object))?.includes('\ufffd'),
      );
    const spoilt = isUtf8 ? undefined : names.find(isSpoilt);
    if (spoilt !== undefined)
      return new LineFault(
        `The bytes of field ${show(spoilt)} are not UTF-8.`,
        'Name its encoding, or give onBadRow to go on without such lines.',
      );
    try {
      const row = names.map((name) => this.makerOf(name)(ownField(object, name), ownField(written, name)));
      const { doubted } = this;
      return (
        (doubted.length > 0 && this.strayIn(Object.fromEntries(names.map((name, i) => [name, row[i]])), doubted)) || row
      );
    } catch (error) {
      if (error instanceof LineFault) return error;
      throw error;
    }
  }

  /** The rows of a range of some file. */
  *tiles(
    { bytes, excerpt, skipsBadRows }: NdjsonRange,
    { firstLine, onBadRow }: Place,
    file: string,
  ): Generator<Frame, number, void> {
    const { lines: shape, selection } = this;
    let [names, rows, lines, size] = [this.names, [] as unknown[][], 0, 0];
    function* flush(): Generator<Frame, void, void> {
      const columns = names.map((_, i) => columnOfValues(rows.map((row) => row[i])));
      if (rows.length > 0) yield new Frame(rows.length, names, columns, true);
      [rows, size] = [[], 0];
    }
    for (let start = 0, end = 0; start < bytes.length; start = end + 1, lines++) {
      end = bytes.indexOf(LF, start);
      const strict = strictTextOf(bytes, start, end);
      const text = strict ?? decodeUtf8(bytes.subarray(start, end));
      const parsed = end - start > LONGEST_ROW ? TOO_LONG : parsedLine(text, this.rules.types);
      if (parsed === undefined) continue;
      let [json, object] = parsed instanceof LineFault ? [text, parsed] : (parsed as [string, object]);
      const fresh =
        selection.names || object instanceof LineFault
          ? []
          : Object.keys(object).filter((name) => !shape.fields.has(name));
      if (fresh.length > 0 && shape.fields.size + fresh.length > MOST_FIELDS) object = TOO_MANY_FIELDS;
      else if (fresh.length > 0) {
        // The rows before a new field have no value for it.
        yield* flush();
        for (const name of fresh) shape.field(name);
        names = this.names;
      }
      const row = object instanceof LineFault ? object : this.rowOf(object, json, names, strict !== undefined);
      if (row instanceof LineFault) {
        const line = firstLine + (excerpt ? linesInExcerpt(bytes, excerpt, start) : lines);
        if (skipsBadRows && !excerpt && row !== TOO_LONG && row !== TOO_MANY_FIELDS) {
          onBadRow({ line, text: text.replace(/\r$/, ''), reason: row.reason });
          continue;
        }
        yield* flush();
        throw row.errorAt({ file, line });
      }
      rows.push(row);
      size += row.length + end - start;
      if (size >= TILE_SIZE) yield* flush();
    }
    yield* flush();
    return lines;
  }
}

/** Whether a row is sure to pass a job's first filters. A function that may have an effect is not asked, and a filter on folders has let its file through. */
function surelyPasses(row: object, { filters, folders }: ScanRequest): boolean {
  return filters.every(({ fields, read }) => {
    if (functionsAmong(fields).some(({ formula }) => formula instanceof Obstacle)) return false;
    try {
      return visibleAmong(fields)?.some((name) => folders.names.includes(name)) || read(row);
    } catch {
      return false;
    }
  });
}

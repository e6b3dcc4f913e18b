// The rows of a range by JSON.parse: for what the kernels do not read, and where WASM is refused.

import type { Place } from '../../columns/extent.js';
import { Frame, seriesOf } from '../../columns/frame.js';
import { innerNamed, pathOf } from '../../columns/inner-fields.js';
import type { Series } from '../../columns/series.js';
import { decodeUtf8, strictTextOf } from '../../columns/utf8.js';
import { show } from '../../core/errors.js';
import { Fallback } from '../../core/fallback.js';
import { listBy } from '../../core/list-by.js';
import { LF } from '../csv/syntax.js';
import { linesInExcerpt } from '../text/excerpts.js';
import { LineFault, objectIn, TOO_LONG, withoutMark } from './lines.js';
import type { Selection } from './plan.js';
import { LONGEST_LINE, type NdjsonRange } from './range.js';
import { MOST_FIELDS, ownField, type Shape, TOO_MANY_FIELDS } from './shape.js';
import { parseAsWritten } from './values.js';

/** A tile ends once it has so many values, or stands for so many bytes. */
const TILE_SIZE = 2 ** 18;

/** Makes the values of one reading of some files, and keeps their shape up to date. */
export class RowMaker {
  private readonly ways: ReadonlyMap<string, string[][]>;
  /** For the fields that are keys, the first object with each text. Equal objects are then one key. */
  private readonly firsts: ReadonlyMap<string, Map<string, unknown>>;

  /** @param needsDigits Whether a declared type takes a number as it is written. */
  constructor(
    private readonly lines: Shape,
    readonly selection: Selection,
    keys: readonly string[],
    private readonly needsDigits: boolean,
  ) {
    this.ways = new Map([...selection.inner].map(([name, ways]) => [name, ways.map(pathOf)]));
    this.firsts = new Map(keys.map((name) => [name, new Map()]));
  }

  private get names(): readonly string[] {
    const { names, omitted } = this.selection;
    return (names ?? [...this.lines.fields.keys()]).filter((name) => !omitted.includes(name));
  }

  /** A function that gives the value of a field, from what `JSON.parse` gave. */
  private makerOf(name: string): (parsed: unknown, written: unknown) => unknown {
    const [shape, ways, firsts] = [this.lines.field(name), this.ways.get(name), this.firsts.get(name)];
    return (parsed, written) => {
      if (firsts === undefined || typeof parsed !== 'object') return shape.revive(parsed, written, ways) ?? null;
      const text = JSON.stringify(written ?? parsed);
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
      const [values, written] = [
        JSON.parse(json) as unknown[],
        this.needsDigits ? (parseAsWritten(json) as unknown[]) : [],
      ];
      const make = this.makerOf(name);
      for (let row = 0; row < values.length; row++) values[row] = make(values[row], written[row]);
      return values;
    };
    const names = [...this.names, ...frame.names.filter(innerNamed)];
    try {
      const made = names.map((name) => {
        const series = frame.find(name);
        if (series === undefined) return seriesOf(new Array(frame.length).fill(null));
        return areJson.has(name) ? seriesOf(parsed(name, series)) : series;
      });
      return new Frame(frame.length, names, made as Series[], true);
    } catch (error) {
      throw error instanceof LineFault ? new Fallback(error.reason) : error;
    }
  }

  /** The values of a line for some fields, or its fault. */
  private rowOf(object: object, text: string, names: readonly string[], isUtf8: boolean): unknown[] | LineFault {
    const written = this.needsDigits ? parseAsWritten(text) : undefined;
    const isSpoilt = (name: string): boolean =>
      (this.ways.get(name) ?? [[]]).some((way) =>
        JSON.stringify([name, ...way].reduce(ownField, object))?.includes('\ufffd'),
      );
    const spoilt = isUtf8 ? undefined : names.find(isSpoilt);
    if (spoilt !== undefined)
      return new LineFault(
        `The bytes of field ${show(spoilt)} are not UTF-8.`,
        'Save the file as UTF-8, or give onBadRow to go on without such lines.',
      );
    try {
      return names.map((name) => this.makerOf(name)(ownField(object, name), ownField(written, name)));
    } catch (error) {
      if (error instanceof LineFault) return error;
      throw error;
    }
  }

  /** The rows of a range. `placeOf` gives the file of a line and its number there. */
  *tiles(
    { bytes, excerpt, skipsBadRows }: NdjsonRange,
    { firstLine, onBadRow }: Place,
    placeOf: (line: number) => { file: string; line: number },
  ): Generator<Frame, number, void> {
    const { lines: shape, selection } = this;
    let [names, rows, lines, size] = [this.names, [] as unknown[][], 0, 0];
    function* flush(): Generator<Frame, void, void> {
      const columns = names.map((_, i) => seriesOf(rows.map((row) => row[i])) as Series);
      if (rows.length > 0) yield new Frame(rows.length, names, columns, true);
      [rows, size] = [[], 0];
    }
    for (let start = 0, end = 0; start < bytes.length; start = end + 1, lines++) {
      end = bytes.indexOf(LF, start);
      const strict = strictTextOf(bytes, start, end);
      const text = strict ?? decodeUtf8(bytes.subarray(start, end));
      const json = withoutMark(text);
      let object = end - start > LONGEST_LINE ? TOO_LONG : objectIn(json);
      if (object === undefined) continue;
      const fresh =
        selection.names || object instanceof LineFault
          ? []
          : Object.keys(object).filter((name) => !shape.fields.has(name));
      if (fresh.length > 0 && shape.fields.size + fresh.length > MOST_FIELDS) object = TOO_MANY_FIELDS;
      else if (fresh.length > 0) {
        // The rows before a new field go without it, however the file is cut.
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
        throw row.errorAt(placeOf(line));
      }
      rows.push(row);
      size += row.length + end - start;
      if (size >= TILE_SIZE) yield* flush();
    }
    yield* flush();
    return lines;
  }
}

import { show } from '../../core/errors.js';
import { isAbsent } from '../../core/missing.js';
import type { DecodingMemory } from '../../extents/decoding-memory.js';
import type { ColumnType } from '../../extents/extent.js';
import { TileSeries } from '../../extents/tile-series.js';
import { ByteDictionary } from '../../text/byte-dictionary.js';
import type { TextDictionary } from '../../text/text-dictionary.js';
import { decodeUtf8, strictTextOf } from '../../text/utf8.js';
import { GrowingBuffer } from '../../wasm/buffer.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import type { Machine } from '../../wasm/machine.js';
import { ENCODING_CURE, misfit } from '../text/cell-errors.js';
import { type CellFormat, cellParser, instantFinder, meansMissing } from '../text/cells.js';
import { timeOfSerial } from '../text/dates.js';
import { CellKind, ON_THE_CLOCK, placeInZone } from '../text/plain-cells.js';
import { type BadCell, badlyQuoted } from './faults.js';
import type { CsvRange, RangeColumn } from './range.js';
import type { RowScanner } from './row-scanner.js';
import { contentOf, wordOf } from './syntax.js';

/** A byte that UTF-8 does not have. */
const NO_MARK = 0xff;

/** Stands for the value of a cell that has none that fits. */
class Unreadable {
  constructor(
    readonly reason: string,
    readonly cure?: string,
  ) {}
}

/** Turns one column's cells into values, a tile at a time. The kernels read the plain spellings, and JavaScript the rest. */
export class ColumnReader {
  readonly series: TileSeries;
  private readonly format: CellFormat;
  private readonly index: number;
  private readonly name: string;
  private readonly parse: (cell: string) => unknown;
  /** Given for a column of booleans, whose few spellings are each read once. */
  private readonly spellings: ByteDictionary | undefined;
  /** Room for the text of cells that have escapes. */
  private unescaped: GrowingBuffer | undefined;
  private hasUnreadable = false;
  /** Dates often come in runs. */
  private last: { readonly written: string; readonly value: unknown } | undefined;

  constructor(
    private readonly range: CsvRange,
    position: number,
    private readonly memory: DecodingMemory,
    private readonly rows: RowScanner,
  ) {
    const type = range.columns[position] as ColumnType;
    ({ format: this.format, index: this.index } = range.cells[position] as RangeColumn);
    this.name = type.name;
    this.series = new TileSeries(type, memory, rows.capacity, range.missing ?? ['']);
    this.series.mayForgetCodes = true;
    this.parse = cellParser(this.format, range);
    const { dictionary } = this.series.layout;
    if (type.codes === 'boolean' && memory.machine)
      this.spellings = new ByteDictionary(memory.machine, (bytes, start, end) => {
        const value = this.valueBetween(bytes, start, end);
        this.hasUnreadable ||= value instanceof Unreadable;
        return dictionary?.codeOf(value instanceof Unreadable ? null : value) as number;
      });
    memory.onFree(() => {
      this.spellings?.clear();
      this.unescaped?.free();
    });
  }

  private valueBetween(bytes: Uint8Array, start: number, end: number): unknown {
    const { name, range } = this;
    const written = strictTextOf(bytes, start, end);
    if (written === undefined)
      return new Unreadable(`${show(decodeUtf8(bytes.subarray(start, end)))} is not UTF-8.`, ENCODING_CURE);
    if (written === this.last?.written) return this.last.value;
    const cell = contentOf(written, range.dialect);
    if (cell === undefined) return new Unreadable(badlyQuoted(written));
    let value = this.parse(cell);
    if (value === undefined) value = new Unreadable(...misfit(name, cell, this.format, range));
    this.last = { written, value };
    return value;
  }

  /** Reads the scanner's tile, and tells of the cells that it cannot: of the first alone, unless bad rows are skipped. */
  read(onBadCell: (row: number, cell: BadCell) => void): void {
    const { rows, series, range } = this;
    const { dictionary } = series.layout;
    series.length = rows.count;
    if (this.index < 0) {
      series.fillWithMissing();
      return;
    }
    const { text } = series;
    const declined = text
      ? this.readText(text)
      : this.spellings
        ? this.readSpellings(this.spellings)
        : this.readPlainCells();
    const [values, present] = [series.values.values, series.present.values];
    for (const row of declined) {
      const value = this.valueBetween(range.bytes, rows.starts.values[row] as number, rows.ends.values[row] as number);
      if (value instanceof Unreadable) {
        onBadCell(row, {
          offset: rows.starts.values[row] as number,
          column: this.name,
          reason: value.reason,
          cure: value.cure,
        });
        if (range.skipsBadRows) continue;
        return;
      }
      if (dictionary !== undefined) values[row] = dictionary.codeOf(value);
      else if (value !== null) values[row] = value as number;
      present[row] = value === null ? 0 : 0xff;
      series.hasMissing ||= value === null && dictionary === undefined;
    }
    if (dictionary === undefined) return;
    // The empty cell may be text, but one that a row lacks is always missing.
    if (range.missing !== undefined) for (const row of rows.lacking(this.index)) values[row] = 0;
    series.noteFilled();
  }

  /** Codes cells of text by their bytes, and gives the rows of those that are badly quoted or are not UTF-8. */
  private readText(dictionary: TextDictionary): Iterable<number> {
    const { rows, memory, series } = this;
    const { count } = rows;
    const machine = memory.machine as Machine;
    const { delimiter, quote, escape: escaper } = this.range.dialect;
    rows.choose(this.index);
    this.unescaped ??= new GrowingBuffer(machine);
    const spare = this.unescaped.reserve(machine.kernels.totalLength(rows.starts.address, rows.ends.address, 0, count));
    const declined = machine.withScratch(() => {
      const [starts, ends, list] = [machine.scratch(4 * count), machine.scratch(4 * count), machine.scratch(4 * count)];
      const faults = fileKernels(machine).findContents(
        memory.address,
        rows.starts.address,
        rows.ends.address,
        count,
        delimiter,
        quote,
        escaper,
        starts,
        ends,
        spare,
        list,
      );
      dictionary.encode({ base: memory.address, starts, ends, present: 0 }, count, series.values.address);
      return new Set(machine.u32.subarray(list / 4, list / 4 + faults));
    });
    const { illFormed } = dictionary;
    if (illFormed.size === 0) return declined;
    const { values } = series.values;
    return [...new Uint8Array(count).keys()].filter((row) => declined.has(row) || illFormed.has(values[row] as number));
  }

  /** Codes the cells by their bytes. If one is unreadable, it gives all the rows, to be read one by one. */
  private readSpellings(strings: ByteDictionary): Iterable<number> {
    const { rows, memory } = this;
    rows.choose(this.index);
    this.hasUnreadable = false;
    const cells = { base: memory.address, starts: rows.starts.address, ends: rows.ends.address, present: 0 };
    strings.encode(cells, 0, rows.count, this.series.values.address);
    if (!this.hasUnreadable) return [];
    strings.clear();
    return new Uint8Array(rows.count).keys();
  }

  /** Reads the cells that the kernels can, and gives the rows of the others. */
  readPlainCells(): Iterable<number> {
    const { rows, series, memory, range } = this;
    const { machine } = memory;
    const { count } = rows;
    rows.choose(this.index);
    [series.length, series.hasMissing] = [count, false];
    if (machine === undefined || series.layout.dictionary) return new Uint8Array(count).keys();
    const { type, decimal, isUnsigned, isDeclared, currency = '%' } = this.format;
    const instantAt = type === 'date' || type === 'excelDate' ? instantFinder(range) : undefined;
    const kinds = {
      number: CellKind.DOUBLE,
      excelDate: CellKind.DOUBLE,
      bigint: isUnsigned ? CellKind.UNSIGNED : CellKind.SIGNED,
      date: instantAt ? CellKind.ZONED : CellKind.UTC,
    };
    const kind = type && kinds[type as keyof typeof kinds];
    const unit = new TextEncoder().encode(type === 'number' && isDeclared ? currency : '');
    const point = decimal !== undefined && decimal < '\x80' ? decimal.charCodeAt(0) : NO_MARK;
    const declined = machine.withScratch(() => {
      const list = machine.scratch(4 * count);
      const outcome = fileKernels(machine).readCells(
        kind ?? CellKind.NOTHING,
        point,
        range.dialect.quote,
        unit.length > 4 ? 0 : wordOf(unit),
        meansMissing('NA', range),
        memory.address,
        rows.starts.address,
        rows.ends.address,
        count,
        series.values.address,
        series.present.address,
        list,
      );
      series.hasMissing = outcome % 2 === 1;
      return machine.u32.slice(list / 4, list / 4 + (outcome >> 1));
    });
    const noSerials = type === 'excelDate' ? this.readSerials(declined, instantAt !== undefined) : [];
    const suspects = noSerials.concat(this.rowsLikeMissing());
    if (instantAt !== undefined) placeInZone(series, instantAt);
    if (this.format.isFine)
      fileKernels(machine).addFractions(
        memory.address,
        rows.starts.address,
        rows.ends.address,
        count,
        series.values.address,
      );
    return suspects.length === 0 ? declined : [...new Set([...declined, ...suspects])].sort((a, b) => a - b);
  }

  /** Turns the day numbers that the kernels have read into times on the wall, and gives the rows of those that are none. */
  private readSerials(declined: Uint32Array, isZoned: boolean): number[] {
    const [values, present] = [this.series.values.values, this.series.present.values];
    const others: number[] = [];
    for (const row of declined) present[row] = 0;
    for (let row = 0; row < this.rows.count; row++) {
      const time = present[row] === 0 ? 0 : timeOfSerial(values[row] as number);
      if (time === undefined) others.push(row);
      else values[row] = time;
      if (isZoned && time !== undefined && present[row] !== 0) present[row] = ON_THE_CLOCK;
    }
    return others;
  }

  /** The rows with a value that a missing cell may spell too, such as -999. */
  private rowsLikeMissing(): number[] {
    const { range, format, series, rows } = this;
    const lookalikes = range.missing
      ?.map(cellParser(format, { missing: [], timeZone: 'UTC' }))
      .filter((value) => !isAbsent(value));
    const found: number[] = [];
    const { values } = series.values;
    for (const value of lookalikes ?? [])
      for (let row = 0; row < rows.count; row++) if (values[row] === value) found.push(row);
    return found;
  }
}

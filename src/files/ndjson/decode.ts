import type { Frame } from '../../columns/frame.js';
import { Fallback } from '../../core/fallback.js';
import { fineTimeOf } from '../../core/fine-times.js';
import type { DecodingMemory } from '../../extents/decoding-memory.js';
import { type ColumnType, type Extent, type Place, tableOf } from '../../extents/extent.js';
import { TileSeries } from '../../extents/tile-series.js';
import { LONG_MAX } from '../../selectors/family.js';
import type { TextDictionary } from '../../text/text-dictionary.js';
import { decodeUtf8, strictTextOf } from '../../text/utf8.js';
import { GrowingBuffer } from '../../wasm/buffer.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import { SLACK } from '../../wasm/heap.js';
import type { Machine } from '../../wasm/machine.js';
import { markPresence } from '../presence.js';
import { instantFinder } from '../text/cells.js';
import { CellKind, placeInZone } from '../text/plain-cells.js';
import { LONGEST_ROW } from '../text/ranges.js';
import { type FieldCells, LineScanner } from './line-scanner.js';
import { faultIn } from './lines.js';
import { type JsonColumn, Kind, MISSING, type NdjsonRange } from './range.js';
import { converterFor } from './values.js';

const [POINT, QUOTE] = [46, 34];

/** Hands the range to `JSON.parse`, which knows what to do with it, or what to say. */
function giveUp(): never {
  throw new Fallback('A line has what the kernels do not read.');
}

/** Turns one field's values into a column, a tile at a time. */
class FieldReader {
  readonly series: TileSeries;
  private readonly machine: Machine;
  private readonly cells: FieldCells;
  private readonly unescaped: GrowingBuffer;

  constructor(
    private readonly range: NdjsonRange,
    type: ColumnType,
    private readonly column: JsonColumn,
    private readonly memory: DecodingMemory,
    lines: LineScanner,
  ) {
    this.machine = memory.machine as Machine;
    this.series = new TileSeries(type, memory, lines.capacity + SLACK);
    this.series.mayForgetCodes = true;
    this.cells = lines.cellsOf(column.path);
    this.unescaped = new GrowingBuffer(this.machine);
    memory.onFree(() => this.unescaped.free());
  }

  read(count: number): void {
    const { series, machine } = this;
    const { dictionary } = series.layout;
    series.length = count;
    if (this.column.isTested) markPresence(series, 0, count, this.cells.kinds, Kind.NUMBER, machine, Kind.NULL);
    else if (series.text !== undefined) this.readText(series.text, count);
    else if (dictionary === undefined) this.readNumbers(count);
    else {
      const [no, yes] = [dictionary.codeOf(false), dictionary.codeOf(true)];
      fileKernels(machine).codeBooleans(this.cells.starts, this.cells.ends, count, no, yes, series.values.address);
    }
    series.noteFilled();
  }

  private readText(dictionary: TextDictionary, count: number): void {
    const { machine, cells, series } = this;
    const [base, present] = [this.memory.address, series.present.address];
    const spare = this.unescaped.reserve(machine.kernels.totalLength(cells.starts, cells.ends, 0, count));
    machine.withScratch(() => {
      const [starts, ends, isJson] = [
        machine.scratch(4 * count),
        machine.scratch(4 * count),
        this.column.type === 'object',
      ];
      const { findJsonContents } = fileKernels(machine);
      if (!findJsonContents(base, cells.starts, cells.ends, cells.kinds, count, isJson, starts, ends, present, spare))
        giveUp();
      dictionary.encode({ base, starts, ends, present }, count, series.values.address);
    });
    if (dictionary.illFormed.size > 0) giveUp();
  }

  /** Reads numbers, bigints and dates. The kernels take the plain spellings, and JavaScript the rest. */
  private readNumbers(count: number): void {
    const { machine, cells, series, range, column } = this;
    const kernels = fileKernels(machine);
    const instantAt = column.type === 'date' ? instantFinder({ ...range, missing: undefined }) : undefined;
    const dates = instantAt ? CellKind.ZONED : CellKind.UTC;
    const kind = column.type === 'date' ? dates : column.type === 'bigint' ? CellKind.SIGNED : CellKind.DOUBLE;
    const [values, present] = [series.values.address, series.present.address];
    const declined = machine.withScratch(() => {
      const list = machine.scratch(4 * count);
      const outcome = kernels.readCells(
        kind,
        POINT,
        QUOTE,
        0,
        false,
        this.memory.address,
        cells.starts,
        cells.ends,
        count,
        values,
        present,
        list,
      );
      series.hasMissing = outcome % 2 === 1;
      return machine.u32.slice(list / 4, list / 4 + (outcome >> 1));
    });
    if (instantAt !== undefined) placeInZone(series, instantAt);
    if (column.isFine) kernels.addFractions(this.memory.address, cells.starts, cells.ends, count, values);
    // As a cell, the empty string is missing. It is no ISO date, though.
    if (series.hasMissing && column.type === 'date' && !column.isDeclared)
      for (let row = 0; row < count; row++)
        if (machine.u8[present + row] === 0 && ((machine.u8[cells.kinds + row] as number) & MISSING) === 0) giveUp();
    if (series.hasMissing && series.layout.hasUndefined && kind !== CellKind.SIGNED)
      kernels.markAbsent(cells.kinds, count, values);
    if (declined.length > 0) this.readDeclined(declined);
  }

  private readDeclined(rows: Uint32Array): void {
    const { machine, cells, series, range } = this;
    const convert = converterFor(this.column, range.timeZone);
    for (const row of rows) {
      const [start, end] = [machine.u32[cells.starts / 4 + row] as number, machine.u32[cells.ends / 4 + row] as number];
      const written = strictTextOf(range.bytes, start, end) ?? giveUp();
      const value = convert(
        machine.u8[cells.kinds + row] === Kind.NUMBER ? Number(written) : JSON.parse(written),
        written,
      );
      if (value === undefined || (typeof value === 'bigint' && (value > LONG_MAX || value < ~LONG_MAX))) giveUp();
      series.values.values[row] = (
        value instanceof Date ? fineTimeOf(value) : (value ?? (series.layout.storage.big ? 0n : 0))
      ) as number;
      series.present.values[row] = value === null ? 0 : 0xff;
      series.hasMissing ||= value === null;
    }
  }
}

/** Decodes a range of lines of JSON. It throws a `Fallback` for one that its columns cannot stand for. */
export function* decodeNdjson(
  extent: Extent,
  memory: DecodingMemory,
  { firstLine, onBadRow, spans }: Place,
): Generator<Frame, number, void> {
  const range = extent as NdjsonRange;
  if (memory.machine === undefined || range.isForScript) giveUp();
  const lines = new LineScanner(range, memory);
  const readers = range.columns.map(
    (type, i) => new FieldReader(range, type, range.cells[i] as JsonColumn, memory, lines),
  );
  const [names, columns] = [range.columns.map(({ name }) => name), readers.map(({ series }) => series)];
  // They are told last, as `JSON.parse` may yet find others before them.
  const badLines: number[] = [];
  const onBadLine = (start: number, end: number): void => {
    if (!range.skipsBadRows || end - start > LONGEST_ROW) giveUp();
    badLines.push(start, end, lines.lines);
  };
  while (lines.next(onBadLine)) {
    if (!lines.isAsExpected) giveUp();
    for (const reader of readers) reader.read(lines.count);
    spans?.push(lines.spans());
    yield tableOf(lines.count, names, columns);
  }
  for (let i = 0; i < badLines.length; i += 3) {
    const text = decodeUtf8(range.bytes.subarray(badLines[i], badLines[i + 1])).replace(/\r$/, '');
    onBadRow({ line: firstLine + (badLines[i + 2] as number), text, reason: (faultIn(text) ?? giveUp()).reason });
  }
  return lines.lines;
}

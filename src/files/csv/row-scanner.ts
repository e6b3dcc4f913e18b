import type { DecodingMemory, Room } from '../../extents/decoding-memory.js';
import { type Storage, storageNamed } from '../../memory/storage.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import type { Machine } from '../../wasm/machine.js';
import { afterLine, CR, linesBetween } from '../text/lines.js';
import type { CsvRange } from './range.js';
import { contentOf, isComment, separatorsOfRow, wordOf, writtenBetween } from './syntax.js';

// The words of the report in assembly/files/csv-rows.ts.
const [BREAKS, HAS_QUOTED_BREAKS, HAS_TEXT_AFTER_QUOTE, USED, HAS_ODD_ROWS] = [0, 1, 2, 3, 4];
/** The length that the kernels give a row which starts as a comment does. */
const LIKE_COMMENT = 2 ** 31;

const SHORT_REACH = 2 ** 12;

const U32 = storageNamed('Uint32Array') as Storage;

/** Goes through the rows of a range, a tile at a time, and says where their cells lie. */
export class RowScanner {
  /** The rows in the tile. */
  count = 0;
  /** The offsets of the rows that were left out of it for their shape. */
  misshapen: number[] = [];
  /** Where the cells of the column that was last chosen start and end. */
  readonly starts: Room<Uint32Array>;
  readonly ends: Room<Uint32Array>;
  private readonly separators: Room<Uint32Array>;
  private readonly firsts: Room<Uint32Array>;
  /** How many cells each row has, while some are short. */
  private readonly lengths: Room<Uint32Array>;
  private hasShortRows = false;
  /** The offset after each row, where others may lie between them. */
  private rowEnds: number[] = [];
  private readonly report: Room<Uint32Array>;
  private readonly mostSeparators: number;
  private readonly width: number;
  /** How many bytes the kernels look ahead. It is few after a quote in a comment has misled them, so that little is scanned twice. */
  private reach = Infinity;
  private offset = 0;
  /** As many separators as 64 bytes seldom exceed, by the last tile. */
  private usualSeparators = 12;
  /** An offset, and the lines before it. */
  private counted = { offset: 0, lines: 0 };

  constructor(
    private readonly range: CsvRange,
    private readonly memory: DecodingMemory,
    readonly capacity: number,
  ) {
    this.width = range.names.length;
    this.mostSeparators = Math.min(range.bytes.length, Math.max(2 ** 18, Math.min(2 ** 20, 512 * this.width))) + 256;
    // The kernels write a few more than they find, and read past a short row.
    this.separators = memory.room(U32, this.mostSeparators + this.width + 16);
    const column = (): Room<Uint32Array> => memory.room(U32, capacity);
    [this.firsts, this.lengths, this.starts, this.ends] = [column(), column(), column(), column()];
    this.report = memory.room(U32, 5);
  }

  private linesBetween(start: number, end: number): number {
    const { machine, address } = this.memory;
    return machine
      ? fileKernels(machine).countLines(address + start, end - start)
      : linesBetween(this.range.bytes, start, end);
  }

  /** How many lines of the range end before an offset; by default, before the rows that are to come. */
  linesBefore(offset: number = this.offset): number {
    const { offset: known, lines } = this.counted;
    const more = offset < known ? -this.linesBetween(offset, known) : this.linesBetween(known, offset);
    this.counted = { offset, lines: lines + more };
    return lines + more;
  }

  /** The offset of a row of the tile. */
  startOf(row: number): number {
    return ((this.separators.values[this.firsts.values[row] as number] as number) + 1) >>> 0;
  }

  /** For each row of the tile: its offset, the offset after it, and the lines before it. */
  spans(): Uint32Array {
    const { count, rowEnds, offset } = this;
    const [spans, separators, firsts] = [new Uint32Array(3 * count), this.separators.values, this.firsts.values];
    const [first, last] = [this.linesBefore(this.startOf(0)), this.linesBefore(this.startOf(count - 1))];
    for (let row = count - 1, next = offset; row >= 0; row--) {
      spans[3 * row + 1] = row < rowEnds.length ? (rowEnds[row] as number) : next;
      next = ((separators[firsts[row] as number] as number) + 1) >>> 0;
      spans[3 * row] = next;
      spans[3 * row + 2] = last - first === count - 1 ? first + row : this.linesBefore(next);
    }
    this.linesBefore();
    return spans;
  }

  /** Moves on to the next rows, unless there are none. They may all be misshapen. */
  next(): boolean {
    const { machine } = this.memory;
    [this.count, this.misshapen, this.hasShortRows, this.rowEnds] = [0, [], false, []];
    if (this.offset >= this.range.bytes.length) return false;
    if (machine === undefined || !this.scanByKernels(machine)) this.scanRowByRow(machine ? 1 : this.capacity);
    return true;
  }

  /** It gets nowhere if the very next row is too long for the list of separators, or has no end. */
  private scanByKernels(machine: Machine): boolean {
    const kernels = fileKernels(machine);
    const { range, separators, offset, width } = this;
    const { address } = this.memory;
    const report = this.report.values.fill(0);
    const { delimiter, quote, escape: escaper, comment } = range.dialect;
    let end = Math.min(range.bytes.length, offset + this.reach);
    while (end < range.bytes.length && range.bytes[end - 1] === CR) end++;
    const count = kernels.findSeparators(
      address,
      offset,
      end,
      delimiter,
      quote,
      escaper,
      this.mostSeparators,
      this.capacity,
      this.usualSeparators,
      separators.address,
      this.report.address,
    );
    this.count = kernels.findRows(
      address,
      separators.address,
      count,
      delimiter,
      quote,
      wordOf(comment),
      width,
      this.firsts.address,
      this.lengths.address,
      this.report.address,
    );
    this.reach = report[USED] === 0 ? SHORT_REACH : 2 * Math.min(this.reach, range.bytes.length);
    if (report[USED] === 0) return false;
    this.offset = (separators.values[report[USED] as number] as number) + 1;
    const density = (64 * (report[USED] as number)) / (this.offset - offset);
    this.usualSeparators = density < 1.5 ? 4 : density < 5.5 ? 8 : 12;
    if (!report[HAS_QUOTED_BREAKS] && this.counted.offset === offset)
      this.counted = { offset: this.offset, lines: this.counted.lines + (report[BREAKS] as number) };
    const mayHideRows = Boolean(report[HAS_QUOTED_BREAKS] && report[HAS_TEXT_AFTER_QUOTE]);
    if (!report[HAS_ODD_ROWS] && mayHideRows) this.lengths.values.fill(width, 0, this.count);
    if (report[HAS_ODD_ROWS] || mayHideRows) this.sift(mayHideRows, report[HAS_QUOTED_BREAKS] === 1);
    return true;
  }

  /** A stray quote can join lines into a row of the right length. Those rows would be lost to a job that does not read its column. */
  private hidesRows(start: number, end: number): boolean {
    const { bytes, dialect } = this.range;
    if (this.linesBetween(start, end) < 2) return false;
    const cells = writtenBetween(bytes, separatorsOfRow(bytes, start, dialect) ?? []);
    return cells.some((cell) => /[\r\n]./s.test(cell) && contentOf(cell, dialect) === undefined);
  }

  /** How many cells the row at `start` has, not counting empty ones past the last column; 0 if all are empty. */
  private lengthOf(separators: readonly number[]): number {
    const { bytes, dialect } = this.range;
    const isFilled = (i: number): boolean =>
      contentOf(writtenBetween(bytes, separators.slice(i, i + 2))[0] as string, dialect) !== '';
    let filled = separators.length - 1;
    while (filled > 0 && !isFilled(filled - 1)) filled--;
    return filled && Math.max(filled, Math.min(this.width, separators.length - 1));
  }

  /** Takes comments and misshapen rows out of the tile that the kernels found. */
  private sift(mayHideRows: boolean, hasQuotedBreaks: boolean): void {
    const { bytes, dialect, fills } = this.range;
    const [firsts, lengths, { width, count }] = [this.firsts.values, this.lengths.values, this];
    this.count = 0;
    for (let row = 0; row < count; row++) {
      let length = lengths[row] as number;
      const end = row + 1 < count ? this.startOf(row + 1) : this.offset;
      if (length !== width || mayHideRows) {
        const start = this.startOf(row);
        if (length >= LIKE_COMMENT && isComment(bytes, start, dialect)) {
          const next = afterLine(bytes, start);
          if (!hasQuotedBreaks || separatorsOfRow(bytes.subarray(0, next), start, dialect) !== undefined) continue;
          // A quote in the comment has misled the kernels about all that follows.
          [this.offset, this.reach] = [next, SHORT_REACH];
          return;
        }
        length %= LIKE_COMMENT;
        if (length > width || (length < width && !fills) || (mayHideRows && this.hidesRows(start, end))) {
          this.misshapen.push(start);
          continue;
        }
        this.hasShortRows ||= length < width;
      }
      this.rowEnds.push(end);
      firsts[this.count] = firsts[row] as number;
      lengths[this.count++] = length;
    }
  }

  private scanRowByRow(most: number): void {
    const { range, width } = this;
    const { bytes, dialect, fills } = range;
    for (let [rows, used] = [0, 0]; rows < most && used < this.mostSeparators && this.offset < bytes.length; rows++) {
      const start = this.offset;
      const isRow = !isComment(bytes, start, dialect);
      const separators = isRow ? separatorsOfRow(bytes, start, dialect) : undefined;
      this.offset = separators ? (separators.at(-1) as number) + 1 : afterLine(bytes, start);
      const length = separators ? this.lengthOf(separators) : Infinity;
      if (!isRow || length === 0) continue;
      if (!separators || length > width || (length < width && !fills) || this.hidesRows(start, this.offset)) {
        this.misshapen.push(start);
        continue;
      }
      this.separators.values.set(separators.slice(0, length + 1), used);
      this.hasShortRows ||= length < width;
      this.rowEnds.push(this.offset);
      this.firsts.values[this.count] = used;
      this.lengths.values[this.count++] = length;
      used += length + 1;
    }
  }

  /** The rows that are too short to have a column. */
  lacking(column: number): number[] {
    const [rows, lengths]: [number[], Uint32Array] = [[], this.lengths.values];
    if (this.hasShortRows)
      for (let row = 0; row < this.count; row++) if ((lengths[row] as number) <= column) rows.push(row);
    return rows;
  }

  /** Puts the bounds of one column's cells in `starts` and `ends`. A cell that a row lacks is empty. */
  choose(column: number): void {
    const { separators, firsts, starts, ends, count } = this;
    const { machine } = this.memory;
    if (machine !== undefined)
      fileKernels(machine).findCells(
        separators.address + 4 * column,
        firsts.address,
        count,
        starts.address,
        ends.address,
      );
    else
      for (let row = 0; row < count; row++) {
        const first = (firsts.values[row] as number) + column;
        starts.values[row] = (separators.values[first] as number) + 1;
        ends.values[row] = separators.values[first + 1] as number;
      }
    for (const row of this.lacking(column)) starts.values[row] = ends.values[row] = this.startOf(row);
  }
}

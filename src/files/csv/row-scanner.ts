import type { DecodingMemory, Room } from '../../columns/decoding-memory.js';
import type { Storage } from '../../columns/storage.js';
import { storageNamed } from '../../columns/storage.js';
import { decodeUtf8 } from '../../columns/utf8.js';
import { show } from '../../core/errors.js';
import type { Machine } from '../../wasm/machine.js';
import { fileKernels } from '../kernels.js';
import { csvFailure, overlongRow } from './errors.js';
import type { CsvRange } from './range.js';
import { cellsBetween, LONGEST_ROW, linesBefore, separatorsOfRow } from './syntax.js';

// The words of the report in assembly/files/csv-rows.ts.
const [BREAKS, HAS_QUOTED_BREAKS, USED, IS_MISSHAPEN] = [0, 1, 2, 3];

const U32 = storageNamed('Uint32Array') as Storage;

/** Goes through the rows of a range, a tile at a time, and says where their cells lie. */
export class RowScanner {
  /** The rows in the tile. */
  count = 0;
  /** Where the cells of the column that was last chosen start and end. */
  readonly starts: Room<Uint32Array>;
  readonly ends: Room<Uint32Array>;
  private readonly separators: Room<Uint32Array>;
  private readonly firsts: Room<Uint32Array>;
  private readonly report: Room<Uint32Array>;
  private readonly mostSeparators: number;
  private offset = 0;
  private breaks = 0;
  private hasQuotedBreaks = false;

  constructor(
    private readonly range: CsvRange,
    private readonly memory: DecodingMemory,
    readonly capacity: number,
    private readonly firstLine: number,
  ) {
    this.mostSeparators = Math.min(range.bytes.length, Math.max(2 ** 16, Math.min(2 ** 20, 512 * range.width))) + 256;
    // The kernels write a few more than they find.
    this.separators = memory.room(U32, this.mostSeparators + 16);
    [this.firsts, this.starts, this.ends] = [
      memory.room(U32, capacity),
      memory.room(U32, capacity),
      memory.room(U32, capacity),
    ];
    this.report = memory.room(U32, 4);
  }

  /** The lines of the whole range, once it has ended. */
  get lines(): number {
    return this.hasQuotedBreaks ? linesBefore(this.range.bytes, this.offset) : this.breaks;
  }

  /** The number in the file of the line that holds an offset. */
  lineAt(offset: number): number {
    return this.firstLine + linesBefore(this.range.bytes, offset);
  }

  /** Moves on to the next rows, unless there are none. It throws on reaching a row of the wrong shape. */
  next(): boolean {
    for (this.count = 0; this.count === 0 && this.offset < this.range.bytes.length; ) {
      const { machine } = this.memory;
      if (machine === undefined || !this.scanByKernels(machine)) this.scanRowByRow(machine ? 1 : this.capacity);
    }
    return this.count > 0;
  }

  /** It gets nowhere if the very next row is amiss. */
  private scanByKernels(machine: Machine): boolean {
    const { range, separators, offset } = this;
    const { address } = this.memory;
    const report = this.report.values.fill(0);
    const { delimiter, width } = range;
    const count = fileKernels(machine).findSeparators(
      address,
      offset,
      range.bytes.length,
      delimiter,
      this.mostSeparators,
      this.capacity,
      separators.address,
      this.report.address,
    );
    this.count = fileKernels(machine).findRows(
      address,
      separators.address,
      count,
      delimiter,
      width,
      this.firsts.address,
      this.report.address,
    );
    if (report[USED] === 0) return false;
    this.offset = (separators.values[report[USED] as number] as number) + 1;
    this.breaks += report[BREAKS] as number;
    this.hasQuotedBreaks ||= report[HAS_QUOTED_BREAKS] === 1 || report[IS_MISSHAPEN] === 1;
    return true;
  }

  private scanRowByRow(most: number): void {
    const { bytes, delimiter, width, file } = this.range;
    this.hasQuotedBreaks = true;
    const isBlank = (separators: readonly number[]): boolean =>
      separators.every((end, i) => i === 0 || cellsBetween(bytes, [separators[i - 1] as number, end])[0] === '');
    for (let used = 0; this.count < most && used + width < this.mostSeparators && this.offset < bytes.length; ) {
      const separators = separatorsOfRow(bytes, this.offset, delimiter);
      const hasContent = separators === undefined || !isBlank(separators);
      if (
        separators === undefined ||
        (hasContent && (separators.length <= width || !isBlank(separators.slice(width))))
      ) {
        // The rows before it are given first.
        if (this.count > 0) return;
        if (separators === undefined && bytes.length > LONGEST_ROW) throw overlongRow(file, this.lineAt(this.offset));
        throw csvFailure(file, this.lineAt(this.offset), this.faultOf(separators));
      }
      if (hasContent) {
        this.separators.values.set(separators.slice(0, width + 1), used);
        this.firsts.values[this.count++] = used;
        used += width + 1;
      }
      this.offset = (separators.at(-1) as number) + 1;
    }
  }

  private faultOf(separators: readonly number[] | undefined): string {
    const { bytes, delimiter, width } = this.range;
    const text = show(
      decodeUtf8(bytes.subarray(this.offset, Math.min(this.offset + 200, separators?.at(-1) ?? Infinity))).trimEnd(),
    );
    if (separators === undefined)
      return `A quote is opened and never closed in the row ${text}. Close it, or write it twice within quotes.`;
    const cells = separators.length - 1;
    const cure = `Mend the row; or, if the table was misjudged, give the option delimiter (taken as ${show(String.fromCharCode(delimiter))}), skip or header.`;
    return `The row ${text} has ${cells} ${cells === 1 ? 'cell' : 'cells'}, but the header has ${width}. ${cure}`;
  }

  /** Puts the bounds of one column's cells in `starts` and `ends`. */
  choose(column: number): void {
    const { separators, firsts, starts, ends, count } = this;
    const { machine } = this.memory;
    if (machine !== undefined) {
      fileKernels(machine).findCells(
        separators.address + 4 * column,
        firsts.address,
        count,
        starts.address,
        ends.address,
      );
      return;
    }
    for (let row = 0; row < count; row++) {
      const first = (firsts.values[row] as number) + column;
      starts.values[row] = (separators.values[first] as number) + 1;
      ends.values[row] = separators.values[first + 1] as number;
    }
  }
}

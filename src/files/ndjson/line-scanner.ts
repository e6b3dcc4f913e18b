import type { DecodingMemory, Room } from '../../extents/decoding-memory.js';
import { tileRowsFor } from '../../extents/tile-series.js';
import { INT32, UINT8 } from '../../memory/storage.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import { SLACK } from '../../wasm/heap.js';
import type { Machine } from '../../wasm/machine.js';
import { LF } from '../text/lines.js';
import { LONGEST_ROW } from '../text/ranges.js';
import { ANY_KIND, DEEPEST, Kind, type NdjsonRange, type WantedField } from './range.js';

/** Where the values of one field lie in a tile: the addresses of their offsets, of their ends and of their kinds. */
export interface FieldCells {
  readonly starts: number;
  readonly ends: number;
  readonly kinds: number;
}

/** A field as the kernels number it. */
interface Numbered {
  readonly parent: number;
  readonly name: Uint8Array;
  readonly kinds: number;
  end: number;
  readonly inner: Map<string, number>;
}

/** The line is field 0, and its other fields are field 1. */
function numbered({ wantedFields, otherKinds }: NdjsonRange): Numbered[] {
  const all: Numbered[] = [];
  const encoder = new TextEncoder();
  const add = ({ name, kinds, inner }: WantedField, parent: number): number => {
    const own: Numbered = { parent, name: encoder.encode(name), kinds, end: 0, inner: new Map() };
    const id = all.push(own) - 1;
    for (const field of inner) own.inner.set(field.name, add(field, id));
    own.end = all.length;
    return id;
  };
  add({ name: '', kinds: ANY_KIND, inner: [{ name: '', kinds: otherKinds, inner: [] }, ...wantedFields] }, 0);
  return all;
}

/** Short tiles leave their lines in the cache until their values have been read. */
const MOST_ROWS = 4096;
/** As assembly/files/json-lines.ts has them: the words of a field or of a recent name, and the number of those names. */
const [FIELD_WORDS, REMEMBERED] = [8, 256];
/** An escape may take this many bytes for one. */
const LONGEST_ESCAPE = 6;

/** Finds the wanted fields in the lines of a range, a tile at a time. */
export class LineScanner {
  readonly capacity: number;
  /** The rows of the tile. */
  count = 0;
  private readonly machine: Machine;
  private readonly fields: readonly Numbered[];
  private readonly state: Room<Int32Array>;
  private readonly starts: Room<Int32Array>;
  private readonly ends: Room<Int32Array>;
  private readonly kinds: Room<Uint8Array>;
  private readonly linesBefore: Room<Int32Array>;

  constructor(
    private readonly range: NdjsonRange,
    memory: DecodingMemory,
  ) {
    this.machine = memory.machine as Machine;
    const fields = numbered(range);
    this.fields = fields;
    this.capacity = Math.min(MOST_ROWS, tileRowsFor(fields.length));
    const cells = fields.length * this.capacity + SLACK;
    [this.starts, this.ends, this.kinds] = [
      memory.room(INT32, cells),
      memory.room(INT32, cells),
      memory.room(UINT8, cells),
    ];
    this.linesBefore = memory.room(INT32, this.capacity);
    const names = memory.room(
      UINT8,
      fields.reduce((sum, { name }) => sum + name.length, SLACK),
    );
    const longestName = LONGEST_ESCAPE * fields.reduce((most, { name }) => Math.max(most, name.length), 0);
    const slotCount = 2 ** (34 - Math.clz32(fields.length));
    const [table, slots] = [
      memory.room<Int32Array>(INT32, FIELD_WORDS * fields.length),
      memory.room<Int32Array>(INT32, slotCount),
    ];
    const [stack, spare] = [memory.room(INT32, 2 * DEEPEST), memory.room(UINT8, longestName + SLACK)];
    const [text, recent] = [memory.address, memory.room<Int32Array>(INT32, REMEMBERED * FIELD_WORDS)];
    this.state = memory.room(INT32, 18);
    let nameAt = names.address;
    for (const [id, { parent, end, name }] of fields.entries()) {
      table.values.set([parent, end, nameAt, name.length], FIELD_WORDS * id);
      this.machine.write(nameAt, name);
      nameAt += name.length;
    }
    for (const { values } of [slots, recent]) values.fill(0);
    this.state.values.set([
      ...[0, 0, text, table.address, slots.address, slotCount - 1],
      ...[this.starts.address, this.ends.address, this.kinds.address, this.capacity, this.linesBefore.address],
      ...[stack.address, DEEPEST, spare.address, longestName, LONGEST_ROW, recent.address],
      range.hasInnerOthers ? 1 : -1,
    ]);
    fileKernels(this.machine).indexJsonFields(this.state.address, fields.length);
  }

  /** The lines that it has passed. */
  get lines(): number {
    return this.state.values[1] as number;
  }

  /** Scans the next tile, and says whether it has rows. `onBadLine` gets the offsets of each line that is left out. */
  next(onBadLine: (start: number, end: number) => void): boolean {
    const { machine, state, capacity, fields } = this;
    const { bytes } = this.range;
    const kernels = fileKernels(machine);
    for (const { address } of [this.starts, this.ends])
      machine.kernels.fillBytes(address, 0, 4 * capacity * fields.length);
    machine.kernels.fillBytes(this.kinds.address, Kind.ABSENT, capacity * fields.length);
    for (this.count = 0; ; ) {
      this.count = kernels.scanJsonLines(state.address, bytes.length, this.count);
      const start = state.values[0] as number;
      if (this.count === capacity || start >= bytes.length) return this.count > 0;
      const end = bytes.indexOf(LF, start);
      onBadLine(start, end);
      kernels.forgetJsonFields(state.address, 0, fields.length, this.count);
      state.values.set([end + 1, this.lines + 1]);
    }
  }

  /** Whether every field of the tile is of the kinds that were expected. */
  get isAsExpected(): boolean {
    const { kindsAmong } = fileKernels(this.machine);
    return this.fields.every(
      ({ kinds }, id) => kinds === ANY_KIND || (kindsAmong(this.cellsAt(id).kinds, this.count) & ~kinds) === 0,
    );
  }

  private cellsAt(id: number): FieldCells {
    const first = id * this.capacity;
    return {
      starts: this.starts.address + 4 * first,
      ends: this.ends.address + 4 * first,
      kinds: this.kinds.address + first,
    };
  }

  /** Where the values of a wanted field lie. */
  cellsOf(path: readonly string[]): FieldCells {
    return this.cellsAt(path.reduce((id, name) => this.fields[id]?.inner.get(name) as number, 0));
  }

  /** Three numbers for each row: its offset, its end, and the lines before it. */
  spans(): Uint32Array {
    const spans = new Uint32Array(3 * this.count);
    const [starts, ends, lines] = [this.starts.values, this.ends.values, this.linesBefore.values];
    for (let row = 0; row < this.count; row++) {
      spans[3 * row] = starts[row] as number;
      spans[3 * row + 1] = ends[row] as number;
      spans[3 * row + 2] = lines[row] as number;
    }
    return spans;
  }
}

import type { DecodingMemory } from '../../extents/decoding-memory.js';
import type { TileSeries } from '../../extents/tile-series.js';
import { INT32, UINT8 } from '../../memory/storage.js';
import { gather } from '../../runtime/rows.js';
import { fileKernels } from '../../wasm/file-kernels.js';
import { SLACK } from '../../wasm/heap.js';
import { type Machine, TILE } from '../../wasm/machine.js';
import { markPresence } from '../presence.js';
import { requireIntact } from './errors.js';
import { type Picking, PlainReader } from './plain-reader.js';
import type { Chunk, Page, RowGroup } from './row-group.js';
import { BAD_CHECKSUM, bodyStartOf, hasIndices, NOT_SNAPPY } from './row-group.js';
import { Runs } from './runs.js';
import { inflateZstd } from './zstd.js';

/** Decodes the pages of a column chunk, a tile at a time. Only one page is ever decompressed. */
export class ChunkReader {
  private readonly machine: Machine;
  private readonly plain: PlainReader;
  private readonly levels: Runs;
  private readonly indices: Runs;
  /** The address of the room for a decompressed page. */
  private readonly buffer: number;
  /** The values of the dictionary, already converted. Booleans are read as indices into their two codes. */
  private entries = { address: 0, size: 0 };
  private nextPage = 0;
  /** How many pages there are up to the last that needs the codes in `entries`. */
  private readonly indexedPages: number;
  /** The rows that the current page still has. */
  private left = 0;
  private isIndexed = false;
  private skipped = 0;
  /** Up to this share of a tile's rows, the wanted values are picked before they are converted. */
  private readonly pickedShare: number;

  constructor(
    private readonly group: RowGroup,
    private readonly chunk: Chunk,
    private readonly series: TileSeries,
    private readonly memory: DecodingMemory,
    private readonly structs: readonly TileSeries[],
  ) {
    this.machine = memory.machine as Machine;
    this.plain = new PlainReader(chunk.conversion, series, memory);
    [this.levels, this.indices] = [new Runs(memory), new Runs(memory)];
    this.indexedPages = chunk.conversion.kind === 'text' ? chunk.pages.map(hasIndices).lastIndexOf(true) + 1 : Infinity;
    const { conversion } = chunk;
    this.pickedShare =
      'width' in conversion && ![4, 8].includes(conversion.width)
        ? 0
        : this.indexedPages < chunk.pages.length
          ? 3 / 4
          : 1 / 4;
    const largest = chunk.pages.reduce(
      (most, { codec, size }) => (codec === 'UNCOMPRESSED' ? most : Math.max(most, size)),
      8,
    );
    this.buffer = memory.room(UINT8, largest + SLACK).address;
    if (chunk.conversion.kind !== 'boolean') return;
    const codes = memory.room<Int32Array>(INT32, 2);
    codes.values.set([false, true].map((value) => series.layout.dictionary?.codeOf(value) as number));
    this.entries = { address: codes.address, size: 2 };
  }

  /** The address of a page's body, decompressed. */
  private bodyOf(page: Page): number {
    const { codec, end, size } = page;
    const { bytes, zstd } = this.group;
    if (page.checksum !== undefined) {
      const checksum = fileKernels(this.machine).crc32(this.memory.address + page.start, end - page.start);
      requireIntact(checksum >>> 0 === page.checksum, BAD_CHECKSUM);
    }
    const { address } = this.memory;
    const start = bodyStartOf(page);
    if (codec === 'UNCOMPRESSED') return address + start;
    if (codec === 'ZSTD')
      this.machine.write(this.buffer, inflateZstd(zstd as WebAssembly.Module, bytes.subarray(start, end), size));
    else
      requireIntact(
        Boolean(fileKernels(this.machine).inflateSnappy(address + start, address + end, this.buffer, size)),
        NOT_SNAPPY,
      );
    return this.buffer;
  }

  private readDictionary({ count, size }: Page, start: number): void {
    const { storage } = this.series.layout;
    requireIntact(this.chunk.conversion.kind !== 'boolean', 'booleans have a dictionary');
    const { address } = this.memory.room(storage, count + SLACK);
    this.plain.start(start, start + size);
    for (let done = 0; done < count; done += TILE)
      this.machine.withScratch(() => this.plain.read(Math.min(TILE, count - done), address + done * storage.bytes));
    this.entries = { address, size: count };
  }

  /** Starts on runs that follow their length, and gives the address after them. */
  private startPrefixed(runs: Runs, start: number, end: number, width: number): number {
    const after = start + 4 + new DataView(this.machine.u8.buffer).getUint32(start, true);
    requireIntact(after <= end, "a page's runs are longer than it is");
    runs.start(start + 4, after, width);
    return after;
  }

  private openNextPage(): void {
    const { chunk, indices, machine } = this;
    const page = chunk.pages[this.nextPage++] as Page;
    if (page.count === 0) return;
    let start = this.bodyOf(page);
    const end = start + page.size;
    if (page.isDictionary) {
      this.readDictionary(page, start);
      return;
    }
    const levelBits = 32 - Math.clz32(chunk.level);
    if (page.levels !== undefined) {
      const levelsEnd = this.memory.address + bodyStartOf(page);
      this.levels.start(levelsEnd - page.levels[1], levelsEnd, levelBits);
    } else if (levelBits > 0) start = this.startPrefixed(this.levels, start, end, levelBits);
    this.left = page.count;
    this.series.mayForgetCodes = this.nextPage > this.indexedPages;
    const isBoolean = chunk.conversion.kind === 'boolean';
    this.isIndexed = isBoolean || hasIndices(page);
    requireIntact(isBoolean || page.encoding !== 'RLE', 'a page has a false encoding');
    if (!this.isIndexed) this.plain.start(start, end);
    else if (start === end) indices.start(end, end, 0);
    else if (hasIndices(page)) indices.start(start + 1, end, machine.u8[start] as number);
    else if (page.encoding === 'RLE') this.startPrefixed(indices, start, end, 1);
    else indices.startOnBits(start, end);
  }

  /** Writes the next values of the current page, side by side; or given a mask, those that it marks. */
  private readValues(all: number, target: number, wanted: number): void {
    const { machine, entries } = this;
    const { bytes: width } = this.series.layout.storage;
    const picked = wanted && machine.scratch(2 * all);
    const count = wanted ? machine.kernels.pickRows(wanted, all, picked) : all;
    const some: Picking = (bytes, vector) => (wanted ? gather(machine, bytes, vector, picked, count) : vector);
    const packed = wanted ? machine.scratch(width * count) : target;
    if (this.isIndexed) {
      const [{ readRuns, lookUpEntries }, indices] = [fileKernels(machine), machine.scratch(4 * all)];
      requireIntact(Boolean(readRuns(this.indices.address, all, indices)), 'a page has too few values');
      const isFound =
        count === 0 || lookUpEntries(width, entries.address, entries.size, some(4, indices), count, packed);
      requireIntact(Boolean(isFound), 'an index is outside its dictionary');
    } else this.plain.read(all, packed, count, some);
    if (wanted) machine.kernels.scatter(width, packed, picked, count, target);
  }

  /** Reads the next rows of the current page into the tile, from its row `first`. */
  private readRows(first: number, count: number, wanted: number): void {
    const { machine, series } = this;
    const { kernels } = machine;
    const { bytes: width } = series.layout.storage;
    const [target, mask] = [series.values.address + first * width, series.present.address + first];
    const { level, holders } = this.chunk;
    const levels = machine.scratch(4 * count + SLACK);
    const present =
      level > 0 ? fileKernels(machine).readPresence(this.levels.address, count, level, levels, mask) : count;
    requireIntact(present >= 0, 'a page has too few levels');
    for (const holder of holders)
      markPresence(this.structs[holder.column] as TileSeries, first, count, levels, holder.level, machine);
    if (present === count) {
      this.readValues(count, target, wanted && wanted + first);
      return;
    }
    series.hasMissing = series.layout.dictionary === undefined;
    kernels.fillBytes(target, 0, count * width);
    if (present === 0) return;
    const [packed, picked] = [machine.scratch(present * width), machine.scratch(2 * count)];
    const wantedOfPresent = wanted && machine.scratch(present);
    kernels.pickRows(mask, count, picked);
    if (wanted !== 0) kernels.gather(1, wanted + first, picked, present, wantedOfPresent);
    this.readValues(present, packed, wantedOfPresent);
    kernels.scatter(width, packed, picked, present, target);
  }

  private fill(count: number, wanted: number): void {
    this.series.hasMissing = false;
    for (let first = 0; first < count; ) {
      while (this.left === 0) this.openNextPage();
      const taken = Math.min(this.left, count - first);
      this.machine.withScratch(() => this.readRows(first, taken, wanted));
      this.left -= taken;
      first += taken;
    }
  }

  /** Passes over the next rows, once a later one is read. A page that has no other is never opened. */
  skip(count: number): void {
    this.skipped += count;
  }

  private catchUp(most: number): void {
    const { machine, chunk } = this;
    while (this.skipped > 0) {
      const page = chunk.pages[this.nextPage] as Page;
      let passed = this.left;
      if (passed === 0 && page.isDictionary) this.openNextPage();
      else if (passed === 0 && page.count <= this.skipped) {
        this.nextPage++;
        passed = page.count;
      } else if (passed === 0) this.openNextPage();
      else if (passed <= this.skipped) this.left = 0;
      else {
        passed = Math.min(this.skipped, most);
        machine.withScratch(() => this.fill(passed, this.pickedShare && machine.stage(new Uint8Array(passed))));
      }
      this.skipped -= passed;
    }
  }

  /** Fills the tile with the next `count` rows. Given the address of a mask, the values of the other rows may be anything. */
  read(count: number, wanted: number): void {
    const share = wanted ? this.machine.kernels.countSet(wanted, count) / count : 1;
    if (share === 0) {
      this.skip(count);
      return;
    }
    this.catchUp(count);
    this.fill(count, share <= this.pickedShare ? wanted : 0);
    this.series.noteFilled();
  }
}

import { GrowingBuffer } from '../wasm/buffer.js';
import type { Machine } from '../wasm/machine.js';
import { GAP } from './packed-text.js';
import { type Strings, TextIndex } from './text-index.js';

/** Gives spellings the codes of their values by their bytes, so that JavaScript reads each different one only once. */
export class ByteDictionary {
  private spellings: TextIndex | undefined;
  /** The value's code for each spelling. */
  private readonly codes: GrowingBuffer;

  /** @param codeOf The code for a spelling that is new here. */
  constructor(
    private readonly machine: Machine,
    private readonly codeOf: (bytes: Uint8Array, start: number, end: number) => number,
  ) {
    this.codes = new GrowingBuffer(machine);
  }

  /** Writes the codes of the strings from `first` up to `end`. */
  encode({ base, starts, ends, present }: Strings, first: number, end: number, codes: number): void {
    const { machine } = this;
    this.spellings ??= new TextIndex(machine);
    const { spellings } = this;
    const [known, target] = [spellings.size, codes + 4 * first];
    const rest = { base, starts: starts + 4 * first, ends: ends + 4 * first, present: present && present + first };
    spellings.intern(rest, end - first, target);
    const table = this.codes.reserve(4 * spellings.size, known > 1 ? 4 * known : 0);
    const { bytes, offsets } = spellings.view;
    machine.u32[table / 4] = 0;
    for (let code = known; code < spellings.size; code++)
      machine.u32[table / 4 + code] = this.codeOf(bytes, offsets[code] as number, (offsets[code + 1] as number) - GAP);
    machine.kernels.lookUpWords(target, end - first, table, target);
  }

  /** Forgets every spelling, and gives back its memory. */
  clear(): void {
    this.spellings?.free();
    this.spellings = undefined;
    this.codes.free();
  }
}

import { isAbsent } from '../core/missing.js';
import type { Machine } from '../wasm/machine.js';
import type { Entries } from './dictionary.js';
import { EncodedDictionary } from './encoded-dictionary.js';
import { type PackedText, packText, SEPARATOR, unpackText } from './packed-text.js';
import { type Strings, TextIndex } from './text-index.js';
import type { TextList } from './text-list.js';
import { strictTextOf } from './utf8.js';

/** The dictionary of a file's column of text. The kernels fill it, and its strings lie in WASM memory until it is freed. */
export class TextDictionary extends EncodedDictionary {
  override isLocal = true;
  /** The codes of the entries that are not UTF-8. */
  readonly illFormed = new Set<number>();
  private index: TextIndex | undefined;

  /**
   * @param missing The strings that stand for a missing value.
   * @param mayRepeat Whether each row gets an entry of its own, which takes no search.
   */
  constructor(
    private readonly machine: Machine,
    private readonly missing: readonly string[] = [],
    private readonly mayRepeat = false,
  ) {
    super();
  }

  private get list(): TextIndex {
    if (this.index === undefined) {
      this.index = new TextIndex(this.machine);
      const spellable = this.missing.filter((text) => packText([text]).isPlain);
      if (spellable.length === 0) return this.index;
      this.index.internPacked(packText(spellable), 0, spellable.length);
      this.index.takeAsMissing();
    }
    return this.index;
  }

  override get size(): number {
    return this.index?.size ?? 1;
  }

  override emptied(mayRepeat = false): TextDictionary {
    return new TextDictionary(this.machine, this.missing, mayRepeat && this.missing.every((text) => text === ''));
  }

  protected decode(first: number, end: number): unknown[] {
    return unpackText(this.list.view, first, end);
  }

  override listOn(machine: Machine): TextList | undefined {
    return machine === this.machine ? this.list : undefined;
  }

  override pack(first = 1): PackedText {
    return this.list.pack(first);
  }

  /** Writes the codes of at most a tile of strings. */
  encode(strings: Strings, count: number, codes: number): void {
    const { list, machine } = this;
    const { size, used } = list;
    if (this.mayRepeat) list.appendEach(strings, count, codes, this.missing.length > 0);
    else list.intern(strings, count, codes);
    if (machine.kernels.isAscii(list.bytes + used, list.used - used)) return;
    const { bytes, offsets } = list.view;
    // The gaps are ASCII, so the whole is valid only if each string is.
    if (bytes.length - used < 2 ** 28 && strictTextOf(bytes, used, bytes.length) !== undefined) return;
    for (let code = size; code < list.size; code++)
      if (strictTextOf(bytes, offsets[code] as number, offsets[code + 1] as number) === undefined)
        this.illFormed.add(code);
    list.isPlain = this.illFormed.size === 0;
  }

  /** The value must be a string that was decoded from valid UTF-8. */
  override codeOf(value: unknown): number {
    if (isAbsent(value)) return 0;
    const bytes = new TextEncoder().encode(`${value}${SEPARATOR}`);
    return this.list.internPacked({ bytes, offsets: Uint32Array.of(0, bytes.length) }, 0, 1)[0] as number;
  }

  override adopt(entries: Entries, first: number, end: number, codes: Int32Array): void {
    if ('bytes' in entries) {
      codes.set(this.list.internPacked(entries, first, end));
      this.list.isPlain &&= entries.isPlain;
    } else super.adopt(entries, first, end, codes);
  }

  /** Gives back its WASM memory. Only the values that were asked for can be had afterwards. */
  free(): void {
    this.index?.free();
  }
}

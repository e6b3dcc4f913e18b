import { KeyMap } from '../core/key-map.js';
import { isDate } from '../core/kinds.js';
import { isAbsent } from '../core/missing.js';
import { isValueKey } from '../core/value-keys.js';
import type { Machine } from '../wasm/machine.js';
import { type PackedText, packText, unpackText } from './packed-text.js';
import type { TextList } from './text-list.js';

const RECENT_CELLS = 2048;

/** The types that columns hold as codes. A dictionary may hold any other too. */
export type CodedType = 'string' | 'boolean';

/** Some values of a dictionary, fit to cross threads. */
export type Entries = PackedText | readonly unknown[];

/** Numbers values in order of first encounter. Code 0 is the missing value, so codes need no mask. */
export class Dictionary {
  /** A column keeps equal arrays apart, and decimals of different scales. Only keys are one. */
  private readonly codes = new KeyMap<unknown, number>((value) => (this.asKey ? isValueKey : isDate)(value));
  /** Given if the values are keys: makes the copy that is kept of each new key. */
  asKey: ((key: unknown) => unknown) | undefined;
  /** Whether different codes may stand for equal keys, as it holds arrays or decimals. */
  mayRepeatKeys = false;
  private recent: Uint16Array | undefined;

  /** Whether each thread fills its own copy, so that a saved state must carry the entries that it uses. */
  isLocal = false;
  /** Set where nearly every value has been new, so that remembering them only costs. */
  isFruitless = false;

  /** The type of all its values, now and later, if that is sure. */
  holds: CodedType | undefined;
  private shared: PackedText | undefined;

  /** @param known Given only for a dictionary that is complete, and will be asked for no codes. */
  constructor(protected readonly known: unknown[] = [null]) {}

  /** An empty dictionary that is to be given only values of one type, if that is named. */
  static of(holds: CodedType | undefined, known?: unknown[]): Dictionary {
    const dictionary = new Dictionary(known);
    dictionary.holds = holds;
    return dictionary;
  }

  /** An empty dictionary in which equal keys have one code. */
  static ofKeys(asKey: (key: unknown) => unknown = (key) => key): Dictionary {
    return Object.assign(new Dictionary(), { asKey });
  }

  /** An empty dictionary for values like its own. */
  emptied(): Dictionary {
    return Object.assign(Dictionary.of(this.holds), { mayRepeatKeys: this.mayRepeatKeys });
  }

  /** A dictionary of its values, to which no more will be added. */
  completed(): Dictionary {
    const { values } = this;
    const holdsOnly = (type: CodedType): boolean => values.every((value, code) => code === 0 || typeof value === type);
    const holds = this.holds ?? (['string', 'boolean'] as const).find(holdsOnly);
    return Object.assign(Dictionary.of(holds, values), { mayRepeatKeys: !holds && values.some(isValueKey) });
  }

  /** How many codes it has. */
  get size(): number {
    return this.known.length;
  }

  /** What each code stands for. */
  get values(): unknown[] {
    return this.known;
  }

  valueAt(code: number): unknown {
    return this.known[code];
  }

  /** Given if values are decoded in blocks: the first code of a code's block, and the block's values, which are not cached. */
  valuesAround?(code: number): [first: number, values: unknown[]];

  /** Whether a job that keeps none of the codes should start a new dictionary. */
  get isSpent(): boolean {
    return this.isFruitless || this.size > 2 ** 16;
  }

  /** Whether the values are held as UTF-8, so that making JavaScript strings of them should be avoided. */
  get isEncoded(): boolean {
    return false;
  }

  /** Its entries where they lie in this machine's memory, if they do. */
  listOn(_machine: Machine): TextList | undefined {
    return undefined;
  }

  /** Its entries from code `first` on, as bytes. Those of a large dictionary are packed once, on memory that workers can read. */
  pack(first = 1): PackedText {
    if (first > 1 || this.size <= 1024) return packText(this.known.slice(first));
    if (this.shared?.offsets.length !== this.size)
      this.shared = packText(this.known.slice(1), (bytes) => new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(bytes));
    return this.shared;
  }

  /** Writes its codes for another thread's entries, from position `first` up to `end`. */
  adopt(entries: Entries, first: number, end: number, codes: Int32Array): void {
    const values = 'bytes' in entries ? unpackText(entries, first, end) : entries.slice(first, end);
    for (let i = 0; i < values.length; i++) codes[i] = this.codeOf(values[i]);
  }

  /** As `codeOf`. While there are few strings, a cache keyed by four characters finds most, in a third of a `Map`'s time. */
  codeOfText(text: string): number {
    const { length } = text;
    if (length === 0 || this.known.length > RECENT_CELLS / 4) return this.codeOf(text);
    const sample =
      text.charCodeAt(length - 1) ^
      (text.charCodeAt(Math.max(0, length - 2)) << 7) ^
      (text.charCodeAt(Math.max(0, length - 3)) << 14) ^
      (text.charCodeAt(0) << 21);
    const cell = Math.imul(sample + (length << 27), 0x9e3779b1) >>> 21;
    this.recent ??= new Uint16Array(RECENT_CELLS);
    const guess = this.recent[cell] as number;
    if (guess !== 0 && (this.known[guess] as string) === text) return guess;
    this.recent[cell] = this.codeOf(text);
    return this.recent[cell];
  }

  codeOf(value: unknown): number {
    if (isAbsent(value)) return 0;
    let code = this.codes.get(value);
    if (code === undefined) {
      code = this.known.push(value === 0 ? 0 : this.asKey ? this.asKey(value) : value) - 1;
      this.mayRepeatKeys ||= !this.asKey && isValueKey(value);
      this.codes.add(value, code);
    }
    return code;
  }
}

import { KeyMap } from '../core/key-map.js';
import { isAbsent } from '../core/missing.js';

const RECENT_CELLS = 2048;

/** Numbers values in order of first encounter. Code 0 is the missing value, so codes need no mask. */
export class Dictionary {
  private readonly codes = new KeyMap<unknown, number>();
  private recent: Uint16Array | undefined;

  /** Whether each thread fills one of its own, so that a state must take it along to another. */
  isLocal = false;
  /** Set where nearly every value has been new, so that remembering them only costs. */
  isFruitless = false;

  /** @param values Given only for a dictionary that is complete, and will be asked for no codes. */
  constructor(readonly values: unknown[] = [null]) {}

  /** Whether it is so large that a job that keeps none of its codes should start another. */
  get isSpent(): boolean {
    return this.isFruitless || this.values.length > 2 ** 16;
  }

  /** As `codeOf`. While there are few strings, four characters find most of them, in a third of the time that a `Map` takes. */
  codeOfText(text: string): number {
    const { length } = text;
    if (length === 0 || this.values.length > RECENT_CELLS / 4) return this.codeOf(text);
    const sample =
      text.charCodeAt(length - 1) ^
      (text.charCodeAt(Math.max(0, length - 2)) << 7) ^
      (text.charCodeAt(Math.max(0, length - 3)) << 14) ^
      (text.charCodeAt(0) << 21);
    const cell = Math.imul(sample + (length << 27), 0x9e3779b1) >>> 21;
    this.recent ??= new Uint16Array(RECENT_CELLS);
    const guess = this.recent[cell] as number;
    if (guess !== 0 && (this.values[guess] as string) === text) return guess;
    this.recent[cell] = this.codeOf(text);
    return this.recent[cell];
  }

  codeOf(value: unknown): number {
    if (isAbsent(value)) return 0;
    let code = this.codes.get(value);
    if (code === undefined) {
      code = this.values.push(value === 0 ? 0 : value) - 1;
      this.codes.add(value, code);
    }
    return code;
  }
}

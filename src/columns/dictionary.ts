import { KeyMap } from '../core/key-map.js';
import { isAbsent } from '../core/missing.js';

/** Numbers values in order of first encounter. Code 0 is the missing value, so codes need no mask. */
export class Dictionary {
  private readonly codes = new KeyMap<unknown, number>();

  /** Whether each thread fills one of its own, so that a state must take it along to another. */
  isLocal = false;

  /** @param values Given only for a dictionary that is complete, and will be asked for no codes. */
  constructor(readonly values: unknown[] = [null]) {}

  /** Whether it is so large that a job that keeps none of its codes should start another. */
  get isSpent(): boolean {
    return this.values.length > 2 ** 16;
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

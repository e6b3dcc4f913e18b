import { type CodedType, Dictionary } from '../columns/dictionary.js';
import type { Coded } from '../columns/series.js';
import { INT32 } from '../columns/storage.js';
import type { CodeUse } from './facts.js';

/** A dictionary in which -0 is not 0, as its values need not be keys. */
class SignedDictionary extends Dictionary {
  private negativeZero: number | undefined;

  override codeOf(value: unknown): number {
    if (!Object.is(value, -0)) return super.codeOf(value);
    this.negativeZero ??= this.known.push(value) - 1;
    return this.negativeZero;
  }
}

function codesFor(holds: CodedType | undefined, signedZero: boolean): Coded {
  const dictionary = Object.assign(signedZero ? new SignedDictionary() : new Dictionary(), { holds, isLocal: true });
  return { layout: { storage: INT32, nullable: false, dictionary }, renewed: () => codesFor(holds, signedZero) };
}

/** The use of a dictionary of values that each thread computes. It starts anew once it is spent, unless a state keeps its codes. */
export function computedCodes(holds: CodedType | undefined, signedZero = false): CodeUse {
  return { series: codesFor(holds, signedZero), needsDictionary: false, keepsCodes: false };
}

import type { Coded } from '../columns/series.js';
import { INT32 } from '../memory/storage.js';
import type { CodeUse } from '../runtime/facts.js';
import { identity } from '../selectors/selector.js';
import { type CodedType, Dictionary } from '../text/dictionary.js';

/** A dictionary in which -0 is not 0, as its values need not be keys. */
class SignedDictionary extends Dictionary {
  private negativeZero: number | undefined;

  override codeOf(value: unknown): number {
    if (!Object.is(value, -0)) return super.codeOf(value);
    this.negativeZero ??= this.known.push(value) - 1;
    return this.negativeZero;
  }
}

function codesFor(holds: CodedType | undefined, signedZero: boolean, areKeys: boolean): Coded {
  const asKey = areKeys ? identity : undefined;
  const dictionary = Object.assign(signedZero ? new SignedDictionary() : new Dictionary(), {
    holds,
    asKey,
    isLocal: true,
  });
  return {
    layout: { storage: INT32, nullable: false, dictionary },
    renewed: () => codesFor(holds, signedZero, areKeys),
  };
}

/** The use of a dictionary of values that each thread computes. It starts anew once it is spent, unless a state keeps its codes. */
export function computedCodes(holds: CodedType | undefined, signedZero = false, areKeys = false): CodeUse {
  return { series: codesFor(holds, signedZero, areKeys), needsDictionary: false, keepsCodes: false };
}

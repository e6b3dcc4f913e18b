import { decodeUtf8, losslessTextOf } from './utf8.js';

/** What follows each string, as in assembly/text/texts.ts. */
export const SEPARATOR = '","';

/** The bytes of that. */
export const GAP: number = SEPARATOR.length;

/** Some values as UTF-8, end to end, fit to cross threads. Entry i runs from `offsets[i]` to a gap before `offsets[i + 1]`. */
export interface PackedText {
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
  /** Whether all are strings of valid UTF-8. Only then can the kernels order or search them. */
  readonly isPlain: boolean;
  /** The values that UTF-8 cannot spell, by their positions. Their entries are empty. */
  readonly others: ReadonlyMap<number, unknown>;
}

/** So many values are encoded at once, as their text must fit one string. */
const ENCODED_AT_ONCE = 1024;

function isSpellable(value: unknown): value is string {
  return typeof value === 'string' && value.length < 2 ** 18 && !/\p{Surrogate}/u.test(value);
}

/** Packs any values. `allocate` makes the buffers. */
export function packText(
  values: readonly unknown[],
  allocate: (bytes: number) => ArrayBufferLike = (bytes) => new ArrayBuffer(bytes),
): PackedText {
  const others = new Map<number, unknown>();
  const offsets = new Uint32Array(allocate(4 * values.length + 4));
  const encoder = new TextEncoder();
  const parts: Uint8Array[] = [];
  let end = 0;
  for (let first = 0; first < values.length; first += ENCODED_AT_ONCE) {
    const texts = values.slice(first, first + ENCODED_AT_ONCE).map((value, i) => {
      if (isSpellable(value)) return value;
      others.set(first + i, value);
      return '';
    });
    const joined = texts.join(SEPARATOR) + SEPARATOR;
    const part = encoder.encode(joined);
    for (let i = 0; i < texts.length; i++) {
      end += (part.length === joined.length ? (texts[i] as string).length : utf8Length(texts[i] as string)) + GAP;
      offsets[first + i + 1] = end;
    }
    parts.push(part);
  }
  const bytes = new Uint8Array(allocate(end));
  for (const [i, part] of parts.entries()) bytes.set(part, offsets[i * ENCODED_AT_ONCE]);
  return { bytes, offsets, isPlain: others.size === 0, others };
}

function utf8Length(text: string): number {
  let { length } = text;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit >= 0x80) length += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}

/**
 * Strings in a row, read as a JSON array; `undefined` if one has a character that JSON escapes. That is as quick as
 * cutting them out of one text, and no string then keeps all the others in memory.
 */
function parsedTogether(bytes: Uint8Array, count: number): string[] | undefined {
  const text = decodeUtf8(bytes);
  if (text.includes('\\')) return undefined;
  try {
    const strings = JSON.parse(`["${text}"]`) as string[];
    const length = strings.reduce((sum, string) => sum + string.length + GAP, -GAP);
    return strings.length === count && length === text.length ? strings : undefined;
  } catch {
    return undefined;
  }
}

/** The values from position `first` up to `end`. */
export function unpackText({ bytes, offsets, isPlain, others }: PackedText, first: number, end: number): unknown[] {
  const [start, last] = [offsets[first] as number, (offsets[end] as number) - GAP];
  const isWorthParsing = isPlain && end - first > 8 && last - start < 2 ** 24;
  const strings: unknown[] = (isWorthParsing && parsedTogether(bytes.subarray(start, last), end - first)) || [];
  for (let i = first + strings.length; i < end; i++)
    strings.push(others.has(i) ? others.get(i) : losslessTextOf(bytes, offsets[i], (offsets[i + 1] as number) - GAP));
  return strings;
}

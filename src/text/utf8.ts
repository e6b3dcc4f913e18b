import { isOnSharedBuffer } from '../core/kinds.js';

let lenient: TextDecoder | undefined;
let strict: TextDecoder | undefined;

/** The text of some UTF-8, with any byte order mark kept. */
export function decodeUtf8(bytes: Uint8Array): string {
  lenient ??= new TextDecoder('utf-8', { ignoreBOM: true });
  // Browsers decode no shared memory.
  return lenient.decode(isOnSharedBuffer(bytes) ? bytes.slice() : bytes);
}

/** The text of some bytes; `undefined` if they are not UTF-8. */
export function strictTextOf(bytes: Uint8Array, start: number, end: number): string | undefined {
  strict ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  try {
    return strict.decode(bytes.slice(start, end));
  } catch {
    return undefined;
  }
}

/** The text of any bytes. One that is not UTF-8 becomes the lone surrogate 0xdc00 + byte, so different bytes stay different. */
export function losslessTextOf(all: Uint8Array, start = 0, end: number = all.length): string {
  let text = strictTextOf(all, start, end);
  if (text !== undefined) return text;
  const bytes = all.subarray(start, end);
  text = '';
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at] as number;
    const length = Math.max(1, Math.clz32(~lead << 24));
    const character = lead < 0x80 ? String.fromCharCode(lead) : decodeUtf8(bytes.subarray(at, at + length));
    const isValid =
      character === '\ufffd' ? `${bytes.subarray(at, at + length)}` === '239,191,189' : !character.includes('\ufffd');
    text += isValid ? character : String.fromCharCode(0xdc00 + lead);
    at += isValid ? length : 1;
  }
  return text;
}

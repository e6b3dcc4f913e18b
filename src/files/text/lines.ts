// A line ends at LF, CRLF or CR.

/** A line feed. */
export const LF = 10;
/** A carriage return. */
export const CR = 13;
/** A comma. */
export const COMMA = 44;
/** A semicolon. */
export const SEMICOLON = 59;
/** A tab. */
export const TAB = 9;

/** Whether a line ends with the byte at an offset. */
export function endsLine(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF);
}

/** The offset after the line that holds `start`; the length of the text if that has no end. */
export function afterLine(bytes: Uint8Array, start: number): number {
  let at = start;
  while (at < bytes.length && !endsLine(bytes, at)) at++;
  return Math.min(bytes.length, at + 1);
}

/** How many lines end between two offsets. */
export function linesBetween(bytes: Uint8Array, start: number, end: number): number {
  let lines = 0;
  for (let at = start; at < end; at++) if ((bytes[at] as number) <= CR && endsLine(bytes, at)) lines++;
  return lines;
}

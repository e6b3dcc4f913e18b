// The primitives of the record format, which docs/maintainers/record-format.md lays out. All little-endian.
import { failure } from './errors.js';

/** The error for bytes that pass the checksum but that no release wrote. */
export function corrupt(problem: string): Error {
  return failure(Error, 'RECORD_CORRUPT', `The record is corrupt: ${problem}. Make it again from its input.`);
}

const MAX_BYTES = 2 ** 31;

/**
 * Gives the name of the typed array that a column of a job's source is. Rows do not show that, and a table that is made
 * of them keeps its source's kinds on every engine, so finishers and records are told.
 */
export type ColumnKinds = (column: string) => string | undefined;

/** Appends numbers and text to a growing buffer. */
export class ByteWriter {
  private view = new DataView(new ArrayBuffer(64));
  private length = 0;
  /** The oldest format of records that has all that has been written. */
  format = 1;

  /** @param attachments Where values go that travel beside the bytes, by structured clone. */
  constructor(
    readonly attachments?: unknown[],
    readonly kinds?: ColumnKinds,
  ) {}

  private reserve(bytes: number): number {
    const start = this.length;
    this.length += bytes;
    if (this.length > this.view.byteLength) {
      if (this.length > MAX_BYTES)
        throw failure(RangeError, 'LIMIT', 'A record may take 2 GiB. Make several, of parts of the input.');
      const larger = new Uint8Array(Math.min(MAX_BYTES, Math.max(this.length, 2 * start)));
      larger.set(new Uint8Array(this.view.buffer, 0, start));
      this.view = new DataView(larger.buffer);
    }
    return start;
  }

  byte(value: number): void {
    const at = this.reserve(1);
    this.view.setUint8(at, value);
  }

  bytes(values: Uint8Array): void {
    const at = this.reserve(values.length);
    new Uint8Array(this.view.buffer).set(values, at);
  }

  /** A whole number up to 2^53, seven bits a byte. */
  count(value: number): void {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.byte(128 + (rest % 128));
    this.byte(rest);
  }

  /** A small integer of either sign. */
  integer(value: number): void {
    this.count(value < 0 ? -2 * value - 1 : 2 * value);
  }

  double(value: number): void {
    const at = this.reserve(8);
    // Engines differ in the bits that they give a NaN.
    if (Number.isNaN(value)) this.view.setBigUint64(at, 0x7ff8000000000000n, true);
    else this.view.setFloat64(at, value, true);
  }

  bigint(value: bigint): void {
    const digits = value === 0n ? '' : (value < 0n ? -value : value).toString(16);
    this.integer(Math.ceil(digits.length / 2) * (value < 0n ? -1 : 1));
    for (let end = digits.length; end > 0; end -= 2)
      this.byte(Number.parseInt(digits.slice(Math.max(0, end - 2), end), 16));
  }

  /** UTF-16 code units, each as a count, so that lone surrogates survive. */
  string(value: string): void {
    this.count(value.length);
    for (let i = 0; i < value.length; i++) this.count(value.charCodeAt(i));
  }

  finish(): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.view.buffer.slice(0, this.length));
  }
}

/** Reads what a `ByteWriter` wrote, and trusts none of it. */
export class ByteReader {
  private readonly view: DataView;
  private position = 0;
  /** The format of the record. Bytes from another thread are of the newest. */
  format = Infinity;
  /** Brings up to date a saved element of the collector whose state is being read. */
  restoreElement: (saved: unknown) => unknown = (saved) => saved;

  constructor(
    source: Uint8Array,
    readonly attachments?: readonly unknown[],
  ) {
    this.view = new DataView(source.buffer, source.byteOffset, source.byteLength);
  }

  get remaining(): number {
    return this.view.byteLength - this.position;
  }

  private advance(bytes: number): number {
    if (bytes > this.remaining) throw corrupt('a part of it runs past the end');
    this.position += bytes;
    return this.position - bytes;
  }

  byte(): number {
    return this.view.getUint8(this.advance(1));
  }

  flag(): boolean {
    const value = this.byte();
    if (value > 1) throw corrupt(`a flag is ${value}`);
    return value === 1;
  }

  bytes(length: number): Uint8Array {
    return new Uint8Array(this.view.buffer, this.view.byteOffset + this.advance(length), length);
  }

  count(): number {
    let value = 0;
    for (let scale = 1; scale <= 2 ** 49; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128 && Number.isSafeInteger(value)) return value;
    }
    throw corrupt('a count is too large');
  }

  /** The number of items that follow. Each takes a byte or more, which bounds what it can make us allocate. */
  length(): number {
    const length = this.count();
    if (length > this.remaining) throw corrupt('a length runs past the end');
    return length;
  }

  integer(): number {
    const folded = this.count();
    return folded % 2 === 0 ? folded / 2 : -(folded + 1) / 2;
  }

  double(): number {
    return this.view.getFloat64(this.advance(8), true);
  }

  bigint(): bigint {
    const length = this.integer();
    const digits = Array.from(this.bytes(Math.abs(length)), (byte) => byte.toString(16).padStart(2, '0'));
    const magnitude = BigInt(`0x0${digits.reverse().join('')}`);
    return length < 0 ? -magnitude : magnitude;
  }

  string(): string {
    let text = '';
    for (let left = this.length(); left > 0; left--) {
      const unit = this.count();
      if (unit > 0xffff) throw corrupt('a string holds something other than text');
      text += String.fromCharCode(unit);
    }
    return text;
  }
}

/** Some arrays of bytes, end to end in a new one. */
export function joinBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let filled = 0;
  for (const part of parts) {
    joined.set(part, filled);
    filled += part.length;
  }
  return joined;
}

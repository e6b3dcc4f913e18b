import { arenaAddressOf } from '../../columns/extent.js';
import { tuning } from '../../workers/tuning.js';
import type { FilePart } from './reader.js';

/** Its files are not reported as progress until all are folded, so a bundle has at most so many. */
const MOST_PARTS = 32;

/** A part, and the number by which states know its first row. */
export interface Numbered {
  readonly part: FilePart;
  readonly firstInStates: number;
}

/** Roughly how much work a part is, as bytes of text. A few compressed bytes may stand for many values. */
function sizeOf({ extent: { bytes, rows = 0, columns } }: FilePart): number {
  return Math.max(bytes.length, 8 * rows * columns.length);
}

/** Small parts in a row, such as whole small files, which go to a worker together. A task costs more than decoding one of them. */
export class Bundle {
  private parts: Numbered[] = [];
  private size = 0;

  /** Whether a part is small enough to wait for others. */
  static isFor(part: FilePart): boolean {
    return sizeOf(part) < tuning.rangeBytes / 16 && arenaAddressOf(part.extent.bytes) !== undefined;
  }

  get isFull(): boolean {
    return this.parts.length === MOST_PARTS || this.size >= tuning.rangeBytes / 4;
  }

  /** Whether one job can fold a part with those that it has. */
  matches({ extent }: FilePart): boolean {
    return this.parts[0]?.part.extent.columns === extent.columns;
  }

  add(numbered: Numbered): void {
    this.parts.push(numbered);
    this.size += sizeOf(numbered.part);
  }

  /** Its parts, which whoever takes them must release. It is empty afterwards. */
  take(): Numbered[] {
    const { parts } = this;
    [this.parts, this.size] = [[], 0];
    return parts;
  }
}
